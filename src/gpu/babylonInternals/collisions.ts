import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";

/** One straight move of an ellipsoid, as `moveWithCollisions` and cameras make them. */
export interface EllipsoidMove {
  /** In the world. */
  start: Vector3;
  displacement: Vector3;
  radii: Vector3;
  /** The share of the move that lies before the nearest hit so far. */
  freeShare(): number;
  /** The corners are world positions divided by `radii`. (b − a) × (c − a) points out of the solid. */
  testTriangle(a: Vector3, b: Vector3, c: Vector3): void;
}

/** Has `check` offer the triangles that a move may hit, in place of the mesh's own. */
export function replaceCollisionCheck(mesh: AbstractMesh, check: (move: EllipsoidMove) => void): void {
  mesh._checkCollision = (collider) => {
    check({
      start: collider._basePointWorld,
      displacement: collider["_velocityWorld"],
      radii: collider._radius,
      freeShare: () => (collider.collisionFound ? collider["_nearestDistance"] / collider["_velocity"].length() : 1),
      testTriangle: (a, b, c) => collider._testTriangle(0, [], a, b, c, true, mesh),
    });
    return mesh;
  };
}
