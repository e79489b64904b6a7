// docs/presets.md, derived from the field declaration.
import { mayBeOmitted } from "./presetSchema.mjs";

const INTRODUCTION = `<!-- Written by \`npm run docs\` from the declarations in src/core. Edit those, not this page. -->

# Preset reference

A preset is plain JSON that describes a terrain. Lengths are metres and angles are degrees. Leave out what you do not care about, as \`parsePreset\` and \`TerrainComponent\` fill in the defaults; \`null\` does the same. A misspelt or out-of-range field gives a \`TerrainError\` that names it.

\`\`\`json
{
  "$schema": "./node_modules/babylon-terrain/dist/preset.schema.json",
  "version": 1,
  "source": { "type": "generator", "seed": 7, "filters": [{ "type": "plateau" }] },
  "material": { "layers": [{ "texture": "grass" }, { "texture": "rock", "slope": [30, 90] }] },
  "sky": { "sunAltitude": 20 }
}
\`\`\`

The \`$schema\` line gives a code editor completion and checks. The schema knows each field's type and range; rules between fields, such as the order of a range's ends, are checked by \`parsePreset\` alone.

A default of *none* means that the feature is off, or is worked out as the help says.`;

const code = (value) => `\`${JSON.stringify(value).replaceAll(/([,:])(?=["[{\d-])/g, "$1 ")}\``;
const figure = (value) =>
  (Math.abs(value) > 1e15
    ? value.toExponential(1)
    : value.toLocaleString("en-US", { maximumFractionDigits: 6 })
  ).replace("-", "−");
const span = ({ min, max, unit }) =>
  `${figure(min)} to ${figure(max)}${unit ? `${/^[°%]$/.test(unit) ? "" : " "}${unit}` : ""}`;
const anchor = (title) =>
  title
    .toLowerCase()
    .replaceAll(/[^\w -]/g, "")
    .replaceAll(" ", "-");
const link = (text, title) => `[${text}](#${anchor(title)})`;

function defaultOf(field) {
  if (field.optional) return "*none*";
  if (field.switchable === "off") return code(false);
  if (!mayBeOmitted(field)) return "*required*";
  if (field.kind === "either") return defaultOf(field.alternatives[0]);
  if (field.kind === "group") return code({});
  return code(field.kind === "variant" ? { type: field.default } : field.default);
}

export function presetReference(presetField) {
  /** By declaration, so that one that several places share is written once. */
  const titles = new Map();

  function titleFor(field, path) {
    const declaration = field.fields ?? field.types;
    if (!titles.has(declaration)) {
      // Two types of a variant may have different objects under one key.
      const namesakes = [...titles.values()].filter((entry) => entry.path === path).length;
      titles.set(declaration, { field, path, title: namesakes > 0 ? `${path}, form ${namesakes + 1}` : path });
    }
    return titles.get(declaration).title;
  }

  function valuesOf(field, path) {
    const off = field.switchable ? ", or `false`" : "";
    switch (field.kind) {
      case "number":
        return field.min === field.max ? code(field.min) : `${field.integer ? "whole, " : ""}${span(field)}`;
      case "range":
        return `\`[from, to]\`, ${span(field)}${field.wraps ? ", may wrap round" : ""}`;
      case "boolean":
        return "`true`, `false`";
      case "text":
        return field.help.includes("URL") ? "URL" : "text";
      case "color":
        return '`"#rrggbb"`';
      case "choice":
        return field.options.map(code).join(", ");
      case "instance":
        return field.expected;
      case "list":
        return `list (${field.minLength ?? 0} to ${field.maxLength}) of ${valuesOf(field.item, `${path}[]`)}`;
      case "either":
        return field.alternatives.map((alternative) => valuesOf(alternative, path)).join("; or ");
      default:
        return link("object", titleFor(field, path)) + off;
    }
  }

  function table(group, path) {
    const rows = Object.entries(group.fields).map(([key, field]) => {
      const initial = defaultOf(field);
      return [
        `\`${key}\``,
        valuesOf(field, path ? `${path}.${key}` : key),
        initial.length > 60 ? "below" : initial,
        field.help,
      ];
    });
    const long = Object.entries(group.fields)
      .filter((_, index) => rows[index][2] === "below")
      .map(([key, field]) => {
        return `\n\nBy default, \`${key}\` is:\n\n\`\`\`json\n[\n${field.default.map((item) => `  ${code(item).slice(1, -1)}`).join(",\n")}\n]\n\`\`\``;
      });
    const lines = [["field", "values", "default", "meaning"], Array(4).fill("---"), ...rows];
    return (
      lines.map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`).join("\n") +
      long.join("")
    );
  }

  /** A section, and after it those that it is the first to link to. */
  function section(field, title) {
    const known = titles.size;
    const parts = [`## ${title || "Top level"}`, field.help];
    if (field.kind === "group") {
      parts.push(table(field, title));
    } else {
      const types = Object.keys(field.types).map((type) => link(code(type), `${title} of type ${type}`));
      parts.push(
        `\`type\` is one of ${types.join(", ")}. ${field.default ? `The default is ${code(field.default)}.` : "It is required."}`,
      );
      for (const [type, group] of Object.entries(field.types))
        parts.push(`### ${title} of type ${type}`, group.help, table(group, title));
    }
    const linked = [...titles.values()].slice(known);
    return [...parts, ...linked.map((entry) => section(entry.field, entry.title))].join("\n\n");
  }

  return `${INTRODUCTION}\n\n${section(presetField, "")}\n`;
}
