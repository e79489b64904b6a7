import type { HeightField } from "./heightField.js";
import { castThroughCells } from "./raycast.js";
import type { Grid, RayHit, XYZ } from "./surface.js";

/** Anything beyond is a no-data marker that was taken for a height, and would wreck culling and the layers' rules. */
export const MAX_HEIGHT = 10_000_000;

/** Every `stride`-th sample of a rectangle, from sample (column, row) on. */
export interface GridWindow {
  column: number;
  row: number;
  columns: number;
  rows: number;
  stride: number;
}

/** Land that is never in memory as a whole: endless, with sample (0, 0) at the origin, or streamed. `sample` answers anywhere, at once. */
export interface PagedGrid extends Grid {
  readonly inMemory: false;
  /** No sample lies outside these; if the grid is `unbounded`, none that it has given so far. */
  readonly minHeight: number;
  readonly maxHeight: number;
  readonly unbounded?: boolean;
  /** Changes when `readAsync` may give better heights than it did. */
  readonly revision?: number;
  /** The same bits as `sample` gives, row by row, computed off this thread where possible. */
  readAsync(window: GridWindow, signal?: AbortSignal): Promise<Float32Array>;
}

/** The heights of any source. `inMemory` says which kind they are, and so what they can do. */
export type HeightGrid = HeightField | PagedGrid;

/** On a paged grid a ray visits every cell that it might hit, and gives up after `maxCells`. */
export function castRay(
  grid: HeightGrid,
  origin: XYZ,
  direction: XYZ,
  length: number,
  maxCells?: number,
): RayHit | null {
  if (grid.inMemory) return grid.raycast(origin, direction, length);
  const range = grid.unbounded ? { min: -Infinity, max: Infinity } : { min: grid.minHeight, max: grid.maxHeight };
  return castThroughCells(grid, range, origin, direction, length, maxCells);
}
