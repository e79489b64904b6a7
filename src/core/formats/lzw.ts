// TIFF's LZW (TIFF 6.0, section 13). Every dictionary entry already stands in the output, so the table holds only where.
import { invalidFile } from "./raster.js";

const CLEAR = 256;
const STOP = 257;
const starts = new Int32Array(4097);
const lengths = new Int32Array(4097);

/** Stops at `limit` bytes. */
export function decodeLzw(packed: Uint8Array, limit: number): Uint8Array {
  const out = new Uint8Array(limit);
  let written = 0;
  let next = STOP + 1;
  let width = 9;
  let bits = 0;
  let held = 0;
  for (let at = 0; written < limit;) {
    while (held < width && at < packed.length) {
      bits = (bits << 8) | packed[at++];
      held += 8;
    }
    if (held < width) break;
    held -= width;
    const code = (bits >>> held) & ((1 << width) - 1);
    if (code === STOP) break;
    if (code === CLEAR) {
      next = STOP + 1;
      width = 9;
      continue;
    }
    if (code >= next) throw invalidFile("has damaged compressed data (an LZW code is out of range)");
    const start = written;
    if (code < CLEAR) out[written++] = code;
    else
      for (let from = starts[code], end = Math.min(limit, written + lengths[code]); written < end;)
        out[written++] = out[from++];
    if (next === 4096) continue;
    // The new entry is this string and the byte that will follow it.
    starts[next] = start;
    lengths[next++] = written - start + 1;
    if (next === 1 << width && width < 12) width++;
  }
  return out.subarray(0, written);
}
