// The one surface that queries, rays and the finest drawn level share. Each cell is split along its diagonal from
// north-west to south-east, as Babylon's ground mesh is. A cell with a missing corner is a hole.
import { clamp } from "../clamp.js";

/** A position or a direction in metres. Babylon's `Vector3` is one. */
export interface XYZ {
  /** East. */
  x: number;
  /** Up. */
  y: number;
  /** North; south in the world of a right-handed scene. */
  z: number;
}

/** Where a ray meets the ground. */
export interface RayHit {
  /** In metres, whatever the length of the ray's direction. */
  distance: number;
  /** On the surface. */
  point: XYZ;
  /** Of the triangle that was hit: unit length, pointing up. */
  normal: XYZ;
}

/** A regular grid of heights. Columns run east and rows south; x is east and z north. */
export interface Grid {
  /** `Infinity` on endless land, where indices may be negative too. */
  readonly columns: number;
  readonly rows: number;
  readonly cellSizeX: number;
  readonly cellSizeZ: number;
  /** The height of one sample; NaN for no data. */
  sample(column: number, row: number): number;
}

/** The index at x = 0 or z = 0: the middle of a finite axis, and 0 on an endless one. */
export function centreIndex(count: number): number {
  return count === Infinity ? 0 : (count - 1) / 2;
}

/** The nearest position on an axis of `count` samples. An endless axis has no ends. */
export function clampIndex(index: number, count: number): number {
  return count === Infinity ? index : clamp(index, 0, count - 1);
}

/** In cells. Lets a position that was computed to lie on an edge count as on it, despite rounding. */
const EDGE_TOLERANCE = 1e-6;

const slope = { east: 0, south: 0 };

function heightInCell(grid: Grid, column: number, row: number, u: number, v: number): number {
  const nw = grid.sample(column, row);
  const ne = grid.sample(column + 1, row);
  const sw = grid.sample(column, row + 1);
  const se = grid.sample(column + 1, row + 1);
  slope.east = u >= v ? ne - nw : se - sw;
  slope.south = u >= v ? se - ne : sw - nw;
  // The last term brings in a NaN from the corner that the triangle does not touch.
  return nw + slope.east * u + slope.south * v + 0 * (ne + sw);
}

function cellOf(index: number, count: number): number {
  if (count === Infinity) return Number.isFinite(index) ? Math.floor(index) : NaN;
  return index >= -EDGE_TOLERANCE && index <= count - 1 + EDGE_TOLERANCE
    ? Math.max(0, Math.min(count - 2, Math.floor(index)))
    : NaN;
}

export function surfaceHeight(grid: Grid, x: number, z: number): number {
  const u = centreIndex(grid.columns) + x / grid.cellSizeX;
  const v = centreIndex(grid.rows) - z / grid.cellSizeZ;
  const column = cellOf(u, grid.columns);
  const row = cellOf(v, grid.rows);
  if (Number.isNaN(column + row)) return NaN;
  const height = heightInCell(grid, column, row, u - column, v - row);
  return height === height ? height : heightOnRim(grid, column, row, u, v);
}

/** A point on the very rim of a hole still belongs to the whole cell beside it. */
function heightOnRim(grid: Grid, column: number, row: number, u: number, v: number): number {
  for (let r = row - 1; r <= row + 1; r++) {
    for (let c = column - 1; c <= column + 1; c++) {
      const touches = Math.max(Math.abs(u - c - 0.5), Math.abs(v - r - 0.5)) <= 0.5 + EDGE_TOLERANCE;
      if (!touches || cellOf(c, grid.columns) !== c || cellOf(r, grid.rows) !== r) continue;
      const height = heightInCell(grid, c, r, u - c, v - r);
      if (height === height) return height;
    }
  }
  return NaN;
}

/** Writes the unit normal of the triangle under (x, z). Returns false, and writes nothing, where there is no ground. */
export function surfaceNormal(grid: Grid, x: number, z: number, result: XYZ): boolean {
  if (Number.isNaN(surfaceHeight(grid, x, z))) return false;
  normalFromSlope(grid, slope.east, slope.south, result);
  return true;
}

/** `east` and `south` are rises per cell. */
export function normalFromSlope(grid: Grid, east: number, south: number, result: XYZ): XYZ {
  const x = 0 - east / grid.cellSizeX;
  const z = south / grid.cellSizeZ;
  const scale = 1 / Math.sqrt(x * x + 1 + z * z);
  result.x = x * scale;
  result.y = scale;
  result.z = z * scale;
  return result;
}
