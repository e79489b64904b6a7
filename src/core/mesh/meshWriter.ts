// Collects a mesh's vertices and triangles as a GPU takes them.
import type { GridWindow } from "../field/pagedGrid.js";
import { grown } from "./delaunay.js";
import { isUpright, valueAt, type GridToWorld, type Linear } from "./meshFrame.js";
import type { Vertex } from "./regionCut.js";

export interface MeshData {
  positions: Float32Array;
  normals: Float32Array;
  uvs: Float32Array;
  indices: Uint32Array;
}

export interface MeshLayout {
  toWorld: GridToWorld;
  toUv: readonly [Linear, Linear];
  /** Whether (b − a) × (c − a) of a triangle points up, as in glTF. In Babylon's own meshes it points down. */
  crossesUp: boolean;
}

export class MeshWriter {
  private vertexCount = 0;
  private indexCount = 0;
  /** For each vertex: x, y, z, the normal, u and v. */
  private vertices: Float32Array;
  private indices: Int32Array;
  /** One more than the vertex of each point of the triangulation. */
  private readonly ofPoint: Int32Array;
  private readonly ofPlace = new Map<string, number>();
  /** Takes a normal from the grid to the world: the inverse transpose, but for its length. */
  private readonly cofactors: number[];
  private readonly reverses: boolean;

  /** `heights` are those of `window`, which reaches a sample beyond the mesh where there is land. */
  constructor(
    private readonly layout: MeshLayout,
    private readonly heights: Float32Array,
    private readonly window: GridWindow,
    pointCount: number,
    indexCount: number,
  ) {
    this.vertices = new Float32Array(8 * pointCount);
    this.indices = new Int32Array(indexCount);
    this.ofPoint = new Int32Array(pointCount);
    const m = layout.toWorld;
    const cofactor = (i: number, j: number): number =>
      m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
      m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    const sign = Math.sign(m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2));
    this.cofactors = Array.from({ length: 9 }, (_, at) => sign * cofactor(Math.floor(at / 3), at % 3));
    // In columns, heights and rows the triangles cross downward.
    this.reverses = layout.crossesUp === sign > 0;
  }

  /** The vertex of a point of the triangulation. */
  pointAt(point: number, column: number, height: number, row: number): number {
    if (this.ofPoint[point] === 0) {
      const [x, , z] = this.layout.toWorld;
      this.add(column, height, row, valueAt(x, column, height, row), valueAt(z, column, height, row));
      this.ofPoint[point] = this.vertexCount;
    }
    return this.ofPoint[point] - 1;
  }

  /** Vertices of the cut that round to one place become one. */
  vertexOf({ column, height, row, at: [x, z], point }: Vertex): number {
    if (point !== undefined) return this.pointAt(point, column, height, row);
    const place = [x, valueAt(this.layout.toWorld[1], column, height, row), z].map(Math.fround);
    // Only a tilted land can lie over one spot twice.
    const key = String(isUpright(this.layout.toWorld) ? [place[0], place[2]] : place);
    if (!this.ofPlace.has(key)) this.ofPlace.set(key, this.add(column, height, row, x, z));
    return this.ofPlace.get(key)!;
  }

  triangle(a: number, b: number, c: number): void {
    if (a === b || b === c || c === a) return;
    const indices = (this.indices = grown(this.indices, this.indexCount + 3));
    indices[this.indexCount++] = a;
    indices[this.indexCount++] = this.reverses ? c : b;
    indices[this.indexCount++] = this.reverses ? b : c;
  }

  finish(): MeshData {
    const { vertices, vertexCount } = this;
    const attribute = (first: number, size: number): Float32Array => {
      const values = new Float32Array(size * vertexCount);
      for (let vertex = 0; vertex < vertexCount; vertex++)
        for (let part = 0; part < size; part++) values[size * vertex + part] = vertices[8 * vertex + first + part];
      return values;
    };
    const indices = new Uint32Array(this.indices.subarray(0, this.indexCount));
    return { positions: attribute(0, 3), normals: attribute(3, 3), uvs: attribute(6, 2), indices };
  }

  private add(column: number, height: number, row: number, x: number, z: number): number {
    const { layout, cofactors } = this;
    const first = 8 * this.vertexCount;
    if (first === this.vertices.length) {
      const larger = new Float32Array(8 * Math.ceil(1.25 * this.vertexCount + 1));
      larger.set(this.vertices);
      this.vertices = larger;
    }
    const { vertices } = this;
    const east = this.slopeAt(column, row, 1, 0);
    const south = this.slopeAt(column, row, 0, 1);
    const nx = cofactors[1] - cofactors[0] * east - cofactors[2] * south;
    const ny = cofactors[4] - cofactors[3] * east - cofactors[5] * south;
    const nz = cofactors[7] - cofactors[6] * east - cofactors[8] * south;
    const length = Math.sqrt(nx * nx + ny * ny + nz * nz);
    vertices[first] = x;
    vertices[first + 1] = valueAt(layout.toWorld[1], column, height, row);
    vertices[first + 2] = z;
    vertices[first + 3] = nx / length;
    vertices[first + 4] = ny / length;
    vertices[first + 5] = nz / length;
    for (let axis = 0; axis < 2; axis++)
      vertices[first + 6 + axis] = Math.max(0, Math.min(1, valueAt(layout.toUv[axis], column, height, row)));
    return this.vertexCount++;
  }

  /** The rise for each cell in one direction: central differences, one-sided beside holes and edges, blended between samples. */
  private slopeAt(column: number, row: number, across: number, down: number): number {
    const [left, top] = [Math.floor(column), Math.floor(row)];
    let sum = 0;
    let total = 0;
    for (let corner = 0; corner < 4; corner++) {
      const x = left + (corner & 1);
      const y = top + (corner >> 1);
      const weight = (1 - Math.abs(column - x)) * (1 - Math.abs(row - y));
      if (weight === 0) continue;
      const before = this.sample(x, y) - this.sample(x - across, y - down);
      const after = this.sample(x + across, y + down) - this.sample(x, y);
      const slope = Number.isNaN(before) ? after : Number.isNaN(after) ? before : (before + after) / 2;
      if (Number.isNaN(slope)) continue;
      sum += weight * slope;
      total += weight;
    }
    return total > 0 ? sum / total : 0;
  }

  private sample(column: number, row: number): number {
    const { columns, rows } = this.window;
    const x = column - this.window.column;
    const y = row - this.window.row;
    return x >= 0 && y >= 0 && x < columns && y < rows ? this.heights[y * columns + x] : NaN;
  }
}
