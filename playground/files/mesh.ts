import { Document, WebIO } from "@gltf-transform/core";
import type { HeightField } from "babylon-terrain/core";
import Delatin from "delatin";

export type Grid = Pick<HeightField, "columns" | "rows" | "cellSizeX" | "cellSizeZ" | "heights">;

export interface GridMesh {
  /** For each vertex, its index in the heights. */
  samples: number[];
  indices: Uint32Array<ArrayBuffer>;
}

/** Beyond this a browser tab runs out of memory. */
const MAX_TRIANGLES = 12e6;

/** Greedy Delaunay refinement (Garland and Heckbert 1995), until no sample is further than `maxError` from the mesh. */
export function triangulate(
  { columns, rows, heights }: Grid,
  maxError: number,
  onProgress: (fraction: number) => void,
): GridMesh {
  // Holes become pits so deep that their rims are traced cell by cell; the pits' triangles are then left out.
  const pit = -1e6 - 1e3 * columns * maxError;
  const tin = new Delatin(
    heights.map((height) => (Number.isNaN(height) ? pit : height)),
    columns,
    rows,
  );
  const firstError = tin.getMaxError();
  for (let step = 1; tin.getMaxError() > maxError; step++) {
    tin.refine();
    if (step % 4096 > 0) continue;
    if (tin.triangles.length > 3 * MAX_TRIANGLES)
      throw new RangeError(`it needs more than ${MAX_TRIANGLES / 1e6} million triangles. Allow a larger error.`);
    onProgress(Math.log(firstError / tin.getMaxError()) / Math.log(firstError / maxError));
  }

  const samples: number[] = [];
  const indices: number[] = [];
  const renumbered = new Int32Array(tin.coords.length / 2).fill(-1);
  const sampleOf = (vertex: number) => tin.coords[2 * vertex + 1] * columns + tin.coords[2 * vertex];
  for (let first = 0; first < tin.triangles.length; first += 3) {
    const corners = tin.triangles.slice(first, first + 3);
    if (corners.some((vertex) => Number.isNaN(heights[sampleOf(vertex)]))) continue;
    for (const vertex of corners) {
      if (renumbered[vertex] < 0) renumbered[vertex] = samples.push(sampleOf(vertex)) - 1;
      indices.push(renumbered[vertex]);
    }
  }
  if (indices.length === 0) throw new RangeError("the land has no heights.");
  return { samples, indices: new Uint32Array(indices) };
}

/** Metres, centred, with north along −Z, which Blender shows as +Y. The UVs span the land, north up. */
export function toGlb(
  { columns, rows, cellSizeX, cellSizeZ, heights }: Grid,
  { samples, indices }: GridMesh,
): Promise<Uint8Array> {
  const [positions, normals, uvs] = [3, 3, 2].map((size) => new Float32Array(size * samples.length));
  samples.forEach((sample, vertex) => {
    const [column, row] = [sample % columns, Math.floor(sample / columns)];
    // One-sided at edges and holes.
    const gradient = (before: number, after: number, cell: number) =>
      ((after - before) / 2 || after - heights[sample] || heights[sample] - before || 0) / cell;
    const east = gradient(
      column > 0 ? heights[sample - 1] : NaN,
      column < columns - 1 ? heights[sample + 1] : NaN,
      cellSizeX,
    );
    const south = gradient(heights[sample - columns], heights[sample + columns], cellSizeZ);
    const length = Math.hypot(east, 1, south);
    positions.set(
      [(column - (columns - 1) / 2) * cellSizeX, heights[sample], (row - (rows - 1) / 2) * cellSizeZ],
      3 * vertex,
    );
    normals.set([-east / length, 1 / length, -south / length], 3 * vertex);
    uvs.set([column / (columns - 1), row / (rows - 1)], 2 * vertex);
  });

  const gltf = new Document();
  const buffer = gltf.createBuffer();
  const accessor = (type: "SCALAR" | "VEC2" | "VEC3", array: typeof positions | typeof indices) =>
    gltf.createAccessor("", buffer).setType(type).setArray(array);
  const primitive = gltf
    .createPrimitive()
    .setIndices(accessor("SCALAR", indices))
    .setAttribute("POSITION", accessor("VEC3", positions))
    .setAttribute("NORMAL", accessor("VEC3", normals))
    .setAttribute("TEXCOORD_0", accessor("VEC2", uvs))
    .setMaterial(gltf.createMaterial("Ground").setMetallicFactor(0).setBaseColorFactor([0.4, 0.38, 0.32, 1]));
  const node = gltf.createNode("Terrain").setMesh(gltf.createMesh("Terrain").addPrimitive(primitive));
  gltf.getRoot().setDefaultScene(gltf.createScene().addChild(node));
  return new WebIO().writeBinary(gltf);
}
