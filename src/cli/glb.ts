// A land as a binary glTF 2.0 file: one mesh, in metres, centred, with north along −Z.
import type { HeightField } from "../core/field/heightField.js";
import { centreIndex } from "../core/field/surface.js";
import type { GridToWorld } from "../core/mesh/meshFrame.js";
import { meshLandAsync } from "../core/mesh/meshLand.js";
import type { MeshData } from "../core/mesh/meshWriter.js";
import type { WorkOptions } from "../core/workers/workerPool.js";

const [UNSIGNED_INT, FLOAT] = [5125, 5126];
const [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] = [34962, 34963];
const GROUND = { name: "Ground", pbrMetallicRoughness: { baseColorFactor: [0.4, 0.38, 0.32, 1], metallicFactor: 0 } };

export async function glbOfAsync(
  grid: HeightField,
  maxError: number | undefined,
  options: WorkOptions,
): Promise<{ bytes: Uint8Array; triangles: number; maxError: number }> {
  const toWorld: GridToWorld = [
    [grid.cellSizeX, 0, 0, -centreIndex(grid.columns) * grid.cellSizeX],
    [0, 1, 0, 0],
    [0, 0, grid.cellSizeZ, -centreIndex(grid.rows) * grid.cellSizeZ],
  ];
  const mesh = await meshLandAsync({ grid }, { toWorld, maxError, gltf: true }, options);
  return { bytes: encode(mesh), triangles: mesh.indices.length / 3, maxError: mesh.maxError };
}

function boundsOf(positions: Float32Array): { min: number[]; max: number[] } {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  positions.forEach((value, at) => {
    min[at % 3] = Math.min(min[at % 3], value);
    max[at % 3] = Math.max(max[at % 3], value);
  });
  return { min, max };
}

function encode({ positions, normals, uvs, indices }: MeshData): Uint8Array {
  const arrays = [positions, normals, uvs, indices];
  const count = positions.length / 3;
  let byteLength = 0;
  const bufferViews = arrays.map((array) => {
    const target = array === indices ? ELEMENT_ARRAY_BUFFER : ARRAY_BUFFER;
    const view = { buffer: 0, byteOffset: byteLength, byteLength: array.byteLength, target };
    byteLength += array.byteLength;
    return view;
  });
  const json = JSON.stringify({
    asset: { version: "2.0", generator: "babylon-terrain" },
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [{ name: "Terrain", mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, NORMAL: 1, TEXCOORD_0: 2 }, indices: 3, material: 0 }] }],
    materials: [GROUND],
    accessors: [
      { bufferView: 0, componentType: FLOAT, type: "VEC3", count, ...boundsOf(positions) },
      { bufferView: 1, componentType: FLOAT, type: "VEC3", count },
      { bufferView: 2, componentType: FLOAT, type: "VEC2", count },
      { bufferView: 3, componentType: UNSIGNED_INT, type: "SCALAR", count: indices.length },
    ],
    bufferViews,
    buffers: [{ byteLength }],
  });
  const text = Buffer.from(json.padEnd(4 * Math.ceil(json.length / 4)));
  const numbers = (...values: number[]): Uint32Array => Uint32Array.from(values);
  const parts = [
    [Buffer.from("glTF"), numbers(2, 28 + text.length + byteLength)],
    [numbers(text.length), Buffer.from("JSON"), text],
    [numbers(byteLength), Buffer.from("BIN\0"), ...arrays],
  ].flat();
  return Buffer.concat(parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength)));
}
