import { bendAt } from "./density.js";
import { lastIndex, type HasLevels, type Rect } from "./levels.js";
import { newRect, setSquare } from "./levelRects.js";

/** The density map of a land in memory, reduced to what each edge of each patch needs. */
export class EdgeDensities {
  readonly across: number;
  readonly down: number;
  /** For each patch, how much the ground bends in the quarters along its west, east, north and south edges, in metres. */
  readonly bends: Float32Array;
  /** For each patch its lowest and highest height; the first is the larger where it has no ground. */
  readonly ranges: Float32Array;
  private readonly rect = newRect();
  private readonly heights: Float32Array;
  private readonly sums = new Float64Array(8);

  /** A patch has 2^`patchLevel` cells a side. */
  constructor(private readonly land: HasLevels, readonly patchLevel: number) {
    this.across = lastIndex(land.levels.grid.columns, patchLevel);
    this.down = lastIndex(land.levels.grid.rows, patchLevel);
    this.bends = new Float32Array(4 * this.across * this.down);
    this.ranges = new Float32Array(2 * this.across * this.down);
    this.heights = new Float32Array(((1 << patchLevel) + 3) ** 2);
  }

  *buildInSteps(): Generator<void> {
    for (let y = 0; y < this.down; y++) for (let x = 0; x < this.across; x++) yield this.measure(x, y);
  }

  /** For samples of level 0 that have changed. */
  refresh({ column, row, columns, rows }: Rect): void {
    const { patchLevel } = this;
    for (let y = Math.max(0, row - 2) >> patchLevel; y < this.down && y <= (row + rows) >> patchLevel; y++) {
      for (let x = Math.max(0, column - 2) >> patchLevel; x < this.across && x <= (column + columns) >> patchLevel; x++) this.measure(x, y);
    }
  }

  private measure(x: number, y: number): void {
    const { levels } = this.land;
    const { heights, sums } = this;
    const size = 1 << this.patchLevel;
    const [west, north, width] = [x * size, y * size, size + 3];
    const [lastColumn, lastRow] = [levels.grid.columns - 1 - west, levels.grid.rows - 1 - north];
    levels.read(0, setSquare(this.rect, 0, west - 1, north - 1, width), heights);
    sums.fill(0);
    let min = Infinity;
    let max = -Infinity;
    let holed = false;
    for (let j = 0; j <= Math.min(size, lastRow); j++) {
      for (let i = 0, at = (j + 1) * width + 1; i <= Math.min(size, lastColumn); i++, at++) {
        const height = heights[at];
        if (height < min) min = height;
        if (height > max) max = height;
        holed ||= height !== height;
        // The repeated samples past the land's edge would make every slope there a bend.
        if (west + i === 0 || north + j === 0 || i === lastColumn || j === lastRow) continue;
        const bend = bendAt(heights, at, width);
        if (bend !== bend) continue;
        const side = Math.abs(2 * i - size) > Math.abs(2 * j - size) ? (2 * i < size ? 0 : 1) : 2 * j < size ? 2 : 3;
        sums[side] += bend * bend * bend * bend;
        sums[4 + side]++;
      }
    }
    const patch = y * this.across + x;
    // A mean of fourth powers: a lone cliff counts, but one noisy sample does not decide.
    for (let side = 0; side < 4; side++) this.bends[4 * patch + side] = Math.sqrt(Math.sqrt(sums[side] / (sums[4 + side] || 1)));
    // Vertices in a hole stand in at heights from anywhere on the land, and only full detail keeps them from pulling at its rim.
    if (holed && min <= max) this.bends.fill(Math.max(max - min, levels.grid.cellSizeX), 4 * patch, 4 * patch + 4);
    this.ranges[2 * patch] = holed && min <= max ? levels.minHeight : min;
    this.ranges[2 * patch + 1] = holed && min <= max ? levels.maxHeight : max;
  }
}
