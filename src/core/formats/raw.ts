// Grids of bare samples: RAW, R16 and R32 as terrain tools write them.
import { checkGridSize, MAX_SIDE } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { cutShort, type ByteSource, type DecodeInput, type Raster } from "./raster.js";
import { rawLayoutOf, type RawLayout } from "./rawLayout.js";
import { copySamples, FULL_SCALES, samplesOf, sizeOf } from "./samples.js";

/** Throws unless the file holds all the samples. Returns the bytes from a row's first sample to the end of its last. */
export function checkLayout(
  bytes: ByteSource,
  { columns, rows, type, start = 0, stride = 1, rowBytes = columns * sizeOf(type) }: RawLayout,
): number {
  checkGridSize(Math.min(columns, MAX_SIDE), Math.min(rows, MAX_SIDE));
  const span = ((columns - 1) * stride + 1) * sizeOf(type);
  const needed = start + (rows - 1) * rowBytes + span;
  if (needed > bytes.length)
    throw cutShort(`${columns} × ${rows} samples of ${type} need ${needed} bytes, and it has ${bytes.length}`);
  return span;
}

export async function readGrid(bytes: Uint8Array, layout: RawLayout, context: JobContext): Promise<Raster> {
  const { columns, rows, type, littleEndian, start = 0, stride = 1, rowBytes = columns * sizeOf(type) } = layout;
  checkGridSize(columns, rows);
  const span = checkLayout(bytes, layout);
  const heights = new Float32Array(columns * rows);
  for (let row = 0, at = start; row < rows; row++, at += rowBytes) {
    copySamples(
      samplesOf(bytes.subarray(at, at + span), type, littleEndian),
      0,
      stride,
      columns,
      heights,
      row * columns,
    );
    if (row % 64 === 0) await context.progress(row / rows);
  }
  return { columns, rows, heights, fullScale: FULL_SCALES[type] };
}

export async function decodeRaw(input: DecodeInput, context: JobContext): Promise<Raster> {
  const { columns, rows } = input.settings;
  if (columns && rows) checkGridSize(columns, rows);
  return { ...(await readGrid(input.bytes, rawLayoutOf(input), context)), unitless: true };
}
