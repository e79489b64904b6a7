import type { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { HeightField } from "../core/field/heightField.js";
import type { GeographicPosition } from "../core/geo/geoFrame.js";
import type { PhysicsSettings } from "../core/preset/physicsFields.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import type { DeepPartial } from "../core/schema/fields.js";
import type { TerrainError } from "../core/terrainError.js";
import type { TerrainPhysics } from "../features/physics/terrainPhysics.js";
import type { Skydome } from "../features/sky/skydome.js";
import { geographicOf, heightOf, heightsOf, isInSight, layerOf, normalOf, pick, worldOf } from "../model/queries.js";
import type { TerrainStreaming } from "../model/terrainStreaming.js";
import type { GroundRegion } from "../model/terrainTransform.js";
import type { TerrainSplatMaterial } from "../render/material/terrainSplatMaterial.js";
import { lodTargetOf } from "../render/renderContext.js";
import type { TerrainStats } from "../render/terrainRenderer.js";
import { inspectablePropertiesOf } from "./inspectableProperties.js";
import { checkLodTarget, writeLodTarget } from "./lodTarget.js";
import type { TerrainMeshOptions } from "./meshOptions.js";
import { quietOnDisposal } from "./quietOnDisposal.js";
import { childrenOf, cloneTerrain, savedFormOf } from "./terrainCopies.js";
import { TerrainGeneratorComponent } from "./terrainGeneratorComponent.js";
import { TerrainSystem } from "./terrainSystem.js";

/**
 * A terrain in a scene: generated, read from a file or streamed, textured, lit, and refined around the active camera.
 * It follows its node's position, and with `transform: "full"` its rotation and scaling too.
 * Queries take and give world coordinates.
 */
export class TerrainComponent extends TransformNode {
  /** What is drawn has changed: a preset was applied, or a texture arrived. */
  readonly onChangedObservable = new Observable<TerrainComponent>();
  /** Queries answer differently there: after an edit, when finer tiles arrive, and everywhere for a new land. */
  readonly onGroundChangedObservable = new Observable<GroundRegion>();
  /** How far a new land has come, from 0 to 1. */
  readonly onProgressObservable = new Observable<number>();
  /** Every failure, also those that no promise carries, such as a texture that does not load. */
  readonly onErrorObservable = new Observable<TerrainError>();
  /** The source's settings as plain data: change them, and the land follows. */
  readonly generator = new TerrainGeneratorComponent();
  /** @internal */
  readonly system: TerrainSystem<TerrainComponent>;

  /** Never throws for a bad preset: `whenReadyAsync` rejects instead. Without a `source`, it starts from `presets.alps`. */
  constructor(name: string, scene: Scene, preset: DeepPartial<TerrainPreset> = {}) {
    super(name, scene);
    this.system = new TerrainSystem<TerrainComponent>(this, preset);
    this.inspectableCustomProperties = inspectablePropertiesOf(this);
  }

  /** "TerrainComponent". */
  override getClassName(): string {
    return "TerrainComponent";
  }

  /** The heights that are drawn; null before the first land is ready, and on endless or streamed land. */
  get heightField(): HeightField | null {
    const grid = this.system.model?.grid;
    return grid?.inMemory ? grid : null;
  }

  /** Attribution, extent and tiles of a streamed land; null for any other. */
  get streaming(): TerrainStreaming | null {
    return this.system.model?.streaming ?? null;
  }

  /** The Havok colliders; null unless the preset has `physics`, and until their code has loaded. */
  get physics(): TerrainPhysics | null {
    return this.system.features.get("physics") ?? null;
  }

  /** The node material that draws it. Set its layers through the preset. */
  get material(): TerrainSplatMaterial {
    return this.system.renderer.material;
  }

  /** Shared by the terrains of a scene; null with `sky: false`. */
  get sky(): Skydome | null {
    return this.system.sky;
  }

  /** For the render lists of shadow generators and mirrors. They are the same for the terrain's whole life. */
  get meshes(): Mesh[] {
    return [this.system.renderer.mesh];
  }

  /** Figures of the last frame, updated in place. */
  get stats(): Readonly<TerrainStats> {
    return this.system.renderer.stats;
  }

  /**
   * What detail follows in place of the cameras: a position in the world, or a node such as the player. Both are read anew
   * in each frame. With null, or once the node is disposed, each camera gets detail for its own view.
   */
  get lodTarget(): Vector3 | Node | null {
    return lodTargetOf(this.system.renderer.mesh.context);
  }

  set lodTarget(target: Vector3 | Node | null) {
    this.system.renderer.mesh.context.lodTarget = checkLodTarget(target);
  }

  /** Leaves the LOD and the culling where the camera is now, so that they can be looked at from outside. */
  get freezeLod(): boolean {
    return this.system.renderer.frozen;
  }

  set freezeLod(frozen: boolean) {
    this.system.renderer.frozen = frozen;
  }

  /** Resolves when the next frame will show the land last asked for. Rejects with a `TerrainError` if that fails. */
  whenReadyAsync(): Promise<void> {
    return quietOnDisposal(this, this.system.whenReadyAsync());
  }

  /** Like `whenReadyAsync`, and also waits for what a first frame does without: textures, the land's own shadows, and detail around the camera. */
  whenCompleteAsync(): Promise<void> {
    return quietOnDisposal(this, this.system.whenCompleteAsync());
  }

  /** For a spawn or a teleport: resolves when queries within `radius` metres of (x, z) answer from the finest data. */
  whenDetailedAsync(x: number, z: number, radius = 0, signal?: AbortSignal): Promise<void> {
    return quietOnDisposal(this, this.system.whenDetailedAsync(x, z, radius, signal));
  }

  /**
   * Changes part of the preset, and redoes only what depends on it. Objects merge; lists, and objects of another `type`, replace;
   * `null` resets a field. On failure the last good terrain stays. A call that a later one supersedes settles with that one.
   */
  updateAsync(change: DeepPartial<TerrainPreset>): Promise<void> {
    return quietOnDisposal(this, this.system.requestAsync(change, "merge"));
  }

  /** Like `updateAsync`, but what the preset leaves out goes back to its default. */
  setPresetAsync(preset: DeepPartial<TerrainPreset>): Promise<void> {
    return quietOnDisposal(this, this.system.requestAsync(preset, "replace"));
  }

  /** Turns the preset's `physics` on, and resolves when the ground is solid. Call `scene.enablePhysics` with a `HavokPlugin` first. */
  enablePhysicsAsync(settings: Partial<PhysicsSettings> = {}): Promise<TerrainPhysics> {
    const enabled = this.system.enablePhysicsAsync(settings).then(() => this.physics!);
    return quietOnDisposal(this, enabled);
  }

  /** Gives up a land that is still loading. Those who wait for it get a `TerrainError` whose code is `"cancelled"`. */
  cancel(): void {
    this.system.updater.cancel();
  }

  /** A copy of the last good preset, with every default filled in. */
  toPreset(): TerrainPreset {
    return this.system.toPreset();
  }

  /** The height of the finest drawn triangles; NaN outside the land, in holes, and before it is ready. */
  getHeightAtCoordinates(x: number, z: number): number {
    return heightOf(this.system.model, x, z);
  }

  /** The same for many points: `coordinates` holds x, z, x, z, …, and the heights go to the start of `result`, which is returned. */
  getHeightsAtCoordinatesToRef<Heights extends Float32Array | Float64Array>(
    coordinates: ArrayLike<number>,
    result: Heights,
  ): Heights {
    return heightsOf(this.system.model, coordinates, result);
  }

  /** The normal of those triangles; straight up where there is no ground. */
  getNormalAtCoordinates(x: number, z: number): Vector3 {
    const normal = new Vector3();
    this.getNormalAtCoordinatesToRef(x, z, normal);
    return normal;
  }

  /** Like `getNormalAtCoordinates`, into `result`. */
  getNormalAtCoordinatesToRef(x: number, z: number, result: Vector3): this {
    normalOf(this.system.model, x, z, result);
    return this;
  }

  /**
   * The index in `material.layers` of the layer that covers most of the ground there, by its rules or by paint; −1 where there is no ground.
   * `weights`, if given, gets each layer's share.
   */
  getLayerAtCoordinates(x: number, z: number, weights?: Float32Array): number {
    return layerOf(this.system.model, x, z, weights);
  }

  /** Where a ray first meets the ground, from above or below. */
  intersectsRay(ray: Ray): PickingInfo {
    return pick(this.system.model, this.system.renderer.mesh, ray);
  }

  /** Whether no ground lies between two points. Either may lie on the ground. */
  hasLineOfSight(from: Vector3, to: Vector3): boolean {
    return isInSight(this.system.model, from, to);
  }

  /**
   * An ordinary mesh of a region, in world coordinates and within `maxError` of the surface: for navigation meshes, decals
   * and export. It is a copy, which does not follow later changes. It waits for the land, and for its finest data there.
   */
  createMeshAsync(name: string, options: TerrainMeshOptions = {}): Promise<Mesh> {
    const made = import("./createMesh.js").then((code) => code.createMeshAsync(this.system, name, options));
    return quietOnDisposal(this, made);
  }

  /** From WGS84 degrees and metres to the world. Without a height, the point lies on the ground. Throws unless the land is georeferenced. */
  geographicToWorld(longitude: number, latitude: number, height?: number): Vector3 {
    return worldOf(this.system.model, longitude, latitude, height);
  }

  /** From the world to WGS84 degrees and metres. Throws unless the land is georeferenced. */
  worldToGeographic(position: Vector3): GeographicPosition {
    return geographicOf(this.system.model, position);
  }

  /** For `SceneSerializer`: the node with its preset and edits. Babylon's scene loader makes a terrain of it again. */
  override serialize(into?: object): Record<string, unknown> {
    return Object.assign(super.serialize(into), { terrain: savedFormOf(this) }, writeLodTarget(this.lodTarget));
  }

  /** A terrain with the same preset and its own copy of the edits, but no history. Await its `whenReadyAsync`. */
  override clone(name: string, newParent?: Node | null, doNotCloneChildren?: boolean): TerrainComponent {
    return cloneTerrain(TerrainComponent, this, name, newParent, doNotCloneChildren);
  }

  /** A terrain has no instances, so this clones it. */
  override instantiateHierarchy(
    ...[newParent, options, onCreated]: Parameters<TransformNode["instantiateHierarchy"]>
  ): TerrainComponent {
    const clone = this.clone(`Clone of ${this.name}`, newParent ?? this.parent, true);
    onCreated?.(this, clone);
    for (const child of childrenOf(this))
      if (child instanceof TransformNode) child.instantiateHierarchy(clone, options, onCreated);
    return clone;
  }

  /** Frees all that the terrain made, and puts back what its sky changed. */
  override dispose(doNotRecurse?: boolean, disposeMaterialAndTextures?: boolean): void {
    if (this.isDisposed()) return;
    // Absent only if the constructor threw, and then the scene must still be able to go.
    this.system?.dispose();
    for (const observable of [
      this.onChangedObservable,
      this.onGroundChangedObservable,
      this.onProgressObservable,
      this.onErrorObservable,
    ])
      observable.clear();
    super.dispose(doNotRecurse, disposeMaterialAndTextures);
  }
}
