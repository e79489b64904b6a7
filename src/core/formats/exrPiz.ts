// PIZ: 16-bit words, renumbered to those that occur, under a Haar wavelet and a Huffman code with runs.
import type { TerrainError } from "../terrainError.js";
import { invalidFile, viewOf } from "./raster.js";

/** `sizes` are the channels' bytes a sample. */
export interface BlockShape {
  columns: number;
  rows: number;
  sizes: number[];
  floats: boolean[];
}

const MAX_CODE_LENGTH = 58;
const [SHORT_ZERO_RUN, LONG_ZERO_RUN] = [59, 63];

const damaged = (): TerrainError => invalidFile("has damaged compressed data (a PIZ block does not decode)");

class BitReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  bit(): number {
    if (this.at >= 8 * this.bytes.length) throw damaged();
    return (this.bytes[this.at >> 3] >> (7 - (this.at++ & 7))) & 1;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + this.bit();
    return value;
  }

  skipToByte(): void {
    this.at = (this.at + 7) & ~7;
  }
}

function decodeHuffman(packed: Uint8Array, out: Uint16Array): void {
  if (packed.length < 20) throw damaged();
  const [first, runSymbol] = [0, 4].map((at) => viewOf(packed).getUint32(at, true));
  if (runSymbol > 65536) throw damaged();
  const reader = new BitReader(packed.subarray(20));
  const symbols: number[][] = Array.from({ length: MAX_CODE_LENGTH + 1 }, () => []);
  for (let symbol = first; symbol <= runSymbol;) {
    const length = reader.bits(6);
    if (length === LONG_ZERO_RUN) symbol += reader.bits(8) + 6;
    else if (length >= SHORT_ZERO_RUN) symbol += length - SHORT_ZERO_RUN + 2;
    else symbols[length].push(symbol++);
  }
  reader.skipToByte();
  // The code is canonical, and its longest words are the lowest.
  const lowest = new Float64Array(MAX_CODE_LENGTH + 1);
  for (let length = MAX_CODE_LENGTH - 1; length > 0; length--)
    lowest[length] = Math.floor((lowest[length + 1] + symbols[length + 1].length) / 2);

  for (let written = 0; written < out.length;) {
    let code = reader.bit();
    let length = 1;
    for (; code < lowest[length]; length++) code = 2 * code + reader.bit();
    const symbol = symbols[length][code - lowest[length]];
    if (symbol === undefined) throw damaged();
    if (symbol !== runSymbol) out[written++] = symbol;
    else out.fill(out[written - 1], written, (written += reader.bits(8)));
  }
}

/** Turns the mean at `a` and the difference at `b` back into two words. Words of 14 bits cannot overflow, so they skip the modulo. */
function undoPair(words: Uint16Array, a: number, b: number, narrow: boolean): void {
  if (narrow) {
    const difference = (words[b] << 16) >> 16;
    words[a] += (difference & 1) + (difference >> 1);
    words[b] = words[a] - difference;
  } else {
    const second = words[a] - (words[b] >> 1);
    words[a] = words[b] + second - 0x8000;
    words[b] = second;
  }
}

function undoWavelet(words: Uint16Array, columns: number, rows: number, stride: number, narrow: boolean): void {
  for (let size = 2 ** Math.floor(Math.log2(Math.min(columns, rows))); size >= 2; size /= 2) {
    const half = size / 2;
    const [east, south] = [half * stride, half * stride * columns];
    for (let row = 0; row + half <= rows; row += size) {
      for (let column = 0; column + half <= columns; column += size) {
        const at = (row * columns + column) * stride;
        const [wide, tall] = [column + size <= columns, row + size <= rows];
        if (tall) undoPair(words, at, at + south, narrow);
        if (tall && wide) undoPair(words, at + east, at + east + south, narrow);
        if (wide) undoPair(words, at, at + east, narrow);
        if (tall && wide) undoPair(words, at + south, at + south + east, narrow);
      }
    }
  }
}

export function decodePiz(packed: Uint8Array, length: number, { columns, rows, sizes }: BlockShape): Uint8Array {
  if (packed.length < 8) throw damaged();
  const [firstByte, lastByte] = [0, 2].map((at) => viewOf(packed).getUint16(at, true));
  const bitmap = packed.subarray(4, 4 + Math.max(0, lastByte - firstByte + 1));
  const present = [0];
  for (let bit = 0; bit < 8 * bitmap.length; bit++)
    if (bitmap[bit >> 3] & (1 << (bit & 7)) && firstByte + bit > 0) present.push(8 * firstByte + bit);
  const words = new Uint16Array(length / 2);
  decodeHuffman(packed.subarray(8 + bitmap.length), words);

  const out = new Uint16Array(words.length);
  const rowWords = words.length / rows;
  let before = 0;
  for (const size of sizes) {
    const width = (columns * size) / 2;
    const plane = words.subarray(before * rows, (before + width) * rows);
    for (let part = 0; part < size / 2; part++)
      undoWavelet(plane.subarray(part), columns, rows, size / 2, present.length <= 1 << 14);
    for (let row = 0; row < rows; row++)
      for (let i = 0; i < width; i++) out[row * rowWords + before + i] = present[plane[row * width + i]];
    before += width;
  }
  return new Uint8Array(out.buffer);
}
