import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { TerrainEditor, TerrainPreset } from "babylon-terrain";
import type { Session } from "./session.js";

/** One step of the editor's history. */
interface Step {
  /** The present preset when it was made. */
  preset: TerrainPreset;
  /** It came with that preset, and goes with it. */
  joined: boolean;
}

/** One undo and one redo for two histories, the preset's and the editor's, in the order in which things were done. */
export class Timeline {
  /** The edits are others. */
  readonly onEdits = new Observable<void>();
  private readonly done: Step[] = [];
  private undone: Step[] = [];

  constructor(
    private readonly session: Session,
    readonly editor: TerrainEditor,
  ) {}

  get canUndo(): boolean {
    return this.undoesEdit || this.session.canStep(-1);
  }

  get canRedo(): boolean {
    return this.redoesEdit || this.session.canStep(1);
  }

  /** For each step that the editor has made. */
  record(joined = false): void {
    this.done.push({ preset: this.session.preset, joined });
    this.undone = [];
    this.onEdits.notifyObservers();
  }

  clearEdits(joined = false): void {
    if (this.editor.isEmpty) return;
    this.editor.clear();
    this.record(joined);
  }

  loadEdits(bytes: Uint8Array, name: string): void {
    const wasEmpty = this.editor.isEmpty;
    this.editor.load(bytes, name);
    if (!wasEmpty || !this.editor.isEmpty) this.record();
  }

  /** Opens another land, without the edits of this one. */
  async open(preset: unknown): Promise<boolean> {
    const before = this.session.preset;
    const shown = await this.session.commit(preset);
    if (shown) this.clearEdits(this.session.preset !== before);
    return shown;
  }

  undo(): void {
    if (!this.undoesEdit) return this.session.step(-1);
    this.editor.undo();
    this.move(this.done, this.undone, -1);
  }

  redo(): void {
    if (!this.redoesEdit) return this.session.step(1);
    this.editor.redo();
    this.move(this.undone, this.done, 1);
  }

  private get undoesEdit(): boolean {
    const step = this.done.at(-1);
    return (
      step !== undefined && this.editor.canUndo && (step.preset === this.session.preset || !this.session.canStep(-1))
    );
  }

  private get redoesEdit(): boolean {
    const step = this.undone.at(-1);
    const { presets, index } = this.session.history;
    return step !== undefined && this.editor.canRedo && step.preset === presets[index + Number(step.joined)];
  }

  private move(from: Step[], to: Step[], direction: number): void {
    const step = from.pop()!;
    to.push(step);
    if (step.joined && this.session.canStep(direction)) this.session.step(direction);
    // With no preset to go back to, the step belongs to the present one from now on.
    else Object.assign(step, { preset: this.session.preset, joined: false });
    this.onEdits.notifyObservers();
  }
}
