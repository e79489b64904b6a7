// River erosion by the stream power law. The rivers are found on a coarse grid and refined on ever finer ones (after
// Tzathas et al. 2024). Those grids follow from the land's extent, not from its resolution, so a preview at a lower
// resolution has the same valleys.
import { clamp } from "../../clamp.js";
import type { FilterOf } from "../filterFields.js";
import type { Kernel } from "../kernel/kernel.js";
import { resample, spanOf, type FilterRaster, type HeightRaster, type RasterSize, type Span } from "../raster.js";
import { eachRun, part, type Work } from "../work.js";
import type { ErosionRecord } from "./erosionMaps.js";
import { fillHollows } from "./fillHollows.js";
import { RiverGrid } from "./riverGrid.js";
import { deposit, weather } from "./valleyFinish.js";

/** Cells along the longer side of the first grid, and of the finest: beyond that the memory would run to gigabytes. */
const COARSEST = 64;
const FINEST = 2048;

/** How far rivers are bent, in cells: on the way to each finer grid, and once at the end. */
const BEND = 7;
const LAST_BEND = 4;

function gridSizes({ columns, rows }: RasterSize): RasterSize[] {
  const longest = Math.max(columns, rows) - 1;
  const sizeOf = (cells: number): RasterSize => ({
    columns: Math.max(1, Math.round(((columns - 1) * cells) / longest)) + 1,
    rows: Math.max(1, Math.round(((rows - 1) * cells) / longest)) + 1,
  });
  const last = Math.min(longest, FINEST);
  const sizes: RasterSize[] = [];
  for (let cells = COARSEST; cells * 1.4 < last; cells *= 2) sizes.push(sizeOf(cells));
  return [...sizes, sizeOf(last)];
}

/** Stretches the heights above `base` so that the highest is `peak`. Without a sea, the lowest comes to `base` too. */
function* restorePeaks(heights: Float32Array, [base, peak]: Span, hasSea: boolean): Work {
  const [lowest, highest] = yield* spanOf(heights);
  const origin = hasSea ? base : lowest;
  if (highest <= origin || peak <= base) return;
  const scale = (peak - base) / (highest - origin);
  yield* eachRun(heights.length, (start, end) => {
    for (let at = start; at < end; at++)
      if (heights[at] >= origin) heights[at] = Math.min(peak, base + (heights[at] - origin) * scale);
  });
}

/** Carries a result from the finest grid to a land that is finer still, which keeps the detail that the grid missed. */
function* enlarge(
  land: FilterRaster,
  grid: RiverGrid,
  eroded: Float32Array,
  water: Float32Array,
  laid: Float32Array,
): Work<ErosionRecord> {
  const onLand = (heights: Float32Array): Work<Float32Array> => resample({ ...grid.size, heights }, land);
  const samplesPerCell = land.heights.length / eroded.length;
  yield* eachRun(eroded.length, (start, end) => {
    for (let at = start; at < end; at++) {
      eroded[at] -= grid.ground[at];
      water[at] *= samplesPerCell;
    }
  });
  const change = yield* part(onLand(eroded), 0);
  yield* eachRun(change.length, (start, end) => {
    for (let at = start; at < end; at++) land.heights[at] += change[at];
  });
  // That detail has hollows of its own, and dams the rivers.
  yield* fillHollows(land, grid.filter.seaLevel ?? -Infinity);
  return { water: yield* part(onLand(water), 1), laid: yield* part(onLand(laid), 1) };
}

function* finishValleys(
  land: FilterRaster,
  grid: RiverGrid,
  surface: HeightRaster,
  [low, high]: Span,
): Work<ErosionRecord> {
  const { drainage, filter } = grid;
  const water = (yield* drainage.crop(drainage.catchments)).heights;
  // A land that only wears down must stay where it is.
  if (filter.uplift > 0)
    surface.heights = yield* part(grid.bend(surface, LAST_BEND * filter.uplift * grid.onset, 0), 0, 0.1);
  yield* part(weather(grid, surface, [low, drainage.highest]), 0.1);
  const laid = yield* part(deposit(grid, surface), 0.3);
  const routed = 0.5 + (0.5 * surface.heights.length) / land.heights.length;
  yield* part(grid.route(surface.heights, true), 0.5, routed);
  const { heights } = yield* part(drainage.crop(drainage.heights), routed);
  const { seaLevel = -Infinity } = filter;
  let record: ErosionRecord = { water, laid };
  if (heights.length < land.heights.length) record = yield* part(enlarge(land, grid, heights, water, laid), routed, 1);
  else land.heights = heights;
  if (filter.uplift > 0) yield* part(restorePeaks(land.heights, [Math.max(low, seaLevel), high], seaLevel > low), 1);
  return record;
}

export function* erodeByRivers(
  land: FilterRaster,
  filter: FilterOf<"fluvial">,
  span: Span,
  kernel?: Kernel,
): Work<ErosionRecord> {
  if (span[0] === span[1]) return {};
  const sizes = gridSizes(land);
  // Coarse grids are cheap, and decide the most.
  const stepsOn = ({ columns, rows }: RasterSize): number =>
    Math.ceil(filter.iterations * clamp(1024 / (Math.max(columns, rows) - 1), 1, 8));
  const costs = sizes.map((size) => size.columns * size.rows * (stepsOn(size) + 2));
  const total =
    costs.reduce((sum, cost) => sum + cost) + 1.5 * sizes.at(-1)!.columns * sizes.at(-1)!.rows + land.heights.length;
  let done = 0;
  let surface!: HeightRaster;
  let grid!: RiverGrid;
  for (const [level, size] of sizes.entries()) {
    const from = done / total;
    const to = (done += costs[level]) / total;
    const routed = from + ((to - from) * 2) / (stepsOn(size) + 2);
    grid = new RiverGrid(land, filter, span, size, kernel);
    yield* part(grid.prepare(), from);
    const start = level === 0 ? grid.ground : yield* part(grid.bend(surface, BEND * filter.strength, level), from);
    yield* part(grid.route(start), from, routed);
    yield* part(grid.erode(stepsOn(size)), routed, to);
    surface = yield* part(grid.drainage.crop(grid.drainage.heights), to);
  }
  return yield* part(finishValleys(land, grid, surface, span), done / total, 1);
}
