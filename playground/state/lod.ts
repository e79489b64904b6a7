import { parsePreset, type TerrainPreset } from "babylon-terrain/core";

type LodType = TerrainPreset["lod"]["type"];

export const LOD_TYPES: readonly LodType[] = ["clipmap", "quadtree", "tessellation", "two-level"];

/** The method after the preset's own, of those that can draw its land. */
export function nextLodType({ lod: { type }, source }: TerrainPreset): LodType {
  const vast = source.type === "tiles" || (source.type === "generator" && source.endless);
  const usable = LOD_TYPES.filter((name) => !vast || "viewDistance" in parsePreset({ lod: { type: name } }).lod);
  return usable[(usable.indexOf(type) + 1) % usable.length];
}
