// Grids of bare samples: RAW, R16 and R32 as terrain tools write them.
import { checkGridSize, MAX_SIDE } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { extensionOf } from "./fileNames.js";
import { cutShort, invalidFile, type ByteSource, type DecodeInput, type LazyInput, type Raster } from "./raster.js";
import type { ReadSettings, SampleType } from "./readFields.js";
import { copySamples, FULL_SCALES, samplesOf, sizeOf } from "./samples.js";

export interface RawLayout {
  columns: number;
  rows: number;
  type: SampleType;
  littleEndian: boolean;
  /** Bytes before the first sample. */
  start?: number;
  /** Bytes from one row to the next. */
  rowBytes?: number;
  /** Samples from one column to the next. */
  stride?: number;
}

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

/** Mean change between neighbours, as a part of the samples' spread. Land is smooth; misread bytes are noise. */
function roughness(bytes: ByteSource, type: SampleType, littleEndian: boolean): number {
  const size = sizeOf(type);
  const count = Math.floor(bytes.length / size);
  let [change, pairs, min, max] = [0, 0, Infinity, -Infinity];
  for (let first = 0; first < count; first += Math.max(256, Math.ceil(count / 61))) {
    const run = samplesOf(bytes.subarray(first * size, (first + 256) * size), type, littleEndian);
    for (let i = 1; i < run.length; i++) {
      if (!(Math.abs(run[i]) < 1e30 && Math.abs(run[i - 1]) < 1e30)) continue;
      change += Math.abs(run[i] - run[i - 1]);
      pairs++;
      min = Math.min(min, run[i]);
      max = Math.max(max, run[i]);
    }
  }
  if (!(max > min)) return 0;
  // Floats in the wrong byte order are absurdly large, or all next to zero.
  const largest = Math.max(max, -min);
  if (type.startsWith("float") && (largest > 1e8 || largest < 1e-10)) return Infinity;
  return change / pairs / (max - min);
}

/** Swapped bytes of small integers are as smooth as the true ones, but 256 times larger, so integers compare by plain change. */
function totalChange(bytes: ByteSource, type: SampleType, littleEndian: boolean): number {
  const size = sizeOf(type);
  let change = 0;
  for (let at = 0; at < bytes.length; at += size * Math.max(256, Math.ceil(bytes.length / size / 61))) {
    const run = samplesOf(bytes.subarray(at, at + 256 * size), type, littleEndian);
    for (let i = 1; i < run.length; i++) change += Math.abs(run[i] - run[i - 1]);
  }
  return change;
}

function looksLittleEndian(bytes: ByteSource, type: SampleType): boolean {
  if (type.startsWith("float"))
    return roughness(bytes, type, true) < Infinity || roughness(bytes, type, false) === Infinity;
  return totalChange(bytes, type, true) <= totalChange(bytes, type, false);
}

function shapeOf(count: number, { columns, rows }: ReadSettings): [number, number] | undefined {
  const width = columns ?? (rows ? count / rows : Math.sqrt(count));
  const height = rows ?? count / width;
  return Number.isInteger(width) && Number.isInteger(height) && width * height === count ? [width, height] : undefined;
}

function candidateTypes({ name, settings }: LazyInput): SampleType[] {
  const byName = { r8: "uint8", r16: "uint16", r32: "float32", f32: "float32" }[extensionOf(name)];
  const known = settings.sampleType ?? (typeof byName === "string" ? (byName as SampleType) : undefined);
  return known ? [known] : ["uint16", "float32", "uint8"];
}

export function rawLayoutOf(input: LazyInput): RawLayout {
  const { bytes, settings } = input;
  const candidates = candidateTypes(input);
  const layouts = candidates.flatMap((type): RawLayout[] => {
    const shape = shapeOf(bytes.length / sizeOf(type), settings);
    if (!shape) return [];
    return [
      {
        columns: shape[0],
        rows: shape[1],
        type,
        littleEndian: settings.byteOrder ? settings.byteOrder === "little" : looksLittleEndian(bytes, type),
      },
    ];
  });
  if (layouts.length === 0) {
    const asked =
      (settings.columns ?? settings.rows) ? `${settings.columns ?? "any"} × ${settings.rows ?? "any"}` : "square";
    const advice = 'It is cut short, or needs the options "columns", "rows" and "sampleType"';
    throw invalidFile(
      `has ${bytes.length} bytes, which is no ${asked} grid of ${candidates.join(" or ")} samples. ${advice}`,
    );
  }
  // A square of floats is also a square of bytes, twice as wide.
  const scores = layouts.map(({ type, littleEndian }) => roughness(bytes, type, littleEndian));
  return layouts[scores.indexOf(Math.min(...scores))];
}

export async function decodeRaw(input: DecodeInput, context: JobContext): Promise<Raster> {
  const { columns, rows } = input.settings;
  if (columns && rows) checkGridSize(columns, rows);
  return { ...(await readGrid(input.bytes, rawLayoutOf(input), context)), unitless: true };
}
