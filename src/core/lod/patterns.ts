// The few small grids that draw every terrain, in one index buffer. A vertex carries only its place in its grid.

/** Plain grids of 2⁰ to 2⁶ cells a side have the numbers 0 to 6. */
export const Pattern = {
  /** 16 cells a side, and one more all round that hangs down. */
  skirted: 7,
  /** The same with 8 cells a side. */
  skirtedQuarter: 8,
  /** 16 cells a side, every second one with a vertex in its middle, so that it can fold along either diagonal. */
  crossed: 9,
  triangle: 10,
} as const;
export const PATTERN_COUNT = 11;

export const PATTERN_TRIANGLES: readonly number[] = [2, 8, 32, 128, 512, 2048, 8192, 648, 200, 768, 1];

/** shaders/terrainDisplace takes these apart again. */
const ROW = 128;
const MIDDLE = ROW * ROW;

export interface PatternBuffers {
  /** Column + 128 · row for each vertex, plus 128² in the middle of a cell. */
  places: number[];
  /** Pattern after pattern. */
  indices: number[];
}

/** `mirrored` turns every triangle over. */
export function buildPatterns(mirrored: boolean): PatternBuffers {
  const places: number[] = [];
  const indices: number[] = [];
  const triangle = (a: number, b: number, c: number): unknown => indices.push(mirrored ? c : a, b, mirrored ? a : c);
  for (let pattern = 0; pattern < Pattern.triangle; pattern++) {
    const cells =
      pattern === Pattern.skirted
        ? 18
        : pattern === Pattern.skirtedQuarter
          ? 10
          : pattern === Pattern.crossed
            ? 16
            : 1 << pattern;
    const first = places.length;
    for (let row = 0; row <= cells; row++)
      for (let column = 0; column <= cells; column++) places.push(column + ROW * row);
    for (let row = 0; row < cells; row++) {
      for (let column = 0; column < cells; column++) {
        const nw = first + row * (cells + 1) + column;
        const [ne, sw, se] = [nw + 1, nw + cells + 1, nw + cells + 2];
        if (pattern === Pattern.crossed && (column + row) & 1) {
          const middle = places.push(column + ROW * row + MIDDLE) - 1;
          for (const [a, b] of [
            [ne, nw],
            [se, ne],
            [sw, se],
            [nw, sw],
          ])
            triangle(middle, a, b);
        } else {
          triangle(se, ne, nw);
          triangle(sw, se, nw);
        }
      }
    }
  }
  const first = places.push(0, 1, 2) - 3;
  triangle(first, first + 1, first + 2);
  return { places, indices };
}
