// Packs the material's settings into the uniform block that shaders/terrainSettings declares.
import { DEBUG_VIEWS } from "../../core/lod/lodFields.js";
import { MAX_LAYERS, type LayerSettings } from "../../core/preset/materialFields.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { isBuiltInTexture } from "../../core/textures/builtInTextures.js";
import { hasMask, NOISE_REACH, noiseSpanOf, OPEN, paintingOrder, rulesOf, type Ramp } from "../../model/layerRamps.js";
import type { TerrainModel } from "../../model/terrainModel.js";

const BINS = 64;
const HEADER_FLOATS = 6 * 4;
const LAYERS_AT = HEADER_FLOATS + 2 * BINS;
const LAYER_FLOATS = 11 * 4;
const PAINT_AT = LAYERS_AT + (MAX_LAYERS + 1) * LAYER_FLOATS;
export const UNIFORM_FLOATS = PAINT_AT + MAX_LAYERS;

/** Metres after which positions on endless or streamed land wrap. Every pattern there repeats a whole number of times in it. */
export const PATTERN_PERIOD = 131_072;
/** How much larger the far copy of a texture is; not a whole number, so that the two never line up. */
const FAR_SCALE = 11.3;
/** Green shade, so that the floor does not stand out as a brown disc around the camera. */
const FLOOR_TINT = "#c4ffcf";
/** What a layer's texture brings to its settings. */
export interface LayerTextureInfo {
  /** In the texture arrays; −1 while there is only the mean to draw. */
  slice: number;
  /** sRGB, from 0 to 1. */
  mean: readonly number[];
  roughness: number;
  scale: number;
}

export function hexToRgb(hex: string): number[] {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255);
}

const toLinear = (hex: string): number[] => hexToRgb(hex).map((value) => value ** 2.2);

/** Sets a layer's bit in every bin where a ramp can be above zero. The outer bins also stand for all that lies beyond them. */
function markBins(
  bits: Uint32Array,
  bit: number,
  [scale, from, to]: Ramp,
  noise: number,
  first: number,
  step: number,
): void {
  for (let bin = 0; bin < BINS; bin++) {
    const low = bin === 0 ? -OPEN : (first + (bin - 0.01) * step) * scale;
    const high = bin === BINS - 1 ? OPEN : (first + (bin + 1.01) * step) * scale;
    if (high + noise > from && low - noise < to) bits[bin] |= 1 << bit;
  }
}

export interface UniformInput {
  preset: TerrainPreset;
  model: TerrainModel;
  textures: { readonly detailSlice: number; infoOf(texture: LayerSettings["texture"]): LayerTextureInfo };
  /** 0 until the masks have arrived. */
  maskSlices: number;
}

export function packUniforms(
  { preset: { material, water, debug }, model, textures, maskSlices }: UniformInput,
  data: Float32Array,
): void {
  const { layers, detail, colorMap } = material;
  const { detailSlice } = textures;
  const { placement } = model.source;
  const relief = model.elevationRange;
  const binHeight = Math.max(1e-3, relief.max - relief.min) / BINS;
  const order = paintingOrder(layers);
  const masked = order.filter((index) => hasMask(layers[index]));
  const tilesPerMetre = (scale: number, multiple: number): number =>
    !model.grid.inMemory
      ? (Math.max(1, Math.round(PATTERN_PERIOD / scale / multiple)) * multiple) / PATTERN_PERIOD
      : 1 / scale;

  data.fill(0);
  data.set([
    order.length - 1,
    material.heightBlending,
    Number(material.antiTiling),
    1 / noiseSpanOf(model.grid),
    detailSlice,
    detailSlice < 0 ? 0 : detail.strength,
    tilesPerMetre(detail.scale, 1),
    1 / detail.distance,
    placement.sagX,
    placement.sagZ,
    material.occlusion,
    DEBUG_VIEWS.indexOf(debug),
    1 / binHeight,
    -relief.min / binHeight,
    Math.max(0, maskSlices - 1),
    0,
    ...(water ? [...toLinear(water.color), water.level] : [0, 0, 0, 0]),
    colorMap?.strength ?? 0,
    Number(colorMap?.mode === "tint"),
    Number(colorMap?.lit === false),
    0,
  ]);

  const bits = new Uint32Array(data.buffer, data.byteOffset + 4 * HEADER_FLOATS, 2 * BINS);
  const packLayer = (layer: LayerSettings, position: number, mask: number): void => {
    const texture = textures.infoOf(layer.texture);
    const { a, b, facing } = rulesOf(layer, relief);
    const noise = NOISE_REACH * layer.noise;
    const scale = layer.scale ?? texture.scale;
    // The base takes what is left whatever its rules say, so it is never a candidate.
    if (position < order.length - 1 && (maskSlices > 0 || !hasMask(layer))) {
      markBins(bits, position, a[0], noise, relief.min, binHeight);
      markBins(bits.subarray(BINS), position, a[1], noise, 0, 90 / BINS);
    }
    const columns = (ramps: Ramp[]): number[] => [0, 1, 2].flatMap((part) => ramps.map((rule) => rule[part]));
    data.set(
      [
        ...columns(a),
        ...columns(b),
        ...facing,
        noise,
        layer.opacity,
        ...texture.mean,
        texture.slice,
        ...toLinear(layer.tint).map((value) => value * layer.brightness),
        texture.roughness,
        // The multiples keep the hex tiling's 32-tile pattern, and the diagonal projections, periodic too.
        tilesPerMetre(scale, 128),
        tilesPerMetre(FAR_SCALE * scale, 4),
        layer.variation ?? (isBuiltInTexture(layer.texture) ? 0.7 : 0),
        Number(layer.triplanar),
        layer.roughness,
        layer.bump,
        mask,
        Number(layer.texture === "forest"),
      ],
      LAYERS_AT + position * LAYER_FLOATS,
    );
  };
  // Layers that no rule shows follow the base, for paint.
  const all = [...new Set([...order, ...layers.keys()])];
  all.forEach((index, position) => packLayer(layers[index], position, masked.indexOf(index)));
  data.fill(-1, PAINT_AT).set(model.paint?.layers.map((index) => all.indexOf(index)) ?? [], PAINT_AT);
  const canopy = layers.find((layer) => layer.texture === "forest");
  if (canopy) packLayer({ ...canopy, texture: "forestFloor", tint: FLOOR_TINT, scale: undefined }, MAX_LAYERS, -1);
}
