// What the sky and the water share: a mesh that only its own shader can draw, and that shader's effect.
import { ImageProcessingConfigurationDefines } from "@babylonjs/core/Materials/imageProcessingConfiguration.defines.js";
import {
  PrepareSamplersForImageProcessing,
  PrepareUniformsForImageProcessing,
} from "@babylonjs/core/Materials/imageProcessingConfiguration.functions.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { TerrainError } from "../core/terrainError.js";

export interface CustomShader {
  glsl: { vertexSource: string; fragmentSource: string };
  wgsl: { vertexSource: string; fragmentSource: string };
  uniforms: readonly string[];
  samplers: readonly string[];
}

/** The shape is in the `corner` attribute and the positions coincide, so passes with another shader (depth, picking, glow) draw nothing. */
export function createShaderMesh(name: string, scene: Scene, corners: number[], indices: number[]): Mesh {
  const mesh = new Mesh(name, scene);
  mesh.setVerticesData("position", new Float32Array(corners.length));
  mesh.setVerticesData("corner", corners, false, 3);
  mesh.setIndices(indices);
  mesh.alwaysSelectAsActiveMesh = true;
  mesh.isPickable = false;
  mesh.doNotSerialize = true;
  mesh.reservedDataStore = { hidden: true };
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

/** The body of `isReadyForSubMesh`. After a change of `flags`, mark the material's image processing as dirty. */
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
        fallbacks: null,
        onCompiled,
        onError,
        shaderLanguage,
      };
      const wgsl = shaderLanguage === 1;
      const effect = engine.createEffect(
        wgsl ? shader.wgsl : shader.glsl,
        { ...options, extraInitializationsAsync: () => loadIncludes(wgsl) },
        engine,
      );
      subMesh.setEffect(effect, defines, material._materialContext);
    }
  }
  return subMesh.effect?.isReady() ?? false;
}

/** Resolves when the mesh can be drawn, or is gone. */
export async function whenCompiledAsync(mesh: Mesh): Promise<void> {
  while (!mesh.isDisposed() && !mesh.material!.isReadyForSubMesh(mesh, mesh.subMeshes[0])) {
    const error = mesh.subMeshes[0].effect?.getCompilationError();
    if (error) throw new TerrainError("internal", `The shader of "${mesh.name}" did not compile: ${error}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** The depth of the far plane in clip space, where w is 1. */
export function farDepth(scene: Scene): number {
  const engine = scene.getEngine();
  if (!engine.useReverseDepthBuffer) return 1;
  return engine.isNDCHalfZRange ? 0 : -1;
}
