import type { HeightRange } from "../field/minMaxPyramid.js";
import { clampIndex, type Grid } from "../field/surface.js";

/** A rectangle of one level's samples. Sample (i, j) of level n is sample (i·2ⁿ, j·2ⁿ) of the grid. */
export interface Rect {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

export interface LevelRect extends Rect {
  level: number;
}

/** A land at every resolution: what is resident, as against what is drawn. Every read answers with the best data at hand. */
export interface Levels {
  readonly grid: Grid;
  readonly minHeight: number;
  readonly maxHeight: number;
  readonly hasHoles: boolean;
  /** Pieces that were asked for and have not arrived. */
  readonly pending: number;
  /** Where better data has come in since the list was last emptied. */
  readonly arrived: LevelRect[];

  /** Writes `rect` row by row. Past a finite land's edge the edge repeats; holes are NaN. */
  read(level: number, rect: Rect, heights: Float32Array): void;
  /** A height for a vertex in a hole, the same on every level. */
  standIn(level: number, column: number, row: number): number;
  /** The heights of the patch whose north-western sample is given. False where there is no ground at all. */
  patchRange(level: number, column: number, row: number, result: HeightRange): boolean;
  /** Metres by which the finest data may lie off this level in that patch, where the land comes with that figure. NaN while it is unknown. */
  storedError?(level: number, column: number, row: number): number;
  /** Whether an edit lies in that patch, which the stored error knows nothing of. */
  isReshaped?(level: number, column: number, row: number): boolean;
  /** The ground's height near a position in samples of level 0: defined everywhere, and continuous. */
  groundNear(column: number, row: number): number;
  /** Says what should be resident; all else may go. */
  want(rects: readonly LevelRect[]): void;
  whenResidentAsync(): Promise<void>;
  dispose(): void;
}

/** Whose levels are read anew each time: the first edit replaces them. */
export interface HasLevels {
  readonly levels: Levels;
}

/** Cells along a side of a patch of a clipmap or a quadtree: 2⁴. */
export const PATCH_LEVEL = 4;
export const PATCH_CELLS = 1 << PATCH_LEVEL;

/** The last index of a level along an axis of `count` samples. That sample lies on the land's edge, so its cell may be narrower. */
export function lastIndex(count: number, level: number): number {
  return Math.ceil((count - 1) / (1 << level));
}

export function bilinear(nw: number, ne: number, sw: number, se: number, u: number, v: number): number {
  return (nw + (ne - nw) * u) * (1 - v) + (sw + (se - sw) * u) * v;
}

/** Between the four samples around a position; beyond a finite grid, at its nearest edge. */
export function interpolateGrid(grid: Grid, column: number, row: number, sample: Grid["sample"]): number {
  const u = clampIndex(column, grid.columns);
  const v = clampIndex(row, grid.rows);
  const i = Math.min(Math.floor(u), grid.columns - 2);
  const j = Math.min(Math.floor(v), grid.rows - 2);
  return bilinear(sample(i, j), sample(i + 1, j), sample(i, j + 1), sample(i + 1, j + 1), u - i, v - j);
}
