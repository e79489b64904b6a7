// Baseline JPEG (ITU-T T.81) with halved chroma and Huffman tables made for each tile.
import { halveGrid } from "../../core/field/resample.js";
import { concat } from "../../core/formats/inflate.js";
import { lumaOf } from "./painter.js";
import { TILE_SIZE, type Planes } from "./plan.js";

/** For each place in the zigzag order, the index in a block. */
const ZIGZAG = Uint8Array.from({ length: 64 }, (_, i) => i).sort((a, b) => {
  const [first, second] = [a, b].map((index) => (index >> 3) + (index & 7));
  return first - second || (first % 2 === 1 ? a - b : b - a);
});

/** Annex K's example tables. */
const LUMA_STEPS = [
  16, 11, 10, 16, 24, 40, 51, 61, 12, 12, 14, 19, 26, 58, 60, 55, 14, 13, 16, 24, 40, 57, 69, 56, 14, 17, 22, 29, 51,
  87, 80, 62, 18, 22, 37, 56, 68, 109, 103, 77, 24, 35, 55, 64, 81, 104, 113, 92, 49, 64, 78, 87, 103, 121, 120, 101,
  72, 92, 95, 98, 112, 100, 103, 99,
];
const CHROMA_CORNER = [
  [17, 18, 24, 47],
  [18, 21, 26, 66],
  [24, 26, 56],
  [47, 66],
];
const CHROMA_STEPS = LUMA_STEPS.map((_, i) => CHROMA_CORNER[i >> 3]?.[i & 7] ?? 99);

const [C1, C2, C3, C4, C5, C6, C7] = [1, 2, 3, 4, 5, 6, 7].map((k) => Math.cos((k * Math.PI) / 16) / 2);
const [END_OF_BLOCK, SIXTEEN_ZEROS] = [0, 0xf0];
const MAX_CODE_LENGTH = 16;

const [half, block] = [new Float32Array(64), new Float32Array(64)];
/** Each entry is a table (2 bits), a symbol (8 bits) and the bits that follow it (16). */
const symbols = new Int32Array(1.5 * TILE_SIZE * TILE_SIZE);
const stream = new Uint8Array(8 * symbols.length);

/** The cosine transform of eight rows, written as columns, so that twice gives the transform of a block. */
function transformRows(from: Float32Array, start: number, pitch: number, to: Float32Array): void {
  for (let row = 0, at = start; row < 8; row++, at += pitch) {
    const s0 = from[at] + from[at + 7],
      s1 = from[at + 1] + from[at + 6],
      s2 = from[at + 2] + from[at + 5],
      s3 = from[at + 3] + from[at + 4];
    const d0 = from[at] - from[at + 7],
      d1 = from[at + 1] - from[at + 6],
      d2 = from[at + 2] - from[at + 5],
      d3 = from[at + 3] - from[at + 4];
    to[row] = C4 * (s0 + s1 + s2 + s3);
    to[row + 8] = C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3;
    to[row + 16] = C2 * (s0 - s3) + C6 * (s1 - s2);
    to[row + 24] = C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3;
    to[row + 32] = C4 * (s0 - s1 - s2 + s3);
    to[row + 40] = C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3;
    to[row + 48] = C6 * (s0 - s3) - C2 * (s1 - s2);
    to[row + 56] = C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3;
  }
}

function symbolOf(table: number, zeros: number, value: number): number {
  const size = 32 - Math.clz32(Math.abs(value));
  return (table << 24) | (zeros << 20) | (size << 16) | ((value < 0 ? value - 1 : value) & ((1 << size) - 1));
}

/** Fills `symbols`, and returns their number. Tables 0 and 1 are for luma's mean and detail, 2 and 3 for chroma's. */
function listSymbols(planes: Planes, steps: Uint8Array[]): number {
  const means = [0, 0, 0];
  let count = 0;
  const add = (channel: number, start: number, pitch: number): void => {
    transformRows(planes[channel], start, pitch, half);
    transformRows(half, 0, 8, block);
    const [table, step] = channel === 0 ? [0, steps[0]] : [2, steps[1]];
    const mean = Math.round(block[0] / step[0]);
    symbols[count++] = symbolOf(table, 0, mean - means[channel]);
    means[channel] = mean;
    let zeros = 0;
    for (let i = 1; i < 64; i++) {
      const value = ((block[ZIGZAG[i]] / step[i] + 4096.5) | 0) - 4096;
      if (value === 0) {
        zeros++;
        continue;
      }
      for (; zeros > 15; zeros -= 16) symbols[count++] = ((table + 1) << 24) | (SIXTEEN_ZEROS << 16);
      symbols[count++] = symbolOf(table + 1, zeros, value);
      zeros = 0;
    }
    if (zeros > 0) symbols[count++] = ((table + 1) << 24) | (END_OF_BLOCK << 16);
  };
  for (let top = 0; top < TILE_SIZE; top += 16) {
    for (let left = 0; left < TILE_SIZE; left += 16) {
      for (let quarter = 0; quarter < 4; quarter++)
        add(0, (top + 8 * (quarter >> 1)) * TILE_SIZE + left + 8 * (quarter & 1), TILE_SIZE);
      for (let channel = 1; channel < 3; channel++) add(channel, (top * TILE_SIZE) / 4 + left / 2, TILE_SIZE / 2);
    }
  }
  return count;
}

/** Huffman's code lengths for weights that fall from first to last. */
function codeLengths(weights: number[]): number[] {
  const lengths = weights.map(() => 0);
  const trees = weights.map((weight, i) => ({ weight, leaves: [i] }));
  while (trees.length > 1) {
    const [a, b] = trees.splice(-2);
    const tree = { weight: a.weight + b.weight, leaves: [...a.leaves, ...b.leaves] };
    for (const leaf of tree.leaves) lengths[leaf]++;
    trees.splice(trees.findLastIndex((other) => other.weight > tree.weight) + 1, 0, tree);
  }
  // Flatter weights give a shallower tree.
  return Math.max(...lengths) > MAX_CODE_LENGTH
    ? codeLengths(weights.map((weight) => Math.ceil(weight / 2)))
    : lengths.sort((a, b) => a - b);
}

/** Returns the table as the file holds it, and writes each symbol's length (8 bits) and code (16) over its count. */
function makeTable(counts: Int32Array): number[] {
  const used = [...counts.keys()].filter((symbol) => counts[symbol] > 0).sort((a, b) => counts[b] - counts[a]);
  // One symbol more takes the code of all ones, which is forbidden.
  const lengths = codeLengths([...used.map((symbol) => counts[symbol]), 0]);
  const perLength = Array<number>(MAX_CODE_LENGTH).fill(0);
  for (let i = 0, code = 0; i < used.length; code = (code + 1) << (lengths[i + 1] - lengths[i]), i++) {
    counts[used[i]] = (lengths[i] << 16) | code;
    perLength[lengths[i] - 1]++;
  }
  return [...perLength, ...used];
}

function writeSymbols(count: number, codes: Int32Array): Uint8Array {
  let [length, held, bits] = [0, 0, 0];
  const put = (value: number, size: number): void => {
    held = (held << size) | value;
    for (bits += size; bits >= 8; bits -= 8) {
      const byte = (held >> (bits - 8)) & 255;
      stream[length++] = byte;
      if (byte === 255) stream[length++] = 0;
    }
  };
  for (let i = 0; i < count; i++) {
    const code = codes[symbols[i] >> 16];
    put(code & 0xffff, code >> 16);
    put(symbols[i] & 0xffff, (symbols[i] >> 16) & 15);
  }
  put(127, 7);
  return stream.subarray(0, length);
}

const segment = (marker: number, body: number[]): Uint8Array =>
  Uint8Array.of(0xff, marker, (body.length + 2) >> 8, body.length + 2, ...body);

/** The planes hold values from 0 to 255. `quality` is libjpeg's scale, from 1 to 100. */
export function encodeTileJpeg([red, green, blue]: Planes, quality: number): Uint8Array {
  const [luma, blueness, redness] = [0, 1, 2].map(() => new Float32Array(red.length));
  for (let i = 0; i < luma.length; i++) {
    const y = lumaOf(red[i], green[i], blue[i]);
    luma[i] = y - 128;
    blueness[i] = (blue[i] - y) / 1.772;
    redness[i] = (red[i] - y) / 1.402;
  }
  const percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
  const steps = [LUMA_STEPS, CHROMA_STEPS].map((table) =>
    ZIGZAG.map((index) => Math.max(1, Math.min(255, Math.round((table[index] * percent) / 100)))),
  );
  const count = listSymbols([luma, halveGrid(blueness, TILE_SIZE), halveGrid(redness, TILE_SIZE)], steps);
  const codes = new Int32Array(4 * 256);
  for (let i = 0; i < count; i++) codes[symbols[i] >> 16]++;
  const tables = [0x00, 0x10, 0x01, 0x11].flatMap((name, table) => [
    name,
    ...makeTable(codes.subarray(256 * table, 256 * (table + 1))),
  ]);
  const side = [TILE_SIZE >> 8, TILE_SIZE & 255];
  return concat([
    Uint8Array.of(0xff, 0xd8),
    segment(0xe0, [...new TextEncoder().encode("JFIF\0"), 1, 1, 0, 0, 1, 0, 1, 0, 0]),
    segment(0xdb, [0, ...steps[0], 1, ...steps[1]]),
    segment(0xc0, [8, ...side, ...side, 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1]),
    segment(0xc4, tables),
    segment(0xda, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
    writeSymbols(count, codes),
    Uint8Array.of(0xff, 0xd9),
  ]);
}
