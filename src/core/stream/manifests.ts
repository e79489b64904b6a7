// What TileJSON, ours or anyone's, says of a pyramid.
import { isPlainObject } from "../schema/parse.js";
import { isBakedManifest, MAX_ZOOM, parseTileSetManifest, TILE_SET_KEY, type ImageryPyramid } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";

export type TileSourceDescription = Omit<TileSource, "name" | "readAsync">;

const zoomOf = (value: unknown): number | undefined =>
  Number.isInteger(value) && (value as number) >= 0 ? Math.min(MAX_ZOOM, value as number) : undefined;

/** Undefined for bounds that enclose nothing, or cross the antimeridian. */
export function boundsOf(value: unknown): number[] | undefined {
  return Array.isArray(value) &&
    value.length === 4 &&
    value.every(Number.isFinite) &&
    value[0] < value[2] &&
    value[1] < value[3]
    ? value
    : undefined;
}

/** `openImagery` finds the tiles of a baked set's second pyramid. */
export function describe(
  json: unknown,
  name: string,
  openImagery: (imagery: ImageryPyramid, signal: AbortSignal) => Promise<TileSource["readAsync"]>,
): TileSourceDescription {
  if (!isBakedManifest(json)) {
    const { minzoom, maxzoom, bounds, encoding, attribution } = isPlainObject(json)
      ? json
      : ({} as Record<string, unknown>);
    return {
      minZoom: zoomOf(minzoom) ?? 0,
      maxZoom: zoomOf(maxzoom),
      bounds: boundsOf(bounds),
      encoding: encoding === "mapbox" || encoding === "terrarium" ? encoding : undefined,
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
    encoding,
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
