import { runPaced } from "../../workers/pacer.js";
import type { ModelName } from "../scatterFields.js";
import type { SrgbBytes } from "./atlas.js";
import { flowers, grass, rock } from "./groundCover.js";
import { drawPortraits } from "./portrait.js";
import type { Model } from "./shape.js";
import { broadleaf, bush, conifer, palm } from "./trees.js";

const MAKERS: Record<ModelName, (color?: SrgbBytes) => Model> = {
  conifer,
  broadleaf,
  palm,
  bush,
  rock,
  grass,
  flowers,
};

/** `color` is written `#rrggbb`. */
export async function createModelAsync(
  name: ModelName,
  color: string | undefined,
  signal?: AbortSignal,
): Promise<Model> {
  const model = MAKERS[name](
    color === undefined ? undefined : [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16)),
  );
  if (model.castsShadows) await runPaced(drawPortraits(model.near, model.atlas), signal);
  return model;
}
