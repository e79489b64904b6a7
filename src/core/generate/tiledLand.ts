import { boundedNoise, type Domain, type WindowReader } from "./domain.js";
import { clamp } from "../clamp.js";
import type { CallSite, PointFilter } from "./filterFields.js";
import { preparePointFilter } from "./filters/pointFilters.js";
import { tiledCellSize, type GeneratorSettings } from "./generatorFields.js";
import type { Kernel } from "./kernel/kernel.js";
import type { NoiseSettings } from "./noiseFields.js";
import { rescaleRun, spanWithin, type Span } from "./raster.js";
import { filterStep } from "./userFunction.js";

export function domainOf({ cellSize, sphere, resolution }: GeneratorSettings, kernel?: Kernel): Domain {
  return {
    cellSizeX: cellSize,
    cellSizeZ: cellSize,
    sphere: sphere ? { ...sphere, halfRows: (resolution - 1) / 2 } : undefined,
    kernel,
  };
}

/**
 * Endless land or a sphere: finished heights for any window. No step looks at the heights of the window as a whole,
 * so windows meet exactly.
 */
export function tiledLand(settings: GeneratorSettings, kernel?: Kernel, site: CallSite = { path: "" }): WindowReader {
  const { minHeight, maxHeight } = settings;
  const domain = domainOf(settings, kernel);
  const cell = tiledCellSize(settings);
  let span: Span = [minHeight, maxHeight];
  const read = boundedNoise(settings as NoiseSettings, domain, span);
  const steps = (settings.filters as PointFilter[]).map((filter, index) => {
    if (filter.type === "function") return filterStep(filter, index, { cellSizeX: cell, cellSizeZ: cell }, site);
    const step = preparePointFilter(filter, span, domain);
    span = step.span;
    return step.apply;
  });
  const squeezed = spanWithin(span, settings);
  return (window, into) => {
    read(window, into);
    for (const step of steps) step(into, window);
    if (squeezed) rescaleRun(into, 0, into.length, span, squeezed);
    if (steps.length > 0)
      for (let index = 0; index < into.length; index++) into[index] = clamp(into[index], minHeight, maxHeight);
  };
}
