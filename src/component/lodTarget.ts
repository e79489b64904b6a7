// Checks, saves and loads `TerrainComponent.lodTarget`.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Node } from "@babylonjs/core/node.js";
import { invalidSetting } from "../core/schema/parse.js";
import { isInScene } from "../gpu/babylonInternals/scene.js";

export type LodTarget = Vector3 | Node | null;

export function checkLodTarget(target: LodTarget | undefined): LodTarget {
  if (target === null || target === undefined) return null;
  if (target instanceof Node || (target instanceof Vector3 && Number.isFinite(target.length()))) return target;
  throw invalidSetting("lodTarget", "must be a finite Vector3, a node or null");
}

/** A position as three numbers, and a node by its id. */
export function writeLodTarget(target: LodTarget): { lodTarget: number[] | string } | null {
  return target && { lodTarget: target instanceof Node ? target.id : target.asArray() };
}

/** Whatever else a file may hold there leaves detail with the cameras. */
export function readLodTarget(terrain: TransformNode & { lodTarget: LodTarget }, saved: unknown): void {
  if (Array.isArray(saved) && saved.length === 3 && Number.isFinite(Math.hypot(...saved)))
    terrain.lodTarget = Vector3.FromArray(saved.map(Number));
  if (typeof saved !== "string") return;
  // The node may come later in the file, and an asset container holds it back until it adds the terrain too.
  const scene = terrain.getScene();
  const find = (): void => {
    if (!isInScene(terrain)) return;
    terrain.lodTarget ??= scene.getNodeById(saved);
    observer.remove();
  };
  const observer = scene.onBeforeRenderObservable.add(find);
  terrain.onDisposeObservable.add(() => observer.remove());
  queueMicrotask(find);
}
