import { ClipPlanesBlock } from "@babylonjs/core/Materials/Node/Blocks/Dual/clipPlanesBlock.js";
import { FogBlock } from "@babylonjs/core/Materials/Node/Blocks/Dual/fogBlock.js";
import { FragmentOutputBlock } from "@babylonjs/core/Materials/Node/Blocks/Fragment/fragmentOutputBlock.js";
import { ImageProcessingBlock } from "@babylonjs/core/Materials/Node/Blocks/Fragment/imageProcessingBlock.js";
import { PrePassOutputBlock } from "@babylonjs/core/Materials/Node/Blocks/Fragment/prePassOutputBlock.js";
import { InputBlock } from "@babylonjs/core/Materials/Node/Blocks/Input/inputBlock.js";
import { PBRMetallicRoughnessBlock } from "@babylonjs/core/Materials/Node/Blocks/PBR/pbrMetallicRoughnessBlock.js";
import { ReflectionBlock } from "@babylonjs/core/Materials/Node/Blocks/PBR/reflectionBlock.js";
import { VertexOutputBlock } from "@babylonjs/core/Materials/Node/Blocks/Vertex/vertexOutputBlock.js";
import { NodeMaterialSystemValues } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialSystemValues.js";
import type { NodeMaterialBlock } from "@babylonjs/core/Materials/Node/nodeMaterialBlock.js";
import type { NodeMaterialConnectionPoint } from "@babylonjs/core/Materials/Node/nodeMaterialBlockConnectionPoint.js";
import { RegisterClass } from "@babylonjs/core/Misc/typeStore.js";
import { TerrainDisplaceBlock } from "./blocks/displaceBlock.js";
import {
  TerrainCoverBlock,
  TerrainDetailBlock,
  TerrainFinishBlock,
  TerrainSplatBlock,
  TerrainSurfaceBlock,
  TerrainWeightsBlock,
} from "./blocks/pixelBlocks.js";
import { TerrainProjectBlock } from "./blocks/projectBlock.js";

const BLOCKS = {
  TerrainDisplaceBlock,
  TerrainProjectBlock,
  TerrainSurfaceBlock,
  TerrainWeightsBlock,
  TerrainSplatBlock,
  TerrainDetailBlock,
  TerrainCoverBlock,
  TerrainFinishBlock,
};
for (const [name, block] of Object.entries(BLOCKS)) RegisterClass(`BABYLON.${name}`, block);

type Points = Record<string, NodeMaterialConnectionPoint>;

/** Connects the block's inputs by name, and returns its outputs by name. */
function wire(block: NodeMaterialBlock, inputs: Points): Points {
  for (const [name, output] of Object.entries(inputs)) output.connectTo(block.getInputByName(name)!);
  return Object.fromEntries(block.outputs.map((output) => [output.name, output]));
}

function input(name: string, setUp: (block: InputBlock) => unknown): NodeMaterialConnectionPoint {
  const block = new InputBlock(name);
  setUp(block);
  return block.output;
}

const system = (name: string, value: NodeMaterialSystemValues): NodeMaterialConnectionPoint =>
  input(name, (block) => block.setAsSystemValue(value));

/** Builds the terrain's graph and returns its output nodes. docs/material.md names the blocks, so their names are public. */
export function createDefaultGraph(): NodeMaterialBlock[] {
  // A floating origin finds the matrices by these names.
  const world = system("world", NodeMaterialSystemValues.World);
  const view = system("view", NodeMaterialSystemValues.View);
  const viewProjection = system("viewProjection", NodeMaterialSystemValues.ViewProjection);
  const cameraPosition = system("cameraPosition", NodeMaterialSystemValues.CameraPosition);
  const position = input("position", (block) => block.setAsAttribute("position"));

  const { worldPosition, worldNormal, land } = wire(new TerrainDisplaceBlock("displace"), { position, world });
  const vertexOutput = new VertexOutputBlock("vertexOutput");
  wire(vertexOutput, {
    vector: wire(new TerrainProjectBlock("project"), { land, worldPosition, viewProjection }).clipPosition,
  });
  const clipPlanes = new ClipPlanesBlock("clipPlanes");
  wire(clipPlanes, { worldPosition });

  const { normal, elevation, slope, curvature, erosion, noise, mottle, skylight } = wire(
    new TerrainSurfaceBlock("surface"),
    { land },
  );
  const { layers, weights } = wire(new TerrainWeightsBlock("weights"), {
    land,
    normal,
    elevation,
    slope,
    curvature,
    erosion,
    noise,
  });
  const splat = wire(new TerrainSplatBlock("splat"), { land, normal, layers, weights, noise, mottle, skylight });
  const cover = wire(new TerrainCoverBlock("cover"), { land, albedo: splat.albedo, roughness: splat.roughness });
  const albedo = wire(new TerrainDetailBlock("detail"), {
    land,
    normal,
    worldPosition,
    cameraPosition,
    albedo: cover.coveredAlbedo,
  }).detailedAlbedo;

  // The vertex normal is only a placeholder, so nothing may be lit by it.
  const environment = Object.assign(new ReflectionBlock("environment"), { forceIrradianceInFragment: true });
  const pbr = Object.assign(new PBRMetallicRoughnessBlock("pbr"), {
    useHorizonOcclusion: false,
    specularIntensity: 0.35,
  });
  const { lighting } = wire(pbr, {
    worldPosition,
    worldNormal,
    view,
    cameraPosition,
    perturbedNormal: splat.shadingNormal,
    baseColor: albedo,
    metallic: input("metallic", (block) => (block.value = 0)),
    roughness: cover.coveredRoughness,
    ambientOcc: splat.occlusion,
    reflection: wire(environment, { position, world }).reflection,
  });
  const { color } = wire(new TerrainFinishBlock("finish"), {
    lighting,
    albedo,
    unlit: cover.unlit,
    land,
    normal,
    slope,
    layers,
    weights,
  });

  // The lit colour has been through image processing; the fog's must go the same way to match the sky.
  const fogColor = wire(new ImageProcessingBlock("fogProcessing"), {
    color: system("fogColor", NodeMaterialSystemValues.FogColor),
  }).rgb;
  const fragmentOutput = new FragmentOutputBlock("fragmentOutput");
  wire(fragmentOutput, { rgb: wire(new FogBlock("fog"), { worldPosition, view, input: color, fogColor }).output });

  // Each input that is connected costs the pre-pass a render target, wanted or not. passes/prePassOutputs fills the wanted ones.
  const prePass = new PrePassOutputBlock("prePass");
  return [vertexOutput, fragmentOutput, clipPlanes, prePass];
}
