import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { Area } from "../../core/field/area.js";
import { surfaceHeight, surfaceNormal, type XYZ } from "../../core/field/surface.js";
import { TerrainError } from "../../core/terrainError.js";
import { runPaced } from "../../core/workers/pacer.js";
import { hasTextureArrays } from "../../gpu/arrayTexture.js";
import { eyeOf } from "../../render/views/eye.js";
import type { GroundRegion, TerrainModel } from "../../model/terrainModel.js";
import type { FeatureHost } from "../featureSet.js";
import { GroundShade } from "./groundShade.js";

const POLL_MS = 10;

const sites = new WeakMap<FeatureHost, PropContext>();

/** What scatter and draping share of one terrain. Positions are metres from its node, with x east and z north. */
export class PropContext {
  readonly scene: Scene;
  land!: TerrainModel;
  /** The material's. */
  occlusion = 0;
  /** False once a land-lit shader has been too large for the device. */
  receivesShadows = true;
  readonly eyes: XYZ[] = [];
  /** Where the terrain's shaders count from. */
  readonly anchor: XYZ = { x: 0, y: 0, z: 0 };
  readonly shade: GroundShade;
  /** Whether a road or a building lies there. */
  isTaken?: (east: number, north: number) => boolean;
  readonly onTakenChangedObservable = new Observable<void>();
  private readonly towardSun: XYZ = { x: 0, y: 0, z: 0 };
  private painting = false;

  private constructor(readonly host: FeatureHost) {
    this.scene = host.node.getScene();
    this.shade = new GroundShade(host.look.overlays.shade, this.anchor);
  }

  static of(host: FeatureHost): PropContext {
    if (!sites.has(host)) sites.set(host, new PropContext(host));
    return sites.get(host)!;
  }

  /** The sign of north along the world's z axis. */
  get northSign(): number {
    return -this.land.south;
  }

  /** NaN where there is no ground, and then `normal` is left alone. */
  surfaceAt(east: number, north: number, normal?: XYZ): number {
    const {
      grid,
      placement: { offsetX, offsetZ },
    } = this.land.source;
    if (normal && !surfaceNormal(grid, east - offsetX, north - offsetZ, normal)) return NaN;
    return surfaceHeight(grid, east - offsetX, north - offsetZ);
  }

  areaOf({ minX, maxX, minZ, maxZ }: GroundRegion): Area {
    const { x, z } = this.land.node;
    const [from, to] = [(minZ - z) * this.northSign, (maxZ - z) * this.northSign];
    return { west: minX - x, east: maxX - x, south: Math.min(from, to), north: Math.max(from, to) };
  }

  /** Follows the cameras and the sun. */
  follow(): void {
    const { land, anchor, eyes, scene, northSign, host } = this;
    const cameras = scene.activeCameras;
    let count = 0;
    for (let at = 0; cameras && at < cameras.length; at++)
      if (cameras[at].layerMask & host.mesh.layerMask) this.readEye(cameras[at], count++);
    if (count === 0 && scene.activeCamera) this.readEye(scene.activeCamera, count++);
    eyes.length = count;
    anchor.x = land.xOf(land.anchorColumn) - land.node.x;
    anchor.z = (land.zOf(land.anchorRow) - land.node.z) * northSign;
    const { towardSun } = this;
    towardSun.x = host.look.towardSun.x;
    towardSun.y = host.look.towardSun.y;
    towardSun.z = host.look.towardSun.z * northSign;
    if (count > 0) this.shade.follow(eyes[0], towardSun);
  }

  /** Starts to paint the shade that is stale, between frames. */
  repaintShade(): void {
    if (this.painting || !this.shade.isStale) return;
    this.painting = true;
    this.host.chores.start(runPaced(this.shade.repaint()).finally(() => (this.painting = false)));
  }

  /**
   * Keeps a mesh at its place, and treats it as the terrain's own is: hidden with it, on its layers, and casting where it casts.
   * It is no child of the node, whose rotation and scaling must not reach it.
   */
  keep(mesh: Mesh, east: number, north: number, castsShadows: boolean): void {
    const { node } = this.land;
    const terrain = this.host.mesh;
    mesh.position.set(node.x + east, node.y, node.z + north * this.northSign);
    if (mesh.isEnabled() !== terrain.isEnabled()) mesh.setEnabled(terrain.isEnabled());
    mesh.layerMask = terrain.layerMask;
    mesh.renderingGroupId = terrain.renderingGroupId;
    const { lights } = this.scene;
    for (let at = 0; castsShadows && at < lights.length; at++) {
      const casters = lights[at].getShadowGenerator()?.getShadowMap()?.renderList;
      if (casters?.includes(terrain) && !casters.includes(mesh)) casters.push(mesh);
    }
  }

  /** For a land-lit mesh. Cascaded shadows take the last of WebGPU's 16 varyings, so they give way to logarithmic depth. */
  matchDepth(mesh: Mesh): void {
    const logarithmic = this.host.mesh.material?.useLogarithmicDepth ?? false;
    if (mesh.material!.useLogarithmicDepth !== logarithmic) mesh.material!.useLogarithmicDepth = logarithmic;
    mesh.receiveShadows = this.receivesShadows && !(logarithmic && this.scene.getEngine().isWebGPU);
  }

  /** Resolves when the mesh's shader has compiled, or the mesh is gone. */
  async whenDrawableAsync(mesh: Mesh): Promise<void> {
    const { scene } = this;
    const engine = scene.getEngine();
    while (!mesh.isDisposed() && hasTextureArrays(scene)) {
      const pass = engine.currentRenderPassId;
      engine.currentRenderPassId = scene.activeCamera?.renderPassId ?? pass;
      scene.incrementRenderId();
      const ready = mesh.isReady(true, mesh.hasThinInstances);
      const error = mesh.subMeshes[0].effect?.getCompilationError();
      engine.currentRenderPassId = pass;
      if (error) throw new TerrainError("internal", `The shader of "${mesh.name}" did not compile: ${error}`);
      // A texture that failed to load would keep it waiting for ever.
      if (ready || mesh.material?.getActiveTextures().some((texture) => texture.loadingError)) return;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  private readEye(camera: Camera, index: number): void {
    const { node } = this.land;
    // Between frames `globalPosition` is stale until the view matrix is asked for.
    camera.getViewMatrix();
    const { x, y, z } = eyeOf(camera);
    const eye = (this.eyes[index] ??= { x: 0, y: 0, z: 0 });
    eye.x = x - node.x;
    eye.y = y - node.y;
    eye.z = (z - node.z) * this.northSign;
  }
}
