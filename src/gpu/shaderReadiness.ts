import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TerrainError } from "../core/terrainError.js";
import { drawsMaterials, graphTasksOf } from "./frameGraph.js";

const POLL_MS = 10;

interface ShaderState {
  ready: boolean;
  effect: Effect | null;
  outdated: boolean;
}

/** Asks a mesh's material for its shader of the camera's pass, or of a frame graph's passes, which starts the compiling. */
export function askForShader(mesh: Mesh): ShaderState {
  const scene = mesh.getScene();
  let state: ShaderState | undefined;
  for (const task of graphTasksOf(scene)) {
    if (!drawsMaterials(task) || task.passes.length === 0) continue;
    // A task sets up shadows and image processing for its pass alone. So its own check is run, for this one mesh.
    const renderer = task.objectRenderer;
    const { getCustomRenderList, customIsReadyFunction } = renderer;
    renderer.getCustomRenderList = () => [mesh];
    renderer.customIsReadyFunction = () => {
      const answer = askInPass(mesh);
      if (!state || (state.ready && !state.outdated)) state = answer;
      return true;
    };
    task.isReady();
    Object.assign(renderer, { getCustomRenderList, customIsReadyFunction });
  }
  if (state) return state;
  const engine = scene.getEngine();
  const pass = engine.currentRenderPassId;
  engine.currentRenderPassId = scene.activeCamera?.renderPassId ?? pass;
  state = askInPass(mesh);
  engine.currentRenderPassId = pass;
  return state;
}

function askInPass(mesh: Mesh): ShaderState {
  // Within one render id a material takes its last answer for granted.
  mesh.getScene().incrementRenderId();
  const ready = mesh.isReady(true, mesh.hasThinInstances);
  const { effect, materialDefines } = mesh.subMeshes[0];
  // While a new shader compiles the old one is ready and keeps drawing, with its defines marked dirty.
  return { ready, effect, outdated: materialDefines?.isDirty ?? false };
}

/** Resolves when the mesh can be drawn, or is gone. */
export async function whenCompiledAsync(mesh: Mesh): Promise<void> {
  while (!mesh.isDisposed()) {
    const { ready, effect } = askForShader(mesh);
    const error = effect?.getCompilationError();
    if (error) throw new TerrainError("internal", `The shader of "${mesh.name}" did not compile: ${error}`);
    // A texture that failed to load would keep it waiting for ever.
    if (ready || mesh.material?.getActiveTextures().some((texture) => texture.loadingError)) return;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
