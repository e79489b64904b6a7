// Windows of the inputs, in bounded memory.
import { ABSURD } from "../../core/formats/calibrate.js";
import { heightsOfPicture } from "../../core/formats/picture.js";
import { naming, type Picture } from "../../core/formats/raster.js";
import type { RawLayout } from "../../core/formats/rawLayout.js";
import { copySamples, samplesOf, sizeOf } from "../../core/formats/samples.js";
import { bandReaderOf, openMask, openTiff, type BandReader } from "../../core/formats/tiffImage.js";
import type { WindowReader } from "../../core/generate/domain.js";
import { Kernel } from "../../core/generate/kernel/kernel.js";
import { tiledLand } from "../../core/generate/tiledLand.js";
import type { Rect } from "../../core/lod/levels.js";
import { lazyBytes, path, readInto, withFile } from "./disk.js";
import type { HeightPicture, Planes, Source, SourceMosaic, Storage } from "./plan.js";

const OPEN_TIFFS = 8;
const CACHED_BYTES = 12e6;

type ReadSize = Pick<Rect, "columns" | "rows">;

export const QUIET = { progress: (): void => undefined };

export function blankPlanes(count: number, length: number): Planes {
  return Array.from({ length: count }, () => new Float32Array(length).fill(NaN));
}

export function overlapOf(a: Rect, b: Rect): Rect | undefined {
  const [column, row] = [Math.max(a.column, b.column), Math.max(a.row, b.row)];
  const [columns, rows] = [
    Math.min(a.column + a.columns, b.column + b.columns) - column,
    Math.min(a.row + a.rows, b.row + b.rows) - row,
  ];
  return columns > 0 && rows > 0 ? { column, row, columns, rows } : undefined;
}

/** Copies the samples that have data, where the two rectangles overlap. */
function paste(from: Float32Array, fromRect: Rect, to: Float32Array, toRect: Rect): void {
  const { column, row, columns, rows } = overlapOf(fromRect, toRect)!;
  for (let j = row; j < row + rows; j++) {
    let source = (j - fromRect.row) * fromRect.columns + column - fromRect.column;
    let target = (j - toRect.row) * toRect.columns + column - toRect.column;
    for (const end = source + columns; source < end; source++, target++)
      if (from[source] === from[source]) to[target] = from[source];
  }
}

function readFlat(handle: number, layout: RawLayout, { column, row, columns, rows }: Rect): Float32Array {
  const { type, littleEndian, start = 0, stride = 1, rowBytes = layout.columns * sizeOf(type) } = layout;
  const plane = new Float32Array(columns * rows);
  const line = new Uint8Array(((columns - 1) * stride + 1) * sizeOf(type));
  for (let j = 0; j < rows; j++) {
    readInto(handle, line, start + (row + j) * rowBytes + column * stride * sizeOf(type));
    copySamples(samplesOf(line, type, littleEndian), 0, stride, columns, plane, j * columns);
  }
  return plane;
}

/** The planes as one row of pixels. */
export function pictureOf(planes: Planes, { fullScale, palette, transparent }: HeightPicture): Picture {
  const channels = planes.length;
  const samples = new Uint16Array(channels * planes[0].length);
  planes.forEach((plane, channel) => {
    for (let i = 0; i < plane.length; i++) samples[i * channels + channel] = plane[i];
  });
  return {
    columns: planes[0].length,
    rows: 1,
    channels,
    samples,
    fullScale,
    transparent,
    palette: palette && Uint8Array.from(palette),
  };
}

function blankVoids(planes: Planes, { markers, alpha }: Source): void {
  const opacity = alpha ? planes.pop() : undefined;
  const [a, b = a, c = a] = planes;
  const rounded = markers.map(Math.fround);
  const highest = Math.max(...rounded);
  for (let i = 0; i < a.length; i++) {
    const marked = a[i] <= highest && a[i] === b[i] && a[i] === c[i] && rounded.includes(a[i]);
    if (marked || !(Math.abs(a[i] + b[i] + c[i]) <= ABSURD) || (opacity && opacity[i] === 0)) a[i] = b[i] = c[i] = NaN;
  }
}

function toValues(planes: Planes, { palette, ycbcr, scale = 1, offset = 0 }: Source): Planes {
  if (palette)
    return [0, 1, 2].map((channel) => planes[0].map((index) => palette[(channel * palette.length) / 3 + index]));
  if (ycbcr) {
    // ITU-R BT.601, as JPEG uses it.
    const [y, cb, cr] = planes;
    const mix = (blue: number, red: number): Float32Array =>
      y.map((luma, i) => luma + blue * (cb[i] - 128) + red * (cr[i] - 128));
    return [mix(0, 1.402), mix(-0.344136, -0.714136), mix(1.772, 0)];
  }
  if (scale !== 1 || offset !== 0)
    for (const plane of planes) for (let i = 0; i < plane.length; i++) plane[i] = plane[i] * scale + offset;
  return planes;
}

/** A map's first key is its oldest, so setting a key anew marks it as the most recent. */
function touch<T>(cache: Map<string, T>, key: string, value: T): T {
  cache.delete(key);
  cache.set(key, value);
  return value;
}

export class SourceReader {
  private readonly tiffs = new Map<string, BandReader>();
  private readonly blocks = new Map<string, Planes>();
  private blockBytes = 0;
  private noise?: WindowReader;

  constructor(
    readonly folder: string,
    private readonly module?: WebAssembly.Module,
  ) {}

  /** `rect` must lie within the source. */
  async readSourceAsync(source: Source, rect: Rect): Promise<Planes> {
    const { flipX, flipY } = source;
    const stored = { ...rect };
    if (flipX) stored.column = source.columns - rect.column - rect.columns;
    if (flipY) stored.row = source.rows - rect.row - rect.rows;
    const planes = await naming(source.name, () => this.readSamplesAsync(source, stored));
    for (const plane of planes) {
      if (flipY) plane.reverse();
      if (!flipX !== !flipY)
        for (let at = 0; at < plane.length; at += rect.columns) plane.subarray(at, at + rect.columns).reverse();
    }
    if (source.storage.kind !== "noise") blankVoids(planes, source);
    return toValues(planes, source);
  }

  /** A grey member of a layer in colour fills all three channels. */
  async readLayerAsync({ members }: SourceMosaic, rect: Rect, channels: number): Promise<Planes> {
    const spread = (planes: Planes): Planes =>
      Array.from({ length: channels }, (_, channel) => planes[channel % planes.length]);
    if (members.length === 1) return spread(await this.readSourceAsync(members[0].source, rect));
    const result = blankPlanes(channels, rect.columns * rect.rows);
    for (const { source, column, row } of members) {
      const part = overlapOf(rect, { column, row, columns: source.columns, rows: source.rows });
      if (!part) continue;
      const planes = await this.readSourceAsync(source, { ...part, column: part.column - column, row: part.row - row });
      spread(planes).forEach((plane, channel) => paste(plane, part, result[channel], rect));
    }
    return result;
  }

  private async readSamplesAsync(source: Source, rect: Rect): Promise<Planes> {
    const { picture, mask } = source;
    let planes = await this.readStoredAsync(source, source.storage, rect);
    if (picture)
      planes = [(await heightsOfPicture(pictureOf(planes, picture), { name: "", settings: picture }, QUIET)).heights];
    if (!mask) return planes;
    const [shown] = await this.readStoredAsync(source, mask, rect);
    for (const plane of planes) for (let i = 0; i < plane.length; i++) if (shown[i] === 0) plane[i] = NaN;
    return planes;
  }

  /** The bands as the file has them. */
  async readStoredAsync(source: ReadSize, storage: Storage, rect: Rect): Promise<Planes> {
    if (storage.kind === "tiff") return this.readTiffAsync(source, storage, rect);
    if (storage.kind === "flat")
      return withFile(path.resolve(this.folder, storage.file), (handle) =>
        storage.bands.map((band) => readFlat(handle, band, rect)),
      );
    this.noise ??= tiledLand(storage.settings, await Kernel.forThisThread(this.module));
    const heights = new Float32Array(rect.columns * rect.rows);
    this.noise({ ...rect, column: storage.first + rect.column, row: storage.first + rect.row, stride: 1 }, heights);
    return [heights];
  }

  private async readTiffAsync(
    source: ReadSize,
    { file, bands, ofMask = false }: Storage & { kind: "tiff" },
    rect: Rect,
  ): Promise<Planes> {
    const openAsync = async (): Promise<BandReader> => {
      const image = await openTiff(lazyBytes(file), true);
      return bandReaderOf(ofMask ? (await openMask(image))! : image);
    };
    const key = `${ofMask} ${file}`;
    const tiff = touch(this.tiffs, key, this.tiffs.get(key) ?? (await openAsync()));
    if (this.tiffs.size > OPEN_TIFFS) this.tiffs.delete(this.tiffs.keys().next().value!);
    const { blockColumns, blockRows } = tiff;
    const result = blankPlanes(bands.length, rect.columns * rect.rows);
    for (let row = rect.row - (rect.row % blockRows); row < rect.row + rect.rows; row += blockRows) {
      for (
        let column = rect.column - (rect.column % blockColumns);
        column < rect.column + rect.columns;
        column += blockColumns
      ) {
        const block = {
          column,
          row,
          columns: Math.min(blockColumns, source.columns - column),
          rows: Math.min(blockRows, source.rows - row),
        };
        const planes = await this.cachedAsync(`${column} ${row} ${bands} ${key}`, () =>
          tiff.read(bands, (length) => new Float32Array(length), QUIET, block),
        );
        planes.forEach((plane, band) => paste(plane, block, result[band], rect));
      }
    }
    return result;
  }

  private async cachedAsync(key: string, read: () => Promise<Planes>): Promise<Planes> {
    const known = this.blocks.get(key);
    const planes = touch(this.blocks, key, known ?? (await read()));
    if (!known) this.blockBytes += planes.length * planes[0].byteLength;
    for (const [oldest, dropped] of this.blocks) {
      if (this.blockBytes <= CACHED_BYTES || oldest === key) break;
      this.blocks.delete(oldest);
      this.blockBytes -= dropped.length * dropped[0].byteLength;
    }
    return planes;
  }
}

/** Up to `count` × `count` squares of `size` samples, spread evenly over a raster. */
export function spreadWindows({ columns, rows }: ReadSize, count: number, size: number): Rect[] {
  const runs = (length: number): [number, number][] => {
    if (length <= count * size) return [[0, length]];
    return Array.from({ length: count }, (_, i) => [Math.floor(((i + 0.5) * length) / count - size / 2), size]);
  };
  return runs(rows).flatMap(([row, height]) =>
    runs(columns).map(([column, width]) => ({ column, row, columns: width, rows: height })),
  );
}
