import { TerrainError } from "../terrainError.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import { BUILT_IN_TEXTURES, isBuiltInTexture, type GeneratedTexture } from "./builtInTextures.js";

const SIZES = [64, 128, 256, 512, 1024];

const pool = new WorkerPool(
  () => import("./texture.worker.ts?text"),
  () => import("./textureJobs.js"),
);

/** Paints one of `BUILT_IN_TEXTURES`, `size` pixels square. It tiles. */
export async function generateTextureAsync(
  name: string,
  size: number,
  options?: WorkOptions,
): Promise<GeneratedTexture> {
  if (!isBuiltInTexture(name)) {
    throw new TerrainError(
      "invalid-setting",
      `There is no built-in texture "${name}". The names are ${Object.keys(BUILT_IN_TEXTURES).join(", ")}.`,
    );
  }
  if (!SIZES.includes(size))
    throw new TerrainError(
      "invalid-setting",
      `The size of a built-in texture must be one of ${SIZES.join(", ")}, but is ${size}.`,
    );
  return pool.run("paint", { name, size }, options);
}
