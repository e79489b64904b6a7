// Quantities that many parts of a preset have, each with its limits, step and unit.
import { integer, number, optional, range, type Field } from "./fields.js";

/** Puts a field among the few that a compact editor shows. */
export const main = <F extends Field>(field: F): F => ({ ...field, main: true });

export const seedField = (seed: number, help: string) =>
  integer({ default: seed, min: -(2 ** 31), max: 2 ** 32 - 1, slider: [0, 999], help });
export const heightField = (height: number, help: string, slider: readonly [number, number]) =>
  number({ default: height, min: -100_000, max: 100_000, slider, step: 1, unit: "m", help });
export const lengthField = (length: number, help: string, slider: readonly [number, number]) =>
  number({ default: length, min: 0.01, max: 10_000_000, slider, step: 1, unit: "m", help });
export const shareField = (share: number, help: string) => number({ default: share, min: 0, max: 1, step: 0.01, help });
export const bearingField = (bearing: number, help: string) =>
  number({ default: bearing, min: -360, max: 360, slider: [0, 360], step: 1, unit: "°", help });

/** Where on the ground a layer of the material lies, or a plant stands. */
export const heightRule = optional(
  range({
    default: [0, 1000],
    min: -100_000,
    max: 100_000,
    slider: [-500, 5000],
    unit: "m",
    help: "Rule: elevation, not counting the node's position.",
  }),
);
export const slopeRule = (degrees: readonly [number, number]) =>
  optional(range({ default: degrees, min: 0, max: 90, unit: "°", help: "Rule: steepness, from level to vertical." }));
export const aspectRule = optional(
  range({
    default: [300, 60],
    min: 0,
    max: 360,
    wraps: true,
    unit: "°",
    help: "Rule: the direction that a slope faces, clockwise from north.",
  }),
);
