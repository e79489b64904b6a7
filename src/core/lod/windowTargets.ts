import { clamp } from "../clamp.js";
import { newRect } from "./levelRects.js";
import { lastIndex, type LevelRect, type Rect } from "./levels.js";

/** Windows move in steps of this many samples, so that uploads are few and wide. */
export const WINDOW_STEP = 16;

export type GridSize = Pick<Rect, "columns" | "rows">;
export type GridPoint = Pick<Rect, "column" | "row">;

export function emptyTargets(levelCount: number): LevelRect[] {
  return Array.from({ length: levelCount }, (_, level) => ({ ...newRect(), level }));
}

/** Centres a square of `size` samples of its level on a point of level 0; a size of 0 empties it. Returns whether it changed. */
export function aimTarget(
  target: LevelRect,
  grid: GridSize,
  centre: GridPoint,
  size: number,
  step = WINDOW_STEP,
): boolean {
  const { level } = target;
  const west = start((Math.round(centre.column / (step << level)) | 0) * step, level, grid.columns, size);
  const north = start((Math.round(centre.row / (step << level)) | 0) * step, level, grid.rows, size);
  const width = Math.min(size, lastIndex(grid.columns, level) + 1);
  const changed = width !== target.columns || (width > 0 && (west !== target.column || north !== target.row));
  target.column = west;
  target.row = north;
  target.columns = width;
  target.rows = Math.min(size, lastIndex(grid.rows, level) + 1);
  return changed;
}

/** A window stays within a finite land, so a level that fits in the texture is written once. */
function start(middle: number, level: number, count: number, size: number): number {
  const centred = middle - size / 2;
  return (count === Infinity ? centred : clamp(centred, 0, Math.max(0, lastIndex(count, level) + 1 - size))) | 0;
}
