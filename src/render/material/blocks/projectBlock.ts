import LAND from "../../../../shaders/terrainLand.glsl";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import PROJECT from "../../../../shaders/terrainProject.glsl";
import { anchorInClip } from "../../patches/anchorInClip.js";
import { PatchMesh } from "../../patches/patchMesh.js";
import type { ShaderSource } from "../../../gpu/shaderSource.js";
import { ShaderBlock } from "../../../gpu/babylonInternals/shaderBlock.js";

/** In Babylon 9.28 the PBR block's WGSL for cascaded shadows reads this uniform, but does not declare it. */
const VIEW: ShaderSource = ["", "uniform view: mat4x4f;"];

/** Takes the land to clip space by way of the camera rather than the origin, so that it stands still however far out it is. */
export class TerrainProjectBlock extends ShaderBlock {
  constructor(name: string) {
    super(name, {
      className: "TerrainProjectBlock",
      target: NodeMaterialBlockTargets.Vertex,
      call: "terrainProject",
      sources: { LAND, PROJECT, VIEW },
      inputs: { land: Types.Vector4, worldPosition: Types.Vector4, viewProjection: Types.Matrix },
      outputs: { clipPosition: [Types.Vector4, 0] },
    });
  }

  override bind(effect: Effect, _material: NodeMaterial, mesh?: AbstractMesh): void {
    if (!(mesh instanceof PatchMesh) || !mesh.view) return;
    const inClip = anchorInClip(mesh);
    effect.setFloat4("terrainClipAnchor", inClip[0], inClip[1], inClip[2], inClip[3]);
    if (effect.getEngine().isWebGPU) effect.setMatrix("view", mesh.getScene().getViewMatrix());
  }

  protected override valueElsewhere(): string {
    return `${this.inputs[2].associatedVariableName} * ${this.inputs[1].associatedVariableName}`;
  }

  protected override prepareBuild(state: NodeMaterialBuildState): void {
    state.sharedData.forcedBindableBlocks.push(this);
  }
}
