import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { Clipmap, type Viewpoint } from "../core/lod/clipmap.js";
import { lastIndex, PATCH_CELLS, type LevelRect } from "../core/lod/levels.js";
import type { LodSettings } from "../core/preset/lodFields.js";
import type { GpuLedger } from "./arrayTexture.js";
import { ClipmapTexture, WINDOW_STEP } from "./clipmapTexture.js";
import { wrap, type Land } from "./land.js";
import type { StreamedView } from "./streamedView.js";

/** Stands in for the last index of endless land; far enough, yet safe from overflow in a shader. */
const NO_EDGE = 2 ** 30;

/** The land as one camera sees it: the selected patches, and the textures around that camera. */
export class ClipmapView {
  readonly clipmap: Clipmap;
  readonly viewpoint: Viewpoint = { column: NaN, row: NaN, altitude: NaN };
  readonly streamed?: StreamedView;
  private readonly heights: ClipmapTexture;
  private readonly surface: ClipmapTexture;
  /** How far from the camera a level of the surface texture is sure to be resident, in its own cells. */
  private readonly surfaceReach: number;
  private ground = 0;
  private groundStale = true;
  private stale = true;

  /** `surfaceSize` is the width of the normals' windows: the wider than a ring, the finer the shading than the mesh. */
  constructor(scene: Scene, ledger: GpuLedger, readonly land: Land, lod: LodSettings, surfaceSize: number) {
    const { levels } = land;
    const { levelCount } = (this.clipmap = new Clipmap(levels, lod.ringSize, lod.viewDistance));
    const heightsSize = 2 ** Math.ceil(Math.log2(lod.ringSize + 2 * PATCH_CELLS + 2 * WINDOW_STEP));
    this.surfaceReach = surfaceSize / 2 - WINDOW_STEP;
    // The top level of the surface must hold all that is drawn; on finite land it is also the coarsest that a far pixel can get.
    let top = 0;
    if (land.endless) while (this.surfaceReach << top < (lod.ringSize / 2 + PATCH_CELLS) << (levelCount - 1)) top++;
    else while (lastIndex(Math.max(levels.grid.columns, levels.grid.rows), top) > Math.min(256, surfaceSize - 1)) top++;
    this.heights = new ClipmapTexture(scene, ledger, levels, "heights", heightsSize, levelCount);
    this.surface = new ClipmapTexture(scene, ledger, levels, "surface", surfaceSize, top + 1);
    this.streamed = land.streaming?.createView(scene, ledger, this.heights, this.surface);
  }

  /** What this view needs resident. */
  get wanted(): LevelRect[] {
    return [...this.heights.targets, ...this.surface.targets].filter((target) => target.columns > 0);
  }

  /** Takes the camera's position in the world. Returns whether `wanted` has changed. */
  aim(eye: Vector3): boolean {
    const { land, viewpoint } = this;
    const column = land.columnAt(eye.x);
    const row = land.rowAt(eye.z);
    if (this.groundStale || column !== viewpoint.column || row !== viewpoint.row) this.ground = land.levels.groundNear(column, row);
    this.groundStale = false;
    viewpoint.column = column;
    viewpoint.row = row;
    viewpoint.altitude = (2 * Math.abs(eye.y - land.node.y - this.ground)) / (land.levels.grid.cellSizeX + land.levels.grid.cellSizeZ);
    let finestSurface = 0;
    while (finestSurface < this.surface.targets.length - 1 && viewpoint.altitude > (this.surfaceReach + 1) << finestSurface) finestSurface++;
    const surfaceMoved = this.surface.aim(column, row, finestSurface);
    return this.heights.aim(column, row, this.clipmap.finestLevelAt(viewpoint.altitude)) || surfaceMoved;
  }

  /** Uploads what has entered the windows since `aim`, and selects the patches. */
  update(): void {
    this.heights.move();
    if (this.streamed) this.streamed.surfaceWindows.scroll();
    else this.surface.move();
    this.clipmap.update(this.viewpoint, this.stale);
    this.stale = false;
  }

  *fillInSteps(): Generator<void> {
    yield* this.heights.fillInSteps();
    yield* this.surface.fillInSteps();
  }

  /** For heights that have changed. */
  refresh(rect: LevelRect): void {
    this.stale = this.groundStale = true;
    if (this.streamed) return this.streamed.refresh(rect);
    this.heights.refresh(rect.level, rect);
    this.surface.refresh(rect.level, rect);
  }

  /** For a lost context: the next `update` writes everything. */
  forget(): void {
    for (const window of [...this.heights.windows, ...this.surface.windows]) window.forget();
    this.streamed?.imagery?.windows.forget();
  }

  /** Sets what shaders/terrainLand, terrainDisplace and terrainShape declare. */
  bind(effect: Effect): void {
    const { land, viewpoint, clipmap, heights, surface } = this;
    const { anchorColumn, anchorRow } = land;
    const { grid } = land.levels;
    const top = surface.targets.length - 1;
    const period = surface.size << top;
    effect.setFloat4("terrainAnchor", anchorColumn, anchorRow, wrap(anchorColumn, period), wrap(anchorRow, period));
    effect.setFloat4("terrainCell", grid.cellSizeX, grid.cellSizeZ, Math.min(NO_EDGE, grid.columns - 1), Math.min(NO_EDGE, grid.rows - 1));
    effect.setFloat4("terrainEye", viewpoint.column - anchorColumn, viewpoint.row - anchorRow, viewpoint.altitude, land.south);
    effect.setFloat4("terrainRings", clipmap.morphStart, 1 / (clipmap.morphEnd - clipmap.morphStart), clipmap.levelCount - 1, heights.size - 1);
    effect.setFloat4("terrainWindows", 1 / surface.size, 1 / this.surfaceReach, top, this.streamed?.surfaceWindows.finestWhole ?? 0);
    effect.setTexture("terrainHeights", heights.array.texture);
    effect.setTexture("terrainSurfaces", surface.array.texture);
    this.streamed?.imagery?.bind(effect, land);
  }

  dispose(): void {
    this.heights.array.dispose();
    this.surface.array.dispose();
    this.streamed?.imagery?.dispose();
  }
}
