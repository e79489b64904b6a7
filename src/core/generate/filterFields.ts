import {
  choice,
  group,
  instance,
  integer,
  list,
  number,
  optional,
  range,
  variant,
  type ValueOf,
} from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";
import { bearingField, heightField, lengthField, main, seedField, shareField } from "../schema/quantities.js";
import type { TerrainError } from "../terrainError.js";
import { MAX_RESOLUTION, noiseFields } from "./noiseFields.js";

/** A filter of your own: the new height in metres, from a position and the height so far. NaN is a hole. */
export type FilterFunction = (x: number, z: number, height: number) => number;

/** How a user's functions are called, and what becomes of their failures. */
export interface CallSite {
  /** Of the settings that hold them. */
  path: string;
  /** Their z points south. */
  rightHanded?: boolean;
  /** Metres east and north of the terrain's node to the middle of the land. */
  offsetX?: number;
  offsetZ?: number;
  /** Makes a hole of a sample that fails. A function may fail by the million, so the error is made only on demand. */
  onFailure?: (describe: () => TerrainError) => void;
}

/** Stands where a function was in a saved scene, so that the rest of the preset stays valid. Loading the land refuses it. */
export const notSaved = (): number => NaN;

export const functionField = <F>(parameters: string, help: string) =>
  instance((value): value is F => typeof value === "function", {
    expected: `a function (${parameters}) => metres, which JSON cannot hold`,
    help,
  });

const curveStrength = main(
  number({ default: 0.5, min: 0, max: 0.999, slider: [0, 0.95], step: 0.01, help: "0 changes nothing." }),
);
const strength = (share: number, help: string) => main(shareField(share, help));
const angle = (degrees: number, help: string) =>
  number({ default: degrees, min: 1, max: 85, slider: [10, 70], step: 1, unit: "°", help });
const position = (help: string) =>
  number({ default: 0, min: -10_000_000, max: 10_000_000, slider: [-5000, 5000], step: 10, unit: "m", help });
const centre = {
  x: position("Its centre, east of the middle of the land."),
  z: position("Its centre, north of the middle of the land."),
};

export function checkHeights({ minHeight, maxHeight }: { minHeight: number; maxHeight: number }, path: string): void {
  if (minHeight > maxHeight)
    throw invalidSetting(pathTo(path, "minHeight"), `must not be above maxHeight (${maxHeight}), but is ${minHeight}`);
}

const filters = {
  glacier: group({ strength: curveStrength }, { help: "Lowers and flattens the low ground, and steepens the peaks." }),
  canyon: group({ strength: curveStrength }, { help: "Flattens low and high ground, with cliffs between." }),
  plateau: group(
    { strength: curveStrength },
    { help: "Flattens the low ground and makes a tableland at half height." },
  ),
  terrace: group(
    {
      steps: integer({
        default: 8,
        min: 1,
        max: 256,
        slider: [2, 32],
        main: true,
        help: "How many steps span the heights.",
      }),
      strength: strength(0.7, "0 changes nothing; 1 gives level treads."),
      variation: shareField(0, "How much the steps differ in height and hardness, as beds of rock do."),
    },
    { help: "Turns slopes into steps." },
  ),
  curve: group(
    {
      points: list(shareField(0.5, "A new height, from 0 (the lowest) to 1 (the highest)."), {
        default: [0, 0.25, 0.5, 0.75, 1],
        minLength: 2,
        maxLength: 64,
        help: "What evenly spaced heights, from the lowest to the highest, become.",
      }),
    },
    { help: "Maps heights through a smooth curve." },
  ),
  island: group(
    {
      strength: strength(1, "1 brings the rim down to the lowest height."),
      falloff: number({
        default: 0.6,
        min: 0.01,
        max: 1,
        step: 0.01,
        help: "The share of the way from the rim to the middle over which the land rises.",
      }),
    },
    { help: "Sinks the land towards its rim. Finite land only." },
  ),
  smooth: group(
    { radius: main(lengthField(10, "Standard deviation of the blur.", [1, 200])) },
    { help: "Blurs the heights. Finite land only." },
  ),
  meander: group(
    {
      distance: main(lengthField(300, "The furthest that the ground moves.", [10, 3000])),
      featureSize: lengthField(1000, "Width of the largest bends.", [100, 10_000]),
      seed: seedField(1, "Another seed gives other bends."),
    },
    { help: "Pushes the ground sideways by noise, so that valleys and cliffs wind. Finite land only." },
  ),
  subdivide: group(
    {
      factor: integer({ default: 2, min: 2, max: 8, main: true, help: "How many cells each cell becomes, each way." }),
    },
    { help: "Makes the grid finer, so that later filters can add detail to a coarse model. Finite land only." },
  ),
  layer: group(
    {
      blend: choice(["add", "multiply", "max", "min", "mix"], {
        default: "add",
        main: true,
        help: "How the layer meets the land. multiply scales the relief by 0 to 1; mix replaces it.",
      }),
      strength: strength(1, "How much of the blend shows."),
      minHeight: heightField(0, "The layer's lowest height.", [-1000, 3000]),
      maxHeight: heightField(100, "The layer's highest height.", [0, 5000]),
      ...noiseFields,
      seed: seedField(1, "Seed of the layer's noise and of its mask."),
      mask: choice(["none", "noise", "height"], {
        default: "none",
        help: "What decides where the layer shows: a broad noise, or the height of the land so far.",
      }),
      maskSize: lengthField(5000, "Width of the patches of a noise mask.", [100, 40_000]),
      maskRange: range({
        default: [0.4, 0.6],
        min: 0,
        max: 1,
        step: 0.01,
        help: "The layer fades in as the mask, which spans 0 to 1, rises through this range.",
      }),
    },
    { help: "Combines the land with another noise.", check: checkHeights },
  ),
  dunes: group(
    {
      height: main(lengthField(25, "Height of the tallest dunes.", [1, 150])),
      spacing: main(lengthField(250, "From crest to crest.", [20, 1500])),
      windDirection: bearingField(70, "Where the wind blows to, clockwise from north. The steep faces look that way."),
      sinuosity: shareField(0.5, "How much the crests wind."),
      seed: seedField(1, "Another seed gives other dunes."),
    },
    { help: "Adds sand dunes with forking crests, a gentle windward side and a slip face." },
  ),
  cone: group(
    {
      height: main(lengthField(1000, "Height of its tip above the land.", [50, 4000])),
      radius: lengthField(2000, "Radius of its foot.", [100, 15_000]),
      ...centre,
    },
    { help: "Adds the concave cone of a volcano." },
  ),
  crater: group(
    {
      depth: main(lengthField(150, "How far its middle sinks.", [10, 1500])),
      radius: lengthField(300, "Radius of its rim.", [20, 3000]),
      ...centre,
    },
    { help: "Sinks a bowl with a sharp rim." },
  ),
  fluvial: group(
    {
      strength: strength(0.7, "How far the rivers get towards their final, graded shape."),
      uplift: shareField(
        0,
        "0 only carves. Higher lets ridges rise between the rivers, and brings the peaks back to their old height.",
      ),
      slope: angle(42, "The slope that ground settles at where no water gathers."),
      valleySize: lengthField(
        300,
        "Side of the catchment at which a stream is half that steep. Smaller makes more valleys, and deeper ones.",
        [20, 2000],
      ),
      deposition: shareField(0.3, "How much sediment fills the large valleys, making flat floors."),
      roughness: shareField(0.5, "How much the rock's hardness varies, making crags and gullies."),
      seaLevel: optional(
        heightField(0, "Rivers end at this height. Without it they end at the edge of the land.", [-500, 2000]),
      ),
      iterations: integer({
        default: 1,
        min: 1,
        max: 32,
        slider: [1, 8],
        help: "Passes that refine the course of the rivers. More take longer, and cut no deeper.",
      }),
      seed: seedField(1, "Another seed gives other rock, and so other valleys."),
    },
    { help: "Rivers cut branching valleys, and every hollow drains. Finite land only." },
  ),
  droplet: group(
    {
      strength: strength(0.5, "How much a drop can carry."),
      density: number({ default: 0.25, min: 0, max: 8, slider: [0, 2], step: 0.01, help: "Drops for each sample." }),
      lifetime: integer({ default: 48, min: 1, max: 256, unit: "cells", help: "How far a drop runs." }),
      seed: seedField(1, "Another seed gives other rain."),
    },
    { help: "Raindrops scour gullies and drop their load where they slow down. Finite land only." },
  ),
  thermal: group(
    {
      slope: main(angle(35, "Angle of repose: steeper ground slides.")),
      iterations: integer({ default: 20, min: 1, max: 1000, slider: [1, 100], help: "Rubble moves one cell in each." }),
    },
    { help: "Cliffs crumble into scree. Finite land only." },
  ),
  function: group(
    { height: functionField<FilterFunction>("x, z, height", "The new height at a position. NaN is a hole.") },
    { help: "Changes each height by a function of your own, which is not saved." },
  ),
};

export const filtersField = list(variant(filters, { help: "One step that reshapes the land." }), {
  default: [],
  maxLength: 32,
  help: "Applied in order.",
});

/** One entry of a source's `filters`, with every default filled in. */
export type TerrainFilter = ValueOf<typeof filtersField>[number];
export type FilterOf<T extends TerrainFilter["type"]> = Extract<TerrainFilter, { type: T }>;

const WHOLE_FIELD_FILTERS = ["island", "smooth", "meander", "subdivide", "fluvial", "droplet", "thermal"] as const;

/** A filter that changes each sample without a look at its neighbours or at the land's edge. */
export type PointFilter = Exclude<TerrainFilter, { type: (typeof WHOLE_FIELD_FILTERS)[number] }>;

/** What can go to a worker. */
export type BuiltInFilter = Exclude<TerrainFilter, { type: "function" }>;

export function isPointFilter(filter: TerrainFilter): filter is PointFilter {
  return !(WHOLE_FIELD_FILTERS as readonly string[]).includes(filter.type);
}

export const isUserFilter = (filter: TerrainFilter): filter is FilterOf<"function"> => filter.type === "function";

const PLANE_FILTERS = ["dunes", "cone", "crater"];

/** `land` names one that is made tile by tile. `path` is that of the source. */
export function checkFilters(
  given: TerrainFilter[],
  path: string,
  resolution: number,
  land?: "endless land" | "a sphere",
): void {
  given.forEach((filter, index) => {
    const at = `${pathTo(path, "filters")}[${index}]`;
    if (land && (!isPointFilter(filter) || (land === "a sphere" && PLANE_FILTERS.includes(filter.type))))
      throw invalidSetting(at, `is "${filter.type}", which does not work on ${land}`);
    if (filter.type === "subdivide") resolution = (resolution - 1) * filter.factor + 1;
    if (resolution > MAX_RESOLUTION)
      throw invalidSetting(
        `${at}.factor`,
        `would make ${resolution} samples a side, but the most is ${MAX_RESOLUTION}`,
      );
  });
}
