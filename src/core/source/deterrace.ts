// Rounded heights form terraces, whose edges are true contour lines. Each terrace is tilted to run from its lower edge
// to its upper one, so no sample moves by more than half a step, and steep or rough ground stays as it is.
import type { HeightRaster } from "../generate/raster.js";
import type { JobContext } from "../workers/jobs.js";

/** In cells: how far from its edge a flat with no other edge, such as a lake or a summit, is bent. */
const LONE_EDGE_REACH = 4;

function smallestStep({ columns, heights }: HeightRaster): number {
  let step = Infinity;
  for (let i = 1; i < heights.length; i++) {
    const west = Math.abs(heights[i] - heights[i - 1]);
    const north = i >= columns ? Math.abs(heights[i] - heights[i - columns]) : 0;
    if (west > 0 && west < step) step = west;
    if (north > 0 && north < step) step = north;
  }
  return step;
}

/** One row of a chamfer distance transform (Borgefors, 1986) that stays within each terrace. `way` is 1 or −1. */
function sweepRow(
  { columns, rows, heights }: HeightRaster,
  distances: Float32Array,
  sign: number,
  row: number,
  way: number,
): void {
  for (let n = 0; n < columns; n++) {
    const column = way > 0 ? n : columns - 1 - n;
    const i = row * columns + column;
    let nearest = distances[i];
    for (let k = 0; k < 4; k++) {
      const c = column + way * (k === 3 ? -1 : k - 1);
      const r = k === 3 ? row : row - way;
      if (c < 0 || c >= columns || r < 0 || r >= rows) continue;
      const length = k & 1 ? 1 : Math.SQRT2;
      const rise = sign * (heights[r * columns + c] - heights[i]);
      if (rise > 0) nearest = Math.min(nearest, length / 2);
      else if (rise === 0) nearest = Math.min(nearest, distances[r * columns + c] + length);
    }
    distances[i] = nearest;
  }
}

/** From each sample to the edge of its terrace with higher (`sign` 1) or lower (−1) ground. */
async function distancesToEdge(grid: HeightRaster, sign: number, context: JobContext): Promise<Float32Array> {
  const distances = new Float32Array(grid.heights.length).fill(Infinity);
  for (const [pass, way] of [1, -1, 1].entries()) {
    for (let n = 0; n < grid.rows; n++) {
      sweepRow(grid, distances, sign, way > 0 ? n : grid.rows - 1 - n, way);
      if (n % 16 === 0) await context.progress(((sign < 0 ? 0 : 3) + pass + n / grid.rows) / 7);
    }
  }
  return distances;
}

/** Evens out the facets that whole-cell distances leave, where the ground is gentle enough to have had terraces. */
function soften({ columns, rows, heights }: HeightRaster, step: number, from: Float32Array, to: Float32Array): void {
  to.set(from);
  for (let row = 1; row < rows - 1; row++) {
    for (let i = row * columns + 1; i < (row + 1) * columns - 1; i++) {
      const change = (from[i - 1] + from[i + 1] + from[i - columns] + from[i + columns]) / 4 - from[i];
      if (Math.abs(change) < step / 2)
        to[i] = Math.max(heights[i] - step / 2, Math.min(heights[i] + step / 2, from[i] + 0.8 * change));
    }
  }
}

export async function deterrace(grid: HeightRaster, context: JobContext): Promise<Float32Array> {
  const { heights } = grid;
  const step = smallestStep(grid);
  if (step === Infinity) return heights;
  const below = await distancesToEdge(grid, -1, context);
  const above = await distancesToEdge(grid, 1, context);
  const smooth = below;
  for (let i = 0; i < heights.length; i++) {
    const down = below[i];
    const up = above[i];
    const lone = Math.max(0, 1 - Math.min(down, up) / LONE_EDGE_REACH) / 2;
    smooth[i] = heights[i] + step * (down + up < Infinity ? down / (down + up) - 0.5 : up < down ? lone : -lone);
  }
  for (let pass = 0; pass < 2; pass++) {
    soften(grid, step, smooth, above);
    soften(grid, step, above, smooth);
    await context.progress(1);
  }
  return smooth;
}
