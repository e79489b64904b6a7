// The generator's jobs, which run the same in a worker and on the calling thread.
import type { GridWindow } from "../field/pagedGrid.js";
import type { JobContext } from "../workers/jobs.js";
import { noiseReader, type WindowReader } from "./domain.js";
import type { BuiltInFilter } from "./filterFields.js";
import { runFilters } from "./filters/runFilters.js";
import type { GeneratorSettings } from "./generatorFields.js";
import { buildGrid } from "./gridAlgorithms.js";
import { Kernel } from "./kernel/kernel.js";
import { readWindow } from "./noise/noiseReader.js";
import type { NoiseSettings } from "./noiseFields.js";
import { eachBand, type FilterRaster, type Span } from "./raster.js";
import { domainOf, tiledLand } from "./tiledLand.js";
import { finishAsync } from "./work.js";

interface KernelInput {
  /** The compiled kernel, where WebAssembly is allowed. */
  module?: WebAssembly.Module;
}

interface GridInput extends KernelInput {
  settings: GeneratorSettings;
}

export interface WindowInput extends GridInput {
  window: GridWindow;
  /** Where to write the samples, which saves an allocation. */
  into?: Float32Array;
}

type WindowResult = { heights: Float32Array; span: Span };

/** Windows of one land come by the hundred. */
let recent: { key: string; read: WindowReader } | undefined;

export const jobs = {
  /** The bare fractal, for a finite land that is scaled once it is whole. */
  async noise({ module, settings, window, into }: WindowInput, context: JobContext): Promise<WindowResult> {
    const reader = noiseReader(settings as NoiseSettings, domainOf(settings, await Kernel.forThisThread(module)));
    const heights = into ?? new Float32Array(window.columns * window.rows);
    return { heights, span: await finishAsync(readWindow(reader, window, heights), context) };
  },

  /** Finished heights of endless land or a sphere. */
  async tile({ module, settings, window, into }: WindowInput, context: JobContext): Promise<WindowResult> {
    const kernel = await Kernel.forThisThread(module);
    const key = JSON.stringify(settings);
    if (recent?.key !== key) recent = { key, read: tiledLand(settings, kernel) };
    const { read } = recent;
    const heights = into ?? new Float32Array(window.columns * window.rows);
    const work = eachBand(heights, window, kernel && !settings.sphere ? 8192 : 1024, (band, rows) => read(rows, band));
    await finishAsync(work, context);
    return { heights, span: [settings.minHeight, settings.maxHeight] };
  },

  async grid({ module, settings }: GridInput, context: JobContext): Promise<Float32Array> {
    return finishAsync(buildGrid(settings, await Kernel.forThisThread(module)), context);
  },

  async filter(
    { module, land, filters }: KernelInput & { land: FilterRaster; filters: BuiltInFilter[] },
    context: JobContext,
  ): Promise<FilterRaster> {
    await finishAsync(runFilters(land, filters, await Kernel.forThisThread(module)), context);
    return land;
  },
};
