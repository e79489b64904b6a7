import type { PagedGrid, GridWindow } from "../field/pagedGrid.js";
import type { HeightRange } from "../field/minMaxPyramid.js";
import { rangeOf } from "../formats/raster.js";
import type { LevelRect, Rect } from "../lod/levels.js";
import { runPaced } from "../workers/pacer.js";
import { HeightReader } from "./heightReader.js";
import type { TileLoader } from "./tileLoader.js";
import type { Tile, TilePyramid } from "./tilePyramid.js";
import { blockRangesOf } from "./tileRanges.js";

/** Normals and interpolation reach this many pixels beyond a window. */
const MARGIN = 3;
/** Queries come in clusters, so one that must be interpolated from coarser tiles fills a square of this width. */
const MEMO = 8;
const BAND_ROWS = 32;

export interface StreamedGridInit extends HeightRange {
  cellSizeX: number;
  cellSizeZ: number;
  hasHoles: boolean;
  /** What takes the place of no data, if anything does. */
  fill?: number;
}

/** A streamed land as queries see it: every sample answers at once, from the finest tile that is resident. */
export class StreamedGrid implements PagedGrid {
  readonly inMemory = false;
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

  constructor(
    readonly pyramid: TilePyramid<Float32Array>,
    private readonly land: StreamedGridInit,
  ) {
    ({ columns: this.columns, rows: this.rows } = pyramid.area);
    ({ cellSizeX: this.cellSizeX, cellSizeZ: this.cellSizeZ, min: this.minHeight, max: this.maxHeight } = land);
    this.reader = new HeightReader(pyramid, land.hasHoles);
  }

  sample(column: number, row: number): number {
    const { memoRect, pyramid } = this;
    if (!(column >= 0 && row >= 0 && column < this.columns && row < this.rows)) return NaN;
    const inMemo =
      column >= memoRect.column && column < memoRect.column + MEMO && row >= memoRect.row && row < memoRect.row + MEMO;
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
    return {
      level,
      column: west + column - MARGIN,
      row: north + row - MARGIN,
      columns: columns + 2 * MARGIN,
      rows: rows + 2 * MARGIN,
    };
  }

  adopt(tile: Tile<Float32Array>): void {
    const [pixels, { fill }] = [tile.pixels!, this.land];
    if (fill !== undefined) for (let at = 0; at < pixels.length; at++) if (pixels[at] !== pixels[at]) pixels[at] = fill;
    tile.ranges = blockRangesOf(pixels, this.pyramid.tileSize);
    tile.gaps = tile.ranges.includes(Infinity);
    const [min, max] = rangeOf(tile.gaps ? pixels : tile.ranges);
    if (min < this.minHeight) this.minHeight = min;
    if (max > this.maxHeight) this.maxHeight = max;
    if (this.incomplete) this.revision++;
    this.incomplete = false;
  }

  private *readInBands({ level, column, row, columns, rows }: LevelRect): Generator<void, Float32Array> {
    const heights = new Float32Array(columns * rows);
    for (let top = 0; top < rows; top += BAND_ROWS) {
      this.reader.read(
        level,
        { column, row: row + top, columns, rows: Math.min(BAND_ROWS, rows - top) },
        heights.subarray(top * columns),
        false,
      );
      yield;
    }
    return heights;
  }
}
