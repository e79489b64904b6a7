import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { TerrainError } from "../core/terrainError.js";

/** GPUShaderStage.FRAGMENT */
const FRAGMENT = 2;

interface PipelineLayout {
  shaderProcessingContext: {
    availableVaryings: object;
    bindGroupLayoutEntries: { visibility: number; texture?: object; sampler?: object }[][];
  };
}

/**
 * The error for a shader that needs more than the device allows. WebGL2 refuses to link one; WebGPU finds out at the draw,
 * and then drops the whole frame. Shadow maps take the most, so the caller turns them off for `what`.
 */
export function checkDeviceLimits(effect: Effect, what: string): TerrainError | undefined {
  const engine = effect.getEngine() as WebGPUEngine;
  if (!engine.isWebGPU) return undefined;
  const limits = engine.currentLimits;
  const { availableVaryings, bindGroupLayoutEntries } = (effect.getPipelineContext() as unknown as PipelineLayout)
    .shaderProcessingContext;
  const entries = bindGroupLayoutEntries.flat().filter(({ visibility }) => visibility & FRAGMENT);
  const excess = (
    [
      ["textures", entries.filter(({ texture }) => texture).length, limits.maxSampledTexturesPerShaderStage],
      ["samplers", entries.filter(({ sampler }) => sampler).length, limits.maxSamplersPerShaderStage],
      // Babylon always adds `front_facing`, which counts.
      ["varyings", Object.keys(availableVaryings).length + 1, limits.maxInterStageShaderVariables],
    ] as const
  ).find(([, count, limit]) => count > limit);
  if (!excess) return undefined;
  const outcome = effect.defines.includes("#define SHADOWS\n")
    ? "it goes without shadow maps from now on. Use fewer lights with shadows"
    : "it is not drawn. Use fewer lights or textures";
  return new TerrainError(
    "too-large",
    `The shader of ${what} needs ${excess[1]} ${excess[0]}, but this device allows ${excess[2]}, so ${outcome}, ` +
      "or make the WebGPUEngine with setMaximumLimits: true.",
  );
}
