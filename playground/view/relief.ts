import type { TerrainComponent } from "babylon-terrain";
import { hillshade } from "../../src/core/shading/hillshade.js";
import type { Extent } from "./land.js";

const PIXELS = 224;
const SLICE_MS = 8;
/** Tints from the lowest ground to the highest. */
const TINTS = [
  [96, 132, 92],
  [150, 164, 112],
  [186, 168, 132],
  [188, 180, 174],
  [250, 250, 252],
];
const SEA = [58, 104, 138];

function tint(share: number, channel: number): number {
  const place = Math.min(Math.max(share, 0), 0.999) * (TINTS.length - 1);
  const lower = Math.floor(place);
  return TINTS[lower][channel] + (place - lower) * (TINTS[lower + 1][channel] - TINTS[lower][channel]);
}

/** A square shaded relief, lit from the north-west, painted a slice at a time. Gives nothing once `isStale`. */
export async function paintRelief(
  terrain: TerrainComponent,
  extent: Extent,
  seaLevel: number,
  isStale: () => boolean,
): Promise<HTMLCanvasElement | undefined> {
  const cell = Math.max(extent.width, extent.depth) / PIXELS;
  const heights = new Float32Array(PIXELS * PIXELS);
  let sliceEnd = performance.now() + SLICE_MS;
  for (let row = 0; row < PIXELS; row++) {
    const z = extent.z - (row + 0.5 - PIXELS / 2) * cell;
    for (let column = 0; column < PIXELS; column++) {
      heights[row * PIXELS + column] = terrain.getHeightAtCoordinates(extent.x + (column + 0.5 - PIXELS / 2) * cell, z);
    }
    if (performance.now() < sliceEnd) continue;
    await new Promise((resolve) => setTimeout(resolve));
    if (isStale()) return undefined;
    sliceEnd = performance.now() + SLICE_MS;
  }

  const relief = extent.high - extent.low || 1;
  // Slopes are scaled to the land's own relief, so that plains read as well as mountains.
  const step = relief / 24;
  const image = new ImageData(PIXELS, PIXELS);
  hillshade({ columns: PIXELS, rows: PIXELS, heights, cellSizeX: step, cellSizeZ: step }, (index, light) => {
    const height = heights[index];
    const colour = SEA.map((sea, channel) =>
      height < seaLevel ? sea : (0.15 + 0.9 * light) * tint((height - extent.low) / relief, channel),
    );
    image.data.set([...colour, 255], 4 * index);
  });
  const picture = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
  picture.getContext("2d")!.putImageData(image, 0, 0);
  return picture;
}
