import { createPacer } from "../workers/pacer.js";
import { crc32 } from "./crc32.js";
import { deflateAsync } from "./deflate.js";
import { concat } from "./inflate.js";
import type { Picture } from "./raster.js";

export const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const FILTER_UP = 2;
const COLOUR_TYPES = { 1: 0, 3: 2 };

type PngPicture = Pick<Picture, "columns" | "rows" | "samples" | "transparent">;

function bigEndian(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

export function pngChunk(type: string, body: Uint8Array = new Uint8Array()): Uint8Array[] {
  const name = new TextEncoder().encode(type);
  return [bigEndian(body.length), name, body, bigEndian(body.length > 0 ? crc32(body, crc32(name)) : crc32(name))];
}

/** A grey picture of 8 or 16 bits. `text` is a keyword and its ASCII text. */
export const encodeGreyPng = (picture: PngPicture, text?: [string, string]): Promise<Uint8Array> =>
  encodePng(picture, 1, text);

/** Red, green and blue for each pixel. */
export const encodeColourPng = (picture: PngPicture): Promise<Uint8Array> => encodePng(picture, 3);

async function encodePng(picture: PngPicture, channels: 1 | 3, text?: [string, string]): Promise<Uint8Array> {
  const { columns, rows, samples, transparent } = picture;
  const width = columns * channels;
  const size = samples.BYTES_PER_ELEMENT;
  const filtered = new Uint8Array(rows * (1 + width * size));
  const pace = createPacer();
  for (let row = 0, to = 0; row < rows; row++) {
    filtered[to++] = FILTER_UP;
    for (let i = row * width; i < (row + 1) * width; i++) {
      const above = row > 0 ? samples[i - width] : 0;
      if (size === 2) filtered[to++] = (samples[i] >> 8) - (above >> 8);
      filtered[to++] = samples[i] - above;
    }
    await pace();
  }
  return concat([
    PNG_SIGNATURE,
    ...pngChunk(
      "IHDR",
      concat([bigEndian(columns), bigEndian(rows), Uint8Array.of(8 * size, COLOUR_TYPES[channels], 0, 0, 0)]),
    ),
    ...(transparent ? pngChunk("tRNS", bigEndian(transparent[0]).subarray(2)) : []),
    ...(text ? pngChunk("tEXt", new TextEncoder().encode(text.join("\0"))) : []),
    ...pngChunk("IDAT", await deflateAsync(filtered)),
    ...pngChunk("IEND"),
  ]);
}
