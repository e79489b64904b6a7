// Babylon's glow layer, geometry buffer, outlines and picker have no hook for a mesh that places its own vertices.
import type { DrawWrapper } from "@babylonjs/core/Materials/drawWrapper.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBuildState } from "@babylonjs/core/Materials/Node/nodeMaterialBuildState.js";
import type { ShaderMaterial } from "@babylonjs/core/Materials/shaderMaterial.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { PostProcess } from "@babylonjs/core/PostProcesses/postProcess.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** Babylon's shaders that only take a vertex through the world matrix, by their names in its store. */
const PASS_SHADERS = /^(depth|geometry|glowMapGeneration|outline|picking|selection|volumetricLightScatteringPass)$/;

const hooked = new WeakSet<object>();

/**
 * Wherever a pass gives a mesh of one part one of `PASS_SHADERS`, the mesh gets `substitute(effect)` instead, which is asked
 * for each draw. While that has none, the pass takes its shader to be compiling. `beforeDraw` sees the effect of every draw.
 */
export function substituteEffects(
  mesh: Mesh,
  substitute: (stock: Effect) => Effect | undefined,
  beforeDraw: (effect: Effect) => void,
): void {
  const [subMesh] = mesh.subMeshes;
  const refreshers = new WeakMap<DrawWrapper, () => void>();
  const getWrapper = subMesh._getDrawWrapper.bind(subMesh);
  const process = mesh._processRendering.bind(mesh);
  const setMaterial = mesh.setMaterialForRenderPass.bind(mesh);
  hooked.add(mesh);
  subMesh._getDrawWrapper = (pass, create) => {
    const wrapper = getWrapper(pass, create);
    if (wrapper && !refreshers.has(wrapper)) refreshers.set(wrapper, watch(wrapper, substitute));
    refreshers.get(wrapper!)?.();
    return wrapper;
  };
  mesh._processRendering = (...given) => (beforeDraw(given[2]), process(...given));
  mesh.setMaterialForRenderPass = (pass, material) => {
    setMaterial(pass, material);
    if ((material as ShaderMaterial | undefined)?.shaderPath === "picking" && !hooked.has(material!))
      unshareEffect(material!);
  };
}

/** Returns a function that brings the wrapper's substitute up to date. */
function watch(wrapper: DrawWrapper, substitute: (stock: Effect) => Effect | undefined): () => void {
  const set = wrapper.setEffect.bind(wrapper);
  let stock: Effect | undefined;
  let compiling: Effect;
  const refresh = (): void => {
    const effect = stock && (substitute(stock) ?? compiling);
    if (!effect || effect === wrapper.effect) return;
    // A wrapper owns one reference to its effect.
    effect._refCount++;
    wrapper.effect?.dispose();
    set(effect);
  };
  wrapper.setEffect = (effect, defines, reset) => {
    stock = typeof effect?.name === "string" && PASS_SHADERS.test(effect.name) ? effect : undefined;
    if (stock) compiling = Object.assign(Object.create(stock), { isReady: () => false, dispose() {} });
    set(stock ? compiling : effect, defines, reset);
    refresh();
  };
  return refresh;
}

/** The picker's material has one effect for all meshes. Babylon asks whether it is ready just before it draws each. */
function unshareEffect(material: Material): void {
  const shared = material._getDrawWrapper();
  const isReady = material.isReady.bind(material);
  hooked.add(material);
  material.isReady = (mesh, ...rest) => {
    const wrapper = hooked.has(mesh!) ? mesh!.subMeshes[0]._getDrawWrapper(undefined, true)! : shared;
    if (wrapper !== material._getDrawWrapper()) material.getScene().resetCachedMaterial();
    material._setDrawWrapper(wrapper);
    return isReady(mesh, ...rest) && wrapper.effect!.isReady();
  };
}

/** A node material's code, as it goes to the compiler. */
export type ShaderStages = Record<
  "vertex" | "fragment",
  Pick<NodeMaterialBuildState, "compilationString" | "uniforms">
>;

/** Lets `amend` change each shader that a node material compiles. While `prepare` is false, it keeps the shader that it has. */
export function amendShaders(
  material: NodeMaterial,
  prepare: (defines: MaterialDefines, mesh?: object) => boolean,
  amend: (defines: MaterialDefines, stages: ShaderStages) => void,
): void {
  const process = material["_processDefines"].bind(material);
  material["_processDefines"] = (defines: MaterialDefines, mesh?: object, instances?: boolean, subMesh?: object) => {
    const changed = prepare(defines, mesh) && process(defines, mesh, instances, subMesh);
    if (changed)
      amend(defines, { vertex: material["_vertexCompilationState"], fragment: material["_fragmentCompilationState"] });
    return changed;
  };
}

const managerOf = (process?: PostProcess | null): Scene["_taaMaterialManager"] =>
  (process?.["_effectWrapper"] as Pick<Scene, "_taaMaterialManager"> | undefined)?._taaMaterialManager ?? null;

/** While TAA reprojects its history, materials shift their own vertices, by this much of clip space. */
export function jitterOf(mesh: Mesh): { x: number; y: number } | undefined {
  const scene = mesh.getScene();
  // Older versions of Babylon keep it only on the post-process.
  const manager = scene._taaMaterialManager ?? managerOf(scene.activeCamera?._postProcesses.find(managerOf));
  if (!manager?.isEnabled) return undefined;
  return manager._getCameraJitter?.(scene.activeCamera!, scene.getEngine().frameId) ?? manager.jitter;
}
