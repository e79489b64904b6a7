import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Material } from "@babylonjs/core/Materials/material.js";

const users = new WeakMap<Effect, number>();

/**
 * Frees every shader that a material has had, once it and all others that shared the shader are disposed. Babylon would keep
 * those that were swapped out, and through their callbacks the whole terrain. Only for shaders that no other kind of material uses.
 */
export function freeShadersWith(material: Material): void {
  const engine = material.getScene().getEngine();
  const effects = new Set<Effect>();
  material.onEffectCreatedObservable.add(({ effect }) => {
    if (!effects.has(effect)) users.set(effect, (users.get(effect) ?? 0) + 1);
    effects.add(effect);
  });
  // After a frame, in which a material that takes this one's place can still pick them up.
  material.onDisposeObservable.addOnce(() => engine.onEndFrameObservable.addOnce(() => effects.forEach(release)));
}

function release(effect: Effect): void {
  const left = users.get(effect)! - 1;
  users.set(effect, left);
  if (left > 0) return;
  effect.dispose(true);
  // WebGPU's engine leaves the shader's uniform buffer behind, named by the whole source.
  effect.getPipelineContext()?.dispose();
}
