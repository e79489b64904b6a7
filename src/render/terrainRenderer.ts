import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { Light } from "@babylonjs/core/Lights/light.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { EndlessLevels } from "../core/lod/endlessLevels.js";
import { FieldLevels } from "../core/lod/fieldLevels.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { equal } from "../core/schema/values.js";
import type { LoadedSource } from "../core/source/loadedSource.js";
import { TerrainError, throwIfCancelled } from "../core/terrainError.js";
import { runPaced } from "../core/workers/pacer.js";
import type { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import { DepthMaterials } from "./material/depthMaterial.js";
import { checkDeviceLimits } from "../gpu/deviceLimits.js";
import { LayerRules } from "../model/layerRules.js";
import { QUALITY } from "./material/quality.js";
import { MaterialResources } from "./material/materialResources.js";
import { TerrainSplatMaterial } from "./material/terrainSplatMaterial.js";
import { hasTextureArrays, type GpuUsage } from "../gpu/arrayTexture.js";
import { TerrainModel } from "../model/terrainModel.js";
import { followNode } from "../model/picking.js";
import { PatchMesh } from "./patches/patchMesh.js";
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

/** Anything beyond is a no-data marker that was taken for a height, and would wreck culling and the layers' rules. */
const MAX_HEIGHT = 10_000_000;

/** Edited rectangles that may wait for a frame. */
const MAX_BACKLOG = 2000;

const viewSettings = ({ lod, material, debug }: TerrainPreset): ViewSettings => ({
  lod,
  surfaceSize: QUALITY[material.quality].surfaceSize,
  showsDensity: debug === "density",
});

/** Draws one terrain: ties its land, views, mesh and materials together, frame by frame. */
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
  private readonly scene: Scene;
  private readonly ledger: GpuUsage = { gpuBytes: 0, uploadedBytes: 0 };
  readonly look: MaterialResources;
  private readonly depth: DepthMaterials;
  private views?: TerrainViews;
  private contextRestored = false;
  /** The context has been lost since the last land was shown, perhaps with the textures of the next. */
  private lostMeanwhile = false;
  private shaderError?: string;

  constructor(
    private readonly node: TransformNode,
    private readonly chores: BackgroundTasks,
    onArrival: () => void,
  ) {
    const scene = (this.scene = node.getScene());
    this.look = new MaterialResources(scene, this.ledger, chores, onArrival);
    this.mesh = new PatchMesh(`${node.name} patches`, scene, this.ledger, this.look);
    this.depth = new DepthMaterials(this.mesh);
    this.material = new TerrainSplatMaterial(`${node.name} material`, scene);
    this.material.layerTextures = this.look.layers;
    this.material.shadowDepthWrapper = this.depth.shadowWrapper;
    this.material.doNotSerialize = true;
    this.material.onError = (_effect, errors) => (this.shaderError = errors);
    this.material.onCompiled = (effect) => this.checkLimits(effect);
    this.material.onBuildObservable.add(() => (this.shaderError = undefined));
    this.mesh.material = this.material;
    this.mesh.parent = node;
    this.mesh.isVisible = false;
  }

  /** The land that is drawn, at the node's present position. */
  get land(): TerrainModel | undefined {
    const land = this.views?.land;
    if (land) followNode(land, this.node);
    return land;
  }

  get busy(): boolean {
    return this.views?.busy ?? false;
  }

  get frozen(): boolean {
    return this.mesh.frozenFrustum !== undefined;
  }

  set frozen(frozen: boolean) {
    if (frozen === this.frozen) return;
    this.update();
    this.views?.readLenses();
    const camera = this.scene.activeCamera;
    this.mesh.frozenFrustum = frozen ? camera?.getViewMatrix().multiply(camera.getProjectionMatrix()) : undefined;
  }

  /** Gets a new land ready beside the one that is drawn. */
  async prepareAsync(source: LoadedSource, preset: TerrainPreset, signal: AbortSignal): Promise<TerrainViews> {
    const { grid, stream } = source;
    if (!hasTextureArrays(this.scene) && this.scene.getEngine().getRenderingCanvas())
      throw new TerrainError("internal", "A terrain needs WebGL2 or WebGPU, but this engine runs on WebGL1.");
    if ("heights" in grid) {
      await runPaced(grid.buildPyramid(), signal);
      const wild = [grid.minHeight, grid.maxHeight].find((height) => Math.abs(height) > MAX_HEIGHT);
      if (wild !== undefined)
        throw new TerrainError(
          "invalid-setting",
          `source has a height of ${wild}, but heights must lie within ±${MAX_HEIGHT} m. Mark missing samples with NaN.`,
        );
    }
    throwIfCancelled(signal);
    const levels =
      stream?.levels ?? ("heights" in grid ? new FieldLevels(grid) : new EndlessLevels(grid, this.chores.report));
    const land = new TerrainModel(source, levels, this.scene.useRightHandedSystem);
    if (stream) {
      land.streaming = new (await import("./views/streamDriver.js")).LandStreaming(stream, land);
      stream.loader.onError = this.chores.report;
      throwIfCancelled(signal);
    }
    followNode(land, this.node);
    const views = new TerrainViews(this.scene, this.ledger, land, viewSettings(preset));
    const discard = (): void => this.discard(views);
    signal.addEventListener("abort", discard);
    try {
      await views.prepareAsync(this.mesh.layerMask, signal);
      throwIfCancelled(signal);
      return views;
    } catch (error) {
      discard();
      throw error;
    } finally {
      signal.removeEventListener("abort", discard);
    }
  }

  discard(views: TerrainViews | undefined): void {
    views?.dispose();
    views?.land.levels.dispose();
  }

  /** Draws with these settings from the next frame on, and with the prepared land if one is given. */
  show(preset: TerrainPreset, prepared?: TerrainViews): void {
    if (prepared) {
      this.discard(this.views);
      this.views = prepared;
      if (this.lostMeanwhile) prepared.forget();
      this.lostMeanwhile = false;
    }
    if (this.views && !equal(this.views.settings, viewSettings(preset)))
      this.chores.start(this.views.changeAsync(viewSettings(preset)));
    if (this.views)
      this.views.land.rules = new LayerRules(preset.material, this.views.land, () => this.look.masks.images);
    const wasLow = this.look.defines.TERRAIN_LOW;
    // With nothing to draw on, queries are all that is left, and they need no textures.
    if (hasTextureArrays(this.scene)) this.look.set(preset, this.views?.land);
    // Low quality turns specular light off, which Babylon reconsiders only when lights change.
    if (wasLow && !this.look.defines.TERRAIN_LOW) this.material.markAsDirty(Constants.MATERIAL_LightDirtyFlag);
    this.material.wireframe = preset.debug === "wireframe";
    if (prepared) this.mesh.isVisible = true;
    this.update();
  }

  /** The first hole or paint needs another shader. All else follows with the next frame. */
  edited(): void {
    const { levels, paint } = this.views!.land;
    this.look.catchUp();
    // With nothing to draw on, no frame may ever come to take these.
    if (!hasTextureArrays(this.scene)) paint?.levels.changed.splice(0);
    if (levels.arrived.length + (paint?.levels.changed.length ?? 0) > MAX_BACKLOG) this.update();
  }

  /** Follows the node, the cameras and the sun. */
  update(): void {
    const { views, mesh } = this;
    if (this.contextRestored) {
      this.contextRestored = false;
      views?.forget();
      mesh.forget();
      this.look.restore();
    }
    this.material.rebuildIfStale();
    if (!views) return;
    followNode(views.land, this.node);
    views.update(mesh.layerMask, this.frozen);
    mesh.view = views.primary;
    mesh.place(views.primary);
    this.depth.update(views.land.discardsPixels);
    this.look.catchUp();
    this.look.update(this.findSun(), views.primary.viewpoint);
  }

  beginFrame(): void {
    const start = performance.now();
    this.mesh.beginFrame();
    let betweenFrames = 0;
    if (this.mesh.isEnabled()) {
      this.update();
      betweenFrames = this.views?.land.streaming?.beginFrame() ?? 0;
    }
    this.stats.updateMs = performance.now() - start + betweenFrames;
  }

  beginCamera(): void {
    this.mesh.view = this.views?.viewOf(this.scene.activeCamera);
  }

  endFrame(): void {
    const { stats, ledger, mesh } = this;
    stats.triangles = mesh.triangles;
    stats.drawCalls = mesh.drawCalls;
    stats.uploadedBytes = ledger.uploadedBytes;
    stats.gpuBytes = ledger.gpuBytes;
    stats.pendingTiles = this.views?.land.levels.pending ?? 0;
    ledger.uploadedBytes = 0;
  }

  /** Babylon is still rebuilding when it says so, so the refill waits for the next update. */
  restore(): void {
    this.contextRestored = this.lostMeanwhile = true;
  }

  /** Whether the shaders for the present settings have compiled. Throws if they cannot. */
  canDraw(): boolean {
    const { scene, mesh } = this;
    if (!hasTextureArrays(scene)) return true;
    if (this.views?.changing) return false;
    this.look.catchUp();
    if (this.shaderError)
      throw new TerrainError("internal", `The terrain's shader does not compile: ${this.shaderError}`);
    this.material.rebuildIfStale();
    const engine = scene.getEngine();
    const pass = engine.currentRenderPassId;
    engine.currentRenderPassId = scene.activeCamera?.renderPassId ?? pass;
    // Within one render id a material takes its last answer for granted.
    scene.incrementRenderId();
    // While a new shader compiles the old one is ready and keeps drawing, with its defines marked dirty.
    const ready = !this.material.buildIsInProgress && mesh.isReady(true) && !mesh.subMeshes[0].materialDefines?.isDirty;
    const refusal = ready && mesh.refused.get(mesh.subMeshes[0].effect!);
    engine.currentRenderPassId = pass;
    if (refusal) throw refusal;
    return ready;
  }

  dispose(): void {
    this.discard(this.views);
    this.views = undefined;
    for (const part of [this.mesh, this.depth, this.material, this.look]) part.dispose();
  }

  private checkLimits(effect: Effect): void {
    const error = checkDeviceLimits(effect, "the terrain");
    if (!error) return;
    this.mesh.refused.set(effect, error);
    this.mesh.receiveShadows = false;
    this.chores.report(error);
  }

  /** The first directional light that shines on the terrain. */
  private findSun(): DirectionalLight | undefined {
    const lights = this.mesh.lightSources;
    for (let at = 0; at < lights.length; at++)
      if (lights[at].getTypeID() === Light.LIGHTTYPEID_DIRECTIONALLIGHT) return lights[at] as DirectionalLight;
  }
}
