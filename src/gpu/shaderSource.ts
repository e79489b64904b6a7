import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";

/** Shader code in both languages, indexed by `ShaderLanguage`. Importing a `.glsl` file gives one. */
export type ShaderSource = readonly [glsl: string, wgsl: string];

/** Joins sources line by line. A plain string is the same in both languages. */
export function joinSources(...parts: (ShaderSource | string)[]): ShaderSource {
  const join = (language: number): string =>
    parts.map((part) => (typeof part === "string" ? part : part[language])).join("\n");
  return [join(0), join(1)];
}

export function languageOf(engine: AbstractEngine): ShaderLanguage {
  return engine.isWebGPU ? ShaderLanguage.WGSL : ShaderLanguage.GLSL;
}

/** The uniforms and samplers that a source declares, which Babylon wants listed. */
export function declaredNames([glsl]: ShaderSource): { uniforms: string[]; samplers: string[] } {
  const names = (pattern: RegExp): string[] => Array.from(glsl.matchAll(pattern), (match) => match[1]);
  return { uniforms: names(/^uniform (?:vec|mat)\d (\w+)/gm), samplers: names(/^uniform highp sampler\w+ (\w+)/gm) };
}
