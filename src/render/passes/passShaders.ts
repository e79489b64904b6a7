import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { jitterOf, type ShaderStages } from "../../gpu/babylonInternals/passHooks.js";
import type { PatchMesh } from "../patches/patchMesh.js";
import { createDisplacedEffect } from "./displacedEffect.js";
import { LandMatrices } from "./landMatrices.js";
import { addJitter, addPrePassOutputs } from "./prePassOutputs.js";

/** The effects that stand in for one of Babylon's. */
interface Substitutes {
  whole?: Effect;
  withHoles?: Effect;
  /** Draws while the other one compiles. */
  lastReady?: Effect;
}

/** One terrain's shaders for Babylon's passes, and their uniforms. */
export class PassShaders {
  private readonly substitutes = new Map<Effect, Substitutes>();
  private readonly displaced = new Set<Effect>();
  private readonly matrices: LandMatrices;

  constructor(private readonly mesh: PatchMesh) {
    this.matrices = new LandMatrices(mesh);
    mesh.onDisposeObservable.addOnce(() => {
      for (const effect of this.displaced) effect.dispose();
      this.displaced.clear();
      this.substitutes.clear();
    });
  }

  /** What draws the land in place of one of Babylon's effects, once that has compiled. */
  substitute(stock: Effect): Effect | undefined {
    // Until then its source may still be loading.
    if (!stock.isReady()) return undefined;
    let known = this.substitutes.get(stock);
    if (!known) this.substitutes.set(stock, (known = {}));
    const holes = this.mesh.bindings.defines.TERRAIN_HOLES;
    const effect = (known[holes ? "withHoles" : "whole"] ??= this.create(stock, holes));
    if (effect.isReady()) known.lastReady = effect;
    return known.lastReady;
  }

  /** Adds to the colour shader what the pre-pass and TAA expect of a material. */
  amend(material: NodeMaterial, defines: MaterialDefines, stages: ShaderStages): void {
    if (!defines.TERRAIN) return;
    if (defines.TERRAIN_JITTER) addJitter(material, stages);
    if (defines.PREPASS) addPrePassOutputs(material, defines, stages);
  }

  /** Before each draw, with whatever effect. */
  bind(effect: Effect): void {
    const { mesh } = this;
    if (!mesh.view) return;
    if (this.displaced.has(effect)) mesh.bindPatches(effect, false);
    if (effect.getUniformIndex("terrainToClip") >= 0) this.matrices.bind(effect);
    if (effect.getUniformIndex("terrainJitter") < 0) return;
    const jitter = jitterOf(mesh);
    effect.setFloat2("terrainJitter", jitter?.x ?? 0, jitter?.y ?? 0);
  }

  private create(stock: Effect, holes: boolean): Effect {
    try {
      const effect = createDisplacedEffect(stock, holes);
      this.displaced.add(effect);
      return effect;
    } catch (error) {
      // The pass goes on without the land.
      this.mesh.context.tasks.report(error);
      return stock;
    }
  }
}
