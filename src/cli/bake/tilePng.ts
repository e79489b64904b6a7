import { concat } from "../../core/formats/inflate.js";
import { pngChunk, PNG_SIGNATURE } from "../../core/formats/pngWriter.js";
import { zlib } from "./disk.js";
import { TILE_SIZE } from "./plan.js";

const FILTER_PAETH = 4;
const filtered = new Uint8Array(TILE_SIZE * (1 + 4 * TILE_SIZE));

/** Without branches, as the low bytes of heights are noise that no processor predicts. */
function filterLane(pixels: Uint8Array, from: number, to: number, stride: number): void {
  const above = from < 4 * TILE_SIZE ? 0 : 255;
  const back = above && 4 * TILE_SIZE;
  for (let i = 0, left = 0, corner = 0; i < TILE_SIZE; i++, from += 4, to += stride) {
    const up = pixels[from - back] & above;
    filtered[to] = pixels[from] - paeth(left, up, corner);
    left = pixels[from];
    corner = up;
  }
}

/** Of three neighbours, the one nearest to left + up − corner. It comes to comparing one threshold with the two others. */
function paeth(left: number, up: number, corner: number): number {
  const threshold = 3 * corner - left - up;
  const swap = (up - left) & ((up - left) >> 31);
  const [low, high] = [left + swap, up - swap];
  const near = low ^ ((low ^ corner) & ((threshold - high) >> 31));
  return high ^ ((high ^ near) & ((low - threshold) >> 31));
}

/** `pixels` are RGBA. Alpha is stored only if `channels` is 4. `text` is a keyword and its text. */
export function encodeTilePng(pixels: Uint8Array, channels: 3 | 4, text?: [string, string]): Uint8Array {
  const rowBytes = 1 + channels * TILE_SIZE;
  for (let row = 0; row < TILE_SIZE; row++) {
    filtered[row * rowBytes] = FILTER_PAETH;
    for (let lane = 0; lane < channels; lane++)
      filterLane(pixels, 4 * row * TILE_SIZE + lane, row * rowBytes + 1 + lane, channels);
  }
  const side = [0, 0, TILE_SIZE >> 8, TILE_SIZE & 255];
  return concat([
    PNG_SIGNATURE,
    ...pngChunk("IHDR", Uint8Array.of(...side, ...side, 8, channels === 4 ? 6 : 2, 0, 0, 0)),
    ...(text ? pngChunk("tEXt", new TextEncoder().encode(text.join("\0"))) : []),
    // Filtered land has next to no repeats but runs, so the search for others is wasted.
    ...pngChunk(
      "IDAT",
      zlib.deflateSync(filtered.subarray(0, TILE_SIZE * rowBytes), { strategy: zlib.constants.Z_RLE, memLevel: 9 }),
    ),
    ...pngChunk("IEND"),
  ]);
}
