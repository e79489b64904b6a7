// A texture clipmap (Tanner, Migdal and Jones 1998): for each level, the pixels around a camera in a square that wraps round.
// A small second texture says how far each block of it may be shown, so a level need only exist where it has data.
import { clamp } from "../clamp.js";
import type { Viewpoint } from "../lod/clipmap.js";
import type { LevelRect, Rect } from "../lod/levels.js";
import { ToroidalWindow } from "../lod/toroidalWindow.js";
import type { TilePyramid } from "./tilePyramid.js";

/** Where the windows are written. Both get memory that they must not keep. */
export interface ImageryTarget {
  writeBlock(level: number, x: number, y: number, texels: Uint8Array): void;
  writeShares(level: number, texels: Uint8Array): void;
}

/**
 * Filtered shares are at most 3/4 on the border of an empty block, and the shader shows a level only above that, so it
 * never reads such a block. shaders/terrainCover knows this byte too.
 */
const FIRST_SHARE = 196;

class ImageryLevel {
  /** Where the window should be, in blocks. Its column and row are NaN while the level is not in use. */
  readonly target: Rect;
  readonly window: ToroidalWindow;
  /** For each slot, how far its block has blended in; NaN until the block is written. */
  readonly shown: Float32Array;
  readonly shares: Uint32Array;
  readonly shareBytes: Uint8Array;

  constructor(level: number, slots: number) {
    this.target = { column: NaN, row: NaN, columns: slots, rows: slots };
    this.shown = new Float32Array(slots ** 2);
    this.shares = new Uint32Array(slots ** 2);
    this.shareBytes = new Uint8Array(this.shares.buffer);
    this.window = new ToroidalWindow(level, slots, ({ column, row, columns, rows }) => {
      const first = (row & (slots - 1)) * slots + (column & (slots - 1));
      for (let at = first; at < first + rows * slots; at += slots) this.shown.fill(NaN, at, at + columns);
    });
  }
}

/** Pixels along a block: the unit in which windows move and are written. */
const blockSizeOf = (tileSize: number): number => Math.min(64, tileSize);

export class ImageryWindows {
  readonly block: number;
  /** Blocks along a window. */
  readonly slots: number;
  /** How far from the camera a level is sure to be in its window, in its own pixels. */
  readonly reach: number;
  /** The finest level that its window holds whole. */
  readonly wholeLevel: number;
  /** Finer levels have nothing to show. */
  finestShown = 0;
  /** Blocks are waiting for the budget, or blending in. */
  busy = true;
  private readonly levels: ImageryLevel[];
  private readonly texels: Uint32Array;
  private readonly bytes: Uint8Array;
  private version = -1;
  private edition = 0;

  /** `density` is the finest pixels for each cell of the land. `size` is a power of two. */
  constructor(
    private readonly pyramid: TilePyramid<Uint32Array>,
    private readonly density: number,
    readonly size: number,
    private readonly target: ImageryTarget,
  ) {
    const block = (this.block = blockSizeOf(pyramid.tileSize));
    this.slots = size / block;
    this.reach = size / 2 - block;
    this.levels = Array.from(pyramid.levels, (_, level) => new ImageryLevel(level, this.slots));
    const widthOf = (level: number): number =>
      Math.max(pyramid.east(level) - pyramid.west(level), pyramid.south(level) - pyramid.north(level));
    this.wholeLevel = this.levels.findIndex((_, level) => widthOf(level) < size - 4 * block);
    this.texels = new Uint32Array(block * block);
    this.bytes = new Uint8Array(this.texels.buffer);
  }

  get levelCount(): number {
    return this.levels.length;
  }

  get wanted(): LevelRect[] {
    const { block, size } = this;
    return this.levels.flatMap(({ target: { column, row } }, level) =>
      Number.isNaN(column) ? [] : { level, column: column * block, row: row * block, columns: size, rows: size },
    );
  }

  /** Returns whether `wanted` has changed. */
  aim({ column, row, altitude }: Viewpoint): boolean {
    const { pyramid, density, levels } = this;
    const finest = Math.min(this.wholeLevel, Math.floor(Math.log2((2 * altitude * density) / this.reach) - 0.01));
    let changed = false;
    for (let level = 0; level < levels.length; level++) {
      const west =
        level < finest
          ? NaN
          : this.start(
              (pyramid.area.column + (column + 0.5) * density) / (1 << level),
              pyramid.west(level),
              pyramid.east(level),
            );
      const north =
        level < finest
          ? NaN
          : this.start(
              (pyramid.area.row + (row + 0.5) * density) / (1 << level),
              pyramid.north(level),
              pyramid.south(level),
            );
      const { target } = levels[level];
      changed ||= !Object.is(west, target.column) || !Object.is(north, target.row);
      target.column = west;
      target.row = north;
    }
    this.busy ||= changed;
    return changed;
  }

  /** Writes blocks that have come, coarse ones first, for up to `budget` bytes, and blends them in by `step`. Returns the bytes left. */
  update(budget: number, step: number): number {
    if (!this.busy && this.version === this.pyramid.version) return budget;
    if (this.edition !== this.pyramid.edition) this.forget();
    this.edition = this.pyramid.edition;
    this.busy = false;
    this.version = this.pyramid.version;
    this.finestShown = this.levels.length - 1;
    for (let level = this.levels.length - 1; level >= 0; level--)
      if (!Number.isNaN(this.levels[level].target.column)) budget = this.updateLevel(level, budget, step);
    return budget;
  }

  /** For a lost context. */
  forget(): void {
    for (const { window, shares } of this.levels) {
      window.forget();
      // No block has this share, so every level is written again.
      shares.fill(1);
    }
    this.busy = true;
  }

  /** A window stays within the land and a rim of one block, in which the edge repeats. */
  private start(position: number, first: number, last: number): number {
    const { block, slots } = this;
    const least = Math.floor(first / block) - 1;
    return (
      clamp(Math.round(position / block) - slots / 2, least, Math.max(least, Math.floor(last / block) + 2 - slots)) + 0
    );
  }

  private updateLevel(level: number, budget: number, step: number): number {
    const { pyramid, block, slots } = this;
    const { target, window, shown, shares, shareBytes } = this.levels[level];
    window.moveTo(target);
    const lastX = Math.floor(pyramid.east(level) / block) + 1;
    const lastY = Math.floor(pyramid.south(level) / block) + 1;
    // The first picture has the roots, whatever the budget.
    const isRoot = level >= Math.max(pyramid.rootLevel, this.wholeLevel);
    let changed = false;
    for (let y = target.row; y < target.row + slots; y++) {
      for (let x = target.column; x < target.column + slots; x++) {
        const slot = (y & (slots - 1)) * slots + (x & (slots - 1));
        if (Number.isNaN(shown[slot])) {
          const pixels = x <= lastX && y <= lastY ? this.pixelsUnder(level, x, y) : undefined;
          if (pixels && (budget > 0 || isRoot)) {
            this.write(level, x, y, pixels);
            budget -= this.bytes.length;
            shown[slot] = 0;
          } else if (pixels) {
            this.busy = true;
          }
        }
        if (shown[slot] >= 0) {
          shown[slot] = isRoot ? 1 : Math.min(1, shown[slot] + step);
          this.busy ||= shown[slot] < 1;
          this.finestShown = level;
        }
        const share = shown[slot] >= 0 ? Math.round(FIRST_SHARE + (255 - FIRST_SHARE) * shown[slot]) : 0;
        changed ||= share !== shares[slot];
        shares[slot] = share;
      }
    }
    if (changed) this.target.writeShares(level, shareBytes);
    return budget;
  }

  private pixelsUnder(level: number, x: number, y: number): Uint32Array | undefined {
    const { pyramid, block } = this;
    const column = clamp(x * block, pyramid.west(level), pyramid.east(level));
    return pyramid.get(
      level,
      pyramid.tileOf(column),
      pyramid.tileOf(clamp(y * block, pyramid.north(level), pyramid.south(level))),
    )?.pixels;
  }

  private write(level: number, x: number, y: number, pixels: Uint32Array): void {
    const { pyramid, block, slots, texels } = this;
    const mask = pyramid.tileSize - 1;
    const west = pyramid.west(level);
    const east = pyramid.east(level);
    for (let j = 0, out = 0; j < block; j++) {
      const start = (clamp(y * block + j, pyramid.north(level), pyramid.south(level)) & mask) * pyramid.tileSize;
      for (let i = 0; i < block; i++) texels[out++] = pixels[start + (clamp(x * block + i, west, east) & mask)];
    }
    this.target.writeBlock(level, (x & (slots - 1)) * block, (y & (slots - 1)) * block, this.bytes);
  }
}
