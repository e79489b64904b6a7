import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { lastIndex, type LevelRect } from "../../core/lod/levels.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import { WINDOW_STEP } from "../../core/lod/windowTargets.js";
import { ClipmapTexture } from "./clipmapTexture.js";
import type { LodGeometry, GeometryContext } from "./lodGeometry.js";
import { wrap, type TerrainModel } from "../../model/terrainModel.js";
import type { StreamedView } from "./streamedView.js";

/** Stands in for the last index of endless land; far enough, yet safe from overflow in a shader. */
const NO_EDGE = 2 ** 30;

/** The land as one camera sees it: the selected patches, and the textures around that camera. */
export class CameraView {
  readonly land: TerrainModel;
  readonly streamed?: StreamedView;
  /** Normals. The wider their windows than the mesh's detail reaches, the finer the shading than the mesh. */
  private readonly surface: ClipmapTexture;
  /** How far from the camera a level of the surface texture is sure to be resident, in its own cells. */
  private readonly surfaceReach: number;
  private ground = NaN;

  /** With `showsDensity` the surface holds the density map in place of the curvature. */
  constructor(
    { scene, ledger, land, surfaceSize }: GeometryContext,
    readonly viewpoint: LodCamera,
    readonly geometry: LodGeometry,
    showsDensity: boolean,
  ) {
    const { grid } = land.levels;
    this.land = land;
    this.surfaceReach = surfaceSize / 2 - WINDOW_STEP;
    // The top level of the surface must hold all that is drawn; on finite land it is also the coarsest that a far pixel can get.
    let top = 0;
    if (land.endless) while (this.surfaceReach << top < geometry.reach) top++;
    else while (lastIndex(Math.max(grid.columns, grid.rows), top) > Math.min(256, surfaceSize - 1)) top++;
    this.surface = new ClipmapTexture(scene, ledger, land, showsDensity ? "density" : "surface", surfaceSize, top + 1);
    this.streamed = land.streaming?.createView(scene, ledger, geometry.heights, this.surface);
  }

  /** What this view needs resident. */
  get wanted(): LevelRect[] {
    return [...this.geometry.targets, ...this.surface.targets].filter((target) => target.columns > 0);
  }

  /** Takes the camera's position in the world. Returns whether `wanted` has changed. */
  aim(eye: Vector3): boolean {
    const { land, viewpoint } = this;
    const column = land.columnAt(eye.x);
    const row = land.rowAt(eye.z);
    if (this.ground !== this.ground || column !== viewpoint.column || row !== viewpoint.row)
      this.ground = land.levels.groundNear(column, row);
    viewpoint.column = column;
    viewpoint.row = row;
    viewpoint.height = eye.y - land.node.y;
    viewpoint.altitude =
      (2 * Math.abs(viewpoint.height - this.ground)) / (land.levels.grid.cellSizeX + land.levels.grid.cellSizeZ);
    let finestSurface = 0;
    while (
      finestSurface < this.surface.targets.length - 1 &&
      viewpoint.altitude > (this.surfaceReach + 1) << finestSurface
    )
      finestSurface++;
    const surfaceMoved = this.surface.aim(viewpoint, finestSurface);
    return this.geometry.aim(viewpoint) || surfaceMoved;
  }

  /** Uploads what has entered the windows since `aim`, and selects the patches. */
  update(): void {
    this.geometry.update(this.viewpoint);
    if (this.streamed) this.streamed.surfaceWindows.scroll();
    else this.surface.move();
  }

  *fillInSteps(): Generator<void> {
    yield* this.geometry.fillInSteps(this.viewpoint);
    yield* this.surface.fillInSteps();
  }

  /** For heights that have changed. */
  refresh(rect: LevelRect): void {
    this.ground = NaN;
    this.geometry.refresh(rect);
    if (this.streamed) this.streamed.refresh(rect);
    else this.surface.refresh(rect.level, rect);
  }

  /** For a lost context: the next `update` writes everything. */
  forget(): void {
    this.geometry.forget();
    for (const window of this.surface.windows) window.forget();
    this.streamed?.imagery?.windows.forget();
  }

  /** Sets what shaders/terrainLand, terrainDisplace and terrainShape declare. */
  bind(effect: Effect): void {
    const { land, viewpoint, surface } = this;
    const { anchorColumn, anchorRow } = land;
    const { grid } = land.levels;
    const top = surface.targets.length - 1;
    const period = surface.size << top;
    effect.setFloat4("terrainAnchor", anchorColumn, anchorRow, wrap(anchorColumn, period), wrap(anchorRow, period));
    effect.setFloat4(
      "terrainCell",
      grid.cellSizeX,
      grid.cellSizeZ,
      Math.min(NO_EDGE, grid.columns - 1),
      Math.min(NO_EDGE, grid.rows - 1),
    );
    effect.setFloat4(
      "terrainEye",
      viewpoint.column - anchorColumn,
      viewpoint.row - anchorRow,
      viewpoint.altitude,
      land.south,
    );
    effect.setFloat4(
      "terrainWindows",
      1 / surface.size,
      1 / this.surfaceReach,
      top,
      this.streamed?.surfaceWindows.finestWhole ?? 0,
    );
    effect.setTexture("terrainSurfaces", surface.array.texture);
    this.geometry.bind(effect);
    this.streamed?.imagery?.bind(effect, land);
  }

  dispose(): void {
    this.geometry.dispose();
    this.surface.array.dispose();
    this.streamed?.imagery?.dispose();
  }
}
