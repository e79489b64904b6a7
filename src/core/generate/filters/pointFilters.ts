// Filters that need only a sample's height and position, and so work tile by tile.
import type { GridWindow } from "../../field/pagedGrid.js";
import { boundedNoise, buffered, plainNoise, type Domain } from "../domain.js";
import { clamp } from "../../clamp.js";
import { smoothStep } from "../exactMath.js";
import type { BuiltInFilter, FilterOf, PointFilter } from "../filterFields.js";
import { deriveSeed } from "../noise/hash.js";
import type { Span } from "../raster.js";
import { curveOf, type HeightCurve } from "./curves.js";
import { cone, crater, dunes } from "./landforms.js";

export interface PointStep {
  /** Changes the heights of a window in place. NaN stays NaN. */
  apply(heights: Float32Array, window: GridWindow): void;
  /** Bounds on the result. */
  span: Span;
}

function throughCurve(curve: HeightCurve, span: Span): PointStep {
  const [low, high] = span;
  const apply = (heights: Float32Array): void => {
    for (let index = 0; index < heights.length; index++) {
      const share = (heights[index] - low) / (high - low);
      if (share === share) heights[index] = low + curve(clamp(share, 0, 1)) * (high - low);
    }
  };
  return { apply, span };
}

function layer(filter: FilterOf<"layer">, [low, high]: Span, domain: Domain): PointStep {
  const { minHeight, maxHeight, strength } = filter;
  const [maskFrom, maskTo] = filter.maskRange;
  const readLayer = buffered(
    boundedNoise(filter, domain, filter.blend === "multiply" ? [0, 1] : [minHeight, maxHeight]),
  );
  const readMask =
    filter.mask === "noise"
      ? buffered(boundedNoise(plainNoise(deriveSeed(filter.seed, -9), filter.maskSize, 3), domain, [0, 1]))
      : undefined;
  const blend = {
    add: (height: number, other: number) => height + other,
    multiply: (height: number, other: number) => low + (height - low) * other,
    max: (height: number, other: number) => Math.max(height, other),
    min: (height: number, other: number) => Math.min(height, other),
    mix: (_height: number, other: number) => other,
  }[filter.blend];
  const apply = (heights: Float32Array, window: GridWindow): void => {
    const others = readLayer(window);
    const mask = readMask?.(window);
    for (let index = 0; index < heights.length; index++) {
      const height = heights[index];
      const shown =
        filter.mask === "none"
          ? 1
          : smoothStep(maskFrom, maskTo, mask ? mask[index] : high > low ? (height - low) / (high - low) : 0.5);
      heights[index] = height + strength * shown * (blend(height, others[index]) - height);
    }
  };
  if (filter.blend === "multiply") return { apply, span: [low, high] };
  const lowest = low + strength * (blend(low, minHeight) - low);
  const highest = high + strength * (blend(high, maxHeight) - high);
  return { apply, span: filter.mask === "none" ? [lowest, highest] : [Math.min(low, lowest), Math.max(high, highest)] };
}

/** `span` bounds the heights that the step will be given. */
export function preparePointFilter(filter: PointFilter & BuiltInFilter, span: Span, domain: Domain): PointStep {
  switch (filter.type) {
    case "layer":
      return layer(filter, span, domain);
    case "dunes":
      return { apply: dunes(filter, domain), span: [span[0], span[1] + filter.height] };
    case "cone":
      return { apply: cone(filter, domain), span: [span[0], span[1] + filter.height] };
    case "crater":
      return { apply: crater(filter, domain), span: [span[0] - filter.depth, span[1]] };
    default:
      return throughCurve(curveOf(filter), span);
  }
}
