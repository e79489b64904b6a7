import type { HeightRange } from "../field/minMaxPyramid.js";
import { clamp } from "../clamp.js";
import { bilinear, PATCH_CELLS, type LevelRect, type Levels, type Rect } from "../lod/levels.js";
import { pixelAt } from "./heightReader.js";
import type { StreamedGrid, StreamedGridInit } from "./streamedGrid.js";
import type { Feed } from "./tileLoader.js";
import type { Tile } from "./tilePyramid.js";
import { patchRangeOf } from "./tileRanges.js";
import type { TileRange } from "./tileSetFormat.js";

/** However slow the frames, a tile blends in by at least this many steps. */
const FADE_STEPS = 4;

type TileBox = Omit<TileRange, "zoom">;

/** A streamed land as it is drawn: there, new tiles blend in. */
export class StreamedLevels implements Levels {
  readonly minHeight: number;
  readonly maxHeight: number;
  readonly hasHoles: boolean;
  readonly arrived: LevelRect[] = [];
  /** The samples for which queries have had finer tiles since the list was last emptied. */
  readonly refined: Rect[] = [];
  /** `want` has been called since the last plan. */
  changed = false;
  private fading: Tile<Float32Array>[] = [];
  /** Blended in, and on their way to the GPU. */
  private readonly blended: Tile<Float32Array>[] = [];
  private readonly corners = new Float32Array(4);
  private readonly cell: Rect = { column: 0, row: 0, columns: 2, rows: 2 };
  private readonly box: TileBox = { left: 0, top: 0, right: 0, bottom: 0 };

  constructor(
    readonly grid: StreamedGrid,
    land: StreamedGridInit,
    private readonly feed: Feed,
    private readonly fadeMs: number,
    private readonly onDispose: () => void,
  ) {
    ({ min: this.minHeight, max: this.maxHeight, hasHoles: this.hasHoles } = land);
    grid.pyramid.onArrival = (tile) => {
      grid.adopt(tile);
      this.refined.push(this.reachOf(tile, 0));
      if (this.isInView(tile)) return void this.fading.push(tile);
      // What is loaded ahead of the camera has not been seen without it.
      tile.shown = 1;
      this.blended.push(tile);
      this.announce(tile);
    };
  }

  get pending(): number {
    return this.grid.loader.pending;
  }

  get isFading(): boolean {
    return this.fading.length > 0;
  }

  /** Blends new tiles in a little further. Call it when the views have uploaded all that they have taken from `arrived`. */
  fade(elapsedMs: number): void {
    while (this.arrived.length === 0 && this.blended.length > 0) this.blended.pop()!.drawn = true;
    if (this.fading.length === 0) return;
    const step = this.fadeMs > 0 ? Math.min(elapsedMs / this.fadeMs, 1 / FADE_STEPS) : 1;
    for (const tile of this.fading) {
      tile.shown = Math.min(1, tile.shown + step);
      if (tile.shown === 1) this.blended.push(tile);
      this.announce(tile);
    }
    this.fading = this.fading.filter((tile) => tile.shown < 1);
  }

  read(level: number, rect: Rect, heights: Float32Array): void {
    this.grid.reader.read(level, rect, heights, true);
  }

  /** From the roots, which never change. */
  standIn(level: number, column: number, row: number): number {
    const { pyramid, columns, rows } = this.grid;
    const { area, rootLevel, tileSize } = pyramid;
    const x = Math.floor((area.column + clamp(column * (1 << level), 0, columns - 1)) / (1 << rootLevel));
    const y = Math.floor((area.row + clamp(row * (1 << level), 0, rows - 1)) / (1 << rootLevel));
    const height = pyramid.get(rootLevel, pyramid.tileOf(x), pyramid.tileOf(y))!.pixels![
      (y % tileSize) * tileSize + (x % tileSize)
    ];
    return height === height ? height : this.minHeight;
  }

  patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    const { columns, rows, minHeight, maxHeight, pyramid } = this.grid;
    if (column < 0 || row < 0 || column * (1 << level) >= columns - 1 || row * (1 << level) >= rows - 1) return false;
    patchRangeOf(pyramid, level, column, row, result);
    result.min = Math.max(result.min, minHeight);
    result.max = Math.min(result.max, maxHeight);
    return true;
  }

  storedError(level: number, column: number, row: number): number {
    const { pyramid } = this.grid;
    const { left, top, right, bottom } = this.tilesUnder(level, column, row);
    let error = 0;
    for (let y = top; y <= bottom; y++)
      for (let x = left; x <= right; x++) error = Math.max(error, pyramid.errorOf(level, x, y));
    return error;
  }

  groundNear(column: number, row: number): number {
    const { cell, corners, grid } = this;
    const u = clamp(column, 0, grid.columns - 1);
    const v = clamp(row, 0, grid.rows - 1);
    cell.column = Math.floor(u);
    cell.row = Math.floor(v);
    this.read(0, cell, corners);
    for (let at = 0; at < 4; at++)
      if (corners[at] !== corners[at]) corners[at] = this.standIn(0, cell.column + (at & 1), cell.row + (at >> 1));
    return bilinear(corners[0], corners[1], corners[2], corners[3], u - cell.column, v - cell.row);
  }

  want(rects: readonly LevelRect[]): void {
    this.feed.wanted = rects.map((rect) => this.grid.pixelsOf(rect));
    this.changed = true;
  }

  whenResidentAsync(): Promise<void> {
    return this.grid.loader.whenIdleAsync();
  }

  dispose(): void {
    this.fading = [];
    this.onDispose();
  }

  /** The tiles of its own level that a patch's samples are interpolated from. Valid until the next call. */
  private tilesUnder(level: number, column: number, row: number): Readonly<TileBox> {
    const { pyramid } = this.grid;
    const { area } = pyramid;
    const { box } = this;
    box.left = pyramid.tileOf(
      Math.max(pyramid.west(level), Math.floor(pixelAt(level, column, area.column, area.columns))),
    );
    box.top = pyramid.tileOf(Math.max(pyramid.north(level), Math.floor(pixelAt(level, row, area.row, area.rows))));
    box.right = pyramid.tileOf(
      Math.min(pyramid.east(level), Math.ceil(pixelAt(level, column + PATCH_CELLS, area.column, area.columns))),
    );
    box.bottom = pyramid.tileOf(
      Math.min(pyramid.south(level), Math.ceil(pixelAt(level, row + PATCH_CELLS, area.row, area.rows))),
    );
    return box;
  }

  private isInView({ level, x, y }: Tile<Float32Array>): boolean {
    const size = this.grid.pyramid.tileSize;
    const meets = (start: number, length: number, index: number): boolean =>
      start < (index + 1) * size && start + length > index * size;
    return this.feed.wanted.some(
      (rect) => rect.level === level && meets(rect.column, rect.columns, x) && meets(rect.row, rect.rows, y),
    );
  }

  /** A tile shows in its own level, and in every finer one that is interpolated from it. */
  private announce(tile: Tile<Float32Array>): void {
    for (let level = tile.level; level >= 0; level--) this.arrived.push(this.reachOf(tile, level));
  }

  private reachOf({ level: top, x, y }: Tile<Float32Array>, level: number): LevelRect {
    const { pyramid } = this.grid;
    const scale = 1 << (top - level);
    const [size, rim] = [pyramid.tileSize * scale, 2 * scale];
    return {
      level,
      column: x * size - pyramid.west(level) - rim,
      row: y * size - pyramid.north(level) - rim,
      columns: size + 2 * rim,
      rows: size + 2 * rim,
    };
  }
}
