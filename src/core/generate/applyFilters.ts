import { HeightField } from "../field/heightField.js";
import { invalidSetting, parseField } from "../schema/parse.js";
import type { DeepPartial } from "../schema/fields.js";
import { runPaced } from "../workers/pacer.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { filtersField, type TerrainFilter } from "./filterFields.js";
import { checkWorkOptions, generatePool, stageOf } from "./generatePool.js";
import { loadKernelAsync } from "./kernel/loadKernel.js";
import { MAX_RESOLUTION } from "./noiseFields.js";
import { copyOf, type FilterRaster } from "./raster.js";

/** Takes the land's arrays away from the caller. */
export async function filterLandAsync(
  land: FilterRaster,
  filters: TerrainFilter[],
  options: WorkOptions,
): Promise<FilterRaster> {
  const transfer = [land.heights, ...Object.values(land.maps ?? {})].map(
    (values: Float32Array) => values.buffer as ArrayBuffer,
  );
  return generatePool.run("filter", { module: await loadKernelAsync(), land, filters }, { ...options, transfer });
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
  const parsed = parseField(filtersField, filters, "filters");
  checkWorkOptions(options);
  const { columns, rows, cellSizeX, cellSizeZ, maps, georeference } = field;
  let factor = 1;
  parsed.forEach((filter, index) => {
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
  if (parsed.length > 0) land = await filterLandAsync(land, parsed, stageOf(options, 0, 1));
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
