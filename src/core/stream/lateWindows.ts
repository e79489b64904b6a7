import type { Rect } from "../lod/levels.js";
import type { ToroidalWindow } from "../lod/toroidalWindow.js";

/** A window scrolls at once while no more than this share of it is new. */
const MOST_AT_ONCE = 1 / 8;
const BAND_ROWS = 16;

const shared = (start: number, length: number, other: number, otherLength: number): number =>
  Math.max(0, Math.min(start + length, other + otherLength) - Math.max(start, other));

/**
 * Moves windows that a coarser level can stand in for. One that has to jump, after a teleport or as it comes into use, starts
 * empty and is filled from the north over several frames. The coarsest is always whole.
 */
export class LateWindows {
  private readonly part: Rect = { column: 0, row: 0, columns: 0, rows: 0 };

  constructor(
    private readonly windows: readonly ToroidalWindow[],
    private readonly targets: readonly Rect[],
  ) {}

  /** Finer levels must not be read. */
  get finestWhole(): number {
    let level = this.windows.length - 1;
    while (level > 0 && this.windows[level - 1].rows >= this.targets[level - 1].rows) level--;
    return level;
  }

  scroll(): void {
    const { windows, targets } = this;
    const top = windows.length - 1;
    windows[top].moveTo(targets[top]);
    for (let level = 0; level < top; level++) {
      const window = windows[level];
      const { column, row, columns } = targets[level];
      if (columns === 0) continue;
      const kept =
        shared(column, columns, window.column, window.columns) * shared(row, window.rows, window.row, window.rows);
      if (columns * window.rows - kept > MOST_AT_ONCE * window.size ** 2) window.forget();
      this.moveTo(level, window.rows);
    }
  }

  /** Coarse levels first, at four bytes a sample. Returns the bytes of `budget` that are left. */
  fill(budget: number): number {
    for (let level = this.finestWhole - 1; level >= 0; level--) {
      const window = this.windows[level];
      for (; budget > 0 && window.rows < this.targets[level].rows; budget -= 4 * BAND_ROWS * window.columns)
        this.moveTo(level, window.rows + BAND_ROWS);
    }
    return budget;
  }

  private moveTo(level: number, rows: number): void {
    const { part } = this;
    const target = this.targets[level];
    part.column = target.column;
    part.row = target.row;
    part.columns = target.columns;
    part.rows = Math.min(rows, target.rows);
    this.windows[level].moveTo(part);
  }
}
