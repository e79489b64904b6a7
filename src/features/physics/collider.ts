import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import {
  PhysicsShapeContainer,
  PhysicsShapeHeightField,
  type PhysicsShape,
} from "@babylonjs/core/Physics/v2/physicsShape.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { solidSquares, type CellSquare } from "./squares.js";

/** A square of the land: its heights from the north-west, and where its middle is in the world. */
export interface GroundPiece {
  heights: Float32Array;
  cells: number;
  cellSizeX: number;
  cellSizeZ: number;
  centre: Vector3;
}

/**
 * Havok splits a cell from (−x, +z) to (+x, −z), which is our diagonal where north is +z. Where north is −z it is the other one,
 * so there the piece is transposed, and its body turned by a quarter.
 */
function transposed({ heights, cells, cellSizeX, cellSizeZ, centre }: GroundPiece): GroundPiece {
  const side = cells + 1;
  return {
    heights: heights.map((_, at) => heights[(at % side) * side + Math.floor(at / side)]),
    cells,
    cellSizeX: cellSizeZ,
    cellSizeZ: cellSizeX,
    centre,
  };
}

function shapeOf(piece: GroundPiece, { column, row, cells }: CellSquare, scene: Scene): PhysicsShape {
  const side = cells + 1;
  const heights = new Float32Array(side * side);
  for (let line = 0; line < side; line++) {
    const start = (row + line) * (piece.cells + 1) + column;
    heights.set(piece.heights.subarray(start, start + side), line * side);
  }
  return new PhysicsShapeHeightField(cells * piece.cellSizeX, cells * piece.cellSizeZ, side, side, heights, scene);
}

/** One static body for one piece of ground. */
export class Collider {
  readonly body: PhysicsBody;
  private readonly shapes: PhysicsShape[];

  private constructor(given: GroundPiece, settings: PhysicsSettings, scene: Scene, name: string) {
    const piece = scene.useRightHandedSystem ? transposed(given) : given;
    const squares = solidSquares(piece.heights, piece.cells);
    this.shapes = squares.map((square) => shapeOf(piece, square, scene));
    this.applySettings(settings);
    if (squares[0].cells < piece.cells) {
      const container = new PhysicsShapeContainer(scene);
      const offset = (first: number, cells: number): number => first + (cells - piece.cells) / 2;
      squares.forEach(({ column, row, cells }, at) => {
        container.addChild(
          this.shapes[at],
          new Vector3(offset(column, cells) * piece.cellSizeX, 0, -offset(row, cells) * piece.cellSizeZ),
        );
      });
      container.filterMembershipMask = settings.membership;
      this.shapes.unshift(container);
    }
    const node = hideFromTools(new TransformNode(name, scene));
    node.position.copyFrom(piece.centre);
    node.rotationQuaternion = Quaternion.FromEulerAngles(0, scene.useRightHandedSystem ? -Math.PI / 2 : 0, 0);
    node.freezeWorldMatrix();
    this.body = new PhysicsBody(node, PhysicsMotionType.STATIC, false, scene);
    this.body.shape = this.shapes[0];
  }

  /** Nothing for a piece without one whole cell. */
  static create(piece: GroundPiece, settings: PhysicsSettings, scene: Scene, name: string): Collider | undefined {
    return solidSquares(piece.heights, piece.cells).length > 0 ? new Collider(piece, settings, scene, name) : undefined;
  }

  dispose(): void {
    this.body.transformNode.dispose();
    for (const shape of this.shapes) shape.dispose();
  }

  private applySettings({ friction, restitution, membership }: PhysicsSettings): void {
    for (const shape of this.shapes) {
      shape.material = { friction, restitution };
      shape.filterMembershipMask = membership;
    }
  }
}
