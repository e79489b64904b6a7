// Babylon's shadow maps and depth renderer draw meshes with shaders of their own, which know nothing of the displacement.
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import { ShaderMaterial } from "@babylonjs/core/Materials/shaderMaterial.js";
import { ShadowDepthWrapper } from "@babylonjs/core/Materials/shadowDepthWrapper.js";
import type { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";
import type { Scene } from "@babylonjs/core/scene.js";
import FRAGMENT from "../../../shaders/terrainDepthFragment.glsl";
import VERTEX from "../../../shaders/terrainDepthVertex.glsl";
import DISPLACE from "../../../shaders/terrainDisplace.glsl";
import LAND from "../../../shaders/terrainLand.glsl";
import SHAPE from "../../../shaders/terrainShape.glsl";
import { depthModeOf, depthRenderersOf } from "../../gpu/babylonInternals/scene.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { declaredNames, joinSources, languageOf } from "../../gpu/shaderSource.js";
import type { PatchMesh } from "../patches/patchMesh.js";

const SOURCES = { vertex: joinSources(LAND, DISPLACE, VERTEX), fragment: joinSources(LAND, SHAPE, FRAGMENT) };

/** The small materials that draw one terrain into shadow maps and depth renderers. */
export class DepthMaterials {
  private readonly scene: Scene;
  private readonly shadows: ShaderMaterial;
  private readonly forRenderers = new Map<DepthRenderer, ShaderMaterial>();
  readonly shadowWrapper: ShadowDepthWrapper;
  private hasHoles = false;

  constructor(private readonly mesh: PatchMesh) {
    this.scene = mesh.getScene();
    this.shadows = this.create("terrain shadows", [], true);
    this.shadowWrapper = new ShadowDepthWrapper(this.shadows, this.scene, { standalone: true });
  }

  /** Serves the depth renderers that have been enabled since the last call. */
  update(hasHoles: boolean): void {
    const { scene, forRenderers } = this;
    const renderers = depthRenderersOf(scene);
    for (const id in renderers) if (!forRenderers.has(renderers[id])) this.serve(renderers[id]);
    if (hasHoles === this.hasHoles) return;
    this.hasHoles = hasHoles;
    for (const material of [this.shadows, ...forRenderers.values()]) material.setDefine("TERRAIN_HOLES", hasHoles);
  }

  dispose(): void {
    this.shadowWrapper.dispose();
    for (const material of [this.shadows, ...this.forRenderers.values()]) material.dispose();
    this.forRenderers.clear();
  }

  private serve(renderer: DepthRenderer): void {
    const mode = depthModeOf(renderer);
    const flags = {
      DEPTH_PACKED: renderer.isPacked,
      DEPTH_IN_VIEW: mode === "view",
      DEPTH_OF_BUFFER: mode === "buffer",
      TERRAIN_HOLES: this.hasHoles,
    };
    const material = this.create(
      "terrain depth",
      Object.entries(flags)
        .filter(([, on]) => on)
        .map(([name]) => name),
      false,
    );
    this.forRenderers.set(renderer, material);
    renderer.setMaterialForRendering(this.mesh, material);
    renderer.getDepthMap().onDisposeObservable.addOnce(() => {
      if (this.forRenderers.delete(renderer)) material.dispose();
    });
  }

  private create(name: string, defines: string[], shadowPass: boolean): ShaderMaterial {
    const shaderLanguage = languageOf(this.scene.getEngine());
    const vertexSource = SOURCES.vertex[shaderLanguage];
    const fragmentSource =
      (shaderLanguage === ShaderLanguage.WGSL ? "" : "precision highp float;\n") + SOURCES.fragment[shaderLanguage];
    const names = declaredNames(joinSources(LAND, DISPLACE, VERTEX, SHAPE, FRAGMENT));
    const material = new ShaderMaterial(
      name,
      this.scene,
      { vertexSource, fragmentSource },
      { attributes: ["position"], ...names, shaderLanguage },
    );
    for (const define of defines) material.setDefine(define, true);
    hideFromTools(material);
    material.onBindObservable.add(() => this.mesh.bindPatches(material.getEffect(), shadowPass));
    return material;
  }
}
