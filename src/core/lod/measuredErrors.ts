import { lastIndex, PATCH_CELLS, PATCH_LEVEL, type HasLevels, type Rect } from "./levels.js";
import { newRect, readSolid, setSquare } from "./levelRects.js";

/** A node's error is at most this share of its parent's, which leaves every split a stretch in which to morph. */
export const ERROR_RATIO = 0.9;

/** The heights under a node of a quadtree, and the metres by which its triangles may miss them. */
export interface NodeBounds {
  min: number;
  max: number;
  error: number;
  /** The same for the quarter of its parent's triangles that lies over it; infinite where that is not known. */
  parentError: number;
}

export interface NodeErrors {
  /** False where there is no ground at all. */
  boundsOf(level: number, column: number, row: number, result: NodeBounds): boolean;
}

/** The land is compared in squares as large as a node of level 0, so that an edit costs by its area. */
const BLOCK_LEVEL = PATCH_LEVEL;
const BLOCK = 1 << BLOCK_LEVEL;

/** The true geometric error of every node of a land in memory: its triangles against every sample under them. */
export class MeasuredErrors implements NodeErrors {
  /** The level at which one node holds all the land. */
  readonly topLevel: number;
  private readonly across: number;
  private readonly down: number;
  /** The errors of each level from 1 up, by block and by quarter of a node. */
  private readonly blocks: Float32Array[] = [];
  private readonly quarters: Float32Array[] = [];
  private readonly rect = newRect();
  private readonly fine = new Float32Array((BLOCK + 1) ** 2);
  private readonly coarse = new Float32Array((BLOCK / 2 + 1) ** 2);

  constructor(private readonly land: HasLevels) {
    const { columns, rows } = land.levels.grid;
    this.across = lastIndex(columns, BLOCK_LEVEL);
    this.down = lastIndex(rows, BLOCK_LEVEL);
    this.topLevel = Math.max(0, Math.ceil(Math.log2((Math.max(columns, rows) - 1) / PATCH_CELLS)));
    for (let level = 0; level <= this.topLevel; level++) {
      this.blocks.push(new Float32Array(level && this.across * this.down));
      this.quarters.push(
        new Float32Array(level && this.quartersAcross(level) * (((this.down - 1) >> (level - 1)) + 1)),
      );
    }
  }

  *buildInSteps(): Generator<void> {
    for (let y = 0; y < this.down; y++) {
      for (let x = 0; x < this.across; x++) {
        this.measureBlock(x, y, 1, this.topLevel);
        if (x % 64 === 63) yield;
      }
      yield;
    }
    for (let level = 1; level <= this.topLevel; level++) yield this.gather(level, 0, 0, this.across - 1, this.down - 1);
  }

  /** For samples of level 0 that have changed. */
  refresh({ column, row, columns, rows }: Rect): void {
    const { grid } = this.land.levels;
    for (let level = 1; level <= this.topLevel; level++) {
      // A vertex of this level takes the cells around it along; the samples between vertices change only their own error.
      const size = 1 << level;
      const holds = (start: number, length: number, count: number): boolean =>
        Math.min(count - 1, Math.ceil(start / size) * size) < start + length;
      const rim = holds(column, columns, grid.columns) && holds(row, rows, grid.rows) ? size : 1;
      const [left, top] = [column, row].map((start) => Math.max(0, start - rim) >> BLOCK_LEVEL);
      const right = Math.min(this.across - 1, (column + columns - 1 + rim) >> BLOCK_LEVEL);
      const bottom = Math.min(this.down - 1, (row + rows - 1 + rim) >> BLOCK_LEVEL);
      for (let y = top; y <= bottom; y++) for (let x = left; x <= right; x++) this.measureBlock(x, y, level, level);
      const reach = (size >> BLOCK_LEVEL) + 1;
      this.gather(
        level,
        Math.max(0, left - reach),
        Math.max(0, top - reach),
        Math.min(this.across - 1, right + reach),
        Math.min(this.down - 1, bottom + reach),
      );
    }
  }

  boundsOf(level: number, column: number, row: number, result: NodeBounds): boolean {
    if (!this.land.levels.patchRange(level, column, row, result)) return false;
    const x = column >> PATCH_LEVEL;
    const y = row >> PATCH_LEVEL;
    result.error = 0;
    for (let k = 0; level > 0 && k < 4; k++) {
      const i = 2 * x + (k & 1);
      const at = (2 * y + (k >> 1)) * this.quartersAcross(level) + i;
      if (i < this.quartersAcross(level) && at < this.quarters[level].length)
        result.error = Math.max(result.error, this.quarters[level][at]);
    }
    result.parentError =
      level === this.topLevel ? Infinity : this.quarters[level + 1][y * this.quartersAcross(level + 1) + x];
    return true;
  }

  private quartersAcross(level: number): number {
    return ((this.across - 1) >> (level - 1)) + 1;
  }

  /** Works out the quarters over a rectangle of blocks. */
  private gather(level: number, left: number, top: number, right: number, bottom: number): void {
    const shift = level - 1;
    for (let y = top >> shift; y <= bottom >> shift; y++) {
      for (let x = left >> shift; x <= right >> shift; x++) {
        let error = 0;
        for (let j = y << shift; j < Math.min(this.down, (y + 1) << shift); j++) {
          for (let i = x << shift; i < Math.min(this.across, (x + 1) << shift); i++) {
            error = Math.max(error, this.blocks[level][j * this.across + i]);
            if (level > 1)
              error = Math.max(
                error,
                this.quarters[level - 1][(j >> (shift - 1)) * this.quartersAcross(level - 1) + (i >> (shift - 1))] /
                  ERROR_RATIO,
              );
          }
        }
        this.quarters[level][y * this.quartersAcross(level) + x] = error;
      }
    }
  }

  private measureBlock(x: number, y: number, finest: number, coarsest: number): void {
    const { levels } = this.land;
    const { fine, coarse } = this;
    const west = x << BLOCK_LEVEL;
    const north = y << BLOCK_LEVEL;
    const east = Math.min(west + BLOCK, levels.grid.columns - 1);
    const south = Math.min(north + BLOCK, levels.grid.rows - 1);
    levels.read(0, setSquare(this.rect, 0, west, north, BLOCK + 1), fine);
    for (let level = finest; level <= coarsest; level++) {
      const size = 1 << level;
      const side = Math.max(1, BLOCK >> level) + 1;
      readSolid(levels, setSquare(this.rect, level, west >> level, north >> level, side), coarse);
      let error = 0;
      for (let j = 0, top = north & -size; top < south; j++, top += size) {
        // The last cell of a level ends on the land's edge, so it may be narrower.
        const perRow = 1 / (Math.min(top + size, levels.grid.rows - 1) - top);
        for (let i = 0, left = west & -size; left < east; i++, left += size) {
          const perColumn = 1 / (Math.min(left + size, levels.grid.columns - 1) - left);
          const nw = coarse[j * side + i];
          const ne = coarse[j * side + i + 1];
          const sw = coarse[(j + 1) * side + i];
          const se = coarse[(j + 1) * side + i + 1];
          for (let row = Math.max(top, north), lastRow = Math.min(top + size, south); row <= lastRow; row++) {
            const v = (row - top) * perRow;
            const start = (row - north) * (BLOCK + 1) - west;
            for (let column = Math.max(left, west), last = Math.min(left + size, east); column <= last; column++) {
              const u = (column - left) * perColumn;
              const miss = Math.abs(
                fine[start + column] -
                  (u > v ? nw + (ne - nw) * u + (se - ne) * v : nw + (sw - nw) * v + (se - sw) * u),
              );
              if (miss > error) error = miss;
            }
          }
        }
      }
      this.blocks[level][y * this.across + x] = error;
    }
  }
}
