import type { Grid } from "./surface.js";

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
  /** No sample lies outside these. */
  readonly minHeight: number;
  readonly maxHeight: number;
  /** Changes when `readAsync` may give better heights than it did. */
  readonly revision?: number;
  /** The same bits as `sample` gives, row by row, computed off this thread where possible. */
  readAsync(window: GridWindow, signal?: AbortSignal): Promise<Float32Array>;
}
