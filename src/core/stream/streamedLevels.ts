import type { EndlessGrid, GridWindow } from "../field/endlessGrid.js";
import type { HeightRange } from "../field/minMaxPyramid.js";
import { rangeOf } from "../formats/raster.js";
import { clamp } from "../clamp.js";
import { bilinear, PATCH_CELLS, type LevelRect, type Levels, type Rect } from "../lod/levels.js";
import { runPaced } from "../workers/pacer.js";
import { HeightReader, pixelAt } from "./heightReader.js";
import type { Feed, TileLoader } from "./tileLoader.js";
import type { Tile, TilePyramid } from "./tilePyramid.js";
import type { TileRange } from "./tileSetFormat.js";

/** Normals and interpolation reach this many pixels beyond a window. */
const MARGIN = 3;
/** Queries come in clusters, so one that must be interpolated from coarser tiles fills a square of this width. */
const MEMO = 8;
const BAND_ROWS = 32;
/** However slow the frames, a tile blends in by at least this many steps. */
const FADE_STEPS = 4;

type TileBox = Omit<TileRange, "zoom">;

export interface StreamedLand extends HeightRange {
  cellSizeX: number;
  cellSizeZ: number;
  hasHoles: boolean;
  /** What takes the place of no data, if anything does. */
  fill?: number;
}

/** A streamed land as queries see it: every sample answers at once, from the finest tile that is resident. */
export class StreamedGrid implements EndlessGrid {
  readonly columns: number;
  readonly rows: number;
  readonly cellSizeX: number;
  readonly cellSizeZ: number;
  /** Of all that has been resident so far. */
  minHeight: number;
  maxHeight: number;
  revision = 0;
  readonly reader: HeightReader;
  loader!: TileLoader;
  /** A window was read without some of its tiles. */
  private incomplete = false;
  private readonly memo = new Float32Array(MEMO * MEMO);
  private readonly memoRect: Rect = { column: 0, row: 0, columns: MEMO, rows: MEMO };
  private memoVersion = -1;

  constructor(readonly pyramid: TilePyramid<Float32Array>, private readonly land: StreamedLand) {
    ({ columns: this.columns, rows: this.rows } = pyramid.area);
    ({ cellSizeX: this.cellSizeX, cellSizeZ: this.cellSizeZ, min: this.minHeight, max: this.maxHeight } = land);
    this.reader = new HeightReader(pyramid, land.hasHoles);
  }

  sample(column: number, row: number): number {
    const { memoRect, pyramid } = this;
    if (!(column >= 0 && row >= 0 && column < this.columns && row < this.rows)) return NaN;
    const inMemo = column >= memoRect.column && column < memoRect.column + MEMO && row >= memoRect.row && row < memoRect.row + MEMO;
    if (!inMemo || this.memoVersion !== pyramid.version) {
      memoRect.column = column - MEMO / 2;
      memoRect.row = row - MEMO / 2;
      this.memoVersion = pyramid.version;
      this.reader.read(0, memoRect, this.memo, false);
    }
    return this.memo[(row - memoRect.row) * MEMO + column - memoRect.column];
  }

  /** Loads the level of that stride, which must be a power of two. Tiles that are lost are done without. */
  readAsync({ column, row, columns, rows, stride }: GridWindow, signal?: AbortSignal): Promise<Float32Array> {
    const rect = { level: Math.log2(stride), column: column / stride, row: row / stride, columns, rows };
    return this.loader.holdAsync([[this.pixelsOf(rect)]], false, signal, (error) => {
      this.incomplete ||= error !== undefined;
      return runPaced(this.readInBands(rect), signal);
    });
  }

  /** The pixels that a rectangle of samples is made from. */
  pixelsOf({ level, column, row, columns, rows }: LevelRect): LevelRect {
    const [west, north] = [this.pyramid.west(level), this.pyramid.north(level)];
    return { level, column: west + column - MARGIN, row: north + row - MARGIN, columns: columns + 2 * MARGIN, rows: rows + 2 * MARGIN };
  }

  adopt(tile: Tile<Float32Array>): void {
    const [pixels, { fill }] = [tile.pixels!, this.land];
    if (fill !== undefined) for (let at = 0; at < pixels.length; at++) if (pixels[at] !== pixels[at]) pixels[at] = fill;
    tile.gaps = pixels.includes(NaN);
    const [min, max] = tile.facts && fill === undefined ? [tile.facts.min, tile.facts.max] : rangeOf(pixels);
    if (min < this.minHeight) this.minHeight = min;
    if (max > this.maxHeight) this.maxHeight = max;
    if (this.incomplete) this.revision++;
    this.incomplete = false;
  }

  private *readInBands({ level, column, row, columns, rows }: LevelRect): Generator<void, Float32Array> {
    const heights = new Float32Array(columns * rows);
    for (let top = 0; top < rows; top += BAND_ROWS) {
      this.reader.read(level, { column, row: row + top, columns, rows: Math.min(BAND_ROWS, rows - top) }, heights.subarray(top * columns), false);
      yield;
    }
    return heights;
  }
}

/** A streamed land as it is drawn: there, new tiles blend in. */
export class StreamedLevels implements Levels {
  readonly minHeight: number;
  readonly maxHeight: number;
  readonly hasHoles: boolean;
  readonly arrived: LevelRect[] = [];
  /** `want` has been called since the last plan. */
  changed = false;
  private fading: Tile<Float32Array>[] = [];
  private readonly corners = new Float32Array(4);
  private readonly cell: Rect = { column: 0, row: 0, columns: 2, rows: 2 };
  private readonly box: TileBox = { left: 0, top: 0, right: 0, bottom: 0 };

  constructor(
    readonly grid: StreamedGrid, land: StreamedLand, private readonly feed: Feed, private readonly fadeMs: number, private readonly onDispose: () => void,
  ) {
    ({ min: this.minHeight, max: this.maxHeight, hasHoles: this.hasHoles } = land);
    grid.pyramid.onArrival = (tile) => {
      grid.adopt(tile);
      if (this.isInView(tile)) return void this.fading.push(tile);
      // What is loaded ahead of the camera has not been seen without it.
      tile.shown = 1;
      this.announce(tile);
    };
  }

  get pending(): number {
    return this.grid.loader.pending;
  }

  get isFading(): boolean {
    return this.fading.length > 0;
  }

  /** Blends new tiles in a little further. */
  fade(elapsedMs: number): void {
    if (this.fading.length === 0) return;
    const step = this.fadeMs > 0 ? Math.min(elapsedMs / this.fadeMs, 1 / FADE_STEPS) : 1;
    for (const tile of this.fading) {
      tile.shown = Math.min(1, tile.shown + step);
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
    const height = pyramid.get(rootLevel, pyramid.tileOf(x), pyramid.tileOf(y))!.pixels![(y % tileSize) * tileSize + (x % tileSize)];
    return height === height ? height : this.minHeight;
  }

  /** The whole land's range: the textures may hold any mixture of a tile and its ancestors. */
  patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    const { columns, rows, minHeight, maxHeight } = this.grid;
    result.min = minHeight;
    result.max = maxHeight;
    return column >= 0 && row >= 0 && column * (1 << level) < columns - 1 && row * (1 << level) < rows - 1;
  }

  storedError(level: number, column: number, row: number): number {
    const { pyramid } = this.grid;
    const { left, top, right, bottom } = this.tilesUnder(level, column, row);
    let error = 0;
    for (let y = top; y <= bottom; y++) for (let x = left; x <= right; x++) error = Math.max(error, pyramid.errorOf(level, x, y));
    return error;
  }

  groundNear(column: number, row: number): number {
    const { cell, corners, grid } = this;
    const u = clamp(column, 0, grid.columns - 1);
    const v = clamp(row, 0, grid.rows - 1);
    cell.column = Math.floor(u);
    cell.row = Math.floor(v);
    this.read(0, cell, corners);
    for (let at = 0; at < 4; at++) if (corners[at] !== corners[at]) corners[at] = this.standIn(0, cell.column + (at & 1), cell.row + (at >> 1));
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
    box.left = pyramid.tileOf(Math.max(pyramid.west(level), Math.floor(pixelAt(level, column, area.column, area.columns))));
    box.top = pyramid.tileOf(Math.max(pyramid.north(level), Math.floor(pixelAt(level, row, area.row, area.rows))));
    box.right = pyramid.tileOf(Math.min(pyramid.east(level), Math.ceil(pixelAt(level, column + PATCH_CELLS, area.column, area.columns))));
    box.bottom = pyramid.tileOf(Math.min(pyramid.south(level), Math.ceil(pixelAt(level, row + PATCH_CELLS, area.row, area.rows))));
    return box;
  }

  private isInView({ level, x, y }: Tile<Float32Array>): boolean {
    const size = this.grid.pyramid.tileSize;
    const meets = (start: number, length: number, index: number): boolean => start < (index + 1) * size && start + length > index * size;
    return this.feed.wanted.some((rect) => rect.level === level && meets(rect.column, rect.columns, x) && meets(rect.row, rect.rows, y));
  }

  /** A tile shows in its own level, and in every finer one that is interpolated from it. */
  private announce({ level: top, x, y }: Tile<Float32Array>): void {
    const { pyramid } = this.grid;
    for (let level = top; level >= 0; level--) {
      const scale = 1 << (top - level);
      const [size, rim] = [pyramid.tileSize * scale, 2 * scale];
      const [column, row] = [x * size - pyramid.west(level) - rim, y * size - pyramid.north(level) - rim];
      this.arrived.push({ level, column, row, columns: size + 2 * rim, rows: size + 2 * rim });
    }
  }
}
