// How red, green and blue stand for a height, in files and in streamed tiles alike.
import { number, optional } from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";

/** The terms of `encoding: "custom"`, as MapLibre names them. */
export interface ColourFactors {
  /** Metres for each step of red, in a custom encoding. 1 by default. */
  redFactor?: number;
  /** Metres for each step of green. 1 by default. */
  greenFactor?: number;
  /** Metres for each step of blue. 1 by default. */
  blueFactor?: number;
  /** Metres that are subtracted from the sum of the three. 0 by default. */
  baseShift?: number;
}

export const COLOUR_ENCODINGS = ["terrain-rgb", "terrarium", "gsi", "custom"] as const;

export interface ColourEncoding extends ColourFactors {
  encoding?: (typeof COLOUR_ENCODINGS)[number];
}

const term = { min: -1e9, max: 1e9, unit: "m" } as const;
const factor = (colour: string, byDefault: number) =>
  optional(
    number({
      ...term,
      slider: [0, 2 * byDefault],
      default: byDefault,
      help: `Height of one step of ${colour} in a custom encoding. Left out, 1.`,
    }),
  );

export const colourFactorFields = {
  redFactor: factor("red", 256),
  greenFactor: factor("green", 1),
  blueFactor: factor("blue", 1 / 256),
  baseShift: optional(
    number({ ...term, slider: [0, 32768], default: 0, help: "Subtracted from a custom encoding's sum. Left out, 0." }),
  ),
};

export const FACTOR_NAMES = Object.keys(colourFactorFields) as (keyof ColourFactors)[];

/** The factors that are set, and nothing else. */
export function factorsOf(settings: ColourFactors): ColourFactors {
  return Object.fromEntries(
    FACTOR_NAMES.flatMap((name) => (settings[name] === undefined ? [] : [[name, settings[name]]])),
  );
}

/** A factor by itself means a custom encoding. */
export function statedEncoding<E extends string>(settings: ColourFactors & { encoding?: E }): E | "custom" | undefined {
  return settings.encoding ?? (FACTOR_NAMES.some((name) => settings[name] !== undefined) ? "custom" : undefined);
}

export function checkColourFactors(settings: ColourFactors & { encoding?: string }, path: string): void {
  const [name] = Object.keys(factorsOf(settings));
  if (name && statedEncoding(settings) !== "custom")
    throw invalidSetting(pathTo(path, name), `belongs to the encoding "custom", not to "${settings.encoding}"`);
}
