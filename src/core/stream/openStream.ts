// From the settings of a source of tiles to a stream whose coarsest tiles are resident.
import type { Rect } from "../lod/levels.js";
import { invalidSetting } from "../schema/parse.js";
import { TerrainError, throwIfCancelled } from "../terrainError.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { colourDecoder, heightDecoder, type TileDecoder } from "./decodeTile.js";
import { openTileSourceAsync } from "./openTileSource.js";
import { MisfitError, openingAsync, sharedReopening, successorAsync } from "./reopen.js";
import { boxOfArea, COLOURS, HEIGHTS, loadRootsAsync, plantAsync } from "./roots.js";
import type { StreamedGridInit } from "./streamedGrid.js";
import { areaOf, boxOf, layOutAsync, type TileLayout } from "./tileLayout.js";
import { TilePyramid } from "./tilePyramid.js";
import type { TileSource } from "./tileSource.js";
import type { TileAddress, TileSourceSettings } from "./tileSourceFields.js";
import { TileStream, type StreamedImagery } from "./tileStream.js";

interface Opened {
  stream: TileStream;
  layout: TileLayout;
}

/** For sources that do not say. Finer zooms that do not exist cost one request each. */
const [HEIGHTS_MAX_ZOOM, IMAGERY_MAX_ZOOM] = [15, 19];
/** The coarsest level is at most this many pixels wide: less than any level that is drawn. */
const [HEIGHTS_TOP, IMAGERY_TOP] = [32, 128];
/** Means of large pixels miss peaks and valleys by up to this share of their own range. */
const RANGE_MARGIN = 0.15;

function zoomsOf(source: TileSource, given: TileAddress, byDefault: number): [number, number] {
  const minZoom = Math.max(source.minZoom, given.minZoom ?? 0);
  const maxZoom = Math.max(
    source.minZoom,
    Math.min(source.maxZoom ?? Infinity, given.maxZoom ?? source.maxZoom ?? Math.max(minZoom, byDefault)),
  );
  return [Math.min(minZoom, maxZoom), maxZoom];
}

const decoderOf = (source: TileSource, settings: TileSourceSettings): TileDecoder<Float32Array> =>
  heightDecoder(settings, source.encoding);

const topLevelOf = ({ columns, rows }: Rect, width: number): number =>
  Math.ceil(Math.log2(Math.max(columns, rows) / width));

/** The heights that the roots show within the land, and whether they have holes there. */
function survey(pyramid: TilePyramid<Float32Array>): { min: number; max: number; holes: boolean } {
  const { rootLevel: level, tileSize } = pyramid;
  let [min, max, holes] = [Infinity, -Infinity, false];
  for (const { x, y, pixels } of pyramid.levels[level].values()) {
    const [left, right] = [
      Math.max(0, pyramid.west(level) - x * tileSize),
      Math.min(tileSize - 1, pyramid.east(level) - x * tileSize),
    ];
    for (
      let row = Math.max(0, pyramid.north(level) - y * tileSize);
      row <= Math.min(tileSize - 1, pyramid.south(level) - y * tileSize);
      row++
    ) {
      for (let at = row * tileSize + left; at <= row * tileSize + right; at++) {
        const height = pixels![at];
        if (height < min) min = height;
        if (height > max) max = height;
        holes ||= height !== height;
      }
    }
  }
  return { min, max, holes };
}

function landOf(
  source: TileSource,
  pyramid: TilePyramid<Float32Array>,
  { cellSizeX, cellSizeZ }: TileLayout,
  { noData }: TileSourceSettings,
): StreamedGridInit {
  const { min, max, holes } = survey(pyramid);
  if (min > max) throw new TerrainError("invalid-file", `"${source.name}" holds no heights where the land should be.`);
  const margin = pyramid.rootLevel > 0 ? RANGE_MARGIN * (max - min) : 0;
  const { facts = { minHeight: min - margin, maxHeight: max + margin, holes } } = source;
  const fill = typeof noData === "number" ? noData : undefined;
  const hasHoles = noData === "hole" || (noData === "auto" && (holes || facts.holes));
  return { cellSizeX, cellSizeZ, hasHoles, fill, min: facts.minHeight, max: facts.maxHeight };
}

/** `side` is the width of tile 0/0/0 in the land's samples. */
async function openImageryAsync(
  heights: TileSource,
  area: Rect,
  side: number,
  all: TileSourceSettings,
  signal: AbortSignal,
  fresh: boolean,
): Promise<[StreamedImagery, string?] | undefined> {
  const { imagery: settings, timeout, maxRequests } = all;
  if (!settings) return undefined;
  const own = settings.url ?? settings.tile;
  const source = own
    ? await openTileSourceAsync(settings, "source.imagery", timeout, signal, fresh)
    : await heights.openImageryAsync?.(signal);
  if (!source) return undefined;
  if (source.grid || (heights.grid && source.bounds))
    throw invalidSetting("source.imagery.url", "must be picture tiles on the same grid as the heights");
  const zooms = zoomsOf(source, settings, heights.grid || all.cellSize ? Math.log2(side / 256) + 4 : IMAGERY_MAX_ZOOM);
  const roots = await loadRootsAsync(source, colourDecoder, boxOfArea(area, side), zooms, maxRequests, signal);
  // Pixels are counted in 32-bit integers from the land's corner.
  const maxZoom = Math.min(zooms[1], roots.zoom + 20);
  const density = (roots.tileSize * 2 ** maxZoom) / side;
  const [column, row] = [area.column * density, area.row * density];
  const pixels = { column, row, columns: area.columns * density, rows: area.rows * density };
  const pyramid = new TilePyramid(source, colourDecoder, {
    tileSize: roots.tileSize,
    maxZoom,
    area: pixels,
    rootLevel: maxZoom - roots.zoom,
  });
  await plantAsync(pyramid, roots, COLOURS, topLevelOf(pixels, IMAGERY_TOP), signal);
  return [{ pyramid, density, settings, sameServer: !own }, settings.attribution ?? source.attribution];
}

/** Lets the stream go on with a file that has replaced one of its own. */
function followReplacements(
  { grid, imagery, loader, settings }: TileStream,
  { hasHoles, fill }: StreamedGridInit,
  signal: AbortSignal,
): void {
  const { timeout, maxRequests } = settings;
  const imageryFrom = (source: TileSource): Promise<TilePyramid<Uint32Array>> =>
    successorAsync(imagery!.pyramid, source, colourDecoder, COLOURS, maxRequests, signal);
  grid.pyramid.onReplaced = sharedReopening(async () => {
    const source = await openTileSourceAsync(settings, "source", timeout, signal, true);
    const heights = await successorAsync(
      grid.pyramid,
      source,
      decoderOf(source, settings),
      HEIGHTS,
      maxRequests,
      signal,
    );
    if (!hasHoles && fill === undefined && survey(heights).holes) throw new MisfitError(source, "holes in the land");
    if (imagery?.sameServer) {
      if (!source.openImageryAsync) throw new MisfitError(source, "no imagery");
      imagery.pyramid.takeOver(await imageryFrom(await source.openImageryAsync(signal)));
    }
    grid.pyramid.takeOver(heights);
    grid.revision++;
    loader.plan();
  });
  if (!imagery) return;
  imagery.pyramid.onReplaced = imagery.sameServer
    ? grid.pyramid.onReplaced
    : sharedReopening(async () => {
        const source = await openTileSourceAsync(imagery.settings, "source.imagery", timeout, signal, true);
        imagery.pyramid.takeOver(await imageryFrom(source));
        loader.plan();
      });
}

async function openAsync(
  settings: TileSourceSettings,
  lifetime: AbortController,
  fresh: boolean,
  onProgress?: (fraction: number) => void,
): Promise<Opened> {
  const { signal } = lifetime;
  const source = await openTileSourceAsync(settings, "source", settings.timeout, signal, fresh);
  onProgress?.(0.3);
  const zooms = zoomsOf(source, settings, HEIGHTS_MAX_ZOOM);
  const maxZoom = zooms[1];
  const box = boxOf(source, settings, maxZoom);
  const decode = decoderOf(source, settings);
  const roots = await loadRootsAsync(source, decode, box, zooms, settings.maxRequests, signal);
  onProgress?.(0.6);
  const side = roots.tileSize * 2 ** maxZoom;
  const area = areaOf(box, side);
  const layout = await layOutAsync(source, settings, area, side, maxZoom);
  const pyramid = new TilePyramid(source, decode, {
    tileSize: roots.tileSize,
    maxZoom,
    area,
    rootLevel: maxZoom - roots.zoom,
  });
  await plantAsync(pyramid, roots, HEIGHTS, topLevelOf(area, HEIGHTS_TOP), signal);
  const land = landOf(source, pyramid, layout, settings);
  const [imagery, credit] = (await openImageryAsync(source, area, side, settings, signal, fresh)) ?? [];
  const attribution = [...new Set([settings.attribution ?? source.attribution, credit])].filter(Boolean).join(", ");
  const stream = new TileStream(pyramid, land, imagery, settings, attribution, lifetime);
  followReplacements(stream, land, signal);
  return { stream, layout };
}

/** The stream lives until its levels are disposed; `signal` only cancels the opening. */
export async function openStreamAsync(
  settings: TileSourceSettings,
  { signal, onProgress }: WorkOptions = {},
): Promise<Opened> {
  throwIfCancelled(signal);
  const lifetime = new AbortController();
  const stop = (): void => lifetime.abort();
  signal?.addEventListener("abort", stop);
  try {
    const opened = await openingAsync((fresh) => openAsync(settings, lifetime, fresh, onProgress));
    throwIfCancelled(signal);
    return opened;
  } catch (error) {
    stop();
    throw error;
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
