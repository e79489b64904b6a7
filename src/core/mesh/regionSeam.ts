// The line along which a mesh ends at a side of its region. It depends only on that side and on the ground under it, so
// the meshes of two regions that share the side meet without a gap.

/** The ground under one side, simplified. Positions are the world's x or z, whichever runs along the side. */
export class RegionSeam {
  /** Ascending. Between two of them the seam is straight, or there is a hole. */
  readonly positions: number[] = [];
  private readonly heights: number[] = [];

  /**
   * The side runs from `start` to `end` in the world, and from `from` to `to` in columns and rows.
   * `heightAt` gives the surface, and NaN where there is none.
   */
  constructor(
    [start, end]: readonly number[],
    from: readonly number[],
    to: readonly number[],
    heightAt: (column: number, row: number) => number,
    tolerance: number,
  ) {
    const heightOf = (share: number): number =>
      heightAt(from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]));
    const bends = [
      ...crossings(from[0], to[0]),
      ...crossings(from[1], to[1]),
      ...crossings(from[0] - from[1], to[0] - to[1]),
    ];
    const shares = [0, ...Float64Array.from(bends).sort(), 1];
    const heights = shares.map(heightOf);
    const kept = new Uint8Array(shares.length);
    for (let first = 0, at = 0; at < shares.length; at++) {
      const last = at === shares.length - 1;
      if (!last && !Number.isNaN(heights[at] + heights[at + 1] + heightOf((shares[at] + shares[at + 1]) / 2))) continue;
      if (!Number.isNaN(heights[at])) simplify(shares, heights, first, at, tolerance, kept);
      first = at + 1;
    }
    shares.forEach((share, at) => {
      if (!kept[at]) return;
      this.positions.push(start + share * (end - start));
      this.heights.push(heights[at]);
    });
  }

  /** The index of the first position beyond this one. */
  indexAfter(position: number): number {
    let [low, high] = [0, this.positions.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.positions[middle] > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** NaN if there is no ground along the whole side. */
  heightAt(position: number): number {
    const { positions, heights } = this;
    const after = this.indexAfter(position);
    if (after === 0 || after === positions.length) return heights[Math.max(0, after - 1)] ?? NaN;
    const share = (position - positions[after - 1]) / (positions[after] - positions[after - 1]);
    return heights[after - 1] + share * (heights[after] - heights[after - 1]);
  }
}

/** The shares of the way from one number to another at which it is whole. */
function crossings(from: number, to: number): number[] {
  const shares: number[] = [];
  for (let whole = Math.floor(Math.min(from, to)) + 1; whole < Math.max(from, to); whole++)
    shares.push((whole - from) / (to - from));
  return shares;
}

/** Douglas and Peucker 1973, by height. */
function simplify(xs: number[], ys: number[], first: number, last: number, tolerance: number, kept: Uint8Array): void {
  for (const spans = [[first, last]]; spans.length > 0;) {
    const [from, to] = spans.pop()!;
    const slope = (ys[to] - ys[from]) / (xs[to] - xs[from]);
    kept[from] = kept[to] = 1;
    let [worst, worstAt] = [tolerance, -1];
    for (let at = from + 1; at < to; at++) {
      const error = Math.abs(ys[from] + slope * (xs[at] - xs[from]) - ys[at]);
      if (error > worst) [worst, worstAt] = [error, at];
    }
    if (worstAt >= 0) spans.push([from, worstAt], [worstAt, to]);
  }
}
