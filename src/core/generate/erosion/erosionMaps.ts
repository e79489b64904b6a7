import { clamp } from "../../clamp.js";
import { log2 } from "../exactMath.js";
import type { FilterRaster } from "../raster.js";
import { eachRun, type Work } from "../work.js";

/** What an erosion filter knows beyond the heights that it leaves. */
export interface ErosionRecord {
  /** The water that passed each sample, in units of what falls on one. */
  water?: Float32Array;
  /** Metres laid down. Without it, the rise in height tells. */
  laid?: Float32Array;
}

/** Raises `map` to depths scaled into 0 to 1. The mean depth, where there is any, becomes 0.5. */
function* addDepths(map: Float32Array, depthAt: (index: number) => number): Work {
  const total = new Float64Array(2);
  yield* eachRun(map.length, (start, end) => {
    for (let at = start; at < end; at++) {
      const depth = depthAt(at);
      total[0] += depth > 0 ? depth : 0;
      total[1] += depth > 0 ? 1 : 0;
    }
  });
  const mean = total[0] / total[1];
  yield* eachRun(map.length, (start, end) => {
    for (let at = start; at < end; at++) {
      const depth = depthAt(at);
      if (depth > 0) map[at] = Math.max(map[at], depth / (depth + mean));
    }
  });
}

/** Adds what one filter did to the land's maps. Where several filters act, the largest value stands. */
export function* recordErosion(land: FilterRaster, before: Float32Array, { water, laid }: ErosionRecord): Work {
  const { heights } = land;
  const blank = (): Float32Array => new Float32Array(heights.length);
  const { flow, sediment, wear } = (land.maps ??= { flow: blank(), sediment: blank(), wear: blank() });
  yield* addDepths(wear, (at) => before[at] - heights[at]);
  yield* addDepths(sediment, laid ? (at) => laid[at] : (at) => heights[at] - before[at]);
  if (!water) return;
  // A river that drains a quarter of the land counts as a main one, so the scale does not hang on the largest.
  const scale = 1 / log2(Math.max(2, heights.length / 4));
  yield* eachRun(flow.length, (start, end) => {
    for (let at = start; at < end; at++)
      if (water[at] > 1) flow[at] = Math.max(flow[at], clamp(log2(Math.min(water[at], flow.length)) * scale, 0, 1));
  });
}
