import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { FormRow } from "../core/preset/formRows.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { PresetForm } from "../core/preset/presetForm.js";
import type { DeepPartial } from "../core/schema/fields.js";
import { messageOf } from "../core/terrainError.js";

/** What a form needs of a `TerrainComponent`. */
export interface EditableTerrain {
  readonly onChangedObservable: { add(observer: () => void): unknown };
  readonly system: { readonly refusedSave?: { error: Error } };
  toPreset(): TerrainPreset;
  setPresetAsync(preset: DeepPartial<TerrainPreset>): Promise<void>;
}

/** A preset form that is tied to a terrain both ways. It shows the settings asked for, ahead of a terrain that is still at work. */
export class TerrainForm {
  readonly onChangedObservable = new Observable<void>();
  /** Why the last change was refused; empty if it was not. */
  problem = "";
  private readonly form: PresetForm;
  private pending?: Promise<void>;

  constructor(private readonly terrain: EditableTerrain) {
    this.form = new PresetForm(terrain.toPreset(), (preset) => this.change(preset));
    terrain.onChangedObservable.add(() => this.refresh());
  }

  get rows(): FormRow[] {
    return this.form.rows;
  }

  get busy(): boolean {
    return this.pending !== undefined;
  }

  /** Never rejects: a failure ends up in `problem`, and the form goes back to the terrain's settings. */
  async applyAsync(preset: DeepPartial<TerrainPreset>): Promise<void> {
    const work = (this.pending = this.terrain.setPresetAsync(preset));
    this.report("");
    const problem = await work.then(() => "", messageOf);
    if (this.pending !== work) return;
    this.pending = undefined;
    this.problem = problem;
    this.refresh();
  }

  report(problem: string): void {
    this.problem = problem;
    this.onChangedObservable.notifyObservers();
  }

  /** The rows of a terrain whose save was refused show the default land, which must not take the save's place. */
  private change(preset: TerrainPreset): void {
    const { refusedSave } = this.terrain.system;
    if (!refusedSave) return void this.applyAsync(preset);
    this.problem = refusedSave.error.message;
    this.refresh();
  }

  private refresh(): void {
    if (!this.pending) this.form.show(this.terrain.toPreset());
    this.onChangedObservable.notifyObservers();
  }
}

const forms = new WeakMap<EditableTerrain, TerrainForm>();

/** One for each terrain, so that all its editors agree. */
export function formOf(terrain: EditableTerrain): TerrainForm {
  if (!forms.has(terrain)) forms.set(terrain, new TerrainForm(terrain));
  return forms.get(terrain)!;
}
