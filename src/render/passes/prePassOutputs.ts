import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import PRE_PASS from "../../../shaders/terrainPrePass.glsl";
import type { ShaderStages } from "../../gpu/babylonInternals/passHooks.js";
import { declaredNames } from "../../gpu/shaderSource.js";
import { declare, runLast } from "./shaderText.js";

/** The members of the shader's result, by Babylon's name for their texture. `PrePassOutputBlock` has inputs of most of these names. */
const OUTPUTS = {
  POSITION: "worldPosition",
  LOCAL_POSITION: "localPosition",
  DEPTH: "viewDepth",
  NORMALIZED_VIEW_DEPTH: "normalizedViewDepth",
  SCREENSPACE_DEPTH: "screenDepth",
  NORMAL: "viewNormal",
  WORLD_NORMAL: "worldNormal",
  VELOCITY: "velocity",
  VELOCITY_LINEAR: "velocityLinear",
  ALBEDO: "albedo",
  ALBEDO_SQRT: "albedoRoot",
  IRRADIANCE_LEGACY: "scattering",
};

/**
 * Fills the textures that the pre-pass or a frame graph asks for and the graph leaves unconnected. Inputs of the graph's
 * own block would not do: each costs a render target, wanted or not.
 */
export function addPrePassOutputs(
  material: NodeMaterial,
  defines: MaterialDefines,
  { vertex, fragment }: ShaderStages,
): void {
  const blockOf = (className: string) => material.getBlockByPredicate((block) => block.getClassName() === className);
  const [finish, own] = [blockOf("TerrainFinishBlock"), blockOf("PrePassOutputBlock")];
  if (!finish) return;
  const wgsl = material.shaderLanguage === ShaderLanguage.WGSL;
  // Older versions of Babylon lack the macro.
  const hasMacro = fragment.compilationString.includes("WRITE_GEOMETRY_FRAGMENT_OUTPUT");
  const write = (index: number, value: string): string =>
    wgsl
      ? `fragmentOutputs.fragData${index} = ${value};`
      : hasMacro
        ? `WRITE_GEOMETRY_FRAGMENT_OUTPUT(${index}, ${value});`
        : `gl_FragData[${index}] = ${value};`;
  const writes = Object.entries(OUTPUTS).flatMap(([texture, name]) => {
    const member = texture === "NORMAL" && defines.PREPASS_NORMAL_WORLDSPACE ? "signedWorldNormal" : name;
    return defines[`PREPASS_${texture}`] && !own?.getInputByName(member)?.isConnected
      ? write(defines[`PREPASS_${texture}_INDEX`], `terrainOutputs.${member}`)
      : [];
  });
  if (writes.length === 0) return;
  const inputs = ["land", "normal", "albedo"].map((name) => finish.getInputByName(name)!.associatedVariableName);
  fragment.compilationString = runLast(
    declare(fragment.compilationString, PRE_PASS[material.shaderLanguage]),
    [`${wgsl ? "let" : "TerrainPrePassResult"} terrainOutputs = terrainPrePass(${inputs});`, ...writes].join("\n"),
  );
  listUniforms(vertex.uniforms, declaredNames(PRE_PASS).uniforms);
}

/** Babylon's TAA adds this to its own materials by a plugin, and node materials take none. */
export function addJitter({ shaderLanguage }: NodeMaterial, { vertex }: ShaderStages): void {
  vertex.compilationString = runLast(
    declare(vertex.compilationString, ["uniform vec2 terrainJitter;", "uniform terrainJitter: vec2f;"][shaderLanguage]),
    [
      "gl_Position.xy += terrainJitter * gl_Position.w;",
      "vertexOutputs.position += vec4f(uniforms.terrainJitter * vertexOutputs.position.w, 0.0, 0.0);",
    ][shaderLanguage],
  );
  listUniforms(vertex.uniforms, ["terrainJitter"]);
}

/** A node material keeps those of both stages in the vertex stage's list. */
function listUniforms(list: string[], names: string[]): void {
  for (const name of names) if (!list.includes(name)) list.push(name);
}
