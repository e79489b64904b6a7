import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { Light } from "@babylonjs/core/Lights/light.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { equal } from "../core/schema/values.js";
import { disposingOnFailure, TerrainError } from "../core/terrainError.js";
import type { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import { hasTextureArrays } from "../gpu/babylonInternals/engine.js";
import { checkDeviceLimits, refusedShaders } from "../gpu/deviceLimits.js";
import { askForShader } from "../gpu/shaderReadiness.js";
import type { TerrainModel } from "../model/terrainModel.js";
import { DepthMaterial } from "./material/depthMaterial.js";
import { MaterialResources } from "./material/materialResources.js";
import { QUALITY } from "./material/quality.js";
import { TerrainSplatMaterial } from "./material/terrainSplatMaterial.js";
import { showToPasses } from "./passes/passes.js";
import { PatchMesh } from "./patches/patchMesh.js";
import { Anchor, type RenderContext } from "./renderContext.js";
import { TerrainViews, type ViewSettings } from "./views/terrainViews.js";

/** Figures of the last frame. */
export interface TerrainStats {
  /** Over all passes: cameras, shadow maps, mirrors. */
  triangles: number;
  /** Over all passes. */
  drawCalls: number;
  /** Main-thread time for following the cameras: selection, filling and uploads. */
  updateMs: number;
  /** Sent to the GPU since the frame before. */
  uploadedBytes: number;
  /** In the terrain's own textures. */
  gpuBytes: number;
  /** Tiles of endless or streamed land that are needed now and have yet to arrive. */
  pendingTiles: number;
}

/** Edited rectangles that may wait for a frame. */
export const MAX_BACKLOG = 2000;

const viewSettings = ({ lod, material, debug }: TerrainPreset): ViewSettings => ({
  lod,
  surfaceSize: QUALITY[material.quality].surfaceSize,
  showsDensity: debug === "density",
});

/** Draws one terrain: ties its views, mesh and materials together, frame by frame. */
export class TerrainRenderer {
  readonly mesh: PatchMesh;
  readonly material: TerrainSplatMaterial;
  readonly stats: TerrainStats = {
    triangles: 0,
    drawCalls: 0,
    updateMs: 0,
    uploadedBytes: 0,
    gpuBytes: 0,
    pendingTiles: 0,
  };
  private readonly context: RenderContext;
  readonly resources: MaterialResources;
  private readonly depth: DepthMaterial;
  /** Of the model that is drawn. */
  views?: TerrainViews;
  private contextRestored = false;
  /** The context has been lost since the last land was shown, perhaps with the textures of the next. */
  private lostMeanwhile = false;

  constructor(node: TransformNode, tasks: BackgroundTasks, onArrival: () => void) {
    const scene = node.getScene();
    this.context = { scene, tasks, anchor: new Anchor(), gpuBytes: 0, uploadedBytes: 0 };
    this.resources = new MaterialResources(this.context, onArrival);
    this.mesh = new PatchMesh(`${node.name} patches`, this.context, this.resources);
    this.depth = new DepthMaterial(this.mesh);
    this.material = new TerrainSplatMaterial(`${node.name} material`, scene);
    this.material.layerTextures = this.resources.layers;
    this.material.shadowDepthWrapper = this.depth.shadowWrapper;
    this.material.doNotSerialize = true;
    this.material.onCompiled = (effect) => this.checkLimits(effect);
    showToPasses(this.mesh, this.material);
    this.mesh.material = this.material;
    this.mesh.parent = node;
    this.mesh.isVisible = false;
  }

  get frozen(): boolean {
    return this.mesh.frozenFrustum !== undefined;
  }

  set frozen(frozen: boolean) {
    if (frozen === this.frozen) return;
    this.update();
    const camera = this.views?.cameras[0] ?? this.context.scene.activeCamera;
    this.mesh.frozenFrustum = frozen ? camera?.getViewMatrix().multiply(camera.getProjectionMatrix()) : undefined;
  }

  /** Gets a model ready to be drawn, beside the one that is. */
  async prepareAsync(model: TerrainModel, preset: TerrainPreset, signal: AbortSignal): Promise<TerrainViews> {
    if (!hasTextureArrays(this.context.scene) && this.context.scene.getEngine().getRenderingCanvas())
      throw new TerrainError("internal", "A terrain needs WebGL2 or WebGPU, but this engine runs on WebGL1.");
    model.transform.update();
    const views = new TerrainViews(this.context, model, viewSettings(preset));
    await disposingOnFailure(views, signal, () => views.prepareAsync(this.mesh.layerMask, signal));
    return views;
  }

  /** Draws with these settings from the next frame on, and with the prepared views if they are given. */
  show(preset: TerrainPreset, prepared?: TerrainViews): void {
    if (prepared) {
      this.views?.dispose();
      this.views = prepared;
      if (this.lostMeanwhile) prepared.forget();
      this.lostMeanwhile = false;
    }
    if (this.views && !equal(this.views.settings, viewSettings(preset)))
      this.context.tasks.start(this.views.changeAsync(viewSettings(preset)));
    const wasLow = this.resources.defines.TERRAIN_LOW;
    // With nothing to draw on, queries are all that is left, and they need no textures.
    if (hasTextureArrays(this.context.scene)) this.resources.set(preset, this.views);
    // Low quality turns specular light off, which Babylon reconsiders only when lights change.
    if (wasLow && !this.resources.defines.TERRAIN_LOW) this.material.markAsDirty(Constants.MATERIAL_LightDirtyFlag);
    this.material.wireframe = preset.debug === "wireframe";
    if (prepared) this.mesh.isVisible = true;
    this.update();
  }

  /** The first hole or paint needs another shader. All else follows with the next frame. */
  edited(): void {
    this.resources.catchUp();
    if (this.views!.model.levels.arrived.length > MAX_BACKLOG) this.update();
  }

  /** Follows the node, the cameras and the sun. */
  update(): void {
    const { views, mesh } = this;
    if (this.contextRestored) {
      this.contextRestored = false;
      views?.forget();
      mesh.forget();
      this.resources.restore();
    }
    this.material.rebuildIfStale();
    if (!views) return;
    views.model.transform.update();
    views.update(mesh.layerMask, this.frozen);
    mesh.view = views.primary;
    mesh.place(views.primary);
    this.depth.update(views.discardsPixels);
    this.resources.catchUp();
    this.resources.update(this.findSun(), views.primary.viewpoint);
  }

  beginFrame(): void {
    const start = performance.now();
    this.mesh.beginFrame();
    let betweenFrames = 0;
    if (this.mesh.isEnabled()) {
      this.update();
      betweenFrames = this.views?.stream?.beginFrame() ?? 0;
    }
    this.stats.updateMs = performance.now() - start + betweenFrames;
  }

  /** Before each camera's passes. */
  beginCamera(camera: Camera | null): void {
    this.mesh.view = this.views?.viewOf(camera);
  }

  endFrame(): void {
    const { stats, context, mesh } = this;
    stats.triangles = mesh.triangles;
    stats.drawCalls = mesh.drawCalls;
    stats.uploadedBytes = context.uploadedBytes;
    stats.gpuBytes = context.gpuBytes;
    stats.pendingTiles = this.views?.model.levels.pending ?? 0;
    context.uploadedBytes = 0;
  }

  /** The GPU context was lost, and is back. Babylon is still rebuilding when it says so, so the refill waits for the next update. */
  restore(): void {
    this.contextRestored = this.lostMeanwhile = true;
  }

  /** Whether the shaders for the present settings have compiled. Throws if they cannot. */
  canDraw(): boolean {
    const { context, mesh, material } = this;
    if (!hasTextureArrays(context.scene)) return true;
    if (this.views?.changing) return false;
    this.resources.catchUp();
    if (material.failure)
      throw new TerrainError("internal", `The terrain's shader does not compile: ${material.failure}`);
    material.rebuildIfStale();
    if (material.buildIsInProgress) return false;
    const { ready, effect, outdated } = askForShader(mesh);
    if (!ready || outdated) return false;
    if (refusedShaders.has(effect!)) throw refusedShaders.get(effect!);
    return true;
  }

  dispose(): void {
    this.views?.dispose();
    this.views = undefined;
    for (const part of [this.mesh, this.depth, this.material, this.resources]) part.dispose();
  }

  private checkLimits(effect: Effect): void {
    const error = checkDeviceLimits(effect, "the terrain");
    if (!error) return;
    this.mesh.receiveShadows = false;
    this.context.tasks.report(error);
  }

  /** The first directional light that shines on the terrain. */
  private findSun(): DirectionalLight | undefined {
    const lights = this.mesh.lightSources;
    for (let at = 0; at < lights.length; at++)
      if (lights[at].getTypeID() === Light.LIGHTTYPEID_DIRECTIONALLIGHT) return lights[at] as DirectionalLight;
  }
}
