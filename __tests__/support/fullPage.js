// The scene page, with the parts of Babylon that the terrain has to get along with.
import "@babylonjs/core/Engines/WebGPU/Extensions/engine.multiRender.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import { CascadedShadowGenerator } from "@babylonjs/core/Lights/Shadows/cascadedShadowGenerator.js";
import { PointLight } from "@babylonjs/core/Lights/pointLight.js";
import { SpotLight } from "@babylonjs/core/Lights/spotLight.js";
import { InputBlock } from "@babylonjs/core/Materials/Node/Blocks/Input/inputBlock.js";
import { LerpBlock } from "@babylonjs/core/Materials/Node/Blocks/lerpBlock.js";
import { ModBlock } from "@babylonjs/core/Materials/Node/Blocks/modBlock.js";
import { StepBlock } from "@babylonjs/core/Materials/Node/Blocks/stepBlock.js";
import { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import "@babylonjs/core/Materials/Textures/baseTexture.polynomial.js";
import { MirrorTexture } from "@babylonjs/core/Materials/Textures/mirrorTexture.js";
import { RawCubeTexture } from "@babylonjs/core/Materials/Textures/rawCubeTexture.js";
import { RefractionTexture } from "@babylonjs/core/Materials/Textures/refractionTexture.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import { Plane } from "@babylonjs/core/Maths/math.plane.js";
import { Viewport } from "@babylonjs/core/Maths/math.viewport.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateGround, CreateGroundFromHeightMap } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { SSAO2RenderingPipeline } from "@babylonjs/core/PostProcesses/RenderPipeline/Pipelines/ssao2RenderingPipeline.js";
import "@babylonjs/core/PostProcesses/RenderPipeline/postProcessRenderPipelineManagerSceneComponent.js";
import "@babylonjs/core/Rendering/prePassRendererSceneComponent.js";
import { popMeter } from "./popMeter.js";
import "./scenePage.js";
import { errorMeter } from "./screenError.js";
import { plantFault } from "./shaderFaults.js";

const { kit } = window;

Object.assign(kit.B, {
  NullEngine,
  ShadowGenerator,
  CascadedShadowGenerator,
  PointLight,
  SpotLight,
  InputBlock,
  LerpBlock,
  ModBlock,
  StepBlock,
  NodeMaterial,
  PBRMaterial,
  StandardMaterial,
  MirrorTexture,
  RawCubeTexture,
  RefractionTexture,
  RenderTargetTexture,
  Texture,
  Plane,
  Viewport,
  CreateBox,
  CreateGround,
  CreateGroundFromHeightMap,
  TransformNode,
  SSAO2RenderingPipeline,
});

Object.assign(kit, { errorMeter, plantFault, popMeter });

/** Babylon's own ground mesh with a field's heights, in a left-handed scene. */
kit.groundOf = (scene, { columns, rows, cellSizeX, cellSizeZ, heights }) => {
  const size = {
    width: (columns - 1) * cellSizeX,
    height: (rows - 1) * cellSizeZ,
    subdivisionsX: columns - 1,
    subdivisionsY: rows - 1,
    updatable: true,
  };
  const ground = CreateGround("ground", size, scene);
  const positions = ground.getVerticesData("position");
  const normals = [];
  heights.forEach((height, at) => (positions[3 * at + 1] = height));
  VertexData.ComputeNormals(positions, ground.getIndices(), normals);
  ground.updateVerticesData("position", positions, true);
  ground.updateVerticesData("normal", normals);
  ground.receiveShadows = true;
  return ground;
};
