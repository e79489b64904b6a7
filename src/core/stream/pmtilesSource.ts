import { PMTiles, ResolvedValueCache, TileType } from "pmtiles";
import { blamingFile, invalidFile, naming } from "../formats/raster.js";
import type { RemoteFile } from "./remoteFile.js";
import { boundsOf, describe } from "./manifests.js";
import { retryingAsync } from "./requestQueue.js";
import type { TileSource } from "./tileSource.js";

/** `start` is where the archive begins in the file. Requests that bring no signal of their own end with `lifetime`. */
function archiveOf(file: RemoteFile, start: number, lifetime: AbortSignal): PMTiles {
  const getBytes = async (offset: number, length: number, signal = lifetime) => ({
    data: (await file.readAsync(start + offset, length, signal)).buffer as ArrayBuffer,
  });
  // The default cache keeps promises, and so would keep a failed request for ever.
  return new PMTiles({ getKey: () => file.url, getBytes }, new ResolvedValueCache());
}

const blaming = <T>(file: RemoteFile, work: () => Promise<T>): Promise<T> =>
  naming(file.name, () => blamingFile("PMTiles", work));

function readerOf(file: RemoteFile, archive: PMTiles): TileSource["readAsync"] {
  return async (z, x, y, signal) => {
    const tile = await blaming(file, () => archive.getZxy(z, x, y, signal));
    return tile && new Uint8Array(tile.data);
  };
}

export async function openPmtilesAsync(file: RemoteFile, signal: AbortSignal): Promise<TileSource> {
  const archive = archiveOf(file, 0, signal);
  const header = await blaming(file, async () => {
    const found = await archive.getHeader();
    if (found.tileType === TileType.Mvt) throw invalidFile("holds vector tiles, not heights or pictures");
    return found;
  });
  const metadata =
    header.jsonMetadataLength > 0 ? await retryingAsync(() => blaming(file, () => archive.getMetadata()), signal) : {};
  const description = describe(metadata, file.name, async (imagery) => {
    const inner = archiveOf(file, imagery.archive?.offset ?? 0, signal);
    await naming(
      file.name,
      () => imagery.archive ?? Promise.reject(invalidFile("does not say where its imagery lies")),
    );
    await retryingAsync(() => blaming(file, () => inner.getHeader()), signal);
    return readerOf(file, inner);
  });
  const { minZoom, maxZoom, minLon, minLat, maxLon, maxLat } = header;
  const own = description.facts ? {} : { minZoom, maxZoom, bounds: boundsOf([minLon, minLat, maxLon, maxLat]) };
  return { ...description, ...own, name: file.name, readAsync: readerOf(file, archive) };
}
