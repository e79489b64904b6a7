import fs from "node:fs";
import { readFields } from "../../core/formats/readFields.js";
import { parseReadSettings } from "../../core/formats/readFiles.js";
import { isSideFile } from "../../core/formats/recognise.js";
import { parseGeneratorSettings, type GeneratorSettings } from "../../core/generate/generatorFields.js";
import { boolean, choice, integer, number, text } from "../../core/schema/fields.js";
import { MAX_ZOOM } from "../../core/stream/tileSetFormat.js";
import { defaultWorkerCount } from "../../core/workers/workerPool.js";
import { flagName, flagsOf, numbersOf, pick, UsageError, type Command, type FlagValues } from "../command.js";
import { READ_FLAGS } from "../files.js";
import { findGenerator, PRESET_NAMES } from "../generate.js";
import type { TileSettings } from "./plan.js";
import type { Recipe } from "./runBake.js";

const zoom = { min: 0, max: MAX_ZOOM };

const HEIGHTS = flagsOf({
  grid: choice(["mercator", "source"], {
    help: "mercator, the default for land on Earth, resamples to web map tiles. source keeps the samples as they are.",
  }),
  tileEncoding: choice(["terrarium", "terrain-rgb"], { help: "Steps of 1/256 m (the default), or of 0.1 m." }),
  precision: number({ min: 0, max: 100, help: "Round heights to steps of up to this many metres, for smaller tiles." }),
  maxZoom: integer({ ...zoom, help: "Store no finer heights than this zoom." }),
});

const PRESET = flagsOf({
  seed: integer({
    min: -Number.MAX_SAFE_INTEGER,
    max: Number.MAX_SAFE_INTEGER,
    help: "Another seed than the preset's.",
  }),
  resolution: integer({
    min: 2,
    max: 2 ** 22 + 1,
    help: "Another number of samples on a side. Endless land can have any.",
  }),
});

/** These mean nothing without --imagery. */
const PICTURES = {
  pan: { value: "FILE…", many: true, help: "Finer grey pictures that give the imagery their brightness." },
  bands: {
    value: "R,G,B",
    help: "The bands for red, green and blue in files with more than three: 3,2,1 for Landsat 7.",
  },
  stretch: {
    value: "LOW,HIGH",
    help: "The percentiles that become black and white. Left out, 8-bit pictures stay as they are, and others get 2,98.",
  },
  ...flagsOf({
    noMatch: boolean({ help: "Keep each picture's own tones, and do not match its histogram to what it overlaps." }),
    feather: integer({ min: 0, max: 254, help: "The width in pixels over which a picture fades in over others." }),
    imageryNoData: number({
      min: -1e38,
      max: 1e38,
      help: "The level of pixels that show nothing: 0 for a black collar.",
    }),
  }),
};

const SUN = flagsOf({
  sunAzimuth: number({ min: 0, max: 360, help: "Degrees clockwise from north. Default: 315." }),
  sunAltitude: number({ min: 5, max: 90, help: "Degrees above the horizon. Default: 45." }),
});

const IMAGERY_TILES = flagsOf({
  imageryFormat: choice(["jpeg", "png"], { help: "Default: jpeg." }),
  quality: integer({ min: 1, max: 100, help: "Of JPEG tiles. Default: 85." }),
  imageryMaxZoom: integer({ ...zoom, help: "Store no finer imagery than this zoom." }),
});

function refuseAny(values: FlagValues, flags: object, reason: string): void {
  const given = Object.keys(pick<object>(values, flags))[0];
  if (given) throw new UsageError(`${flagName(given)} ${reason}.`);
}

/** A bare word that names nothing on the disk is taken for a preset, however it is spelled. */
function isPreset(name: string): boolean {
  if (/[./\\]/.test(name)) return /\.json$/i.test(name);
  const found = fs.statSync(name, { throwIfNoEntry: false });
  return !found || (PRESET_NAMES.includes(name) && !found.isFile());
}

function generatorOf(inputs: string[], values: FlagValues): GeneratorSettings | undefined {
  const preset = inputs.find(isPreset);
  if (preset === undefined) return void refuseAny(values, PRESET, "is for a preset, not for files");
  const source = findGenerator(preset);
  if (inputs.length > 1)
    throw new UsageError(`"${preset}" is a preset, which cannot be baked together with other inputs.`);
  const { cellSize, minHeight, maxHeight, ...forFiles } = readFields;
  refuseAny(values, forFiles, "is for files, not for a preset");
  const settings = parseGeneratorSettings({
    ...source,
    ...pick<object>(values, { seed: PRESET.seed, cellSize, minHeight, maxHeight }),
  });
  return { ...settings, ...pick<object>(values, { resolution: PRESET.resolution }) };
}

function tileSettingsOf(values: FlagValues): TileSettings {
  const { precision = 0, imageryFormat = "jpeg", quality = 85, attribution } = values as Partial<TileSettings>;
  const {
    relief: strength,
    sunAzimuth: azimuth = 315,
    sunAltitude: altitude = 45,
  } = values as Record<string, number | undefined>;
  const tileEncoding = values.tileEncoding === "terrain-rgb" ? "mapbox" : "terrarium";
  return {
    tileEncoding,
    precision,
    imageryFormat,
    quality,
    attribution,
    relief: strength ? { strength, azimuth, altitude } : undefined,
  };
}

function recipeOf(operands: string[], values: FlagValues): Recipe {
  // A pattern such as dem.* brings the side files along, which are found anyway.
  const [inputs, imagery, pan] = [operands, values.imagery ?? [], values.pan ?? []].map((names) =>
    (names as string[]).filter((name) => !isSideFile(name)),
  );
  if (inputs.length === 0)
    throw new UsageError(
      "The input is missing: bake IN… -o OUT. Name it before --imagery, which takes all the files that follow it.",
    );
  if (imagery.length === 0) refuseAny(values, PICTURES, "needs --imagery");
  if (!values.relief) refuseAny(values, SUN, "needs --relief");
  if (imagery.length === 0 && !values.relief) refuseAny(values, IMAGERY_TILES, "needs --imagery or --relief");
  const bands = numbersOf(values.bands, [3], "--bands must be three whole numbers, R,G,B", true);
  if (bands?.includes(0)) throw new UsageError("--bands counts from 1.");
  const stretch = numbersOf(values.stretch, [2], "--stretch must be two numbers, LOW,HIGH", false);
  if (stretch && !(stretch[0] >= 0 && stretch[0] < stretch[1] && stretch[1] <= 100))
    throw new UsageError("--stretch must rise within 0 to 100, as 2,98 does.");
  const generator = generatorOf(inputs, values);
  const { maxZoom, imageryMaxZoom, feather, imageryNoData } = values as Partial<Recipe>;
  // Web map tiles have no way to state another cell size than the true one.
  const grid = (values.grid ?? ((values.cellSize ?? values.cellSizeZ) ? "source" : undefined)) as Recipe["grid"];
  const read = generator ? {} : parseReadSettings(pick(values, readFields));
  return {
    inputs,
    imagery,
    pan,
    generator,
    read,
    grid,
    maxZoom,
    imageryMaxZoom,
    feather,
    imageryNoData,
    bands,
    stretch,
    match: !values.noMatch,
    tiles: tileSettingsOf(values),
  };
}

function shardOf({ shard, merge }: FlagValues): number[] | undefined {
  if (shard === undefined) return undefined;
  if (merge) throw new UsageError("--shard and --merge cannot be used together.");
  const [index, count] = /^(\d+)\/(\d+)$/.exec(String(shard))?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= count))
    throw new UsageError(`--shard must be I/N with I from 1 to N, as in 3/8, but is "${shard}".`);
  return [index, count];
}

export const bake: Command = {
  usage: "bake IN… -o OUT [--imagery FILE…]",
  summary:
    "Bakes elevation files or a generator preset, and imagery, into tiles for streaming. Run it again to resume.",
  flags: {
    Options: {
      output: { short: "-o", value: "OUT", help: "A folder, or a file that ends in .pmtiles." },
      force: { short: "-f", help: "Replace a baked set that is there." },
      shard: { value: "I/N", help: "Bake only the Ith of N shares, counted from 1." },
      merge: { help: "Join the shares that --shard has baked." },
      ...flagsOf({
        workers: integer({ min: 0, max: 256, help: "Threads to use. Default: one a core, up to 8." }),
        attribution: text({ help: "Whose data it is, for viewers to show." }),
      }),
    },
    Heights: HEIGHTS,
    Imagery: {
      imagery: {
        value: "FILE…",
        many: true,
        help: "GeoTIFF, PNG, JPEG or WebP pictures. Finer ones lie on top, and else later ones.",
      },
      ...PICTURES,
      ...flagsOf({
        relief: number({
          min: 0,
          max: 1,
          help: "Light the imagery by the slopes, from 0 to 1. Alone, it bakes grey shaded relief.",
        }),
      }),
      ...SUN,
      ...IMAGERY_TILES,
    },
    "For a preset, which takes --cell-size, --min-height and --max-height too": PRESET,
    ...READ_FLAGS,
  },
  async run(operands, values, console) {
    const recipe = recipeOf(operands, values);
    const { output, force, merge, workers = defaultWorkerCount() } = values;
    if (typeof output !== "string") throw new UsageError("The output is missing: add -o FOLDER or -o FILE.pmtiles.");
    const run = { output, force: !!force, merge: !!merge, workers: workers as number, shard: shardOf(values) };
    await (await import("./runBake.js")).runBakeAsync(recipe, run, console);
  },
};
