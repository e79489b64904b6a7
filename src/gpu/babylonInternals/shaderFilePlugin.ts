import { MaterialPluginBase } from "@babylonjs/core/Materials/materialPluginBase.js";
import type { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import type { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import { requireInShader } from "../patchShader.js";
import { declaredNames, type ShaderSource } from "../shaderSource.js";

/** A plugin's code, by stage and by the place where Babylon puts it: a marker's name, or "!" and a pattern. */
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
    const manager = this._pluginManager;
    manager._addPlugin(this);
    this._enable(true);
    // Babylon passes over a place that its shader does not have.
    const createInjector = manager["_injectCustomCode"].bind(manager);
    manager["_injectCustomCode"] = (...given) => {
      const inject = createInjector(...given);
      return (stage, text) => {
        for (const place in code[stage as keyof PluginCode])
          requireInShader(text, place[0] === "!" ? new RegExp(place.slice(1)) : `#define ${place}`);
        return inject(stage, text);
      };
    };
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
