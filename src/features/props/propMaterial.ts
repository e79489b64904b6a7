import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import type { UniformBuffer } from "@babylonjs/core/Materials/uniformBuffer.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import FOG from "../../../shaders/propFog.glsl";
import LIGHT from "../../../shaders/propLight.glsl";
import SHADE from "../../../shaders/terrainShade.glsl";
import type { XYZ } from "../../core/field/surface.js";
import { ShaderFilePlugin, type PluginCode } from "../../gpu/babylonInternals/shaderFilePlugin.js";
import { checkDeviceLimits, refusedShaders } from "../../gpu/deviceLimits.js";
import { freeShadersWith } from "../../gpu/freeShaders.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { joinSources, type ShaderSource } from "../../gpu/shaderSource.js";
import type { PropContext } from "./propContext.js";

const SHARED: ShaderSource = [
  "uniform vec4 terrainSun;\nvarying vec2 vPropLight;\n",
  "uniform terrainSun: vec4f;\nvarying vPropLight: vec2f;\n",
];

const CODE: PluginCode = {
  vertex: {
    CUSTOM_VERTEX_DEFINITIONS: joinSources(SHARED, SHADE, LIGHT),
    CUSTOM_VERTEX_UPDATE_WORLDPOS: [
      "vPropLight = propLight(worldPos.xyz - world[3].xyz, worldPos.xyz - finalWorld[3].xyz, worldPos.xyz - vEyePosition.xyz - propShift);",
      "vertexOutputs.vPropLight = propLight(worldPos.xyz - mesh.world[3].xyz, worldPos.xyz - finalWorld[3].xyz, worldPos.xyz - scene.vEyePosition.xyz - uniforms.propShift);",
    ],
  },
  fragment: {
    CUSTOM_FRAGMENT_DEFINITIONS: SHARED,
    // As terrainLight.glsl does for the ground.
    "!#define CUSTOM_LIGHT(\\d+)_COLOR": [
      "\n#ifdef DIRLIGHT$1\nif (dot(normalize(light$1.vLightData.xyz), terrainSun.xyz) < -0.9999) diffuse$1.rgb *= vPropLight.x;\n#endif\n#ifdef HEMILIGHT$1\ndiffuse$1.rgb *= vPropLight.y;\n#endif",
      "\n#ifdef DIRLIGHT$1\nif (dot(normalize(light$1.vLightData.xyz), uniforms.terrainSun.xyz) < -0.9999) { diffuse$1 *= vec4f(fragmentInputs.vPropLight.xxx, 1.0); }\n#endif\n" +
        "#ifdef HEMILIGHT$1\ndiffuse$1 *= vec4f(fragmentInputs.vPropLight.yyy, 1.0);\n#endif",
    ],
    CUSTOM_FRAGMENT_BEFORE_FOG: FOG,
    "!(fog(?:: f32)?)=CalcFogFactor\\(\\);": ["$1=1.0;", "$1=1.0;"],
  },
};

const place: XYZ = { x: 0, y: 0, z: 0 };

class TerrainLightPlugin extends ShaderFilePlugin {
  constructor(
    material: PBRMaterial,
    private readonly props: PropContext,
    private readonly shadedHeight: number,
  ) {
    // Before the plugin of built-in models, which calls its `propToLand`.
    super(material, "TerrainLandLight", 190, { TERRAIN_SHADE: false, TERRAIN_TRANSFORM: false }, CODE);
  }

  override getClassName(): string {
    return "TerrainLandLightPlugin";
  }

  override prepareDefines(defines: MaterialDefines): void {
    defines.TERRAIN_SHADE = this.shadedHeight > 0;
    defines.TERRAIN_TRANSFORM = this.props.host.preset.transform === "full";
    defines.SPECULARTERM = false;
  }

  override hardBindForSubMesh(_buffer: UniformBuffer, scene: Scene, _engine: AbstractEngine, subMesh: SubMesh): void {
    const {
      model: { grid, transform },
      host: { preset, renderer },
    } = this.props;
    const { x, z } = transform.toLocal(subMesh.getMesh().position, place);
    const anchor = renderer.mesh.context.anchor.local;
    const effect = subMesh.effect!;
    const fade = this.props.frame.exaggeration / (this.shadedHeight || 1);
    effect.setFloat4("propOrigin", x - anchor.x, anchor.z - z, transform.south, fade);
    if (preset.transform === "full") effect.setMatrix("propFromWorld", renderer.resources.fromWorld);
    effect.setFloat4("propCell", 1 / grid.cellSizeX, 1 / grid.cellSizeZ, preset.material.occlusion, 0);
    effect.setVector3("propShift", this.props.shiftOf(scene.activeCamera));
    renderer.resources.bindLight(effect);
  }
}

/** Refuses a shader that the device cannot run. */
class PropMaterial extends PBRMaterial {
  private transform?: string;

  constructor(
    name: string,
    private readonly props: PropContext,
  ) {
    super(name, props.scene);
    freeShadersWith(this);
    this.onCompiled = (effect) => {
      const error = checkDeviceLimits(effect, "built-in models and buildings");
      if (!error) return;
      if (props.receivesShadows) props.host.tasks.report(error);
      props.receivesShadows = false;
    };
  }

  override isReadyForSubMesh(mesh: AbstractMesh, subMesh: SubMesh, useInstances?: boolean): boolean {
    const { transform } = this.props.host.preset;
    if (transform !== this.transform) this.markAsDirty(Constants.MATERIAL_MiscDirtyFlag);
    this.transform = transform;
    if (!super.isReadyForSubMesh(mesh, subMesh, useInstances)) return false;
    if (!refusedShaders.has(subMesh.effect!)) return true;
    mesh.receiveShadows = false;
    return false;
  }
}

/** A matt material that lies in the land's own shadows and haze. Up to `shadedHeight` metres it takes the shade of the ground too. */
export function createPropMaterial(name: string, props: PropContext, shadedHeight: number): PBRMaterial {
  const material = hideFromTools(new PropMaterial(name, props));
  Object.assign(material, { metallic: 0, roughness: 1, metallicF0Factor: 0 });
  // Saves a varying: see `PropContext.matchDepth`.
  material.forceIrradianceInFragment = true;
  material.brdf.baseDiffuseModel = Constants.MATERIAL_DIFFUSE_MODEL_LAMBERT;
  new TerrainLightPlugin(material, props, shadedHeight);
  return material;
}
