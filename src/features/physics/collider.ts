import { Vector3, type Quaternion } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsEngine } from "@babylonjs/core/Physics/v2/physicsEngine.js";
import {
  PhysicsShapeContainer,
  PhysicsShapeHeightField,
  PhysicsShapeMesh,
  type PhysicsShape,
} from "@babylonjs/core/Physics/v2/physicsShape.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import { createBodyIn, moveBody, type HavokRegion } from "../../gpu/babylonInternals/havok.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import type { ColliderFrame } from "./colliderFrame.js";
import { solidSquares, type CellSquare } from "./squares.js";

/** A square of the land as a shape holds it. `steps` are those of its `ColliderFrame`. */
interface GroundPiece {
  heights: Float32Array;
  cells: number;
  steps: Vector3[];
}

/** The place of a sample in the body's frame, whose origin is the middle of the piece. */
function placeOf(
  { cells, steps: [across, up, down] }: GroundPiece,
  column: number,
  height: number,
  row: number,
): Vector3 {
  return across
    .scale(column - cells / 2)
    .addInPlace(up.scale(height))
    .addInPlace(down.scale(row - cells / 2));
}

function heightFieldOf(piece: GroundPiece, { column, row, cells }: CellSquare, scene: Scene): PhysicsShape {
  const [across, up, down] = piece.steps;
  const side = cells + 1;
  const heights = new Float32Array(side * side);
  for (let j = 0; j < side; j++)
    for (let i = 0; i < side; i++)
      heights[j * side + i] = up.y * piece.heights[(row + j) * (piece.cells + 1) + column + i];
  return new PhysicsShapeHeightField(cells * across.x, cells * -down.z, side, side, heights, scene);
}

/** The first is the whole, and any others are its parts. */
function heightFieldsOf(piece: GroundPiece, squares: CellSquare[], scene: Scene): PhysicsShape[] {
  const parts = squares.map((square) => heightFieldOf(piece, square, scene));
  return squares[0].cells < piece.cells ? [new PhysicsShapeContainer(scene), ...parts] : parts;
}

/** For sheared land, which no height field fits. */
function trianglesOf(piece: GroundPiece, squares: CellSquare[], scene: Scene): PhysicsShape {
  const side = piece.cells + 1;
  const positions = new Float32Array(3 * side * side);
  piece.heights.forEach((height, at) =>
    placeOf(piece, at % side, height || 0, Math.floor(at / side)).toArray(positions, 3 * at),
  );
  const indices: number[] = [];
  // Babylon turns the triangles over in a left-handed scene.
  const [right, left] = scene.useRightHandedSystem ? [1, side] : [side, 1];
  for (const { column, row, cells } of squares) {
    for (let cell = 0; cell < cells * cells; cell++) {
      const nw = (row + Math.floor(cell / cells)) * side + column + (cell % cells);
      const se = nw + side + 1;
      indices.push(nw, nw + right, se, nw, se, nw + left);
    }
  }
  // Havok only reads the mesh, so nothing need go to the GPU.
  const mesh = Object.assign(new Mesh("collider", scene), {
    getVerticesData: () => positions,
    getIndices: () => indices,
  });
  const shape = new PhysicsShapeMesh(mesh, scene);
  mesh.dispose();
  return shape;
}

function place(node: TransformNode, centre: Vector3, rotation: Quaternion): void {
  node.position.copyFrom(centre);
  node.rotationQuaternion = rotation.clone();
  node.freezeWorldMatrix();
  // A new body starts from this, which has come through a matrix that may have only 32 bits.
  node.absolutePosition.copyFrom(centre);
}

/** The shape of one piece of ground, and a static body of it in each region of Havok's that needs one. */
export class Collider {
  /** Without a floating origin there is one, under `undefined`. */
  readonly bodies = new Map<HavokRegion | undefined, PhysicsBody>();

  private constructor(
    private readonly shapes: PhysicsShape[],
    private readonly scene: Scene,
  ) {}

  /** `given` are the heights of `cells` × `cells`, from the north-west. Nothing for a piece without one whole cell. */
  static create(
    given: Float32Array,
    cells: number,
    { transposed, sheared, steps }: ColliderFrame,
    { friction, restitution, membership }: PhysicsSettings,
    scene: Scene,
  ): Collider | undefined {
    const side = cells + 1;
    const heights = transposed ? given.map((_, at) => given[(at % side) * side + Math.floor(at / side)]) : given;
    const piece = { heights, cells, steps };
    const squares = solidSquares(heights, cells);
    if (squares.length === 0) return undefined;
    const shapes = sheared ? [trianglesOf(piece, squares, scene)] : heightFieldsOf(piece, squares, scene);
    const [whole, ...parts] = shapes;
    for (const shape of parts.length > 0 ? parts : shapes) {
      shape.material = { friction, restitution };
      shape.filterMembershipMask = membership;
    }
    parts.forEach((part, at) => {
      const { column, row, cells: size } = squares[at];
      whole.addChild(part, placeOf(piece, column + size / 2, 0, row + size / 2));
    });
    whole.filterMembershipMask = membership;
    return new Collider(shapes, scene);
  }

  addBody(name: string, centre: Vector3, rotation: Quaternion, region: HavokRegion | undefined): PhysicsBody {
    const { scene } = this;
    const node = hideFromTools(new TransformNode(name, scene));
    place(node, centre, rotation);
    const body = region
      ? createBodyIn(region, node, scene.getPhysicsEngine() as PhysicsEngine)
      : new PhysicsBody(node, PhysicsMotionType.STATIC, false, scene);
    body.shape = this.shapes[0];
    this.bodies.set(region, body);
    return body;
  }

  moveBodies(centre: Vector3, rotation: Quaternion): void {
    for (const body of this.bodies.values()) {
      place(body.transformNode, centre, rotation);
      moveBody(body);
    }
  }

  removeBody(region: HavokRegion | undefined): void {
    this.bodies.get(region)?.transformNode.dispose();
    this.bodies.delete(region);
  }

  /** Once it has no bodies. */
  dispose(): void {
    for (const shape of this.shapes) shape.dispose();
  }
}
