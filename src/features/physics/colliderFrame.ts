import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { XYZ } from "../../core/field/surface.js";
import type { TerrainModel } from "../../model/terrainModel.js";

/** Of an axis's length: more than the rounding of a few 32-bit matrices. */
const TOLERANCE = 2e-6;

/** Where the land lay when its colliders were placed: a rigid turn, which a body takes, and the rest, which its shape does. */
export class ColliderFrame {
  /** Of the model's transform. */
  readonly version: number;
  /** The world's unit vector along which heights grow. */
  readonly up: Vector3;
  /** The world's length of one metre of height. */
  readonly heightScale: number;
  readonly rotation: Quaternion;
  /**
   * Havok splits a cell from (−x, +z) to (+x, −z), which is our diagonal where north is +z. Where the land is the mirror image
   * of that, as in a right-handed scene, a shape's columns are the land's rows.
   */
  readonly transposed: boolean;
  /** In a body's frame: the steps to a shape's next column, one metre up, and to its next row. */
  readonly steps: Vector3[];
  /** The steps are not at right angles, as under a parent that is stretched one way while the node is turned another. */
  readonly sheared: boolean;
  /** The most columns and rows that one unit of the world spans. */
  readonly columnsPerUnit: number;
  readonly rowsPerUnit: number;
  private readonly origin: Vector3;
  /** The world vectors of a column, a metre up and a row, and the rows of their inverse. */
  private readonly axes: Vector3[];
  private readonly duals: Vector3[];
  private readonly offset = new Vector3();

  constructor({ transform, grid }: TerrainModel) {
    this.version = transform.version;
    this.origin = transform.fromGrid(0, 0, 0, new Vector3());
    this.axes = [new Vector3(grid.cellSizeX, 0, 0), Vector3.Up(), new Vector3(0, 0, -grid.cellSizeZ)].map((local) =>
      transform.directionToWorld(local, local),
    );
    const [column, up, row] = this.axes;
    const volume = column.dot(up.cross(row));
    this.duals = [up.cross(row), row.cross(column), column.cross(up)].map((normal) => normal.scale(1 / volume));
    this.columnsPerUnit = this.duals[0].length();
    this.rowsPerUnit = this.duals[2].length();
    this.heightScale = up.length();
    this.up = up.normalizeToNew();
    this.transposed = volume > 0;
    const steps = this.transposed ? [row, up, column] : this.axes;
    const z = steps[0].cross(this.up).normalize();
    const x = this.up.cross(z);
    this.rotation = Quaternion.RotationQuaternionFromAxis(x, this.up.clone(), z);
    this.steps = steps.map((step) => new Vector3(step.dot(x), step.dot(this.up), step.dot(z)));
    const [across, , down] = this.steps;
    this.sheared = Math.max(Math.abs(across.y / across.x), Math.hypot(down.x, down.y) / -down.z) > TOLERANCE;
  }

  /** Whether shapes that were made for the other frame fit this one. */
  hasShapeOf(other: ColliderFrame): boolean {
    return (
      this.transposed === other.transposed &&
      this.steps.every((step, at) => Vector3.Distance(step, other.steps[at]) <= TOLERANCE * step.length())
    );
  }

  /** To columns (x), metres up (y) and rows (z). */
  toGrid({ x, y, z }: XYZ, result: Vector3): Vector3 {
    const { duals } = this;
    const offset = this.offset.set(x, y, z).subtractInPlace(this.origin);
    return result.set(offset.dot(duals[0]), offset.dot(duals[1]), offset.dot(duals[2]));
  }

  /** At a height of zero. */
  fromGrid(column: number, row: number): Vector3 {
    return this.axes[0].scale(column).addInPlace(this.axes[2].scale(row)).addInPlace(this.origin);
  }
}
