import { parsePreset } from "../core/preset/parsePreset.js";
import type { SourceSettings, TerrainPreset } from "../core/preset/presetFields.js";
import { equal, merge } from "../core/schema/values.js";
import { asTerrainError, cancelled, type TerrainError } from "../core/terrainError.js";

/** What a preset is applied to. `Prepared` is a land that is ready to be shown. */
export interface PresetTarget<Prepared> {
  prepareAsync(preset: TerrainPreset, signal: AbortSignal): Promise<Prepared>;
  discard(prepared: Prepared): void;
  show(preset: TerrainPreset, prepared?: Prepared): void;
  /** The source that is now aimed for: one that was asked for, or the old one again after a failure. */
  aim(source: SourceSettings): void;
  fail(error: TerrainError): void;
}

interface Load {
  /** The latest preset with the source that is loading. */
  preset: TerrainPreset;
  abort: AbortController;
}

/**
 * Takes a terrain from preset to preset. Changes that need no new land show at once. A new source loads in the background,
 * one at a time, and shows together with the rest of its preset or not at all.
 */
export class PresetUpdater<Prepared> {
  /** The source of the land that is shown. */
  private shownSource?: SourceSettings;
  private load?: Load;
  /** Settles with the latest load, so a superseded call follows the one that replaced it. */
  private outcome?: { promise: Promise<void>; resolve(): void; reject(error: TerrainError): void };

  /** `preset` is the last good one. */
  constructor(
    private readonly target: PresetTarget<Prepared>,
    public preset: TerrainPreset,
  ) {}

  get loading(): boolean {
    return this.load !== undefined;
  }

  /** Settles with the land that is loading, if any. */
  get pending(): Promise<void> | undefined {
    return this.outcome?.promise;
  }

  /** Throws for a bad change, before anything is touched. */
  update(change: unknown): Promise<void> {
    const next = parsePreset(merge(this.load?.preset ?? this.preset, change));
    // A colour need not wait for a slow land, nor be lost with one that fails.
    if (this.load && equal(next.source, this.load.preset.source)) this.showEarly(change);
    return this.set(next);
  }

  set(preset: TerrainPreset): Promise<void> {
    if (this.load && equal(preset.source, this.load.preset.source)) {
      this.load.preset = preset;
      return this.outcome!.promise;
    }
    this.load?.abort.abort();
    this.load = undefined;
    this.target.aim(preset.source);
    if (equal(preset.source, this.shownSource)) {
      this.finish(preset);
      return Promise.resolve();
    }
    const { promise } = (this.outcome ??= deferred());
    void this.loadAsync((this.load = { preset, abort: new AbortController() }));
    return promise;
  }

  cancel(): void {
    if (this.load) this.giveUp(cancelled());
  }

  private showEarly(change: unknown): void {
    let early: TerrainPreset;
    try {
      early = parsePreset({ ...(merge(this.preset, change) as object), source: this.preset.source });
    } catch {
      // The change makes sense only together with the preset that is loading, and shows with that.
      return;
    }
    this.target.show((this.preset = early));
  }

  private async loadAsync(load: Load): Promise<void> {
    let prepared: Prepared;
    try {
      prepared = await this.target.prepareAsync(load.preset, load.abort.signal);
    } catch (error) {
      if (this.load === load) this.giveUp(asTerrainError(error));
      return;
    }
    if (this.load !== load) return this.target.discard(prepared);
    this.load = undefined;
    this.shownSource = load.preset.source;
    this.finish(load.preset, prepared);
  }

  private finish(preset: TerrainPreset, prepared?: Prepared): void {
    const { outcome } = this;
    this.outcome = undefined;
    // Resolved first, as an observer that `show` notifies may throw; those who wait still run after it.
    outcome?.resolve();
    this.target.show((this.preset = preset), prepared);
  }

  private giveUp(error: TerrainError): void {
    const { outcome } = this;
    this.load?.abort.abort();
    this.load = this.outcome = undefined;
    this.target.aim(this.preset.source);
    outcome?.reject(error);
    this.target.fail(error);
  }
}

function deferred(): { promise: Promise<void>; resolve(): void; reject(error: TerrainError): void } {
  let resolve!: () => void;
  let reject!: (error: TerrainError) => void;
  const promise = new Promise<void>((onResolve, onReject) => ([resolve, reject] = [onResolve, onReject]));
  return { promise, resolve, reject };
}
