import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";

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
