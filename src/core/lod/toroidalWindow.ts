import type { LevelRect, Rect } from "./levels.js";

/** Rows in one piece: bounds the scratch memory that filling needs. */
export const PIECE_ROWS = 64;

/**
 * The part of one level that a square texture holds. Sample (i, j) lives at texel (i mod size, j mod size), so when the
 * window moves only the strips that enter it are written (Asirvatham and Hoppe 2005).
 */
export class ToroidalWindow implements LevelRect {
  column = 0;
  row = 0;
  columns = 0;
  rows = 0;
  private readonly piece: LevelRect;

  /** `size` is a power of two. `fill` gets pieces that never straddle the texture's edge; it must not keep them. */
  constructor(
    readonly level: number,
    readonly size: number,
    private readonly fill: (piece: LevelRect) => void,
  ) {
    this.piece = { level, column: 0, row: 0, columns: 0, rows: 0 };
  }

  moveTo({ column, row, columns, rows }: Rect): void {
    const west = Math.max(column, this.column);
    const east = Math.min(column + columns, this.column + this.columns);
    const north = Math.max(row, this.row);
    const south = Math.min(row + rows, this.row + this.rows);
    if (west >= east || north >= south) {
      this.write(column, row, column + columns, row + rows);
    } else {
      this.write(column, row, column + columns, north);
      this.write(column, south, column + columns, row + rows);
      this.write(column, north, west, south);
      this.write(east, north, column + columns, south);
    }
    this.column = column;
    this.row = row;
    this.columns = columns;
    this.rows = rows;
  }

  /** Writes again what it holds of `rect` and of a rim around it. */
  refresh(rect: Rect, rim: number): void {
    const east = Math.min(rect.column + rect.columns + rim, this.column + this.columns);
    const south = Math.min(rect.row + rect.rows + rim, this.row + this.rows);
    this.write(Math.max(rect.column - rim, this.column), Math.max(rect.row - rim, this.row), east, south);
  }

  forget(): void {
    this.columns = this.rows = 0;
  }

  private write(west: number, north: number, east: number, south: number): void {
    const { piece, size } = this;
    if (west >= east) return;
    for (piece.row = north; piece.row < south; piece.row += piece.rows) {
      piece.rows = Math.min(south - piece.row, size - (piece.row & (size - 1)), PIECE_ROWS);
      for (piece.column = west; piece.column < east; piece.column += piece.columns) {
        piece.columns = Math.min(east - piece.column, size - (piece.column & (size - 1)));
        this.fill(piece);
      }
    }
  }
}
