import { boolean, choice, group, integer, number, switchable, type ValueOf } from "../schema/fields.js";
import { invalidSetting, isPlainObject, parseField, pathTo } from "../schema/parse.js";
import { heightField, lengthField, main } from "../schema/quantities.js";
import { checkFilters, checkHeights, filtersField } from "./filterFields.js";
import { FRACTALS, MAX_RESOLUTION, noiseFields } from "./noiseFields.js";

export { filtersField };

const GRID_ALGORITHMS = ["faults", "diamond-square"] as const;
const SPHERE_MAPS = ["equirectangular", "+x", "-x", "+y", "-y", "+z", "-z"] as const;

export function isGridAlgorithm(algorithm: string): algorithm is (typeof GRID_ALGORITHMS)[number] {
  return (GRID_ALGORITHMS as readonly string[]).includes(algorithm);
}

const sphere = group(
  {
    radius: lengthField(5000, "Radius of the sphere. It sets the cell size.", [1000, 100_000]),
    map: choice(SPHERE_MAPS, {
      default: "equirectangular",
      help: "The whole sphere, twice as wide as high, or one face of a cube map.",
    }),
  },
  { help: "Samples three-dimensional noise on a sphere, for a planet without seams." },
);

export const resolutionField = integer({
  default: 1025,
  min: 2,
  max: MAX_RESOLUTION,
  slider: [129, 2049],
  unit: "samples",
  help: "Samples along each side. An endless terrain ignores it.",
});
export const cellSizeField = number({
  default: 4,
  min: 0.001,
  max: 100_000,
  slider: [0.5, 50],
  step: 0.5,
  unit: "m",
  help: "Distance between samples.",
});

export const generatorFields = group(
  {
    resolution: resolutionField,
    cellSize: cellSizeField,
    minHeight: heightField(0, "Height of the lowest ground.", [-1000, 2000]),
    maxHeight: main(heightField(900, "Height of the highest peak.", [0, 5000])),
    endless: boolean({ default: false, help: "Land without an edge, made as the camera moves." }),
    ...noiseFields,
    algorithm: choice([...FRACTALS, ...GRID_ALGORITHMS], {
      default: "fbm",
      main: true,
      help: "How the octaves are combined. faults and diamond-square need finite land.",
    }),
    seed: main(noiseFields.seed),
    featureSize: main(noiseFields.featureSize),
    hurst: main(noiseFields.hurst),
    faults: integer({
      default: 2000,
      min: 1,
      max: 20_000,
      slider: [4, 5000],
      help: "How many lines the faults algorithm breaks the land along.",
    }),
    sphere: switchable(sphere, "off"),
    filters: filtersField,
  },
  {
    help: "Land made from noise, filters and erosion.",
    check: (settings, path) => {
      checkHeights(settings, path);
      if (settings.endless && settings.sphere)
        throw invalidSetting(pathTo(path, "sphere"), "cannot be combined with endless land");
      const land = settings.endless ? "endless land" : settings.sphere ? "a sphere" : undefined;
      if (land && isGridAlgorithm(settings.algorithm))
        throw invalidSetting(pathTo(path, "algorithm"), `is "${settings.algorithm}", which does not work on ${land}`);
      checkFilters(settings.filters, path, settings.resolution, land);
    },
  },
);

/** What `generateHeightField` takes: a preset's `source` of type "generator", with every default filled in. */
export type GeneratorSettings = ValueOf<typeof generatorFields>;

/** Takes a preset's `source` as it is, too. */
export function parseGeneratorSettings(given: unknown): GeneratorSettings {
  if (!isPlainObject(given)) return parseField(generatorFields, given, "settings");
  const { type = "generator", ...settings } = given;
  if (type !== "generator")
    throw invalidSetting("settings.type", `must be "generator", but is ${JSON.stringify(type)}`);
  return parseField(generatorFields, settings, "settings");
}

/** Metres between the samples of endless land, or of the map of a sphere. */
export function tiledCellSize({ sphere, resolution, cellSize }: GeneratorSettings): number {
  return sphere ? (Math.PI * sphere.radius) / (resolution - 1) / (sphere.map === "equirectangular" ? 1 : 2) : cellSize;
}
