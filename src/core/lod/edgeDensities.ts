import { bendAt } from "./density.js";
import { lastIndex, type HasLevels, type Rect } from "./levels.js";
import { newRect, readSolid, setSquare } from "./levelRects.js";

/** Each level's bend is at least this many times the last, which leaves vertices a stretch in which to slide. */
export const BEND_GROWTH = 1.25;
/** What the bend of real land grows by from level to level; it stands in where a patch on the land's rim has no sample to ask. */
export const USUAL_GROWTH = 2.4;

/** The density map of a land in memory, at every level, reduced to what each edge of each patch needs. */
export class EdgeDensities {
  readonly across: number;
  readonly down: number;
  /** For each patch, for the quarters along its west, east, north and south edges, for each level below the patch's: how much the ground bends, in metres. */
  readonly bends: Float32Array;
  /** For each patch its lowest and highest height; the first is the larger where it has no ground. */
  readonly ranges: Float32Array;
  private readonly rect = newRect();
  private readonly samples: Float32Array;
  private readonly heights: Float32Array;
  private readonly sums = new Float64Array(8);

  /** A patch has 2^`patchLevel` cells a side. */
  constructor(
    private readonly land: HasLevels,
    readonly patchLevel: number,
  ) {
    this.across = lastIndex(land.levels.grid.columns, patchLevel);
    this.down = lastIndex(land.levels.grid.rows, patchLevel);
    this.bends = new Float32Array(4 * patchLevel * this.across * this.down);
    this.ranges = new Float32Array(2 * this.across * this.down);
    this.heights = new Float32Array(((1 << patchLevel) + 3) ** 2);
    this.samples = new Float32Array(this.heights.length);
  }

  *buildInSteps(): Generator<void> {
    for (let y = 0; y < this.down; y++) for (let x = 0; x < this.across; x++) yield this.measure(x, y);
  }

  /** For samples of level 0 that have changed. */
  refresh({ column, row, columns, rows }: Rect): void {
    const { patchLevel } = this;
    const rim = (1 << patchLevel) / 2 + 1;
    for (let y = Math.max(0, row - rim) >> patchLevel; y < this.down && y <= (row + rows + rim) >> patchLevel; y++) {
      for (
        let x = Math.max(0, column - rim) >> patchLevel;
        x < this.across && x <= (column + columns + rim) >> patchLevel;
        x++
      )
        this.measure(x, y);
    }
  }

  private measure(x: number, y: number): void {
    const { levels } = this.land;
    const { heights, samples, sums, bends, patchLevel } = this;
    const patch = y * this.across + x;
    let min = Infinity;
    let max = -Infinity;
    let hasGround = false;
    for (let level = 0; level < patchLevel; level++) {
      const size = 1 << (patchLevel - level);
      const [west, north, width] = [x * size, y * size, size + 3];
      const [lastColumn, lastRow] = [
        ((levels.grid.columns - 1) >> level) - west,
        ((levels.grid.rows - 1) >> level) - north,
      ];
      levels.read(level, setSquare(this.rect, level, west - 1, north - 1, width), samples);
      // Vertices in a hole have stand-ins, which pull at its rim like any other bend.
      readSolid(levels, this.rect, heights);
      sums.fill(0);
      for (let j = 0; j <= Math.min(size, lastRow); j++) {
        for (let i = 0, at = (j + 1) * width + 1; i <= Math.min(size, lastColumn); i++, at++) {
          const height = heights[at];
          if (height < min) min = height;
          if (height > max) max = height;
          if (samples[at] !== samples[at]) continue;
          hasGround = true;
          // The repeated samples past the land's edge would make every slope there a bend.
          if (west + i === 0 || north + j === 0 || i === lastColumn || j === lastRow) continue;
          const bend = bendAt(heights, at, width);
          const nearest = Math.min(i, size - i, j, size - j);
          for (let side = 0; side < 4; side++) {
            if ((side === 0 ? i : side === 1 ? size - i : side === 2 ? j : size - j) !== nearest) continue;
            sums[side] += bend * bend * bend * bend;
            sums[4 + side]++;
          }
        }
      }
      for (let side = 0; side < 4; side++) {
        const at = (4 * patch + side) * patchLevel + level;
        const finer = level === 0 ? 0 : bends[at - 1];
        // A mean of fourth powers: a lone cliff counts, but one noisy sample does not decide.
        bends[at] =
          sums[4 + side] > 0
            ? Math.max(BEND_GROWTH * finer, Math.sqrt(Math.sqrt(sums[side] / sums[4 + side])))
            : USUAL_GROWTH * finer;
      }
    }
    this.ranges[2 * patch] = hasGround ? min : Infinity;
    this.ranges[2 * patch + 1] = hasGround ? max : -Infinity;
  }
}
