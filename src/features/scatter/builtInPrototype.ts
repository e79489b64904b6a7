import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Material } from "@babylonjs/core/Materials/material.js";
import type { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import type { UniformBuffer } from "@babylonjs/core/Materials/uniformBuffer.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import FRAGMENT from "../../../shaders/scatterFragment.glsl";
import VERTEX from "../../../shaders/scatterVertex.glsl";
import { ALPHA_CUTOFF, createCards, extentOf, silhouetteOf } from "../../core/scatter/models/portrait.js";
import type { Model, ModelGeometry } from "../../core/scatter/models/shape.js";
import { ShaderFilePlugin, type PluginCode } from "../../gpu/babylonInternals/shaderFilePlugin.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { createPixelTexture } from "../../gpu/pixelTexture.js";
import { joinSources, type ShaderSource } from "../../gpu/shaderSource.js";
import type { PropContext } from "../props/propContext.js";
import { createPropMaterial } from "../props/propMaterial.js";
import type { Prototype } from "./prototype.js";

/** The shader hands over from the near shape to the far within this share of the distance, either way. */
const HANDOVER = 0.05;
/** Radians a millisecond. */
const WIND = 0.0011;

const instanced = (source: ShaderSource): ShaderSource => joinSources("#ifdef INSTANCES", source, "#endif");

const CODE: PluginCode = {
  vertex: {
    CUSTOM_VERTEX_DEFINITIONS: instanced(VERTEX),
    CUSTOM_VERTEX_UPDATE_POSITION: instanced([
      "scatterMove(positionUpdated, normalUpdated);",
      "scatterMove(&positionUpdated, &normalUpdated);",
    ]),
    CUSTOM_VERTEX_MAIN_END: instanced([
      "vColor = vec4(vColor.rgb, 1.0) * scatterLook;",
      "vertexOutputs.vColor = vec4f(vertexOutputs.vColor.rgb, 1.0) * scatterLook;",
    ]),
  },
  fragment: { CUSTOM_FRAGMENT_UPDATE_ALBEDO: instanced(FRAGMENT) },
};

/** Sways a model, turns its cards to the eye, and fades it between its shapes and into the distance. */
class ModelPlugin extends ShaderFilePlugin {
  nearMesh?: Mesh;

  constructor(
    material: PBRMaterial,
    private readonly props: PropContext,
    private readonly model: Model,
    private readonly extent: { radius: number; height: number },
  ) {
    super(material, "TerrainScatterModel", 200, {}, CODE);
  }

  override getClassName(): string {
    return "TerrainScatterModelPlugin";
  }

  override getAttributes(attributes: string[]): void {
    attributes.push("scatterInstance");
  }

  override hardBindForSubMesh(_buffer: UniformBuffer, scene: Scene, _engine: AbstractEngine, subMesh: SubMesh): void {
    const { sway, nearDistance, far } = this.model;
    const near = subMesh.getMesh() === this.nearMesh;
    subMesh.effect!.setFloat4(
      "scatterModel",
      this.extent.radius,
      this.extent.height,
      sway,
      scene.animationsEnabled ? (performance.now() * WIND) % (2 * Math.PI) : 0,
    );
    subMesh.effect!.setFloat4(
      "scatterLevel",
      Math.min(nearDistance, 1e9),
      near ? 1 : -1,
      Number(!near && far === "portrait"),
      0,
    );
    subMesh.effect!.setVector3("scatterShift", this.props.shiftOf(scene.activeCamera));
    const view = scene.getViewMatrix().m;
    const back = scene.useRightHandedSystem ? 1 : -1;
    const orthographic = scene.getProjectionMatrix().m[15];
    subMesh.effect!.setFloat4("scatterBack", back * view[2], back * view[6], back * view[10], orthographic);
  }
}

export function createBuiltInPrototype(name: string, model: Model, props: PropContext): Prototype {
  const { scene } = props;
  const { near, far, nearDistance, castsShadows } = model;
  const extent = extentOf(near);
  const texture = createPixelTexture(model.atlas.pixels, scene, { name, hasAlpha: true, anisotropicFilteringLevel: 2 });
  hideFromTools(texture);
  const material = createPropMaterial(name, props, model.shadedHeight);
  Object.assign(material, {
    albedoTexture: texture,
    transparencyMode: Material.MATERIAL_ALPHATEST,
    alphaCutOff: ALPHA_CUTOFF,
    backFaceCulling: false,
  });
  const plugin = new ModelPlugin(material, props, model, extent);
  const meshOf = (shape: ModelGeometry, suffix: string): Mesh => {
    const mesh = new Mesh(`${name} ${suffix}`, scene);
    Object.assign(new VertexData(), shape).applyToMesh(mesh);
    return Object.assign(mesh, { material, receiveShadows: true });
  };
  const levels = [
    { meshes: [(plugin.nearMesh = meshOf(near, "near"))], from: 0, to: (1 + HANDOVER) * nearDistance, castsShadows },
  ];
  if (far)
    levels.push({
      meshes: [meshOf(far === "portrait" ? createCards() : far, "far")],
      from: (1 - HANDOVER) * nearDistance,
      to: Infinity,
      castsShadows: false,
    });
  return {
    levels,
    fades: true,
    silhouette: castsShadows ? silhouetteOf(model) : undefined,
    dispose: () => [material, texture].forEach((part) => part.dispose()),
  };
}
