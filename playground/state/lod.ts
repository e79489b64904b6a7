import { parsePreset, type TerrainPreset } from "babylon-terrain/core";

type LodType = TerrainPreset["lod"]["type"];

export const LOD_TYPES: readonly LodType[] = ["clipmap", "quadtree", "tessellation", "two-level"];

/** The method after the preset's own, of those that can draw its land. */
export function nextLodType({ lod: { type }, source }: TerrainPreset): LodType {
  const usable = LOD_TYPES.filter((name) => {
    try {
      return parsePreset({ source, lod: { type: name } });
    } catch {
      return false;
    }
  });
  return usable[(usable.indexOf(type) + 1) % usable.length];
}
