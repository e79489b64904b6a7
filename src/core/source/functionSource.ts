// Land that a user's function has a part in: the "function" source, and the endless generator with a filter of theirs.
import { clamp } from "../clamp.js";
import { HeightField } from "../field/heightField.js";
import type { GridWindow } from "../field/pagedGrid.js";
import { filterLandAsync } from "../generate/applyFilters.js";
import type { Domain, WindowReader } from "../generate/domain.js";
import type { CallSite, PointFilter } from "../generate/filterFields.js";
import { preparePointFilter } from "../generate/filters/pointFilters.js";
import { stageOf } from "../generate/generatePool.js";
import type { GeneratorSettings } from "../generate/generatorFields.js";
import { Kernel } from "../generate/kernel/kernel.js";
import { loadKernelAsync } from "../generate/kernel/loadKernel.js";
import { centredWindow, spanOf, type Span } from "../generate/raster.js";
import { readInSlicesAsync } from "../generate/slices.js";
import { tiledLand } from "../generate/tiledLand.js";
import { filterStep, userStep, type UserStep } from "../generate/userFunction.js";
import { finish } from "../generate/work.js";
import type { FunctionSourceSettings } from "../preset/functionSourceFields.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { ComputedLand } from "./computedLand.js";
import { CENTRED, type LoadedSource } from "./loadedSource.js";

const PROBE_SIDE = 33;
/** Where endless land is looked at to judge its heights: near the origin, and far. Primes, so that few waves slip through. */
const PROBES: GridWindow[] = [7, 127].map((stride) => {
  const first = ((1 - PROBE_SIDE) / 2) * stride;
  return { column: first, row: first, columns: PROBE_SIDE, rows: PROBE_SIDE, stride };
});
/** These map the span of the heights onto itself, and would cut off what lies beyond it. */
const CURVES = ["glacier", "canyon", "plateau", "terrace", "curve"];

function sourceStep({ height, cellSize }: FunctionSourceSettings, site: CallSite): UserStep {
  return userStep(height, `${site.path}.height`, { cellSizeX: cellSize, cellSizeZ: cellSize }, site, true);
}

/** Heights beyond the span move as its end does. */
function keepingExcess(apply: UserStep, [low, high]: Span): UserStep {
  return (heights, window) => {
    const before = heights.slice();
    apply(heights, window);
    for (let at = 0; at < heights.length; at++) heights[at] += before[at] - clamp(before[at], low, high);
  };
}

function stepOf(filter: PointFilter, index: number, span: Span, domain: Domain, site: CallSite): UserStep {
  if (filter.type === "function") return filterStep(filter, index, domain, site);
  const { apply } = preparePointFilter(filter, span, domain);
  return CURVES.includes(filter.type) ? keepingExcess(apply, span) : apply;
}

async function loadFiniteAsync(
  settings: FunctionSourceSettings,
  resolution: number,
  site: CallSite,
  options: WorkOptions,
): Promise<HeightField> {
  const { cellSize, filters } = settings;
  const size = { columns: resolution, rows: resolution };
  const share = filters.length > 0 ? 0.5 : 1;
  const step = sourceStep(settings, site);
  const heights = new Float32Array(resolution * resolution);
  await readInSlicesAsync((run, into) => step(into, run), centredWindow(size), heights, stageOf(options, 0, share));
  const land = { ...size, cellSizeX: cellSize, cellSizeZ: cellSize, heights };
  return new HeightField(await filterLandAsync(land, filters, site, stageOf(options, share, 1)));
}

async function loadEndlessAsync(
  settings: FunctionSourceSettings,
  site: CallSite,
  { signal }: WorkOptions,
): Promise<ComputedLand> {
  const { cellSize } = settings;
  const filters = settings.filters as PointFilter[];
  const hasBuiltIn = filters.some(({ type }) => type !== "function");
  const kernel = hasBuiltIn ? await Kernel.forThisThread(await loadKernelAsync()) : undefined;
  const domain = { cellSizeX: cellSize, cellSizeZ: cellSize, kernel };

  const probes = new Float32Array(PROBES.length * PROBE_SIDE ** 2);
  const probeAsync = async (step: UserStep): Promise<Span> => {
    for (const [at, window] of PROBES.entries())
      await readInSlicesAsync((run, into) => step(into, run), window, probes.subarray(at * PROBE_SIDE ** 2), {
        signal,
      });
    const span = finish(spanOf(probes));
    return span[0] <= span[1] ? span : [0, 0];
  };
  // What each filter gets, and then the result.
  const spans = [await probeAsync(sourceStep(settings, site))];
  for (const [index, filter] of filters.entries())
    spans.push(await probeAsync(stepOf(filter, index, spans[index], domain, site)));

  const reader = (onFailure: CallSite["onFailure"]): WindowReader => {
    const lenient = { ...site, onFailure };
    const steps = [
      sourceStep(settings, lenient),
      ...filters.map((filter, index) => stepOf(filter, index, spans[index], domain, lenient)),
    ];
    return (window, into) => {
      for (const step of steps) step(into, window);
    };
  };
  return new ComputedLand(reader, cellSize, spans.at(-1)!, true);
}

export async function loadFunctionSourceAsync(
  settings: FunctionSourceSettings,
  options: WorkOptions,
  site: CallSite,
): Promise<LoadedSource> {
  const { resolution } = settings;
  const computed = resolution ? undefined : await loadEndlessAsync(settings, site, options);
  const grid = computed?.grid ?? (await loadFiniteAsync(settings, resolution!, site, options));
  options.onProgress?.(1);
  return { grid, computed, placement: CENTRED };
}

/** The generator keeps its heights within its limits, whatever a filter returns. */
export async function loadFilteredEndlessAsync(settings: GeneratorSettings, site: CallSite): Promise<LoadedSource> {
  const { cellSize, minHeight, maxHeight } = settings;
  const kernel = await Kernel.forThisThread(await loadKernelAsync());
  const reader = (onFailure: CallSite["onFailure"]): WindowReader =>
    tiledLand(settings, kernel, { ...site, onFailure });
  const computed = new ComputedLand(reader, cellSize, [minHeight, maxHeight], false);
  return { grid: computed.grid, computed, placement: CENTRED };
}
