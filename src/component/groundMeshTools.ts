// What Babylon's tools want of a ground mesh's triangles. None of it is needed before there is land, so it loads with the land.
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { collide } from "../features/physics/collisions.js";
import { watchBinding } from "../gpu/babylonInternals/binding.js";
import { replaceCollisionCheck } from "../gpu/babylonInternals/collisions.js";
import type { TerrainModel } from "../model/terrainModel.js";

export { watchForMistakes } from "./frameMistakes.js";

/** These would wreck the grids that draw the land. */
const RESHAPERS = [
  "setVerticesData",
  "updateVerticesData",
  "setIndices",
  "bakeTransformIntoVertices",
  "bakeCurrentTransformIntoVertices",
  "convertToFlatShadedMesh",
  "convertToUnIndexedMesh",
  "applyDisplacementMap",
  "forceSharedVertices",
  "increaseVertices",
  "makeGeometryUnique",
  "subdivide",
  "simplify",
];

/** For each terrain's mesh, what warns that its vertices were asked for. */
const warnings = new WeakMap<Mesh, () => null>();

/** Collisions get the land's triangles. All other tools get `noVertices`, and cannot harm the mesh. */
export function serveTools(mesh: Mesh, modelOf: () => TerrainModel | undefined, noVertices: () => null): void {
  const { geometry, material } = mesh;
  if (!geometry || !material) return;
  replaceCollisionCheck(mesh, (move) => collide(modelOf(), move));
  warnings.set(mesh, noVertices);

  const indices = geometry.getIndices()!;
  const isBinding = watchBinding(mesh);
  // Tools throw for a mesh without vertices, so they get the smallest ground, with no area.
  geometry.getVerticesData = (kind) => noVertices() ?? (/^(position|normal)$/.test(kind) ? new Float32Array(12) : null);
  geometry.getIndices = () => noVertices() ?? [];
  // Tools that go by the sub-mesh expect that many.
  mesh.getIndices = () => (isBinding() ? indices : (noVertices() ?? new Uint16Array(indices.length)));
  for (const name of RESHAPERS) Object.assign(mesh, { [name]: () => noVertices() ?? mesh });

  // The USDZ exporter reads no vertex of a mesh whose material it does not know. Only it asks for these two in one go.
  const className = material.getClassName();
  let looked = false;
  Object.defineProperty(mesh, "geometry", {
    configurable: true,
    get() {
      if (!looked) queueMicrotask(() => (looked = false));
      looked = true;
      return geometry;
    },
  });
  material.getClassName = () => (looked && noVertices()) || className;
}

// Merging would throw for a terrain's mesh, or dispose of it.
for (const name of ["MergeMeshes", "MergeMeshesAsync"] as const) {
  const merge = Mesh[name] as (...given: unknown[]) => never;
  const isOrdinary = (mesh: Mesh): boolean | null => !warnings.has(mesh) || warnings.get(mesh)!();
  Mesh[name] = (meshes: Mesh[], ...rest: unknown[]) => merge(meshes.filter(isOrdinary), ...rest);
}
