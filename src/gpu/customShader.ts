// What the sky and the water share: a mesh that only its own shader can draw, and that shader's effect.
import { Constants } from "@babylonjs/core/Engines/constants.js";
import { ImageProcessingConfigurationDefines } from "@babylonjs/core/Materials/imageProcessingConfiguration.defines.js";
import {
  PrepareSamplersForImageProcessing,
  PrepareUniformsForImageProcessing,
} from "@babylonjs/core/Materials/imageProcessingConfiguration.functions.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { PushMaterial } from "@babylonjs/core/Materials/pushMaterial.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { finishBinding, setEffect } from "./babylonInternals/materials.js";
import { hideFromTools } from "./hideFromTools.js";
import type { ShaderSource } from "./shaderSource.js";

export interface CustomShader {
  vertex: ShaderSource;
  fragment: ShaderSource;
  uniforms: readonly string[];
  samplers: readonly string[];
  /** For a shader that writes the pre-pass's textures: a name for their layout. */
  targets?: string;
}

/** The shape is in the `corner` attribute and the positions coincide, so passes with another shader (depth, picking, glow) draw nothing. */
export function createShaderMesh(name: string, scene: Scene, corners: number[], indices: number[]): Mesh {
  const mesh = hideFromTools(new Mesh(name, scene));
  mesh.setVerticesData("position", new Float32Array(corners.length));
  mesh.setVerticesData("corner", corners, false, 3);
  mesh.setIndices(indices);
  mesh.alwaysSelectAsActiveMesh = true;
  mesh.isPickable = false;
  return mesh;
}

async function loadIncludes(wgsl: boolean): Promise<void> {
  await Promise.all(
    wgsl
      ? [
          import("@babylonjs/core/ShadersWGSL/ShadersInclude/helperFunctions.js"),
          import("@babylonjs/core/ShadersWGSL/ShadersInclude/imageProcessingDeclaration.js"),
          import("@babylonjs/core/ShadersWGSL/ShadersInclude/imageProcessingFunctions.js"),
        ]
      : [
          import("@babylonjs/core/Shaders/ShadersInclude/helperFunctions.js"),
          import("@babylonjs/core/Shaders/ShadersInclude/imageProcessingDeclaration.js"),
          import("@babylonjs/core/Shaders/ShadersInclude/imageProcessingFunctions.js"),
        ],
  );
}

/** The body of `isReadyForSubMesh`. After a change of `flags`, call `markEffectDirty`. */
export function prepareEffect(
  material: Material,
  subMesh: SubMesh,
  shader: CustomShader,
  flags: Record<string, boolean>,
): boolean {
  const scene = material.getScene();
  const defines = (subMesh.materialDefines ??=
    new ImageProcessingConfigurationDefines()) as ImageProcessingConfigurationDefines;
  if (defines.isDirty) {
    if (!scene.imageProcessingConfiguration.isReady()) return false;
    scene.imageProcessingConfiguration.prepareDefines(defines);
    defines.markAsProcessed();
    const text =
      defines.toString() +
      (shader.targets ? `#define TARGETS_${shader.targets}\n` : "") +
      Object.keys(flags)
        .map((flag) => (flags[flag] ? `#define ${flag}\n` : ""))
        .join("");
    if (subMesh.effect?.defines !== text) {
      const engine = scene.getEngine();
      const { shaderLanguage, onCompiled, onError } = material;
      const [uniformsNames, samplers] = [[...shader.uniforms], [...shader.samplers]];
      PrepareUniformsForImageProcessing(uniformsNames, defines);
      PrepareSamplersForImageProcessing(samplers, defines);
      const options = {
        attributes: ["corner"],
        uniformsNames,
        samplers,
        defines: text,
        multiTarget: !!shader.targets,
        fallbacks: null,
        onCompiled,
        onError,
        shaderLanguage,
      };
      const source = { vertexSource: shader.vertex[shaderLanguage], fragmentSource: shader.fragment[shaderLanguage] };
      const effect = engine.createEffect(
        source,
        { ...options, extraInitializationsAsync: () => loadIncludes(shaderLanguage === 1) },
        engine,
      );
      setEffect(material, subMesh, effect, defines);
    }
  }
  return subMesh.effect?.isReady() ?? false;
}

export function markEffectDirty(material: Material): void {
  material.markAsDirty(Constants.MATERIAL_ImageProcessingDirtyFlag);
}

/** The end of `bindForSubMesh`. */
export function bindImageProcessing(material: PushMaterial, mesh: Mesh, subMesh: SubMesh): void {
  const processing = material.getScene().imageProcessingConfiguration;
  if (!processing.applyByPostProcess) processing.bind(subMesh.effect!);
  finishBinding(material, mesh, subMesh);
}

/** The depth of the far plane in clip space, where w is 1. */
export function farDepth(scene: Scene): number {
  const engine = scene.getEngine();
  if (!engine.useReverseDepthBuffer) return 1;
  return engine.isNDCHalfZRange ? 0 : -1;
}
