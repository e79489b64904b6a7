import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TerrainError } from "../core/terrainError.js";

const POLL_MS = 10;

/** Asks a mesh's material for its shader of the camera's pass, which starts the compiling. */
export function askForShader(mesh: Mesh): { ready: boolean; effect: Effect | null; outdated: boolean } {
  const scene = mesh.getScene();
  const engine = scene.getEngine();
  const pass = engine.currentRenderPassId;
  engine.currentRenderPassId = scene.activeCamera?.renderPassId ?? pass;
  // Within one render id a material takes its last answer for granted.
  scene.incrementRenderId();
  const ready = mesh.isReady(true, mesh.hasThinInstances);
  const { effect, materialDefines } = mesh.subMeshes[0];
  engine.currentRenderPassId = pass;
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
