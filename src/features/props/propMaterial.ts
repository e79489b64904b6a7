import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import { MaterialPluginBase } from "@babylonjs/core/Materials/materialPluginBase.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import type { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import type { UniformBuffer } from "@babylonjs/core/Materials/uniformBuffer.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import fogGlsl from "../../../shaders/propFog.glsl";
import fogWgsl from "../../../shaders/propFog.wgsl";
import lightGlsl from "../../../shaders/propLight.glsl";
import lightWgsl from "../../../shaders/propLight.wgsl";
import { checkDeviceLimits } from "../../gpu/deviceLimits.js";
import { freeShadersWith } from "../../gpu/freeShaders.js";
import { declaredNames, SHADE, type ShaderSource } from "../../gpu/shaderSource.js";
import type { PropContext } from "./propContext.js";

/** A plugin's code, by stage and by the place where Babylon puts it. */
export type PluginCode = Record<"vertex" | "fragment", Record<string, ShaderSource>>;

/** A material plugin that is made of shader files, with uniforms that it sets for each draw. */
export abstract class ShaderFilePlugin extends MaterialPluginBase {
  private declared = { uniforms: [] as string[], samplers: [] as string[] };

  protected constructor(
    material: PBRMaterial,
    name: string,
    priority: number,
    defines: Record<string, boolean>,
    private readonly code: PluginCode,
  ) {
    super(material, name, priority, defines, false);
    this.declared = declaredNames(code.vertex.CUSTOM_VERTEX_DEFINITIONS);
    this.doNotSerialize = this.registerForExtraEvents = true;
    this._pluginManager._addPlugin(this);
    this._enable(true);
  }

  override isCompatible(): boolean {
    return true;
  }

  override getUniforms(): { externalUniforms: string[] } {
    return { externalUniforms: this.declared.uniforms };
  }

  override getSamplers(samplers: string[]): void {
    samplers.push(...this.declared.samplers);
  }

  override getCustomCode(stage: "vertex" | "fragment", language: ShaderLanguage = 0): Record<string, string> {
    return Object.fromEntries(Object.entries(this.code[stage]).map(([place, source]) => [place, source[language]]));
  }
}

const SHARED: ShaderSource = [
  "uniform vec4 terrainSun;\nvarying vec2 vPropLight;\n",
  "uniform terrainSun: vec4f;\nvarying vPropLight: vec2f;\n",
];

const CODE: PluginCode = {
  vertex: {
    CUSTOM_VERTEX_DEFINITIONS: [`${SHARED[0]}${SHADE[0]}\n${lightGlsl}`, `${SHARED[1]}${SHADE[1]}\n${lightWgsl}`],
    CUSTOM_VERTEX_UPDATE_WORLDPOS: [
      "vPropLight = propLight(worldPos.xyz - world[3].xyz, worldPos.y - finalWorld[3].y, distance(worldPos.xz, vEyePosition.xz));",
      "vertexOutputs.vPropLight = propLight(worldPos.xyz - mesh.world[3].xyz, worldPos.y - finalWorld[3].y, distance(worldPos.xz, scene.vEyePosition.xz));",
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
    CUSTOM_FRAGMENT_BEFORE_FOG: [fogGlsl, fogWgsl],
    "!(fog(?:: f32)?)=CalcFogFactor\\(\\);": ["$1=1.0;", "$1=1.0;"],
  },
};

class TerrainLightPlugin extends ShaderFilePlugin {
  constructor(
    material: PBRMaterial,
    private readonly site: PropContext,
    private readonly shadedHeight: number,
  ) {
    super(material, "TerrainLandLight", 210, { TERRAIN_SHADE: false }, CODE);
  }

  override getClassName(): string {
    return "TerrainLandLightPlugin";
  }

  override prepareDefines(defines: MaterialDefines): void {
    defines.TERRAIN_SHADE = this.shadedHeight > 0;
    defines.SPECULARTERM = false;
  }

  override hardBindForSubMesh(_buffer: UniformBuffer, _scene: Scene, _engine: AbstractEngine, subMesh: SubMesh): void {
    const {
      land,
      anchor,
      host: { look },
    } = this.site;
    const { cellSizeX, cellSizeZ } = land.source.grid;
    const { position } = subMesh.getMesh();
    const effect = subMesh.effect!;
    effect.setFloat4(
      "propOrigin",
      position.x - land.node.x - anchor.x,
      (position.z - land.node.z) * land.south + anchor.z,
      land.south,
      1 / (this.shadedHeight || 1),
    );
    effect.setFloat4("propCell", 1 / cellSizeX, 1 / cellSizeZ, this.site.occlusion, 0);
    look.bindLight(effect, land);
  }
}

const refused = new WeakSet<Effect>();

/** Refuses a shader that the device cannot run. */
class PropMaterial extends PBRMaterial {
  constructor(name: string, site: PropContext) {
    super(name, site.scene);
    freeShadersWith(this);
    this.onCompiled = (effect) => {
      const error = checkDeviceLimits(effect, "built-in models and buildings");
      if (!error) return;
      refused.add(effect);
      if (site.receivesShadows) site.host.chores.report(error);
      site.receivesShadows = false;
    };
  }

  override isReadyForSubMesh(mesh: AbstractMesh, subMesh: SubMesh, useInstances?: boolean): boolean {
    if (!super.isReadyForSubMesh(mesh, subMesh, useInstances)) return false;
    if (!refused.has(subMesh.effect!)) return true;
    mesh.receiveShadows = false;
    return false;
  }
}

/** A matt material that lies in the land's own shadows and haze. Up to `shadedHeight` metres it takes the shade of the ground too. */
export function createPropMaterial(name: string, site: PropContext, shadedHeight: number): PBRMaterial {
  const material = new PropMaterial(name, site);
  Object.assign(material, {
    metallic: 0,
    roughness: 1,
    metallicF0Factor: 0,
    doNotSerialize: true,
    reservedDataStore: { hidden: true },
  });
  // Saves a varying: see `Site.matchDepth`.
  material.forceIrradianceInFragment = true;
  material.brdf.baseDiffuseModel = Constants.MATERIAL_DIFFUSE_MODEL_LAMBERT;
  new TerrainLightPlugin(material, site, shadedHeight);
  return material;
}
