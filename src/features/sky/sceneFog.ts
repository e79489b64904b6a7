import type { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Scene } from "@babylonjs/core/scene.js";

type Fog = Pick<Scene, "fogMode" | "fogColor" | "fogDensity">;

/** Who has asked for fog in a scene, the latest last, and what the scene had before them. */
const claims = new WeakMap<Scene, { original: Fog; wishes: Map<object, Fog> }>();

/** Sets the scene's fog until `releaseFog`. */
export function claimFog(scene: Scene, owner: object, color: Color3, density: number): void {
  const { fogMode, fogColor, fogDensity } = scene;
  const claim = claims.get(scene) ?? { original: { fogMode, fogColor, fogDensity }, wishes: new Map<object, Fog>() };
  const wish = { fogMode: Scene.FOGMODE_EXP, fogColor: color.clone(), fogDensity: density };
  claims.set(scene, claim);
  claim.wishes.delete(owner);
  claim.wishes.set(owner, wish);
  Object.assign(scene, wish);
}

/** Changes a claim without putting it before later ones. */
export function setFogDensity(scene: Scene, owner: object, density: number): void {
  const wish = claims.get(scene)?.wishes.get(owner);
  if (!wish) return;
  if (scene.fogColor === wish.fogColor) scene.fogDensity = density;
  wish.fogDensity = density;
}

/** Skies may go in any order: the fog passes to the latest that remains, and in the end back to the scene. */
export function releaseFog(scene: Scene, owner: object): void {
  const claim = claims.get(scene);
  if (!claim?.wishes.delete(owner)) return;
  Object.assign(scene, [...claim.wishes.values()].at(-1) ?? claim.original);
  if (claim.wishes.size === 0) claims.delete(scene);
}
