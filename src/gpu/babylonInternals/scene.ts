import type { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { ISceneComponent } from "@babylonjs/core/sceneComponent.js";

/** The scene's component of that name, made and added if it has none. */
export function sceneComponentOf<Component extends ISceneComponent>(
  scene: Scene,
  name: string,
  create: () => Component,
): Component {
  let component = scene._getComponent(name) as Component | null;
  if (!component) scene._addComponent((component = create()));
  return component;
}

/** A scene holds on to the last frame's render targets, and through them to all they drew. It lists them anew each frame. */
export function forgetRenderTargets(scene: Scene): void {
  for (const list of [scene["_renderTargets"], scene["_materialsRenderTargets"]]) list.dispose();
}

/** False for a node that an asset container has taken out. */
export const isInScene = (node: TransformNode): boolean => node._indexInSceneTransformNodesArray >= 0;

/** Between frames `getWorldMatrix` answers from its cache, even though the node or a parent has moved. */
export const currentWorldMatrix = (node: TransformNode): Matrix => node.computeWorldMatrix(!node.isSynchronized());

/** Hands over what the scene loader has yet to do for a parsed node: to find its parent, and to freeze its matrix. */
export function moveWaitingLinks(from: TransformNode, to: TransformNode): void {
  to._waitingParsedUniqueId = from._waitingParsedUniqueId;
  to._waitingParentId = from._waitingParentId;
  to._waitingParentInstanceIndex = from._waitingParentInstanceIndex;
  to._waitingFreezeWorldMatrix = from._waitingFreezeWorldMatrix;
}

export const isControllerDisposed = (controller: PhysicsCharacterController): boolean =>
  controller["_body"]?.isDisposed === true;

/** The very array that Havok reads and writes. */
export const thinInstanceMatricesOf = (mesh: Mesh): Float32Array => mesh._thinInstanceDataStorage.matrixData!;

/** A mesh that makes its own draw calls, once its material is bound. */
export abstract class SelfDrawnMesh extends Mesh {
  protected abstract draw(fillMode: number): void;

  /** Babylon turns the faces of a mirrored mesh, but would not notice that a frozen matrix has been changed in place. */
  override _getWorldMatrixDeterminant(): number {
    return this.getWorldMatrix().determinant();
  }

  override _draw(_subMesh: SubMesh, fillMode: number): Mesh {
    this.draw(fillMode);
    return this;
  }
}
