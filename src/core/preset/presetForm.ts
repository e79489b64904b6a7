import { equal } from "../schema/values.js";
import { groupRows, type FormRow } from "./formRows.js";
import { presetField, type TerrainPreset } from "./presetFields.js";

/** A preset as the rows of an editor, for any UI toolkit. The playground and the inspector are both built on it. */
export class PresetForm {
  private draft: TerrainPreset;
  private usable: TerrainPreset;

  /**
   * @param onChange Gets a changed copy of the preset whenever a control or an action is used. While a text that has
   * no default is still empty, as the URL of a new file source is, that part of the preset stays as it was.
   */
  constructor(
    preset: TerrainPreset,
    private readonly onChange: (preset: TerrainPreset) => void,
  ) {
    this.draft = this.usable = preset;
  }

  /** One row for each part of the preset. Read it again after each change, as rows come and go. */
  get rows(): FormRow[] {
    return groupRows(presetField, { path: "", value: this.draft, set: (draft) => this.change(draft as TerrainPreset) });
  }

  /** Shows a preset that was set from elsewhere. Showing the one that `onChange` got last keeps what is half filled in. */
  show(preset: TerrainPreset): void {
    if (!equal(preset, this.usable)) this.draft = this.usable = preset;
  }

  private change(draft: TerrainPreset): void {
    this.draft = draft;
    const waiting = this.rows
      .filter((row) => row.incomplete)
      .map((row) => row.path.replace(/\W.*/, "") as keyof TerrainPreset);
    this.usable = { ...draft, ...Object.fromEntries(waiting.map((key) => [key, this.usable[key]])) };
    this.onChange(this.usable);
  }
}
