import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Area } from "../core/field/area.js";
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

/**
 * Converts between three frames: Babylon's world; local, in metres east (x), up (y) and north (z) of the terrain's node;
 * and the grid, in columns (x), metres up (y) and rows (z). `result` may be the point that is converted.
 */
export class TerrainTransform extends GridFrame {
  /** The sign of south along the world's z axis: positive in a right-handed scene. */
  readonly south: 1 | -1;
  /** Where the node was at the last `update`. */
  readonly position = new Vector3();

  constructor(
    source: LoadedSource,
    private readonly node: TransformNode,
  ) {
    super(source);
    this.south = node.getScene().useRightHandedSystem ? 1 : -1;
    this.update();
  }

  update(): void {
    this.position.copyFrom(worldPositionOf(this.node));
  }

  /** The parts of `toLocal` by themselves, for queries that are asked by the million. */
  eastOf(x: number): number {
    return x - this.position.x;
  }

  northOf(z: number): number {
    return (this.position.z - z) * this.south;
  }

  toLocal<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    result.x = this.eastOf(x);
    result.y = y - this.position.y;
    result.z = this.northOf(z);
    return result;
  }

  toWorld<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    const { position } = this;
    result.x = position.x + x;
    result.y = position.y + y;
    result.z = position.z - z * this.south;
    return result;
  }

  directionToLocal<Point extends XYZ>({ x, y, z }: XYZ, result: Point): Point {
    result.x = x;
    result.y = y;
    result.z = 0 - z * this.south;
    return result;
  }

  /** The two frames differ by a mirroring at most, which is its own inverse. */
  directionToWorld<Point extends XYZ>(local: XYZ, result: Point): Point {
    return this.directionToLocal(local, result);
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

  /** The world between two corners on the grid. */
  regionOf(west: number, north: number, east: number, south: number): GroundRegion {
    const [a, b] = [this.fromGrid(west, 0, north, new Vector3()), this.fromGrid(east, 0, south, new Vector3())];
    return { minX: a.x, maxX: b.x, minZ: Math.min(a.z, b.z), maxZ: Math.max(a.z, b.z) };
  }

  /** The local rectangle that holds a region. */
  areaOf({ minX, maxX, minZ, maxZ }: GroundRegion): Area {
    const [a, b] = [new Vector3(minX, 0, minZ), new Vector3(maxX, 0, maxZ)].map((point) => this.toLocal(point, point));
    return { west: a.x, east: b.x, south: Math.min(a.z, b.z), north: Math.max(a.z, b.z) };
  }
}
