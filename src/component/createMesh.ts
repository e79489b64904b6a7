// What `TerrainComponent.createMeshAsync` loads when it is first called.
// The scene's default material, without which Babylon neither draws nor picks a mesh that has none.
import "@babylonjs/core/Materials/standardMaterial.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { checkWorkOptions } from "../core/generate/generatePool.js";
import { meshOptionsField } from "../core/mesh/meshFields.js";
import type { GridToWorld, Linear } from "../core/mesh/meshFrame.js";
import { meshLandAsync, type LandMesh } from "../core/mesh/meshLand.js";
import { invalidSetting, parseField } from "../core/schema/parse.js";
import { cancelled, throwIfCancelled } from "../core/terrainError.js";
import type { TerrainModel } from "../model/terrainModel.js";
import type { BakedTerrain } from "./bakeMaterial.js";
import type { TerrainMeshOptions } from "./meshOptions.js";

export async function createMeshAsync(terrain: BakedTerrain, name: string, options: TerrainMeshOptions): Promise<Mesh> {
  if (typeof name !== "string") throw invalidSetting("createMeshAsync", "takes a name first, and then the options");
  checkWorkOptions(options ?? {});
  const { signal: given, onProgress, workers, ...rest } = options ?? {};
  const { region, maxError, texture } = parseField(meshOptionsField, rest, "options");
  return whileAliveAsync(terrain.node, given, async (signal) => {
    const step = (from: number, to: number) => ({
      signal,
      workers,
      onProgress: (done: number) => onProgress?.(from + (to - from) * done),
    });
    const [baking] = await Promise.all([texture && import("./bakeMaterial.js"), terrain.whenReadyAsync()]);
    throwIfCancelled(signal);
    const { model } = terrain;
    // Begun at once, so that the mesh and its texture show the same land.
    const bakeAsync = baking && texture ? baking.prepareBake(terrain, texture.size) : undefined;
    const land = { grid: model!.grid, stream: model!.source.stream };
    const share = bakeAsync ? 0.3 : 1;
    const data = await meshLandAsync(land, { toWorld: gridToWorldOf(model!), region, maxError }, step(0, share));
    const material = await bakeAsync?.(name, data.extent, step(share, 1));
    try {
      onProgress?.(1);
      throwIfCancelled(signal);
    } catch (error) {
      material?.dispose(false, true);
      throw error;
    }
    return Object.assign(meshOf(name, terrain.node, data), material && { material });
  });
}

/** Runs `work` with a signal that also aborts when the node is disposed, and rejects at once when it does. */
async function whileAliveAsync<T>(
  node: TransformNode,
  given: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (node.isDisposed()) throw cancelled();
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const observer = node.onDisposeObservable.add(abort);
  given?.addEventListener("abort", abort);
  try {
    return await new Promise<T>((resolve, reject) => {
      controller.signal.addEventListener("abort", () => reject(cancelled()));
      work(controller.signal).then(resolve, reject);
    });
  } finally {
    // After a failure, this stops what still runs.
    abort();
    observer.remove();
    given?.removeEventListener("abort", abort);
  }
}

function gridToWorldOf({ transform, grid }: TerrainModel): GridToWorld {
  const point = (x: number, y: number, z: number) => ({ x, y, z });
  const steps = [point(grid.cellSizeX, 0, 0), point(0, 1, 0), point(0, 0, -grid.cellSizeZ)];
  const [column, height, row] = steps.map((step) => transform.directionToWorld(step, step));
  const origin = transform.fromGrid(0, 0, 0, point(0, 0, 0));
  const linear = (axis: "x" | "y" | "z"): Linear => [column[axis], height[axis], row[axis], origin[axis]];
  return [linear("x"), linear("y"), linear("z")];
}

function meshOf(name: string, node: TransformNode, { positions, normals, uvs, indices }: LandMesh): Mesh {
  const mesh = new Mesh(name, node.getScene());
  mesh.setVerticesData("position", positions);
  mesh.setVerticesData("normal", normals);
  mesh.setVerticesData("uv", uvs);
  mesh.setIndices(indices);
  return mesh;
}
