import type { HorizonInput } from "./horizon.js";

/** Toward the map maker's sun: in the north-west, 45° up. */
const NORTH_WEST = { east: -0.5, north: 0.5, up: Math.SQRT1_2 };

/** Lambert's law, from 0 to 1, for ground that rises by these slopes to the east and to the north. */
export function sunlight(slopeX: number, slopeZ: number, { east, north, up } = NORTH_WEST): number {
  return Math.max(0, up - slopeX * east - slopeZ * north) / Math.sqrt(1 + slopeX * slopeX + slopeZ * slopeZ);
}

/** Gives `visit` the light from the north-west on each sample that has data, with Horn's slopes (1981). */
export function hillshade(
  { columns, rows, heights, cellSizeX, cellSizeZ }: HorizonInput,
  visit: (index: number, light: number) => void,
): void {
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
      visit(row * columns + column, sunlight(slopeX, slopeZ));
    }
  }
}
