import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import type { PushMaterial } from "@babylonjs/core/Materials/pushMaterial.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { WaterMaterial } from "@babylonjs/materials/water/waterMaterial.js";

/** WebGPU keeps a material's bound textures in its context. */
export function setEffect(material: Material, subMesh: SubMesh, effect: Effect, defines: MaterialDefines): void {
  subMesh.setEffect(effect, defines, material._materialContext);
}

/** The last step of a `bindForSubMesh` of one's own. */
export function finishBinding(material: PushMaterial, mesh: Mesh, subMesh: SubMesh): void {
  material["_activeEffect"] = subMesh.effect!;
  material["_afterBind"](mesh, subMesh.effect, subMesh);
}

/** The mirror pass takes its plane from this mesh, which only the stock shader's set-up records. */
export function setWaterMesh(material: WaterMaterial, mesh: Mesh): void {
  material["_mesh"] = mesh;
}
