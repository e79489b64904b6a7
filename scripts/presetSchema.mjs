// The preset's JSON Schema, derived from the field declaration.

/** Whether `parsePreset` accepts the key's absence. */
export function mayBeOmitted(field) {
  if (field.optional || field.switchable === "off") return true;
  switch (field.kind) {
    case "group":
      return Object.values(field.fields).every(mayBeOmitted);
    case "variant":
      return field.default !== undefined && mayBeOmitted(field.types[field.default]);
    case "either":
      return mayBeOmitted(field.alternatives[0]);
    default:
      return field.default !== undefined;
  }
}

/** False for what needs a run-time object, which no JSON can give. */
export function hasJsonForm(field) {
  if (field.kind === "group") return Object.values(field.fields).every((child) => child.optional || hasJsonForm(child));
  return field.kind !== "instance" || field.json === true;
}

const bounded = (field) => ({ type: field.integer ? "integer" : "number", minimum: field.min, maximum: field.max });

function objectSchema(group, typeSchema, typeIsRequired) {
  const fields = Object.entries(group.fields).filter(([, field]) => hasJsonForm(field) || field.optional);
  const required = [
    ...(typeIsRequired ? ["type"] : []),
    ...fields.filter(([, field]) => !mayBeOmitted(field)).map(([key]) => key),
  ];
  const properties = Object.fromEntries(fields.map(([key, field]) => [key, schemaOf(field, mayBeOmitted(field))]));
  return {
    type: "object",
    properties: { ...(typeSchema && { type: typeSchema }), ...properties },
    required,
    additionalProperties: false,
  };
}

function shapeOf(field) {
  switch (field.kind) {
    case "number":
      return bounded(field);
    case "range":
      return { type: "array", items: bounded(field), minItems: 2, maxItems: 2 };
    case "boolean":
      return { type: "boolean" };
    case "text":
      return { type: "string", minLength: 1, examples: field.suggestions };
    case "color":
      return { type: "string", pattern: "^#([0-9a-fA-F]{3}){1,2}$" };
    case "choice":
      return { enum: field.options };
    case "list":
      return {
        type: "array",
        items: schemaOf(field.item, mayBeOmitted({ ...field.item, optional: false })),
        minItems: field.minLength,
        maxItems: field.maxLength,
      };
    case "group":
      return objectSchema(field);
    case "instance":
      return { type: "object", additionalProperties: field.texts && { type: "string" } };
    case "either": {
      const alternatives = field.alternatives.filter(hasJsonForm);
      // The parser takes all that starts with # for a colour, and never for the text that may stand in its place.
      const followsColor = (at) => alternatives.slice(0, at).some(({ kind }) => kind === "color");
      return {
        anyOf: alternatives.map((each, at) => ({
          ...schemaOf(each),
          ...(each.kind === "text" && followsColor(at) && { pattern: "^[^#]" }),
        })),
      };
    }
    case "variant": {
      const types = Object.entries(field.types).filter(([, group]) => hasJsonForm(group));
      return {
        anyOf: types.map(([type, group]) =>
          objectSchema(
            group,
            { ...(type === field.default ? { enum: [type, null] } : { const: type }), description: group.help },
            type !== field.default,
          ),
        ),
      };
    }
    default:
      throw new Error(`A field of kind "${field.kind}" has no JSON Schema.`);
  }
}

function orNull(shape) {
  if (shape.anyOf) return { anyOf: [...shape.anyOf, { type: "null" }] };
  return shape.enum ? { enum: [...shape.enum, null] } : { ...shape, type: [shape.type, "null"] };
}

/** `null` stands for the default, wherever there is one. */
function schemaOf(field, nullable = false) {
  if (!hasJsonForm(field)) return { description: `${field.help} It has no JSON form.`, type: "null" };
  const shape = shapeOf(field);
  const switches =
    field.switchable &&
    (mayBeOmitted({ ...field, switchable: undefined, optional: false }) ? { type: "boolean" } : { const: false });
  const whole = switches ? { anyOf: [...(shape.anyOf ?? [shape]), switches] } : shape;
  return {
    description: field.unit ? `${field.help} Unit: ${field.unit}.` : field.help,
    default: field.optional || field.kind === "variant" ? undefined : field.default,
    ...(nullable ? orNull(whole) : whole),
  };
}

/** Rules that tie fields to each other, such as the order of a range's ends, are left to `parsePreset`. */
export function presetSchema(presetField) {
  const schema = schemaOf(presetField);
  schema.properties = { $schema: { description: "Where an editor finds this schema." }, ...schema.properties };
  return JSON.parse(
    JSON.stringify({ $schema: "http://json-schema.org/draft-07/schema#", title: "babylon-terrain preset", ...schema }),
  );
}
