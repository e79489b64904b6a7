import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { lastIndex, type LevelRect } from "../../core/lod/levels.js";
import { WINDOW_STEP } from "../../core/lod/windowTargets.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { Anchor } from "../renderContext.js";
import { ClipmapTexture } from "./clipmapTexture.js";
import type { FollowedCamera } from "./followedCamera.js";
import type { GeometryContext, LodGeometry } from "./lodGeometry.js";
import type { StreamDriver } from "./streamDriver.js";
import type { StreamedView } from "./streamedView.js";

/** Stands in for the last index of endless land; far enough, yet safe from overflow in a shader. */
const NO_EDGE = 2 ** 30;

/** The land as one camera sees it: the selected patches, and the textures around that camera. */
export class CameraView {
  readonly model: TerrainModel;
  readonly streamed?: StreamedView;
  /** Normals. The wider their windows than the mesh's detail reaches, the finer the shading than the mesh. */
  private readonly surface: ClipmapTexture;
  /** How far from the camera a level of the surface texture is sure to be resident, in its own cells. */
  private readonly surfaceReach: number;
  private readonly anchor: Anchor;

  /** With `showsDensity` the surface holds the density map in place of the curvature. */
  constructor(
    context: GeometryContext,
    readonly viewpoint: FollowedCamera,
    readonly geometry: LodGeometry,
    showsDensity: boolean,
    stream?: StreamDriver,
  ) {
    const { render, model, surfaceSize } = context;
    const { grid } = model;
    this.model = model;
    this.anchor = render.anchor;
    this.surfaceReach = surfaceSize / 2 - WINDOW_STEP;
    // The top level of the surface must hold all that is drawn; on finite land it is also the coarsest that a far pixel can get.
    let top = 0;
    if (model.endless) while (this.surfaceReach << top < geometry.reach) top++;
    else while (lastIndex(Math.max(grid.columns, grid.rows), top) > Math.min(256, surfaceSize - 1)) top++;
    this.surface = new ClipmapTexture(context, showsDensity ? "density" : "surface", surfaceSize, top);
    this.streamed = stream?.createView(render, geometry.heights, this.surface);
  }

  /** What this view needs resident. */
  get wanted(): LevelRect[] {
    return [...this.geometry.targets, ...this.surface.targets].filter((target) => target.columns > 0);
  }

  /** Moves the windows' targets to the viewpoint. Returns whether `wanted` has changed. */
  aim(): boolean {
    const { model, viewpoint } = this;
    let finestSurface = 0;
    while (finestSurface < this.surface.topLevel && viewpoint.altitude > (this.surfaceReach + 1) << finestSurface)
      finestSurface++;
    const surfaceMoved = this.surface.aim(model.grid, viewpoint, finestSurface);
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
    this.viewpoint.forgetGround();
    this.geometry.refresh(rect);
    this.surface.refresh(rect);
  }

  /** For a lost context: the next `update` writes everything. */
  forget(): void {
    this.geometry.forget();
    this.surface.forget();
    this.streamed?.imagery?.windows.forget();
  }

  /** Sets what shaders/terrainLand, terrainDisplace, terrainShape and terrainDetail declare. */
  bind(effect: Effect): void {
    const { model, viewpoint, surface, anchor } = this;
    const { column, row } = anchor;
    const { grid } = model;
    effect.setFloat4("terrainAnchor", column, row, surface.wrap(column), surface.wrap(row));
    effect.setFloat4(
      "terrainCell",
      grid.cellSizeX,
      grid.cellSizeZ,
      Math.min(NO_EDGE, grid.columns - 1),
      Math.min(NO_EDGE, grid.rows - 1),
    );
    effect.setFloat4(
      "terrainEye",
      viewpoint.column - column,
      viewpoint.row - row,
      viewpoint.altitude,
      model.transform.south,
    );
    effect.setFloat4(
      "terrainWindows",
      1 / surface.size,
      1 / this.surfaceReach,
      surface.topLevel,
      this.streamed?.surfaceWindows.finestWhole ?? 0,
    );
    effect.setVector3("terrainShift", viewpoint.shift);
    effect.setTexture("terrainSurfaces", surface.array.texture);
    this.geometry.bind(effect);
    this.streamed?.imagery?.bind(effect, anchor);
  }

  dispose(): void {
    this.geometry.dispose();
    this.surface.array.dispose();
    this.streamed?.imagery?.dispose();
  }
}
