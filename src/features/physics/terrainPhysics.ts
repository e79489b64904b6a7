import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { XYZ } from "../../core/field/surface.js";

/** What colliders can follow. A plain position is read anew at each step. */
export type PhysicsTarget = PhysicsBody | PhysicsCharacterController | TransformNode | XYZ;

/** A terrain's Havok colliders. */
export interface TerrainPhysics {
  /** The static bodies that make up the ground just now. They come and go, so keep none. */
  readonly bodies: ReadonlySet<PhysicsBody>;
  /** Makes the ground solid around the target, at once and wherever it goes, until it is disposed or given to `unfollow`. */
  follow(target: PhysicsTarget): void;
  /** Undoes `follow`. */
  unfollow(target: PhysicsTarget): void;
}
