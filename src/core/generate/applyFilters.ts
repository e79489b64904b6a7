import { HeightField } from "../field/heightField.js";
import { invalidSetting, parseField } from "../schema/parse.js";
import type { DeepPartial } from "../schema/fields.js";
import { runPaced } from "../workers/pacer.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { filtersField, type BuiltInFilter, type CallSite, type TerrainFilter } from "./filterFields.js";
import { checkWorkOptions, generatePool, stageOf } from "./generatePool.js";
import { loadKernelAsync } from "./kernel/loadKernel.js";
import { MAX_RESOLUTION } from "./noiseFields.js";
import { copyOf, type FilterRaster } from "./raster.js";

async function runBuiltInAsync(
  land: FilterRaster,
  filters: BuiltInFilter[],
  options: WorkOptions,
): Promise<FilterRaster> {
  const transfer = [land.heights, ...Object.values(land.maps ?? {})].map(
    (values: Float32Array) => values.buffer as ArrayBuffer,
  );
  return generatePool.run("filter", { module: await loadKernelAsync(), land, filters }, { ...options, transfer });
}

/** Takes the land's arrays away from the caller. Built-in filters that follow each other go to a worker together. */
export async function filterLandAsync(
  land: FilterRaster,
  filters: TerrainFilter[],
  site: CallSite,
  options: WorkOptions,
): Promise<FilterRaster> {
  for (let start = 0, end = 1; start < filters.length; start = end++) {
    const first = filters[start];
    while (first.type !== "function" && end < filters.length && filters[end].type !== "function") end++;
    const stage = stageOf(options, start / filters.length, end / filters.length);
    if (first.type === "function")
      await (await import("./userFilters.js")).runUserFilterAsync(land, first, start, site, stage);
    else land = await runBuiltInAsync(land, filters.slice(start, end) as BuiltInFilter[], stage);
  }
  return land;
}

/**
 * Runs filters over a height field, such as a loaded file, and returns a new one. Holes stay holes. "Lowest" and "highest"
 * in a filter's settings mean those of the field as that filter gets it.
 */
export async function applyFiltersAsync(
  field: HeightField,
  filters: DeepPartial<TerrainFilter[]>,
  options: WorkOptions = {},
): Promise<HeightField> {
  if (!ArrayBuffer.isView(field?.heights)) throw invalidSetting("field", "must be a HeightField");
  return filterFieldAsync(field, parseField(filtersField, filters, "filters"), { path: "" }, options);
}

export async function filterFieldAsync(
  field: HeightField,
  filters: TerrainFilter[],
  site: CallSite,
  options: WorkOptions,
): Promise<HeightField> {
  checkWorkOptions(options);
  const { columns, rows, cellSizeX, cellSizeZ, maps, georeference } = field;
  let factor = 1;
  filters.forEach((filter, index) => {
    if (filter.type !== "subdivide") return;
    factor *= filter.factor;
    const size = [(columns - 1) * factor + 1, (rows - 1) * factor + 1];
    if (size[0] * size[1] > MAX_RESOLUTION * MAX_RESOLUTION) {
      throw invalidSetting(
        `filters[${index}].factor`,
        `would make ${size.join(" × ")} samples, but the most is ${MAX_RESOLUTION} × ${MAX_RESOLUTION}`,
      );
    }
  });
  const copy = (values: Float32Array): Promise<Float32Array> => runPaced(copyOf(values), options.signal);
  let land: FilterRaster = { columns, rows, cellSizeX, cellSizeZ, heights: await copy(field.heights) };
  if (maps)
    land.maps = { flow: await copy(maps.flow), sediment: await copy(maps.sediment), wear: await copy(maps.wear) };
  land = await filterLandAsync(land, filters, site, options);
  options.onProgress?.(1);
  return new HeightField({
    ...land,
    georeference: georeference && {
      ...georeference,
      stepX: georeference.stepX / factor,
      stepY: georeference.stepY / factor,
    },
  });
}
