// The settings of one fractal noise, shared by the generator and its layers.
import { choice, integer, number, type ValueOf } from "../schema/fields.js";
import { bearingField, lengthField, seedField } from "../schema/quantities.js";

/** The kernel knows bases and fractals by their place in these lists. */
export const BASES = ["value", "perlin", "simplex", "worley"] as const;
export const FRACTALS = [
  "fbm",
  "heterogeneous",
  "hybrid",
  "quilez",
  "multiplicative",
  "ridged",
  "billowy",
  "erosive",
  "swiss",
  "gullied",
] as const;
export type Basis = (typeof BASES)[number];
export type Fractal = (typeof FRACTALS)[number];

export const MAX_OCTAVES = 16;
export const MAX_RESOLUTION = 8193;

export const noiseFields = {
  algorithm: choice(FRACTALS, { default: "fbm", help: "How the octaves are combined." }),
  basis: choice(BASES, { default: "perlin", help: "The noise of one octave." }),
  seed: seedField(17, "Another seed gives another land of the same kind."),
  featureSize: lengthField(1800, "Width of the largest hills.", [100, 20_000]),
  octaves: integer({
    default: 8,
    min: 1,
    max: MAX_OCTAVES,
    help: "How many ever finer copies of the noise are combined.",
  }),
  lacunarity: number({
    default: 2,
    min: 1,
    max: 10,
    slider: [1.5, 4],
    step: 0.01,
    help: "How many times finer each octave is than the one before.",
  }),
  hurst: number({
    default: 1,
    min: 0,
    max: 3,
    slider: [0, 1.5],
    step: 0.01,
    help: "Hurst exponent: lower is rougher.",
  }),
  offset: number({
    default: 0.5,
    min: -2,
    max: 2,
    slider: [0, 1],
    step: 0.01,
    help: "Added to each octave of heterogeneous, hybrid and multiplicative: higher leaves less smooth lowland.",
  }),
  warp: number({
    default: 0,
    min: 0,
    max: 4,
    slider: [0, 1.5],
    step: 0.01,
    help: "How far other noise pushes the land sideways, in feature sizes.",
  }),
  stretch: number({
    default: 1,
    min: 1,
    max: 20,
    slider: [1, 5],
    step: 0.05,
    help: "How many times longer the features are along stretchDirection.",
  }),
  stretchDirection: bearingField(0, "Bearing of the stretch, clockwise from north."),
};

export type NoiseSettings = { [K in keyof typeof noiseFields]: ValueOf<(typeof noiseFields)[K]> };
