// Babylon's shadow maps draw meshes with a shader of their own, which knows nothing of the displacement.
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import { ShaderMaterial } from "@babylonjs/core/Materials/shaderMaterial.js";
import { ShadowDepthWrapper } from "@babylonjs/core/Materials/shadowDepthWrapper.js";
import FRAGMENT from "../../../shaders/terrainDepthFragment.glsl";
import VERTEX from "../../../shaders/terrainDepthVertex.glsl";
import DISPLACE from "../../../shaders/terrainDisplace.glsl";
import LAND from "../../../shaders/terrainLand.glsl";
import SHAPE from "../../../shaders/terrainShape.glsl";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { declaredNames, joinSources, languageOf } from "../../gpu/shaderSource.js";
import type { PatchMesh } from "../patches/patchMesh.js";

const SOURCES = { vertex: joinSources(LAND, DISPLACE, VERTEX), fragment: joinSources(LAND, SHAPE, FRAGMENT) };

/** The small material that draws one terrain into shadow maps. */
export class DepthMaterial {
  private readonly material: ShaderMaterial;
  readonly shadowWrapper: ShadowDepthWrapper;
  private hasHoles = false;

  constructor(mesh: PatchMesh) {
    const scene = mesh.getScene();
    const shaderLanguage = languageOf(scene.getEngine());
    const vertexSource = SOURCES.vertex[shaderLanguage];
    const fragmentSource =
      (shaderLanguage === ShaderLanguage.WGSL ? "" : "precision highp float;\n") + SOURCES.fragment[shaderLanguage];
    const names = declaredNames(joinSources(LAND, DISPLACE, VERTEX, SHAPE, FRAGMENT));
    const material = new ShaderMaterial(
      "terrain shadows",
      scene,
      { vertexSource, fragmentSource },
      { attributes: ["position"], ...names, shaderLanguage },
    );
    material.onBindObservable.add(() => mesh.bindPatches(material.getEffect(), true));
    this.material = hideFromTools(material);
    this.shadowWrapper = new ShadowDepthWrapper(material, scene, { standalone: true });
  }

  update(hasHoles: boolean): void {
    if (hasHoles !== this.hasHoles) this.material.setDefine("TERRAIN_HOLES", (this.hasHoles = hasHoles));
  }

  dispose(): void {
    this.shadowWrapper.dispose();
    this.material.dispose();
  }
}
