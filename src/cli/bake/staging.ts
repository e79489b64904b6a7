// Inputs that cannot be read a window at a time are copied once, unpacked, into the work folder.
import type { AscFile } from "../../core/formats/asc.js";
import type { PngFile } from "../../core/formats/png.js";
import { lettersAt, viewOf, type ByteSource } from "../../core/formats/raster.js";
import type { SampleType } from "../../core/formats/readFields.js";
import { formatBySignature } from "../../core/formats/recognise.js";
import { SAMPLE_ARRAYS, sizeOf } from "../../core/formats/samples.js";
import { readSides, type Sides } from "../../core/formats/sideFiles.js";
import { bandReaderOf, openMask, type TiffImage } from "../../core/formats/tiffImage.js";
import { TerrainError } from "../../core/terrainError.js";
import { readBytes, sideFilesOf } from "../files.js";
import { bytesOf, fs, path, readInto, writeAt, writeAtomicAsync } from "./disk.js";
import type { Source, Storage } from "./plan.js";
import { QUIET } from "./sourceReader.js";

/** The work folder, and the name in it that one input's copies start with. */
export interface StagingPlace {
  folder: string;
  stem: string;
}

/** What may be decoded in one piece, for the process to stay under 1 GB. */
export const MAX_WHOLE_SIDE = 8193;
const MAX_WHOLE_BYTES = 300e6;
/** Every worker holds a few tiles of a TIFF. Larger ones are decoded once, by one thread. */
const MAX_BLOCK_SAMPLES = 1024 * 1024;
const BAND_SAMPLES = 1 << 21;
/** A few rows of a PNG are held at a time. */
const MAX_ROW_SAMPLES = 1 << 24;

export function sidesOf(file: string): Sides {
  return readSides(
    file,
    sideFilesOf(file).map((name) => ({ name, bytes: readBytes(name) })),
    true,
  );
}

/** A message for `naming` to complete. */
function tooLarge(what: string): TerrainError {
  const command = "gdal_translate -co TILED=YES -co COMPRESS=DEFLATE -co BIGTIFF=YES IN OUT.tif";
  return new TerrainError("too-large", `${what}, too much to decode in one piece. Convert it first: ${command}`);
}

function webpPixelsOf(head: Uint8Array): number {
  const [kind, view] = [lettersAt(head, 12, 4), viewOf(head)];
  if (kind === "VP8X") return ((view.getUint32(23, true) >>> 8) + 1) * ((view.getUint32(26, true) >>> 8) + 1);
  if (kind === "VP8L")
    return ((view.getUint32(21, true) & 0x3fff) + 1) * (((view.getUint32(21, true) >>> 14) & 0x3fff) + 1);
  return (view.getUint16(26, true) & 0x3fff) * (view.getUint16(28, true) & 0x3fff);
}

function exrPixelsOf(head: Uint8Array): number {
  const attribute = "dataWindow\0box2i\0";
  const found = Buffer.from(head).indexOf(attribute);
  const at = found + attribute.length + 4;
  if (found < 0 || at + 16 > head.length) return 0;
  const [left, top, right, bottom] = [0, 4, 8, 12].map((offset) => viewOf(head).getInt32(at + offset, true));
  return (right - left + 1) * (bottom - top + 1);
}

/** By the file's header; 0 where it has none that says. */
function pixelsOf(head: Uint8Array): number {
  const [format, view] = [formatBySignature(head), viewOf(head)];
  if (format === "webp" && head.length >= 30) return webpPixelsOf(head);
  if (format === "exr") return exrPixelsOf(head);
  for (let at = 2; format === "jpg" && at + 9 <= head.length; at += 2 + view.getUint16(at + 2)) {
    if (head[at + 1] >= 0xc0 && head[at + 1] <= 0xc2) return view.getUint16(at + 5) * view.getUint16(at + 7);
  }
  return 0;
}

export function checkFitsMemory(bytes: ByteSource): void {
  const head = bytes.subarray(0, 1 << 20);
  const size = `has ${Math.round(bytes.length / 1e6)} MB`;
  if (bytes.length > MAX_WHOLE_BYTES)
    throw isPacked(head)
      ? new TerrainError("too-large", `${size}, too much to unpack in memory. Unpack it first`)
      : tooLarge(size);
  if (pixelsOf(head) > MAX_WHOLE_SIDE ** 2)
    throw tooLarge(`has more than ${MAX_WHOLE_SIDE} × ${MAX_WHOLE_SIDE} pixels`);
}

export const isPacked = (head: Uint8Array): boolean => ["zip", "gz"].includes(formatBySignature(head) ?? "");

interface Interleaved {
  columns: number;
  rows: number;
  type: SampleType;
  stride: number;
}

/** A file of `stride` interleaved bands, which `write` fills. */
async function stageAsync(
  { folder, stem }: StagingPlace,
  form: Interleaved,
  write: (handle: number) => unknown,
): Promise<Storage> {
  const { columns, type, stride } = form;
  const file = `${stem}.samples`;
  await writeAtomicAsync(path.join(folder, file), write);
  const layout = { ...form, littleEndian: true, rowBytes: columns * stride * sizeOf(type) };
  return {
    kind: "flat",
    file,
    bands: Array.from({ length: stride }, (_, band) => ({ ...layout, start: band * sizeOf(type) })),
  };
}

export function stageSamplesAsync(
  stage: StagingPlace,
  samples: ArrayBufferView,
  type: SampleType,
  columns: number,
  stride = 1,
): Promise<Storage> {
  const rows = samples.byteLength / (columns * stride * sizeOf(type));
  return stageAsync(stage, { columns, rows, type, stride }, (handle) => writeAt(handle, bytesOf(samples), 0));
}

export function stageAscAsync(stage: StagingPlace, { form: { columns, rows }, readAsync }: AscFile): Promise<Storage> {
  const write = (handle: number): Promise<void> =>
    readAsync((batch, first) => writeAt(handle, bytesOf(batch), 4 * first), QUIET);
  return stageAsync(stage, { columns, rows, type: "float32", stride: 1 }, write);
}

export function stagePngAsync(
  stage: StagingPlace,
  { form: { columns, rows, channels, fullScale }, interlaced, readAsync }: PngFile,
): Promise<Storage> {
  if (columns * channels > MAX_ROW_SAMPLES) throw tooLarge(`has rows of ${columns} pixels`);
  const samples = new (fullScale > 255 ? Uint16Array : Uint8Array)(columns * channels);
  const line = bytesOf(samples);
  return stageAsync(
    stage,
    { columns, rows, type: fullScale > 255 ? "uint16" : "uint8", stride: channels },
    (handle) => {
      if (interlaced) fs.ftruncateSync(handle, rows * line.length);
      return readAsync(
        {
          open(row) {
            if (interlaced) readInto(handle, line, row * line.length);
            return samples;
          },
          close: (row) => writeAt(handle, line, row * line.length),
        },
        QUIET,
      );
    },
  );
}

/** A tiled TIFF is read where it lies. One in strips is unpacked, or each window would decode the whole width. */
export async function tiffStorageAsync(
  { folder, stem }: StagingPlace,
  original: string,
  tiff: TiffImage,
  bands: number[],
): Promise<Storage> {
  const { columns, rows } = tiff;
  const { read, blockColumns, blockRows, packed } = await bandReaderOf(tiff);
  // An empty window checks the band numbers.
  await read(bands, (length) => new Uint8Array(length), QUIET, { column: 0, row: 0, columns: 0, rows: 0 });
  if (tiff.image.isTiled && blockColumns * blockRows <= MAX_BLOCK_SAMPLES)
    return { kind: "tiff", file: path.resolve(original), bands };
  const unit = packed ? blockRows : 1;
  if (unit * columns * tiff.bands * sizeOf(tiff.type) > MAX_WHOLE_BYTES)
    throw tooLarge(`has strips of ${columns} × ${unit} samples`);
  // LERC marks no data by a mask, which only floats can pass on.
  const type = tiff.type === "float64" || tiff.numbers("LercParameters").length > 0 ? "float32" : tiff.type;
  const layouts = bands.map((_, band) => ({
    columns,
    rows,
    type,
    littleEndian: true,
    start: band * rows * columns * sizeOf(type),
  }));
  const file = `${stem}.samples`;
  await writeAtomicAsync(path.join(folder, file), async (handle) => {
    const step = unit * Math.ceil(BAND_SAMPLES / columns / unit);
    for (let row = 0; row < rows; row += step) {
      const planes = await read(bands, (length) => new SAMPLE_ARRAYS[type](length), QUIET, {
        column: 0,
        row,
        columns,
        rows: Math.min(step, rows - row),
      });
      planes.forEach((plane, band) =>
        writeAt(handle, bytesOf(plane), layouts[band].start + row * columns * sizeOf(type)),
      );
    }
  });
  return { kind: "flat", file, bands: layouts };
}

/** Undefined for a file without a mask. */
export async function maskStorageAsync(
  stage: StagingPlace,
  original: string,
  tiff: TiffImage,
): Promise<Storage | undefined> {
  const mask = await openMask(tiff);
  const storage = mask && (await tiffStorageAsync({ ...stage, stem: `${stage.stem}-mask` }, original, mask, [0]));
  return storage?.kind === "tiff" ? { ...storage, ofMask: true } : storage;
}

type Upright = Pick<Source, "georeference" | "flipX" | "flipY">;

/** Makes the steps of a georeference positive, and notes which way the samples run. */
export function upright({
  columns,
  rows,
  georeference: given,
}: Pick<Source, "columns" | "rows" | "georeference">): Upright {
  if (!given) return {};
  const { west, north, stepX, stepY } = given;
  const corner = {
    west: Math.min(west, west + (columns - 1) * stepX),
    north: Math.max(north, north - (rows - 1) * stepY),
  };
  return {
    georeference: { ...given, ...corner, stepX: Math.abs(stepX), stepY: Math.abs(stepY) },
    flipX: stepX < 0,
    flipY: stepY < 0,
  };
}

/** The values that are numbers, as JSON holds no others. Infinite and NaN samples are no data anyway. */
export function markersOf(...values: (number | undefined)[]): number[] {
  return values.filter((value): value is number => Number.isFinite(value));
}
