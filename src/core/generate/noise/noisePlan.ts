import { cosDegrees, pow, sinDegrees } from "../exactMath.js";
import type { Basis, Fractal, NoiseSettings } from "../noiseFields.js";
import { deriveSeed, random } from "./hash.js";

/** One copy of the basis noise. Its lattice coordinates are u = column·uColumn + row·uRow + uShift, and v likewise. */
export interface Octave {
  uColumn: number;
  uRow: number;
  uShift: number;
  vColumn: number;
  vRow: number;
  vShift: number;
  frequency: number;
  amplitude: number;
  seed: number;
  /** The lattice is the triangular one of simplex noise. */
  skewed: boolean;
}

/** Settings worked out for one grid: all that the kernel and the reference need. */
export interface NoisePlan {
  basis: Basis;
  fractal: Fractal;
  offset: number;
  warp: number;
  /** How far an octave's gradient pushes the later ones, in feature sizes. */
  push: number;
  /** One for each axis that the warp pushes along. */
  warps: Octave[];
  octaves: Octave[];
}

/** Takes a square lattice to the triangular one of simplex noise: (√3 − 1) / 2. */
export const SKEW = 0.3660254037844386;

/** The octaves of the gullied fractal that come from the basis. */
export const BROAD_OCTAVES = 2;

/** The further a basis curves, the sooner a push along its gradient folds the land over. */
const PUSHES: Record<Basis, number> = { value: -0.08, perlin: -0.08, simplex: -0.025, worley: -0.02 };

/** An octave that is finer still could not be warped in single precision, and is left out. */
const MAX_FREQUENCY = 1 << 17;

/** A seed and a shift of its own keep each octave's lattice from lining up with the others. */
export function planNoise(settings: NoiseSettings, cellSizeX: number, cellSizeZ: number): NoisePlan {
  const { algorithm: fractal, basis, featureSize, lacunarity, hurst, offset, warp } = settings;
  // Lengths along the bearing shrink by 1 / stretch. Rows run south.
  const east = sinDegrees(settings.stretchDirection);
  const south = -cosDegrees(settings.stretchDirection);
  const shrink = 1 / settings.stretch - 1;
  const toLattice = (x: number, y: number, skewed: boolean): [number, number] => {
    const along = (x * east + y * south) * shrink;
    const u = (x + along * east) / featureSize;
    const v = (y + along * south) / featureSize;
    const skew = skewed ? (u + v) * SKEW : 0;
    return [u + skew, v + skew];
  };
  const octave = (index: number, frequency: number): Octave => {
    const seed = deriveSeed(settings.seed, index);
    const skewed = basis === "simplex" && (fractal !== "gullied" || index < BROAD_OCTAVES);
    const [uColumn, vColumn] = toLattice(cellSizeX, 0, skewed);
    const [uRow, vRow] = toLattice(0, cellSizeZ, skewed);
    return {
      uColumn: uColumn * frequency,
      uRow: uRow * frequency,
      uShift: random(seed, 1, -7),
      vColumn: vColumn * frequency,
      vRow: vRow * frequency,
      vShift: random(seed, -7, 1),
      frequency: Math.fround(frequency),
      amplitude: Math.fround(pow(frequency, -hurst)),
      seed,
      skewed,
    };
  };
  const octaves: Octave[] = [];
  for (let frequency = 1; octaves.length < settings.octaves && frequency <= MAX_FREQUENCY; frequency *= lacunarity) {
    octaves.push(octave(octaves.length, frequency));
  }
  const warps = [-2, -3, -4].map((index) => octave(index, 1));
  const push = Math.fround(PUSHES[basis] * (fractal === "swiss" ? 3 : 1));
  return { basis, fractal, push, offset: Math.fround(offset), warp: Math.fround(warp), warps, octaves };
}
