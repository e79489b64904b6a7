import { deepFreeze } from "../schema/values.js";
import { lands } from "./presetSources.js";
import { styles } from "./presetStyles.js";
import { parsePreset } from "./parsePreset.js";
import type { SourceSettings, TerrainPreset } from "./presetFields.js";
import { vegetation } from "./vegetation.js";

/** A preset whose land is generated. */
export type GeneratedPreset = TerrainPreset & { source: Extract<SourceSettings, { type: "generator" }> };

type Name = keyof typeof lands;

function build(name: Name): GeneratedPreset {
  const preset = parsePreset({ ...styles[name], source: lands[name], scatter: vegetation[name] });
  return deepFreeze(preset) as GeneratedPreset;
}

/** The built-in presets, whole and frozen: spread one to change it. */
export const presets = Object.freeze(
  Object.fromEntries((Object.keys(lands) as Name[]).map((name) => [name, build(name)])),
) as Readonly<Record<Name, GeneratedPreset>>;
