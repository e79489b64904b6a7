// Finite land with filters of the user's own, which run on this thread.
import type { GridWindow } from "../field/pagedGrid.js";
import type { WorkOptions } from "../workers/workerPool.js";
import type { CallSite, FilterOf } from "./filterFields.js";
import type { GeneratorSettings } from "./generatorFields.js";
import { Kernel } from "./kernel/kernel.js";
import { loadKernelAsync } from "./kernel/loadKernel.js";
import { centredWindow, type FilterRaster } from "./raster.js";
import { readInSlicesAsync } from "./slices.js";
import { tiledLand } from "./tiledLand.js";
import { filterStep } from "./userFunction.js";

/** Changes the land in place. */
export async function runUserFilterAsync(
  land: FilterRaster,
  filter: FilterOf<"function">,
  index: number,
  site: CallSite,
  options: WorkOptions,
): Promise<void> {
  const step = filterStep(filter, index, land, site);
  await readInSlicesAsync((run, heights) => step(heights, run), centredWindow(land), land.heights, options);
}

/** A window of endless land, or the map of a sphere. */
export async function readTiledAsync(
  settings: GeneratorSettings,
  window: GridWindow,
  site: CallSite,
  options: WorkOptions,
): Promise<Float32Array> {
  const read = tiledLand(settings, await Kernel.forThisThread(await loadKernelAsync()), site);
  return readInSlicesAsync(read, window, new Float32Array(window.columns * window.rows), options);
}
