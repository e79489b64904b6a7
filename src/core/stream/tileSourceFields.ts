import { COLOUR_ENCODINGS } from "../formats/colourEncoding.js";
import { checkColourFactors, colourFactorFields } from "../formats/colourFields.js";
import {
  boolean,
  choice,
  either,
  group,
  instance,
  integer,
  list,
  number,
  optional,
  switchable,
  text,
  type ValueOf,
} from "../schema/fields.js";
import { invalidSetting, isPlainObject, pathTo } from "../schema/parse.js";
import { eastward } from "./bounds.js";

/** The bytes of a PNG, WebP or JPEG file, or a square of heights in metres. Nothing means that there is no finer data here. */
export type TileContent = Uint8Array | ArrayBuffer | Blob | Float32Array | null | undefined;

/** Supplies tile z/x/y, whose row 0 is the northern one. One that throws is tried again. */
export type TileFunction = (z: number, x: number, y: number, signal: AbortSignal) => Promise<TileContent> | TileContent;

const isHeaders = (value: unknown): value is Record<string, string> =>
  isPlainObject(value) && Object.values(value).every((item) => typeof item === "string");
const zoom = (byDefault: number, help: string) => optional(integer({ default: byDefault, min: 0, max: 26, help }));

function addressFields(help: string) {
  return {
    url: optional(text({ main: true, help })),
    tile: optional(
      instance((value): value is TileFunction => typeof value === "function", {
        expected: "a function (z, x, y, signal)",
        help: "Your own source of tiles, in place of `url`.",
      }),
    ),
    headers: optional(
      instance(isHeaders, {
        json: true,
        texts: true,
        expected: "an object of header names and texts",
        help: "Request headers, sent to the origin of `url` only.",
      }),
    ),
    minZoom: zoom(0, "The coarsest zoom that exists. Left out, what the set says, or 0."),
    maxZoom: zoom(
      15,
      "The finest zoom to use. Left out, what the set says; for a template or a function 15, and 19 for imagery.",
    ),
    attribution: optional(text({ help: "Whom to credit, in place of what the set says." })),
  };
}

function checkAddress(
  { url, tile, minZoom = 0, maxZoom = Infinity }: { url?: string; tile?: unknown; minZoom?: number; maxZoom?: number },
  path: string,
): void {
  if (url && tile) throw invalidSetting(pathTo(path, "tile"), "cannot be set together with url");
  if (minZoom > maxZoom) throw invalidSetting(pathTo(path, "minZoom"), `is ${minZoom}, which is above maxZoom`);
}

const imagery = group(
  {
    ...addressFields("A z/x/y template, TileJSON or PMTiles of pictures. Left out, the imagery of a baked set."),
    strength: number({ default: 1, min: 0, max: 1, help: "0 shows the layers alone." }),
    lit: boolean({ default: true, help: "False for pictures that already hold their light and shade." }),
    detailDistance: number({
      default: 120,
      min: 0,
      max: 100_000,
      slider: [0, 1000],
      unit: "m",
      help: "Nearer than this the material's layers take over from the pictures.",
    }),
    sharp: boolean({
      default: false,
      help: "Keeps 2048 rather than 1024 pixels of each zoom around the camera, for four times the memory and downloads.",
    }),
  },
  { help: "Pictures that are streamed onto the land.", check: checkAddress },
);

const origin = group(
  {
    longitude: number({ min: -180, max: 180, default: 0, unit: "°", help: "East of Greenwich, on WGS84." }),
    latitude: number({ min: -85, max: 85, default: 0, unit: "°", help: "North of the equator, on WGS84." }),
  },
  { help: "The place on Earth at the terrain's node, where the scale is true. Left out, the land is centred." },
);

const noDataHelp =
  'Where there is no data: "auto" leaves holes if the set or its coarsest tiles have any, and else fills from coarser tiles; a number is a height.';

export const tileSourceFields = group(
  {
    ...addressFields("A z/x/y template, TileJSON, a PMTiles file, a Cloud-Optimized GeoTIFF, or a baked set."),
    encoding: optional(
      choice(COLOUR_ENCODINGS, {
        default: "terrarium",
        help: "How colours stand for heights. Left out, what the set says or the pixels show.",
      }),
    ),
    ...colourFactorFields,
    origin: optional(origin),
    bounds: optional(
      list(number({ default: 0, min: -180, max: 180, unit: "°", help: "A longitude or latitude." }), {
        minLength: 4,
        maxLength: 4,
        default: [5, 45, 11, 48],
        help: "West, south, east and north of the part of a Web Mercator set to show. West above east crosses the antimeridian.",
      }),
    ),
    cellSize: optional(
      number({
        default: 10,
        min: 0.001,
        max: 100_000,
        slider: [0.1, 100],
        unit: "m",
        help: "Makes a template or a function a flat square with no place on Earth, with this step at `maxZoom`.",
      }),
    ),
    noData: either(
      [
        choice(["auto", "hole"], { default: "auto", help: noDataHelp }),
        number({ min: -1e6, max: 1e6, slider: [-500, 9000], unit: "m", help: noDataHelp }),
      ],
      { help: noDataHelp },
    ),
    imagery: switchable(imagery, "on"),
    maxRequests: integer({ default: 6, min: 1, max: 64, help: "Requests under way at once, for each server." }),
    timeout: number({
      default: 10,
      min: 0.05,
      max: 600,
      slider: [1, 60],
      unit: "s",
      help: "A request that is silent for this long is given up and tried again.",
    }),
    lookAhead: number({
      default: 3,
      min: 0,
      max: 60,
      slider: [0, 10],
      unit: "s",
      help: "Tiles are loaded for where the camera will be after this time.",
    }),
    fade: number({
      default: 0.4,
      min: 0,
      max: 10,
      slider: [0, 2],
      unit: "s",
      help: "How long new data takes to blend in.",
    }),
    cacheSize: number({
      default: 192,
      min: 1,
      max: 16_384,
      slider: [16, 1024],
      unit: "MB",
      help: "For decoded tiles. Those in view are kept even beyond it.",
    }),
    uploadBudget: number({
      default: 1,
      min: 0.05,
      max: 1024,
      slider: [0.1, 8],
      unit: "MB",
      help: "How much newly arrived data goes to the GPU in one frame.",
    }),
  },
  {
    help: "Heights, and imagery, that are loaded tile by tile around the camera.",
    check: (settings, path) => {
      const { url, tile, bounds, origin, cellSize } = settings;
      checkAddress(settings, path);
      checkColourFactors(settings, path);
      if (!url && !tile) throw invalidSetting(path, "needs a url, or a tile function");
      if (bounds && !(eastward(bounds) && bounds[1] >= -90 && bounds[3] <= 90)) {
        throw invalidSetting(
          pathTo(path, "bounds"),
          `must be west, south, east and north, but is [${bounds.join(", ")}]`,
        );
      }
      if (cellSize && (bounds ?? origin)) {
        throw invalidSetting(
          pathTo(path, "cellSize"),
          "takes the land off the Earth, so it cannot be set together with bounds or origin",
        );
      }
    },
  },
);

export type TileSourceSettings = ValueOf<typeof tileSourceFields>;
export type ImagerySettings = ValueOf<typeof imagery>;
export type TileAddress = Pick<ImagerySettings, "url" | "tile" | "headers" | "minZoom" | "maxZoom" | "attribution">;
