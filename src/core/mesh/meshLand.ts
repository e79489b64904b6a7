// From a land and a request to the arrays of a mesh.
import type { GridWindow, HeightGrid } from "../field/pagedGrid.js";
import { clampIndex } from "../field/surface.js";
import { invalidSetting } from "../schema/parse.js";
import { equal } from "../schema/values.js";
import { TerrainError } from "../terrainError.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import {
  boundsOf,
  extentOf,
  windowOf,
  type GridExtent,
  type GridToWorld,
  type Linear,
  type WorldRect,
} from "./meshFrame.js";
import type { MeshData } from "./meshWriter.js";
import { readWindowAsync, type Land } from "./readWindow.js";

export interface MeshRequest {
  toWorld: GridToWorld;
  /** Triangles and UVs as glTF has them, with v = 0 in the north. Otherwise as Babylon's ground has them. */
  gltf?: boolean;
  /** Without one, the whole land. */
  region?: WorldRect;
  /** In world metres. Without one, a tenth of a cell's width. */
  maxError?: number;
}

export interface LandMesh extends MeshData {
  /** What the UVs span from 0 to 1. */
  extent: GridExtent;
  /** As it was asked for, or the default. */
  maxError: number;
}

/** Their heights take a quarter of a gigabyte, and the worker holds them twice. */
const MAX_SAMPLES = 8193 ** 2;
/** With `maxError` 0 each cell makes two triangles. */
const MAX_EXACT_CELLS = 8e6;
/** Beyond this, 32-bit integers no longer count the samples. */
const MAX_INDEX = 2 ** 30;

const pool = new WorkerPool(
  () => import("./mesh.worker.ts?text"),
  () => import("./meshJobs.js"),
);

const describe = ({ minX, maxX, minZ, maxZ }: WorldRect): string => {
  const [a, b, c, d] = [minX, maxX, minZ, maxZ].map((value) => Number(value.toPrecision(7)));
  return `x from ${a} to ${b} and z from ${c} to ${d}`;
};

function uvsOf({ west, east, north, south }: GridExtent, gltf: boolean): [Linear, Linear] {
  const [bottom, top] = gltf ? [north, south] : [south, north];
  return [
    [1 / (east - west), 0, 0, west / (west - east)],
    [0, 0, 1 / (top - bottom), bottom / (bottom - top)],
  ];
}

/** With one more sample on each side where the land has it, for the normals. */
function widened(window: GridWindow, grid: HeightGrid): GridWindow {
  const [column, row] = [clampIndex(window.column - 1, grid.columns), clampIndex(window.row - 1, grid.rows)];
  const columns = clampIndex(window.column + window.columns, grid.columns) - column + 1;
  return { column, row, columns, rows: clampIndex(window.row + window.rows, grid.rows) - row + 1, stride: 1 };
}

function checkSize({ column, row, columns, rows }: GridWindow, what: string, exact: boolean): void {
  const problem = !(columns * rows <= MAX_SAMPLES)
    ? `has ${columns} × ${rows} samples, but a mesh is made of at most 8193 × 8193, or as many in another shape. Take a smaller region`
    : exact && (columns - 1) * (rows - 1) > MAX_EXACT_CELLS
      ? `has ${columns} × ${rows} samples, too many for a maxError of 0. Allow some error, or take a smaller region`
      : Math.max(Math.abs(column), Math.abs(row)) > MAX_INDEX
        ? "lies too far out for the 32-bit coordinates of a mesh"
        : undefined;
  if (problem) throw new TerrainError("too-large", `${what} ${problem}.`);
}

export async function meshLandAsync(land: Land, request: MeshRequest, options: WorkOptions): Promise<LandMesh> {
  const { grid } = land;
  const { toWorld, region: asked, gltf = false } = request;
  if (grid.columns === Infinity && !(asked && Object.values(asked).every(Number.isFinite)))
    throw invalidSetting("region", "must be given, and finite, on endless land");
  const bounds = boundsOf(grid, toWorld);
  const noGround = (): TerrainError =>
    asked
      ? invalidSetting("region", `has no ground in it: it spans ${describe(asked)}, and the land ${describe(bounds)}`)
      : invalidSetting("The land", "has no heights to make a mesh of");
  const region = asked && {
    minX: Math.max(asked.minX, bounds.minX),
    maxX: Math.min(asked.maxX, bounds.maxX),
    minZ: Math.max(asked.minZ, bounds.minZ),
    maxZ: Math.min(asked.maxZ, bounds.maxZ),
  };
  if (region && !(region.minX < region.maxX && region.minZ < region.maxZ)) throw noGround();
  const extent = extentOf(grid, toWorld, region);
  const window = windowOf(extent);
  if (window.columns < 2 || window.rows < 2) throw noGround();
  const lengthOf = (axis: number): number => Math.hypot(...toWorld.map((linear) => linear[axis]));
  const maxError = request.maxError ?? Math.min(lengthOf(0), lengthOf(2)) / 10;
  checkSize(window, asked ? "The region" : "The land", maxError === 0);

  const around = widened(window, grid);
  const reading = grid.inMemory ? 0 : 0.5;
  const { onProgress } = options;
  const heights = await readWindowAsync(land, around, {
    ...options,
    onProgress: (done) => onProgress?.(reading * done),
  });
  // A paged land learns its range of heights as it is read, and under a tilt higher ground leans in from further away.
  if (!equal(window, windowOf(extentOf(grid, toWorld, region)))) return meshLandAsync(land, request, options);
  const layout = { toWorld, toUv: uvsOf(extent, gltf), crossesUp: gltf };
  const data = await pool.run(
    "mesh",
    { ...layout, heights, window, around, region, tolerance: maxError / lengthOf(1) },
    {
      ...options,
      transfer: [heights.buffer as ArrayBuffer],
      onProgress: (done) => onProgress?.(reading + (1 - reading) * done),
    },
  );
  if (data.indices.length === 0) throw noGround();
  return { ...data, extent, maxError };
}
