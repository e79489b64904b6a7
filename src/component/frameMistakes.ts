// Mistakes that no accessor can catch, and which are looked for before each frame.
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Warn } from "./mistakes.js";

const CHILD =
  "has a mesh whose origin follows the camera, so its children were moved. Parent them to the terrain itself";
const MOVED = "ignores the position, rotation and scaling of its mesh. Set those of the terrain itself";
const COLLISIONS = "has no checkCollisions of its own. Set terrain.meshes[0].checkCollisions";
const SNAPSHOT = "is drawn anew for each view, which a fast snapshot does not repeat. Use SNAPSHOTRENDERING_STANDARD";

function isMoved({ position, rotation, rotationQuaternion, scaling }: Mesh): boolean {
  return (
    position.lengthSquared() + rotation.lengthSquared() > 0 ||
    (rotationQuaternion?.w ?? 1) !== 1 ||
    !scaling.equalsToFloats(1, 1, 1)
  );
}

export function watchForMistakes(node: TransformNode, mesh: Mesh, warn: Warn): void {
  if (mesh.isDisposed()) return;
  const scene = node.getScene();
  const engine = scene.getEngine();
  const observer = scene.onBeforeRenderObservable.add(() => {
    for (const child of mesh.getChildren()) {
      warn(CHILD);
      if (child instanceof TransformNode) child.setParent(node);
      else child.parent = node;
    }
    if (isMoved(mesh) && !mesh.physicsBody) warn(MOVED);
    if (Reflect.get(node, "checkCollisions") && !mesh.checkCollisions) warn(COLLISIONS);
    if (engine.snapshotRendering && engine.snapshotRenderingMode === Constants.SNAPSHOTRENDERING_FAST) warn(SNAPSHOT);
  });
  mesh.onDisposeObservable.add(() => observer.remove());
}
