import type { Rect } from "../lod/levels.js";

/** From its first and last samples; empty if they cross. */
export function rectBetween(west: number, north: number, east: number, south: number): Rect {
  return { column: west, row: north, columns: Math.max(0, east - west + 1), rows: Math.max(0, south - north + 1) };
}

export const areaOf = (rect: Rect): number => rect.columns * rect.rows;

export function unionOf(a: Rect, b: Rect): Rect {
  const east = Math.max(a.column + a.columns, b.column + b.columns);
  const south = Math.max(a.row + a.rows, b.row + b.rows);
  return rectBetween(Math.min(a.column, b.column), Math.min(a.row, b.row), east - 1, south - 1);
}

export function widen({ column, row, columns, rows }: Rect, rim: number): Rect {
  return { column: column - rim, row: row - rim, columns: columns + 2 * rim, rows: rows + 2 * rim };
}

/** The part of `rect` that lies on a grid. */
export function clipTo({ columns, rows }: { columns: number; rows: number }, rect: Rect): Rect {
  if (columns === Infinity) return rect;
  const [east, south] = [Math.min(columns, rect.column + rect.columns), Math.min(rows, rect.row + rect.rows)];
  return rectBetween(Math.max(0, rect.column), Math.max(0, rect.row), east - 1, south - 1);
}

/** Joins neighbours in the list where that adds little: the chunks of a dab become one rectangle, those of a long road do not. */
export function joinRects(rects: readonly Rect[]): Rect[] {
  const joined: { rect: Rect; covered: number }[] = [];
  for (const rect of rects) {
    if (areaOf(rect) === 0) continue;
    let next = { rect, covered: areaOf(rect) };
    for (let last = joined.at(-1); last; last = joined.at(-1)) {
      const both = { rect: unionOf(last.rect, next.rect), covered: last.covered + next.covered };
      if (areaOf(both.rect) > 1.5 * both.covered) break;
      joined.pop();
      next = both;
    }
    joined.push(next);
  }
  return joined.map(({ rect }) => rect);
}
