// How a terrain learns that one of Babylon's tools has reached for its parts.
import type { AssetContainer } from "@babylonjs/core/assetContainer.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";

/** `moveAllFromScene` calls `listener` once it has listed the asset, and before it takes anything out of the scene. */
export function onMovedToContainer(asset: object, listener: (container: AssetContainer) => void): void {
  Object.defineProperty(asset, "_parentContainer", { set: (container) => container && listener(container) });
}

/** Returns whether the mesh is binding its buffers, for which a wireframe reads its indices. */
export function watchBinding(mesh: Mesh): () => boolean {
  const bind = mesh._bind;
  let binding = false;
  mesh._bind = (subMesh, effect, fillMode, instanced) => {
    binding = true;
    bind.call(mesh, subMesh, effect, fillMode, instanced);
    binding = false;
    return mesh;
  };
  return () => binding;
}
