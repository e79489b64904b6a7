import { HeightField } from "../field/heightField.js";
import {
  boolean,
  choice,
  group,
  instance,
  integer,
  list,
  number,
  optional,
  variant,
  type ValueOf,
} from "../schema/fields.js";
import { PAINT_LAYERS } from "./sheet.js";

/**
 * Grey levels, or RGBA as in `ImageData`, row by row from the top. Bytes run to 255, 16-bit values to 65,535, and all else to 1.
 * Of RGBA, red counts, times alpha.
 */
export interface StampImage {
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
  /** One value a pixel, or four. */
  data: ArrayLike<number>;
}

function isImage(value: unknown): value is StampImage | HeightField {
  if (value instanceof HeightField) return true;
  const { width = 0, height = 0, data } = (value ?? {}) as Partial<StampImage>;
  const sized = [width, height].every((side) => Number.isInteger(side) && side > 0);
  return sized && typeof data === "object" && [1, 4].includes(data?.length / (width * height));
}

const position = (help: string) => number({ min: -1e9, max: 1e9, unit: "m", help });
const level = (help: string) => number({ min: -100_000, max: 100_000, unit: "m", help });
const length = (byDefault: number, help: string) =>
  number({ default: byDefault, min: 0.001, max: 1e6, slider: [1, 1000], unit: "m", help });
const metres = (byDefault: number, help: string, min = 0) =>
  number({ default: byDefault, min, max: 100_000, slider: [0, 200], unit: "m", help });
const share = (byDefault: number, help: string) => number({ default: byDefault, min: 0, max: 1, help });
const angle = (help: string) => number({ default: 0, min: -360, max: 360, unit: "°", help });
const seed = integer({
  default: 0,
  min: 0,
  max: 2 ** 32 - 1,
  slider: [0, 1000],
  help: "Another number gives another pattern.",
});
const layer = integer({ min: 0, max: PAINT_LAYERS - 1, help: "The layer's index in `material.layers`." });

const disc = {
  x: position("The centre."),
  z: position("The centre."),
  radius: length(20, "Nothing changes beyond it."),
};
const dab = (hardness: number) => ({
  ...disc,
  hardness: share(hardness, "The share of the radius at full effect; the rest fades out."),
});
const strength = (byDefault: number) => share(byDefault, "The share of the full effect.");

const point = group(
  {
    x: position("A point of the line."),
    z: position("A point of the line."),
    y: optional(level("The line's height here, in place of the ground's.")),
  },
  { help: "A point of a line." },
);
const line = {
  points: list(point, { minLength: 2, maxLength: 10_000, help: "The points that the line runs through." }),
  curved: boolean({ default: true, help: "A smooth curve through the points, or else straight pieces." }),
  layer: optional({ ...layer, help: "A layer to paint along it." }),
};

export const strokeField = variant(
  {
    raise: group({ ...dab(0), amount: metres(1, "How far the centre rises.") }, { help: "Lifts the ground." }),
    lower: group({ ...dab(0), amount: metres(1, "How far the centre sinks.") }, { help: "Sinks the ground." }),
    smooth: group(
      { ...dab(0.3), strength: strength(1) },
      { help: "Evens out what is smaller than about a quarter of the radius." },
    ),
    flatten: group(
      { ...dab(0.5), strength: strength(1), height: optional(level("Default: the ground at the centre.")) },
      { help: "Levels the ground." },
    ),
    noise: group(
      {
        ...dab(0.2),
        amount: metres(5, "About the most that the ground moves; negative turns the pattern over.", -100_000),
        style: choice(["plain", "ridged", "billowy", "erosive"], {
          default: "plain",
          help: "Bumps up and down, crests, mounds, or crests with gullies.",
        }),
        featureSize: optional(length(100, "Width of the largest features. Default: the radius.")),
        octaves: integer({
          default: 6,
          min: 1,
          max: 12,
          help: "Bands of detail; those finer than the cells are left out.",
        }),
        roughness: share(0.45, "The height of each band against the one before."),
        warp: share(0, "Bends the pattern by another noise."),
        stretch: number({
          default: 1,
          min: 1,
          max: 20,
          help: "How many times longer features are along `stretchDirection`.",
        }),
        stretchDirection: angle("Clockwise from north."),
        bias: number({
          default: 0.5,
          min: 0.01,
          max: 0.99,
          help: "Below a half widens valleys, as glaciers do; above it narrows them to canyons.",
        }),
        gain: number({
          default: 0.5,
          min: 0.01,
          max: 0.99,
          help: "Below a half widens the middle heights; above it makes plateaus.",
        }),
        seed,
      },
      { help: "Adds fractal noise. The pattern is fixed to the land, so dabs along a drag build one shape." },
    ),
    stamp: group(
      {
        ...dab(0.8),
        radius: length(20, "Half of the image's longer side."),
        image: instance(isImage, {
          expected: "a HeightField, or { width, height, data } with one or four values a pixel",
          help: "Black is 0 and white 1; a HeightField runs from its lowest to its highest sample.",
        }),
        amount: metres(10, "The height of white; negative digs.", -100_000),
        rotation: angle("Where the image's top points, clockwise from north."),
        mode: choice(["add", "replace", "max", "min"], {
          default: "add",
          help: "Added to the ground, or set on `height`: everywhere, or only where higher or lower.",
        }),
        height: optional(level("Where black lies, unless the mode is add. Default: the ground at the centre.")),
      },
      { help: "Presses a height image into the ground." },
    ),
    erode: group(
      {
        ...dab(0.5),
        strength: strength(0.5),
        slope: number({ default: 45, min: 1, max: 89, unit: "°", help: "Steeper ground crumbles." }),
        seed,
      },
      { help: "Rain cuts gullies and lays down fans, and steep ground slides." },
    ),
    paint: group(
      { ...dab(0.5), layer, strength: strength(1) },
      { help: "Lays a layer of the material over what its rules chose." },
    ),
    unpaint: group({ ...dab(0.5), strength: strength(1) }, { help: "Takes paint off." }),
    hole: group(disc, { help: "Removes the samples within the radius, and with them every cell that they touch." }),
    fill: group(disc, { help: "Closes holes: those that were cut, and the source's own from the ground around them." }),
    ridge: group(
      {
        ...line,
        width: length(200, "From foot to foot."),
        height: metres(50, "Of the crest above the ground; negative carves a valley.", -100_000),
        roughness: share(0.5, "Peaks, saddles and spurs."),
        seed,
      },
      { help: "Raises a range along a line." },
    ),
    river: group(
      {
        ...line,
        width: length(20, "Of the bed."),
        depth: metres(3, "Of the bed's middle below its edges."),
        bank: optional(length(30, "Width of each bank. Default: one and a half times the bed's.")),
      },
      { help: "Cuts a bed that never climbs, from the higher end of the line to the lower." },
    ),
    road: group(
      {
        ...line,
        width: length(8, "Of the level part."),
        bank: optional(length(12, "Width of the slope on each side. Default: one and a half times the road's.")),
        maxSlope: number({
          default: 10,
          min: 0,
          max: 89,
          unit: "°",
          help: "Cuttings and embankments keep it from being steeper, unless points' own heights demand it.",
        }),
      },
      { help: "Lays a road that is level from side to side." },
    ),
  },
  { help: "One use of a brush." },
);

/** With every default filled in. */
export type ParsedStroke = ValueOf<typeof strokeField>;
export type StrokeOf<Type extends ParsedStroke["type"]> = Extract<ParsedStroke, { type: Type }>;

type Required = "type" | "x" | "z" | "image" | "points";
type Given<S> = S extends { type: infer Type }
  ? Pick<S, keyof S & (Required | (Type extends "paint" ? "layer" : never))> & Partial<S>
  : never;

/** One use of a brush: plain data, in metres and degrees. */
export type Stroke = Given<ParsedStroke>;
