// A square of heights as a PNG tile, with its range and geometric error.
import { sampleCell } from "../../core/field/resample.js";
import { rangeOf } from "../../core/formats/raster.js";
import {
  decodeHeights,
  encodeHeight,
  ENCODINGS,
  TILE_KEYWORD,
  type TileFacts,
} from "../../core/stream/tileSetFormat.js";
import { TerrainError } from "../../core/terrainError.js";
import { pixelMetres } from "./frame.js";
import { touches } from "./painter.js";
import type { Summary } from "./parts.js";
import { areaOf, TILE_SIZE, type BakePlan, type TileIndex } from "./plan.js";
import { encodeTilePng } from "./tilePng.js";

/** Averaged tiles keep heights to this part of their pixel, and to a metre at worst. Finer bits are noise that no one sees. */
const COARSE_PRECISION = 1 / 256;
const HALF = TILE_SIZE / 2;

const pixels = new Uint8Array(4 * TILE_SIZE * TILE_SIZE);
const words = new Uint32Array(pixels.buffer);

/** How many of the encoding's steps heights are rounded to: a power of two, which leaves the low bits 0. */
function stepsOf(plan: BakePlan, tile: TileIndex): number {
  const area = areaOf(tile);
  const averaged =
    tile.z < plan.heights.maxzoom && plan.heights.layers.every((layer) => layer.zoom > tile.z || !touches(layer, area));
  const metres = averaged
    ? Math.min(1, COARSE_PRECISION * Math.min(...pixelMetres(plan.frame, tile.z, area.top + HALF)))
    : 0;
  return 2 ** Math.max(0, Math.floor(Math.log2(Math.max(metres, plan.precision) / ENCODINGS[plan.tileEncoding].step)));
}

/** Fills `pixels`, and tells whether any lacks data. */
function encode(heights: Float32Array, { tileEncoding }: BakePlan, steps: number): boolean {
  // Counted from sea level, which so stays exact.
  const sea = encodeHeight(0, tileEncoding);
  const perMetre = 1 / (steps * ENCODINGS[tileEncoding].step);
  let voids = false;
  for (let i = 0; i < heights.length; i++) {
    const known = heights[i] === heights[i];
    const code = known ? sea + steps * Math.floor(heights[i] * perMetre + 0.5) : sea;
    words[i] = (known ? 0xff000000 : 0) | ((code & 255) << 16) | (code & 0xff00) | (code >> 16);
    if (!known) voids = true;
  }
  return voids;
}

function checkRange(plan: BakePlan, tile: TileIndex, range: number[], steps: number): void {
  const { offset, step } = ENCODINGS[plan.tileEncoding];
  const [lowest, highest] = [offset + steps * step, offset + (2 ** 24 - 1 - steps) * step];
  const wild = range.find((height) => height < lowest || height > highest);
  if (wild === undefined) return;
  const names = plan.heights.layers
    .filter((layer) => touches(layer, areaOf(tile)))
    .map(({ name }) => `"${name}"`)
    .join(" or ");
  const problem = `has a height of ${Math.round(wild)} m, but tiles hold ${Math.round(lowest)} to ${Math.round(highest)} m`;
  throw new TerrainError(
    "invalid-file",
    `${names} ${problem}. Give its range with --min-height and --max-height, or its marker with --no-data-value.`,
  );
}

/** The largest distance of a child's pixels from its parent's bilinear surface, which runs on straight past the outer pixels. */
function distanceOf(child: Float32Array, parent: Float32Array, quarter: number): number {
  const [left, top] = [(quarter & 1) * HALF - 0.25, (quarter >> 1) * HALF - 0.25];
  let largest = 0;
  for (let row = 0, i = 0; row < TILE_SIZE; row++) {
    const y = top + row / 2;
    const j = Math.min(TILE_SIZE - 2, y | 0);
    for (let column = 0; column < TILE_SIZE; column++, i++) {
      const x = left + column / 2;
      const k = x < TILE_SIZE - 1 ? x | 0 : TILE_SIZE - 2;
      let surface = sampleCell(parent, j * TILE_SIZE + k, 1, TILE_SIZE, x - k, y - j);
      // Beside a void, the pixel that the child lies in.
      if (surface !== surface) surface = parent[((y + 0.5) | 0) * TILE_SIZE + ((x + 0.5) | 0)];
      const distance = Math.abs(child[i] - surface);
      if (distance > largest) largest = distance;
    }
  }
  return largest;
}

/** `stored` is the heights as a reader will decode them. */
interface HeightTile {
  facts: TileFacts;
  stored: Float32Array;
  bytes: Uint8Array;
}

/** Undefined for a tile without data. */
export function makeHeightTile(
  plan: BakePlan,
  tile: TileIndex,
  heights: Float32Array,
  children: (Summary | undefined)[],
): HeightTile | undefined {
  const range = rangeOf(heights);
  if (range[0] > range[1]) return undefined;
  const steps = stepsOf(plan, tile);
  checkRange(plan, tile, range, steps);
  const voids = encode(heights, plan, steps);
  const stored = decodeHeights(pixels, 4, plan.tileEncoding);
  const [min, max] = rangeOf(stored);
  const facts: TileFacts = { min, max, error: 0, children: 0 };
  children.forEach((child, quarter) => {
    if (!child?.facts) return;
    facts.min = Math.min(facts.min, child.facts.min);
    facts.max = Math.max(facts.max, child.facts.max);
    facts.error = Math.max(
      facts.error,
      Math.ceil(1000 * (distanceOf(child.stored!, stored, quarter) + child.facts.error)) / 1000,
    );
    facts.children |= 1 << quarter;
  });
  return { facts, stored, bytes: encodeTilePng(pixels, voids ? 4 : 3, [TILE_KEYWORD, JSON.stringify(facts)]) };
}
