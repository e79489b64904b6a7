import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { TerrainError } from "../core/terrainError.js";
import { countShaderInputs } from "./babylonInternals/engine.js";

/** Shaders that the device cannot run, and why. */
export const refusedShaders = new WeakMap<Effect, TerrainError>();

/**
 * The error for a shader that needs more than the device allows. WebGL2 refuses to link one; WebGPU finds out at the draw,
 * and then drops the whole frame. Shadow maps take the most, so the caller turns them off for `what`.
 */
export function checkDeviceLimits(effect: Effect, what: string): TerrainError | undefined {
  const engine = effect.getEngine() as WebGPUEngine;
  if (!engine.isWebGPU) return undefined;
  const limits = engine.currentLimits;
  const needed = countShaderInputs(effect);
  const allowed = {
    textures: limits.maxSampledTexturesPerShaderStage,
    samplers: limits.maxSamplersPerShaderStage,
    varyings: limits.maxInterStageShaderVariables,
  };
  const excess = (["textures", "samplers", "varyings"] as const).find((kind) => needed[kind] > allowed[kind]);
  if (!excess) return undefined;
  const outcome = effect.defines.includes("#define SHADOWS\n")
    ? "it goes without shadow maps from now on. Use fewer lights with shadows"
    : "it is not drawn. Use fewer lights or textures";
  const error = new TerrainError(
    "too-large",
    `The shader of ${what} needs ${needed[excess]} ${excess}, but this device allows ${allowed[excess]}, so ${outcome}, ` +
      "or make the WebGPUEngine with setMaximumLimits: true.",
  );
  refusedShaders.set(effect, error);
  return error;
}
