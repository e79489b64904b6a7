// Procedural brushes, after de Carpentier and Bidarra (2009): a sum of noise bands, with a transformation of the domain before it,
// one of each band within it, and one of the range after it.
import { clamp } from "../clamp.js";
import { cosDegrees, sinDegrees } from "../generate/exactMath.js";
import { NoiseSample, planeBases } from "../generate/noise/bases.js";
import { deriveSeed, STEP_X, STEP_Y } from "../generate/noise/hash.js";
import type { StrokeCanvas } from "./canvas.js";
import { eachInDab } from "./dab.js";
import type { StrokeOf } from "./strokeFields.js";

type Bands = Pick<StrokeOf<"noise">, "style" | "octaves" | "roughness" | "seed">;

/** Not quite 2, and each band turned, so that the lattices never line up. */
const LACUNARITY = 1.97;
const [TURN_COS, TURN_SIN] = [0.8, 0.6];
/** How far the slope of the bands so far pushes the next one, in widths of the largest feature. */
const EROSIVE_PUSH = 0.1;

const sample = new NoiseSample();

function noiseAt(seed: number, u: number, v: number): NoiseSample {
  const [i, j] = [Math.floor(u), Math.floor(v)];
  planeBases.perlin((seed + Math.imul(i, STEP_X) + Math.imul(j, STEP_Y)) | 0, u - i, v - j, sample);
  return sample;
}

/** A function from a position, in widths of the largest feature, to a value from 0 to 1. */
export function fractalOf({ style, octaves, roughness, seed }: Bands): (u: number, v: number) => number {
  const seeds = Array.from({ length: octaves }, (_, octave) => deriveSeed(seed, octave));
  return (u, v) => {
    let [sum, total, weight, damping] = [0, 0, 1, 1];
    let [cos, sin] = [TURN_COS, TURN_SIN];
    for (const bandSeed of seeds) {
      const { value, dx, dy } = noiseAt(bandSeed, cos * u + sin * v + 0.37, cos * v - sin * u + 0.61);
      const fold = Math.min(1, 1.5 * Math.abs(value));
      const band = style === "plain" ? 0.5 + 0.75 * value : style === "billowy" ? fold : (1 - fold) * (1 - fold);
      sum += weight * damping * band;
      total += weight;
      if (style === "erosive") {
        // Toward the nearest crest: features stretch down the slopes and crowd at the top, and valleys stay smooth.
        const push = (-EROSIVE_PUSH * weight * damping * value * 4) / Math.sqrt(cos * cos + sin * sin);
        u += push * (cos * dx - sin * dy);
        v += push * (sin * dx + cos * dy);
        damping *= Math.min(1, 0.3 + sum);
      }
      weight *= roughness;
      [cos, sin] = [LACUNARITY * (cos * TURN_COS - sin * TURN_SIN), LACUNARITY * (sin * TURN_COS + cos * TURN_SIN)];
    }
    return clamp(sum / total, 0, 1);
  };
}

/** The bands whose features are at least two cells wide. */
export function octavesFor({ lattice }: StrokeCanvas, featureSize: number, most: number): number {
  const finest = 2 * Math.max(lattice.cellSizeX, lattice.cellSizeZ);
  let count = 1;
  for (let size = featureSize / LACUNARITY; count < most && size >= finest; size /= LACUNARITY) count++;
  return count;
}

// Schlick's (1994) forms of Perlin's bias and gain.
const biased = (value: number, bias: number): number => value / ((1 / bias - 2) * (1 - value) + 1);
const gained = (value: number, gain: number): number =>
  value < 0.5 ? biased(2 * value, 1 - gain) / 2 : 1 - biased(2 - 2 * value, 1 - gain) / 2;

export function noise(canvas: StrokeCanvas, stroke: StrokeOf<"noise">): void {
  const { featureSize = stroke.radius, amount, style, warp, stretch, stretchDirection, bias, gain } = stroke;
  const fractal = fractalOf({ ...stroke, octaves: octavesFor(canvas, featureSize, stroke.octaves) });
  const [east, north] = [sinDegrees(stretchDirection), cosDegrees(stretchDirection)];
  const [seedU, seedV] = [deriveSeed(stroke.seed, -2), deriveSeed(stroke.seed, -3)];
  eachInDab(canvas, stroke, (column, row, weight, x, z) => {
    const u = (x * north - z * east) / featureSize;
    const v = (x * east + z * north) / featureSize / stretch;
    const bent =
      warp > 0 ? fractal(u + warp * noiseAt(seedU, u, v).value, v + warp * noiseAt(seedV, u, v).value) : fractal(u, v);
    const value = gained(biased(bent, bias), gain);
    canvas.lift(column, row, amount * weight * (style === "plain" ? 2 * value - 1 : value));
  });
}
