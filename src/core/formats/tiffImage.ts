// The first image of a TIFF file. geotiff.js reads the directory and has the rarer codecs. The walk over the blocks is
// ours, as its own is slow, undoes predictors wrongly for big-endian and 64-bit samples, and drops LERC's mask.
import { GeoTIFF, type GeoTIFFImage } from "geotiff";
import { checkGridSize, checkWindowedSize } from "../geo/limits.js";
import type { GridWindow } from "../field/pagedGrid.js";
import type { JobContext } from "../workers/jobs.js";
import { blamingFile, cutShort, invalidFile, MAX_UNPACKED_BYTES, type ByteSource } from "./raster.js";
import type { SampleType } from "./readFields.js";
import { copySamples, floatsOfHalves, samplesOf, sampleTypeOf, sizeOf, type SampleArray } from "./samples.js";
import { codecOf, DEFLATE, LERC, LZW, MAX_RATIOS, NONE, OLD_DEFLATE, ZSTD, type Block } from "./tiffCodecs.js";

type TagName = Parameters<GeoTIFFImage["fileDirectory"]["loadValue"]>[0];

export interface TiffImage {
  bytes: ByteSource;
  image: GeoTIFFImage;
  columns: number;
  rows: number;
  bands: number;
  bits: number;
  /** What holds a sample once it is decoded. */
  type: SampleType;
  noDataValue?: number;
  /** The band that holds opacity. */
  alpha?: number;
  /** Another image of the same file. */
  sibling?(index: number): Promise<GeoTIFFImage>;
  /** A tag's values; empty where it is absent. */
  numbers(tag: TagName): number[];
  text(tag: TagName): string;
}

/** NewSubfileType of a mask at full resolution. */
const MASK = 4;
/** A mask follows its image, or that image's overviews. */
const MAX_DIRECTORIES = 24;

/** `anySize` is for a caller that reads windows, and never the whole. */
export async function openTiff(bytes: ByteSource, anySize = false): Promise<TiffImage> {
  const fetch = async (slices: { offset: number; length: number }[]): Promise<ArrayBuffer[]> =>
    slices.map(({ offset, length }) => {
      // The parser reads a few kilobytes ahead.
      if (offset >= bytes.length || offset + length > bytes.length + 8192) {
        throw cutShort(`its TIFF directory points to byte ${offset + length} of ${bytes.length}`);
      }
      return new Uint8Array(bytes.subarray(offset, offset + length)).buffer;
    });
  const [file, image] = await blamingFile("TIFF", async () => {
    const tiff = await GeoTIFF.fromSource({ fetch } as unknown as Parameters<typeof GeoTIFF.fromSource>[0]);
    // Its lazy arrays are always read as little-endian.
    tiff.parser.eager = true;
    const first = await tiff.getImage().catch((error) => {
      throw error?.name === "RangeError" && /bounds/.test(error.message)
        ? cutShort("it ends inside its TIFF directory")
        : error;
    });
    return [tiff, first] as const;
  });
  const tiff = { ...tiffImageOf(image, bytes), sibling: (index: number) => file.getImage(index) };
  (anySize ? checkWindowedSize : checkGridSize)(tiff.columns, tiff.rows);
  return tiff;
}

/** What a parsed directory says of its samples. */
export function tiffImageOf(image: GeoTIFFImage, bytes: ByteSource): TiffImage {
  const numbers = (tag: TagName): number[] => {
    const value: unknown = image.fileDirectory.getValue(tag as never);
    return typeof value === "number"
      ? [value]
      : typeof value === "object"
        ? Array.from(value as ArrayLike<number>, Number)
        : [];
  };
  const text = (tag: TagName): string => {
    const value: unknown = image.fileDirectory.getValue(tag as never);
    return typeof value === "string" ? value.replaceAll("\0", "") : "";
  };
  const [[columns = 0], [rows = 0], [bands = 1], [format = 1]] = (
    ["ImageWidth", "ImageLength", "SamplesPerPixel", "SampleFormat"] as const
  ).map(numbers);
  const [bits = 1, ...otherBits] = numbers("BitsPerSample");
  const kind = ([undefined, "uint", "int", "float", "uint"] as const)[format];
  const held =
    kind === "uint"
      ? [8, 16, 32].find((size) => bits >= 1 && bits <= size)
      : kind === "float" && bits === 16
        ? 32
        : bits;
  const type = kind && sampleTypeOf(kind, held ?? 0);
  if (!type || otherBits.some((other) => other !== bits) || !(Number.isInteger(bands) && bands >= 1)) {
    throw invalidFile(`has ${bands} band(s) of ${bits}-bit samples in TIFF format ${format}, which is not supported`);
  }
  const extras = numbers("ExtraSamples");
  const extra = extras.findIndex((meaning) => meaning === 1 || meaning === 2);
  const noData = text("GDAL_NODATA").trim().replace(",", ".");
  const alpha = extra >= 0 && extras.length < bands ? bands - extras.length + extra : undefined;
  return {
    bytes,
    image,
    columns,
    rows,
    bands,
    bits,
    type,
    numbers,
    text,
    alpha,
    noDataValue: noData ? Number(noData) : undefined,
  };
}

function accumulate(values: Uint8Array | Uint16Array | Uint32Array, stride: number): void {
  for (let i = stride; i < values.length; i++) values[i] += values[i - stride];
}

/** Adobe's TIFF Technical Note 3: differenced bytes, in planes from the most significant. Returns them little-endian. */
function undoFloatPredictor(row: Uint8Array, stride: number, size: number, out: Uint8Array): Uint8Array {
  accumulate(row, stride);
  const count = row.length / size;
  for (let plane = 0; plane < size; plane++)
    for (let i = 0, to = size - 1 - plane; i < count; i++, to += size) out[to] = row[plane * count + i];
  return out;
}

function unpackBits(row: Uint8Array, bits: number, count: number): SampleArray {
  const values = new Uint32Array(count);
  for (let i = 0, at = 0; i < count; i++)
    for (let bit = 0; bit < bits; bit++, at++) values[i] = 2 * values[i] + ((row[at >> 3] >> (7 - (at & 7))) & 1);
  return values;
}

/** Returns a function from the bytes of a block's row, which it may change, to its samples. */
function rowReaderOf(
  { bits, type, image, numbers }: TiffImage,
  compression: number,
  stride: number,
  count: number,
): (row: Uint8Array) => SampleArray {
  const predictor = [LZW, DEFLATE, OLD_DEFLATE, ZSTD].includes(compression) ? numbers("Predictor")[0] : 1;
  const half = type === "float32" && bits === 16;
  if (!half && bits !== 8 * sizeOf(type)) return (row) => unpackBits(row, bits, count);
  const stored = half ? "uint16" : type;
  const spare = new Uint8Array(predictor === 3 ? (count * bits) / 8 : 0);
  return (row) => {
    const littleEndian = image.littleEndian || compression === LERC;
    const samples =
      predictor === 3
        ? samplesOf(undoFloatPredictor(row, stride, bits / 8, spare), stored, true)
        : samplesOf(row, stored, littleEndian);
    if (predictor === 2 && bits === 64) {
      const wide = new BigUint64Array(samples.buffer, samples.byteOffset, count);
      for (let i = stride; i < count; i++) wide[i] += wide[i - stride];
    } else if (predictor === 2) {
      accumulate(
        new (bits === 8 ? Uint8Array : bits === 16 ? Uint16Array : Uint32Array)(
          samples.buffer,
          samples.byteOffset,
          count,
        ),
        stride,
      );
    }
    return half ? floatsOfHalves(samples) : samples;
  };
}

type TiffWindow = Omit<GridWindow, "stride">;

export interface BandReader {
  blockColumns: number;
  blockRows: number;
  /** A strip or tile must be decoded whole. */
  packed: boolean;
  /** Each of `bands`, from 0, in an array of its own. The window starts on a block's first column, and ends on the last or the image's. */
  read<T extends SampleArray>(
    bands: number[],
    allocate: (length: number) => T,
    context: JobContext,
    window: TiffWindow,
  ): Promise<T[]>;
}

/** Checks that the file is whole. */
export async function bandReaderOf(tiff: TiffImage): Promise<BandReader> {
  const { bytes, columns, rows, bits, numbers, image } = tiff;
  const tiled = numbers("TileWidth").length > 0;
  const [width, height] = tiled
    ? [numbers("TileWidth")[0], numbers("TileLength")[0]]
    : [columns, Math.min(rows, numbers("RowsPerStrip")[0] || rows)];
  const [offsets, sizes] = image.isTiled
    ? [numbers("TileOffsets"), numbers("TileByteCounts")]
    : [numbers("StripOffsets"), numbers("StripByteCounts")];
  const stride = image.planarConfiguration === 2 ? 1 : tiff.bands;
  const rowBytes = Math.ceil((width * stride * bits) / 8);
  const across = Math.ceil(columns / width);
  const perPlane = across * Math.ceil(rows / height);
  const blocks = (perPlane * tiff.bands) / stride;
  const whole = (value: number): boolean => Number.isInteger(value) && value >= 0;
  if (
    ![width - 1, height - 1].every(whole) ||
    !(rowBytes * height <= Math.max(2 * MAX_UNPACKED_BYTES, bytes.length)) ||
    offsets.length < blocks ||
    sizes.length < blocks
  ) {
    throw invalidFile(`is damaged: its strips or tiles do not add up to ${columns} × ${rows} samples`);
  }
  const [compression = NONE] = numbers("Compression");
  const rowsIn = (block: number): number => Math.min(height, rows - Math.floor((block % perPlane) / across) * height);
  for (let block = 0; block < blocks; block++) {
    const end = offsets[block] + sizes[block];
    if (!whole(offsets[block]) || !whole(sizes[block]) || end > bytes.length)
      throw cutShort(`its samples run to byte ${end} of ${bytes.length}`);
    if (
      sizes[block] > 0 &&
      sizes[block] * (MAX_RATIOS[compression] ?? Infinity) < (tiled ? height : rowsIn(block)) * rowBytes
    ) {
      throw cutShort("a strip or tile is too small for its samples");
    }
  }

  const decode = await codecOf(tiff, compression);
  const readRow = rowReaderOf(tiff, compression, stride, width * stride);
  // GDAL leaves out the blocks that hold only no-data.
  const sparse = tiff.noDataValue !== undefined && sizes.includes(0);
  const packed = compression !== NONE;

  /** Rows `from` to `to` of a block. */
  async function rowsOf(block: number, from: number, to: number): Promise<Block> {
    if (!packed) return { bytes: bytes.subarray(offsets[block] + from * rowBytes, offsets[block] + to * rowBytes) };
    const { bytes: plain, mask } = await decode(
      bytes.subarray(offsets[block], offsets[block] + sizes[block]),
      height * rowBytes,
    );
    if (plain.length < rowsIn(block) * rowBytes)
      throw invalidFile(`is damaged: strip or tile ${block} holds too few samples`);
    return { bytes: plain.subarray(from * rowBytes), mask };
  }

  async function read<T extends SampleArray>(
    bands: number[],
    allocate: (length: number) => T,
    context: JobContext,
    window: TiffWindow,
  ): Promise<T[]> {
    const missing = bands.find((band) => band >= tiff.bands);
    if (missing !== undefined) throw invalidFile(`has ${tiff.bands} band(s), so there is no band ${missing + 1}`);
    const planes = bands.map(() => allocate(window.columns * window.rows));
    if (sparse) for (const plane of planes) plane.fill(tiff.noDataValue!);
    const layers = new Set(bands.map((band) => Math.floor(band / stride)));
    for (let top = window.row - (window.row % height); top < window.row + window.rows; top += height) {
      const [from, to] = [Math.max(0, window.row - top), Math.min(height, window.row + window.rows - top)];
      for (let left = window.column; left < window.column + window.columns; left += width) {
        const count = Math.min(width, columns - left);
        for (const layer of layers) {
          const block = layer * perPlane + (top / height) * across + left / width;
          if (sizes[block] === 0) continue;
          const wanted = [...bands.keys()].filter((i) => Math.floor(bands[i] / stride) === layer);
          const { bytes: plain, mask } = await rowsOf(block, from, to);
          for (let row = from; row < to; row++) {
            const samples = readRow(plain.subarray((row - from) * rowBytes, (row - from + 1) * rowBytes));
            const at = (top + row - window.row) * window.columns + left - window.column;
            for (const i of wanted) {
              copySamples(samples, bands[i] % stride, stride, count, planes[i], at);
              if (mask)
                for (let column = 0; column < count; column++)
                  if (!mask[row * width + column]) planes[i][at + column] = NaN;
            }
          }
        }
        await context.progress((top + from - window.row) / window.rows);
      }
    }
    return planes;
  }
  return { blockColumns: width, blockRows: height, packed, read };
}

/** The whole image. `allocate` is called once the file is known to be whole. */
export async function readBands<T extends SampleArray>(
  tiff: TiffImage,
  bands: number[],
  allocate: (length: number) => T,
  context: JobContext,
): Promise<T[]> {
  return (await bandReaderOf(tiff)).read(bands, allocate, context, {
    column: 0,
    row: 0,
    columns: tiff.columns,
    rows: tiff.rows,
  });
}

/** The mask that GDAL keeps as a further image of the file, in which 0 is no data. Undefined if there is none. */
export async function openMask({ sibling, bytes, columns, rows }: TiffImage): Promise<TiffImage | undefined> {
  for (let index = 1; index < MAX_DIRECTORIES; index++) {
    // As for GDAL, the list of images ends where it cannot be read.
    const image = await sibling?.(index).catch(() => undefined);
    if (!image) break;
    if (image.fileDirectory.getValue("NewSubfileType") !== MASK) continue;
    const mask = tiffImageOf(image, bytes);
    if (mask.columns === columns && mask.rows === rows) return mask;
  }
  return undefined;
}

export async function readMask(tiff: TiffImage, context: JobContext): Promise<Uint8Array | undefined> {
  const mask = await openMask(tiff);
  return (
    mask &&
    (
      await readBands(mask, [0], (length) => new Uint8Array(length), {
        ...context,
        progress: () => context.progress(1),
      })
    )[0]
  );
}
