// The coarsest tiles, which are loaded before anything is drawn and then stay, so that every place has an answer.
import type { Rect } from "../lod/levels.js";
import { TerrainError } from "../terrainError.js";
import { createPacer } from "../workers/pacer.js";
import type { DecodedTile, TileDecoder, Pixels } from "./decodeTile.js";
import { retryingAsync } from "./requestQueue.js";
import { mayMeanMissing } from "./tileHost.js";
import { checkTileSize, columnOf, readTileAsync, type TilePyramid } from "./tilePyramid.js";
import { covers } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";

/** A part of tile 0/0/0, whose sides run from 0 to 1, eastward and southward. Across the antimeridian, east is above 1. */
export interface TileBounds {
  west: number;
  north: number;
  east: number;
  south: number;
}

/** `side` is the width of tile 0/0/0 in the pixels that `area` counts. */
export function boxOfArea({ column, row, columns, rows }: Rect, side: number): TileBounds {
  return { west: column / side, north: row / side, east: (column + columns) / side, south: (row + rows) / side };
}

export interface Roots<P extends Pixels> {
  zoom: number;
  tileSize: number;
  tiles: (DecodedTile<P> & { x: number; y: number })[];
}

const MAX_ROOTS = 256;
/** A source that does not say where it starts is tried at finer zooms, while they have no more tiles than this. */
const MAX_PROBES = 16;

function spanOf(from: number, to: number, zoom: number): [first: number, count: number] {
  const first = Math.floor(from * 2 ** zoom + 1e-9);
  return [first, Math.max(1, Math.ceil(to * 2 ** zoom - 1e-9) - first)];
}

/** Loads the finest zoom at which the land is no wider than a tile, or else the coarsest that there is. */
export async function loadRootsAsync<P extends Pixels>(
  source: TileSource,
  decode: TileDecoder<P>,
  box: TileBounds,
  [minZoom, maxZoom]: [number, number],
  maxRequests: number,
  signal: AbortSignal,
): Promise<Roots<P>> {
  const fitting = Math.floor(1e-9 - Math.log2(Math.max(box.east - box.west, box.south - box.north)));
  const firstZoom = Math.max(minZoom, Math.min(maxZoom, fitting));
  let refusal: TerrainError | undefined;
  for (let zoom = firstZoom; zoom <= maxZoom; zoom++) {
    const [[left, across], [top, down]] = [spanOf(box.west, box.east, zoom), spanOf(box.north, box.south, zoom)];
    if (zoom > firstZoom && across * down > MAX_PROBES) break;
    if (across * down > MAX_ROOTS) {
      const advice = 'Give it coarser zooms (for a GeoTIFF, overviews), or show a part of it with "bounds"';
      throw new TerrainError(
        "too-large",
        `"${source.name}" has ${across} × ${down} tiles at its coarsest zoom, and the limit is ${MAX_ROOTS}. ${advice}.`,
      );
    }
    const tiles: Roots<P>["tiles"] = [];
    /** Returns the places whose answer may mean that they are missing. Only a tile that has come can settle that. */
    const loadAsync = async (places: number[], last: boolean): Promise<number[]> => {
      const doubtful: number[] = [];
      const work = async (): Promise<void> => {
        for (let at = places.shift(); at !== undefined; at = places.shift()) {
          const [x, y] = [left + (at % across), top + Math.floor(at / across)];
          if (source.coverage && !covers(source.coverage, zoom, columnOf(zoom, x), y)) continue;
          const doubt = (error: unknown): undefined => {
            if (!mayMeanMissing(error) || (last && tiles.length > 0)) throw error;
            refusal ??= error;
            doubtful.push(at);
          };
          const tile = await retryingAsync(
            () => readTileAsync(source, decode, zoom, x, y, signal).catch(doubt),
            signal,
          );
          if (tile) tiles.push({ ...tile, x, y });
        }
      };
      await Promise.all(Array.from({ length: Math.min(8, maxRequests) }, work));
      return doubtful;
    };
    const doubtful = await loadAsync([...Array(across * down).keys()], false);
    if (tiles.length > 0 || zoom === firstZoom) await loadAsync(doubtful, true);
    if (tiles.length === 0) continue;
    const tileSize = source.grid?.tileSize ?? Math.sqrt(tiles[0].pixels.length);
    for (const tile of tiles) checkTileSize(source, tile, tileSize);
    return { zoom, tileSize, tiles };
  }
  const advice = source.advice ?? `Check the address, ${refusal ? "the key, " : ""}"minZoom", and "bounds" or "origin"`;
  throw new TerrainError(
    refusal?.code ?? "load-failed",
    `${refusal?.message ?? `"${source.name}" has no tile at zoom ${firstZoom} where the land should be.`} ${advice}.`,
  );
}

/** What it takes to make a coarser tile from finer ones. */
export interface PixelKind<P extends Pixels> {
  /** Filled with no data. */
  blank(length: number): P;
  mean(a: number, b: number, c: number, d: number): number;
}

/** Puts the roots in the pyramid, and makes from them the coarser levels up to `topLevel`. */
export async function plantAsync<P extends Pixels>(
  pyramid: TilePyramid<P>,
  roots: Roots<P>,
  kind: PixelKind<P>,
  topLevel: number,
  signal: AbortSignal,
): Promise<void> {
  const { tileSize, rootLevel } = pyramid;
  const half = tileSize / 2;
  const pace = createPacer(signal);
  const forAll = (level: number, visit: (x: number, y: number) => void): void =>
    pyramid.forTiles(level, 0, 0, Infinity, Infinity, visit);
  forAll(rootLevel, (x, y) => {
    const root = roots.tiles.find((tile) => tile.x === x && tile.y === y);
    pyramid.pin(
      rootLevel,
      x,
      y,
      root ?? { pixels: kind.blank(tileSize ** 2), facts: { min: 0, max: 0, error: 0, children: 0 } },
    );
  });
  for (let level = rootLevel + 1; level <= topLevel; level++) {
    forAll(level, (x, y) => pyramid.pin(level, x, y, { pixels: kind.blank(tileSize ** 2) }));
    for (const { x, y, pixels } of pyramid.levels[level - 1].values()) {
      const [fine, coarse] = [pixels!, pyramid.get(level, x >> 1, y >> 1)!.pixels!];
      for (let row = 0; row < half; row++) {
        for (
          let column = 0, from = 2 * row * tileSize, to = ((y & 1) * half + row) * tileSize + (x & 1) * half;
          column < half;
          column++, from += 2
        ) {
          coarse[to++] = kind.mean(fine[from], fine[from + 1], fine[from + tileSize], fine[from + tileSize + 1]);
        }
      }
      await pace();
    }
  }
}

export const HEIGHTS: PixelKind<Float32Array> = {
  blank: (length) => new Float32Array(length).fill(NaN),
  mean: (a, b, c, d) =>
    ((a || 0) + (b || 0) + (c || 0) + (d || 0)) /
    (Number(a === a) + Number(b === b) + Number(c === c) + Number(d === d)),
};

export const COLOURS: PixelKind<Uint32Array> = {
  blank: (length) => new Uint32Array(length),
  mean(a, b, c, d) {
    let word = 0;
    for (let bit = 0; bit < 32; bit += 8)
      word |= ((((a >>> bit) & 255) + ((b >>> bit) & 255) + ((c >>> bit) & 255) + ((d >>> bit) & 255) + 2) >> 2) << bit;
    return word;
  },
};
