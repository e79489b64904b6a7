// What `info` tells of a baked tile set. All of it is in the manifest, so no tile is read.
import fs from "node:fs";
import path from "node:path";
import { blamingFile, lettersAt, naming } from "../core/formats/raster.js";
import { decodeText } from "../core/formats/text.js";
import { WEB_MERCATOR } from "../core/geo/crs.js";
import { MERCATOR_HALF_SIDE, metresPerDegree } from "../core/geo/wgs84.js";
import { areaOf } from "../core/stream/tileLayout.js";
import {
  MANIFEST_NAME,
  parseTileSetManifest,
  TILE_SET_KEY,
  type OwnGrid,
  type TileSetManifest,
} from "../core/stream/tileSetFormat.js";
import { TerrainError } from "../core/terrainError.js";
import { lazyBytes } from "./bake/disk.js";
import { degreesAt } from "./bake/frame.js";
import { failure, readBytes } from "./files.js";

const RADIANS = Math.PI / 180;

/** Undefined for any other file, and for one that cannot be read. */
export function tileSetKindOf(name: string): "folder" | "manifest" | "archive" | undefined {
  try {
    if (fs.statSync(name).isDirectory()) return "folder";
    if (/\.json$/i.test(name)) return "manifest";
    return /\.pmtiles$/i.test(name) || lettersAt(lazyBytes(name).subarray(0, 7), 0, 7) === "PMTiles"
      ? "archive"
      : undefined;
  } catch {
    return undefined;
  }
}

async function readMetadataAsync(file: string): Promise<unknown> {
  const { PMTiles } = await import("pmtiles");
  const getBytes = async (offset: number, length: number) => {
    try {
      return { data: lazyBytes(file).subarray(offset, offset + length).buffer as ArrayBuffer };
    } catch (error) {
      throw failure(file, "read", error);
    }
  };
  return new PMTiles({ getKey: () => file, getBytes }).getMetadata();
}

export async function readManifestAsync(name: string): Promise<TileSetManifest> {
  const kind = tileSetKindOf(name);
  const file = kind === "folder" ? path.join(name, MANIFEST_NAME) : name;
  if (!fs.existsSync(file))
    throw new TerrainError("load-failed", `"${name}" is a folder, but no baked tile set: it has no ${MANIFEST_NAME}.`);
  const json = await naming(file, () =>
    kind === "archive"
      ? blamingFile("PMTiles", () => readMetadataAsync(file))
      : blamingFile("JSON", () => JSON.parse(decodeText(readBytes(file)))),
  );
  return parseTileSetManifest(json, file);
}

/** The samples of the finest zoom, as a `"tiles"` source lays them out. */
export function finestGridOf({ bounds, tileSize, maxzoom, [TILE_SET_KEY]: { grid } }: TileSetManifest): OwnGrid {
  if (grid) return grid;
  const [west, east] = [bounds![0], bounds![2]].map((longitude) => longitude / 360 + 0.5);
  const [south, north] = [bounds![1], bounds![3]].map(
    (latitude) => 0.5 - Math.asinh(Math.tan(latitude * RADIANS)) / (2 * Math.PI),
  );
  const side = tileSize * 2 ** maxzoom;
  const { column, row, columns, rows } = areaOf({ west, north, east, south }, side);
  const [, latitude] = degreesAt(0, (row + rows / 2) / side);
  const [perLongitude, perLatitude] = metresPerDegree(latitude);
  const step = (2 * MERCATOR_HALF_SIDE) / side;
  return {
    columns,
    rows,
    cellSizeX: (360 * perLongitude) / side,
    cellSizeZ: (360 * perLatitude * Math.cos(latitude * RADIANS)) / side,
    georeference: {
      crs: WEB_MERCATOR,
      west: (column + 0.5) * step - MERCATOR_HALF_SIDE,
      north: MERCATOR_HALF_SIDE - (row + 0.5) * step,
      stepX: step,
      stepY: step,
    },
  };
}
