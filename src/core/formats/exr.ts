// One channel of an OpenEXR picture ("OpenEXR File Layout"): scan lines or tiles, with any of the lossless compressions.
import { checkGridSize } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { calibrating } from "./calibrate.js";
import { CODECS, type Codec } from "./exrCodecs.js";
import {
  cutShort,
  invalidFile,
  lettersAt,
  MAX_UNPACKED_BYTES,
  viewOf,
  type DecodeInput,
  type Raster,
} from "./raster.js";
import { floatsOfHalves, samplesOf } from "./samples.js";

const PIXEL_TYPES = ["uint32", "uint16", "float32"] as const;
const [TILED, DEEP, MULTIPART] = [2, 8, 16];
const PREFERRED_CHANNELS = [/^Y$/i, /^R$/i, /(^|\.)(Y|R|Z|V|height)$/i, /^(?!A$)/];

interface Channel {
  name: string;
  type: (typeof PIXEL_TYPES)[number];
  size: number;
}

function readName(bytes: Uint8Array, at: number): string {
  const length = bytes.subarray(at, at + 256).indexOf(0);
  if (length < 0) throw cutShort("its OpenEXR header has no end");
  return lettersAt(bytes, at, length);
}

function readAttributes(bytes: Uint8Array): { attributes: Map<string, Uint8Array>; end: number } {
  const attributes = new Map<string, Uint8Array>();
  let at = 8;
  for (let name = readName(bytes, at); name; name = readName(bytes, at)) {
    at += name.length + 1;
    at += readName(bytes, at).length + 5;
    if (at > bytes.length) throw cutShort("its OpenEXR header has no end");
    attributes.set(name, bytes.subarray(at, (at += viewOf(bytes).getUint32(at - 4, true))));
  }
  return { attributes, end: at + 1 };
}

function readChannels(list: Uint8Array): Channel[] {
  const channels: Channel[] = [];
  for (let at = 0, name = readName(list, 0); name; name = readName(list, (at += 16))) {
    at += name.length + 1;
    const type = PIXEL_TYPES[list[at]];
    if (!type || list[at + 8] !== 1 || list[at + 12] !== 1)
      throw invalidFile("has an OpenEXR channel that is subsampled or of an unknown type");
    channels.push({ name, type, size: type === "uint16" ? 2 : 4 });
  }
  if (channels.length === 0) throw invalidFile("has no OpenEXR channel");
  return channels;
}

/** `width` and `height` are a block's, and `table` is where the blocks' offsets start. */
interface ExrLayout {
  channels: Channel[];
  codec: Codec;
  columns: number;
  rows: number;
  width: number;
  height: number;
  firstRow: number;
  table: number;
}

function readLayout(bytes: Uint8Array): ExrLayout {
  const { attributes, end } = readAttributes(bytes);
  if (bytes[5] & (DEEP | MULTIPART)) throw invalidFile("is a deep or multi-part OpenEXR file, which is not supported");
  const attribute = (name: string, size: number): Uint8Array => {
    const value = attributes.get(name);
    if (!value || value.length < size) throw invalidFile(`is damaged: its OpenEXR header has no ${name}`);
    return value;
  };
  const [left, top, right, bottom] = samplesOf(attribute("dataWindow", 16), "int32", true);
  const [columns, rows] = [right - left + 1, bottom - top + 1];
  checkGridSize(columns, rows);
  const codec = CODECS[attribute("compression", 1)[0]];
  if (!codec)
    throw invalidFile("uses a lossy OpenEXR compression (B44 or DWA), which is not supported. Save it with ZIP or PIZ");
  const [width, height] = bytes[5] & TILED ? samplesOf(attribute("tiles", 9), "uint32", true) : [columns, codec.rows];
  if (!(width > 0 && height > 0)) throw invalidFile("is damaged: its OpenEXR tiles have no size");
  return {
    channels: readChannels(attribute("channels", 1)),
    codec,
    columns,
    rows,
    width,
    height,
    firstRow: top,
    table: end,
  };
}

async function decodeExr({ bytes }: DecodeInput, context: JobContext): Promise<Raster> {
  const { channels, codec, columns, rows, width, height, firstRow, table } = readLayout(bytes);
  const view = viewOf(bytes);
  const sizes = channels.map(({ size }) => size);
  const chosen =
    PREFERRED_CHANNELS.map((pattern) => channels.findIndex(({ name }) => pattern.test(name))).find(
      (index) => index >= 0,
    ) ?? 0;
  const [before, pixelBytes] = [sizes.slice(0, chosen), sizes].map((some) => some.reduce((sum, size) => sum + size, 0));
  const across = Math.ceil(columns / width);
  const count = across * Math.ceil(rows / height);
  if (table + 8 * count > bytes.length) throw cutShort("it ends inside its OpenEXR table of blocks");
  if (Math.min(width, columns) * Math.min(height, rows) * pixelBytes > MAX_UNPACKED_BYTES)
    throw invalidFile("is damaged: its OpenEXR blocks are absurdly large");

  const tiled = bytes[5] & TILED;
  const blocks = Array.from({ length: count }, (_, index) => {
    const at = Number(view.getBigUint64(table + 8 * index, true));
    const start = at + (tiled ? 20 : 8);
    const end = start <= bytes.length ? start + view.getUint32(start - 4, true) : start;
    if (end > bytes.length) throw cutShort(`its samples run to byte ${end} of ${bytes.length}`);
    const [left, top] = tiled
      ? [view.getInt32(at, true) * width, view.getInt32(at + 4, true) * height]
      : [0, view.getInt32(at, true) - firstRow];
    if (left !== (index % across) * width || top !== Math.floor(index / across) * height)
      throw invalidFile(`is damaged: OpenEXR block ${index} is out of place`);
    return { left, top, packed: bytes.subarray(start, end) };
  });

  const heights = new Float32Array(columns * rows);
  const { type, size } = channels[chosen];
  for (const [index, { left, top, packed }] of blocks.entries()) {
    const shape = {
      columns: Math.min(width, columns - left),
      rows: Math.min(height, rows - top),
      sizes,
      floats: channels.map((channel) => channel.type === "float32"),
    };
    const length = shape.columns * shape.rows * pixelBytes;
    // A block that would not shrink is stored as it is.
    const plain = packed.length >= length ? packed : codec.decode(packed, length, shape);
    if (plain.length < length) throw invalidFile(`is damaged: OpenEXR block ${index} holds too few samples`);
    for (let row = 0; row < shape.rows; row++) {
      const at = shape.columns * (row * pixelBytes + before);
      const samples = samplesOf(plain.subarray(at, at + shape.columns * size), type, true);
      heights.set(type === "uint16" ? floatsOfHalves(samples) : samples, (top + row) * columns + left);
    }
    await context.progress(index / count);
  }
  return { columns, rows, heights, unitless: true };
}

export const jobs = { decode: calibrating(decodeExr) };
