// Of the files that were given or unpacked, which are decoded, and which of those are the tiles of one land.
import { TerrainError } from "../terrainError.js";
import {
  filesNamed,
  listNames,
  mayNameAPlace,
  NOT_HEIGHTS,
  readLayerNames,
  UNNAMED,
  withoutDerived,
} from "./layerNames.js";
import { COLOUR_PICTURE, naming, rangeOf, type NamedBytes, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";
import { joinTiles, tileNameOf } from "./tiledExport.js";

export interface DecodedFile {
  name: string;
  raster: Raster;
  /** What its side files name. */
  crs?: string;
}

/** By their names alone. */
export function chooseFiles<T extends { name: string }>(files: T[], { heightFile }: ReadSettings): T[] {
  if (heightFile === undefined) return withoutDerived(files);
  const named = filesNamed(files, heightFile);
  if (named.length > 0) return named;
  throw new TerrainError(
    "invalid-file",
    `"${heightFile}", the option "heightFile", is in no file's name. The likeliest are ${listNames(files)}.`,
  );
}

/** Tiles that each say where they lie are left for the mosaic. Some formats cannot help giving all of them one place. */
async function withTilesJoinedAsync(files: DecodedFile[], settings: ReadSettings): Promise<DecodedFile[]> {
  const sets = new Map<string, DecodedFile[]>();
  for (const [i, file] of files.entries()) {
    const key = tileNameOf(file.name)?.set.toLowerCase() ?? `${i}`;
    if (!sets.get(key)?.push(file)) sets.set(key, [file]);
  }
  const ranks = readLayerNames([...sets.values()].map(([{ name }]) => name)).map(({ rank }) => rank);
  const joined: DecodedFile[] = [];
  for (const [i, set] of [...sets.values()].entries()) {
    const corners = new Set(set.map(({ raster: { georeference } }) => `${georeference?.west} ${georeference?.north}`));
    if (set.length === 1 || corners.size > 1) {
      joined.push(...set);
      continue;
    }
    // The seams of a mask may show nothing, and it would be left out anyway.
    if (ranks[i] >= UNNAMED && ranks[i] > Math.min(...ranks) && (ranks[i] > UNNAMED || !set[0].raster.georeference))
      continue;
    const name = tileNameOf(set[0].name)!.set;
    const tiles = set.map((file) => ({ ...tileNameOf(file.name)!, raster: file.raster }));
    joined.push({ ...set[0], name, raster: await naming(name, () => joinTiles(tiles, settings)) });
  }
  return joined;
}

/** Whether the middle of either file lies in the other. True where that cannot be told from their own coordinates. */
function mayOverlap(a: DecodedFile, b: DecodedFile): boolean {
  const [first, second] = [a, b].map(({ crs, raster: { georeference: place, columns, rows } }) => {
    const [width, depth] = [columns * (place?.stepX ?? NaN), rows * (place?.stepY ?? NaN)];
    return place && { crs: place.crs ?? crs, x: place.west + width / 2, y: place.north - depth / 2, width, depth };
  });
  if (!first || !second || first.crs !== second.crs) return true;
  const within = (offset: number, ...sizes: number[]): boolean =>
    Math.abs(offset) < Math.max(...sizes.map(Math.abs)) / 2;
  return within(first.x - second.x, first.width, second.width) && within(first.y - second.y, first.depth, second.depth);
}

/** A file that is named like a layer, but lies on ground of its own, is a neighbouring tile unless its values could be a layer's. */
function isNeighbour(file: DecodedFile, others: DecodedFile[]): boolean {
  if (others.some((other) => mayOverlap(file, other))) return false;
  const [min, max] = rangeOf(file.raster.heights);
  if (min < -1 || max > 360) return true;
  throw new TerrainError(
    "invalid-file",
    `"${file.name}" is named like a layer of slopes or shade, but lies beside ${listNames(others)}. Set the option "heightFile" to "*" to join it, or to the name of the heights to leave it out.`,
  );
}

/** `decode` is told which stretch of the work, from 0 to 1, its file takes. */
export async function decodeLayersAsync<T extends NamedBytes>(
  given: T[],
  settings: ReadSettings,
  decode: (file: T, from: number, to: number) => Promise<DecodedFile>,
): Promise<DecodedFile[]> {
  const files = chooseFiles(given, settings);
  const names = readLayerNames(files.map(({ name }) => name));
  const decoded: DecodedFile[] = [];
  const refused: [string, TerrainError][] = [];
  for (const [i, file] of files.entries()) {
    try {
      decoded.push(await naming(file.name, () => decode(file, i / files.length, (i + 1) / files.length)));
    } catch (error) {
      const isPicture = error instanceof TerrainError && error.message.includes(COLOUR_PICTURE);
      if (!isPicture || names[i].rank < UNNAMED) throw error;
      refused.push([file.name, error]);
    }
  }
  for (const [i, name] of settings.heightFile === undefined
    ? readLayerNames(given.map((file) => file.name)).entries()
    : []) {
    if (files.includes(given[i]) || !mayNameAPlace(name)) continue;
    // What cannot be read was rightly taken for a layer.
    const file = await decode(given[i], 1, 1).catch(() => undefined);
    if (file && isNeighbour(file, decoded)) decoded.push(file);
  }
  // A colour map is passed over, but not where it is one of a series that holds heights, or no file is left that may.
  const seriesOf = (name: string): string => name.toLowerCase().replace(/\d+/g, "");
  const series = new Set(decoded.map(({ name }) => seriesOf(name)));
  const hasHeights = files.some(({ name }, i) => names[i].rank < NOT_HEIGHTS && series.has(seriesOf(name)));
  const missed = refused.find(([name]) => !hasHeights || series.has(seriesOf(name)));
  if (missed) throw missed[1];
  return withTilesJoinedAsync(decoded, settings);
}
