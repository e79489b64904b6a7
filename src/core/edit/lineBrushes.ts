import { smoothStep, tanDegrees } from "../generate/exactMath.js";
import type { StrokeCanvas } from "./canvas.js";
import { falloff, groundAt } from "./dab.js";
import { fractalOf, octavesFor } from "./noiseBrush.js";
import { eachBeside, pathThrough, type StrokePath } from "./path.js";
import { blurLine } from "./reliefBrushes.js";
import type { StrokeOf } from "./strokeFields.js";

/** A river falls at least this much for each metre. */
const LEAST_FALL = 0.001;

/** Runs straight across stretches of NaN, and level beyond the first and last number. */
function bridgeGaps(values: Float64Array, along: readonly number[]): Float64Array {
  let last = -1;
  values.forEach((value, at) => {
    if (Number.isNaN(value)) return;
    for (let gap = last + 1; gap < at; gap++) {
      values[gap] =
        last < 0
          ? value
          : values[last] + ((value - values[last]) * (along[gap] - along[last])) / (along[at] - along[last]);
    }
    last = at;
  });
  return values.fill(values[last] ?? NaN, last + 1);
}

function groundAlong(canvas: StrokeCanvas, { x, z, along }: StrokePath): Float64Array {
  const ground = Float64Array.from(x, (_, at) => groundAt(canvas, x[at], z[at]));
  return bridgeGaps(ground, along);
}

function smoothAlong(values: Float64Array, { spacing }: StrokePath, metres: number): void {
  const sums = new Float64Array(values.length + 1);
  for (let pass = 0; pass < 2; pass++) blurLine(values, 0, 1, values.length, Math.ceil(metres / spacing), sums);
}

/** Paint that is whole within `half` metres of the line, with a border about a cell wide. */
function paintShare({ lattice }: StrokeCanvas, distance: number, half: number): number {
  const cell = Math.max(lattice.cellSizeX, lattice.cellSizeZ);
  return 1 - smoothStep(Math.max(half, 0.7 * cell) - 0.7 * cell, Math.max(half, 0.7 * cell) + 0.7 * cell, distance);
}

export function ridge(canvas: StrokeCanvas, stroke: StrokeOf<"ridge">): void {
  const { points, curved, layer, width, height, roughness, seed } = stroke;
  const half = width / 2;
  const path = pathThrough(canvas, points, curved, half);
  const ground = groundAlong(canvas, path);
  const givenRises = ground.map((level, at) => path.given[at] - level);
  const rises = bridgeGaps(givenRises, path.along).map((rise) => (Number.isNaN(rise) ? height : rise));
  const spurs = fractalOf({ style: "erosive", octaves: octavesFor(canvas, half, 6), roughness: 0.5, seed });
  eachBeside(canvas, path, rises, 0, half, ({ column, row, x, z, distance, value }) => {
    // Concave flanks under a crest that is just rounded off.
    const inward = 1 - (Math.sqrt((distance * distance) / (half * half) + 0.0025) - 0.05) / (Math.sqrt(1.0025) - 0.05);
    const profile = inward * inward * (2 - inward);
    const texture = roughness > 0 ? (2 * spurs(x / half, z / half) - 1) * roughness * (1 - 0.65 * profile) : 0;
    canvas.lift(column, row, value * profile * (1 + texture));
    if (layer !== undefined) canvas.paint(column, row, layer, smoothStep(0.2, 0.5, profile * (1 + texture)));
  });
}

export function river(canvas: StrokeCanvas, stroke: StrokeOf<"river">): void {
  const { points, curved, layer, width, depth, bank = 1.5 * width } = stroke;
  const half = width / 2;
  const path = pathThrough(canvas, points, curved, half + bank);
  const edge = groundAlong(canvas, path).map((level, at) => (Number.isNaN(path.given[at]) ? level : path.given[at]));
  const last = edge.length - 1;
  const [source, step] = edge[0] >= edge[last] ? [0, 1] : [last, -1];
  const descend = (): void => {
    for (let at = source + step; at >= 0 && at <= last; at += step) {
      edge[at] = Math.min(edge[at], edge[at - step] - LEAST_FALL * Math.abs(path.along[at] - path.along[at - step]));
    }
  };
  descend();
  smoothAlong(edge, path, half);
  descend();
  eachBeside(canvas, path, edge, half, half + bank, ({ column, row, distance, value }) => {
    const bed = value - depth * Math.max(0, 1 - (distance * distance) / (half * half));
    if (bed < canvas.heightAt(column, row))
      canvas.pull(column, row, bed, falloff(distance / (half + bank), half / (half + bank)));
    if (layer !== undefined) canvas.paint(column, row, layer, paintShare(canvas, distance, half));
  });
}

/** The mean of the highest line below the heights and the lowest above them that are nowhere too steep: as much is cut as is filled. */
function limitSlope(heights: Float64Array, { along, given }: StrokePath, slope: number): Float64Array {
  const envelope = (values: Float64Array, sign: number): Float64Array => {
    const line = values.map((value) => (Number.isNaN(value) ? Infinity : sign * value));
    for (let at = 1; at < line.length; at++)
      line[at] = Math.min(line[at], line[at - 1] + slope * (along[at] - along[at - 1]));
    for (let at = line.length - 2; at >= 0; at--)
      line[at] = Math.min(line[at], line[at + 1] + slope * (along[at + 1] - along[at]));
    return line.map((value) => sign * value);
  };
  const [below, above] = [envelope(heights, 1), envelope(heights, -1)];
  // Heights that were asked for are kept, and the road is led to them.
  const [ceiling, floor] = [1, -1].map((sign) => envelope(Float64Array.from(given), sign));
  return heights.map((_, at) => {
    if (!Number.isNaN(given[at])) return given[at];
    return floor[at] > ceiling[at]
      ? (floor[at] + ceiling[at]) / 2
      : Math.max(floor[at], Math.min(ceiling[at], (below[at] + above[at]) / 2));
  });
}

export function road(canvas: StrokeCanvas, stroke: StrokeOf<"road">): void {
  const { points, curved, layer, width, bank = 1.5 * width, maxSlope } = stroke;
  const { cellSizeX, cellSizeZ } = canvas.lattice;
  // Every triangle under the road must be level, so the level part takes in their outer corners.
  const half = width / 2 + Math.sqrt(cellSizeX * cellSizeX + cellSizeZ * cellSizeZ);
  const path = pathThrough(canvas, points, curved, half + bank);
  const ground = groundAlong(canvas, path);
  smoothAlong(ground, path, 2 * half);
  const levels = limitSlope(ground, path, tanDegrees(maxSlope));
  eachBeside(canvas, path, levels, half, half + bank, ({ column, row, distance, value }) => {
    canvas.pull(column, row, value, falloff(distance / (half + bank), half / (half + bank)));
    if (layer !== undefined) canvas.paint(column, row, layer, paintShare(canvas, distance, width / 2));
  });
}
