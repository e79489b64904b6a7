import { isPlainObject } from "../schema/parse.js";
import { merge } from "../schema/values.js";
import { parsePreset } from "./parsePreset.js";
import type { TerrainPreset } from "./presetFields.js";
import { presets } from "./presets.js";

/** What a new terrain starts from, in a scene or on a server: an object without a `source` is laid over `presets.alps`. */
export function firstPreset(given: unknown): TerrainPreset {
  return parsePreset(isPlainObject(given) && !given.source ? merge(presets.alps, given) : given);
}
