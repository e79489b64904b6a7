// The preset fields of a custom encoding, which files and streams share.
import { number, optional } from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";
import { factorsOf, statedEncoding, type ColourFactors } from "./colourEncoding.js";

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

export function checkColourFactors(settings: ColourFactors & { encoding?: string }, path: string): void {
  const [name] = Object.keys(factorsOf(settings));
  if (name && statedEncoding(settings) !== "custom")
    throw invalidSetting(pathTo(path, name), `belongs to the encoding "custom", not to "${settings.encoding}"`);
}
