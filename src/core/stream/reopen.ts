// When a file is replaced on its server, a pyramid starts again from the new file's roots, and keeps its extent.
import { equal } from "../schema/values.js";
import { TerrainError } from "../terrainError.js";
import type { Pixels, TileDecoder } from "./decodeTile.js";
import { FileReplacedError } from "./http.js";
import { boxOfArea, loadRootsAsync, plantAsync, type PixelKind } from "./roots.js";
import { TilePyramid } from "./tilePyramid.js";
import type { TileSource } from "./tileSource.js";

const MAX_OPENINGS = 3;

/** The new file cannot take the place of the old one under a land that is already shown. */
export class MisfitError extends TerrainError {
  constructor({ name }: TileSource, difference: string) {
    super(
      "invalid-setting",
      `"${name}" has been replaced on its server by a file with ${difference}. To load it, change the source's "url", as by adding ?v=2.`,
    );
  }
}

/** Starts `open` again if its file is replaced meanwhile. It is told to pass the browser's cache by from then on. */
export async function openingAsync<T>(open: (fresh: boolean) => Promise<T>): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await open(count > 1);
    } catch (error) {
      if (!(error instanceof FileReplacedError) || count === MAX_OPENINGS) throw error;
    }
  }
}

/** The roots of `source` over the pixels of `old`, for `takeOver`. */
export async function successorAsync<P extends Pixels>(
  old: TilePyramid<P>,
  source: TileSource,
  decode: TileDecoder<P>,
  kind: PixelKind<P>,
  maxRequests: number,
  signal: AbortSignal,
): Promise<TilePyramid<P>> {
  const { area } = old;
  const [before, after] = [old.source, source].map(({ grid }) => grid && { ...grid, tileSize: 0 });
  if (!equal(before, after)) throw new MisfitError(source, "another size or place");
  // On a grid of its own, a zoom's number depends on the size of the tiles and the number of overviews.
  const maxZoom = old.maxZoom + (source.grid ? source.maxZoom! - old.source.maxZoom! : 0);
  const tileSize = source.grid?.tileSize ?? old.tileSize;
  if (source.minZoom > maxZoom) throw new MisfitError(source, "other zooms");
  const zooms: [number, number] = [source.minZoom, Math.min(maxZoom, source.maxZoom ?? maxZoom)];
  const roots = await loadRootsAsync(
    source,
    decode,
    boxOfArea(area, tileSize * 2 ** maxZoom),
    zooms,
    maxRequests,
    signal,
  );
  if (roots.tileSize !== tileSize) throw new MisfitError(source, "another size of tile");
  const pyramid = new TilePyramid(source, decode, { tileSize, maxZoom, area, rootLevel: maxZoom - roots.zoom });
  await plantAsync(pyramid, roots, kind, old.levels.length - 1, signal);
  return pyramid;
}

/** All the tiles that meet the new file wait for one call of `reopen`. A misfit is not looked at again. */
export function sharedReopening(reopen: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  return () =>
    (running ??= openingAsync(reopen).then(
      () => (running = undefined),
      (error) => {
        if (!(error instanceof MisfitError)) running = undefined;
        throw error;
      },
    ));
}
