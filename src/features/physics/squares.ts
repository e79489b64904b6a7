/** A square of cells, by its north-western one. */
export interface CellSquare {
  column: number;
  row: number;
  cells: number;
}

/**
 * Covers the whole cells of `cells` × `cells`, those with no NaN corner, with squares that do not overlap.
 * Havok's height field has no holes, and Babylon scrambles one that is not square.
 */
export function solidSquares(heights: Float32Array, cells: number): CellSquare[] {
  if (!heights.includes(NaN)) return [{ column: 0, row: 0, cells }];
  const side = cells + 1;
  const free = new Uint8Array(cells * cells);
  for (let row = 0; row < cells; row++) {
    for (let column = 0, at = row * side; column < cells; column++, at++) {
      free[row * cells + column] = Number.isNaN(
        heights[at] + heights[at + 1] + heights[at + side] + heights[at + side + 1],
      )
        ? 0
        : 1;
    }
  }
  const canGrow = (column: number, row: number, size: number): boolean => {
    if (Math.max(column, row) + size >= cells) return false;
    for (let along = 0; along <= size; along++) {
      if (!free[(row + size) * cells + column + along] || !free[(row + along) * cells + column + size]) return false;
    }
    return true;
  };
  const squares: CellSquare[] = [];
  for (let row = 0; row < cells; row++) {
    for (let column = 0; column < cells; column++) {
      if (!free[row * cells + column]) continue;
      let size = 1;
      while (canGrow(column, row, size)) size++;
      for (let line = row; line < row + size; line++) free.fill(0, line * cells + column, line * cells + column + size);
      squares.push({ column, row, cells: size });
    }
  }
  return squares;
}
