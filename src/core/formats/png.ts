// PNG of every colour type and depth (W3C, Portable Network Graphics Specification), a row at a time.
import { checkGridSize, checkWindowedSize } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { calibrating } from "./calibrate.js";
import { inflatePieces } from "./inflate.js";
import { heightsOfPicture } from "./picture.js";
import {
  cutShort,
  invalidFile,
  lettersAt,
  MAX_DEFLATE_RATIO,
  PNG_KEYWORD,
  viewOf,
  type ByteSource,
  type DecodeInput,
  type Picture,
  type Raster,
} from "./raster.js";

const COLOUR_TYPES: Record<number, { channels: number; depths: number[] } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};

/** First column, first row, column step and row step of each pass. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];
const ONE_PASS = [[0, 0, 1, 1]];

/** A chunk may hold the whole picture, so it is read in pieces. */
const PIECE_BYTES = 1 << 18;

/** `packed` counts the bytes of compressed pixels. */
interface Chunks {
  packed: number;
  palette?: Uint8Array;
  transparency?: Uint8Array;
  note?: Uint8Array;
}

function* chunksOf(bytes: ByteSource): Generator<[type: string, from: number, to: number]> {
  for (let at = 8; at + 8 <= bytes.length;) {
    const head = bytes.subarray(at, at + 8);
    const type = lettersAt(head, 4, 4);
    if (type === "IEND") break;
    const end = at + 8 + viewOf(head).getUint32(0);
    if (end > bytes.length) throw cutShort(`a PNG chunk runs to byte ${end} of ${bytes.length}`);
    yield [type, at + 8, end];
    at = end + 4;
  }
}

function readChunks(bytes: ByteSource): Chunks {
  const chunks: Chunks = { packed: 0 };
  for (const [type, from, to] of chunksOf(bytes)) {
    const body = (): Uint8Array => bytes.subarray(from, Math.min(to, from + PIECE_BYTES));
    if (type === "IDAT") chunks.packed += to - from;
    else if (type === "PLTE") chunks.palette = body();
    else if (type === "tRNS") chunks.transparency = body();
    else if (type === "tEXt" && lettersAt(body(), 0, PNG_KEYWORD.length + 1) === `${PNG_KEYWORD}\0`)
      chunks.note = body().subarray(PNG_KEYWORD.length + 1);
  }
  return chunks;
}

function* packedPixelsOf(bytes: ByteSource): Generator<Uint8Array> {
  for (const [type, from, to] of chunksOf(bytes)) {
    if (type === "IDAT")
      for (let at = from; at < to; at += PIECE_BYTES) yield bytes.subarray(at, Math.min(to, at + PIECE_BYTES));
  }
}

/** A picture without its samples. */
export type PictureForm = Omit<Picture, "samples">;

/** Where decoded rows go. An interlaced file comes back to a row several times, each time for other pixels of it. */
export interface RowStore {
  open(row: number): Picture["samples"];
  close?(row: number): void;
}

export interface PngFile {
  form: PictureForm;
  interlaced: boolean;
  note?: Uint8Array;
  readAsync(store: RowStore, context: JobContext): Promise<void>;
}

/** Both rows start with `stride` zeros, which stand for the pixel left of the first. */
function unfilter(filter: number, row: Uint8Array, above: Uint8Array, stride: number): void {
  const end = row.length;
  if (filter === 1) for (let i = stride; i < end; i++) row[i] += row[i - stride];
  else if (filter === 2) for (let i = stride; i < end; i++) row[i] += above[i];
  else if (filter === 3) for (let i = stride; i < end; i++) row[i] += (row[i - stride] + above[i]) >> 1;
  else if (filter === 4) unfilterPaeth(row, above, stride);
  else if (filter !== 0) throw invalidFile(`is damaged: ${filter} is no PNG row filter`);
}

/** Without branches, as the low bytes of heights are noise that no processor predicts. */
function unfilterPaeth(row: Uint8Array, above: Uint8Array, stride: number): void {
  for (let lane = stride; lane < 2 * stride; lane++) {
    for (let i = lane, left = 0, corner = 0; i < row.length; i += stride) {
      const up = above[i];
      const toLeft = magnitude(up - corner);
      const toUp = magnitude(left - corner);
      const toCorner = magnitude(left + up - 2 * corner);
      const cornerBeatsUp = (toCorner - toUp) >> 31;
      const leftLoses = ((toUp - toLeft) | (toCorner - toLeft)) >> 31;
      const other = up ^ ((up ^ corner) & cornerBeatsUp);
      row[i] = left = (row[i] + (left ^ ((left ^ other) & leftLoses))) & 255;
      corner = up;
    }
  }
}

function magnitude(value: number): number {
  return (value ^ (value >> 31)) - (value >> 31);
}

function storeRow(
  row: Uint8Array,
  from: number,
  depth: number,
  count: number,
  samples: Picture["samples"],
  channels: number,
  first: number,
  step: number,
): void {
  if (step === 1 && depth === 8) return samples.set(row.subarray(from), first);
  if (step === 1 && depth === 16) {
    for (let i = from, to = first; i < row.length; i += 2) samples[to++] = (row[i] << 8) | row[i + 1];
    return;
  }
  for (let pixel = 0, bit = 0; pixel < count; pixel++) {
    for (let channel = 0; channel < channels; channel++, bit += depth) {
      const at = from + Math.floor(bit / 8);
      const value =
        depth === 16 ? (row[at] << 8) | row[at + 1] : (row[at] >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
      samples[first + pixel * step * channels + channel] = value;
    }
  }
}

/** Yields each buffer that is to be filled next from the inflated stream, and decodes it when resumed. */
function* rowsOf(
  { columns, rows, channels }: PictureForm,
  depth: number,
  interlaced: boolean,
  store: RowStore,
): Generator<Uint8Array> {
  const stride = Math.ceil((channels * depth) / 8);
  for (const [left, top, stepX, stepY] of interlaced ? ADAM7 : ONE_PASS) {
    const count = Math.ceil((columns - left) / stepX);
    if (count <= 0) continue;
    let row = new Uint8Array(stride + Math.ceil((count * channels * depth) / 8));
    let above = new Uint8Array(row.length);
    for (let y = top; y < rows; y += stepY) {
      yield row.subarray(stride - 1);
      const filter = row[stride - 1];
      row[stride - 1] = 0;
      unfilter(filter, row, above, stride);
      storeRow(row, stride, depth, count, store.open(y), channels, left * channels, stepX);
      store.close?.(y);
      [row, above] = [above, row];
    }
  }
}

function paletteOf({ palette, transparency }: Chunks): Uint8Array {
  if (!palette) throw invalidFile("is a paletted PNG without a palette");
  return Uint8Array.from({ length: 1024 }, (_, i) =>
    i % 4 === 3 ? (transparency?.[i >> 2] ?? 255) : (palette[3 * (i >> 2) + (i % 4)] ?? 0),
  );
}

/** `anySize` is for a caller that never holds the whole. */
export function openPng(bytes: ByteSource, anySize = false): PngFile {
  const head = bytes.subarray(0, 33);
  if (head.length < 33) throw cutShort("it ends inside the PNG header");
  if (lettersAt(head, 12, 4) !== "IHDR") throw invalidFile("has no PNG header");
  const [columns, rows] = [16, 20].map((at) => viewOf(head).getUint32(at));
  (anySize ? checkWindowedSize : checkGridSize)(columns, rows);
  const chunks = readChunks(bytes);
  const [depth, colourType, , , interlace] = head.subarray(24);
  const kind = COLOUR_TYPES[colourType];
  if (!kind?.depths.includes(depth))
    throw invalidFile(`is damaged: PNG has no colour type ${colourType} with ${depth} bits`);
  const { channels } = kind;
  const expected = (columns * rows * channels * depth) / 8;
  const { packed, transparency, note } = chunks;
  if (packed * MAX_DEFLATE_RATIO < expected) throw cutShort(`${packed} bytes cannot hold ${columns} × ${rows} pixels`);

  const form: PictureForm = { columns, rows, channels, fullScale: 2 ** depth - 1 };
  if (colourType === 3) form.palette = paletteOf(chunks);
  else if (transparency?.length === 2 * channels)
    form.transparent = Array.from({ length: channels }, (_, i) => viewOf(transparency).getUint16(2 * i));
  const interlaced = interlace === 1;
  return {
    form,
    interlaced,
    note,
    readAsync: (store, context) => fillAsync(bytes, rowsOf(form, depth, interlaced, store), expected, context),
  };
}

async function fillAsync(
  bytes: ByteSource,
  wanted: Generator<Uint8Array>,
  expected: number,
  context: JobContext,
): Promise<void> {
  let row = wanted.next();
  let filled = 0;
  let seen = 0;
  for await (const piece of inflatePieces(packedPixelsOf(bytes), "deflate")) {
    if (row.done) break;
    for (let at = 0; at < piece.length && !row.done;) {
      const length = Math.min(piece.length - at, row.value.length - filled);
      row.value.set(piece.subarray(at, (at += length)), filled);
      filled = (filled + length) % row.value.length;
      if (filled === 0) row = wanted.next();
    }
    await context.progress(Math.min(1, (seen += piece.length) / expected));
  }
  if (!row.done) throw cutShort("its pixels end before the last row");
}

async function readWholeAsync({ form, readAsync }: PngFile, context: JobContext): Promise<Picture> {
  const length = form.columns * form.channels;
  const samples = new (form.fullScale > 255 ? Uint16Array : Uint8Array)(form.rows * length);
  await readAsync({ open: (row) => samples.subarray(row * length, (row + 1) * length) }, context);
  return { ...form, samples };
}

export async function decodePngPicture({ bytes }: { bytes: Uint8Array }, context: JobContext): Promise<Picture> {
  return readWholeAsync(openPng(bytes), context);
}

export function readNote(note: Uint8Array): Partial<Raster> {
  try {
    const { scale, offset, cellSizeX, cellSizeZ, georeference } = JSON.parse(new TextDecoder().decode(note));
    const numbers = [
      scale,
      offset,
      cellSizeX,
      cellSizeZ,
      ...(georeference ? ["west", "north", "stepX", "stepY"].map((key) => georeference[key]) : []),
    ];
    const sound =
      numbers.every(Number.isFinite) && cellSizeX > 0 && cellSizeZ > 0 && typeof (georeference?.crs ?? "") === "string";
    if (sound) return { scale, offset, cellSizeX, cellSizeZ, georeference: georeference || undefined, unitless: false };
  } catch {
    // Reported below.
  }
  throw invalidFile("has a damaged note of its height range");
}

async function decodePng(input: DecodeInput, context: JobContext): Promise<Raster> {
  const file = openPng(input.bytes);
  return {
    ...(await heightsOfPicture(await readWholeAsync(file, context), input, context)),
    ...(file.note && readNote(file.note)),
  };
}

export const jobs = { decode: calibrating(decodePng), picture: decodePngPicture };
