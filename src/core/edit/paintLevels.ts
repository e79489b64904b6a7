import { clamp } from "../clamp.js";
import { lastIndex, type LevelRect, type Rect } from "../lod/levels.js";
import type { EditOverlay } from "./overlay.js";
import { areaOf, clipTo, rectBetween } from "./rects.js";
import { CHUNK, CHUNK_LEVEL, chunkKey, indexInChunk, PAINT_LAYERS } from "./sheet.js";

export const PAINT_LEVELS = 8;

/** For each group of four slots, a texel a sample: the slots' weights from 0 to 255. */
type PaintChunk = (Uint32Array | undefined)[];

const weights = new Float32Array(PAINT_LAYERS);

/**
 * A land's paint as texels, at every resolution, stored only where there is some. Coarse levels are filtered rather than
 * skipped, or a distant road would fall apart into dashes.
 */
export class PaintLevels {
  /** The material's layer in each slot, in the order in which they were first painted. */
  readonly layers: number[] = [];
  /** What has changed since the list was last emptied. */
  readonly changed: LevelRect[] = [];
  private readonly slots: number[] = [];
  private readonly levels = Array.from({ length: PAINT_LEVELS }, () => new Map<number, PaintChunk>());

  constructor(
    readonly overlay: EditOverlay,
    readonly size: { columns: number; rows: number },
  ) {}

  get groups(): number {
    return Math.ceil(this.layers.length / 4);
  }

  /** The part of a rectangle that lies on a level. */
  clip(level: number, rect: Rect): Rect {
    const { columns, rows } = this.size;
    return clipTo({ columns: lastIndex(columns, level) + 1, rows: lastIndex(rows, level) + 1 }, rect);
  }

  /** After the paint in a rectangle of the land has changed. */
  refresh(changed: Rect): void {
    let rect = changed;
    for (let level = 0; level < PAINT_LEVELS && areaOf(rect) > 0; level++) {
      if (level === 0) this.bake(rect);
      else
        for (let group = 0; group < this.groups; group++)
          this.write(level, group, rect, this.halve(level - 1, group, rect));
      this.changed.push({ level, ...rect });
      // On finite land the last sample of a level stands in for the one past it.
      rect = this.clip(
        level + 1,
        rectBetween(rect.column >> 1, rect.row >> 1, (rect.column + rect.columns) >> 1, (rect.row + rect.rows) >> 1),
      );
    }
  }

  /** Writes `rect` row by row. Returns false where there surely is no paint. */
  read(level: number, group: number, rect: Rect, texels: Uint32Array): boolean {
    let any = false;
    texels.fill(0, 0, areaOf(rect));
    eachChunk(rect, (key, part) => {
      const stored = this.levels[level].get(key)?.[group];
      if (!stored) return;
      any = true;
      for (let row = part.row; row < part.row + part.rows; row++) {
        const from = indexInChunk(part.column, row);
        for (let i = 0, to = (row - rect.row) * rect.columns + part.column - rect.column; i < part.columns; i++)
          texels[to + i] = stored[from + i];
      }
    });
    return any;
  }

  private bake(rect: Rect): void {
    const { layers, slots } = this;
    const groups: Uint32Array[] = [];
    for (let j = 0, at = 0; j < rect.rows; j++) {
      for (let i = 0; i < rect.columns; i++, at++) {
        if (this.overlay.paintAt(rect.column + i, rect.row + j, weights) === 0) continue;
        // Rounding the running sum keeps the bytes' sum true: ground that is wholly painted lets no rule show through.
        for (let layer = 0, sum = 0, given = 0; layer < PAINT_LAYERS; layer++) {
          if (weights[layer] === 0) continue;
          const slot = (slots[layer] ??= layers.push(layer) - 1);
          const byte = Math.min(255, Math.round(255 * (sum += weights[layer]))) - given;
          (groups[slot >> 2] ??= new Uint32Array(areaOf(rect)))[at] |= byte << (8 * (slot & 3));
          given += byte;
        }
      }
    }
    for (let group = 0; group < this.groups; group++)
      this.write(0, group, rect, groups[group] ?? new Uint32Array(areaOf(rect)));
  }

  /** A rectangle of the level above, through a tent filter of 3 × 3 samples. */
  private halve(level: number, group: number, rect: Rect): Uint32Array {
    const around = this.clip(level, {
      column: 2 * rect.column - 1,
      row: 2 * rect.row - 1,
      columns: 2 * rect.columns + 1,
      rows: 2 * rect.rows + 1,
    });
    const fine = new Uint32Array(areaOf(around));
    const coarse = new Uint32Array(areaOf(rect));
    if (!this.read(level, group, around, fine)) return coarse;
    for (let j = 0, at = 0; j < rect.rows; j++) {
      for (let i = 0; i < rect.columns; i++) {
        // Two bytes at a time, each with room to carry.
        let [even, odd] = [0x80008, 0x80008];
        for (let down = -1; down <= 1; down++) {
          const start = clamp(2 * (rect.row + j) + down - around.row, 0, around.rows - 1) * around.columns;
          for (let right = -1; right <= 1; right++) {
            const texel = fine[start + clamp(2 * (rect.column + i) + right - around.column, 0, around.columns - 1)];
            const weight = (2 - down * down) * (2 - right * right);
            even += weight * (texel & 0xff00ff);
            odd += weight * ((texel >>> 8) & 0xff00ff);
          }
        }
        coarse[at++] = ((even >> 4) & 0xff00ff) | (((odd >> 4) & 0xff00ff) << 8);
      }
    }
    return coarse;
  }

  private write(level: number, group: number, rect: Rect, texels: Uint32Array): void {
    const chunks = this.levels[level];
    eachChunk(rect, (key, part) => {
      const chunk = chunks.get(key) ?? [];
      const stored = chunk[group] ?? new Uint32Array(CHUNK * CHUNK);
      for (let row = part.row; row < part.row + part.rows; row++) {
        const from = (row - rect.row) * rect.columns + part.column - rect.column;
        stored.set(texels.subarray(from, from + part.columns), indexInChunk(part.column, row));
      }
      chunk[group] = stored.some(Boolean) ? stored : undefined;
      if (chunk.some(Boolean)) chunks.set(key, chunk);
      else chunks.delete(key);
    });
  }
}

/** Visits the chunks that a rectangle meets, each with its part of it. */
function eachChunk({ column, row, columns, rows }: Rect, visit: (key: number, part: Rect) => void): void {
  const [east, south] = [column + columns - 1, row + rows - 1];
  for (let y = row >> CHUNK_LEVEL; y <= south >> CHUNK_LEVEL; y++) {
    const [top, bottom] = [Math.max(row, y * CHUNK), Math.min(south, (y + 1) * CHUNK - 1)];
    for (let x = column >> CHUNK_LEVEL; x <= east >> CHUNK_LEVEL; x++) {
      const [left, right] = [Math.max(column, x * CHUNK), Math.min(east, (x + 1) * CHUNK - 1)];
      visit(chunkKey(x, y), rectBetween(left, top, right, bottom));
    }
  }
}
