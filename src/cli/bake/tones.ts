// Gives each layer of imagery its tone curves: a stretch for the first, and histogram matching for those that overlap it.
import { halveGrid } from "../../core/field/resample.js";
import { rangeOfBox } from "./coverage.js";
import { commonBox, unionOf } from "./frame.js";
import { lumaOf, type AreaPainter } from "./painter.js";
import { areaOf, TILE_SIZE, type FrameBounds, type ToneCurve, type SourceMosaic, type TileIndex } from "./plan.js";
import { spreadWindows } from "./sourceReader.js";

export interface ToneSettings {
  match: boolean;
  stretch?: number[];
}

const DEFAULT_STRETCH = [2, 98];
/** The percentiles at which two histograms are made to agree. The tails are left out: they are clouds and glints. */
const KNOTS = [2, 10, 25, 40, 60, 75, 90, 98];
const LEAST_SHARED_PIXELS = 64;
const MOST_TILES = 16;
/** A scene is compared at the resolution of the one beneath it, but with no fewer than 4 × 4 pixels for each tile read. */
const MOST_HALVINGS = 6;

function percentilesOf(values: number[], percents: number[]): number[] {
  const sorted = Float32Array.from(values).sort();
  return percents.map((percent) => sorted[Math.round((percent / 100) * (sorted.length - 1))]);
}

async function stretchAsync(
  { reader }: AreaPainter,
  layer: SourceMosaic,
  percents: number[],
): Promise<ToneCurve[] | undefined> {
  const values: number[][] = layer.pan ? [[]] : [[], [], []];
  for (const window of spreadWindows(layer, 12, 32)) {
    const planes = await reader.readLayerAsync(layer, window, values.length);
    planes.forEach((plane, channel) => plane.forEach((value) => value === value && values[channel].push(value)));
  }
  if (values[0].length === 0) return undefined;
  return values.map((channel) => {
    const [black, white] = percentilesOf(channel, percents);
    return { from: [black, white > black ? white : black + 1], to: [0, 255] };
  });
}

/** Takes the percentiles of `own` to those of `wanted`, and runs on beyond them at the mean slope. */
function matchingCurve(own: number[], wanted: number[]): ToneCurve {
  const [given, goal] = [own, wanted].map((values) => percentilesOf(values, KNOTS));
  const from = [...new Set(given)];
  const to = from.map((value) => (goal[given.indexOf(value)] + goal[given.lastIndexOf(value)]) / 2);
  const last = from.length - 1;
  const [run, rise] = last > 0 ? [from[last] - from[0], to[last] - to[0]] : [1, 1];
  return { from: [from[0] - run, ...from, from[last] + run], to: [to[0] - rise, ...to, to[last] + rise] };
}

const sharedBoxes = (a: SourceMosaic, b: SourceMosaic): FrameBounds[] =>
  b.boxes.flatMap((box) => commonBox(unionOf(a.boxes), box));

/** Spread over the boxes by a sequence of low discrepancy: multiples of the golden ratio. */
function sampleTiles(boxes: FrameBounds[], zoom: number): TileIndex[] {
  const tiles = new Map<string, TileIndex>();
  for (let i = 0; i < MOST_TILES; i++) {
    const { left, top, right, bottom } = rangeOfBox(boxes[Math.floor((i * boxes.length) / MOST_TILES)], zoom);
    const [x, y] = [
      left + Math.floor(((i * 0.618034 + 0.5) % 1) * (right - left + 1)),
      top + Math.floor(((i + 0.5) / MOST_TILES) * (bottom - top + 1)),
    ];
    tiles.set(`${x} ${y}`, { z: zoom, x, y });
  }
  return [...tiles.values()];
}

/** Undefined where the two share too few pixels to tell. */
async function matchAsync(
  painter: AreaPainter,
  layer: SourceMosaic,
  references: SourceMosaic[],
): Promise<ToneCurve[] | undefined> {
  const zoom = references.reduce((deepest, other) => Math.max(deepest, other.zoom), layer.zoom - MOST_HALVINGS);
  const halvings = Math.max(0, layer.zoom - zoom);
  const channels = layer.pan ? 1 : 3;
  const [own, wanted] = [0, 1].map(() => Array.from({ length: channels }, (): number[] => []));
  for (const tile of sampleTiles(
    references.flatMap((other) => sharedBoxes(layer, other)),
    zoom + halvings,
  )) {
    const area = areaOf(tile);
    let planes = await painter.paintAsync([layer], area, channels);
    for (let i = 0; i < halvings; i++) planes = planes.map((plane) => halveGrid(plane, TILE_SIZE >> i));
    const size = TILE_SIZE >> halvings;
    const beneath = await painter.paintAsync(references, { zoom, left: tile.x * size, top: tile.y * size, size }, 3);
    for (let i = 0; i < size * size; i += halvings === 0 ? 3 : 1) {
      if (Number.isNaN(planes[0][i] + beneath[0][i])) continue;
      for (let channel = 0; channel < channels; channel++) {
        own[channel].push(planes[channel][i]);
        wanted[channel].push(layer.pan ? lumaOf(beneath[0][i], beneath[1][i], beneath[2][i]) : beneath[channel][i]);
      }
    }
  }
  return own[0].length < LEAST_SHARED_PIXELS
    ? undefined
    : own.map((values, channel) => matchingCurve(values, wanted[channel]));
}

/** Works outward from the lowest layer, so that a chain of scenes ends up in the tones of the first. */
export async function setTonesAsync(
  painter: AreaPainter,
  layers: SourceMosaic[],
  { match, stretch }: ToneSettings,
): Promise<void> {
  const waiting = new Set(layers);
  const referencesOf = (layer: SourceMosaic): SourceMosaic[] =>
    layers.filter(
      (other) => !waiting.has(other) && other.zoom <= layer.zoom + 1 && sharedBoxes(layer, other).length > 0,
    );
  while (waiting.size > 0) {
    const level = [...waiting].filter((layer, _, [first]) => layer.zoom <= first.zoom);
    const layer = level.find((candidate) => referencesOf(candidate).length > 0) ?? level[0];
    const references = match || layer.pan ? referencesOf(layer) : [];
    if (references.length > 0) layer.curves = await matchAsync(painter, layer, references);
    if (stretch || layer.members[0].source.needsStretch)
      layer.curves ??= await stretchAsync(painter, layer, stretch ?? DEFAULT_STRETCH);
    waiting.delete(layer);
  }
}
