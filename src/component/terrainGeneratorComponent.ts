import type { Behavior } from "@babylonjs/core/Behaviors/behavior.js";
import { Observable, type Observer } from "@babylonjs/core/Misc/observable.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { HeightField } from "../core/field/heightField.js";
import { generateHeightField } from "../core/generate/generateHeightField.js";
import { parseGeneratorSettings, type GeneratorSettings } from "../core/generate/generatorFields.js";
import type { DeepPartial } from "../core/schema/fields.js";
import { copy, equal } from "../core/schema/values.js";
import { asTerrainError, cancelled, throwIfCancelled, type TerrainError } from "../core/terrainError.js";

/** What this component needs of a `TerrainComponent`, which in turn owns one of these. */
interface GeneratedTerrain extends Node {
  heightField?: HeightField | null;
  onProgressObservable?: Observable<number>;
  updateAsync(change: { source: GeneratorSettings & { type: "generator" } }): Promise<void>;
}

function isTerrain(node: Node | null): node is GeneratedTerrain {
  return node !== null && "updateAsync" in node && "toPreset" in node;
}

/** Runs every frame, so it builds no lists of keys. */
function unchanged(now: unknown, before: unknown): boolean {
  if (Object.is(now, before)) return true;
  if (typeof now !== "object" || typeof before !== "object" || now === null || before === null) return false;
  if (Array.isArray(now)) {
    if (!Array.isArray(before) || now.length !== before.length) return false;
    for (let index = 0; index < now.length; index++) if (!unchanged(now[index], before[index])) return false;
    return true;
  }
  for (const key in now) if (!unchanged(now[key as keyof object], before[key as keyof object])) return false;
  for (const key in before) if (!(key in now)) return false;
  return true;
}

/**
 * Generator settings as plain data, and the land made from them. Change `settings` and the land follows: on the next
 * frame when attached to a node, or at `update` or `whenReadyAsync`. Attached to a terrain, it drives that terrain.
 */
export class TerrainGeneratorComponent implements Behavior<Node> {
  /** For `node.getBehaviorByName`. */
  readonly name = "TerrainGenerator";
  /** Yours to change, in place or whole. */
  settings: GeneratorSettings;
  /** The most worker threads to use when not attached to a terrain; 0 works on this thread. */
  workers?: number;
  /** A new land is ready. An endless terrain passes null. */
  readonly onGeneratedObservable = new Observable<HeightField | null>();
  /** The fraction done, from 0 to 1. */
  readonly onProgressObservable = new Observable<number>();
  /** Bad settings, or failed work. The old land stays. */
  readonly onErrorObservable = new Observable<TerrainError>();

  private node: Node | null = null;
  private field?: HeightField;
  /** The settings as they were when last looked at, valid or not. */
  private seen?: GeneratorSettings;
  /** What was last sent to the terrain, defaults filled in. */
  private sent?: GeneratorSettings;
  /** The last work failed although its settings were sound, so it is worth another try. */
  private retry = false;
  private running?: AbortController;
  private outcome: Promise<void> = Promise.resolve();
  private frameObserver?: Observer<Scene> | null;
  private progressObserver?: Observer<number> | null;

  /** Throws a `TerrainError` for bad settings. */
  constructor(settings: DeepPartial<GeneratorSettings & { type: "generator" }> = {}) {
    this.settings = parseGeneratorSettings(settings);
  }

  /** The node whose frames it follows. */
  get attachedNode(): Node | null {
    return this.node;
  }

  /** The latest finished land, which stays until the next is ready; null before the first, and on an endless terrain. */
  get heightField(): HeightField | null {
    return (isTerrain(this.node) ? this.node.heightField : this.field) ?? null;
  }

  /** A land is being made. */
  get isGenerating(): boolean {
    return this.running !== undefined;
  }

  /** Called by `node.addBehavior`. */
  init(): void {
    // Nothing is made until there is a frame, or someone waits for the land.
  }

  /** Called by `node.addBehavior`. */
  attach(node: Node): void {
    if (this.node) this.detach();
    this.node = node;
    this.frameObserver = node.getScene().onBeforeRenderObservable.add(() => this.update());
    if (!isTerrain(node)) return;
    // A land that was made here is not the terrain's.
    if (this.running || this.field) this.seen = undefined;
    this.progressObserver = node.onProgressObservable?.add(
      (fraction) => this.running && this.onProgressObservable.notifyObservers(fraction),
    );
  }

  /** Called by `node.removeBehavior`. Cancels the work under way. */
  detach(): void {
    this.frameObserver?.remove();
    this.progressObserver?.remove();
    if (this.running || isTerrain(this.node)) this.seen = undefined;
    this.running?.abort();
    this.running = this.sent = undefined;
    this.node = null;
  }

  /** Detaches it, and drops its land and its observers. */
  dispose(): void {
    this.node?.removeBehavior(this);
    this.detach();
    this.field = this.seen = undefined;
    this.onGeneratedObservable.clear();
    this.onProgressObservable.clear();
    this.onErrorObservable.clear();
  }

  /** Starts on a new land if the settings have changed, and cancels the work on the one before. */
  update(): void {
    if (this.seen !== undefined && unchanged(this.settings, this.seen)) return;
    this.seen = copy(this.settings);
    this.retry = false;
    this.running?.abort();
    const sentBefore = this.sent;
    const job = (this.running = new AbortController());
    this.outcome = this.generateAsync(this.seen, job.signal).then(
      (field) => {
        if (this.running !== job) throw cancelled();
        this.running = undefined;
        this.field = field;
        this.onGeneratedObservable.notifyObservers(this.heightField);
      },
      (cause: unknown) => {
        if (this.running !== job) throw cancelled();
        this.running = undefined;
        const error = asTerrainError(cause);
        if (error.code !== "cancelled") this.onErrorObservable.notifyObservers(error);
        throw error;
      },
    );
    // Failures reach the observable, and whoever waits.
    const { outcome } = this;
    outcome.catch(() => {
      if (outcome === this.outcome) this.retry = this.sent !== sentBefore;
    });
  }

  /** Resolves when the land matches the settings, however often they change meanwhile. Rejects with a `TerrainError`. */
  async whenReadyAsync(): Promise<void> {
    if (this.retry && !isTerrain(this.node)) this.seen = undefined;
    this.update();
    for (let awaited; awaited !== this.outcome;) {
      awaited = this.outcome;
      const failure = await awaited.catch((error: unknown) => error);
      if (this.seen !== undefined) this.update();
      if (failure && awaited === this.outcome) throw failure;
    }
  }

  /** @internal The terrain's source was set from outside: follow it without generating. */
  adopt(settings: DeepPartial<GeneratorSettings & { type: "generator" }>): void {
    const parsed = parseGeneratorSettings(settings);
    // The echo of our own update must not undo what the user has changed since.
    if (this.running && equal(parsed, this.sent)) return;
    if (!equal(parsed, this.settings)) {
      for (const key of Object.keys(this.settings))
        if (!(key in parsed)) delete this.settings[key as keyof GeneratorSettings];
      Object.assign(this.settings, parsed);
    }
    this.seen = copy(this.settings);
    this.running?.abort();
    this.running = undefined;
    this.outcome = Promise.resolve();
  }

  private async generateAsync(given: GeneratorSettings, signal: AbortSignal): Promise<HeightField | undefined> {
    const settings = (this.sent = parseGeneratorSettings(given));
    if (isTerrain(this.node)) return void (await this.node.updateAsync({ source: { type: "generator", ...settings } }));
    await this.outcome.catch(() => undefined);
    throwIfCancelled(signal);
    return generateHeightField(settings, {
      workers: this.workers,
      signal,
      onProgress: (fraction) => this.onProgressObservable.notifyObservers(fraction),
    });
  }
}
