// Copies a user's mesh, since thin instances belong to a mesh's geometry.
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { InstancedMesh } from "@babylonjs/core/Meshes/instancedMesh.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { TerrainError } from "../../core/terrainError.js";
import type { DetailLevel, Prototype } from "./prototype.js";

function copyOf(source: Mesh, transform: Matrix, name: string): Mesh {
  const mesh = new Mesh(name, source.getScene());
  const data = VertexData.ExtractFromMesh(source, true, true);
  if (!data.indices?.length) data.indices = Array.from({ length: source.getTotalVertices() }, (_, at) => at);
  data.transform(transform).applyToMesh(mesh);
  if (source.subMeshes.length > 1) {
    mesh.releaseSubMeshes();
    for (const part of source.subMeshes)
      new SubMesh(part.materialIndex, part.verticesStart, part.verticesCount, part.indexStart, part.indexCount, mesh);
  }
  const { material, sideOrientation, receiveShadows, hasVertexAlpha, useVertexColors } = source;
  return Object.assign(mesh, { material, sideOrientation, receiveShadows, hasVertexAlpha, useVertexColors });
}

/** The node's rotation and scaling are kept, and its position becomes the foot. Levels added with `addLODLevel` are followed. */
export function createOwnPrototype(name: string, root: TransformNode, path: string): Prototype {
  if (root.isDisposed()) throw new TerrainError("invalid-setting", `${path}, "${root.name}", has been disposed.`);
  const parts = [root, ...root.getChildMeshes()].flatMap((node) => {
    const source = (node as InstancedMesh).sourceMesh ?? node;
    return source instanceof Mesh && source.getTotalVertices() > 0 && !source.isBlocked ? [{ node, source }] : [];
  });
  if (parts.length === 0)
    throw new TerrainError("invalid-setting", `${path}, "${root.name}", has no vertices, nor has any mesh under it.`);
  const foot = root.computeWorldMatrix(true).getTranslation();
  const levels: DetailLevel[] = [];
  for (const { node, source } of parts) {
    const transform = node.computeWorldMatrix(true).multiply(Matrix.Translation(-foot.x, -foot.y, -foot.z));
    const coarser = source.useLODScreenCoverage
      ? []
      : source.getLODLevels().map((level) => ({ from: level.distanceOrScreenCoverage, mesh: level.mesh }));
    const steps = [{ from: 0, mesh: source }, ...coarser].sort((a, b) => a.from - b.from);
    steps.forEach(({ from, mesh }, at) => {
      if (!mesh) return;
      const to = steps[at + 1]?.from ?? Infinity;
      let level = levels.find((other) => other.from === from && other.to === to);
      if (!level) levels.push((level = { meshes: [], from, to, castsShadows: true }));
      level.meshes.push(copyOf(mesh, transform, `${name} ${mesh.name}`));
    });
  }
  return { levels, fades: false, dispose: () => undefined };
}
