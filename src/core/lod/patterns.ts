// The few small grids that draw every terrain, in one index buffer. A vertex carries only its place in its grid.

/** Plain grids of 2⁰ to 2⁶ cells a side have the numbers 0 to 6. */
export const Pattern = {
  /** 16 cells a side, and a seam along each side. */
  seamed: 7,
  /** The same with 8 cells a side. */
  seamedQuarter: 8,
  /** 16 cells a side, every second one with a vertex in its middle, so that it can fold along either diagonal. */
  crossed: 9,
  triangle: 10,
} as const;
export const PATTERN_COUNT = 11;

export const PATTERN_TRIANGLES: readonly number[] = [2, 8, 32, 128, 512, 2048, 8192, 704, 224, 768, 1];

/** shaders/terrainDisplace takes these apart again. */
const ROW = 128;
const MIDDLE = ROW * ROW;

export interface PatternBuffers {
  /** Column + 128 · row for each vertex, plus 128² in the middle of a cell, or as many times that as the number of its row in a seam. */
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
    const cells = pattern === Pattern.seamedQuarter ? 8 : pattern >= Pattern.seamed ? 16 : 1 << pattern;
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
    // A seam has two rows. Rows 1 to 4 lie on the neighbour's edge, and a wall reaches to them. Rows 5 to 8 lie on the
    // neighbour's vertices: the triangles to them are slivers, which close the pinholes that rounding opens at a T-junction.
    for (let side = 0; side < 4 && (pattern === Pattern.seamed || pattern === Pattern.seamedQuarter); side++) {
      const add = (a: number, b: number, c: number): unknown => (side % 3 ? triangle(c, b, a) : triangle(a, b, c));
      const [step, across] = side < 2 ? [cells + 1, 1] : [1, cells + 1];
      for (let at = 0; at <= cells; at++) {
        const own = first + at * step + (side & 1) * cells * across;
        const wall = places.push(places[own] + (1 + side) * MIDDLE, places[own] + (5 + side) * MIDDLE) - 2;
        if (at === 0) continue;
        add(own, own - step, wall - 2);
        add(wall, own, wall - 2);
        add(wall, wall - 2, wall - 1);
      }
    }
  }
  const first = places.push(0, 1, 2) - 3;
  triangle(first, first + 1, first + 2);
  return { places, indices };
}
