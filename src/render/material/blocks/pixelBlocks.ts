import { ShaderStore } from "@babylonjs/core/Engines/shaderStore.js";
import { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import type { NodeMaterialDefines } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import COVER from "../../../../shaders/terrainCover.glsl";
import DETAIL from "../../../../shaders/terrainDetail.glsl";
import DRAPE from "../../../../shaders/terrainDrape.glsl";
import FINISH from "../../../../shaders/terrainFinish.glsl";
import LAND from "../../../../shaders/terrainLand.glsl";
import LIGHT from "../../../../shaders/terrainLight.glsl";
import PAINT from "../../../../shaders/terrainPaint.glsl";
import RANK from "../../../../shaders/terrainRank.glsl";
import SETTINGS from "../../../../shaders/terrainSettings.glsl";
import SHADE from "../../../../shaders/terrainShade.glsl";
import SHAPE from "../../../../shaders/terrainShape.glsl";
import SPLAT from "../../../../shaders/terrainSplat.glsl";
import SURFACE from "../../../../shaders/terrainSurface.glsl";
import TEXELS from "../../../../shaders/terrainTexels.glsl";
import WEIGHTS from "../../../../shaders/terrainWeights.glsl";
import { ShaderBlock, type BlockSpec } from "../../../gpu/babylonInternals/shaderBlock.js";
import { patchShader, requireInShader } from "../../../gpu/patchShader.js";
import { joinSources, type ShaderSource } from "../../../gpu/shaderSource.js";

const { Float, Color3, Vector3, Vector4 } = Types;

const SPECULAR_DEFINES = ["SPECULARTERM", "ENVIRONMENTBRDF", "MS_BRDF_ENERGY_CONSERVATION"];

/** See shaders/terrainShape. */
const CUT_OUT: ShaderSource = ["if (terrainCutOut) discard;", ""];
/** A node material blends a mesh whose `visibility` is under 1, but leaves its alpha as it is. */
const FADE = joinSources(
  "#ifdef TERRAIN_FADED\n#ifdef PREPASS",
  ["gl_FragData[0].a *= terrainVisibility.x;", "fragmentOutputs.fragData0.a *= uniforms.terrainVisibility.x;"],
  "#else",
  ["gl_FragColor.a *= terrainVisibility.x;", "fragmentOutputs.color.a *= uniforms.terrainVisibility.x;"],
  "#endif\n#endif",
);

/** The class of a block that calls `terrain${kind}` for each pixel. */
function pixelBlock(
  kind: string,
  spec: Pick<BlockSpec, "sources" | "inputs" | "outputs" | "ending">,
): new (name: string) => ShaderBlock {
  const names = { className: `Terrain${kind}Block`, call: `terrain${kind}` };
  const sources = { LAND, SETTINGS, SHADE, DRAPE, ...spec.sources };
  const ending = spec.ending ?? ("SHAPE" in sources ? CUT_OUT : undefined);
  return class extends ShaderBlock {
    constructor(name: string) {
      super(name, { ...spec, ...names, sources, ending, target: NodeMaterialBlockTargets.Fragment });
    }
  };
}

const GROUND = { land: Vector4, normal: Vector3 };

/** What the land is like at a pixel, finer than the mesh. */
export const TerrainSurfaceBlock = pixelBlock("Surface", {
  sources: { SHAPE, SURFACE },
  inputs: { land: Vector4 },
  outputs: {
    normal: [Vector3, 0.58],
    elevation: [Float, 0],
    slope: [Float, 0],
    curvature: [Float, 0],
    erosion: [Vector3, 0],
    noise: [Vector4, 0],
    mottle: [Vector4, 0],
    skylight: [Float, 1],
  },
});

/** The strongest layers at a pixel, and their weights. */
export const TerrainWeightsBlock = pixelBlock("Weights", {
  sources: { RANK, PAINT, WEIGHTS },
  inputs: { ...GROUND, elevation: Float, slope: Float, curvature: Float, erosion: Vector3, noise: Vector4 },
  outputs: { layers: [Vector4, 0], weights: [Vector4, 0] },
});

/** Projects those layers' textures onto the land, and blends them. */
export const TerrainSplatBlock = pixelBlock("Splat", {
  sources: { TEXELS, SPLAT },
  inputs: { ...GROUND, layers: Vector4, weights: Vector4, noise: Vector4, mottle: Vector4, skylight: Float },
  outputs: { albedo: [Color3, 0.3], shadingNormal: [Vector4, 0.5], roughness: [Float, 1], occlusion: [Float, 1] },
});

/** Fine grain that fades with distance. */
export const TerrainDetailBlock = pixelBlock("Detail", {
  sources: { TEXELS, DETAIL },
  inputs: { ...GROUND, worldPosition: Vector4, cameraPosition: Vector3, albedo: Color3 },
  outputs: { detailedAlbedo: [Color3, "albedo"] },
});

/** The colour map, and the shore. */
export const TerrainCoverBlock = pixelBlock("Cover", {
  sources: { SHAPE, SURFACE, COVER },
  inputs: { land: Vector4, albedo: Color3, roughness: Float },
  outputs: { coveredAlbedo: [Color3, "albedo"], coveredRoughness: [Float, "roughness"], unlit: [Float, 0] },
});

/** Follows the lighting block: adds the land's own shadows to it, and shows pre-lit colour maps and the debug views. */
export class TerrainFinishBlock extends pixelBlock("Finish", {
  sources: { SHAPE, SURFACE, FINISH },
  ending: joinSources(CUT_OUT, FADE),
  inputs: {
    lighting: Color3,
    albedo: Color3,
    unlit: Float,
    ...GROUND,
    slope: Float,
    layers: Vector4,
    weights: Vector4,
  },
  outputs: { color: [Color3, "lighting"] },
}) {
  /** From a parsed graph, until the blocks are connected. */
  private parsedSpecularIntensity?: number;

  private get lightingBlock(): { specularIntensity?: number } {
    return (this.inputs[0].connectedPoint?.ownerBlock ?? {}) as { specularIntensity?: number };
  }

  /** The PBR block does not store its specular intensity, without which ground shines like plastic at grazing angles. */
  override serialize(): object {
    return { ...super.serialize(), specularIntensity: this.lightingBlock.specularIntensity };
  }

  protected override parse(stored: { specularIntensity?: number }): void {
    this.parsedSpecularIntensity = stored.specularIntensity;
  }

  /** Low quality lights diffusely. The PBR block, being earlier in the graph, has had its say by now. */
  override prepareDefines(defines: NodeMaterialDefines): void {
    if (!defines.TERRAIN_LOW || defines.REFLECTION) return;
    for (const name of SPECULAR_DEFINES) defines.setValue(name, false);
  }

  /** The PBR block has no input that dims one light, but its light loop has a marker for custom code: point it at a copy that uses it. */
  protected override prepareBuild(state: NodeMaterialBuildState): void {
    state.sharedData.blocksWithDefines.push(this);
    if (this.parsedSpecularIntensity !== undefined) this.lightingBlock.specularIntensity = this.parsedSpecularIntensity;
    this.parsedSpecularIntensity = undefined;
    const lit = state.sharedData.blocksWithDefines.some(
      (block) => block.getClassName() === "PBRMetallicRoughnessBlock",
    );
    if (!lit || !this.inputs[0].connectedPoint || state.compilationString.includes("<terrainLightFragment>")) return;
    const includes = ShaderStore.GetIncludesShadersStore(state.shaderLanguage);
    requireInShader(state.compilationString, "aoOut");
    includes.terrainLightFragment ??= patchShader(
      patchShader(includes.lightFragment, "#define CUSTOM_LIGHT{X}_COLOR", `\n${LIGHT[state.shaderLanguage]}\n`),
      "light{X}.vLightGround",
      "(light{X}.vLightGround * aoOut.ambientOcclusionColor)",
    );
    state.compilationString = patchShader(
      state.compilationString,
      "#include<lightFragment>",
      "#include<terrainLightFragment>",
    );
  }
}
