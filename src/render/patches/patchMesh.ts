import type { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { MorphMethod } from "../../core/lod/patchList.js";
import { buildPatterns, Pattern, PATTERN_COUNT, PATTERN_TRIANGLES } from "../../core/lod/patterns.js";
import { forgetLastDraw } from "../../gpu/babylonInternals/engine.js";
import { SelfDrawnMesh } from "../../gpu/babylonInternals/scene.js";
import { refusedShaders } from "../../gpu/deviceLimits.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { pick } from "../../model/queries.js";
import type { RenderContext } from "../renderContext.js";
import type { CameraView } from "../views/cameraView.js";
import { ALL_PLANES, PatchBatch, SIDE_PLANES } from "./patchBatch.js";

const steps = new Matrix();

/** The material's side of a terrain, which any graph that holds our blocks reaches through the mesh. */
export interface MaterialBindings {
  readonly defines: Readonly<Record<string, boolean>>;
  bind(effect: Effect): void;
}

/** The few grids that draw a whole terrain, once a patch, in one call a grid and pass. Its origin is the anchor. */
export class PatchMesh extends SelfDrawnMesh {
  /** The view of the camera that is being drawn; none until there is land. */
  view?: CameraView;
  /** While set, cameras cull by this view-projection in place of their own. */
  frozenFrustum?: Matrix;
  /** Since `beginFrame`, over all passes. */
  triangles = 0;
  drawCalls = 0;
  private readonly batches: PatchBatch[] = [];
  private passes = 0;
  /** Of the pass that is about to be drawn. */
  private batch?: PatchBatch;
  private effect?: Effect;
  private readonly anchor = Matrix.Identity();
  private readonly lowCorner = new Vector3();
  private readonly highCorner = new Vector3();
  private placedFor?: CameraView;
  private placedVersion = -1;

  constructor(
    name: string,
    readonly context: RenderContext,
    readonly bindings: MaterialBindings,
  ) {
    super(name, context.scene);
    // A vertex carries only its number, so a pass that knows nothing of the displacement has nothing to draw.
    // A right-handed scene mirrors the land, so that north is −z, which turns every triangle over.
    const { places, indices } = buildPatterns(context.scene.useRightHandedSystem);
    const positions = new Float32Array(3 * places.length);
    places.forEach((place, at) => (positions[3 * at] = place));
    this.setVerticesData("position", positions);
    this.setIndices(indices);
    this.freezeWorldMatrix(this.anchor);
    this.alwaysSelectAsActiveMesh = true;
    this.doNotSyncBoundingInfo = true;
    this.receiveShadows = true;
    hideFromTools(this);
  }

  beginFrame(): void {
    this.passes = this.triangles = this.drawCalls = 0;
  }

  /** The model's transform says what reaches the anchor of the parent's rotation and scaling. The base class asks before there is one. */
  override computeWorldMatrix(force?: boolean): Matrix {
    if (!this.anchor) return super.computeWorldMatrix(force);
    // Whoever measures the land's bounds may have moved the node since the last frame.
    if (force && this.placedFor) {
      const { transform } = this.placedFor.model;
      transform.update();
      transform.toWorld(this.context.anchor.local, this.context.anchor.world);
      this.place(this.placedFor);
    }
    return this.anchor;
  }

  /** Moves the mesh to the land's anchor, and gives it the bounds of what is drawn. */
  place(view: CameraView): void {
    const { model, geometry } = view;
    const { m } = this.anchor;
    const {
      column,
      row,
      world: { x, y, z },
    } = this.context.anchor;
    const { grid, minHeight, maxHeight } = model.levels;
    const sameHeights = this.lowCorner.y === minHeight && this.highCorner.y === maxHeight;
    const { transform } = model;
    const samePlace = transform.version === this.placedVersion && same(m[12], x) && same(m[13], y) && same(m[14], z);
    if (view === this.placedFor && sameHeights && samePlace) return;
    this.placedFor = view;
    this.placedVersion = transform.version;
    transform.axesToRef(1, 1, -transform.south, this.anchor).setTranslationFromFloats(x, y, z);
    const reach = 1.25 * geometry.reach * grid.cellSizeX;
    const [across, down] = [grid.cellSizeX, grid.cellSizeZ * transform.south];
    const north = model.endless ? -reach : -row * down;
    const south = model.endless ? reach : (grid.rows - 1 - row) * down;
    this.lowCorner.set(model.endless ? -reach : -column * across, minHeight, Math.min(north, south));
    this.highCorner.set(
      model.endless ? reach : (grid.columns - 1 - column) * across,
      maxHeight,
      Math.max(north, south),
    );
    this.getBoundingInfo().reConstruct(this.lowCorner, this.highCorner, this.anchor);
  }

  /** Culls for the pass that is being drawn, and sets what displacement needs. */
  bindPatches(effect: Effect, shadowPass: boolean): void {
    const { view } = this;
    if (!view) return;
    const scene = this.getScene();
    const batch = (this.batches[this.passes++] ??= new PatchBatch(this.context));
    // Shadow maps clamp depth rather than clip it; under a floating origin their matrix is not in the world's frame.
    const planeCount = !shadowPass ? ALL_PLANES : scene.floatingOriginMode ? 0 : SIDE_PLANES;
    batch.update(
      view.geometry.patches,
      view.model,
      (!shadowPass && this.frozenFrustum) || scene.getTransformMatrix(),
      planeCount,
    );
    this.batch = batch;
    this.effect = effect;
    effect.setTexture("terrainPatches", batch.array.texture);
    const { grid, transform } = view.model;
    effect.setMatrix("terrainSteps", transform.axesToRef(grid.cellSizeX, 1, -grid.cellSizeZ, steps));
    view.bind(effect);
  }

  /** For a lost context. */
  forget(): void {
    for (const batch of this.batches) batch.forget();
  }

  /** Draws only what `bindPatches` has just prepared. */
  protected draw(fillMode: number): void {
    const { batch, effect } = this;
    this.batch = this.effect = undefined;
    if (!batch || !effect || refusedShaders.has(effect)) return;
    const engine = this.getEngine();
    const { way, stride } = this.view!.geometry.patches;
    // A wireframe has its own index buffer, with three lines for each triangle.
    const corners = fillMode === Constants.MATERIAL_WireFrameFillMode ? 6 : 3;
    for (
      let pattern = 0, first = 0, patch = 0;
      pattern < PATTERN_COUNT;
      patch += batch.counts[pattern], first += PATTERN_TRIANGLES[pattern++]
    ) {
      if (batch.counts[pattern] === 0) continue;
      effect.setFloat4(
        "terrainDraw",
        (patch * stride) >> 2,
        stride >> 2,
        pattern === Pattern.triangle ? MorphMethod.triangle : way,
        0,
      );
      forgetLastDraw(engine);
      engine.drawElementsType(fillMode, corners * first, corners * PATTERN_TRIANGLES[pattern], batch.counts[pattern]);
      this.drawCalls++;
    }
    this.triangles += batch.triangles;
  }

  /** What `scene.pick` calls, with the ray in this mesh's frame. */
  override intersects(ray: Ray): PickingInfo {
    const inWorld = ray.clone();
    Vector3.TransformCoordinatesToRef(ray.origin, this.anchor, inWorld.origin);
    const stretch = Vector3.TransformNormalToRef(ray.direction, this.anchor, inWorld.direction).length();
    inWorld.direction.scaleInPlace(1 / stretch);
    inWorld.length *= stretch;
    return pick(this.view?.model, this, inWorld);
  }

  override dispose(doNotRecurse?: boolean): void {
    for (const batch of this.batches.splice(0)) batch.array.dispose();
    this.view = this.placedFor = undefined;
    super.dispose(doNotRecurse);
  }
}

/** Matrices hold 32-bit or 64-bit floats, as the engine was set up. */
function same(stored: number, value: number): boolean {
  return stored === value || stored === Math.fround(value);
}
