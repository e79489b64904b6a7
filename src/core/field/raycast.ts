import { LEAF_LEVEL, type HeightRange, type MinMaxPyramid } from "./minMaxPyramid.js";
import { centreIndex, normalFromSlope, type Grid, type RayHit, type XYZ } from "./surface.js";

/** In cells and in metres: slack that keeps a ray along an edge or through a vertex from slipping between triangles. */
const SLACK = 1e-7;

/** One ray in grid space: u counts columns, v rows, and t metres along the ray. Triangles are hit from either side. */
class Cast {
  private readonly u: number;
  private readonly v: number;
  private readonly du: number;
  private readonly dv: number;
  private readonly dy: number;
  /** The span of t left by the last `clip`. */
  private enter = 0;
  private exit = 0;
  private nearest: number;
  private found = false;
  private east = 0;
  private south = 0;

  constructor(
    private readonly grid: Grid,
    private readonly origin: XYZ,
    direction: XYZ,
    maxDistance: number,
  ) {
    const length = Math.hypot(direction.x, direction.y, direction.z);
    this.u = centreIndex(grid.columns) + origin.x / grid.cellSizeX;
    this.v = centreIndex(grid.rows) - origin.z / grid.cellSizeZ;
    this.du = direction.x / length / grid.cellSizeX;
    this.dv = -direction.z / length / grid.cellSizeZ;
    this.dy = direction.y / length;
    this.nearest = Number.isFinite(this.u + this.v + origin.y + this.du + this.dv + this.dy) ? maxDistance : -1;
  }

  result(): RayHit | null {
    if (!this.found) return null;
    const { grid, origin, nearest } = this;
    const point = {
      x: origin.x + this.du * grid.cellSizeX * nearest,
      y: origin.y + this.dy * nearest,
      z: origin.z - this.dv * grid.cellSizeZ * nearest,
    };
    return { distance: nearest, point, normal: normalFromSlope(grid, this.east, this.south, { x: 0, y: 0, z: 0 }) };
  }

  /** Visits a node's children nearest first, so that a hit prunes those behind it. */
  descend(pyramid: MinMaxPyramid, level: number, column: number, row: number): void {
    const { columns, rows, bounds } = pyramid.levels[level];
    if (column >= columns || row >= rows) return;
    const at = 2 * (row * columns + column);
    const west = column << level;
    const north = row << level;
    const east = Math.min(this.grid.columns - 1, west + (1 << level));
    const south = Math.min(this.grid.rows - 1, north + (1 << level));
    if (level === LEAF_LEVEL) return this.walk(west, north, east, south, bounds[at], bounds[at + 1]);
    if (!this.clip(west, north, east, south, bounds[at], bounds[at + 1])) return;
    const first = (this.du < 0 ? 1 : 0) | (this.dv < 0 ? 2 : 0);
    for (let child = 0; child < 4; child++)
      this.descend(pyramid, level - 1, 2 * column + ((child ^ first) & 1), 2 * row + ((child ^ first) >> 1));
  }

  /** Steps through the cells of a box (Amanatides and Woo 1987). */
  walk(west: number, north: number, east: number, south: number, min: number, max: number, maxCells = Infinity): void {
    if (!this.clip(west, north, east, south, min, max)) return;
    const { u, v, du, dv, enter } = this;
    const exit = Math.min(this.exit, enter + maxCells / Math.hypot(du, dv));
    let column = Math.max(west, Math.min(east - 1, Math.floor(u + du * enter)));
    let row = Math.max(north, Math.min(south - 1, Math.floor(v + dv * enter)));
    while (column >= west && column < east && row >= north && row < south) {
      this.hitCell(column, row);
      const nextColumn = du === 0 ? Infinity : (column + (du > 0 ? 1 : 0) - u) / du;
      const nextRow = dv === 0 ? Infinity : (row + (dv > 0 ? 1 : 0) - v) / dv;
      if (Math.min(nextColumn, nextRow) >= Math.min(exit, this.nearest)) return;
      if (nextColumn < nextRow) column += Math.sign(du);
      else row += Math.sign(dv);
    }
  }

  private clip(west: number, north: number, east: number, south: number, min: number, max: number): boolean {
    this.enter = 0;
    this.exit = this.nearest;
    return (
      min <= max &&
      this.slab(this.origin.y, this.dy, min, max) &&
      this.slab(this.u, this.du, west, east) &&
      this.slab(this.v, this.dv, north, south)
    );
  }

  private slab(start: number, step: number, low: number, high: number): boolean {
    if (step === 0) return start >= low - SLACK && start <= high + SLACK;
    const a = (low - SLACK - start) / step;
    const b = (high + SLACK - start) / step;
    this.enter = Math.max(this.enter, Math.min(a, b));
    this.exit = Math.min(this.exit, Math.max(a, b));
    return this.enter <= this.exit;
  }

  private hitCell(column: number, row: number): void {
    const { grid } = this;
    const nw = grid.sample(column, row);
    const ne = grid.sample(column + 1, row);
    const sw = grid.sample(column, row + 1);
    const se = grid.sample(column + 1, row + 1);
    if (Number.isNaN(nw + ne + sw + se)) return;
    this.hitTriangle(this.u - column, this.v - row, nw, ne - nw, se - ne, 1);
    this.hitTriangle(this.u - column, this.v - row, nw, se - sw, sw - nw, -1);
  }

  /** The plane is nw + east·u + south·v; `side` is the sign of u − v inside the triangle. */
  private hitTriangle(u0: number, v0: number, nw: number, east: number, south: number, side: number): void {
    const t = (nw + east * u0 + south * v0 - this.origin.y) / (this.dy - east * this.du - south * this.dv);
    if (!(t >= -SLACK && t <= this.nearest)) return;
    const u = u0 + this.du * t;
    const v = v0 + this.dv * t;
    if (!(Math.min(u, v, 1 - u, 1 - v, side * (u - v)) >= -SLACK)) return;
    this.nearest = Math.max(0, t);
    this.found = true;
    this.east = east;
    this.south = south;
  }
}

export function castThroughPyramid(
  grid: Grid,
  pyramid: MinMaxPyramid,
  origin: XYZ,
  direction: XYZ,
  maxDistance: number,
): RayHit | null {
  const cast = new Cast(grid, origin, direction, maxDistance);
  cast.descend(pyramid, pyramid.topLevel, 0, 0);
  return cast.result();
}

/**
 * For land that has no pyramid: every cell is tried over which the ray lies within `range`, up to `maxCells` from the first.
 * On endless land, that or `maxDistance` must be finite.
 */
export function castThroughCells(
  grid: Grid,
  range: HeightRange,
  origin: XYZ,
  direction: XYZ,
  maxDistance: number,
  maxCells = Infinity,
): RayHit | null {
  const cast = new Cast(grid, origin, direction, maxDistance);
  const first = grid.columns === Infinity ? -Infinity : 0;
  cast.walk(first, first, grid.columns - 1, grid.rows - 1, range.min, range.max, maxCells);
  return cast.result();
}
