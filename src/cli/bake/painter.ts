// Resamples layers onto a square of pixels, each over the ones before.
import { interpolate, sampleCell } from "../../core/field/resample.js";
import { distancesToRim, mapRow, snap } from "../../core/geo/warp.js";
import { clamp } from "../../core/clamp.js";
import { type Rect } from "../../core/lod/levels.js";
import { commonBox, placementAsync, type FramePlacement } from "./frame.js";
import {
  pixelsAcross,
  type PixelSquare,
  type FrameBounds,
  type ToneCurve,
  type Frame,
  type SourceMosaic,
  type Planes,
} from "./plan.js";
import { blankPlanes, overlapOf, type SourceReader } from "./sourceReader.js";

/** A projection is followed exactly at every few pixels, so close that straight lines between stray by less than this part of a cell. */
const STRAY = 1e-4;
const WIDEST_SPAN = 16;
/** A sample stands for the cell around it. */
const REACH = 0.5 + 1e-6;

/** ITU-R BT.601. */
export const lumaOf = (red: number, green: number, blue: number): number => 0.299 * red + 0.587 * green + 0.114 * blue;

export function touches({ boxes }: SourceMosaic, { zoom, left, top, size }: PixelSquare): boolean {
  const square = [left, top, left + size, top + size].map((pixel) => pixel / pixelsAcross(zoom)) as FrameBounds;
  return boxes.some((box) => commonBox(box, square).length > 0);
}

/** Writes each pixel's column and row in the layer. */
function locate(
  { toIndex, separable }: FramePlacement,
  { zoom, left, top, size }: PixelSquare,
  places: Float64Array,
): void {
  const indexAt = (i: number, j: number): number[] =>
    toIndex((left + i + 0.5) / pixelsAcross(zoom), (top + j + 0.5) / pixelsAcross(zoom));
  if (separable) {
    const diagonal = Float64Array.from(Array.from({ length: size }, (_, i) => indexAt(i, i)).flat(), snap);
    for (let j = 0, at = 0; j < size; j++) {
      for (let i = 0; i < size; i++) {
        places[at++] = diagonal[2 * i];
        places[at++] = diagonal[2 * j + 1];
      }
    }
    return;
  }
  const middle = indexAt(size / 2, size / 2);
  const bends = [
    [1, 0],
    [0, 1],
  ].map(([i, j]) => {
    const [before, after] = [-0.5, 0.5].map((side) => indexAt(size * (0.5 + side * i), size * (0.5 + side * j)));
    return Math.hypot(before[0] + after[0] - 2 * middle[0], before[1] + after[1] - 2 * middle[1]) / 2;
  });
  const span = clamp(Math.floor(size * Math.sqrt(STRAY / (bends[0] + bends[1]))) || 1, 1, WIDEST_SPAN);
  const across = Math.floor((size - 1) / span) + 2;
  const points = new Float64Array(2 * across * across);
  for (let i = 0; i < across * across; i++)
    points.set(indexAt((i % across) * span, Math.floor(i / across) * span), 2 * i);
  const grid = { left: 0, top: 0, right: size - 1, bottom: size - 1, span, across, points };
  for (let row = 0; row < size; row++) mapRow(grid, row, places.subarray(2 * row * size));
}

/** Marks the places outside the layer with NaN, and returns the samples that the others need. */
function windowOf(places: Float64Array, { columns, rows }: SourceMosaic, margin: number): Rect | undefined {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < places.length; i += 2) {
    const x = places[i];
    const y = places[i + 1];
    if (x >= -REACH && y >= -REACH && x <= columns - 1 + REACH && y <= rows - 1 + REACH) {
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < top) top = y;
      if (y > bottom) bottom = y;
    } else places[i] = NaN;
  }
  const [column, row] = [Math.floor(left) - margin, Math.floor(top) - margin];
  const wanted = {
    column,
    row,
    columns: Math.ceil(right) + margin + 1 - column,
    rows: Math.ceil(bottom) + margin + 1 - row,
  };
  return left <= right ? overlapOf(wanted, { column: 0, row: 0, columns, rows }) : undefined;
}

/** As `interpolate`, with a short way for the usual case of four samples that all have data. */
function resample(values: Float32Array, { column, row, columns, rows }: Rect, places: Float64Array): Float32Array {
  const result = new Float32Array(places.length / 2);
  for (let i = 0; i < result.length; i++) {
    const x = places[2 * i] - column;
    const y = places[2 * i + 1] - row;
    const inside = x >= 0 && y >= 0 && x < columns - 1 && y < rows - 1;
    const value = inside ? sampleCell(values, (y | 0) * columns + (x | 0), 1, columns, x - (x | 0), y - (y | 0)) : NaN;
    result[i] = value === value || x !== x ? value : interpolate(values, columns, rows, x, y);
  }
  return result;
}

/** The first and last pieces of the curve run on without end. */
function applyCurve(values: Float32Array, { from, to }: ToneCurve): void {
  const slopes = from.slice(1).map((end, i) => (to[i + 1] - to[i]) / (end - from[i]));
  for (let i = 0, piece = 0; i < values.length; i++) {
    const value = values[i];
    while (piece > 0 && value < from[piece]) piece--;
    while (piece < slopes.length - 1 && value >= from[piece + 1]) piece++;
    const toned = to[piece] + (value - from[piece]) * slopes[piece];
    values[i] = toned < 0 ? 0 : toned > 255 ? 255 : toned;
  }
}

/** `rim` is each pixel's distance from the layer's edge and voids, in its cells. */
function blend(canvas: Planes, planes: Planes, { feather, pan }: SourceMosaic, rim?: Float32Array): void {
  const [first] = planes;
  for (let i = 0; i < first.length; i++) {
    if (first[i] !== first[i]) continue;
    const bare = canvas[0][i] !== canvas[0][i];
    const t = rim && rim[i] < feather ? rim[i] / feather : 1;
    const weight = t * t * (3 - 2 * t);
    const lift = pan && !bare ? first[i] - lumaOf(canvas[0][i], canvas[1][i], canvas[2][i]) : 0;
    for (let channel = 0; channel < canvas.length; channel++) {
      const value = pan ? first[i] : planes[channel][i];
      if (bare || (t === 1 && !pan)) canvas[channel][i] = value;
      else canvas[channel][i] += weight * (pan ? lift : value - canvas[channel][i]);
    }
  }
}

/** Paints one area at a time. */
export class AreaPainter {
  private readonly placements = new WeakMap<object, FramePlacement>();
  private places = new Float64Array();

  constructor(
    readonly frame: Frame,
    readonly reader: SourceReader,
  ) {}

  /** Layers finer than the area's zoom are left out: there, pixels come from the zooms below. */
  async paintAsync(layers: SourceMosaic[], area: PixelSquare, channels: number): Promise<Planes> {
    let canvas: Planes | undefined;
    const count = area.size ** 2;
    if (this.places.length < 2 * count) this.places = new Float64Array(2 * count);
    const places = this.places.subarray(0, 2 * count);
    for (const layer of layers) {
      if (layer.zoom > area.zoom || !touches(layer, area)) continue;
      if (!this.placements.has(layer.members))
        this.placements.set(layer.members, await placementAsync(this.frame, layer, layer.name));
      locate(this.placements.get(layer.members)!, area, places);
      const feather = canvas ? layer.feather : 0;
      const window = windowOf(places, layer, feather + 1);
      if (!window) continue;
      const samples = await this.reader.readLayerAsync(layer, window, layer.pan ? 1 : channels);
      const planes = samples.map((plane) => resample(plane, window, places));
      layer.curves?.forEach((curve, channel) => applyCurve(planes[channel], curve));
      if (!canvas && planes.length === channels) {
        canvas = planes;
        continue;
      }
      const rim =
        feather > 0
          ? resample(new Float32Array(distancesToRim({ ...window, heights: samples[0], feather })), window, places)
          : undefined;
      blend((canvas ??= blankPlanes(channels, count)), planes, layer, rim);
    }
    return canvas ?? blankPlanes(channels, count);
  }
}
