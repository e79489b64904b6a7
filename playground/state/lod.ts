import { presetField, type TerrainPreset } from "babylon-terrain/core";

type LodType = TerrainPreset["lod"]["type"];

const { lod } = presetField.fields;
const TYPES = lod.kind === "variant" ? lod.types : {};

export const LOD_TYPES = Object.keys(TYPES) as LodType[];

/** The method after the preset's own, of those that can draw its land. */
export function nextLodType({ lod: { type }, source }: TerrainPreset): LodType {
  const vast = source.type === "tiles" || (source.type === "generator" && source.endless);
  const usable = LOD_TYPES.filter((name) => !vast || "viewDistance" in TYPES[name].fields);
  return usable[(usable.indexOf(type) + 1) % usable.length];
}
