import { plainNoise, pushesOf } from "../domain.js";
import { recordErosion } from "../erosion/erosionMaps.js";
import { erodeByDroplets } from "../erosion/droplet.js";
import { erodeByRivers } from "../erosion/fluvial.js";
import { erodeThermally } from "../erosion/thermal.js";
import { clamp } from "../../clamp.js";
import { smoothStep } from "../exactMath.js";
import {
  isPointFilter,
  type BuiltInFilter,
  type FilterOf,
  type PointFilter,
  type TerrainFilter,
} from "../filterFields.js";
import type { Kernel } from "../kernel/kernel.js";
import {
  bilinear,
  blur,
  centredWindow,
  copyOf,
  displace,
  eachBand,
  fillHoles,
  resample,
  spanOf,
  type FilterRaster,
  type HeightRaster,
  type Span,
} from "../raster.js";
import { eachRow, eachRun, part, type Work } from "../work.js";
import { preparePointFilter } from "./pointFilters.js";

/** Rough costs against a point filter's, so that progress moves evenly. */
const COSTS: Partial<Record<TerrainFilter["type"], number>> = { fluvial: 40, droplet: 15, thermal: 8, smooth: 2 };

const MAPS = ["flow", "sediment", "wear"] as const;

function island(
  { heights, columns, rows }: FilterRaster,
  { strength, falloff }: FilterOf<"island">,
  [low]: Span,
): Work {
  return eachRow(rows, (row) => {
    const z = (2 * row) / (rows - 1) - 1;
    for (let column = 0; column < columns; column++) {
      const x = (2 * column) / (columns - 1) - 1;
      // 0 all along the rim, and round towards the middle.
      const inland = 1 - Math.sqrt(1 - (1 - x * x) * (1 - z * z));
      const at = row * columns + column;
      heights[at] = low + (heights[at] - low) * (1 - strength * (1 - smoothStep(0, falloff, inland)));
    }
  });
}

function* subdivide(land: FilterRaster, factor: number): Work {
  const size = { columns: (land.columns - 1) * factor + 1, rows: (land.rows - 1) * factor + 1 };
  const heights = yield* resample(land, size);
  for (const name of land.maps ? MAPS : []) {
    const map = (land.maps![name] = yield* part(resample({ ...land, heights: land.maps![name] }, size), 1));
    yield* eachRun(map.length, (start, end) => {
      for (let at = start; at < end; at++) map[at] = clamp(map[at], 0, 1);
    });
  }
  Object.assign(land, size, { heights, cellSizeX: land.cellSizeX / factor, cellSizeZ: land.cellSizeZ / factor });
}

function* meander(land: FilterRaster, { distance, featureSize, seed }: FilterOf<"meander">, kernel?: Kernel): Work {
  const { cellSizeX, cellSizeZ, maps } = land;
  const pushes = pushesOf(plainNoise(seed, featureSize, 4, 1.3), { cellSizeX, cellSizeZ, kernel });
  // Four such octaves stay within ±0.82.
  const move = (heights: Float32Array): Work<Float32Array> =>
    displace({ ...land, heights }, land, pushes, (1.2 * distance) / cellSizeX, (1.2 * distance) / cellSizeZ);
  land.heights = yield* move(land.heights);
  if (maps) for (const name of MAPS) maps[name] = yield* part(move(maps[name]), 1);
}

function* runOnWhole(
  land: FilterRaster,
  filter: Exclude<TerrainFilter, PointFilter>,
  span: Span,
  kernel?: Kernel,
): Work {
  if (filter.type === "island") return yield* island(land, filter, span);
  if (filter.type === "smooth")
    return yield* blur(land, filter.radius / land.cellSizeX, filter.radius / land.cellSizeZ);
  if (filter.type === "meander") return yield* meander(land, filter, kernel);
  if (filter.type === "subdivide") return yield* subdivide(land, filter.factor);
  if (filter.type !== "thermal" && filter.strength === 0) return;
  const before = yield* copyOf(land.heights);
  const erosion =
    filter.type === "fluvial"
      ? erodeByRivers(land, filter, span, kernel)
      : filter.type === "droplet"
        ? erodeByDroplets(land, filter)
        : erodeThermally(land, filter);
  yield* part(recordErosion(land, before, yield* erosion), 1);
}

/** 1 in holes and 0 elsewhere; undefined where there is no hole. */
function* findHoles({ heights, columns, rows }: FilterRaster): Work<HeightRaster | undefined> {
  let holes: HeightRaster | undefined;
  yield* eachRun(heights.length, (start, end) => {
    for (let at = start; at < end; at++)
      if (Number.isNaN(heights[at]))
        (holes ??= { columns, rows, heights: new Float32Array(heights.length) }).heights[at] = 1;
  });
  return holes;
}

function reopenHoles({ heights, columns, rows }: FilterRaster, holes: HeightRaster): Work {
  const factor = (columns - 1) / (holes.columns - 1);
  return eachRow(rows, (row) => {
    for (let column = 0; column < columns; column++)
      if (bilinear(holes, column / factor, row / factor) > 0) heights[row * columns + column] = NaN;
  });
}

function* runFilter(land: FilterRaster, filter: BuiltInFilter, kernel?: Kernel): Work {
  const span = yield* spanOf(land.heights);
  if (span[0] > span[1]) return filter.type === "subdivide" ? yield* subdivide(land, filter.factor) : undefined;
  if (isPointFilter(filter)) {
    const { cellSizeX, cellSizeZ } = land;
    const { apply } = preparePointFilter(filter, span, { cellSizeX, cellSizeZ, kernel });
    return yield* eachBand(land.heights, centredWindow(land), kernel ? 8192 : 1024, apply);
  }
  // These filters look at neighbours, so they see the holes bridged.
  const holes = yield* findHoles(land);
  if (holes) yield* part(fillHoles(land), 0);
  yield* runOnWhole(land, filter, span, kernel);
  if (holes) yield* part(reopenHoles(land, holes), 1);
}

export function* runFilters(land: FilterRaster, filters: BuiltInFilter[], kernel?: Kernel): Work {
  const costs = filters.map(({ type }) => COSTS[type] ?? 1);
  const total = costs.reduce((sum, cost) => sum + cost, 0);
  let done = 0;
  for (const [index, filter] of filters.entries())
    yield* part(runFilter(land, filter, kernel), done / total, (done += costs[index]) / total);
}
