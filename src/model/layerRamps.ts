// A layer's rules as numbers, which the shader's uniforms and the queries on the CPU share.
import type { HeightRange } from "../core/field/minMaxPyramid.js";
import type { Grid } from "../core/field/surface.js";
import type { LayerSettings } from "../core/preset/materialFields.js";

/** How far, in widths of a border, full noise can move it. */
export const NOISE_REACH = 4;
const RULES = [
  "height",
  "slope",
  "aspect",
  "curvature",
  "flow",
  "sediment",
  "wear",
  "patches",
  "mask",
  "classes",
] as const;

export const hasMask = (layer: LayerSettings): boolean => layer.mask !== undefined || layer.classes !== undefined;

/** The layers in the order in which they take their share: the top one first, and the base last. */
export function paintingOrder(layers: readonly LayerSettings[]): number[] {
  const base = Math.max(
    0,
    layers.findLastIndex((layer) => layer.opacity === 1 && RULES.every((rule) => layer[rule] === undefined)),
  );
  const covers = (layer: LayerSettings): boolean =>
    layer.opacity < 1 || RULES.some((rule) => layer[rule] !== undefined);
  return [...layers.keys()]
    .filter((index) => index !== base && covers(layers[index]))
    .reverse()
    .concat(base);
}

/** A trapezoid as the shader wants it: cover = min(value·scale − from, to − value·scale), which is a half at each limit. */
export type Ramp = [scale: number, from: number, to: number];

/** Stands for no limit. */
export const OPEN = 1e9;

/** A limit at the end of the value's own span is no border. */
function ramp(limits: readonly number[] | undefined, width: number, span = [-Infinity, Infinity]): Ramp {
  if (!limits) return [0, -OPEN, OPEN];
  return [
    1 / width,
    limits[0] <= span[0] ? -OPEN : limits[0] / width - 0.5,
    limits[1] >= span[1] ? OPEN : limits[1] / width + 0.5,
  ];
}

/** The patch noise is close to normal with this deviation; the logistic quantile stands in for the normal one. */
function patchLimits(share: number | undefined): number[] | undefined {
  return share === undefined
    ? undefined
    : [Math.max(-9, Math.min(9, (0.3 / 1.7) * Math.log((1 - share) / share))), Infinity];
}

/** Where the `relief` is only `estimated`, the land may go on past it, so each limit of height is a border. */
export function rulesOf(
  layer: LayerSettings,
  relief: HeightRange & { estimated?: boolean },
): { a: Ramp[]; b: Ramp[]; facing: number[] } {
  const [from, to] = layer.aspect ?? [0, 360];
  const half = ((to >= from ? to - from : to + 360 - from) * Math.PI) / 360;
  const middle = (from * Math.PI) / 180 + half;
  return {
    a: [
      ramp(
        layer.height,
        layer.heightBlend ?? Math.max(0.01, 0.03 * (relief.max - relief.min)),
        relief.estimated ? undefined : [relief.min, relief.max + 1e-3],
      ),
      ramp(layer.slope, layer.slopeBlend, [0, 90]),
      ramp(layer.curvature, 0.08, [-1, 1]),
      ramp(patchLimits(layer.patches), 0.3),
    ],
    b: [
      ...[layer.flow, layer.sediment, layer.wear].map((limits) => ramp(limits, 0.12, [0, 1])),
      ramp(half < Math.PI ? [Math.cos(half), Infinity] : undefined, Math.max(0.01, 0.3 * Math.sin(half))),
    ],
    facing: [Math.sin(middle), -Math.cos(middle)],
  };
}

/** Metres across the noise: about a texel for each cell, within limits that suit both a garden and a country. */
export const noiseSpanOf = (grid: Grid): number =>
  2 ** Math.max(8, Math.min(15, Math.round(Math.log2(256 * grid.cellSizeX))));
