import type { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import type { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import { NodeMaterialBlock } from "@babylonjs/core/Materials/Node/nodeMaterialBlock.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { messageOf } from "../../core/terrainError.js";
import { declaredNames, type ShaderSource } from "../shaderSource.js";

export interface BlockSpec {
  className: string;
  target: NodeMaterialBlockTargets;
  /** The shader function. It takes the inputs in order, and returns a struct with a member for each output. */
  call: string;
  /** The files that it needs, by name, in the order of their dependencies. */
  sources: Record<string, ShaderSource>;
  /** Code for the very end of the shader. */
  ending?: ShaderSource;
  inputs: Record<string, Types>;
  /**
   * Each output's type, and its value on a mesh that is no terrain, such as the editor's preview:
   * one number for all components, or the name of an input to pass through.
   */
  outputs: Record<string, [type: Types, elsewhere: number | string]>;
}

/** A node that calls one function of the files in shaders/. */
export abstract class ShaderBlock extends NodeMaterialBlock {
  protected constructor(
    name: string,
    private readonly spec: BlockSpec,
  ) {
    super(name, spec.target);
    for (const [input, type] of Object.entries(spec.inputs)) this.registerInput(input, type);
    for (const [output, [type]] of Object.entries(spec.outputs)) this.registerOutput(output, type);
  }

  override getClassName(): string {
    // The base class asks from its constructor, before there is a spec.
    return this.spec?.className ?? "TerrainBlock";
  }

  override initialize(state: NodeMaterialBuildState): void {
    state._excludeVariableName(this.spec.call);
  }

  /** The code that gives an output its value on other meshes. */
  protected valueElsewhere(output: string, state: NodeMaterialBuildState): string {
    const [type, value] = this.spec.outputs[output];
    return typeof value === "string"
      ? this.getInputByName(value)!.associatedVariableName
      : `${state._getShaderType(type)}(${value.toFixed(2)})`;
  }

  /** Runs before the block's code is added. What it throws fails the material's build. */
  protected prepareBuild?(state: NodeMaterialBuildState): void;

  /** Reads what a subclass has added in `serialize`. */
  protected parse?(stored: object): void;

  override _deserialize(stored: object, scene: Scene, rootUrl: string): void {
    super._deserialize(stored, scene, rootUrl);
    this.parse?.(stored);
  }

  protected override _buildBlock(state: NodeMaterialBuildState): this {
    try {
      this.prepareBuild?.(state);
    } catch (error) {
      // A build may run from a callback, where nobody would catch it.
      state.sharedData.raiseBuildError(messageOf(error));
    }
    super._buildBlock(state);
    const { call, sources, ending } = this.spec;
    if (ending) state._injectAtEnd += `\n#ifdef TERRAIN\n${ending[state.shaderLanguage]}\n#endif\n`;
    for (const [name, source] of Object.entries(sources)) {
      state._emitFunction(name, `#ifdef TERRAIN\n${source[state.shaderLanguage]}\n#endif`, "");
      const { uniforms, samplers } = declaredNames(source);
      state.uniforms.push(...uniforms.filter((uniform) => !state.uniforms.includes(uniform)));
      state.samplers.push(...samplers.filter((sampler) => !state.samplers.includes(sampler)));
    }
    const result = state._getFreeVariableName("terrainResult");
    const type =
      state.shaderLanguage === ShaderLanguage.WGSL ? "let" : `${call[0].toUpperCase()}${call.slice(1)}Result`;
    const assign = (value: (output: string) => string): string =>
      this.outputs.map((output) => `${state._declareOutput(output)} = ${value(output.name)};\n`).join("");
    state.compilationString +=
      `#ifdef TERRAIN\n${type} ${result} = ${call}(${this.inputs.map((input) => input.associatedVariableName).join(", ")});\n` +
      `${assign((output) => `${result}.${output}`)}#else\n${assign((output) => this.valueElsewhere(output, state))}#endif\n`;
    return this;
  }
}
