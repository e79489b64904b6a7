import LAND from "../../../../shaders/terrainLand.glsl";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import PROJECT from "../../../../shaders/terrainProject.glsl";
import { eyeOf, ROUNDING } from "../../views/eye.js";
import { PatchMesh } from "../../patches/patchMesh.js";
import {} from "../../../gpu/shaderSource.js";
import { ShaderBlock } from "../../../gpu/babylonInternals/shaderBlock.js";

const inView = new Float64Array(3);
const inClip = new Float64Array(4);

/** Takes the land to clip space by way of the camera rather than the origin, so that it stands still however far out it is. */
export class TerrainProjectBlock extends ShaderBlock {
  constructor(name: string) {
    super(name, {
      className: "TerrainProjectBlock",
      target: NodeMaterialBlockTargets.Vertex,
      call: "terrainProject",
      sources: { LAND, PROJECT },
      inputs: { land: Types.Vector4, worldPosition: Types.Vector4, viewProjection: Types.Matrix },
      outputs: { clipPosition: [Types.Vector4, 0] },
    });
  }

  override bind(effect: Effect, _material: NodeMaterial, mesh?: AbstractMesh): void {
    if (!(mesh instanceof PatchMesh) || !mesh.view) return;
    const { x, y, z } = mesh.context.anchor.world;
    const scene = mesh.getScene();
    const view = scene.getViewMatrix().m;
    const projection = scene.getProjectionMatrix().m;
    const eye = scene.activeCamera ? eyeOf(scene.activeCamera) : mesh.view.model.transform.position;
    for (let axis = 0; axis < 3; axis++) {
      const exact = -(view[axis] * eye.x + view[4 + axis] * eye.y + view[8 + axis] * eye.z);
      // A mirror's view is not the camera's, and has to do with the translation as it is stored.
      const isCameras = Math.abs(exact - view[12 + axis]) <= ROUNDING * eye.length();
      inView[axis] = view[axis] * x + view[4 + axis] * y + view[8 + axis] * z + (isCameras ? exact : view[12 + axis]);
    }
    for (let axis = 0; axis < 4; axis++) {
      inClip[axis] =
        projection[axis] * inView[0] +
        projection[4 + axis] * inView[1] +
        projection[8 + axis] * inView[2] +
        projection[12 + axis];
    }
    effect.setFloat4("terrainClipAnchor", inClip[0], inClip[1], inClip[2], inClip[3]);
  }

  protected override valueElsewhere(): string {
    return `${this.inputs[2].associatedVariableName} * ${this.inputs[1].associatedVariableName}`;
  }

  protected override prepareBuild(state: NodeMaterialBuildState): void {
    state.sharedData.forcedBindableBlocks.push(this);
  }
}
