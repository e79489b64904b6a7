// The layout of a RAW, R16 or R32 file, which has no header: from the options, the file's size and the samples.
import { extensionOf } from "./fileNames.js";
import { invalidFile, type ByteSource, type LazyInput } from "./raster.js";
import { hasWalls, looksLittleEndian, roughness, rowsRepeat, signOfSamples, typeOfSamples } from "./rawSamples.js";
import type { ReadSettings, SampleType } from "./readFields.js";
import { samplesOf, sizeOf } from "./samples.js";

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

type Samples = Pick<RawLayout, "type" | "littleEndian">;

const USUAL_TYPES: SampleType[] = ["uint16", "float32", "uint8"];
const ALL_TYPES: SampleType[] = [...USUAL_TYPES, "uint32", "float64"];
const TYPES_BY_NAME = new Map<string, SampleType>([
  ["r8", "uint8"],
  ["r16", "uint16"],
  ["r32", "float32"],
  ["f32", "float32"],
]);
/** Fewer bytes than this show too little to go by. */
const ENOUGH_BYTES = 256;
const MAX_ASPECT = 16;

/** As the options say, or else of a square. */
function statedWidth(count: number, { columns, rows }: ReadSettings): number | undefined {
  const width = columns ?? (rows ? count / rows : Math.sqrt(count));
  const height = rows ?? count / width;
  return Number.isInteger(width) && Number.isInteger(height) && width * height === count ? width : undefined;
}

const isShaped = ({ columns, rows }: ReadSettings): boolean => (columns ?? rows) !== undefined;

const isPowerOfTwo = (side: number): boolean => Number.isInteger(Math.log2(side));

/** The side of a square of 2ⁿ or 2ⁿ + 1 samples, which is what terrain tools write. Such a size is evidence of its own. */
function usualSide(count: number): number | undefined {
  const side = Math.sqrt(count);
  return isPowerOfTwo(side) || isPowerOfTwo(side - 1) ? side : undefined;
}

/** Nothing else has the size of a square of 2ⁿ + 1, other than by chance. A pattern that repeats would fit many layouts. */
function isSurelySquare(bytes: ByteSource, type: SampleType): boolean {
  const side = usualSide(bytes.length / sizeOf(type));
  return side !== undefined && (side % 2 === 1 || rowsRepeat(bytes, sizeOf(type), side));
}

function isLittleEndian({ bytes, settings }: LazyInput, type: SampleType, wraps = false): boolean {
  return settings.byteOrder ? settings.byteOrder === "little" : looksLittleEndian(bytes, type, wraps);
}

function guessType(input: LazyInput): SampleType | undefined {
  const { bytes, settings } = input;
  const fits = (type: SampleType): boolean => !!statedWidth(bytes.length / sizeOf(type), settings);
  // A square of floats is also a square of bytes, twice as wide.
  const fitting = USUAL_TYPES.filter(fits);
  const scores = fitting.map((type) => roughness(bytes, type, isLittleEndian(input, type)));
  const usual = fitting[scores.indexOf(Math.min(...scores))];
  if (bytes.length < ENOUGH_BYTES) return usual;
  const possible = ALL_TYPES.filter(isShaped(settings) ? fits : (type) => bytes.length % sizeOf(type) === 0);
  const settled = usual && !isShaped(settings) && isSurelySquare(bytes, usual);
  return typeOfSamples(bytes, settled ? possible.filter((type) => sizeOf(type) === sizeOf(usual)) : possible, usual);
}

function withSign(input: LazyInput, type: SampleType): Samples {
  const { name, bytes, settings, isTile } = input;
  const asItIs = { type, littleEndian: isLittleEndian(input, type) };
  const { sampleType, noDataValue = 0, minHeight, maxHeight } = settings;
  if (sampleType || (type !== "uint16" && type !== "uint32") || noDataValue >= 256 ** sizeOf(type) / 2) return asItIs;
  const signed = {
    type: type === "uint16" ? "int16" : "int32",
    littleEndian: isLittleEndian(input, type, true),
  } as const;
  const sign = signOfSamples(bytes, signed.type, signed.littleEndian);
  const side = usualSide(bytes.length / sizeOf(type));
  if (side && type === "uint16" && sign !== "unsigned") {
    // Voids leap only half of the range, so they make no walls.
    const mayBeVoids = sign === "likely" && signed.littleEndian === asItIs.littleEndian;
    if (rowsRepeat(bytes, 2, side) || !(mayBeVoids || hasWalls(bytes, asItIs.littleEndian, side))) return asItIs;
  }
  // A summit's tile lies at the top of the range, and R16 and the heights of black and white speak of unsigned samples.
  if (sign === "either" && !isTile && extensionOf(name) !== "r16" && (minHeight ?? maxHeight) === undefined) {
    throw invalidFile(
      'has samples that all lie below zero if they are signed, and near 65535 if not. Set the option "sampleType" to int16 or uint16',
    );
  }
  // A steep ramp looks like that in the wrong byte order.
  return sign === "signed" || (sign === "likely" && (signed.littleEndian || !asItIs.littleEndian)) ? signed : asItIs;
}

/** The mean difference between samples `lag` apart, in runs of `length` that start at `starts`. */
function changeAt(
  bytes: ByteSource,
  { type, littleEndian }: Samples,
  starts: number[],
  length: number,
  lag: number,
): number {
  const size = sizeOf(type);
  const read = (at: number) => samplesOf(bytes.subarray(at * size, (at + length) * size), type, littleEndian);
  let [change, pairs] = [0, 0];
  for (const start of starts) {
    const [here, there] = [read(start), read(start + lag)];
    for (let i = 0; i < there.length; i++) {
      const step = Math.abs(there[i] - here[i]);
      if (step < 1e30) [change, pairs] = [change + step, pairs + 1];
    }
  }
  return change / pairs || 0;
}

const spread = (count: number, most: number): number[] =>
  Array.from({ length: Math.min(count, most) }, (_, i) => Math.floor((i * count) / Math.min(count, most)));

/** The width at which each row is most like the next. A square stays one unless another width is clearly better. */
function likeliestWidth(bytes: ByteSource, samples: Samples, square: number | undefined): number | undefined {
  const count = bytes.length / sizeOf(samples.type);
  if (isSurelySquare(bytes, samples.type)) return square;
  const widest = Math.min(count / 4, Math.floor(Math.sqrt(count * MAX_ASPECT)));
  const widths: number[] = [];
  for (let width = Math.max(4, Math.ceil(Math.sqrt(count / MAX_ASPECT))); width <= widest; width++)
    if (count % width === 0) widths.push(width);
  const starts = spread(Math.floor((count - widest) / 64), 127).map((run) => 64 * run);
  const changeOf = (lag: number): number => changeAt(bytes, samples, starts, 64, lag);
  // Land that only slopes north to south is as smooth at any narrower width, but has no break where such rows would end.
  const breakAt = (width: number, except: number): number => {
    const ends = spread(Math.floor(count / width) - 1, 255).map((row) => (row + 1) * width - 1);
    const others = ends.filter((end) => (end + 1) % except !== 0);
    return changeAt(bytes, samples, others, 1, 1);
  };
  // Ridges from east to west fit wider rows too, but break in the middle of those.
  const rivalsSquare = (width: number, side: number): boolean =>
    width < side
      ? breakAt(width, side) > 3 * Math.max(changeOf(1), changeOf(width))
      : breakAt(side, width) <= 0.5 * breakAt(width, Infinity) || breakAt(side, width) <= 8 * changeOf(1);
  const [best, next] = widths
    .filter((width) => !square || rivalsSquare(width, square))
    .map((width) => ({ width, change: changeOf(width) }))
    .sort((a, b) => a.change - b.change);
  if (square)
    return best &&
      best.change > 0 &&
      best.change < 0.7 * changeOf(square) &&
      (best.width < square || changeOf(square) > 2 * changeOf(1))
      ? best.width
      : square;
  // The rows of a file that is cut short fit no width that divides it.
  const fits = best && best.change <= Math.min(changeOf(best.width - 3), changeOf(best.width + 3));
  return fits && best.change < 0.9 * (next?.change ?? Infinity) ? best.width : undefined;
}

/** Twice as long as wide, in samples or in cells. */
function isTwoToOne(columns: number, rows: number): boolean {
  return [0, 1].includes(2 * Math.min(columns, rows) - Math.max(columns, rows));
}

export function rawLayoutOf(input: LazyInput): RawLayout {
  const { name, bytes, settings } = input;
  const known = settings.sampleType ?? TYPES_BY_NAME.get(extensionOf(name));
  const type = known ?? guessType(input);
  let hint = "";
  if (type && bytes.length % sizeOf(type) === 0) {
    const count = bytes.length / sizeOf(type);
    const stated = statedWidth(count, settings);
    const samples = withSign(input, type);
    const columns = isShaped(settings) || bytes.length < ENOUGH_BYTES ? stated : likeliestWidth(bytes, samples, stated);
    if (columns && (columns === stated || isTwoToOne(columns, count / columns)))
      return { columns, rows: count / columns, ...samples };
    if (columns) hint = `. It looks like ${columns} × ${count / columns} samples of ${samples.type}`;
  }
  const asked = isShaped(settings) ? `${settings.columns ?? "any"} × ${settings.rows ?? "any"}` : "square or 2:1";
  const advice = 'It is cut short, or needs the options "columns", "rows" and "sampleType"';
  throw invalidFile(
    `has ${bytes.length} bytes, which make no ${asked} land of ${known ?? USUAL_TYPES.join(" or ")} samples. ${advice}${hint}`,
  );
}
