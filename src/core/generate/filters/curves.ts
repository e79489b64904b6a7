// Filters that map a height, from 0 (the lowest) to 1 (the highest), to another.
import { clamp } from "../../clamp.js";
import { log2, pow } from "../exactMath.js";
import type { FilterOf } from "../filterFields.js";
import { random } from "../noise/hash.js";

export type HeightCurve = (height: number) => number;

/** Takes 0.5 to `middle` (Perlin and Hoffert 1989). */
function bias(middle: number): HeightCurve {
  const exponent = -log2(middle);
  return (t) => pow(t, exponent);
}

/** One curve for the lower half, and one, turned about the centre, for the upper. */
function halves(lower: HeightCurve, upper: HeightCurve): HeightCurve {
  return (t) => (t < 0.5 ? lower(2 * t) / 2 : 1 - upper(2 - 2 * t) / 2);
}

function terrace({ steps, strength, variation }: FilterOf<"terrace">): HeightCurve {
  const edges = Float64Array.from(
    { length: steps + 1 },
    (_, step) => step + (step % steps === 0 ? 0 : 0.9 * variation * (random(steps, step, 0) - 0.5)),
  );
  const hardness = Float64Array.from(
    { length: steps },
    (_, step) => strength * (1 - 0.6 * variation * random(steps, step, 1)),
  );
  return (t) => {
    const level = t * steps;
    let step = Math.min(steps - 1, Math.floor(level));
    if (level < edges[step]) step--;
    else if (level > edges[step + 1]) step++;
    const height = edges[step + 1] - edges[step];
    const share = (level - edges[step]) / height;
    // A tread, a concave apron and then a cliff up to a sharp rim, as a hard bed over a soft one weathers.
    const stepped = pow(share, 1 + 7 * hardness[step]);
    return (edges[step] + height * (share + hardness[step] * (stepped - share))) / steps;
  };
}

/** Cubic pieces that never overshoot their points (Fritsch and Butland 1984). */
function spline({ points }: FilterOf<"curve">): HeightCurve {
  const last = points.length - 1;
  const slopes = points.map((_, index) => {
    const before = points[Math.max(1, index)] - points[Math.max(1, index) - 1];
    const after = points[Math.min(last, index + 1)] - points[Math.min(last, index + 1) - 1];
    return before * after > 0 ? (2 * before * after) / (before + after) : 0;
  });
  return (t) => {
    const index = Math.min(last - 1, Math.floor(t * last));
    const s = t * last - index;
    const rise = points[index + 1] - points[index];
    const bow = s * (1 - s) * ((1 - s) * (slopes[index] - rise) - s * (slopes[index + 1] - rise));
    return clamp(points[index] + s * rise + bow, 0, 1);
  };
}

export function curveOf(filter: FilterOf<"glacier" | "canyon" | "plateau" | "terrace" | "curve">): HeightCurve {
  if (filter.type === "terrace") return terrace(filter);
  if (filter.type === "curve") return spline(filter);
  const sagging = bias((1 - filter.strength) / 2);
  if (filter.type === "glacier") return sagging;
  return halves(sagging, filter.type === "canyon" ? sagging : bias((1 + filter.strength) / 2));
}
