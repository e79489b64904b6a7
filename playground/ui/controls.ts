// One Tweakpane widget for each kind of control.
import type { FormControl, FormRow } from "babylon-terrain";
import type { BindingParams, FolderApi, TabPageApi } from "tweakpane";
import { displayName } from "../state/droppedFiles.js";
import { element } from "./dom.js";

export type Parent = FolderApi | TabPageApi;
type Value = FormControl["value"];

export interface Widget {
  element: HTMLElement;
  show(value: Value): void;
}

/** What a widget cannot change once it is made. */
export function shapeOf(control: FormControl): unknown {
  return [
    control.kind,
    control.kind === "choice" && control.options,
    control.kind === "number" && [control.slider, control.step],
  ];
}

const tidy = (value: number): number => Number(value.toPrecision(12));

function paramsOf(control: FormControl): BindingParams {
  switch (control.kind) {
    case "choice":
      return { options: control.options.map((value) => ({ text: value, value })) };
    case "color":
      return { view: "color", picker: "inline" };
    case "text":
      return { view: "text" };
    // No `step`: Tweakpane would round a preset's own values to it.
    case "number":
      return {
        ...control.slider,
        keyScale: control.step,
        pointerScale: control.step,
        format: (value: number) => String(tidy(value)),
      };
    case "boolean":
      return {};
  }
}

/** `change` gets the values of a drag as they pass, and then the last one. */
export function addControl(parent: Parent, row: FormRow, change: (value: Value, last: boolean) => void): Widget {
  const control = row.control!;
  const shown = (value: Value) => (control.kind === "text" ? displayName(value as string) : value);
  const holder = { value: shown(control.value) };
  const binding = parent.addBinding(holder, "value", { label: row.label, ...paramsOf(control) });
  const unit = control.kind === "number" ? control.unit : undefined;
  const slider = binding.element.querySelector<HTMLElement>(".tp-sldv_t");
  let showing = false;
  let passing = false;
  let current = control.value;

  binding.on("change", ({ value, last }) => {
    // Tweakpane reports the release of any key on a slider, the Tab that led there too.
    if (showing || (last && value === shown(current) && !passing)) return;
    passing = !last;
    change(control.kind === "number" ? tidy(Math.round((value as number) / control.step) * control.step) : value, last);
  });

  // A typed number may lie between the notches and beyond the slider's ends, where Tweakpane would not let it.
  binding.element.addEventListener(
    "change",
    (event) => {
      if (control.kind !== "number") return;
      event.stopPropagation();
      const input = event.target as HTMLInputElement;
      const typed = input.value.trim() === "" ? NaN : Number(input.value.replace(",", ".").replace("−", "-"));
      if (!Number.isNaN(typed)) change(typed, true);
      input.value = String(tidy(current as number));
    },
    { capture: true },
  );

  if (unit) binding.element.querySelector(".tp-lblv_l")!.append(element("span", { className: "unit" }, unit));
  if (control.kind === "text") binding.element.querySelector("input")!.placeholder = "Type here, then Enter";
  if (slider && control.kind === "number")
    Object.assign(slider, { role: "slider", ariaValueMin: control.slider!.min, ariaValueMax: control.slider!.max });
  for (const input of binding.element.querySelectorAll("input, select, button, [tabindex]")) {
    input.ariaLabel = unit ? `${row.label} (${unit})` : row.label;
    input.ariaDescription = row.help;
  }

  return {
    element: binding.element,
    show(value) {
      current = value;
      if (slider) slider.ariaValueNow = String(value);
      if (holder.value === shown(value)) return;
      holder.value = shown(value);
      showing = true;
      binding.refresh();
      showing = false;
    },
  };
}
