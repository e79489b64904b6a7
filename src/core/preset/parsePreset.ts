import { decodeText } from "../formats/text.js";
import { invalidSetting, isPlainObject, parseField } from "../schema/parse.js";
import { messageOf } from "../terrainError.js";
import { PRESET_VERSION, presetField, type TerrainPreset } from "./presetFields.js";

/**
 * Validates a preset, given as an object, as JSON text or as a file's bytes, and returns a copy with every default filled in.
 * Throws a `TerrainError` that names the first bad field.
 */
export function parsePreset(json: unknown): TerrainPreset {
  const given = ArrayBuffer.isView(json) ? decodeText(json as Uint8Array) : json;
  const value = typeof given === "string" ? parseJson(given) : given;
  if (!isPlainObject(value)) throw invalidSetting("", "must be an object, or the JSON text of one");
  if (typeof value.version === "number" && value.version > PRESET_VERSION) {
    throw invalidSetting(
      "version",
      `is ${value.version}, but this release reads presets up to version ${PRESET_VERSION}: update babylon-terrain`,
    );
  }
  // Editors put "$schema" in a file to find the JSON Schema.
  return parseField(presetField, { ...value, $schema: undefined }, "");
}

/** People write comments and trailing commas. They become spaces, so that positions in messages stay true. */
function parseJson(text: string): unknown {
  const blank = (match: string): string => (match[0] === '"' ? match : match.replace(/./g, " "));
  const strict = text
    .replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|\s/g, blank)
    .replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|,(?=\s*[}\]])/g, blank);
  // A decoder leaves this mark for bytes of a legacy code page. In a comment it does no harm; in a URL it would.
  const garbled = strict.indexOf("\ufffd");
  if (garbled >= 0)
    throw invalidSetting(
      "",
      `has a character on line ${text.slice(0, garbled).split("\n").length} that is not UTF-8 or UTF-16: save it as UTF-8`,
    );
  try {
    return JSON.parse(strict);
  } catch (error) {
    throw invalidSetting("", `is not valid JSON: ${messageOf(error).replace(/\s+/g, " ").replace(/\.$/, "")}`);
  }
}
