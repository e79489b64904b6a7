// The main settings in Babylon's stock inspector, which needs no import: it reads `inspectableCustomProperties`.
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import type { IInspectable, InspectableType } from "@babylonjs/core/Misc/iInspectable.js";
import type { FormControl, FormRow } from "../core/preset/formRows.js";
import { formOf, type EditableTerrain } from "./terrainForm.js";

/** The numbers of Babylon's `InspectableType`. */
const TYPES: Record<FormControl["kind"], InspectableType> = { boolean: 0, number: 1, color: 4, text: 5, choice: 7 };

const PREFIX = "preset:";

type MainRow = FormRow & { control: FormControl };

/** A label alone, such as "Strength", says too little outside its section, so each gets the heading that it stands under. */
function mainRows(rows: FormRow[], heading = ""): MainRow[] {
  return rows.flatMap((row) => {
    const label = heading ? `${heading}: ${row.label}` : row.label;
    // Every keystroke in a text would start a download.
    const control = row.main && row.control?.kind !== "text" ? row.control : undefined;
    const own = control ? [{ ...row, control, label: row.path.endsWith("?") ? `${label}?` : label }] : [];
    return [...own, ...mainRows(row.rows, row.path.endsWith("#") || !heading ? row.label : heading)];
  });
}

function describe({ path, label, control }: MainRow): IInspectable {
  const property: IInspectable = { label, propertyName: PREFIX + path, type: TYPES[control.kind] };
  if (control.kind === "choice")
    return { ...property, options: control.options.map((value) => ({ label: value, value })) };
  if (control.kind !== "number") return property;
  return {
    ...property,
    ...control.slider,
    step: control.step,
    label: control.unit ? `${label} (${control.unit})` : label,
  };
}

/** The settings that are marked `main`. The list is made when first read, and from then on follows the preset. */
export function inspectablePropertiesOf(terrain: EditableTerrain): IInspectable[] {
  const properties: IInspectable[] = [];
  let controls: Map<string, FormControl> | undefined;
  let announcing = false;

  /** The stock inspector edits properties by name, so each setting becomes a hidden property of the terrain. */
  function expose(path: string): void {
    let color = Color3.Black();
    Object.defineProperty(terrain, PREFIX + path, {
      configurable: true,
      get() {
        const control = controls?.get(path);
        if (control?.kind !== "color") return control?.value;
        // The same object while the colour is the same, or the inspector would see a change at each look.
        return color.toHexString().toLowerCase() === control.value
          ? color
          : (color = Color3.FromHexString(control.value));
      },
      set(value: unknown) {
        if (!announcing)
          controls?.get(path)?.set((value instanceof Color3 ? value.toHexString().toLowerCase() : value) as never);
      },
    });
  }

  function refresh(): void {
    const before = controls;
    const rows = mainRows(formOf(terrain).rows);
    controls = new Map(rows.map(({ path, control }) => [path, control]));
    properties.splice(0, Infinity, ...rows.map(describe));
    announcing = true;
    for (const { path, control } of rows) {
      if (!Object.hasOwn(terrain, PREFIX + path)) expose(path);
      // The inspector hears of a change only through the setter.
      else if (before?.get(path)?.value !== control.value)
        Reflect.set(terrain, PREFIX + path, Reflect.get(terrain, PREFIX + path));
    }
    announcing = false;
  }

  return new Proxy(properties, {
    get(target, key) {
      if (!controls) {
        refresh();
        formOf(terrain).onChangedObservable.add(refresh);
      }
      return Reflect.get(target, key);
    },
  });
}
