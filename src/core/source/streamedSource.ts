import { createGeoFrame } from "../geo/geoFrame.js";
import { openStreamAsync } from "../stream/openStream.js";
import type { TileSourceSettings } from "../stream/tileSourceFields.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { CENTRED, type LoadedSource } from "./loadedSource.js";

export async function loadTileSourceAsync(settings: TileSourceSettings, options: WorkOptions): Promise<LoadedSource> {
  const {
    stream,
    layout: { offsetX, offsetZ, map },
  } = await openStreamAsync(settings, options);
  return {
    grid: stream.grid,
    stream,
    placement: { ...CENTRED, offsetX, offsetZ },
    geo: map && createGeoFrame(map.plane, map.projection, 0, 0),
  };
}
