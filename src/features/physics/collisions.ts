// Babylon's own collisions: finds the few cells that a moving ellipsoid can reach, and offers their triangles.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { EllipsoidMove } from "../../gpu/babylonInternals/collisions.js";
import type { TerrainModel } from "../../model/terrainModel.js";

/** A paged grid has no height ranges to skip cells by, so one move gives up after this many, as a ray does. */
const PAGED_CELLS = 100_000;
/** For the same reason, an ellipsoid that reaches further than this many cells meets every 2ⁿ-th sample. */
const PAGED_REACH = 64;
const AXES = ["x", "y", "z"] as const;

const [from, step, reach, low, high, nw, ne, sw, se] = Array.from({ length: 9 }, () => new Vector3());
const range = { min: 0, max: 0 };

/** Walks a quadtree of the cells, nearest first, and leaves out the squares that the ellipsoid's box misses before its first hit. */
export function collide(model: TerrainModel | undefined, move: EllipsoidMove): void {
  if (!model) return;
  const { grid, transform } = model;
  const { start, radii } = move;
  transform.toGrid(start, from);
  transform.toGrid(start.addToRef(move.displacement, step), step).subtractInPlace(from);
  // The ellipsoid's three half-axes on the grid give its box there.
  [nw, ne, sw].forEach((half, at) => {
    half.copyFrom(start)[AXES[at]] += radii[AXES[at]];
    transform.toGrid(half, half).subtractInPlace(from);
  });
  for (const axis of AXES) reach[axis] = Math.hypot(nw[axis], ne[axis], sw[axis]) + 1e-6;
  const [across, down] = [Math.abs(step.x) + 2 * reach.x, Math.abs(step.z) + 2 * reach.z];
  const atLeast = (cells: number): number => 2 ** Math.ceil(Math.log2(Math.max(1, cells)));
  const leaf = grid.inMemory ? 1 : atLeast(Math.max(reach.x, reach.z) / PAGED_REACH);
  let budget = grid.inMemory ? Infinity : PAGED_CELLS;
  if (!grid.inMemory) {
    range.min = grid.unbounded ? -Infinity : grid.minHeight;
    range.max = grid.unbounded ? Infinity : grid.maxHeight;
  }
  const mirrored = nw.dot(ne.cross(sw)) > 0;

  const corner = (column: number, row: number, result: Vector3): number =>
    transform.fromGrid(column, grid.sample(column, row), row, result).divideInPlace(radii).y;

  const visit = (column: number, row: number, size: number): void => {
    const [east, south] = [Math.min(column + size, grid.columns - 1), Math.min(row + size, grid.rows - 1)];
    if (east <= column || south <= row || (grid.columns < Infinity && Math.min(column, row) < 0) || budget <= 0) return;
    if (grid.inMemory) grid.pyramid.rangeAt(Math.log2(size), column, row, range);
    low.set(column, range.min, row);
    high.set(east, range.max, south);
    if (!isReached(move.freeShare())) return;
    if (size > leaf) return visitFour(column, row, size / 2);
    budget--;
    if (isNaN(corner(column, row, nw) + corner(east, row, ne) + corner(column, south, sw) + corner(east, south, se)))
      return;
    move.testTriangle(mirrored ? se : nw, ne, mirrored ? nw : se);
    move.testTriangle(mirrored ? nw : se, sw, mirrored ? se : nw);
  };

  const visitFour = (column: number, row: number, size: number): void => {
    for (let at = 0; at < 4; at++)
      visit(column + size * ((at & 1) ^ +(step.x < 0)), row + size * ((at >> 1) ^ +(step.z < 0)), size);
  };

  const size = atLeast(Math.max(across, down));
  const first = (axis: "x" | "z"): number =>
    size * Math.floor((from[axis] + Math.min(0, step[axis]) - reach[axis]) / size);
  // Beyond 2⁵² a square's halves could not be told apart.
  if (size + from.length() < 2 ** 52) visitFour(first("x"), first("z"), size);
}

/** Whether the box, within that share of its move, meets the one from `low` to `high` (the slab test of Kay and Kajiya, 1986). */
function isReached(share: number): boolean {
  let enter = 0;
  for (const axis of AXES) {
    const near = (low[axis] - reach[axis] - from[axis]) / step[axis];
    const far = (high[axis] + reach[axis] - from[axis]) / step[axis];
    // A NaN, of a box that only touches and does not move that way, fails both comparisons.
    if (Math.min(near, far) > enter) enter = Math.min(near, far);
    if (Math.max(near, far) < share) share = Math.max(near, far);
  }
  return enter <= share && low.y <= high.y;
}
