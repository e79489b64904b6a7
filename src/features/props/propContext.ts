import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { XYZ } from "../../core/field/surface.js";
import { runPaced } from "../../core/workers/pacer.js";
import { hasTextureArrays } from "../../gpu/babylonInternals/engine.js";
import { whenCompiledAsync } from "../../gpu/shaderReadiness.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { eyeOf, listCameras } from "../../render/views/eye.js";
import type { FeatureHost } from "../feature.js";
import { GroundShade } from "./groundShade.js";

const contexts = new WeakMap<FeatureHost, PropContext>();
const point = new Vector3();

/** What props (plants, rocks and buildings) share of one terrain. Positions are local: metres east (x), up (y) and north (z) of its node. */
export class PropContext {
  readonly scene: Scene;
  model!: TerrainModel;
  /** False once a prop's shader has been too large for the device. */
  receivesShadows = true;
  readonly eyes: XYZ[] = [];
  readonly shade: GroundShade;
  /** Whether a road or a building lies there. */
  isTaken?: (east: number, north: number) => boolean;
  readonly onTakenChangedObservable = new Observable<void>();
  private readonly towardSun: XYZ = { x: 0, y: 0, z: 0 };
  private readonly cameras: (Camera | null)[] = [];
  private readonly place: XYZ = { x: 0, y: 0, z: 0 };
  private painting = false;

  private constructor(readonly host: FeatureHost) {
    this.scene = host.node.getScene();
    this.shade = new GroundShade(host.renderer.resources.shade, host.renderer.mesh.context.anchor.local);
  }

  static of(host: FeatureHost): PropContext {
    if (!contexts.has(host)) contexts.set(host, new PropContext(host));
    return contexts.get(host)!;
  }

  /** The sign of north along the world's z axis. */
  get northSign(): number {
    return -this.model.transform.south;
  }

  /** From a camera to the point that its detail follows, in the world. Props count their distances from there. */
  shiftOf(camera: Camera | null): Vector3 {
    return this.host.renderer.views?.shiftOf(camera) ?? Vector3.ZeroReadOnly;
  }

  /** Follows the cameras and the sun. */
  follow(): void {
    const {
      cameras,
      eyes,
      model: { transform },
    } = this;
    const { mesh, resources } = this.host.renderer;
    listCameras(this.scene, mesh.layerMask, cameras);
    eyes.length = cameras[0] ? cameras.length : 0;
    for (let at = 0; at < eyes.length; at++)
      transform.toLocal(
        eyeOf(cameras[at]!).addToRef(this.shiftOf(cameras[at]), point),
        (eyes[at] ??= { x: 0, y: 0, z: 0 }),
      );
    if (eyes.length > 0) this.shade.follow(eyes[0], transform.directionToLocal(resources.towardSun, this.towardSun));
  }

  /** Starts to paint the shade that is stale, between frames. */
  repaintShade(): void {
    if (this.painting || !this.shade.isStale) return;
    this.painting = true;
    this.host.tasks.start(runPaced(this.shade.repaint()).finally(() => (this.painting = false)));
  }

  /**
   * Keeps a mesh at its place, and treats it as the terrain's own is: hidden with it, on its layers, and casting where it casts.
   * It is no child of the node, whose rotation and scaling must not reach it.
   */
  keep(mesh: Mesh, east: number, north: number, castsShadows: boolean): void {
    const terrain = this.host.renderer.mesh;
    this.place.x = east;
    this.place.z = north;
    this.model.transform.toWorld(this.place, mesh.position);
    if (mesh.isEnabled() !== terrain.isEnabled()) mesh.setEnabled(terrain.isEnabled());
    mesh.layerMask = terrain.layerMask;
    mesh.renderingGroupId = terrain.renderingGroupId;
    const { lights } = this.scene;
    for (let at = 0; castsShadows && at < lights.length; at++) {
      // Cascaded shadows may have a generator for each camera, as those of a frame graph do.
      for (const generator of lights[at].getShadowGenerators()?.values() ?? []) {
        const casters = generator.getShadowMap()?.renderList;
        if (casters?.includes(terrain) && !casters.includes(mesh)) casters.push(mesh);
      }
    }
  }

  /** For a mesh with a `PropMaterial`. Cascaded shadows take the last of WebGPU's 16 varyings, so they give way to logarithmic depth. */
  matchDepth(mesh: Mesh): void {
    const logarithmic = this.host.renderer.mesh.material?.useLogarithmicDepth ?? false;
    if (mesh.material!.useLogarithmicDepth !== logarithmic) mesh.material!.useLogarithmicDepth = logarithmic;
    mesh.receiveShadows = this.receivesShadows && !(logarithmic && this.scene.getEngine().isWebGPU);
  }

  /** So that `whenCompleteAsync` waits for the mesh's shader too. */
  compile(mesh: Mesh): void {
    if (hasTextureArrays(this.scene)) this.host.tasks.start(whenCompiledAsync(mesh));
  }
}
