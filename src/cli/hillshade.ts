import type { HeightField } from "../core/field/heightField.js";
import { encodeGreyPng } from "../core/formats/pngWriter.js";

/** Toward the map maker's sun: in the north-west, 45° up. */
const SUN = { east: -0.5, north: 0.5, up: Math.SQRT1_2 };

/** Shaded relief as an 8-bit PNG, with Horn's slopes (1981). As in gdaldem, land is 1 to 255, and 0 is no data. */
export function hillshadeAsync({ columns, rows, heights, cellSizeX, cellSizeZ }: HeightField): Promise<Uint8Array> {
  const samples = new Uint8Array(heights.length);
  for (let row = 0; row < rows; row++) {
    const [north, south] = [Math.max(0, row - 1), Math.min(rows - 1, row + 1)];
    for (let column = 0; column < columns; column++) {
      const centre = heights[row * columns + column];
      if (centre !== centre) continue;
      const [west, east] = [Math.max(0, column - 1), Math.min(columns - 1, column + 1)];
      const at = (c: number, r: number): number =>
        Number.isNaN(heights[r * columns + c]) ? centre : heights[r * columns + c];
      const [rising, falling] = [at(east, north) - at(west, south), at(east, south) - at(west, north)];
      const slopeX = (rising + falling + 2 * (at(east, row) - at(west, row))) / (4 * (east - west) * cellSizeX);
      const slopeZ =
        (rising - falling + 2 * (at(column, north) - at(column, south))) / (4 * (south - north) * cellSizeZ);
      const light =
        (SUN.up - slopeX * SUN.east - slopeZ * SUN.north) / Math.sqrt(1 + slopeX * slopeX + slopeZ * slopeZ);
      samples[row * columns + column] = Math.round(1 + 254 * Math.max(0, light));
    }
  }
  return encodeGreyPng({ columns, rows, samples, transparent: [0] });
}
