import type { Field, GroupField } from "../schema/fields.js";
import { parseField } from "../schema/parse.js";

/** What an editor puts in a field that the user turns on or adds. A text that only the user can give starts empty. */
export function startingValue(field: Field): unknown {
  switch (field.kind) {
    case "number":
      return field.default ?? Math.min(Math.max(0, field.slider?.[0] ?? field.min), field.max);
    case "range":
      return [...(field.default ?? field.slider ?? [field.min, field.max])];
    case "boolean":
      return field.default ?? false;
    case "text":
      return field.default ?? field.suggestions?.[0] ?? "";
    case "color":
      return field.default ?? "#808080";
    case "choice":
      return field.default ?? field.options[0];
    case "list":
      return field.default
        ? parseField(field, field.default, "")
        : Array.from({ length: field.minLength ?? 0 }, () => startingValue(field.item));
    case "group":
      return startingGroup(field);
    case "either":
      return startingValue(field.alternatives[0]);
    case "instance":
      return undefined;
    case "variant": {
      const type = field.default ?? Object.keys(field.types)[0];
      return { type, ...startingGroup(field.types[type]) };
    }
  }
}

export function startingGroup({ fields }: GroupField): Record<string, unknown> {
  const required = Object.entries(fields).filter(([, field]) => !field.optional);
  return Object.fromEntries(
    required.map(([key, field]) => [key, field.switchable === "off" ? false : startingValue(field)]),
  );
}
