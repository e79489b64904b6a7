export interface HeightRange {
  min: number;
  max: number;
}

/** The finest nodes span 2³ cells a side, which keeps the pyramid at 4% of the heights. */
export const LEAF_LEVEL = 3;

export interface PyramidLevel {
  columns: number;
  rows: number;
  /** Lowest and highest height of each node, interleaved; +∞ and −∞ where it has no data. */
  bounds: Float32Array;
}

/** The height range of every aligned square of 2ⁿ cells, rim samples included. */
export class MinMaxPyramid {
  /** Indexed by n, from `LEAF_LEVEL` to `topLevel`. */
  readonly levels: PyramidLevel[] = [];
  topLevel = LEAF_LEVEL;
  hasHoles = false;

  /** Fills the pyramid, pausing after each row of leaves so that a caller can spread the work over frames. */
  *build(heights: Float32Array, columns: number, rows: number): Generator<void> {
    let level = emptyLevel(Math.ceil((columns - 1) / 2 ** LEAF_LEVEL), Math.ceil((rows - 1) / 2 ** LEAF_LEVEL));
    for (let row = 0; row < level.rows; row++) {
      if (fillLeaves(level, row, 0, level.columns - 1, heights, columns, rows)) this.hasHoles = true;
      yield;
    }
    this.levels[LEAF_LEVEL] = level;
    while (level.columns > 1 || level.rows > 1) {
      const coarse = emptyLevel((level.columns + 1) >> 1, (level.rows + 1) >> 1);
      halve(level, coarse, 0, 0, coarse.columns - 1, coarse.rows - 1);
      this.levels.push((level = coarse));
    }
    this.topLevel = this.levels.length - 1;
  }

  copy(): MinMaxPyramid {
    return Object.assign(new MinMaxPyramid(), this, {
      levels: this.levels.map((level) => ({ ...level, bounds: level.bounds.slice() })),
    });
  }

  /** After the samples of a rectangle have changed. */
  update(
    heights: Float32Array,
    columns: number,
    rows: number,
    changed: { column: number; row: number; columns: number; rows: number },
  ): void {
    for (let n = LEAF_LEVEL; n <= this.topLevel; n++) {
      const level = this.levels[n];
      // A sample on a node's rim belongs to the node before it too.
      const [west, north] = [Math.max(0, changed.column - 1) >> n, Math.max(0, changed.row - 1) >> n];
      const east = Math.min(level.columns - 1, (changed.column + changed.columns - 1) >> n);
      const south = Math.min(level.rows - 1, (changed.row + changed.rows - 1) >> n);
      if (n > LEAF_LEVEL) halve(this.levels[n - 1], level, west, north, east, south);
      else
        for (let row = north; row <= south; row++)
          if (fillLeaves(level, row, west, east, heights, columns, rows)) this.hasHoles = true;
    }
  }

  /** The range of the node at `level` that holds the given cell. */
  rangeAt(level: number, column: number, row: number, result: HeightRange): HeightRange {
    const n = Math.min(this.topLevel, Math.max(LEAF_LEVEL, level));
    const { columns, rows, bounds } = this.levels[n];
    const at = 2 * (Math.min(rows - 1, row >> n) * columns + Math.min(columns - 1, column >> n));
    result.min = bounds[at];
    result.max = bounds[at + 1];
    return result;
  }
}

function emptyLevel(columns: number, rows: number): PyramidLevel {
  return { columns, rows, bounds: new Float32Array(2 * columns * rows) };
}

/** Returns whether it met a missing sample. */
function fillLeaves(
  level: PyramidLevel,
  nodeRow: number,
  firstNode: number,
  lastNode: number,
  heights: Float32Array,
  columns: number,
  rows: number,
): boolean {
  const lastRow = Math.min(rows - 1, (nodeRow + 1) << LEAF_LEVEL);
  let hasHoles = false;
  for (let node = firstNode; node <= lastNode; node++) {
    const first = node << LEAF_LEVEL;
    const width = Math.min(columns - 1 - first, 1 << LEAF_LEVEL);
    let min = Infinity;
    let max = -Infinity;
    for (let row = nodeRow << LEAF_LEVEL; row <= lastRow; row++) {
      for (let i = row * columns + first, end = i + width; i <= end; i++) {
        const height = heights[i];
        if (height < min) min = height;
        if (height > max) max = height;
        if (height !== height) hasHoles = true;
      }
    }
    level.bounds[2 * (nodeRow * level.columns + node)] = min;
    level.bounds[2 * (nodeRow * level.columns + node) + 1] = max;
  }
  return hasHoles;
}

function halve(
  fine: PyramidLevel,
  coarse: PyramidLevel,
  west: number,
  north: number,
  east: number,
  south: number,
): void {
  const { bounds } = fine;
  for (let row = north; row <= south; row++) {
    const down = 2 * row + 1 < fine.rows ? 2 * fine.columns : 0;
    for (let column = west, at = 2 * (row * coarse.columns + west); column <= east; column++) {
      const right = 2 * column + 1 < fine.columns ? 2 : 0;
      const i = 4 * (row * fine.columns + column);
      coarse.bounds[at++] = Math.min(bounds[i], bounds[i + right], bounds[i + down], bounds[i + down + right]);
      coarse.bounds[at++] = Math.max(
        bounds[i + 1],
        bounds[i + right + 1],
        bounds[i + down + 1],
        bounds[i + down + right + 1],
      );
    }
  }
}
