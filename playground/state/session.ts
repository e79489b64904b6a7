import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { TerrainComponent } from "babylon-terrain";
import { parsePreset, TerrainError, type TerrainPreset } from "babylon-terrain/core";
import { extended, same, without, type History } from "./history.js";

/** Cells along the side of the land that follows a dragged slider. */
const PREVIEW_CELLS = 192;

/** Changes from outside that follow each other within this are one drag, and one step of the history. */
const DRAG_MS = 500;

/** The same land on a coarser grid. */
function coarse(preset: TerrainPreset): TerrainPreset {
  const { source } = preset;
  if (source.type !== "generator" || source.endless || source.resolution <= PREVIEW_CELLS + 1) return preset;
  const cellSize = (source.cellSize * (source.resolution - 1)) / PREVIEW_CELLS;
  return { ...preset, source: { ...source, resolution: PREVIEW_CELLS + 1, cellSize } };
}

/** The preset being worked on and its history. Keeps the terrain showing it, and falls back to the last good one. */
export class Session {
  /** The present preset is another, or the terrain has caught up with it. */
  readonly onChange = new Observable<void>();
  /** The user asked for another preset. */
  readonly onEdit = new Observable<void>();
  readonly onError = new Observable<unknown>();
  /** Settles when the terrain shows the present preset: with false if that failed or was cancelled. */
  settled = Promise.resolve(true);
  busy = false;
  previewing = false;
  /** The last history whose present preset the terrain showed. */
  good: History;
  history: History;
  /** Counts requests, so that only the last one's outcome counts. */
  private request = 0;
  private nextPreview?: TerrainPreset;
  /** Counts drags. The loop of one that has ended may still be waiting for the full land. */
  private drag = 0;
  private outside?: { history: History; at: number };

  /** `terrain` was made with the present preset of `history`; `fallback` is shown if that fails. */
  constructor(
    private readonly terrain: TerrainComponent,
    history: History,
    fallback: History,
  ) {
    this.history = history;
    this.good = fallback;
    this.follow(terrain.whenReadyAsync());
    terrain.onChangedObservable.add(() => this.adoptOutsideChange());
  }

  get preset(): TerrainPreset {
    return this.history.presets[this.history.index];
  }

  canStep(steps: number): boolean {
    return this.history.index + steps in this.history.presets;
  }

  /** Undoes with −1 and redoes with 1. */
  step(steps: number): void {
    this.onEdit.notifyObservers();
    if (this.canStep(steps)) this.show({ ...this.history, index: this.history.index + steps });
  }

  /** Makes `given`, a preset or its JSON, the present one, as a step that can be undone. */
  commit(given: unknown): Promise<boolean> {
    this.onEdit.notifyObservers();
    try {
      this.show(extended(this.history, parsePreset(given)));
      return this.settled;
    } catch (error) {
      this.onError.notifyObservers(error);
      this.show(this.history);
      return Promise.resolve(false);
    }
  }

  /** Shows a passing value of a dragged slider. Each preview is let finish, or a fast drag would show nothing. */
  async preview(preset: TerrainPreset): Promise<void> {
    this.request++;
    this.nextPreview = same(preset.source, this.preset.source) ? preset : coarse(preset);
    if (this.previewing) return;
    this.previewing = this.busy = true;
    const { drag } = this;
    while (drag === this.drag && this.nextPreview) {
      const next = this.nextPreview;
      this.nextPreview = undefined;
      // A slider may pass through invalid values; the one that it is let go on is reported by `commit`.
      await this.terrain.setPresetAsync(next).catch(() => undefined);
    }
    if (drag === this.drag) this.previewing = false;
  }

  private show(history: History): void {
    this.history = history;
    this.nextPreview = undefined;
    this.previewing = false;
    this.drag++;
    this.follow(this.terrain.setPresetAsync(this.preset));
  }

  private follow(work: Promise<void>): void {
    const request = ++this.request;
    this.busy = true;
    this.settled = work.then(
      () => request === this.request && this.succeed(),
      (error: unknown) => request === this.request && this.fail(error),
    );
    this.onChange.notifyObservers();
  }

  private succeed(): true {
    this.good = this.history;
    this.busy = false;
    this.onChange.notifyObservers();
    return true;
  }

  private fail(error: unknown): false {
    const cancelled = error instanceof TerrainError && error.code === "cancelled";
    if (!cancelled) this.onError.notifyObservers(error);
    const previewIsShown = cancelled && !same(this.terrain.toPreset(), this.preset);
    if (this.history === this.good && !previewIsShown) {
      this.busy = false;
      this.onChange.notifyObservers();
    } else {
      // A step that no longer loads would bar the way to those behind it.
      if (!cancelled) this.good = without(this.good, this.preset);
      // Set again, as what is on screen may be a preview.
      this.show(this.good);
    }
    return false;
  }

  /** The inspector, and the console, change the terrain directly. */
  private adoptOutsideChange(): void {
    const preset = this.terrain.toPreset();
    if (this.busy || same(preset, this.preset)) return;
    const dragging = this.outside?.history === this.history && performance.now() - this.outside.at < DRAG_MS;
    this.history = extended(dragging ? { ...this.history, index: this.history.index - 1 } : this.history, preset);
    this.outside = { history: this.history, at: performance.now() };
    this.succeed();
  }
}
