import type { Rect } from "./levels.js";
import type { ToroidalWindow } from "./toroidalWindow.js";

const BLOCK_LEVEL = 6;
const BLOCK = 1 << BLOCK_LEVEL;
const block: Rect = { column: 0, row: 0, columns: BLOCK, rows: BLOCK };

/** The parts of a window whose data has changed, to be written again as a budget allows. However often a part changes meanwhile, it is written once. */
export class StaleBlocks {
  any = false;
  /** Twice the window's width, so that its two ends never share a flag. */
  private readonly side: number;
  private readonly flags: Uint8Array;

  constructor(private readonly window: ToroidalWindow) {
    this.side = (2 * window.size) >> BLOCK_LEVEL;
    this.flags = new Uint8Array(this.side ** 2);
  }

  mark(rect: Rect, rim: number): void {
    const { window } = this;
    const west = Math.max(rect.column - rim, window.column);
    const east = Math.min(rect.column + rect.columns + rim, window.column + window.columns) - 1;
    const north = Math.max(rect.row - rim, window.row);
    const south = Math.min(rect.row + rect.rows + rim, window.row + window.rows) - 1;
    if (west > east || north > south) return;
    this.any = true;
    for (let y = north >> BLOCK_LEVEL; y <= south >> BLOCK_LEVEL; y++)
      for (let x = west >> BLOCK_LEVEL; x <= east >> BLOCK_LEVEL; x++) this.flags[this.at(x, y)] = 1;
  }

  /** Writes blocks while there are bytes left in `budget`, and returns the rest. */
  flush(budget: number): number {
    const { window, flags } = this;
    if (!this.any) return budget;
    for (let y = window.row >> BLOCK_LEVEL; y << BLOCK_LEVEL < window.row + window.rows; y++) {
      for (let x = window.column >> BLOCK_LEVEL; x << BLOCK_LEVEL < window.column + window.columns; x++) {
        if (!flags[this.at(x, y)]) continue;
        if (budget <= 0) return budget;
        flags[this.at(x, y)] = 0;
        block.column = x << BLOCK_LEVEL;
        block.row = y << BLOCK_LEVEL;
        window.refresh(block, 0);
        budget -= 4 * BLOCK * BLOCK;
      }
    }
    flags.fill(0);
    this.any = false;
    return budget;
  }

  private at(x: number, y: number): number {
    return (y & (this.side - 1)) * this.side + (x & (this.side - 1));
  }
}
