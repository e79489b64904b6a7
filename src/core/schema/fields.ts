// The vocabulary in which preset fields are declared, once. Validation, the TypeScript types, the JSON Schema,
// the reference page and the editors all read these declarations.

interface FieldDescription {
  /** One line, for the reference page and for tooltips. */
  help: string;
  /** The key may be left out, and then stays out. Set by `optional`. */
  optional?: boolean;
  /** `false` is valid too, and turns the feature off. Set by `switchable`. */
  switchable?: "on" | "off";
  /** Among the few settings that a compact editor shows. */
  main?: boolean;
}

interface Bounded {
  min: number;
  max: number;
  unit?: string;
  /** How far one notch of a slider moves. */
  step?: number;
  /** The part of [min, max] that a slider should span, where the whole is too wide to drag. */
  slider?: readonly [number, number];
}

/** A field without a default is required, unless it is optional. */
export interface NumberField extends FieldDescription, Bounded {
  kind: "number";
  default?: number;
  integer?: boolean;
}
export interface RangeField extends FieldDescription, Bounded {
  kind: "range";
  default?: readonly [number, number];
  /** May run through max and on from min, as angles do. */ wraps?: boolean;
}
export interface BooleanField extends FieldDescription {
  kind: "boolean";
  default?: boolean;
}
export interface TextField extends FieldDescription {
  kind: "text";
  default?: string;
  /** Values to offer; others are valid too. */ suggestions?: readonly string[];
}
export interface ColorField extends FieldDescription {
  kind: "color";
  default?: string;
}
export interface ChoiceField extends FieldDescription {
  kind: "choice";
  options: readonly string[];
  default?: string;
}
export interface ListField extends FieldDescription {
  kind: "list";
  item: Field;
  minLength?: number;
  maxLength: number;
  default?: readonly unknown[];
}
export interface GroupField extends FieldDescription {
  kind: "group";
  fields: Readonly<Record<string, Field>>;
  check?: (value: never, path: string) => void;
}
/** One of several groups, picked by its `type` key. */
export interface VariantField extends FieldDescription {
  kind: "variant";
  types: Readonly<Record<string, GroupField>>;
  default?: string;
}
/** The first alternative that takes a value of that JSON type. The first one gives the default. */
export interface EitherField extends FieldDescription {
  kind: "either";
  alternatives: readonly Field[];
}
/** An object that lives only at run time, such as a height field. It is kept by reference and has no JSON form. */
export interface InstanceField extends FieldDescription {
  kind: "instance";
  expected: string;
  accepts: (value: unknown) => boolean;
  /** But this one is a plain JSON object, checked where it is used. */ json?: boolean;
  /** Every value in that object is a text. */ texts?: boolean;
}

/** The declaration of one preset field. */
export type Field =
  | NumberField
  | RangeField
  | BooleanField
  | TextField
  | ColorField
  | ChoiceField
  | ListField
  | GroupField
  | VariantField
  | EitherField
  | InstanceField;

/** Carries the type of a field's parsed value; the property never exists at run time. */
export interface Typed<T> {
  readonly valueType?: { value: T };
}
export type ValueOf<F> = F extends Typed<infer T> ? T : never;

type Options<F extends Field, Given extends keyof F = never> = Omit<F, "kind" | "optional" | "switchable" | Given>;
type Flatten<T> = { [K in keyof T]: T[K] } & {};
type GroupValue<F> = Flatten<
  { -readonly [K in keyof F as F[K] extends { optional: true } ? never : K]: ValueOf<F[K]> } & {
    -readonly [K in keyof F as F[K] extends { optional: true } ? K : never]?: ValueOf<F[K]>;
  }
>;
type VariantValue<V> = { [K in keyof V]: Flatten<{ type: K } & ValueOf<V[K]>> }[keyof V];

export const number = (options: Options<NumberField>): NumberField & Typed<number> => ({ kind: "number", ...options });
export const integer = (options: Options<NumberField>): NumberField & Typed<number> =>
  number({ ...options, integer: true });
export const range = (options: Options<RangeField>): RangeField & Typed<[number, number]> => ({
  kind: "range",
  ...options,
});
export const boolean = (options: Options<BooleanField>): BooleanField & Typed<boolean> => ({
  kind: "boolean",
  ...options,
});
export const text = (options: Options<TextField>): TextField & Typed<string> => ({ kind: "text", ...options });
/** An sRGB colour, written `#rrggbb`. */
export const color = (options: Options<ColorField>): ColorField & Typed<string> => ({ kind: "color", ...options });

export function choice<const T extends string>(
  values: readonly T[],
  options: Options<ChoiceField, "options"> & { default?: NoInfer<T> },
): ChoiceField & Typed<T> {
  return { kind: "choice", options: values, ...options };
}

export function list<F extends Field>(item: F, options: Options<ListField, "item">): ListField & Typed<ValueOf<F>[]> {
  return { kind: "list", item, ...options };
}

/** `check` sees the parsed group and throws where fields contradict each other. */
export function group<F extends Record<string, Field>>(
  fields: F,
  options: Options<GroupField, "fields" | "check"> & { check?: (value: GroupValue<F>, path: string) => void },
): GroupField & Typed<GroupValue<F>> {
  return { kind: "group", fields, ...options };
}

export function variant<V extends Record<string, GroupField>>(
  types: V,
  options: Options<VariantField, "types"> & { default?: keyof V },
): VariantField & Typed<VariantValue<V>> {
  return { kind: "variant", types, ...options };
}

export function either<const A extends readonly Field[]>(
  alternatives: A,
  options: Options<EitherField, "alternatives">,
): EitherField & Typed<ValueOf<A[number]>> {
  return { kind: "either", alternatives, ...options };
}

export function instance<T>(
  accepts: (value: unknown) => value is T,
  options: Options<InstanceField, "accepts">,
): InstanceField & Typed<T> {
  return { kind: "instance", accepts, ...options };
}

/** A default on an optional field is only what an editor starts from when the user turns the field on. */
export function optional<F extends Field>(field: F): F & { optional: true } {
  return { ...field, optional: true };
}

export function switchable<F extends GroupField | VariantField>(
  field: F,
  byDefault: "on" | "off",
): (F extends GroupField ? GroupField : VariantField) & Typed<ValueOf<F> | false> {
  return { ...field, switchable: byDefault } as never;
}

/** Any part of `T`, to any depth. Lists and class instances are given whole; `null` puts a field back to its default. */
export type DeepPartial<T> = T extends readonly [number, number]
  ? readonly [number, number] | readonly number[]
  : T extends readonly (infer Item)[]
    ? readonly DeepPartial<Item>[]
    : T extends Record<string, unknown>
      ? { [K in keyof T]?: DeepPartial<T[K]> | null }
      : T;
