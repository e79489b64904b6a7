// A function gets into a preset only from the browser's console. Nothing that the playground writes can hold it.
import type { TerrainPreset } from "babylon-terrain/core";
import { functionPaths } from "../../src/core/schema/values.js";
import type { History } from "./history.js";

/** A sentence for each function in the preset; empty if it has none. */
export const noteOnFunctions = (preset: TerrainPreset): string =>
  functionPaths(preset)
    .map((path) => ` ${path} is a function, which is not saved.`)
    .join("");

/** What a reload can bring back: each step without its own filters, and with the land before in place of a function's. */
export function withoutFunctions({ presets, index }: History): { presets: unknown[]; index: number } {
  let kept: object = {};
  const steps = presets.map(({ source, ...rest }) => {
    if (source.type === "tiles") kept = source.tile ? kept : source;
    else if (source.type !== "function")
      kept = { ...source, filters: source.filters.filter(({ type }) => type !== "function") };
    return { ...rest, source: kept };
  });
  return { presets: steps, index };
}
