import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Rect } from "../core/lod/levels.js";
import { firstPreset } from "../core/preset/firstPreset.js";
import { parsePreset } from "../core/preset/parsePreset.js";
import type { SourceSettings, TerrainPreset } from "../core/preset/presetFields.js";
import { isPlainObject } from "../core/schema/parse.js";
import { copy, merge } from "../core/schema/values.js";
import { asTerrainError, cancelled, disposingOnFailure, TerrainError, throwIfCancelled } from "../core/terrainError.js";
import { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import type { EditingFeature } from "../features/editing/editingFeature.js";
import type { FeatureHost } from "../features/feature.js";
import { FeatureSet } from "../features/featureSet.js";
import type { Skydome } from "../features/sky/skydome.js";
import { currentWorldMatrix } from "../gpu/babylonInternals/scene.js";
import { LayerRules } from "../model/layerRules.js";
import { TerrainModel } from "../model/terrainModel.js";
import { turnsOrScales, type GroundRegion } from "../model/terrainTransform.js";
import { TerrainRenderer } from "../render/terrainRenderer.js";
import type { TerrainViews } from "../render/views/terrainViews.js";
import { guardAgainstMistakes } from "./mistakes.js";
import { PresetUpdater, type PresetTarget } from "./presetUpdater.js";
import { followSceneMembership } from "./sceneMembership.js";
import type { TerrainGeneratorComponent } from "./terrainGeneratorComponent.js";
import { TerrainSceneComponent, type SceneClient } from "./terrainSceneComponent.js";

/** The side of `TerrainComponent` that its system reports to. */
export interface TerrainNode<Self> extends TransformNode {
  readonly generator: TerrainGeneratorComponent;
  readonly onChangedObservable: Observable<Self>;
  readonly onProgressObservable: Observable<number>;
  readonly onErrorObservable: Observable<TerrainError>;
  readonly onGroundChangedObservable: Observable<GroundRegion>;
}

const POLL_MS = 4;
const MATRIX_READERS = { position: undefined, full: currentWorldMatrix };

const everywhere = (): GroundRegion => ({ minX: -Infinity, maxX: Infinity, minZ: -Infinity, maxZ: Infinity });

/** The working parts behind one `TerrainComponent`: owns its model, carries presets to the features and the renderer, and says when they are done. */
export class TerrainSystem<Node extends TerrainNode<Node>>
  implements PresetTarget<TerrainViews>, SceneClient, FeatureHost
{
  readonly renderer: TerrainRenderer;
  readonly features = new FeatureSet(this);
  readonly updater: PresetUpdater<TerrainViews>;
  /** The edits of a loaded or cloned terrain, until the code that reads them is here. */
  savedEdits?: Uint8Array;
  /** What a scene file held, if it could not be read, until another land is shown. */
  refusedSave?: { saved: unknown; error: TerrainError };
  readonly tasks = new BackgroundTasks((error) => this.report(error, false));
  readonly firstFrameTasks = new BackgroundTasks(this.tasks.report);
  private shown?: TerrainModel;
  /** The load that was last asked for. */
  private loaded: Promise<void>;
  /** Someone has taken a promise that will carry a failure of the land. */
  private awaited = false;
  private disposed = false;
  private warnedOfTransform = false;
  /** Those that were last announced. */
  private masks?: object;

  /** `given` is a preset, or the reason why there is none. */
  constructor(
    readonly node: Node,
    given: unknown,
  ) {
    let preset: TerrainPreset | undefined;
    let failure: TerrainError | undefined;
    try {
      if (given instanceof TerrainError) throw given;
      preset = firstPreset(given);
    } catch (error) {
      failure = asTerrainError(error);
    }
    this.renderer = new TerrainRenderer(node, this.tasks, () => this.textureArrived());
    const { mesh } = this.renderer;
    const warn = guardAgainstMistakes(node, mesh);
    followSceneMembership(node, mesh, () => this.features.update());
    this.firstFrameTasks.start(
      import("./groundMeshTools.js").then((code) => {
        code.serveTools(mesh, () => this.model, warn);
        code.watchForMistakes(node, mesh, warn);
      }),
    );
    this.updater = new PresetUpdater(this, preset ?? parsePreset({}));
    node.addBehavior(node.generator, true);
    this.aim(this.updater.preset.source);
    TerrainSceneComponent.of(node.getScene()).add(this);
    if (preset) {
      // The sky and the textures need not wait for the land.
      this.features.show();
      this.renderer.show(preset);
      this.loaded = this.updater.set(preset);
      // Asking compiles the shaders while workers make the land. A failure is met again by whoever waits.
      this.whenDrawableAsync().catch(() => undefined);
    } else {
      this.loaded = Promise.reject(failure);
      queueMicrotask(() => this.fail(failure!));
    }
    this.loaded.catch(() => undefined);
  }

  get preset(): TerrainPreset {
    return this.updater.preset;
  }

  get model(): TerrainModel | undefined {
    this.shown?.transform.update();
    return this.shown;
  }

  get sky(): Skydome | null {
    return this.features.get("sky")?.sky ?? null;
  }

  async requestAsync(given: unknown, how: "merge" | "replace"): Promise<void> {
    if (this.disposed) throw cancelled();
    this.awaited = true;
    // Edits to the generator's data since the last frame come first, or this change would undo them.
    if (how === "merge") this.node.generator.update();
    try {
      // A change would lie over the default land, which the next save would then write in the place of the user's.
      if (how === "merge" && this.refusedSave && !this.updater.loading) throw this.refusedSave.error;
      if (how === "replace") this.features.get("sky")?.readSettings();
      this.loaded =
        how === "merge" ? this.updater.update(this.overPresentSky(given)) : this.updater.set(parsePreset(given));
    } catch (error) {
      this.fail(asTerrainError(error));
      throw asTerrainError(error);
    }
    await this.loaded;
    await this.whenDrawableAsync();
  }

  /** An update that failed earlier is no concern here, as long as there is a land to show. */
  async whenReadyAsync(): Promise<void> {
    this.awaited = true;
    if (!this.disposed) this.node.generator.update();
    while (this.updater.pending) await this.updater.pending;
    if (!this.shown) await this.loaded;
    await this.whenDrawableAsync();
    if (this.disposed) throw cancelled();
    this.warnOfIgnoredTransform();
  }

  toPreset(): TerrainPreset {
    const { preset } = this.updater;
    return copy({ ...preset, sky: this.sky?.toSettings() ?? preset.sky });
  }

  async whenCompleteAsync(): Promise<void> {
    do {
      await this.whenReadyAsync();
      this.renderer.update();
      const { model, stream } = this.renderer.views!;
      await Promise.all([
        this.tasks.whenIdleAsync(),
        model.levels.whenResidentAsync(),
        stream?.whenSettledAsync(() => this.renderer.update()),
      ]);
      if (this.disposed) throw cancelled();
      // The sun or the camera may have moved since the last frame, which starts more work.
      this.renderer.update();
      this.announceTiles();
      this.features.update();
    } while (this.updater.loading || this.tasks.busy || this.renderer.views?.busy);
  }

  async whenDetailedAsync(x: number, z: number, radius: number, signal?: AbortSignal): Promise<void> {
    await this.whenReadyAsync();
    await this.model?.whenDetailedAsync(x, z, radius, signal);
    this.announceTiles();
  }

  async enablePhysicsAsync(physics: unknown): Promise<void> {
    if (this.node.getScene().getPhysicsEngine?.()?.getPluginVersion() !== 2) {
      throw new TerrainError(
        "invalid-setting",
        "The scene has no Havok physics: call scene.enablePhysics(gravity, new HavokPlugin(true, havok)) first.",
      );
    }
    await this.requestAsync({ physics }, "merge");
    await this.whenReadyAsync();
    await this.features.loadAsync("physics");
    if (!this.features.get("physics")) throw cancelled();
  }

  async prepareAsync(preset: TerrainPreset, signal: AbortSignal): Promise<TerrainViews> {
    const onProgress = (fraction: number): unknown =>
      signal.aborted || this.node.onProgressObservable.notifyObservers(fraction);
    const model = await TerrainModel.loadAsync(preset.source, this.node, { signal, onProgress }, this.tasks.report);
    const views = await disposingOnFailure(model, signal, async () => {
      if (this.savedEdits) await this.features.loadAsync("editing");
      throwIfCancelled(signal);
      this.readSavedEdits();
      model.transform.follow(MATRIX_READERS[preset.transform]);
      return this.renderer.prepareAsync(model, preset, signal);
    });
    onProgress(1);
    return views;
  }

  discard(views: TerrainViews): void {
    views.dispose();
    views.model.dispose();
  }

  show(preset: TerrainPreset, prepared?: TerrainViews): void {
    if (prepared) {
      this.refusedSave = undefined;
      this.shown?.dispose();
      this.shown = prepared.model;
    }
    const { shown, renderer } = this;
    shown?.transform.follow(MATRIX_READERS[preset.transform]);
    if (shown) shown.layerRules = new LayerRules(preset.material, shown, () => renderer.resources.masks.images);
    this.features.show();
    renderer.show(preset, prepared);
    if (prepared) this.node.onGroundChangedObservable.notifyObservers(everywhere());
    this.node.onChangedObservable.notifyObservers(this.node);
  }

  groundChanged(region: GroundRegion): void {
    this.features.groundChanged(region);
    this.node.onGroundChangedObservable.notifyObservers(region);
  }

  /** The class is passed in, so that its code stays out of apps that never edit. */
  startEditing(Feature: typeof EditingFeature): EditingFeature {
    const editing = this.features.start("editing", Feature);
    this.readSavedEdits();
    return editing;
  }

  saveEdits(): Uint8Array | undefined {
    const editing = this.features.get("editing");
    return this.savedEdits ?? (editing?.edits.sheets.length ? editing.save() : undefined);
  }

  edited(rects: readonly Rect[]): void {
    const model = this.model!;
    this.renderer.edited();
    for (const rect of rects) if (!this.disposed) this.groundChanged(model.regionOf(rect));
  }

  aim(source: SourceSettings): void {
    this.node.generator.adopt(source.type === "generator" ? source : {});
  }

  fail(error: TerrainError): void {
    if (error.code !== "cancelled") this.report(error, this.awaited);
  }

  beginFrame(): void {
    this.warnOfIgnoredTransform();
    this.renderer.beginFrame();
    this.announceTiles();
    if (!this.disposed) this.features.update();
  }

  /** For `scene.whenReadyAsync`, which checks the shaders itself. A terrain that has failed does not hold the scene up. */
  isReady(): boolean {
    return !this.updater.loading && !this.firstFrameTasks.busy;
  }

  dispose(): void {
    this.disposed = true;
    this.updater.cancel();
    this.node.generator.dispose();
    TerrainSceneComponent.of(this.node.getScene()).remove(this);
    this.features.dispose();
    this.renderer.dispose();
    this.shown?.dispose();
    this.shown = undefined;
  }

  private readSavedEdits(): void {
    if (this.savedEdits)
      this.features.get("editing")!.restore(this.savedEdits, `The edits file of "${this.node.name}"`);
    this.savedEdits = undefined;
  }

  private warnOfIgnoredTransform(): void {
    if (this.warnedOfTransform || this.preset.transform === "full" || this.updater.loading) return;
    if (!turnsOrScales(currentWorldMatrix(this.node))) return;
    this.warnedOfTransform = true;
    Logger.Warn(
      `babylon-terrain: "${this.node.name}" ignores the rotation and scaling of its node and its parents. ` +
        'Put transform: "full" in its preset to have the land follow them.',
    );
  }

  /** Masks change which layer lies where. */
  private textureArrived(): void {
    const { images } = this.renderer.resources.masks;
    if (images && images !== this.masks) this.groundChanged(everywhere());
    this.masks = images;
    this.node.onChangedObservable.notifyObservers(this.node);
  }

  private announceTiles(): void {
    const { model } = this;
    const refined = model?.source.stream?.levels.refined;
    if (refined?.length)
      for (const rect of refined.splice(0)) if (!this.disposed) this.groundChanged(model!.regionOf(rect));
  }

  /** The sky may have been changed directly, or by another terrain that shares it. */
  private overPresentSky(change: unknown): unknown {
    const feature = this.features.get("sky");
    if (!isPlainObject(change) || !isPlainObject(change.sky) || !feature) return change;
    return { ...change, sky: merge(feature.readSettings(), change.sky) };
  }

  private async whenDrawableAsync(): Promise<void> {
    if (!this.disposed) await this.firstFrameTasks.whenIdleAsync();
    while (!this.disposed && !this.renderer.canDraw()) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }

  /** A failure that nobody listens for goes to the console. */
  private report(error: TerrainError, carriedByPromise: boolean): void {
    if (!carriedByPromise && !this.node.onErrorObservable.hasObservers())
      Logger.Error(`babylon-terrain: ${error.message}`);
    this.node.onErrorObservable.notifyObservers(error);
  }
}
