import DISPLACE from "../../../../shaders/terrainDisplace.glsl";
import LAND from "../../../../shaders/terrainLand.glsl";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import type { NodeMaterial, NodeMaterialDefines } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { PatchMesh } from "../../patches/patchMesh.js";
import {} from "../../../gpu/shaderSource.js";
import { ShaderBlock } from "../../../gpu/babylonInternals/shaderBlock.js";

/** Puts the grid's vertices on the land. Every terrain graph has one, so it also binds the terrain's data for the other blocks. */
export class TerrainDisplaceBlock extends ShaderBlock {
  constructor(name: string) {
    super(name, {
      className: "TerrainDisplaceBlock",
      target: NodeMaterialBlockTargets.Vertex,
      call: "terrainDisplace",
      sources: { LAND, DISPLACE },
      inputs: { position: Types.Vector3, world: Types.Matrix },
      outputs: { worldPosition: [Types.Vector4, 0], worldNormal: [Types.Vector4, 0.5], land: [Types.Vector4, 0] },
    });
  }

  override prepareDefines(defines: NodeMaterialDefines, _material: NodeMaterial, mesh?: AbstractMesh): void {
    defines.setValue("TERRAIN", mesh instanceof PatchMesh, true);
    defines.setValue("TERRAIN_FADED", (mesh?.visibility ?? 1) < 1, true);
    if (mesh instanceof PatchMesh)
      for (const name in mesh.bindings.defines) defines.setValue(name, mesh.bindings.defines[name], true);
  }

  override updateUniformsAndSamples(
    _state: NodeMaterialBuildState,
    _material: NodeMaterial,
    _defines: NodeMaterialDefines,
    uniformBuffers: string[],
  ): void {
    uniformBuffers.push("terrainSettings");
  }

  override bind(effect: Effect, _material: NodeMaterial, mesh?: AbstractMesh): void {
    if (!(mesh instanceof PatchMesh)) return;
    mesh.bindPatches(effect, false);
    mesh.bindings.bind(effect);
    effect.setFloat2("terrainVisibility", mesh.visibility, 0);
  }

  protected override valueElsewhere(output: string, state: NodeMaterialBuildState): string {
    const [position, world] = this.inputs.map((input) => input.associatedVariableName);
    return output === "worldPosition"
      ? `${world} * vec4${state.fSuffix}(${position}, 1.0)`
      : super.valueElsewhere(output, state);
  }

  protected override prepareBuild(state: NodeMaterialBuildState): void {
    state.sharedData.blocksWithDefines.push(this);
    state.sharedData.dynamicUniformBlocks.push(this);
    state.sharedData.forcedBindableBlocks.push(this);
  }
}
