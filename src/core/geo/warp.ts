// Resampling through control grids. Plain arithmetic, so that its worker carries no projection code.
import { interpolate } from "../field/resample.js";
import type { JobContext } from "../workers/jobs.js";
import type { ControlGrid } from "./lattice.js";

export interface WarpInput {
  columns: number;
  rows: number;
  heights: Float32Array;
  map: ControlGrid;
  /** How far the outer samples extend, in cells. */
  reach: number;
  /** Width of the band in which it fades in over what lies beneath, in its own cells, below 255. */
  feather: number;
}

/** Keeps lattices that agree but for rounding from being interpolated. */
export function snap(index: number): number {
  const whole = Math.round(index);
  return Math.abs(index - whole) < 1e-5 ? whole : index;
}

/** Writes the source column and row of each sample in one row of the window. */
export function mapRow({ left, right, top, span, across, points }: ControlGrid, row: number, out: Float64Array): void {
  const band = Math.floor((row - top) / span);
  const v = (row - top) / span - band;
  for (let i = 0; i <= right - left; i++) {
    const cell = Math.floor(i / span);
    const u = i / span - cell;
    for (let axis = 0; axis < 2; axis++) {
      const north = 2 * (band * across + cell) + axis;
      const south = north + 2 * across;
      const upper = points[north] + (points[north + 2] - points[north]) * u;
      out[2 * i + axis] = snap(upper + (points[south] + (points[south + 2] - points[south]) * u - upper) * v);
    }
  }
}

/** How many taps along each axis keep a shrunken source from aliasing, and how far one target cell is in the source. */
export function footprintOf({ points, across, span }: ControlGrid): { taps: number; sizeX: number; sizeY: number } {
  const at = 2 * (Math.floor((points.length / 2 / across - 1) / 2) * across + Math.floor((across - 1) / 2));
  const [sizeX, sizeY] = [at + 2, at + 2 * across].map(
    (next) => Math.hypot(points[next] - points[at], points[next + 1] - points[at + 1]) / span || 1,
  );
  return { taps: Math.max(1, Math.min(8, Math.round(Math.max(sizeX, sizeY)))), sizeX, sizeY };
}

/** The mean over one target cell, where that spans several source cells. */
export function average(
  values: ArrayLike<number>,
  columns: number,
  rows: number,
  x: number,
  y: number,
  footprint: ReturnType<typeof footprintOf>,
): number {
  const centre = interpolate(values, columns, rows, x, y);
  const { taps } = footprint;
  if (taps === 1 || centre !== centre) return centre;
  // Narrowed at the edges, where a lopsided mean would bend a slope.
  const sizeX = Math.min(footprint.sizeX, 2 * Math.max(0, Math.min(x, columns - 1 - x)));
  const sizeY = Math.min(footprint.sizeY, 2 * Math.max(0, Math.min(y, rows - 1 - y)));
  let sum = 0;
  for (let j = 0.5; j < taps; j++) {
    for (let i = 0.5; i < taps; i++) {
      const value = interpolate(values, columns, rows, x + (i / taps - 0.5) * sizeX, y + (j / taps - 0.5) * sizeY);
      sum += value === value ? value : centre;
    }
  }
  return sum / (taps * taps);
}

/** City-block cells from each sample to the nearest edge or void, up to `feather`. */
export function distancesToRim({ columns, rows, heights, feather }: Omit<WarpInput, "map" | "reach">): Uint8Array {
  const distances = new Uint8Array(heights.length);
  for (let row = 1; row < rows - 1; row++) {
    for (let i = row * columns + 1; i < (row + 1) * columns - 1; i++) {
      if (heights[i] === heights[i]) distances[i] = Math.min(feather, distances[i - 1] + 1, distances[i - columns] + 1);
    }
  }
  for (let i = distances.length - columns - 2; i >= 0; i--)
    distances[i] = Math.min(distances[i], distances[i + 1] + 1, distances[i + columns] + 1);
  return distances;
}

function paintRow(
  layer: WarpInput,
  places: Float64Array,
  footprint: ReturnType<typeof footprintOf>,
  rim: () => Uint8Array,
  target: Float32Array,
): void {
  const { columns, rows, heights, feather } = layer;
  const reach = layer.reach + 1e-6;
  for (let i = 0; i < target.length; i++) {
    const x = places[2 * i];
    const y = places[2 * i + 1];
    if (!(x >= -reach && y >= -reach && x <= columns - 1 + reach && y <= rows - 1 + reach)) continue;
    const height = average(heights, columns, rows, x, y, footprint);
    const beneath = target[i];
    if (height !== height || height === beneath) continue;
    const t = beneath === beneath ? interpolate(rim(), columns, rows, x, y) / feather : 1;
    target[i] = t >= 1 ? height : beneath + (height - beneath) * t * t * (3 - 2 * t);
  }
}

/** Paints the layers in order, each over the ones before. */
async function paint(
  { columns, rows, layers }: { columns: number; rows: number; layers: WarpInput[] },
  context: JobContext,
): Promise<Float32Array> {
  const heights = new Float32Array(columns * rows).fill(NaN);
  for (const [index, layer] of layers.entries()) {
    const { left, right, top, bottom } = layer.map;
    const places = new Float64Array(2 * (right - left + 1));
    const footprint = footprintOf(layer.map);
    let distances: Uint8Array | undefined;
    const rim = (): Uint8Array => (distances ??= distancesToRim(layer));
    for (let row = top; row <= bottom; row++) {
      mapRow(layer.map, row, places);
      paintRow(layer, places, footprint, rim, heights.subarray(row * columns + left, row * columns + right + 1));
      await context.progress((index + (row - top) / (bottom - top + 1)) / layers.length);
    }
  }
  return heights;
}

export const jobs = { paint };
