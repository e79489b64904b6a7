// The brushes that look at the ground around each sample.
import { erodeByDroplets } from "../generate/erosion/droplet.js";
import { erodeThermally } from "../generate/erosion/thermal.js";
import { deriveSeed } from "../generate/noise/hash.js";
import { finish } from "../generate/work.js";
import type { Rect } from "../lod/levels.js";
import type { StrokeCanvas } from "./canvas.js";
import { eachInDab, rectOfDab, type Dab } from "./dab.js";
import { areaOf, clipTo, widen } from "./rects.js";
import type { StrokeOf } from "./strokeFields.js";

/** The ground under a dab and `rim` samples around it. */
function readAround(canvas: StrokeCanvas, dab: Dab, rim: number) {
  const under = rectOfDab(canvas, dab);
  if (areaOf(under) === 0) return undefined;
  const rect = clipTo(canvas.land.grid, widen(under, rim));
  const indexOf = (column: number, row: number): number => (row - rect.row) * rect.columns + column - rect.column;
  return { rect, heights: canvas.read(rect), indexOf };
}

/** A running mean along one line. The window narrows toward the ends and beside missing samples, so that it stays centred and a slope stays a slope. */
export function blurLine(
  values: Float32Array | Float64Array,
  start: number,
  step: number,
  count: number,
  reach: number,
  sums: Float64Array,
): void {
  for (let first = 0, end: number; first < count; first = end + 1) {
    for (end = first; end < count && !Number.isNaN(values[start + end * step]); end++)
      sums[end - first + 1] = sums[end - first] + values[start + end * step];
    for (let at = 0, length = end - first; at < length; at++) {
      const half = Math.min(reach, at, length - 1 - at);
      values[start + (first + at) * step] = (sums[at + half + 1] - sums[at - half]) / (2 * half + 1);
    }
  }
}

export function smooth(canvas: StrokeCanvas, stroke: StrokeOf<"smooth">): void {
  const { cellSizeX, cellSizeZ } = canvas.lattice;
  const [across, down] = [cellSizeX, cellSizeZ].map((cellSize) =>
    Math.max(1, Math.round(stroke.radius / 8 / cellSize)),
  );
  const ground = readAround(canvas, stroke, 2 * Math.max(across, down));
  if (!ground) return;
  const { rect, heights, indexOf } = ground;
  const { columns, rows } = rect;
  const blurred = heights.slice();
  const sums = new Float64Array(Math.max(columns, rows) + 1);
  // Twice, as a single box leaves square ripples.
  for (let pass = 0; pass < 2; pass++) {
    for (let row = 0; row < rows; row++) blurLine(blurred, row * columns, 1, columns, across, sums);
    for (let column = 0; column < columns; column++) blurLine(blurred, column, columns, rows, down, sums);
  }
  eachInDab(canvas, stroke, (column, row, weight) => {
    const at = indexOf(column, row);
    canvas.lift(column, row, (blurred[at] - heights[at]) * weight * stroke.strength);
  });
}

/** Gives each missing sample the mean of the nearest ground in the four directions, the nearer the weightier. */
function bridge(heights: Float32Array, { columns, rows }: Rect): Float32Array {
  if (!heights.includes(NaN)) return heights.slice();
  const sums = new Float64Array(heights.length);
  const weights = new Float64Array(heights.length);
  const walk = (start: number, step: number, count: number): void => {
    for (let k = 0, at = start, last = NaN, distance = 0; k < count; k++, at += step) {
      if (!Number.isNaN(heights[at])) [last, distance] = [heights[at], 0];
      else if (!Number.isNaN(last)) {
        sums[at] += last / ++distance;
        weights[at] += 1 / distance;
      }
    }
  };
  for (let row = 0; row < rows; row++)
    for (const back of [0, 1]) walk(row * columns + back * (columns - 1), back ? -1 : 1, columns);
  for (let column = 0; column < columns; column++)
    for (const back of [0, 1]) walk(column + back * (rows - 1) * columns, back ? -columns : columns, rows);
  return heights.map((height, at) => (Number.isNaN(height) ? sums[at] / weights[at] : height));
}

export function fill(canvas: StrokeCanvas, stroke: StrokeOf<"fill">): void {
  const ground = readAround(canvas, stroke, 2);
  if (!ground) return;
  const bridged = bridge(ground.heights, ground.rect);
  eachInDab(canvas, stroke, (column, row) => {
    const at = ground.indexOf(column, row);
    canvas.cut(column, row, false);
    if (Number.isNaN(ground.heights[at])) canvas.pull(column, row, bridged[at], 1);
  });
}

/** The generator's own erosion, on a cutting of the land. */
export function erode(canvas: StrokeCanvas, stroke: StrokeOf<"erode">): void {
  const { cellSizeX, cellSizeZ } = canvas.lattice;
  const ground = readAround(canvas, stroke, 4);
  if (!ground) return;
  const { rect, heights, indexOf } = ground;
  // The second pass reaches voids that have no ground in line with them.
  const worn = bridge(bridge(heights, rect), rect);
  const raster = { heights: worn, columns: rect.columns, rows: rect.rows, cellSizeX, cellSizeZ };
  // Dabs along a drag must not all drop their rain on the same spots.
  const seed = deriveSeed(deriveSeed(stroke.seed, rect.column), rect.row) >>> 0;
  const { strength, slope } = stroke;
  finish(erodeByDroplets(raster, { type: "droplet", density: 1.5 * strength, lifetime: 40, strength: 0.6, seed }));
  finish(erodeThermally(raster, { type: "thermal", slope, iterations: Math.ceil(6 * strength) }));
  eachInDab(canvas, stroke, (column, row, weight) => {
    const at = indexOf(column, row);
    canvas.lift(column, row, (worn[at] - heights[at]) * weight);
  });
}
