import type { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { MorphMethod } from "../../core/lod/patchList.js";
import { buildPatterns, Pattern, PATTERN_COUNT, PATTERN_TRIANGLES } from "../../core/lod/patterns.js";
import type { TerrainError } from "../../core/terrainError.js";
import type { GpuUsage } from "../../gpu/arrayTexture.js";
import type { CameraView } from "../views/cameraView.js";
import { pickLand } from "../../model/picking.js";
import { ALL_PLANES, PatchBatch, SIDE_PLANES } from "./patchBatch.js";

/** The material's side of a terrain, which any graph that holds our blocks reaches through the mesh. */
export interface MaterialBindings {
  readonly defines: Readonly<Record<string, boolean>>;
  bind(effect: Effect): void;
}

/** The few grids that draw a whole terrain, once a patch, in one call a grid and pass. Its world matrix is the anchor's position. */
export class PatchMesh extends Mesh {
  /** The view of the camera that is being drawn; none until there is land. */
  view?: CameraView;
  /** While set, cameras cull by this view-projection in place of their own. */
  frozenFrustum?: Matrix;
  /** Since `beginFrame`, over all passes. */
  triangles = 0;
  drawCalls = 0;
  /** Shaders that the device cannot run, and why. */
  readonly refused = new WeakMap<Effect, TerrainError>();
  private readonly batches: PatchBatch[] = [];
  private passes = 0;
  /** Of the pass that is about to be drawn. */
  private batch?: PatchBatch;
  private effect?: Effect;
  private readonly anchor = Matrix.Identity();
  private readonly lowCorner = new Vector3();
  private readonly highCorner = new Vector3();
  private placedFor?: CameraView;

  constructor(
    name: string,
    scene: Scene,
    private readonly ledger: GpuUsage,
    readonly appearance: MaterialBindings,
  ) {
    super(name, scene);
    // A vertex carries only its number, so a pass that knows nothing of the displacement has nothing to draw.
    // A right-handed scene mirrors the land, so that north is −z, which turns every triangle over.
    const { places, indices } = buildPatterns(scene.useRightHandedSystem);
    const positions = new Float32Array(3 * places.length);
    places.forEach((place, at) => (positions[3 * at] = place));
    this.setVerticesData("position", positions);
    this.setIndices(indices);
    this.freezeWorldMatrix(this.anchor);
    this.alwaysSelectAsActiveMesh = true;
    this.doNotSyncBoundingInfo = true;
    this.receiveShadows = true;
    this.doNotSerialize = true;
    this.reservedDataStore = { hidden: true };
  }

  beginFrame(): void {
    this.passes = this.triangles = this.drawCalls = 0;
  }

  /** The parent's rotation and scaling must not reach the anchor. The base class asks before there is one. */
  override computeWorldMatrix(force?: boolean): Matrix {
    return this.anchor && this._worldMatrix === this.anchor ? this.anchor : super.computeWorldMatrix(force);
  }

  /** Moves the mesh to the land's anchor, and gives it the bounds of what is drawn. */
  place(view: CameraView): void {
    const { land, geometry } = view;
    const { m } = this.anchor;
    const x = land.xOf(land.anchorColumn);
    const z = land.zOf(land.anchorRow);
    const { grid, minHeight, maxHeight } = land.levels;
    const sameHeights = this.lowCorner.y === minHeight && this.highCorner.y === maxHeight;
    if (view === this.placedFor && sameHeights && same(m[12], x) && same(m[13], land.node.y) && same(m[14], z)) return;
    this.placedFor = view;
    this.anchor.setTranslationFromFloats(x, land.node.y, z);
    const reach = 1.25 * geometry.reach * grid.cellSizeX;
    const north = land.endless ? -reach : land.zOf(0) - z;
    const south = land.endless ? reach : land.zOf(grid.rows - 1) - z;
    this.lowCorner.set(land.endless ? -reach : land.xOf(0) - x, minHeight, Math.min(north, south));
    this.highCorner.set(land.endless ? reach : land.xOf(grid.columns - 1) - x, maxHeight, Math.max(north, south));
    this.getBoundingInfo().reConstruct(this.lowCorner, this.highCorner, this.anchor);
  }

  /** Culls for the pass that is being drawn, and sets what displacement needs. */
  bindLand(effect: Effect, shadowPass: boolean): void {
    const { view } = this;
    if (!view) return;
    const scene = this.getScene();
    const batch = (this.batches[this.passes++] ??= new PatchBatch(scene, this.ledger));
    // Shadow maps clamp depth rather than clip it; under a floating origin their matrix is not in the world's frame.
    const planeCount = !shadowPass ? ALL_PLANES : scene.floatingOriginMode ? 0 : SIDE_PLANES;
    batch.update(
      view.geometry.patches,
      view.land,
      (!shadowPass && this.frozenFrustum) || scene.getTransformMatrix(),
      planeCount,
    );
    this.batch = batch;
    this.effect = effect;
    effect.setTexture("terrainPatches", batch.array.texture);
    view.bind(effect);
  }

  /** For a lost context. */
  forget(): void {
    for (const batch of this.batches) batch.forget();
  }

  /** @internal Draws only what `bindLand` has just prepared. */
  override _draw(_subMesh: SubMesh, fillMode: number): Mesh {
    const { batch, effect } = this;
    this.batch = this.effect = undefined;
    if (!batch || !effect || this.refused.has(effect)) return this;
    const engine = this.getEngine() as WebGPUEngine;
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
      // Outside its compatibility mode WebGPU would replay the last call, with the old number of patches.
      if (engine.isWebGPU && !engine.compatibilityMode) engine._currentDrawContext.fastBundle = undefined;
      engine.drawElementsType(fillMode, corners * first, corners * PATTERN_TRIANGLES[pattern], batch.counts[pattern]);
      this.drawCalls++;
    }
    this.triangles += batch.triangles;
    return this;
  }

  /** What `scene.pick` calls, with the ray in this mesh's frame. */
  override intersects(ray: Ray): PickingInfo {
    return pickLand(this.view?.land, this, ray, ray.origin.add(this.anchor.getTranslation()));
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
