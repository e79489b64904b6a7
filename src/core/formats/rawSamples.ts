// What bare samples show of their own type and byte order. Land is smooth; misread bytes are not.
import { USUAL_MARKERS } from "./calibrate.js";
import type { ByteSource } from "./raster.js";
import type { SampleType } from "./readFields.js";
import { samplesOf, sizeOf, type SampleArray } from "./samples.js";

const strideOf = (count: number, length: number, most: number): number => Math.max(length, Math.ceil(count / most));

/** Runs of samples from all over the file. */
function* runsOf(
  bytes: ByteSource,
  type: SampleType,
  littleEndian: boolean,
  length = 256,
  most = 61,
): Generator<SampleArray> {
  const size = sizeOf(type);
  const count = Math.floor(bytes.length / size);
  for (let first = 0; first < count; first += strideOf(count, length, most))
    yield samplesOf(bytes.subarray(first * size, (first + length) * size), type, littleEndian);
}

const isHeight = (sample: number): boolean => Math.abs(sample) < 1e30;

/** Mean change between neighbours, as a part of the samples' spread. */
export function roughness(bytes: ByteSource, type: SampleType, littleEndian: boolean): number {
  let [change, pairs, min, max] = [0, 0, Infinity, -Infinity];
  for (const run of runsOf(bytes, type, littleEndian)) {
    for (let i = 1; i < run.length; i++) {
      if (!isHeight(run[i]) || !isHeight(run[i - 1])) continue;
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

/** Summed over samples `lag` apart. Integers of several bytes count the short way round, so that their sign does not matter. */
function totalChange(bytes: ByteSource, type: SampleType, littleEndian: boolean, lag = 1, wraps = true): number {
  const turn = wraps && !type.startsWith("float") && sizeOf(type) > 1 ? 256 ** sizeOf(type) : Infinity;
  let change = 0;
  for (const run of runsOf(bytes, type, littleEndian)) {
    for (let i = lag; i < run.length; i++) {
      const step = Math.abs(run[i] - run[i - lag]);
      if (isHeight(step)) change += Math.min(step, turn - step);
    }
  }
  return change;
}

/** Swapped bytes of small integers are as smooth as the true ones, but 256 times larger, so integers compare by plain change. */
export function looksLittleEndian(bytes: ByteSource, type: SampleType, wraps = false): boolean {
  if (type.startsWith("float"))
    return roughness(bytes, type, true) < Infinity || roughness(bytes, type, false) === Infinity;
  return totalChange(bytes, type, true, 1, wraps) <= totalChange(bytes, type, false, 1, wraps);
}

/**
 * How much neighbours differ, against samples two, four or eight apart. That is below 1 for land, near 1 for noise, and well
 * above 1 where what is read as a sample is only a piece of one.
 */
function zigzag(bytes: ByteSource, type: SampleType): number {
  const littleEndian = looksLittleEndian(bytes, type, true);
  const [one, ...wider] = [1, 2, 4, 8].map((lag) => totalChange(bytes, type, littleEndian, lag, false));
  return one === 0 ? 1 : one / Math.min(...wider);
}

const [SMOOTH, IN_PIECES] = [0.9, 1.2];

/** Eight bits that were widened to sixteen have each byte twice. */
function bytesComeInPairs(bytes: ByteSource): boolean {
  for (const run of runsOf(bytes, "uint16", true))
    if (run.some((sample) => sample >> 8 !== (sample & 255))) return false;
  return true;
}

/** 32-bit metres have an upper half of all zeros or all ones, which near the shore looks as smooth as the lower. */
function hasEmptyHalves(bytes: ByteSource): boolean {
  const isEmpty = (littleEndian: boolean): boolean => {
    const runs = [...runsOf(bytes, "int32", littleEndian)];
    // A spike on level ground is no evidence.
    const hasLand = runs.some((run) => new Set(run).size > 8);
    return hasLand && runs.every((run) => run.every((sample) => Math.abs(sample) < 65536));
  };
  // Round floats have an empty half too.
  return [true, false].some(isEmpty) && roughness(bytes, "float32", looksLittleEndian(bytes, "float32")) === Infinity;
}

const LONGEST_PERIOD = 32;

/** Whether the rows of a square, of samples of `size` bytes, repeat exactly, as in a test pattern. Level rows alone do not count. */
export function rowsRepeat(bytes: ByteSource, size: number, side: number): boolean {
  const rows: Uint8Array[] = [];
  for (let row = 0; row < side; row += 1 + 2 * Math.floor(side / 64))
    rows.push(bytes.subarray(row * side * size, (row + 1) * side * size));
  for (let period = 1; period <= Math.min(LONGEST_PERIOD, side / 2); period++) {
    const lag = period * size;
    if (rows.every((row) => row.every((byte, i) => i < lag || byte === row[i - lag]))) return period > 1;
  }
  return false;
}

/** The narrowest of `types` that reads as land. `usual` is what the file's size suggests, which stands where the samples do not gainsay it. */
export function typeOfSamples(
  bytes: ByteSource,
  types: SampleType[],
  usual: SampleType | undefined,
): SampleType | undefined {
  const ofBytes = zigzag(bytes, "uint8");
  if (ofBytes < SMOOTH && types.includes("uint8") && !bytesComeInPairs(bytes)) return "uint8";
  if (ofBytes >= IN_PIECES && types.includes("uint32") && hasEmptyHalves(bytes)) return "uint32";
  if (ofBytes < IN_PIECES) return usual ?? types[0];
  const roughnessOf = (type: SampleType): number => roughness(bytes, type, looksLittleEndian(bytes, type));
  const whole = types.find(
    (type) => type !== "uint8" && zigzag(bytes, type) < IN_PIECES && roughnessOf(type) < Infinity,
  );
  if (!whole || !usual || roughnessOf(usual) === Infinity) return whole ?? usual;
  if (sizeOf(whole) <= sizeOf(usual))
    return sizeOf(whole) < sizeOf(usual) && zigzag(bytes, whole) < SMOOTH ? whole : usual;
  // A pattern that repeats every few samples zigzags too, but is level, or little smoother, in larger pieces.
  const gain = roughnessOf(whole) / roughnessOf(usual);
  return gain < 0.7 && (gain > 0 || usual === "uint8") ? whole : usual;
}

/** Whether neighbours in a square of unsigned 16-bit samples leap most of the range, as they do where signed land crosses zero. */
export function hasWalls(bytes: ByteSource, littleEndian: boolean, side: number): boolean {
  const isWall = (from: number, to: number): boolean => Math.abs(to - from) > 0.75 * 65536;
  for (let row = 0; row < side; row++) {
    const rows = samplesOf(bytes.subarray(2 * side * row, 2 * side * (row + 2)), "uint16", littleEndian);
    for (let i = 0; i < side; i++)
      if ((i > 0 && isWall(rows[i - 1], rows[i])) || isWall(rows[i], rows[i + side])) return true;
  }
  return false;
}

/** Read as signed 16 bits, no land lies below this. */
const DEEPEST = -11_000;

/**
 * Whether integers are signed. Signed land crosses zero in small steps, and unsigned land the middle of its range.
 * "likely" is for land that leaps across zero, or stays within one byte of it.
 * "either" is for land that would lie wholly on the floor of the sea, or else wholly at the top of the range.
 */
export function signOfSamples(
  bytes: ByteSource,
  type: "int16" | "int32",
  littleEndian: boolean,
): "signed" | "unsigned" | "likely" | "either" {
  const turn = 256 ** sizeOf(type);
  const crossings: number[] = [];
  let [middles, steps, change, lowest, highest, highestNegative] = [0, 0, 0, Infinity, -Infinity, -Infinity];
  const count = Math.floor(bytes.length / sizeOf(type));
  const [side, stride] = [Math.sqrt(count), strideOf(count, 1 << 16, 1 << 10)];
  let [first, middlesBetweenRows, crossesInRow] = [0, 0, false];
  // One sample below zero would be a spike, so nearly every file is read whole.
  for (const run of runsOf(bytes, type, littleEndian, 1 << 16, 1 << 10)) {
    for (let i = 0, last = run[0]; i < run.length; last = run[i++]) {
      const sample = run[i];
      if (sample < lowest) lowest = sample;
      if (sample > highest) highest = sample;
      if (sample < 0 && sample > highestNegative) highestNegative = sample;
      const step = Math.abs(sample - last);
      if ((sample ^ last) >= 0) {
        if (step > 0) steps++;
        change += step;
        continue;
      }
      const inRow = (first + i) % side !== 0;
      crossesInRow ||= inRow;
      if (step <= 0.75 * turn) {
        if (crossings.length < 1 << 16) crossings.push(step);
      } else if (inRow) middles++;
      else middlesBetweenRows++;
    }
    first += stride;
    if (middles > 1 << 14) return "unsigned";
  }
  // A row's end is no neighbour of the next row's start, so it counts only where nothing else does.
  if (!crossesInRow) middles = middlesBetweenRows;
  if (lowest >= 0) return "unsigned";
  if (highest < 0) return type === "int32" ? "signed" : lowest >= DEEPEST && lowest < highest ? "either" : "unsigned";
  const gentle = crossings.filter((step) => step <= Math.min(turn / 4, (4 * change) / steps)).length;
  const mostlyGentle = gentle > crossings.length / 2;
  // Zero may be the void around high land, or the shore of a sea floor.
  if (highest === 0 && type === "int16")
    return mostlyGentle && middles === 0 && lowest >= DEEPEST ? "either" : "unsigned";
  const marksVoids = lowest === highestNegative && USUAL_MARKERS.includes(lowest) && steps > 0 && highest < turn / 4;
  // Unsigned land would not leave out the middle of its range, unless the top marks its voids.
  const hasSeaFloor = lowest >= DEEPEST && lowest < -2 && highest > 0 && highest < -DEEPEST && steps > 0;
  // White around a land is not a shore at −1, though the land may touch black here and there.
  if (lowest === -1 && !mostlyGentle) return "unsigned";
  if (gentle > 8 * middles) return Math.max(highest, -lowest) > 256 ? "signed" : "likely";
  // A cliff from near black to near white is no coast.
  const hasCoast = crossings.some((step) => step < turn / 32);
  return marksVoids || (hasSeaFloor && hasCoast) ? "likely" : "unsigned";
}
