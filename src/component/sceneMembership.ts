// An asset container holds a terrain's node and none of its parts. Those follow the node into the scene and out of it.
import type { AssetContainer } from "@babylonjs/core/assetContainer.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { WaterMaterial } from "@babylonjs/materials/water/waterMaterial.js";
import { onMovedToContainer } from "../gpu/babylonInternals/containers.js";
import { terrainParts } from "../gpu/hideFromTools.js";

const LISTS = ["rootNodes", "lights", "meshes", "materials", "geometries", "transformNodes", "textures"] as const;

/** The next `removeAllFromScene`, with which `moveAllFromScene` ends, leaves the parts of all terrains where they are. */
function leaveParts(container: AssetContainer): void {
  container.removeAllFromScene = () => {
    delete (container as Partial<AssetContainer>).removeAllFromScene;
    const { meshes, materials, environmentBRDFTexture } = container.scene;
    const isPart = (asset: object): boolean => terrainParts.has(asset);
    const theirs = new Set<object | null>([
      environmentBRDFTexture,
      ...meshes.filter(isPart).map((mesh) => mesh.geometry),
      ...(materials.filter(isPart) as WaterMaterial[]).flatMap((sea) => [sea.reflectionTexture, sea.refractionTexture]),
    ]);
    for (const key of LISTS)
      container[key] = container[key].filter((asset) => !isPart(asset) && !theirs.has(asset)) as never;
    container.removeAllFromScene();
  };
}

/** While the node is out of its scene, it is disabled and its mesh is out too. `onChange` hears of each coming and going. */
export function followSceneMembership(node: TransformNode, mesh: Mesh, onChange: () => void): void {
  const scene = node.getScene();
  let added: Observer<TransformNode> | undefined;
  const removed = scene.onTransformNodeRemovedObservable.add((gone) => {
    if (gone !== node || added || mesh.isDisposed()) return;
    const wasEnabled = node.isEnabled(false);
    node.setEnabled(false);
    scene.removeMesh(mesh);
    // Only now, as the scene loader puts another observable in this one's place while it makes nodes.
    added = scene.onNewTransformNodeAddedObservable.add((back) => {
      if (back !== node) return;
      added = void added!.remove();
      if (wasEnabled) node.setEnabled(true);
      if (!scene.meshes.includes(mesh)) scene.addMesh(mesh);
      onChange();
    });
    onChange();
  });
  node.onDisposeObservable.add(() => [removed, added].forEach((observer) => observer?.remove()));
  terrainParts.add(mesh.material!);
  for (const part of [mesh, mesh.material!]) onMovedToContainer(part, leaveParts);
}
