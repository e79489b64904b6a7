import { firstPreset } from "../preset/firstPreset.js";
import type { TerrainPreset } from "../preset/presetFields.js";
import type { DeepPartial } from "../schema/fields.js";
import type { Ground, GroundOptions } from "./ground.js";

/** The ground that a `TerrainComponent` with this preset and these edits stands for. Rejects with a `TerrainError`. */
export async function loadGroundAsync(
  preset: DeepPartial<TerrainPreset> | string | Uint8Array = {},
  options: GroundOptions = {},
): Promise<Ground> {
  const parsed = firstPreset(preset);
  return (await import("./editedGround.js")).EditedGround.loadAsync(parsed, options);
}
