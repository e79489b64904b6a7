// What the stream power law leaves out: crags on the heights, rubble on the lower slopes, and flat valley floors.
import { buffered, plainNoise, rawNoise } from "../domain.js";
import { smoothStep, tanDegrees } from "../exactMath.js";
import { deriveSeed } from "../noise/hash.js";
import { blur, centredWindow, copyOf, eachBand, type HeightRaster, type Span } from "../raster.js";
import { eachRun, type Work } from "../work.js";
import { Trait } from "./drainage.js";
import type { RiverGrid } from "./riverGrid.js";

/** Roughens the high ground that erosion has shaped, and softens the low. */
export function* weather(grid: RiverGrid, surface: HeightRaster, [low, high]: Span): Work {
  const { roughness, deposition, valleySize, slope, strength, seed, seaLevel = -Infinity } = grid.filter;
  const { heights } = surface;
  const { cellSizeX, cellSizeZ } = grid.domain;
  const soft = yield* copyOf(heights);
  yield* blur({ ...surface, heights: soft }, (0.03 * valleySize) / cellSizeX, (0.03 * valleySize) / cellSizeZ);
  const featureSize = 0.6 * valleySize;
  const noise = {
    ...plainNoise(deriveSeed(seed, -5), featureSize, grid.octavesFor(featureSize / 3), 0.75),
    algorithm: "ridged",
    basis: "simplex",
  } as const;
  const readCrags = buffered(rawNoise(noise, grid.domain));
  const readSmooth = buffered(
    rawNoise({ ...noise, algorithm: "fbm", octaves: 1, featureSize: 2 * valleySize }, grid.domain),
  );
  // The mean of ridged noise, near enough, so that crags add no height.
  let mean = 0;
  for (let octave = 0, amplitude = 0.28; octave < noise.octaves; octave++, amplitude *= 0.5946) mean += amplitude;
  const cragHeight = 0.14 * roughness * strength * featureSize * tanDegrees(slope);
  const whole = centredWindow(surface);
  yield* eachBand(heights, whole, grid.domain.kernel ? 8192 : 1024, (band, window) => {
    const crags = readCrags(window);
    const patches = readSmooth(window);
    for (let index = 0, at = (window.row - whole.row) * whole.columns; index < band.length; index++, at++) {
      const altitude = (band[index] - low) / (high - low || 1) + 0.6 * patches[index];
      const worn = grid.ground[at] + grid.rise - band[index];
      const shaped = smoothStep(0, cragHeight, Math.min(worn, band[index] - seaLevel));
      const buried = Math.min(1, 2 * deposition) * (1 - smoothStep(0.1, 0.6, altitude));
      band[index] +=
        shaped *
        (buried * (soft[at] - band[index]) +
          cragHeight * (0.12 + 0.88 * smoothStep(0.2, 0.8, altitude)) * (crags[index] - mean));
    }
  });
}

/** Buries the larger valleys under a surface that rises gently from each river. Returns the depth of that fill. */
export function* deposit({ drainage, cellSize, filter }: RiverGrid, { heights }: HeightRaster): Work<Float32Array> {
  const { order, receivers, catchments, traits } = drainage;
  const { deposition, valleySize, slope, strength, seaLevel = -Infinity } = filter;
  const depth = deposition * strength * valleySize * tanDegrees(slope);
  if (depth === 0) return new Float32Array(heights.length);
  const fanRise = 0.06 * tanDegrees(slope) * cellSize;
  const levels = new Float32Array(catchments.length);
  yield* eachRun(order.length, (start, end) => {
    for (let index = start; index < end; index++) {
      const at = order[index];
      const size = (Math.sqrt(catchments[at]) * cellSize) / valleySize;
      const bed = drainage.heights[at];
      const fromBelow = receivers[at] === at ? bed : levels[receivers[at]] + fanRise / (1 + size / 2);
      const own = size > 1 && bed > seaLevel ? bed + (depth * (size - 1)) / (size + 12) : -Infinity;
      // Sediment refills no more than half of what was cut.
      const cut = Math.max(0, traits[at * Trait.Count + Trait.Ceiling] - bed);
      levels[at] = Math.min(Math.max(fromBelow, own), bed + cut / 2);
    }
  });
  const fill = yield* drainage.crop(levels);
  yield* blur(fill, (0.08 * valleySize) / drainage.cellSizeX, (0.08 * valleySize) / drainage.cellSizeZ);
  const laid = fill.heights;
  const softness = 0.06 * depth;
  yield* eachRun(laid.length, (start, end) => {
    for (let index = start; index < end; index++) {
      // A smooth maximum rounds the foot of each slope.
      const over = laid[index] - heights[index];
      laid[index] =
        over > softness ? over : over > -softness ? ((over + softness) * (over + softness)) / (4 * softness) : 0;
      heights[index] += laid[index];
    }
  });
  return laid;
}
