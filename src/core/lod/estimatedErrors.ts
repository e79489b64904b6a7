import { PATCH_CELLS, PATCH_LEVEL, type HasLevels, type LevelRect } from "./levels.js";
import { newRect, setSquare } from "./levelRects.js";
import type { NodeBounds, NodeErrors } from "./measuredErrors.js";

/** Nodes along a side of each level's cache, which wraps round; more than a camera can reach. */
const SIDE = 128;
const FINE = 2 * PATCH_CELLS + 1;
/** On rough ground the error halves from level to level, so all finer levels together add about as much again. */
const FINER_LEVELS = 2;
/** An edit can hide between the samples of the next finer level, so it counts as an error of at least this share of a cell. */
const HIDDEN_EDIT = 0.5;

/** The errors of land that is not all in memory: stored with its tiles where it was baked, else judged from the next finer level. */
export class EstimatedErrors implements NodeErrors {
  /** For each node its column, row, lowest and highest height, and error. A column of NaN is no node. */
  private readonly caches: Float32Array[] = [];
  private readonly rect = newRect();
  private readonly fine = new Float32Array(FINE * FINE);

  constructor(
    private readonly land: HasLevels,
    levelCount: number,
  ) {
    for (let level = 0; level < levelCount; level++) this.caches.push(new Float32Array(5 * SIDE * SIDE).fill(NaN));
  }

  boundsOf(level: number, column: number, row: number, result: NodeBounds): boolean {
    const cache = this.caches[level];
    const at = slot(column >> PATCH_LEVEL, row >> PATCH_LEVEL);
    if (cache[at] !== column || cache[at + 1] !== row) {
      const { levels } = this.land;
      if (!levels.patchRange(level, column, row, result)) return false;
      const stored = level === 0 ? 0 : (levels.storedError?.(level, column, row) ?? NaN);
      cache[at] = column;
      cache[at + 1] = row;
      cache[at + 2] = result.min;
      cache[at + 3] = result.max;
      const reshaped = level > 0 && levels.isReshaped?.(level, column, row);
      const judged = stored !== stored || reshaped ? FINER_LEVELS * this.deviation(level, column, row) : 0;
      // A stored error is that of a whole tile; no part of it can be further off than it is high.
      const error = stored === stored ? Math.min(stored, result.max - result.min) : judged;
      cache[at + 4] = reshaped ? Math.max(error, judged, HIDDEN_EDIT * levels.grid.cellSizeX * 2 ** level) : error;
    }
    result.min = cache[at + 2];
    result.max = cache[at + 3];
    result.error = cache[at + 4];
    result.parentError = Infinity;
    return true;
  }

  refresh(rect: LevelRect): void {
    for (let up = 0; up <= 1 && rect.level + up < this.caches.length; up++) {
      const cache = this.caches[rect.level + up];
      const shift = PATCH_LEVEL + up;
      const left = (rect.column - 1) >> shift;
      const top = (rect.row - 1) >> shift;
      const right = Math.min(left + SIDE, (rect.column + rect.columns) >> shift);
      const bottom = Math.min(top + SIDE, (rect.row + rect.rows) >> shift);
      for (let y = top; y <= bottom; y++) for (let x = left; x <= right; x++) cache[slot(x, y)] = NaN;
    }
  }

  /** How far the next finer level's samples lie off the edges between every second of them. */
  private deviation(level: number, column: number, row: number): number {
    const { fine } = this;
    this.land.levels.read(level - 1, setSquare(this.rect, level - 1, 2 * column, 2 * row, FINE), fine);
    let worst = 0;
    for (let j = 0, at = 0; j < FINE; j++) {
      for (let i = 0; i < FINE; i++, at++) {
        const step = (i & 1) + (j & 1) * FINE;
        const miss = Math.abs(fine[at] - (fine[at - step] + fine[at + step]) / 2);
        if (miss > worst) worst = miss;
      }
    }
    return worst;
  }
}

const slot = (x: number, y: number): number => 5 * ((y & (SIDE - 1)) * SIDE + (x & (SIDE - 1)));
