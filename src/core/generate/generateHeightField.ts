import type { GridWindow } from "../field/pagedGrid.js";
import { HeightField } from "../field/heightField.js";
import type { DeepPartial } from "../schema/fields.js";
import { runPaced } from "../workers/pacer.js";
import { defaultWorkerCount, type WorkOptions } from "../workers/workerPool.js";
import { filterLandAsync } from "./applyFilters.js";
import { isUserFilter, type CallSite } from "./filterFields.js";
import { checkWorkOptions, generatePool, stageOf } from "./generatePool.js";
import { isGridAlgorithm, parseGeneratorSettings, tiledCellSize, type GeneratorSettings } from "./generatorFields.js";
import { Kernel } from "./kernel/kernel.js";
import { loadKernelAsync } from "./kernel/loadKernel.js";
import { centredWindow, rescale, rowsOf, spanOf, spanWithin, type FilterRaster, type Span } from "./raster.js";

/** What one job makes: enough to outweigh its messages, and little enough to share out evenly and to copy within a frame. */
const BAND_SAMPLES = 1 << 18;
const LEAST_BAND_ROWS = 64;

/** Shares a window out among the workers, in bands of rows. */
async function readBandsAsync(
  job: "noise" | "tile",
  settings: GeneratorSettings,
  window: GridWindow,
  options: WorkOptions,
): Promise<[Float32Array, Span]> {
  const { workers, signal, onProgress } = options;
  const { columns, rows } = window;
  const module = await loadKernelAsync();
  const whole = new Float32Array(columns * rows);
  if (workers === 0)
    return [whole, (await generatePool.run(job, { module, settings, window, into: whole }, options)).span];
  const bandRows = Math.max(LEAST_BAND_ROWS, Math.floor(BAND_SAMPLES / columns));
  const bands = Math.ceil(rows / bandRows);
  const brief = module && !settings.sphere;
  const span: Span = [Infinity, -Infinity];
  let started = 0;
  let done = 0;
  let failed = false;
  // A lane sends one buffer back and forth, as fresh memory can cost more than the noise in it.
  const lane = async (): Promise<void> => {
    let buffer = new ArrayBuffer(4 * Math.min(rows, bandRows) * columns);
    while (started < bands) {
      const start = Math.floor((started * rows) / bands);
      const end = Math.floor((++started * rows) / bands);
      const into = new Float32Array(buffer, 0, (end - start) * columns);
      const input = { module, settings, window: rowsOf(window, start, end), into };
      const band = await generatePool.run(job, input, { workers, signal, transfer: [buffer], brief });
      if (failed) return;
      buffer = band.heights.buffer as ArrayBuffer;
      whole.set(band.heights, start * columns);
      span[0] = Math.min(span[0], band.span[0]);
      span[1] = Math.max(span[1], band.span[1]);
      onProgress?.(++done / bands);
    }
  };
  const stopAll = (error: unknown): never => {
    failed = true;
    throw error;
  };
  // Two lanes a worker keep it busy while this thread copies a band.
  await Promise.all(
    Array.from({ length: Math.min(bands, 2 * (workers ?? defaultWorkerCount())) }, () => lane().catch(stopAll)),
  );
  return [whole, span];
}

/** A part of endless land around the origin, or a map of a sphere. */
async function tiledLandAsync(
  settings: GeneratorSettings,
  site: CallSite,
  options: WorkOptions,
): Promise<FilterRaster> {
  const { resolution: rows, sphere } = settings;
  const columns = sphere && sphere.map === "equirectangular" ? 2 * rows - 1 : rows;
  const window = centredWindow({ columns, rows });
  if (!sphere) window.column = window.row = Math.ceil(window.row);
  const cellSize = tiledCellSize(settings);
  const stage = stageOf(options, 0, 1);
  const heights = settings.filters.some(isUserFilter)
    ? await (await import("./userFilters.js")).readTiledAsync(settings, window, site, stage)
    : (await readBandsAsync("tile", settings, window, stage))[0];
  return { columns, rows, cellSizeX: cellSize, cellSizeZ: cellSize, heights };
}

async function unscaledHeightsAsync(settings: GeneratorSettings, options: WorkOptions): Promise<[Float32Array, Span]> {
  const { resolution } = settings;
  if (!isGridAlgorithm(settings.algorithm))
    return readBandsAsync("noise", settings, centredWindow({ columns: resolution, rows: resolution }), options);
  const heights = await generatePool.run("grid", { module: await loadKernelAsync(), settings }, options);
  return [heights, await runPaced(spanOf(heights), options.signal)];
}

async function finiteLandAsync(
  settings: GeneratorSettings,
  site: CallSite,
  options: WorkOptions,
): Promise<FilterRaster> {
  const { resolution, cellSize, filters } = settings;
  const noiseShare =
    filters.length === 0 ? 1 : filters.some(({ type }) => type === "fluvial" || type === "droplet") ? 0.05 : 0.4;
  const kernel = await Kernel.forThisThread(await loadKernelAsync());
  // The filters stay behind, as one may hold a function, which cannot be sent to a worker.
  const [heights, span] = await unscaledHeightsAsync({ ...settings, filters: [] }, stageOf(options, 0, noiseShare));
  const limits: Span = [settings.minHeight, settings.maxHeight];
  await runPaced(kernel?.rescale(heights, span, limits) ?? rescale(heights, span, limits), options.signal);
  const plain = { columns: resolution, rows: resolution, cellSizeX: cellSize, cellSizeZ: cellSize, heights };
  if (filters.length === 0) return plain;
  const land = await filterLandAsync(plain, filters, site, stageOf(options, noiseShare, 1));
  const filtered = await runPaced(spanOf(land.heights), options.signal);
  const squeezed = spanWithin(filtered, settings);
  if (squeezed) await runPaced(rescale(land.heights, filtered, squeezed), options.signal);
  return land;
}

/**
 * Makes a land from noise, filters and erosion. Settings that are left out take their defaults, and a preset's `source`
 * may be passed as it is. The same settings give the same bits everywhere, with any number of workers.
 */
export async function generateHeightField(
  settings: DeepPartial<GeneratorSettings & { type: "generator" }> = {},
  options: WorkOptions = {},
): Promise<HeightField> {
  return generateAsync(parseGeneratorSettings(settings), { path: "settings" }, options);
}

export async function generateAsync(
  settings: GeneratorSettings,
  site: CallSite,
  options: WorkOptions,
): Promise<HeightField> {
  checkWorkOptions(options);
  const land = await (settings.endless || settings.sphere ? tiledLandAsync : finiteLandAsync)(settings, site, options);
  options.onProgress?.(1);
  return new HeightField(land);
}
