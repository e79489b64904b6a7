import type { LevelRect } from "./levels.js";
import { newRect, setSquare } from "./levelRects.js";
import { BLOCK_AT } from "./lodMethod.js";
import type { PatchList } from "./patchList.js";
import { Pattern, PATTERN_COUNT } from "./patterns.js";

/** The width and height of a slice. Rows are counted on through the slices; shaders/terrainDisplace knows it too. */
export const ATLAS_SIZE = 1024;

/** Samples along a side of each pattern's block. */
const SIDES = [2, 3, 5, 9, 17, 33, 65, 17, 9, 17, 0];

// An entry for each patch.
const [LEVEL, COLUMN, ROW, PATTERN, SLOT, STATE, ENTRY] = [0, 1, 2, 3, 4, 5, 6];
const [FRESH, STALE, EMPTY] = [0, 1, 2];

/** Gives each selected patch a place for its heights, which it keeps for as long as it stays selected. */
export class BlockAtlas {
  /** Grows when the blocks no longer fit, and then all have to be written again. */
  slices = 1;
  /** Blocks that hold old heights, or none. */
  unwritten = 0;
  private entries = new Int32Array(0);
  private previous = new Int32Array(0);
  private count = 0;
  /** Open addressing: the number of an entry, plus one. */
  private table = new Int32Array(1);
  private nextShelf = 0;
  private readonly free: number[][] = Array.from({ length: PATTERN_COUNT }, () => []);
  private readonly freeCounts = new Int32Array(PATTERN_COUNT);
  private readonly block = newRect();

  /** `write` puts a block at a position. */
  constructor(private readonly write: (block: LevelRect, x: number, y: number) => void) {}

  /** Writes each patch's position into its record. */
  place(patches: PatchList): void {
    const { records, patterns, count, stride } = patches;
    const old = this.entries;
    const oldCount = this.count;
    const entries = (this.entries =
      this.previous.length < ENTRY * count ? new Int32Array(ENTRY * patches.capacity) : this.previous);
    this.previous = old;
    this.count = count;
    let moved = count !== oldCount;
    for (let index = 0, at = 0, guess = 0; index < count; index++, at += ENTRY) {
      const column = (entries[at + COLUMN] = records[stride * index] | 0);
      const row = (entries[at + ROW] = records[stride * index + 1] | 0);
      const level = (entries[at + LEVEL] = records[stride * index + 2] | 0);
      const pattern = (entries[at + PATTERN] = patterns[index]);
      entries[at + SLOT] = -1;
      entries[at + STATE] = FRESH;
      if (pattern === Pattern.triangle) continue;
      // Selections change little, so the entry after the last match is most often the next.
      let from = guess;
      if (
        from >= ENTRY * oldCount ||
        old[from + COLUMN] !== column ||
        old[from + ROW] !== row ||
        old[from + LEVEL] !== level
      )
        from = this.find(old, level, column, row);
      if (from !== at) moved = true;
      if (from < 0 || old[from + PATTERN] !== pattern) {
        entries[at + STATE] = EMPTY;
        continue;
      }
      guess = from + ENTRY;
      entries[at + SLOT] = old[from + SLOT];
      entries[at + STATE] = old[from + STATE];
      old[from + SLOT] = -1;
    }
    for (let at = 0; at < ENTRY * oldCount; at += ENTRY)
      if (old[at + SLOT] >= 0) this.release(old[at + PATTERN], old[at + SLOT]);
    const { slices } = this;
    this.unwritten = 0;
    for (let index = 0, at = 0; index < count; index++, at += ENTRY) {
      if (patterns[index] === Pattern.triangle) continue;
      if (entries[at + SLOT] < 0) entries[at + SLOT] = this.take(patterns[index]);
      if (entries[at + STATE] !== FRESH) this.unwritten++;
      records[stride * index + BLOCK_AT] = entries[at + SLOT] % ATLAS_SIZE;
      records[stride * index + BLOCK_AT + 1] = (entries[at + SLOT] / ATLAS_SIZE) | 0;
    }
    if (slices !== this.slices) this.forget();
    if (moved) this.index();
  }

  /** Marks the blocks of the levels `finest` to `coarsest` that hold any of `rect`, or morph to it. */
  refresh(rect: LevelRect, finest: number, coarsest: number): void {
    const { entries } = this;
    const scale = 1 << rect.level;
    for (let at = 0; at < ENTRY * this.count; at += ENTRY) {
      const level = entries[at + LEVEL];
      if (level < finest || level > coarsest || entries[at + STATE] !== FRESH || entries[at + SLOT] < 0) continue;
      const size = 1 << level;
      const side = SIDES[entries[at + PATTERN]];
      if (
        entries[at + COLUMN] * size >= (rect.column + rect.columns) * scale ||
        (entries[at + COLUMN] + side) * size <= rect.column * scale
      )
        continue;
      if (
        entries[at + ROW] * size >= (rect.row + rect.rows) * scale ||
        (entries[at + ROW] + side) * size <= rect.row * scale
      )
        continue;
      entries[at + STATE] = STALE;
      this.unwritten++;
    }
  }

  /** Takes all blocks for empty. */
  forget(): void {
    const { entries } = this;
    this.unwritten = 0;
    for (let at = 0; at < ENTRY * this.count; at += ENTRY) {
      if (entries[at + SLOT] < 0) continue;
      entries[at + STATE] = EMPTY;
      this.unwritten++;
    }
  }

  /** Writes blocks while there are bytes left in `budget`, and returns the rest. With `allEmpty`, those that hold nothing are written regardless. */
  flush(budget: number, allEmpty: boolean): number {
    const { entries } = this;
    for (let at = 0; this.unwritten > 0 && at < ENTRY * this.count; at += ENTRY) {
      if (entries[at + STATE] === FRESH || (budget <= 0 && !(allEmpty && entries[at + STATE] === EMPTY))) continue;
      const side = SIDES[entries[at + PATTERN]];
      this.write(
        setSquare(this.block, entries[at + LEVEL], entries[at + COLUMN], entries[at + ROW], side),
        entries[at + SLOT] % ATLAS_SIZE,
        (entries[at + SLOT] / ATLAS_SIZE) | 0,
      );
      entries[at + STATE] = FRESH;
      this.unwritten--;
      budget -= 8 * side * side;
    }
    return budget;
  }

  private take(pattern: number): number {
    if (this.freeCounts[pattern] === 0) {
      const side = SIDES[pattern];
      const room = ATLAS_SIZE - (this.nextShelf % ATLAS_SIZE);
      const y = this.nextShelf + (room < side ? room : 0);
      this.nextShelf = y + side;
      while (this.nextShelf > this.slices * ATLAS_SIZE) this.slices += Math.ceil(this.slices / 2);
      for (let x = 0; x + side <= ATLAS_SIZE; x += side) this.release(pattern, y * ATLAS_SIZE + x);
    }
    return this.free[pattern][--this.freeCounts[pattern]];
  }

  private release(pattern: number, slot: number): void {
    this.free[pattern][this.freeCounts[pattern]++] = slot;
  }

  private find(entries: Int32Array, level: number, column: number, row: number): number {
    const { table } = this;
    for (let cell = hash(level, column, row); ; cell++) {
      const at = ENTRY * (table[cell & (table.length - 1)] - 1);
      if (at < 0 || (entries[at + COLUMN] === column && entries[at + ROW] === row && entries[at + LEVEL] === level))
        return at;
    }
  }

  private index(): void {
    const { entries, count } = this;
    if (this.table.length <= 2 * count) this.table = new Int32Array(2 ** Math.ceil(Math.log2(4 * count + 1)));
    const table = this.table.fill(0);
    for (let index = 0, at = 0; index < count; index++, at += ENTRY) {
      if (entries[at + SLOT] < 0) continue;
      let cell = hash(entries[at + LEVEL], entries[at + COLUMN], entries[at + ROW]);
      while (table[cell & (table.length - 1)] !== 0) cell++;
      table[cell & (table.length - 1)] = index + 1;
    }
  }
}

function hash(level: number, column: number, row: number): number {
  return Math.imul(Math.imul(column + level, 0x2c1b3c6d) ^ row, 0x297a2d39) >>> 10;
}
