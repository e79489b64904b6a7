// Babylon's shadow maps and depth renderer draw meshes with shaders of their own, which know nothing of the displacement.
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import { ShaderMaterial } from "@babylonjs/core/Materials/shaderMaterial.js";
import { ShadowDepthWrapper } from "@babylonjs/core/Materials/shadowDepthWrapper.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";
import type { Scene } from "@babylonjs/core/scene.js";
import fragmentGlsl from "../../../shaders/terrainDepthFragment.glsl";
import fragmentWgsl from "../../../shaders/terrainDepthFragment.wgsl";
import vertexGlsl from "../../../shaders/terrainDepthVertex.glsl";
import vertexWgsl from "../../../shaders/terrainDepthVertex.wgsl";
import type { PatchMesh } from "../patches/patchMesh.js";
import { declaredNames, DISPLACE, LAND, languageOf, SHAPE, type ShaderSource } from "../../gpu/shaderSource.js";

const VERTEX: ShaderSource[] = [LAND, DISPLACE, [vertexGlsl, vertexWgsl]];
const FRAGMENT: ShaderSource[] = [LAND, SHAPE, [fragmentGlsl, fragmentWgsl]];

/** How a depth renderer was set up; it does not say so publicly. */
interface DepthRendererInside {
  _storeNonLinearDepth: boolean;
  _storeCameraSpaceZ: boolean;
}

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
    for (const id in scene._depthRenderer)
      if (!forRenderers.has(scene._depthRenderer[id])) this.serve(scene._depthRenderer[id]);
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
    const { _storeNonLinearDepth, _storeCameraSpaceZ } = renderer as unknown as DepthRendererInside;
    const flags = {
      DEPTH_PACKED: renderer.isPacked,
      DEPTH_IN_VIEW: _storeCameraSpaceZ,
      DEPTH_OF_BUFFER: _storeNonLinearDepth && !_storeCameraSpaceZ,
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
    const join = (sources: ShaderSource[]): string => sources.map((source) => source[shaderLanguage]).join("\n");
    const names = [...new Set([...VERTEX, ...FRAGMENT])].map(declaredNames);
    const fragmentSource =
      shaderLanguage === ShaderLanguage.WGSL ? join(FRAGMENT) : `precision highp float;\n${join(FRAGMENT)}`;
    const material = new ShaderMaterial(
      name,
      this.scene,
      { vertexSource: join(VERTEX), fragmentSource },
      {
        attributes: ["position"],
        uniforms: names.flatMap((declared) => declared.uniforms),
        samplers: names.flatMap((declared) => declared.samplers),
        shaderLanguage,
      },
    );
    for (const define of defines) material.setDefine(define, true);
    hide(material);
    material.onBindObservable.add(() => this.mesh.bindLand(material.getEffect(), shadowPass));
    return material;
  }
}

function hide(material: Material): void {
  material.doNotSerialize = true;
  material.reservedDataStore = { hidden: true };
}
