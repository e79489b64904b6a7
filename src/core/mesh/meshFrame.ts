// Where a mesh lies: how samples map to the world, and which of them a region of the world needs.
import type { GridWindow, HeightGrid } from "../field/pagedGrid.js";
import { clampIndex } from "../field/surface.js";

/** A number that is linear in a position on the grid: its factors on column, height and row, and a constant. */
export type Linear = readonly [number, number, number, number];

/** The world's x, y and z. */
export type GridToWorld = readonly [Linear, Linear, Linear];

export interface WorldRect {
  minX: number;
  maxX: number;
  minZ: number;
  maxZ: number;
}

/** A rectangle in columns and rows, which need not be whole. */
export interface GridExtent {
  west: number;
  east: number;
  north: number;
  south: number;
}

export const valueAt = (linear: Linear, column: number, height: number, row: number): number =>
  linear[0] * column + linear[1] * height + linear[2] * row + linear[3];

/** Heights do not move a point sideways, but for rounding. */
export const isUpright = ([x, y, z]: GridToWorld): boolean => Math.hypot(x[1], z[1]) <= 1e-7 * Math.abs(y[1]);

/** The column and row at which ground of that height lies under a point of the world. */
export function gridPointOf([x, , z]: GridToWorld, worldX: number, worldZ: number, height = 0): [number, number] {
  const [restX, restZ] = [worldX - valueAt(x, 0, height, 0), worldZ - valueAt(z, 0, height, 0)];
  const determinant = x[0] * z[2] - x[2] * z[0];
  return [(restX * z[2] - restZ * x[2]) / determinant, (restZ * x[0] - restX * z[0]) / determinant];
}

/** The least and greatest heights; 0 on a land with none. */
const heightsOf = ({ minHeight, maxHeight }: HeightGrid): number[] => [minHeight || 0, maxHeight || 0];

/** The rectangle of the world that holds a land. */
export function boundsOf(grid: HeightGrid, [x, , z]: GridToWorld): WorldRect {
  if (grid.columns === Infinity) return { minX: -Infinity, maxX: Infinity, minZ: -Infinity, maxZ: Infinity };
  const [xs, zs] = [x, z].map((axis) =>
    heightsOf(grid).flatMap((height) =>
      [0, grid.columns - 1].flatMap((column) => [0, grid.rows - 1].map((row) => valueAt(axis, column, height, row))),
    ),
  );
  return { minX: Math.min(...xs), maxX: Math.max(...xs), minZ: Math.min(...zs), maxZ: Math.max(...zs) };
}

/** The part of the land that can reach into a region; all of it without one. */
export function extentOf(grid: HeightGrid, toWorld: GridToWorld, region?: WorldRect): GridExtent {
  const whole = { west: 0, east: grid.columns - 1, north: 0, south: grid.rows - 1 };
  if (!region) return whole;
  const corners = (isUpright(toWorld) ? [0] : heightsOf(grid)).flatMap((height) =>
    [region.minX, region.maxX].flatMap((x) =>
      [region.minZ, region.maxZ].map((z) => gridPointOf(toWorld, x, z, height)),
    ),
  );
  // A land that stands on its edge has no one point under a corner.
  if (!corners.flat().every(Number.isFinite)) return whole;
  const [[west, east], [north, south]] = [grid.columns, grid.rows].map((count, axis) => {
    const indices = corners.map((corner) => clampIndex(corner[axis], count));
    return [Math.min(...indices), Math.max(...indices)];
  });
  return { west, east, north, south };
}

/** The samples of all cells that reach into an extent by more than rounding. */
export function windowOf({ west, east, north, south }: GridExtent): GridWindow {
  const [column, row] = [Math.floor(west + 1e-9), Math.floor(north + 1e-9)];
  const [columns, rows] = [Math.ceil(east - 1e-9) - column + 1, Math.ceil(south - 1e-9) - row + 1];
  return { column, row, columns, rows, stride: 1 };
}
