// Geometry clipmap selection (Losasso and Hoppe 2004). Rings snap to two patches of their own level, rather than to two
// cells. Then a ring's hole is made of whole patches, so one grid draws everything without trim strips, and every patch is
// a node of the min/max pyramid. Morphing follows the camera itself, not the ring, so a ring's jump cannot be seen.
import type { HeightRange } from "../field/minMaxPyramid.js";
import type { Grid } from "../field/surface.js";
import { lastIndex, PATCH_CELLS, PATCH_LEVEL, type HasLevels, type LevelRect } from "./levels.js";
import { Edge, PatchList, MorphMethod } from "./patchList.js";

/** A camera in samples of level 0. `altitude` is its distance above or below the ground, in cells. */
export interface Viewpoint {
  column: number;
  row: number;
  altitude: number;
}

/** The coarsest level of a finite land has at most this many cells a side, and is drawn whole. */
const TOP_CELLS = 64;
/** More would cost the shading near the camera its precision. */
const MAX_ENDLESS_LEVELS = 11;

export class Clipmap {
  readonly levelCount: number;
  /** A vertex starts and ends its morph to the next level at these distances from the camera, in cells of its own level. */
  readonly morphStart: number;
  readonly morphEnd: number;
  readonly patches: PatchList;
  private finestLevel = -1;
  private readonly centres: Int32Array;
  /** Where each level starts in `patches`, and where the last ends. */
  private readonly firstPatches: Int32Array;
  private readonly range: HeightRange = { min: 0, max: 0 };

  constructor(
    private readonly land: HasLevels,
    readonly ringSize: number,
    viewDistance: number,
  ) {
    // The camera is at most one patch from a ring's centre, which bounds how near the rim and how far the hole can be.
    // The morph ends a cell early, because folding the rim's vertices also reshapes the triangles just inside it.
    this.morphEnd = ringSize / 2 - PATCH_CELLS - 1;
    this.morphStart = Math.max((ringSize / 2 + PATCH_CELLS) / 2, this.morphEnd - ringSize / 8);
    this.levelCount = countLevels(land.levels.grid, this.morphEnd, viewDistance);
    this.centres = new Int32Array(2 * this.levelCount);
    this.firstPatches = new Int32Array(this.levelCount + 1);
    this.patches = new PatchList(MorphMethod.rings, 4, this.levelCount * (ringSize / PATCH_CELLS) ** 2);
  }

  /** Rings below this level are wholly morphed at that altitude, and are left out. */
  finestLevelAt({ altitude }: Viewpoint): number {
    let level = 0;
    while (level < this.levelCount - 1 && altitude >= this.morphEnd * (1 << level)) level++;
    return level;
  }

  /** Selects the patches for a viewpoint, unless they would be the same ones. `force` is for when heights have changed. */
  update(viewpoint: Viewpoint, force: boolean): void {
    const finest = this.finestLevelAt(viewpoint);
    let changed = force || finest !== this.finestLevel;
    this.finestLevel = finest;
    for (let at = 2 * finest; at < this.centres.length; at++) {
      const position = (at & 1 ? viewpoint.row : viewpoint.column) / (1 << (at >> 1));
      const centre = (Math.round(position / (2 * PATCH_CELLS)) * 2 * PATCH_CELLS) | 0;
      changed ||= centre !== this.centres[at];
      this.centres[at] = centre;
    }
    if (!changed) return;
    this.patches.clear();
    for (let level = finest; level < this.levelCount; level++) {
      this.firstPatches[level] = this.patches.count;
      this.addRing(level);
    }
    this.firstPatches[this.levelCount] = this.patches.count;
  }

  /** For heights that have changed while all patches stay: takes anew the bounds of those that hold any of `rect`. */
  rebound({ level, column, row, columns, rows }: LevelRect): void {
    const { patches, range, firstPatches } = this;
    if (level < this.finestLevel || level >= this.levelCount) return;
    for (let index = firstPatches[level]; index < firstPatches[level + 1]; index++) {
      const west = patches.records[4 * index];
      const north = patches.records[4 * index + 1];
      if (west >= column + columns || west + PATCH_CELLS < column || north >= row + rows || north + PATCH_CELLS < row)
        continue;
      this.land.levels.patchRange(level, west, north, range);
      patches.rebound(index, range);
    }
  }

  private addRing(level: number): void {
    const { centres } = this;
    const { levels } = this.land;
    const half = this.ringSize / 2;
    const top = level === this.levelCount - 1;
    const whole = top && levels.grid.columns !== Infinity;
    const west = whole ? 0 : centres[2 * level] - half;
    const north = whole ? 0 : centres[2 * level + 1] - half;
    const east = whole ? TOP_CELLS : west + this.ringSize;
    const south = whole ? TOP_CELLS : north + this.ringSize;
    const hasHole = level > this.finestLevel;
    // From the middle outward, which draws near ground before what it hides.
    for (let j = 0; j < (south - north) / PATCH_CELLS; j++) {
      const row = (north + south) / 2 + outward(j) * PATCH_CELLS;
      for (let i = 0; i < (east - west) / PATCH_CELLS; i++) {
        const column = (west + east) / 2 + outward(i) * PATCH_CELLS;
        const inHole =
          hasHole &&
          Math.abs(2 * column + PATCH_CELLS - centres[2 * level - 2]) < half &&
          Math.abs(2 * row + PATCH_CELLS - centres[2 * level - 1]) < half;
        if (inHole || !levels.patchRange(level, column, row, this.range)) continue;
        const edges =
          (column === west ? Edge.west : 0) |
          (column + PATCH_CELLS === east ? Edge.east : 0) |
          (row === north ? Edge.north : 0) |
          (row + PATCH_CELLS === south ? Edge.south : 0);
        // Along a side that borders a coarser level every second vertex is folded away, which leaves no T-junction.
        this.patches.add(PATCH_LEVEL, column, row, level, top ? 0 : edges, PATCH_CELLS, this.range);
      }
    }
  }
}

/** 0, −1, 1, −2, 2… */
const outward = (step: number): number => (step >> 1) ^ -(step & 1);

function countLevels(grid: Grid, reach: number, viewDistance: number): number {
  let top = 0;
  if (grid.columns === Infinity)
    while (top < MAX_ENDLESS_LEVELS - 1 && reach * grid.cellSizeX * 2 ** top < viewDistance) top++;
  else while (lastIndex(Math.max(grid.columns, grid.rows), top) > TOP_CELLS) top++;
  return top + 1;
}
