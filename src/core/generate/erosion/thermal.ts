import { tanDegrees } from "../exactMath.js";
import type { FilterOf } from "../filterFields.js";
import type { FilterRaster } from "../raster.js";
import { eachRow, part, type Work } from "../work.js";
import type { ErosionRecord } from "./erosionMaps.js";

/** The share of the excess that crosses to one neighbour in a step. With eight neighbours, more would overshoot. */
const RATE = 0.12;

/** Moves rubble between `count` pairs of samples that lie `offset` apart. */
function slide(
  heights: Float32Array,
  change: Float32Array,
  start: number,
  count: number,
  offset: number,
  limit: number,
): void {
  for (let at = start; at < start + count; at++) {
    const drop = heights[at] - heights[at + offset];
    if (Math.abs(drop) <= limit) continue;
    const moved = RATE * (drop > 0 ? drop - limit : drop + limit);
    change[at] -= moved;
    change[at + offset] += moved;
  }
}

/** Ground steeper than the angle of repose slides to its neighbours, and none is lost (Musgrave, Kolb and Mace 1989). */
export function* erodeThermally(
  { heights, columns, rows, cellSizeX, cellSizeZ }: FilterRaster,
  { slope, iterations }: FilterOf<"thermal">,
): Work<ErosionRecord> {
  const repose = tanDegrees(slope);
  const diagonal = Math.sqrt(cellSizeX * cellSizeX + cellSizeZ * cellSizeZ);
  const change = new Float32Array(heights.length);
  const step = (row: number): void => {
    const start = row * columns;
    slide(heights, change, start, columns - 1, 1, repose * cellSizeX);
    if (row < rows - 1) {
      slide(heights, change, start, columns, columns, repose * cellSizeZ);
      slide(heights, change, start, columns - 1, columns + 1, repose * diagonal);
      slide(heights, change, start + 1, columns - 1, columns - 1, repose * diagonal);
    }
    // No later pair touches this row.
    for (let at = start; at < start + columns; at++) heights[at] += change[at];
    change.fill(0, start, start + columns);
  };
  for (let done = 0; done < iterations; done++)
    yield* part(eachRow(rows, step), done / iterations, (done + 1) / iterations);
  return {};
}
