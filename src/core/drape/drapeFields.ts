import {
  boolean,
  choice,
  color,
  either,
  group,
  instance,
  list,
  number,
  optional,
  text,
  variant,
  type ValueOf,
} from "../schema/fields.js";
import { isPlainObject } from "../schema/parse.js";

/** A feature collection, a feature or a geometry, as in RFC 7946. It is checked when it is drawn. */
export interface GeoJson {
  readonly type: string;
}

const isGeoJson = (value: unknown): value is GeoJson => isPlainObject(value);

const shapes = {
  data: either(
    [
      text({ help: "The URL of a GeoJSON file." }),
      instance(isGeoJson, {
        json: true,
        expected: "a GeoJSON object",
        help: "A feature collection, a feature or a geometry.",
      }),
    ],
    { help: "GeoJSON, or its URL." },
  ),
  coordinates: optional(
    choice(["geographic", "local"], {
      default: "local",
      help: "Longitude and latitude, or metres east and north of the terrain's node. Default: geographic on georeferenced land, else local.",
    }),
  ),
  clears: boolean({ default: true, help: "Keeps `scatter` off these features." }),
};

const ground = group(
  {
    ...shapes,
    color: color({ default: "#66625c", help: "For features without a `stroke` or `fill` property." }),
    opacity: number({
      default: 1,
      min: 0,
      max: 1,
      help: "For features without a `stroke-opacity` or `fill-opacity` property.",
    }),
    width: number({
      default: 6,
      min: 0.01,
      max: 10_000,
      slider: [0.5, 50],
      unit: "m",
      help: "Of lines and points without a `width` property.",
    }),
  },
  { help: "Lines, polygons and points that lie on the ground." },
);

const buildings = group(
  {
    ...shapes,
    color: color({ default: "#c4b9a7", help: "Of the walls of features without a `fill` property." }),
    roofColor: color({ default: "#96604a", help: "Of the roofs." }),
    height: number({
      default: 9,
      min: 0.1,
      max: 2000,
      slider: [2, 100],
      unit: "m",
      help: "Above the highest ground under a footprint, for features that give none.",
    }),
    heightProperty: text({
      default: "height",
      help: "The property that holds a feature's height in metres. Without it, `building:levels` counts 3 m each.",
    }),
    windows: boolean({ default: true, help: "Draws a row of windows for each storey." }),
    shadows: boolean({ default: true, help: "Darkens the ground, and casts into the scene's shadow maps." }),
    distance: number({
      default: 10_000,
      min: 1,
      max: 1_000_000,
      slider: [500, 30_000],
      unit: "m",
      help: "Blocks further from the camera, over the ground, are not drawn.",
    }),
  },
  { help: "Polygons, extruded into blocks that stand on the ground." },
);

const entry = variant({ ground, buildings }, { default: "ground", help: "One set of features, and how it is drawn." });

export const drapeField = list(entry, {
  default: [],
  maxLength: 32,
  help: "Roads, areas and buildings from GeoJSON. Later entries cover earlier ones.",
});

/** One entry of a preset's `drape`. */
export type DrapeSettings = ValueOf<typeof entry>;
