// Operations on a whole grid of values.
import type { ErosionMaps } from "../field/heightField.js";
import type { GridWindow } from "../field/pagedGrid.js";
import { sampleCell } from "../field/resample.js";
import { clamp } from "../clamp.js";
import { eachRow, eachRun, inRuns, part, type Work } from "./work.js";

export interface RasterSize {
  columns: number;
  rows: number;
}

export interface HeightRaster extends RasterSize {
  heights: Float32Array;
}

/** A finite land as the filters work on it: plain data that they change in place. */
export interface FilterRaster extends HeightRaster {
  cellSizeX: number;
  cellSizeZ: number;
  maps?: ErosionMaps;
}

/** The lowest and the highest of some values. */
export type Span = [low: number, high: number];

/** A whole grid, with its middle at the origin. */
export function centredWindow({ columns, rows }: RasterSize): GridWindow {
  return { column: (1 - columns) / 2, row: (1 - rows) / 2, columns, rows, stride: 1 };
}

/** Rows `start` to `end` of a window. */
export function rowsOf(window: GridWindow, start: number, end: number): GridWindow {
  return {
    column: window.column,
    row: window.row + start * window.stride,
    columns: window.columns,
    rows: end - start,
    stride: window.stride,
  };
}

/** Calls `body` on bands of whole rows that hold about `samples` each. */
export function eachBand(
  heights: Float32Array,
  window: GridWindow,
  samples: number,
  body: (band: Float32Array, window: GridWindow) => void,
): Work {
  const { columns, rows } = window;
  return inRuns(rows, Math.ceil(samples / columns), (start, end) =>
    body(heights.subarray(start * columns, end * columns), rowsOf(window, start, end)),
  );
}

export function* copyOf(values: Float32Array): Work<Float32Array> {
  const copy = new Float32Array(values.length);
  yield* eachRun(values.length, (start, end) => copy.set(values.subarray(start, end), start));
  return copy;
}

/** Skips NaN. */
export function* spanOf(values: Float32Array): Work<Span> {
  const span: Span = [Infinity, -Infinity];
  yield* eachRun(values.length, (start, end) => {
    let [low, high] = span;
    for (let index = start; index < end; index++) {
      if (values[index] < low) low = values[index];
      if (values[index] > high) high = values[index];
    }
    span[0] = low;
    span[1] = high;
  });
  return span;
}

export function scaleBetween(from: Span, to: Span): number {
  return from[1] > from[0] ? (to[1] - to[0]) / (from[1] - from[0]) : 0;
}

export function rescaleRun(values: Float32Array, start: number, end: number, from: Span, to: Span): void {
  const [low, high] = to;
  const origin = from[0];
  const scale = scaleBetween(from, to);
  for (let index = start; index < end; index++) {
    const value = low + (values[index] - origin) * scale;
    values[index] = value > high ? high : value;
  }
}

/** Maps `from`, which holds all the values, to `to`, in place. */
export function rescale(values: Float32Array, from: Span, to: Span): Work {
  return inRuns(values.length, 65536, (start, end) => rescaleRun(values, start, end, from, to));
}

/** The span to squeeze heights into when filters have pushed them past their limits; undefined when they fit. */
export function spanWithin(
  [low, high]: Span,
  { minHeight, maxHeight }: { minHeight: number; maxHeight: number },
): Span | undefined {
  if (low >= Math.fround(minHeight) && high <= Math.fround(maxHeight)) return undefined;
  const to: Span = [clamp(low, minHeight, maxHeight), clamp(high, minHeight, maxHeight)];
  return to[0] < to[1] ? to : [minHeight, maxHeight];
}

/** Positions outside the grid take the nearest edge. */
export function bilinear({ heights, columns, rows }: HeightRaster, column: number, row: number): number {
  const x = clamp(column, 0, columns - 1);
  const y = clamp(row, 0, rows - 1);
  const west = Math.min(x | 0, columns - 2);
  const north = Math.min(y | 0, rows - 2);
  return sampleCell(heights, north * columns + west, 1, columns, x - west, y - north);
}

/** How far each sample of a window is pushed, east and south. */
export type Pushes = [(window: GridWindow) => Float32Array, (window: GridWindow) => Float32Array];

/** `source` at another size, each sample read `reachX` and `reachZ` samples times its pushes away. */
export function* displace(
  source: HeightRaster,
  size: RasterSize,
  [pushX, pushZ]: Pushes,
  reachX: number,
  reachZ: number,
): Work<Float32Array> {
  const { columns, rows } = size;
  const heights = new Float32Array(columns * rows);
  const whole = centredWindow(size);
  const scaleX = (source.columns - 1) / (columns - 1);
  const scaleZ = (source.rows - 1) / (rows - 1);
  yield* eachBand(heights, whole, 4096, (band, window) => {
    const x = pushX(window);
    const z = pushZ(window);
    for (let row = window.row - whole.row, index = 0; index < band.length; row++) {
      for (let column = 0; column < columns; column++, index++) {
        band[index] = bilinear(source, (column + reachX * x[index]) * scaleX, (row + reachZ * z[index]) * scaleZ);
      }
    }
  });
  return heights;
}

/** Catmull-Rom, along a line of `count` values that lie `pitch` apart. The ends go on straight. */
function cubic(values: Float32Array, first: number, pitch: number, count: number, position: number): number {
  const cell = Math.min(position | 0, count - 2);
  const t = position - cell;
  const at = first + cell * pitch;
  const b = values[at];
  const c = values[at + pitch];
  const a = cell > 0 ? values[at - pitch] : 2 * b - c;
  const d = cell < count - 2 ? values[at + 2 * pitch] : 2 * c - b;
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** The same extent at another size, as a new array. Samples that both grids share keep their values. */
export function* resample(source: HeightRaster, { columns, rows }: RasterSize): Work<Float32Array> {
  const wide = new Float32Array(columns * source.rows);
  const result = new Float32Array(columns * rows);
  const across = (row: number): void => {
    for (let column = 0; column < columns; column++) {
      const position = (column * (source.columns - 1)) / (columns - 1);
      wide[row * columns + column] = cubic(source.heights, row * source.columns, 1, source.columns, position);
    }
  };
  const down = (row: number): void => {
    const position = (row * (source.rows - 1)) / (rows - 1);
    for (let column = 0; column < columns; column++)
      result[row * columns + column] = cubic(wide, column, columns, source.rows, position);
  };
  yield* part(eachRow(source.rows, across), 0, 0.5);
  yield* part(eachRow(rows, down), 0.5, 1);
  return result;
}

/** Replaces NaN, in place, with a smooth continuation of the values around it. Some value must be a number. */
export function* fillHoles({ heights, columns, rows }: HeightRaster): Work {
  const coarse = { columns: Math.max(2, Math.ceil(columns / 2)), rows: Math.max(2, Math.ceil(rows / 2)) };
  const means = new Float32Array(coarse.columns * coarse.rows);
  const counts = new Uint8Array(means.length);
  const filled = { ...coarse, heights: means };
  yield* eachRow(rows, (row) => {
    for (let column = 0; column < columns; column++) {
      const height = heights[row * columns + column];
      const at = (row >> 1) * coarse.columns + (column >> 1);
      if (height === height) means[at] += (height - means[at]) / ++counts[at];
    }
  });
  if (columns <= 2 && rows <= 2) {
    means.fill(means[0]);
  } else if (counts.includes(0)) {
    yield* eachRun(means.length, (start, end) => {
      for (let at = start; at < end; at++) if (counts[at] === 0) means[at] = NaN;
    });
    yield* fillHoles(filled);
  }
  yield* eachRow(rows, (row) => {
    for (let column = 0; column < columns; column++) {
      if (Number.isNaN(heights[row * columns + column]))
        heights[row * columns + column] = bilinear(filled, column / 2 - 0.25, row / 2 - 0.25);
    }
  });
}

/** A moving mean over `reach` samples each way, which may be fractional. The ends repeat. */
function boxBlur(line: Float64Array, sums: Float64Array, reach: number): void {
  const last = line.length - 1;
  for (let index = 0; index <= last; index++) sums[index + 1] = sums[index] + line[index];
  const sumUpTo = (position: number): number => {
    const index = clamp(Math.floor(position), 0, last);
    return sums[index] + (position - index) * (sums[index + 1] - sums[index]);
  };
  for (let index = 0; index <= last; index++)
    line[index] = (sumUpTo(index + 1 + reach) - sumUpTo(index - reach)) / (2 * reach + 1);
}

/** The reach at which three moving means have this standard deviation (Gwosdek et al. 2011). */
function reachFor(deviation: number): number {
  const variance = (deviation * deviation) / 3;
  const whole = Math.floor(Math.sqrt(3 * variance + 0.25) - 0.5);
  return (
    whole + ((2 * whole + 1) * (variance - (whole * (whole + 1)) / 3)) / (2 * ((whole + 1) * (whole + 1) - variance))
  );
}

function blurLines(
  values: Float32Array,
  lines: number,
  linePitch: number,
  length: number,
  pitch: number,
  deviation: number,
): Work {
  const line = new Float64Array(length);
  const sums = new Float64Array(length + 1);
  const reach = reachFor(Math.min(deviation, 4 * length));
  return eachRow(lines, (which) => {
    for (let index = 0; index < length; index++) line[index] = values[which * linePitch + index * pitch];
    for (let pass = 0; pass < 3; pass++) boxBlur(line, sums, reach);
    for (let index = 0; index < length; index++) values[which * linePitch + index * pitch] = line[index];
  });
}

/** A near-Gaussian blur in place, at a cost that does not depend on its width. Deviations are in samples. */
export function* blur({ heights, columns, rows }: HeightRaster, deviationX: number, deviationZ: number): Work {
  yield* part(blurLines(heights, rows, columns, columns, 1, deviationX), 0, 0.5);
  yield* part(blurLines(heights, columns, 1, rows, columns, deviationZ), 0.5, 1);
}
