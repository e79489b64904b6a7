import type { LevelRect, Levels } from "./levels.js";

export const newRect = (): LevelRect => ({ level: 0, column: 0, row: 0, columns: 0, rows: 0 });

export function setSquare(rect: LevelRect, level: number, column: number, row: number, side: number): LevelRect {
  rect.level = level;
  rect.column = column;
  rect.row = row;
  rect.columns = rect.rows = side;
  return rect;
}

/** Like `levels.read`, with a stand-in for each vertex in a hole. */
export function readSolid(levels: Levels, rect: LevelRect, heights: Float32Array): void {
  const { level, column, row, columns, rows } = rect;
  levels.read(level, rect, heights);
  if (!levels.hasHoles) return;
  for (let at = 0; at < columns * rows; at++) {
    if (heights[at] !== heights[at])
      heights[at] = levels.standIn(level, column + (at % columns), row + Math.floor(at / columns));
  }
}
