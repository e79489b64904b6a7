// Fills voids with a membrane stretched over their rims: Laplace's equation, relaxed from a coarse grid down to the full one.
import { halveGrid } from "../field/resample.js";
import type { HeightRaster } from "../generate/raster.js";
import type { JobContext } from "../workers/jobs.js";

export interface FillInput extends HeightRaster {
  /** Fill large voids too. */
  all: boolean;
  /** Fill gaps in the outer rows and columns from those alone, so that a neighbour that shares them gets the same heights. */
  sharedEdges: boolean;
}

/** A void is small up to this part of the land. One that reaches the edge is more often sea or the end of a survey. */
const SMALL_INLAND = 0.01;
const SMALL_AT_EDGE = 0.002;
const ALWAYS_SMALL = 9;
/** The longest gap in a shared edge that counts as small, as a part of the edge. */
const SMALL_IN_EDGE = 0.05;
const OVER_RELAXATION = 1.6;

function bridge(heights: Float32Array, first: number, stride: number, count: number, longest: number): void {
  for (let i = 0, last = -1; i < count; i++) {
    const height = heights[first + i * stride];
    if (height !== height) continue;
    if (last >= 0 && i - last - 1 <= longest) {
      const before = heights[first + last * stride];
      for (let j = last + 1; j < i; j++)
        heights[first + j * stride] = before + ((height - before) * (j - last)) / (i - last);
    }
    last = i;
  }
}

function findVoids(heights: Float32Array): Int32Array {
  let count = 0;
  for (let i = 0; i < heights.length; i++) if (heights[i] !== heights[i]) count++;
  const voids = new Int32Array(count);
  for (let i = 0, next = 0; next < count; i++) if (heights[i] !== heights[i]) voids[next++] = i;
  return voids;
}

function keepSmall(voids: Int32Array, { columns, heights }: HeightRaster): Int32Array {
  const seen = new Uint8Array(heights.length);
  const queue = new Int32Array(voids.length);
  let end = 0;
  const visit = (i: number): void => {
    if (seen[i] || heights[i] === heights[i]) return;
    seen[i] = 1;
    queue[end++] = i;
  };
  for (let v = 0; v < voids.length; v++) {
    const start = end;
    let atEdge = false;
    visit(voids[v]);
    for (let next = start; next < end; next++) {
      const i = queue[next];
      const column = i % columns;
      atEdge ||= column === 0 || column === columns - 1 || i < columns || i + columns >= heights.length;
      if (column > 0) visit(i - 1);
      if (column < columns - 1) visit(i + 1);
      if (i >= columns) visit(i - columns);
      if (i + columns < heights.length) visit(i + columns);
    }
    if (end - start > Math.max(ALWAYS_SMALL, heights.length * (atEdge ? SMALL_AT_EDGE : SMALL_INLAND))) end = start;
  }
  return queue.subarray(0, end).sort();
}

function relax({ columns, heights }: HeightRaster, voids: Int32Array, gain: number): void {
  for (let v = 0; v < voids.length; v++) {
    const i = voids[v];
    const column = i % columns;
    const sideways = heights[column > 0 ? i - 1 : i] + heights[column < columns - 1 ? i + 1 : i];
    const mean =
      (sideways + heights[i >= columns ? i - columns : i] + heights[i + columns < heights.length ? i + columns : i]) /
      4;
    heights[i] += gain * (mean - heights[i]);
  }
}

async function solve(grid: HeightRaster, voids: Int32Array, context: JobContext): Promise<void> {
  if (voids.length === 0 || voids.length === grid.heights.length) return;
  const { columns, rows, heights } = grid;
  const coarse = {
    columns: Math.ceil(columns / 2),
    rows: Math.ceil(rows / 2),
    heights: halveGrid(heights, columns, rows),
  };
  await solve(coarse, findVoids(coarse.heights), context);
  for (let v = 0; v < voids.length; v++) {
    const i = voids[v];
    heights[i] = coarse.heights[(Math.floor(i / columns) >> 1) * coarse.columns + ((i % columns) >> 1)];
  }
  const sweeps = Math.max(12, Math.min(120, Math.floor(1e6 / voids.length)));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    // The last sweeps are plain ones, which damp the ripple that over-relaxation leaves.
    relax(grid, voids, sweep < sweeps - 4 ? OVER_RELAXATION : 1);
    await context.progress(0);
  }
}

/** Works in place. */
export async function fillVoids(input: FillInput, context: JobContext): Promise<Float32Array> {
  const { columns, rows, heights, all } = input;
  if (input.sharedEdges) {
    for (const [first, stride, count] of [
      [0, 1, columns],
      [(rows - 1) * columns, 1, columns],
      [0, columns, rows],
      [columns - 1, columns, rows],
    ]) {
      bridge(heights, first, stride, count, all ? count : Math.max(3, count * SMALL_IN_EDGE));
    }
  }
  const voids = findVoids(heights);
  await solve(input, all ? voids : keepSmall(voids, input), context);
  return heights;
}
