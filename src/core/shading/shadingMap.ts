import type { HeightField } from "../field/heightField.js";
import type { GridWindow, HeightGrid } from "../field/pagedGrid.js";
import type { Grid } from "../field/surface.js";
import { runPaced } from "../workers/pacer.js";
import { WorkerPool } from "../workers/workerPool.js";
import type { ShadingMap } from "./shadingJobs.js";

/** Metres that the map of an endless land should span. */
const ENDLESS_SPAN = 16_000;
/** The same for streamed land, which is mostly seen from higher up. */
const STREAMED_SPAN = 40_000;

export const shadingPool = new WorkerPool(
  () => import("./shading.worker.ts?text"),
  () => import("./shadingJobs.js"),
);

/** Whether the map lies around the camera, because the land is too large for one. */
export function shadingFollowsCamera(grid: HeightGrid): boolean {
  return !grid.inMemory && Math.max(grid.columns, grid.rows) > 2 * 1024 * streamedStride(grid);
}

/** A power of two, so that the map is read from one zoom. */
const streamedStride = (grid: Grid): number =>
  2 ** Math.max(0, Math.round(Math.log2(STREAMED_SPAN / grid.cellSizeX / 1024)));

/** The samples that a shading map is made of: all of the land, or those around a position. */
export function shadingWindow(grid: HeightGrid, maxSize: number, column: number, row: number): GridWindow {
  const size = Math.min(maxSize, 1025);
  if (!shadingFollowsCamera(grid)) {
    const cells = Math.max(grid.columns, grid.rows) - 1;
    const stride = !grid.inMemory
      ? 2 ** Math.max(0, Math.ceil(Math.log2(cells / (size - 1))))
      : Math.ceil(cells / (maxSize - 1));
    const count = (samples: number): number => Math.ceil((samples - 1) / stride) + 1;
    return { column: 0, row: 0, columns: count(grid.columns), rows: count(grid.rows), stride };
  }
  const finest =
    grid.columns === Infinity
      ? Math.min(8, Math.max(1, Math.round(ENDLESS_SPAN / grid.cellSizeX / 1024)))
      : streamedStride(grid);
  const stride = finest * (1024 / (size - 1));
  const start = (position: number): number => (Math.round(position / stride) - (size - 1) / 2) * stride;
  return { column: start(column), row: start(row), columns: size, rows: size, stride };
}

/** A map with no horizon and the whole sky, and with the erosion in its last two bytes: flow, and sediment less wear around 127. */
export async function createShadingMapAsync(
  grid: HeightGrid,
  window: GridWindow,
  signal: AbortSignal,
): Promise<ShadingMap> {
  const { columns, rows, stride } = window;
  const heights = !grid.inMemory ? await grid.readAsync(window, signal) : new Float32Array(columns * rows);
  const texels = new Uint8Array(4 * columns * rows);
  new Uint32Array(texels.buffer).fill(0x7f00ff00);
  const [cellSizeX, cellSizeZ] = [grid.cellSizeX * stride, grid.cellSizeZ * stride];
  const map = { columns, rows, cellSizeX, cellSizeZ, heights, texels };
  if (grid.inMemory) await runPaced(copyField(grid, map, stride), signal);
  return map;
}

function* copyField(field: HeightField, map: ShadingMap, stride: number): Generator<void> {
  for (let row = 0; row < map.rows; row++) {
    copyRow(field, map, stride, row);
    yield;
  }
}

function copyRow({ columns, rows, heights, maps }: HeightField, map: ShadingMap, stride: number, row: number): void {
  const start = Math.min(rows - 1, row * stride) * columns;
  for (let column = 0, out = row * map.columns; column < map.columns; column++, out++) {
    const at = start + Math.min(columns - 1, column * stride);
    map.heights[out] = heights[at];
    if (!maps) continue;
    map.texels[4 * out + 2] = 255 * maps.flow[at] + 0.5;
    map.texels[4 * out + 3] = 127.5 + 127 * (maps.sediment[at] - maps.wear[at]);
  }
}
