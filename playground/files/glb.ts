import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";

const EARTH = { albedoColor: new Color3(0.4, 0.38, 0.32), metallic: 0, roughness: 1 };

/** With east along +X and north along −Z, which Blender shows as +Y. The mesh is turned for that. */
export async function toGlbAsync(mesh: Mesh): Promise<Blob> {
  const scene = mesh.getScene();
  // The exporter mirrors a left-handed scene along x.
  mesh.rotation.y = Math.PI;
  mesh.material ??= Object.assign(new PBRMaterial("Ground", scene), EARTH);
  const options = { shouldExportNode: (node: unknown) => node === mesh, exportUnusedUVs: true };
  return (await GLTF2Export.GLBAsync(scene, "terrain", options)).files["terrain.glb"] as Blob;
}
