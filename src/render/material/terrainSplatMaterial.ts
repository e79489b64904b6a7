// Parsing a graph parses its image-processing settings, which need this.
import "@babylonjs/core/Materials/colorCurves.js";
import { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { GetClass } from "@babylonjs/core/Misc/typeStore.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { messageOf, TerrainError } from "../../core/terrainError.js";
import { createDefaultGraph } from "./defaultGraph.js";
import { freeShadersWith } from "../../gpu/freeShaders.js";
import type { LayerTextures } from "./layerTextures.js";
import { languageOf } from "../../gpu/shaderSource.js";

interface SerializedGraph {
  blocks?: { customType?: string }[];
}

/**
 * The node graph that draws a terrain: our blocks feeding Babylon's PBR, fog and image-processing blocks.
 * Layers and rules are set through the terrain's preset; the blocks read them from the terrain that they draw.
 */
export class TerrainSplatMaterial extends NodeMaterial {
  /** @internal */
  layerTextures?: LayerTextures;
  /** @internal Why the graph did not build, or its shader did not compile. */
  failure?: string;
  private readonly builtWith = { logarithmicDepth: false, environment: false };

  constructor(name: string, scene: Scene) {
    super(name, scene, { shaderLanguage: languageOf(scene.getEngine()) });
    for (const output of createDefaultGraph()) this.addOutputNode(output);
    freeShadersWith(this);
    this.onError = (_effect, errors) => (this.failure = errors);
    this.onBuildErrorObservable.add((message) => (this.failure = message));
    this.onBuildObservable.add(() => {
      this.failure = undefined;
      // Babylon renews the shader of the pass that was drawn last, and leaves the others with the old graph.
      this.markAsDirty(NodeMaterial.AllDirtyFlag);
    });
    this.builtWith.environment = !!scene.environmentTexture;
    this.build();
  }

  /** Never: the terrain changes its shader with its preset, and binds other patches for each pass. */
  override get isFrozen(): boolean {
    return false;
  }

  /** A small picture of a layer's texture; null for a plain colour, or while it loads. */
  getLayerThumbnail(index: number): ImageData | null {
    return this.layerTextures?.thumbnail(index) ?? null;
  }

  /**
   * Replaces the graph with one from `serialize()` or the Node Material Editor, as an object or as JSON text.
   * A graph that cannot be built is refused with a `TerrainError`, and the present one stays.
   */
  async loadGraphAsync(graph: object | string): Promise<void> {
    const trial = new NodeMaterial("trial", this.getScene(), this.options);
    const text = typeof graph === "string" ? graph : JSON.stringify(graph);
    try {
      const types = ((JSON.parse(text) as SerializedGraph).blocks ?? []).map((block) => String(block.customType));
      const unknown = types.find((type) => !GetClass(type));
      if (unknown) throw new Error(`${unknown} is not loaded; import its module first`);
      if (!types.includes("BABYLON.TerrainDisplaceBlock")) throw new Error("it has no TerrainDisplaceBlock");
      await buildAsync(trial, text);
    } catch (cause) {
      throw new TerrainError("invalid-setting", `The material graph cannot be used: ${messageOf(cause).trim()}.`, {
        cause,
      });
    } finally {
      trial.dispose();
    }
    await buildAsync(this, text);
  }

  /** @internal A node material reads `useLogarithmicDepth`, and looks for an environment texture, only when it is built. */
  rebuildIfStale(): void {
    const { builtWith } = this;
    const environment = !!this.getScene().environmentTexture;
    if (
      this.buildIsInProgress ||
      (builtWith.logarithmicDepth === !!this.useLogarithmicDepth && builtWith.environment === environment)
    )
      return;
    builtWith.logarithmicDepth = !!this.useLogarithmicDepth;
    builtWith.environment = environment;
    this.build();
  }
}

function buildAsync(material: NodeMaterial, json: string): Promise<void> {
  return new Promise((resolve, reject) => {
    material.parseSerializedObject(JSON.parse(json));
    material.onBuildObservable.addOnce(() => resolve());
    material.onBuildErrorObservable.addOnce((message) => reject(new Error(message)));
    material.build();
  });
}
