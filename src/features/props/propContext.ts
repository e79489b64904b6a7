import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { XYZ } from "../../core/field/surface.js";
import { runPaced } from "../../core/workers/pacer.js";
import { hasTextureArrays } from "../../gpu/babylonInternals/engine.js";
import { whenCompiledAsync } from "../../gpu/shaderReadiness.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { eyeOf, listCameras } from "../../render/views/eye.js";
import { EvenFrame } from "../evenFrame.js";
import type { FeatureHost } from "../feature.js";
import { GroundShade } from "./groundShade.js";

const contexts = new WeakMap<FeatureHost, PropContext>();
const point = new Vector3();
const [axes, shrink] = [new Matrix(), new Matrix()];

/** What props (plants, rocks and buildings) share of one terrain. Positions are local: metres east (x), up (y) and north (z) of its node. */
export class PropContext {
  readonly scene: Scene;
  model!: TerrainModel;
  /** False once a prop's shader has been too large for the device. */
  receivesShadows = true;
  readonly eyes: XYZ[] = [];
  readonly shade: GroundShade;
  /** Plants keep their proportions in it. */
  readonly frame = new EvenFrame();
  /** Whether a road or a building lies there. */
  isTaken?: (east: number, north: number) => boolean;
  readonly onTakenChangedObservable = new Observable<void>();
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
    this.frame.follow(transform);
    listCameras(this.scene, mesh.layerMask, cameras);
    eyes.length = cameras[0] ? cameras.length : 0;
    for (let at = 0; at < eyes.length; at++)
      transform.toLocal(
        eyeOf(cameras[at]!).addToRef(this.shiftOf(cameras[at]), point),
        (eyes[at] ??= { x: 0, y: 0, z: 0 }),
      );
    if (eyes.length > 0) this.shade.follow(eyes[0], resources.localSun);
  }

  /** Starts to paint the shade that is stale, between frames. */
  repaintShade(): void {
    if (this.painting || !this.shade.isStale) return;
    this.painting = true;
    this.host.tasks.start(runPaced(this.shade.repaint()).finally(() => (this.painting = false)));
  }

  /**
   * Keeps a mesh at its place, and treats it as the terrain's own is: hidden with it, on its layers, and casting where it casts.
   * It is no child of the node, whose rotation and scaling reach it only as they reach the land.
   */
  keep(mesh: Mesh, east: number, north: number, castsShadows: boolean): void {
    const terrain = this.host.renderer.mesh;
    this.place.x = east;
    this.place.z = north;
    const { transform } = this.model;
    transform.toWorld(this.place, mesh.position);
    // A matrix holds any shear. The scaling is set too, as it tells materials that normals need care.
    const { x, y, z } = transform.scale;
    transform.axesToRef(1, 1, -transform.south, axes);
    if (!transform.movesOnly) axes.multiplyToRef(Matrix.ScalingToRef(1 / x, 1 / y, 1 / z, shrink), axes);
    if (!mesh.scaling.equalsToFloats(x, y, z) || !mesh.getPivotMatrix().equals(axes)) {
      mesh.setPreTransformMatrix(axes).scaling.set(x, y, z);
      mesh.getBoundingInfo().update(mesh.computeWorldMatrix(true));
    }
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
