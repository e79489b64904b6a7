import { generateHeightField } from "../generate/generateHeightField.js";
import type { SourceSettings } from "../preset/presetFields.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { CENTRED, type LoadedSource } from "./loadedSource.js";

export async function loadSourceAsync(source: SourceSettings, options: WorkOptions): Promise<LoadedSource> {
  switch (source.type) {
    case "file":
      return (await import("./fileSource.js")).loadFileSourceAsync(source, options);
    case "field":
      return (await import("./fileSource.js")).loadFieldSourceAsync(source, options);
    case "tiles":
      return (await import("./streamedSource.js")).loadTileSourceAsync(source, options);
    case "generator": {
      const grid = source.endless
        ? await (await import("../generate/endlessLand.js")).createEndlessLandAsync(source)
        : await generateHeightField(source, options);
      return { grid, placement: CENTRED };
    }
  }
}
