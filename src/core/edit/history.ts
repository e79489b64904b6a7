import type { Change, Touch } from "./change.js";
import type { EditingSettings } from "./editingFields.js";
import type { Edits } from "./sheet.js";

interface Step {
  change: Change;
  bytes: number;
}

/** Steps to undo and redo. The oldest are forgotten when there are too many, or they take too much memory. */
export class History {
  private readonly done: Step[] = [];
  private undone: Step[] = [];
  private grouping = false;
  /** The step that further changes join. */
  private open?: Step;

  constructor(
    private readonly edits: Edits,
    private readonly limits: () => EditingSettings,
  ) {}

  get canUndo(): boolean {
    return this.done.length > 0;
  }

  get canRedo(): boolean {
    return this.undone.length > 0;
  }

  begin(): void {
    this.end();
    this.grouping = true;
  }

  end(): void {
    if (this.open) this.open.bytes = this.open.change.bytes(this.edits);
    this.open = undefined;
    this.grouping = false;
    this.trim();
  }

  /** For a change that has just been made. */
  record(change: Change): void {
    this.undone = [];
    if (this.open) return this.open.change.absorb(change);
    const step = { change, bytes: change.bytes(this.edits) };
    this.done.push(step);
    if (this.grouping) this.open = step;
    this.trim();
  }

  /** Both return where the edits have changed, or nothing if there was no step. */
  undo(): Touch[] | undefined {
    this.end();
    return this.move(this.done, this.undone);
  }

  redo(): Touch[] | undefined {
    this.end();
    return this.move(this.undone, this.done);
  }

  private move(from: Step[], to: Step[]): Touch[] | undefined {
    const step = from.pop();
    if (!step) return undefined;
    step.change.exchange(this.edits);
    to.push(step);
    return step.change.touches(this.edits);
  }

  /** The last step is kept whatever its size. */
  private trim(): void {
    const { done } = this;
    const { undoSteps, undoMemory } = this.limits();
    let bytes = done.reduce((sum, step) => sum + step.bytes, 0);
    while (done.length > undoSteps || (done.length > 1 && bytes > 1e6 * undoMemory)) bytes -= done.shift()!.bytes;
    if (done.length === 0) this.open = undefined;
  }
}
