// What TileJSON, ours or anyone's, says of a pyramid.
import { COLOUR_ENCODINGS, FACTOR_NAMES, type ColourEncoding } from "../formats/colourEncoding.js";
import { TerrainError } from "../terrainError.js";
import { isPlainObject, numberOf } from "../schema/parse.js";
import { eastward } from "./bounds.js";
import { isBakedManifest, MAX_ZOOM, parseTileSetManifest, TILE_SET_KEY, type ImageryPyramid } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";

export type TileSourceDescription = Omit<TileSource, "name" | "readAsync">;

const wordOf = (value: unknown): string => (typeof value === "string" ? value.trim().toLowerCase() : "");

function zoomOf(value: unknown): number | undefined {
  const zoom = numberOf(value);
  return Number.isInteger(zoom) && zoom >= 0 ? Math.min(MAX_ZOOM, zoom) : undefined;
}

/** Undefined for bounds that enclose nothing. */
export function boundsOf(value: unknown): number[] | undefined {
  const list: unknown = typeof value === "string" ? value.split(",") : value;
  return Array.isArray(list) && list.length === 4 ? eastward(list.map(numberOf)) : undefined;
}

/** By MapLibre's names. */
function encodingOf(json: unknown, name: string): ColourEncoding | undefined {
  if (!isPlainObject(json)) return undefined;
  const word = wordOf(json.encoding);
  const encoding = word === "mapbox" ? "terrain-rgb" : COLOUR_ENCODINGS.find((known) => known === word);
  if (encoding !== "custom") return encoding && { encoding };
  const custom: ColourEncoding = { encoding };
  for (const key of FACTOR_NAMES) {
    if (json[key] === undefined || json[key] === null) continue;
    const value = numberOf(json[key]);
    if (!(Math.abs(value) <= 1e9))
      throw new TerrainError("invalid-file", `"${name}" has a custom encoding whose "${key}" is not a usable number.`);
    custom[key] = value;
  }
  return custom;
}

/** `openImagery` finds the tiles of a baked set's second pyramid. */
export function describe(
  json: unknown,
  name: string,
  openImagery: (imagery: ImageryPyramid, signal: AbortSignal) => Promise<TileSource["readAsync"]>,
): TileSourceDescription {
  if (!isBakedManifest(json)) {
    const { minzoom, maxzoom, bounds, attribution } = isPlainObject(json) ? json : ({} as Record<string, unknown>);
    return {
      minZoom: zoomOf(minzoom) ?? 0,
      maxZoom: zoomOf(maxzoom),
      bounds: boundsOf(bounds),
      encoding: encodingOf(json, name),
      attribution: typeof attribution === "string" ? attribution : undefined,
    };
  }
  const {
    minzoom: minZoom,
    maxzoom: maxZoom,
    bounds,
    encoding,
    attribution,
    tileSize,
    [TILE_SET_KEY]: facts,
  } = parseTileSetManifest(json, name);
  const { grid, coverage, imagery } = facts;
  return {
    minZoom,
    maxZoom,
    bounds,
    encoding: encodingOf({ encoding }, name),
    attribution,
    coverage,
    facts,
    grid: grid && { ...grid, tileSize },
    openImageryAsync:
      imagery &&
      (async (signal) => ({
        name: `${name}, imagery`,
        minZoom,
        maxZoom: imagery.maxzoom,
        coverage: imagery.coverage,
        readAsync: await openImagery(imagery, signal),
      })),
  };
}
