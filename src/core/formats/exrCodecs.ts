// OpenEXR's compressions. Each gives a block's rows in turn, and in each row one channel after another.
import { decodePiz, type BlockShape } from "./exrPiz.js";
import { inflateBlock } from "./inflateBlock.js";

export interface Codec {
  /** Scan lines in a block. */
  rows: number;
  decode(packed: Uint8Array, length: number, shape: BlockShape): Uint8Array;
}

/** RLE and ZIP pack differences between bytes, the even bytes before the odd ones. */
function reassemble(differences: Uint8Array): Uint8Array {
  const out = new Uint8Array(differences.length);
  const half = (out.length + 1) >> 1;
  for (let i = 0, byte = 128; i < out.length; i++)
    out[i < half ? 2 * i : 2 * (i - half) + 1] = byte = (byte + differences[i] - 128) & 255;
  return out;
}

function decodeRuns(packed: Uint8Array, length: number): Uint8Array {
  const out = new Uint8Array(length);
  let written = 0;
  for (let at = 0; at < packed.length && written < length;) {
    const code = packed[at++];
    const count = Math.min(length - written, code > 127 ? 256 - code : code + 1);
    if (code > 127) out.set(packed.subarray(at, (at += count)), written);
    else out.fill(packed[at++], written, written + count);
    written += count;
  }
  return reassemble(out.subarray(0, written));
}

/** Differences between samples, in planes of bytes. Floats have lost their lowest byte. */
function decodePxr24(packed: Uint8Array, length: number, { columns, rows, sizes, floats }: BlockShape): Uint8Array {
  const planes = inflateBlock(packed, length);
  const out = new Uint8Array(length);
  let [from, to] = [0, 0];
  for (let row = 0; row < rows; row++) {
    for (const [channel, size] of sizes.entries()) {
      const kept = floats[channel] ? 3 : size;
      for (let column = 0, value = 0; column < columns; column++) {
        for (let plane = 0; plane < kept; plane++)
          value = (value + (planes[from + plane * columns + column] << (8 * (size - 1 - plane)))) | 0;
        for (let byte = 0; byte < size; byte++) out[to++] = value >> (8 * byte);
      }
      from += kept * columns;
    }
  }
  return from > planes.length ? planes : out;
}

const decodeZip = (packed: Uint8Array, length: number): Uint8Array => reassemble(inflateBlock(packed, length));

/** By their number in the header: none, RLE, ZIPS, ZIP, PIZ, PXR24. */
export const CODECS: (Codec | undefined)[] = [
  { rows: 1, decode: (packed) => packed },
  { rows: 1, decode: decodeRuns },
  { rows: 1, decode: decodeZip },
  { rows: 16, decode: decodeZip },
  { rows: 32, decode: decodePiz },
  { rows: 16, decode: decodePxr24 },
];
