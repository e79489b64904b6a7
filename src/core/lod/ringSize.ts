import type { Viewpoint } from "./clipmap.js";
import { lastIndex, type Levels } from "./levels.js";
import { newRect, setSquare } from "./levelRects.js";

const SPOTS = 48;
const LEVELS = 3;
/** Relates the roughness to the 99th percentile of the error on screen. The flights of bench/lod.bench.mjs would need from 0.5 to 1.5. */
const RING_PER_PIXEL = 1.2;

/**
 * The 99th percentile of how far a sample lies off the edge between its neighbours, for each metre of that edge.
 * It is taken all over a land in memory, and `around` a camera on one that is not.
 */
export function roughnessOf(levels: Levels, around?: Viewpoint): number {
  const { columns, rows, cellSizeX, cellSizeZ } = levels.grid;
  const [rect, heights] = [newRect(), new Float32Array(9)];
  const misses: number[] = [];
  for (let level = 0; level < LEVELS; level++) {
    const spot = (step: number, count: number, centre?: number): number =>
      centre === undefined
        ? Math.floor(((step + 0.5) / SPOTS) * Math.max(0, lastIndex(count, level) - 2))
        : Math.floor(centre / (1 << level)) + 4 * (step - SPOTS / 2);
    for (let at = 0; at < SPOTS * SPOTS; at++) {
      levels.read(
        level,
        setSquare(
          rect,
          level,
          spot(at % SPOTS, columns, around?.column),
          spot(Math.floor(at / SPOTS), rows, around?.row),
          3,
        ),
        heights,
      );
      const miss = Math.max(
        ...[1, 3, 4].map((step) => Math.abs(heights[4] - (heights[4 - step] + heights[4 + step]) / 2)),
      );
      if (miss === miss) misses.push(miss / (cellSizeX + cellSizeZ) / (1 << level));
    }
  }
  return misses.sort((a, b) => a - b)[Math.floor(0.99 * misses.length)] ?? 0;
}

/** The smallest ring that keeps nearly all of such land within `pixelError`, as far as rings go. */
export function ringSizeFor(roughness: number, focal: number, pixelError: number): number {
  return Math.min(768, Math.max(128, 64 * Math.ceil((RING_PER_PIXEL * focal * roughness) / pixelError / 64)));
}
