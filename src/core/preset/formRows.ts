// Boils the eleven kinds of field down to five kinds of control, so that an editor needs no knowledge of the fields.
import { nameOfUrl } from "../formats/fileNames.js";
import type {
  EitherField,
  Field,
  GroupField,
  ListField,
  NumberField,
  RangeField,
  VariantField,
} from "../schema/fields.js";
import { pathTo, takes } from "../schema/parse.js";
import { startingGroup, startingValue } from "./startingValue.js";

interface Settable<Kind, Value> {
  kind: Kind;
  value: Value;
  set(value: Value): void;
}

/** One widget of an editor. A colour is written `#rrggbb`. */
export type FormControl =
  | Settable<"boolean", boolean>
  | Settable<"text", string>
  | Settable<"color", string>
  | (Settable<"choice", string> & { options: readonly string[] })
  | (Settable<"number", number> & {
      unit?: string;
      /** Always spans the value. Absent where the valid numbers are too many to drag through. */
      slider?: { min: number; max: number };
      step: number;
    });

/** One line of an editor: a control, or without one the heading of the rows under it. */
export interface FormRow {
  /** Unique in the form: `material.layers[0].slope[1]`. A switch ends in `?`, and a choice between shapes of value in `|`. */
  path: string;
  /** The setting's name, in words. */
  label: string;
  /** A sentence or two for a tooltip. */
  help: string;
  /** Among the few settings that a compact editor shows. */
  main?: boolean;
  /** Absent on a heading. */
  control?: FormControl;
  /** Those under it. */
  rows: FormRow[];
  /** What can be done to a list, or to one of its entries. */
  actions?: { name: "add" | "up" | "down" | "remove"; enabled: boolean; run(): void }[];
  /** A text here or further down is still empty, so the value is not fit for use yet. */
  incomplete: boolean;
}

/** A value, and the way to put another in its place. */
interface Slot {
  path: string;
  label: string;
  value: unknown;
  set(value: unknown): void;
}

type FormValues = Record<string, unknown>;

const OTHER = "other…";
const MAX_SLIDER_NOTCHES = 5000;
const SHAPE_NAMES: Partial<Record<Field["kind"], string>> = {
  color: "colour",
  group: "in detail",
  variant: "in detail",
  list: "several",
  instance: "set by code",
};

export function labelOf(key: string): string {
  const words = key
    .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(url|lod|crs|[xyz])\b/g, (word) => word.toUpperCase());
  return words[0].toUpperCase() + words.slice(1);
}

function row(
  field: Field,
  { path, label }: Pick<Slot, "path" | "label">,
  control?: FormControl,
  rows: FormRow[] = [],
): FormRow {
  const incomplete = (control?.kind === "text" && control.value === "") || rows.some((child) => child.incomplete);
  return { path, label, help: field.help, main: field.main, control, rows, incomplete };
}

/** A run-time object cannot be typed in. */
function isEditable(field: Field): boolean {
  return field.kind === "group"
    ? Object.values(field.fields).every((child) => child.optional || isEditable(child))
    : field.kind !== "instance";
}

function numberControl(field: NumberField | RangeField, value: number, set: (value: number) => void): FormControl {
  const [min, max] = field.slider ?? [field.min, field.max];
  const whole = field.kind === "number" && field.integer;
  const step = field.step ?? (whole ? 1 : Math.min(1, 10 ** Math.floor(Math.log10((max - min) / 100))));
  const slides = min < max && (field.slider !== undefined || (max - min) / step <= MAX_SLIDER_NOTCHES);
  const slider = slides ? { min: Math.min(min, value), max: Math.max(max, value) } : undefined;
  return { kind: "number", value, set, step, slider, unit: field.unit };
}

/** One end pushes the other along, so that dragging never makes the pair invalid. */
function rangeRows(field: RangeField, slot: Slot): FormRow[] {
  const [from, to] = slot.value as [number, number];
  const setFrom = (value: number) => slot.set([value, field.wraps ? to : Math.max(value, to)]);
  const setTo = (value: number) => slot.set([field.wraps ? from : Math.min(value, from), value]);
  return [
    row(field, { path: `${slot.path}[0]`, label: `${slot.label} from` }, numberControl(field, from, setFrom)),
    row(field, { path: `${slot.path}[1]`, label: `${slot.label} to` }, numberControl(field, to, setTo)),
  ];
}

export function groupRows({ fields }: GroupField, slot: Omit<Slot, "label">): FormRow[] {
  const values = slot.value as FormValues;
  // A number with one valid value, as the version is, leaves nothing to choose.
  const open = Object.entries(fields).filter(
    ([, field]) => isEditable(field) && !(field.kind === "number" && field.min === field.max),
  );
  return open.flatMap(([key, field]) => {
    const set = (value: unknown) =>
      slot.set(
        Object.fromEntries(Object.entries({ ...values, [key]: value }).filter(([, item]) => item !== undefined)),
      );
    const child = { path: pathTo(slot.path, key), label: labelOf(key), value: values[key], set };
    return field.optional || field.switchable ? [switchRow(field, child)] : rowsOf(field, child);
  });
}

function variantRows(field: VariantField, slot: Slot): FormRow[] {
  const values = slot.value as FormValues & { type: string };
  const current = field.types[values.type];
  const set = (type: string) => {
    // What two types declare alike, such as the sun of two skies, stays as it is.
    const shared = Object.entries(values).filter(
      ([key]) => key !== "type" && field.types[type].fields[key] === current.fields[key],
    );
    slot.set({ type, ...startingGroup(field.types[type]), ...Object.fromEntries(shared) });
  };
  const options = Object.keys(field.types).filter((type) => type === values.type || isEditable(field.types[type]));
  const control: FormControl = { kind: "choice", value: values.type, options, set };
  return [row(current, { path: pathTo(slot.path, "type"), label: "Type" }, control), ...groupRows(current, slot)];
}

/** An entry is known by its type or by the first name in it. */
function entryLabel(value: unknown, index: number): string {
  const name =
    typeof value === "object" ? Object.values(value as FormValues).find((item) => typeof item === "string") : undefined;
  return name ? `${index + 1} · ${name.includes("/") ? nameOfUrl(name) : name}` : `${index + 1}`;
}

function listRow(field: ListField, slot: Slot): FormRow {
  const items = slot.value as unknown[];
  const entries = items.map((value, index): FormRow => {
    const set = (item: unknown) => slot.set(items.with(index, item));
    const entry = { path: `${slot.path}[${index}]`, label: "Value", value, set };
    const swap = (other: number) => () => slot.set(items.with(index, items[other]).with(other, value));
    const heading = { path: `${entry.path}#`, label: entryLabel(value, index) };
    const removable = items.length > (field.minLength ?? 0);
    return {
      ...row(field.item, heading, undefined, contentOf(field.item, entry)),
      actions: [
        { name: "up", enabled: index > 0, run: swap(index - 1) },
        { name: "down", enabled: index < items.length - 1, run: swap(index + 1) },
        { name: "remove", enabled: removable, run: () => slot.set(items.toSpliced(index, 1)) },
      ],
    };
  });
  const add = () => slot.set([...items, startingValue(field.item)]);
  return {
    ...row(field, slot, undefined, entries),
    actions: [{ name: "add", enabled: items.length < field.maxLength, run: add }],
  };
}

/** The names under which an alternative is offered, and the value that each one starts from. */
function offersOf(field: Field): [string, unknown][] {
  if (field.kind === "choice") return field.options.map((option) => [option, option]);
  if (field.kind === "text" && field.suggestions)
    return [...field.suggestions.map((text): [string, unknown] => [text, text]), [OTHER, ""]];
  const name = field.kind === "text" && field.help.includes("URL") ? "a file" : SHAPE_NAMES[field.kind];
  return [[name ?? field.kind, startingValue(field)]];
}

function eitherRows(field: EitherField, slot: Slot): FormRow[] {
  const current = field.alternatives.find((alternative) => takes(alternative, slot.value)) ?? field.alternatives[0];
  const offers = new Map(
    field.alternatives.filter((alternative) => alternative === current || isEditable(alternative)).flatMap(offersOf),
  );
  if (offers.size === 1) return rowsOf({ ...current, help: field.help, main: field.main }, slot);
  const names = offersOf(current).map(([name]) => name);
  const named = names.find((name) => name === slot.value && offers.get(name) === name);
  const plain = current.kind === "text" ? { ...current, suggestions: undefined } : current;
  const control: FormControl = {
    kind: "choice",
    value: named ?? names.at(-1)!,
    options: [...offers.keys()],
    set: (name) => slot.set(offers.get(name)),
  };
  const details = named ? [] : contentOf({ ...plain, main: field.main }, slot);
  return [{ ...row(field, { ...slot, path: `${slot.path}|` }, control, details), main: false }];
}

function switchRow(field: Field, slot: Slot): FormRow {
  const off = field.optional ? undefined : false;
  const on = slot.value !== off;
  const set = (value: boolean) => slot.set(value ? startingValue(field) : off);
  const control: FormControl = { kind: "boolean", value: on, set };
  return row(field, { ...slot, path: `${slot.path}?` }, control, on ? contentOf(field, slot) : []);
}

/** The rows of a field, for under a heading that names it already. */
function contentOf(field: Field, slot: Slot): FormRow[] {
  if (field.kind === "group") return groupRows(field, slot);
  return field.kind === "variant" ? variantRows(field, slot) : rowsOf(field, slot);
}

function rowsOf(field: Field, slot: Slot): FormRow[] {
  const { set } = slot;
  switch (field.kind) {
    case "number":
      return [row(field, slot, numberControl(field, slot.value as number, set))];
    case "range":
      return rangeRows(field, slot);
    case "boolean":
      return [row(field, slot, { kind: "boolean", value: slot.value as boolean, set })];
    case "color":
      return [row(field, slot, { kind: "color", value: slot.value as string, set })];
    case "choice":
      return [row(field, slot, { kind: "choice", value: slot.value as string, options: field.options, set })];
    case "text":
      if (field.suggestions) return eitherRows({ ...field, kind: "either", alternatives: [field] }, slot);
      return [row(field, slot, { kind: "text", value: slot.value as string, set })];
    case "list":
      return [listRow(field, slot)];
    case "either":
      return eitherRows(field, slot);
    case "group":
    case "variant":
      return [row(field, slot, undefined, contentOf(field, slot))];
    case "instance":
      return [];
  }
}
