import type { TerrainComponent } from "babylon-terrain";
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
  const steepness = 10 / relief;
  const image = new ImageData(PIXELS, PIXELS);
  heights.forEach((height, index) => {
    if (Number.isNaN(height)) return;
    const west = index % PIXELS > 0 ? heights[index - 1] : NaN;
    const rise = (height - west || 0) + (height - heights[index - PIXELS] || 0);
    const light = 0.78 + 0.42 * Math.tanh(rise * steepness * 1.6);
    const colour = SEA.map((sea, channel) =>
      height < seaLevel ? sea : light * tint((height - extent.low) / relief, channel),
    );
    image.data.set([...colour, 255], 4 * index);
  });
  const picture = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
  picture.getContext("2d")!.putImageData(image, 0, 0);
  return picture;
}
