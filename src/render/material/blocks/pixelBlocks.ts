import { NodeMaterialBlockConnectionPointTypes as Types } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockConnectionPointTypes.js";
import { NodeMaterialBlockTargets } from "@babylonjs/core/Materials/Node/Enums/nodeMaterialBlockTargets.js";
import type { NodeMaterialDefines } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import { ShaderStore } from "@babylonjs/core/Engines/shaderStore.js";
import type { Scene } from "@babylonjs/core/scene.js";
import coverGlsl from "../../../../shaders/terrainCover.glsl";
import coverWgsl from "../../../../shaders/terrainCover.wgsl";
import detailGlsl from "../../../../shaders/terrainDetail.glsl";
import detailWgsl from "../../../../shaders/terrainDetail.wgsl";
import drapeGlsl from "../../../../shaders/terrainDrape.glsl";
import drapeWgsl from "../../../../shaders/terrainDrape.wgsl";
import finishGlsl from "../../../../shaders/terrainFinish.glsl";
import finishWgsl from "../../../../shaders/terrainFinish.wgsl";
import lightGlsl from "../../../../shaders/terrainLight.glsl";
import lightWgsl from "../../../../shaders/terrainLight.wgsl";
import lookGlsl from "../../../../shaders/terrainSettings.glsl";
import lookWgsl from "../../../../shaders/terrainSettings.wgsl";
import paintGlsl from "../../../../shaders/terrainPaint.glsl";
import paintWgsl from "../../../../shaders/terrainPaint.wgsl";
import rankGlsl from "../../../../shaders/terrainRank.glsl";
import rankWgsl from "../../../../shaders/terrainRank.wgsl";
import splatGlsl from "../../../../shaders/terrainSplat.glsl";
import splatWgsl from "../../../../shaders/terrainSplat.wgsl";
import surfaceGlsl from "../../../../shaders/terrainSurface.glsl";
import surfaceWgsl from "../../../../shaders/terrainSurface.wgsl";
import texelsGlsl from "../../../../shaders/terrainTexels.glsl";
import texelsWgsl from "../../../../shaders/terrainTexels.wgsl";
import weightsGlsl from "../../../../shaders/terrainWeights.glsl";
import weightsWgsl from "../../../../shaders/terrainWeights.wgsl";
import { LAND, SHADE, SHAPE, type ShaderSource } from "../../../gpu/shaderSource.js";
import { TerrainBlock, type BlockSpec } from "./terrainBlock.js";

const { Float, Color3, Vector3, Vector4 } = Types;

const SURFACE: ShaderSource = [surfaceGlsl, surfaceWgsl];
const TEXELS: ShaderSource = [texelsGlsl, texelsWgsl];

const SPECULAR_DEFINES = ["SPECULARTERM", "ENVIRONMENTBRDF", "MS_BRDF_ENERGY_CONSERVATION"];

function pixelSpec(
  name: string,
  sources: BlockSpec["sources"],
  inputs: BlockSpec["inputs"],
  outputs: BlockSpec["outputs"],
): BlockSpec {
  const target = NodeMaterialBlockTargets.Fragment;
  return {
    className: `Terrain${name}Block`,
    call: `terrain${name}`,
    target,
    sources: { LAND, LOOK: [lookGlsl, lookWgsl], SHADE, DRAPE: [drapeGlsl, drapeWgsl], ...sources },
    inputs,
    outputs,
  };
}

/** What the land is like at a pixel, finer than the mesh. */
export class TerrainSurfaceBlock extends TerrainBlock {
  constructor(name: string) {
    super(
      name,
      pixelSpec(
        "Surface",
        { SHAPE, SURFACE },
        { land: Vector4 },
        {
          normal: [Vector3, 0.58],
          elevation: [Float, 0],
          slope: [Float, 0],
          curvature: [Float, 0],
          erosion: [Vector3, 0],
          noise: [Vector4, 0],
          mottle: [Vector4, 0],
          skylight: [Float, 1],
        },
      ),
    );
  }
}

/** The strongest layers at a pixel, and their weights. */
export class TerrainWeightsBlock extends TerrainBlock {
  constructor(name: string) {
    const inputs = {
      land: Vector4,
      normal: Vector3,
      elevation: Float,
      slope: Float,
      curvature: Float,
      erosion: Vector3,
      noise: Vector4,
    };
    super(
      name,
      pixelSpec(
        "Weights",
        { RANK: [rankGlsl, rankWgsl], PAINT: [paintGlsl, paintWgsl], WEIGHTS: [weightsGlsl, weightsWgsl] },
        inputs,
        { layers: [Vector4, 0], weights: [Vector4, 0] },
      ),
    );
  }
}

/** Projects those layers' textures onto the land, and blends them. */
export class TerrainSplatBlock extends TerrainBlock {
  constructor(name: string) {
    const inputs = {
      land: Vector4,
      normal: Vector3,
      layers: Vector4,
      weights: Vector4,
      noise: Vector4,
      mottle: Vector4,
      skylight: Float,
    };
    super(
      name,
      pixelSpec("Splat", { TEXELS, SPLAT: [splatGlsl, splatWgsl] }, inputs, {
        albedo: [Color3, 0.3],
        shadingNormal: [Vector4, 0.5],
        roughness: [Float, 1],
        occlusion: [Float, 1],
      }),
    );
  }
}

/** Fine grain that fades with distance. */
export class TerrainDetailBlock extends TerrainBlock {
  constructor(name: string) {
    const inputs = { land: Vector4, normal: Vector3, worldPosition: Vector4, cameraPosition: Vector3, albedo: Color3 };
    super(
      name,
      pixelSpec("Detail", { TEXELS, DETAIL: [detailGlsl, detailWgsl] }, inputs, { detailedAlbedo: [Color3, "albedo"] }),
    );
  }
}

/** The colour map, and the shore. */
export class TerrainCoverBlock extends TerrainBlock {
  constructor(name: string) {
    super(
      name,
      pixelSpec(
        "Cover",
        { SHAPE, SURFACE, COVER: [coverGlsl, coverWgsl] },
        { land: Vector4, albedo: Color3, roughness: Float },
        { coveredAlbedo: [Color3, "albedo"], coveredRoughness: [Float, "roughness"], unlit: [Float, 0] },
      ),
    );
  }
}

/** Follows the lighting block: adds the land's own shadows to it, and shows pre-lit colour maps and the debug views. */
export class TerrainFinishBlock extends TerrainBlock {
  /** From a parsed graph, until the blocks are connected. */
  private parsedSpecularIntensity?: number;

  constructor(name: string) {
    const inputs = {
      lighting: Color3,
      albedo: Color3,
      unlit: Float,
      land: Vector4,
      normal: Vector3,
      slope: Float,
      layers: Vector4,
      weights: Vector4,
    };
    super(
      name,
      pixelSpec("Finish", { SHAPE, SURFACE, FINISH: [finishGlsl, finishWgsl] }, inputs, {
        color: [Color3, "lighting"],
      }),
    );
  }

  private get lightingBlock(): { specularIntensity?: number } {
    return (this.inputs[0].connectedPoint?.ownerBlock ?? {}) as { specularIntensity?: number };
  }

  /** The PBR block does not store its specular intensity, without which ground shines like plastic at grazing angles. */
  override serialize(): object {
    return { ...super.serialize(), specularIntensity: this.lightingBlock.specularIntensity };
  }

  /** @internal */
  override _deserialize(stored: { specularIntensity?: number }, scene: Scene, rootUrl: string): void {
    super._deserialize(stored, scene, rootUrl);
    this.parsedSpecularIntensity = stored.specularIntensity;
  }

  /** Low quality lights diffusely. The PBR block, being earlier in the graph, has had its say by now. */
  override prepareDefines(defines: NodeMaterialDefines): void {
    if (!defines.TERRAIN_LOW || defines.REFLECTION) return;
    for (const name of SPECULAR_DEFINES) defines.setValue(name, false);
  }

  /** The PBR block has no input that dims one light, but its light loop has a marker for custom code: point it at a copy that uses it. */
  protected override _buildBlock(state: NodeMaterialBuildState): this {
    state.sharedData.blocksWithDefines.push(this);
    if (this.parsedSpecularIntensity !== undefined) this.lightingBlock.specularIntensity = this.parsedSpecularIntensity;
    this.parsedSpecularIntensity = undefined;
    const includes = ShaderStore.GetIncludesShadersStore(state.shaderLanguage);
    if (this.inputs[0].connectedPoint && state.compilationString.includes("aoOut")) {
      includes.terrainLightFragment ??= includes.lightFragment
        .replace("#define CUSTOM_LIGHT{X}_COLOR", `\n${[lightGlsl, lightWgsl][state.shaderLanguage]}\n`)
        .replaceAll("light{X}.vLightGround", "(light{X}.vLightGround * aoOut.ambientOcclusionColor)");
      state.compilationString = state.compilationString.replace(
        "#include<lightFragment>",
        "#include<terrainLightFragment>",
      );
    }
    return super._buildBlock(state);
  }
}
