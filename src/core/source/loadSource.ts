import { isUserFilter } from "../generate/filterFields.js";
import { generateAsync } from "../generate/generateHeightField.js";
import type { SourceSettings } from "../preset/presetFields.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { CENTRED, type LoadedSource } from "./loadedSource.js";

export interface SourceOptions extends WorkOptions {
  /** The z that a user's function gets points south. */
  rightHanded?: boolean;
}

export async function loadSourceAsync(
  source: SourceSettings,
  { rightHanded, ...options }: SourceOptions,
): Promise<LoadedSource> {
  const site = { path: "source", rightHanded };
  switch (source.type) {
    case "file":
      return (await import("./fileSource.js")).loadFileSourceAsync(source, options, site);
    case "field":
      return (await import("./fileSource.js")).loadFieldSourceAsync(source, options, site);
    case "tiles":
      return (await import("./streamedSource.js")).loadTileSourceAsync(source, options);
    case "function":
      return (await import("./functionSource.js")).loadFunctionSourceAsync(source, options, site);
    case "generator": {
      if (source.endless && source.filters.some(isUserFilter))
        return (await import("./functionSource.js")).loadFilteredEndlessAsync(source, site);
      const grid = source.endless
        ? await (await import("../generate/endlessLand.js")).createEndlessLandAsync(source)
        : await generateAsync(source, site, options);
      return { grid, placement: CENTRED };
    }
  }
}
