import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import displaceGlsl from "../../shaders/terrainDisplace.glsl";
import displaceWgsl from "../../shaders/terrainDisplace.wgsl";
import landGlsl from "../../shaders/terrainLand.glsl";
import landWgsl from "../../shaders/terrainLand.wgsl";
import shadeGlsl from "../../shaders/terrainShade.glsl";
import shadeWgsl from "../../shaders/terrainShade.wgsl";
import shapeGlsl from "../../shaders/terrainShape.glsl";
import shapeWgsl from "../../shaders/terrainShape.wgsl";

/** One shader file in both languages, indexed by `ShaderLanguage`. */
export type ShaderSource = readonly [glsl: string, wgsl: string];

// Shared by the node graph and the depth passes.
export const LAND: ShaderSource = [landGlsl, landWgsl];
export const DISPLACE: ShaderSource = [displaceGlsl, displaceWgsl];
export const SHAPE: ShaderSource = [shapeGlsl, shapeWgsl];
/** Shared with what stands on the ground. */
export const SHADE: ShaderSource = [shadeGlsl, shadeWgsl];

export function languageOf(engine: AbstractEngine): ShaderLanguage {
  return engine.isWebGPU ? ShaderLanguage.WGSL : ShaderLanguage.GLSL;
}

/** The uniforms and samplers that a source declares, which Babylon wants listed. */
export function declaredNames([glsl]: ShaderSource): { uniforms: string[]; samplers: string[] } {
  const names = (pattern: RegExp): string[] => Array.from(glsl.matchAll(pattern), (match) => match[1]);
  return { uniforms: names(/^uniform (?:vec|mat)\d (\w+)/gm), samplers: names(/^uniform highp sampler\w+ (\w+)/gm) };
}
