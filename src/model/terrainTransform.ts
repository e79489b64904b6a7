import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Area } from "../core/field/area.js";
import type { HeightRange } from "../core/field/minMaxPyramid.js";
import type { XYZ } from "../core/field/surface.js";
import { GridFrame } from "../core/source/gridFrame.js";
import type { LoadedSource } from "../core/source/loadedSource.js";

/** A rectangle of the world, seen from above. */
export interface GroundRegion {
  /** The least world x. */
  minX: number;
  /** The greatest world x. */
  maxX: number;
  /** The least world z. */
  minZ: number;
  /** The greatest world z. */
  maxZ: number;
}

/** Where a node is in the world. Between frames Babylon would answer from its cache, even though `position` has changed. */
export function worldPositionOf(node: TransformNode): Vector3 {
  return node.parent ? (node.computeWorldMatrix(true), node.absolutePosition) : node.position;
}

/** Of an axis's length: what the rounding of a 32-bit matrix may leave where there should be nothing. */
const ROUNDING = 3e-7;
/** Stands in for a scale of zero, with which an animation may begin. */
const LEAST_SCALE = 1e-6;

/** Whether a world matrix does more than move. */
export function turnsOrScales({ m }: Matrix): boolean {
  for (let at = 0; at < 11; at++) if (Math.abs(m[at] - (at % 5 ? 0 : 1)) > 10 * ROUNDING) return true;
  return false;
}

/** Of a 3 × 3 matrix. Returns false if it has no inverse. */
function invert(m: Float64Array, result: Float64Array): boolean {
  const at = (row: number, column: number): number => m[3 * (row % 3) + (column % 3)];
  const cofactor = (i: number, j: number): number =>
    at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  const determinant = m[0] * cofactor(0, 0) + m[1] * cofactor(0, 1) + m[2] * cofactor(0, 2);
  if (!determinant || !Number.isFinite(determinant)) return false;
  for (let k = 0; k < 9; k++) result[k] = cofactor(k % 3, Math.floor(k / 3)) / determinant;
  return true;
}

/** Adding zero keeps −0 out of the answers. */
function multiply<Point extends XYZ>(x: number, y: number, z: number, m: Float64Array, result: Point): Point {
  result.x = x * m[0] + y * m[3] + z * m[6] + 0;
  result.y = x * m[1] + y * m[4] + z * m[7] + 0;
  result.z = x * m[2] + y * m[5] + z * m[8] + 0;
  return result;
}

/** The least and the greatest value, on each axis, of a box that `m` maps and `shift` then moves. Its sides may be infinite. */
function mapBox(low: number[], high: number[], m: Float64Array, shift: number[]): number[][] {
  return shift.map((start, to) => {
    const span = [start, start];
    for (let from = 0; from < 3; from++) {
      const factor = m[3 * from + to];
      if (factor === 0) continue;
      span[0] += factor * (factor > 0 ? low : high)[from];
      span[1] += factor * (factor > 0 ? high : low)[from];
    }
    return span;
  });
}

const nextAxes = new Float64Array(9);

/**
 * Converts between three frames: Babylon's world; local, in the land's own metres east (x), up (y) and north (z) of the
 * terrain's node; and the grid, in columns (x), metres up (y) and rows (z). `result` may be the point that is converted.
 */
export class TerrainTransform extends GridFrame {
  /** The sign of south along the node's z axis: positive in a right-handed scene. */
  readonly south: 1 | -1;
  /** Where the local origin was at the last `update`. */
  readonly position = new Vector3();
  /** The world vectors of one local metre east, up and north, one after the other. */
  readonly axes = new Float64Array(9);
  /** The local vectors of one unit along the world's x, y and z. */
  readonly inverse = new Float64Array(9);
  /** The lengths of the axes. */
  readonly scale: XYZ = { x: 1, y: 1, z: 1 };
  /** Changes whenever any conversion does. */
  version = 0;
  /** Up is along the world's y axis, and the other two axes are level. */
  upright = true;
  /** Neither turned nor scaled. */
  movesOnly = true;
  private matrixOf?: (node: TransformNode) => Matrix;
  private matrixFlag = NaN;

  /** `heights` gives the range of the land with its edits. */
  constructor(
    source: LoadedSource,
    private readonly node: TransformNode,
    private readonly heights: () => HeightRange,
  ) {
    super(source);
    this.south = node.getScene().useRightHandedSystem ? 1 : -1;
    this.follow(undefined);
  }

  /** Follows the world matrix that `matrixOf` reads, or without it the node's position alone. */
  follow(matrixOf: ((node: TransformNode) => Matrix) | undefined): void {
    this.matrixOf = matrixOf;
    this.matrixFlag = NaN;
    if (!matrixOf) this.setAxes(Matrix.IdentityReadOnly.m);
    this.update();
  }

  update(): void {
    if (!this.matrixOf) return this.moveTo(worldPositionOf(this.node));
    const matrix = this.matrixOf(this.node);
    if (matrix.updateFlag === this.matrixFlag) return;
    this.matrixFlag = matrix.updateFlag;
    const { m } = matrix;
    // A matrix with NaN in it leaves the land where it was.
    if (!Number.isFinite(m[12] + m[13] + m[14]) || !this.setAxes(m)) return;
    // The node's position has all its digits, and a matrix mostly has 32 bits.
    const { x, y, z } = this.node.position;
    const rounded = Math.fround(x) === m[12] && Math.fround(y) === m[13] && Math.fround(z) === m[14];
    this.moveTo(rounded ? this.node.position : matrix.getTranslation());
  }

  /** One number for a length that has no direction, such as a radius: world units to a local metre along the ground. */
  get groundScale(): number {
    return Math.sqrt(this.scale.x * this.scale.z);
  }

  /** The parts of `toLocal` by themselves, for queries that are asked by the million. Only while `upright`. */
  eastOf(x: number, z: number): number {
    return (x - this.position.x) * this.inverse[0] + (z - this.position.z) * this.inverse[6];
  }

  northOf(x: number, z: number): number {
    return (x - this.position.x) * this.inverse[2] + (z - this.position.z) * this.inverse[8];
  }

  toLocal<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    const { position } = this;
    return multiply(x - position.x, y - position.y, z - position.z, this.inverse, result);
  }

  toWorld<Point extends XYZ>(local: XYZ, result: Point): Point {
    const { position } = this;
    this.directionToWorld(local, result);
    result.x += position.x;
    result.y += position.y;
    result.z += position.z;
    return result;
  }

  /** Directions are scaled as the land is, and not normalized. */
  directionToLocal<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    return multiply(x, y, z, this.inverse, result);
  }

  directionToWorld<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    return multiply(x, y, z, this.axes, result);
  }

  /** From one unit vector to another. */
  normalToWorld<Point extends XYZ>(normal: XYZ, result: Point): Point {
    if (this.movesOnly) return this.directionToWorld(normal, result);
    const m = this.inverse;
    const x = normal.x * m[0] + normal.y * m[1] + normal.z * m[2];
    const y = normal.x * m[3] + normal.y * m[4] + normal.z * m[5];
    const z = normal.x * m[6] + normal.y * m[7] + normal.z * m[8];
    const length = Math.sqrt(x * x + y * y + z * z);
    result.x = x / length;
    result.y = y / length;
    result.z = z / length;
    return result;
  }

  /** The axes as a matrix with no translation, each times a factor. */
  axesToRef(east: number, up: number, north: number, result: Matrix): Matrix {
    const a = this.axes;
    // prettier-ignore
    Matrix.FromValuesToRef(
      a[0] * east, a[1] * east, a[2] * east, 0,
      a[3] * up, a[4] * up, a[5] * up, 0,
      a[6] * north, a[7] * north, a[8] * north, 0,
      0, 0, 0, 1,
      result,
    );
    return result;
  }

  toGrid<Point extends XYZ>(world: XYZ, result: Point): Point {
    result.x = this.columnAt(this.toLocal(world, result).x);
    result.z = this.rowAt(result.z);
    return result;
  }

  fromGrid<Point extends XYZ>(column: number, height: number, row: number, result: Point): Point {
    result.x = this.eastAt(column);
    result.y = height;
    result.z = this.northAt(row);
    return this.toWorld(result, result);
  }

  /** The world's box around the land between two corners on the grid. */
  boundsOf(west: number, north: number, east: number, south: number): GroundRegion & { minY: number; maxY: number } {
    const { min, max } = this.heights();
    const [[minX, maxX], [minY, maxY], [minZ, maxZ]] = mapBox(
      [this.eastAt(west), min, this.northAt(south)],
      [this.eastAt(east), max, this.northAt(north)],
      this.axes,
      this.position.asArray(),
    );
    return { minX, maxX, minY, maxY, minZ, maxZ };
  }

  /** The same, seen from above. */
  regionOf(west: number, north: number, east: number, south: number): GroundRegion {
    const { minX, maxX, minZ, maxZ } = this.boundsOf(west, north, east, south);
    return { minX, maxX, minZ, maxZ };
  }

  /** The local rectangle that holds all the land in a region. */
  areaOf({ minX, maxX, minZ, maxZ }: GroundRegion): Area {
    const { position, inverse: m } = this;
    const low = [minX - position.x, 0, minZ - position.z];
    const high = [maxX - position.x, 0, maxZ - position.z];
    if (!this.upright) {
      // The world's heights at which the region's verticals are within the land's range.
      const { min, max } = this.heights();
      const [, [least, most]] = mapBox(low, high, m, [0, 0, 0]);
      const ends = m[4] === 0 ? [-Infinity, Infinity] : [(min - most) / m[4], (max - least) / m[4]];
      [low[1], high[1]] = [Math.min(...ends), Math.max(...ends)];
    }
    const [[west, east], , [south, north]] = mapBox(low, high, m, [0, 0, 0]);
    return { west, east, south, north };
  }

  private moveTo({ x, y, z }: XYZ): void {
    if (this.position.equalsToFloats(x, y, z)) return;
    this.position.set(x, y, z);
    this.version++;
  }

  /** From a world matrix. Returns false, and changes nothing, if it cannot be inverted. */
  private setAxes(m: ArrayLike<number>): boolean {
    for (let axis = 0; axis < 3; axis++) {
      const length = Math.hypot(m[4 * axis], m[4 * axis + 1], m[4 * axis + 2]);
      const sign = axis === 2 ? -this.south : 1;
      for (let to = 0; to < 3; to++) {
        const value = length === 0 && to === axis ? LEAST_SCALE : m[4 * axis + to];
        nextAxes[3 * axis + to] = Math.abs(value) < ROUNDING * length ? 0 : sign * value + 0;
      }
    }
    const { axes, scale } = this;
    if (nextAxes.every((value, at) => value === axes[at])) return true;
    if (!invert(nextAxes, this.inverse)) return false;
    axes.set(nextAxes);
    [scale.x, scale.y, scale.z] = [0, 3, 6].map((at) => Math.hypot(axes[at], axes[at + 1], axes[at + 2]));
    this.upright = !axes[1] && !axes[3] && !axes[5] && !axes[7];
    this.movesOnly = axes.every((value, at) => value === (at === 8 ? -this.south : at % 4 ? 0 : 1));
    this.version++;
    return true;
  }
}
