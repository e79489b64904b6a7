// Two levels of detail: a static coarse mesh of the whole land, and every sample in a square where the camera looks. Toward
// its rim the fine grid sinks onto the coarse mesh, which is masked out under it.
import type { HeightRange } from "../field/minMaxPyramid.js";
import type { TwoLevelSettings } from "./lodFields.js";
import type { CoarseMesh } from "./coarseMesh.js";
import { Focus } from "./focus.js";
import { lastIndex, PATCH_CELLS, PATCH_LEVEL, type HasLevels, type LevelRect } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";
import { BLOCK_STRIDE, type LodMethod } from "./lodMethod.js";
import { PatchList, MorphMethod } from "./patchList.js";
import { Pattern } from "./patterns.js";

/** Cells by which the fine grid runs on past its square, flat on the coarse mesh, so that rounding opens no gap at the mask. */
const OVERLAP = 6;

export class TwoLevel implements LodMethod {
  readonly patches = new PatchList(MorphMethod.blended, BLOCK_STRIDE, 4096);
  readonly targets: LevelRect[] = [];
  readonly reach = 0;
  readonly focus = new Float64Array(4);
  blockVersion = -1;
  readonly aimer: Focus;
  private stale = true;
  /** In patches: the first and last column and row of the grid, and the same for the part that needs no blending. */
  private readonly extent = new Int32Array(8);
  private readonly range: HeightRange = { min: NaN, max: NaN };
  private readonly under = new Float32Array((PATCH_CELLS + 1) ** 2);
  /** The coarse mesh's lowest and highest height under each patch; NaN until it is needed. */
  private readonly underRanges: Float32Array;

  constructor(
    private readonly land: HasLevels,
    private readonly settings: TwoLevelSettings,
    private readonly mesh: CoarseMesh,
  ) {
    const { grid } = land.levels;
    this.aimer = new Focus(grid, mesh, settings);
    this.focus[3] = (settings.transition === "gaussian" ? -1 : 1) * settings.band;
    this.underRanges = new Float32Array(2 * lastIndex(grid.columns, PATCH_LEVEL) * lastIndex(grid.rows, PATCH_LEVEL));
  }

  select(camera: LodCamera): void {
    const { focus, extent, mesh } = this;
    if (this.aimer.follow(camera)) focus.set(this.aimer.square);
    let changed = this.stale || this.blockVersion !== mesh.version;
    if (this.blockVersion !== mesh.version) {
      this.underRanges.fill(NaN);
      this.patches.clear();
      this.addCoarseMesh();
    }
    this.stale = false;
    this.blockVersion = mesh.version;
    for (let at = 0; at < 8; at++) {
      const half = at < 4 ? focus[2] + OVERLAP : focus[2] - this.settings.band - PATCH_CELLS - 1;
      const patch = Math.floor((focus[at & 1] + (at & 2 ? half : -half)) / PATCH_CELLS) | 0;
      changed ||= patch !== extent[at];
      extent[at] = patch;
    }
    if (!changed) return;
    this.patches.clear(mesh.corners.length / 9);
    this.addFineGrid();
  }

  refresh(): void {
    this.stale = true;
  }

  readTargets({ column, row, columns }: LevelRect, heights: Float32Array): void {
    this.mesh.read(column, row, columns, heights);
  }

  private addFineGrid(): void {
    const { extent, range, underRanges, under } = this;
    const { levels } = this.land;
    const across = lastIndex(levels.grid.columns, PATCH_LEVEL);
    for (let y = extent[1]; y <= extent[3]; y++) {
      for (let x = extent[0]; x <= extent[2]; x++) {
        if (!levels.patchRange(0, x * PATCH_CELLS, y * PATCH_CELLS, range)) continue;
        const blended = x < extent[4] || x > extent[6] || y < extent[5] || y > extent[7];
        if (blended) {
          const at = 2 * (y * across + x);
          if (underRanges[at] !== underRanges[at]) {
            this.mesh.read(x * PATCH_CELLS, y * PATCH_CELLS, PATCH_CELLS + 1, under);
            underRanges[at] = underRanges[at + 1] = under[0];
            for (let k = 1; k < under.length; k++) {
              underRanges[at] = Math.min(underRanges[at], under[k]);
              underRanges[at + 1] = Math.max(underRanges[at + 1], under[k]);
            }
          }
          range.min = Math.min(range.min, underRanges[at]);
          range.max = Math.max(range.max, underRanges[at + 1]);
        }
        this.patches.add(
          blended ? Pattern.crossed : PATCH_LEVEL,
          x * PATCH_CELLS,
          y * PATCH_CELLS,
          0,
          0,
          PATCH_CELLS,
          range,
        );
      }
    }
  }

  /** A triangle's record is its three corners, four numbers apart. */
  private addCoarseMesh(): void {
    const { patches, range } = this;
    const { corners } = this.mesh;
    for (let from = 0; from < corners.length; from += 9) {
      range.min = Math.min(corners[from + 1], corners[from + 4], corners[from + 7]);
      range.max = Math.max(corners[from + 1], corners[from + 4], corners[from + 7]);
      const west = Math.min(corners[from], corners[from + 3], corners[from + 6]) | 0;
      const north = Math.min(corners[from + 2], corners[from + 5], corners[from + 8]) | 0;
      const cells =
        Math.max(
          Math.max(corners[from], corners[from + 3], corners[from + 6]) - west,
          Math.max(corners[from + 2], corners[from + 5], corners[from + 8]) - north,
        ) | 0;
      const at = patches.add(Pattern.triangle, west, north, 0, 0, cells, range);
      for (let corner = 0; corner < 3; corner++)
        for (let k = 0; k < 3; k++) patches.records[at + 4 * corner + k] = corners[from + 3 * corner + k];
    }
  }
}
