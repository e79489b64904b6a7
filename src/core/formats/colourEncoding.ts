// How red, green and blue stand for a height, in files and in streamed tiles alike.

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

export const FACTOR_NAMES = ["redFactor", "greenFactor", "blueFactor", "baseShift"] as const;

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
