import type { Observable } from "@babylonjs/core/Misc/observable.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Rect } from "../core/lod/levels.js";
import { firstPreset } from "../core/preset/firstPreset.js";
import { parsePreset } from "../core/preset/parsePreset.js";
import type { SourceSettings, TerrainPreset } from "../core/preset/presetFields.js";
import { isPlainObject } from "../core/schema/parse.js";
import { copy, merge } from "../core/schema/values.js";
import { loadSourceAsync } from "../core/source/loadSource.js";
import { asTerrainError, cancelled, TerrainError } from "../core/terrainError.js";
import type { EditHost, EditingFeature } from "../features/editing/editingFeature.js";
import { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import type { GroundRegion, TerrainModel } from "../model/terrainModel.js";
import type { TerrainViews } from "../render/views/terrainViews.js";
import { FeatureSet } from "../features/featureSet.js";
import { PresetUpdater, type PresetTarget } from "./presetUpdater.js";
import { Surroundings } from "../features/surroundings.js";
import type { TerrainGeneratorComponent } from "./terrainGeneratorComponent.js";
import { TerrainRenderer } from "../render/terrainRenderer.js";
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

/** The working parts behind one `TerrainComponent`: carries presets to the renderer and the sky, and says when they are done. */
export class TerrainSystem<Node extends TerrainNode<Node>>
  implements PresetTarget<TerrainViews>, SceneClient, EditHost
{
  readonly renderer: TerrainRenderer;
  readonly surroundings: Surroundings;
  readonly extras: FeatureSet;
  readonly updater: PresetUpdater<TerrainViews>;
  /** From the first `TerrainEditor` on. */
  editing?: EditingFeature;
  /** The edits of a loaded or cloned terrain, until the code that reads them is here. */
  savedEdits?: Uint8Array;
  /** What a scene file held, if it could not be read, until another land is shown. */
  refusedSave?: { saved: unknown; error: TerrainError };
  private readonly chores = new BackgroundTasks((error) => this.report(error, false));
  /** The load that was last asked for. */
  private loaded: Promise<void>;
  /** Someone has taken a promise that will carry a failure of the land. */
  private awaited = false;
  private disposed = false;
  /** Disabled because its node is not in the scene. */
  private parked = false;
  /** Those that were last announced. */
  private masks?: object;

  /** `given` is a preset, or the reason why there is none. */
  constructor(
    private readonly node: Node,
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
    this.renderer = new TerrainRenderer(node, this.chores, () => this.textureArrived());
    this.surroundings = new Surroundings(node, this.renderer.mesh, this.chores.report);
    this.extras = new FeatureSet({ node, mesh: this.renderer.mesh, look: this.renderer.look, chores: this.chores });
    this.updater = new PresetUpdater(this, preset ?? parsePreset({}));
    node.addBehavior(node.generator, true);
    this.aim(this.updater.preset.source);
    TerrainSceneComponent.of(node.getScene()).add(this);
    if (preset) {
      // The sky and the textures need not wait for the land.
      this.surroundings.show(preset, undefined);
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

  get land(): TerrainModel | undefined {
    return this.renderer.land;
  }

  async requestAsync(given: unknown, how: "merge" | "replace"): Promise<void> {
    if (this.disposed) throw cancelled();
    this.awaited = true;
    // Edits to the generator's data since the last frame come first, or this change would undo them.
    if (how === "merge") this.node.generator.update();
    try {
      // A change would lie over the default land, which the next save would then write in the place of the user's.
      if (how === "merge" && this.refusedSave && !this.updater.loading) throw this.refusedSave.error;
      if (how === "replace") this.surroundings.readSky();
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
    if (!this.renderer.land) await this.loaded;
    await this.whenDrawableAsync();
    if (this.disposed) throw cancelled();
  }

  toPreset(): TerrainPreset {
    const { preset } = this.updater;
    return copy({ ...preset, sky: this.surroundings.sky?.toSettings() ?? preset.sky });
  }

  async whenCompleteAsync(): Promise<void> {
    do {
      await this.whenReadyAsync();
      this.renderer.update();
      const { levels, streaming } = this.renderer.land!;
      await Promise.all([
        this.chores.whenIdleAsync(),
        levels.whenResidentAsync(),
        streaming?.whenSettledAsync(() => this.renderer.update()),
      ]);
      if (this.disposed) throw cancelled();
      // The sun or the camera may have moved since the last frame, which starts more work.
      this.renderer.update();
      this.announceTiles();
      this.extras.update();
    } while (this.updater.loading || this.chores.busy || this.renderer.busy);
  }

  async whenDetailedAsync(x: number, z: number, radius: number, signal?: AbortSignal): Promise<void> {
    await this.whenReadyAsync();
    await this.renderer.land?.streaming?.whenDetailedAsync(x, z, radius, signal);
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
    await this.extras.whenLoadedAsync("physics");
    if (!this.extras.get("physics")) throw cancelled();
  }

  async prepareAsync(preset: TerrainPreset, signal: AbortSignal): Promise<TerrainViews> {
    const onProgress = (fraction: number): unknown =>
      signal.aborted || this.node.onProgressObservable.notifyObservers(fraction);
    const source = await loadSourceAsync(preset.source, { signal, onProgress });
    await this.readSavedEditsAsync().catch((error: unknown) => {
      source.stream?.levels.dispose();
      throw error;
    });
    const views = await this.renderer.prepareAsync(source, preset, signal);
    onProgress(1);
    return views;
  }

  discard(views: TerrainViews): void {
    this.renderer.discard(views);
  }

  show(preset: TerrainPreset, prepared?: TerrainViews): void {
    if (prepared) this.refusedSave = undefined;
    if (prepared) this.editing?.adopt(prepared.land);
    this.surroundings.show(preset, prepared?.land ?? this.renderer.land);
    this.renderer.show(preset, prepared);
    if (this.renderer.land) this.extras.show(preset, this.renderer.land);
    if (prepared)
      this.node.onGroundChangedObservable.notifyObservers({
        minX: -Infinity,
        maxX: Infinity,
        minZ: -Infinity,
        maxZ: Infinity,
      });
    this.node.onChangedObservable.notifyObservers(this.node);
  }

  groundChanged(region: GroundRegion): void {
    this.extras.groundChanged(region);
    this.node.onGroundChangedObservable.notifyObservers(region);
  }

  /** The class is passed in, so that its code stays out of apps that never edit. */
  startEditing(Kind: typeof EditingFeature): EditingFeature {
    const editing = (this.editing ??= new Kind(this));
    if (this.savedEdits) editing.restore(this.savedEdits, `The edits file of "${this.node.name}"`);
    this.savedEdits = undefined;
    return editing;
  }

  saveEdits(): Uint8Array | undefined {
    return this.savedEdits ?? (this.editing?.edits.sheets.length ? this.editing.save() : undefined);
  }

  edited(rects: readonly Rect[]): void {
    const land = this.land!;
    this.renderer.edited();
    for (const rect of rects) if (!this.disposed) this.groundChanged(land.regionOf(rect));
  }

  aim(source: SourceSettings): void {
    this.node.generator.adopt(source.type === "generator" ? source : {});
  }

  fail(error: TerrainError): void {
    if (error.code !== "cancelled") this.report(error, this.awaited);
  }

  beginFrame(): void {
    this.followContainer();
    this.surroundings.update();
    this.renderer.beginFrame();
    this.announceTiles();
    if (!this.disposed) this.extras.update();
  }

  beginCamera(): void {
    this.renderer.beginCamera();
  }

  endFrame(): void {
    this.renderer.endFrame();
  }

  restore(): void {
    this.renderer.restore();
  }

  /** For `scene.whenReadyAsync`, which checks the shaders itself. A terrain that has failed does not hold the scene up. */
  isReady(): boolean {
    return !this.updater.loading && !this.surroundings.loading;
  }

  dispose(): void {
    this.disposed = true;
    this.updater.cancel();
    this.node.generator.dispose();
    TerrainSceneComponent.of(this.node.getScene()).remove(this);
    this.extras.dispose();
    this.surroundings.dispose();
    this.renderer.dispose();
  }

  private async readSavedEditsAsync(): Promise<void> {
    if (this.savedEdits) this.startEditing((await import("../features/editing/editingFeature.js")).EditingFeature);
  }

  /** An asset container takes the node out of the scene, but knows nothing of its meshes. */
  private followContainer(): void {
    const { node } = this;
    const outside = node._indexInSceneTransformNodesArray < 0;
    if (outside ? !node.isEnabled(false) : !this.parked) return;
    this.parked = outside;
    node.setEnabled(!outside);
  }

  /** Masks change which layer lies where. */
  private textureArrived(): void {
    const { images } = this.renderer.look.masks;
    if (images && images !== this.masks)
      this.groundChanged({ minX: -Infinity, maxX: Infinity, minZ: -Infinity, maxZ: Infinity });
    this.masks = images;
    this.node.onChangedObservable.notifyObservers(this.node);
  }

  private announceTiles(): void {
    const { land } = this;
    const refined = land?.source.stream?.levels.refined;
    if (refined?.length)
      for (const rect of refined.splice(0)) if (!this.disposed) this.groundChanged(land!.regionOf(rect));
  }

  /** The sky may have been changed directly, or by another terrain that shares it. */
  private overPresentSky(change: unknown): unknown {
    if (!isPlainObject(change) || !isPlainObject(change.sky) || !this.surroundings.sky) return change;
    return { ...change, sky: merge(this.surroundings.readSky(), change.sky) };
  }

  private async whenDrawableAsync(): Promise<void> {
    if (!this.disposed) await this.surroundings.whenReadyAsync();
    while (!this.disposed && !this.renderer.canDraw()) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }

  /** A failure that nobody listens for goes to the console. */
  private report(error: TerrainError, carriedByPromise: boolean): void {
    if (!carriedByPromise && !this.node.onErrorObservable.hasObservers())
      Logger.Error(`babylon-terrain: ${error.message}`);
    this.node.onErrorObservable.notifyObservers(error);
  }
}
