// How a terrain takes part in Babylon's serializing, loading and cloning.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { SerializationHelper } from "@babylonjs/core/Misc/decorators.serialization.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { parsePreset } from "../core/preset/parsePreset.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { asTerrainError, TerrainError } from "../core/terrainError.js";
import { moveWaitingLinks } from "../gpu/babylonInternals/scene.js";
import { readLodTarget, type LodTarget } from "./lodTarget.js";
import { expectCopyOf } from "./mistakes.js";
import { readTerrain, writeTerrain } from "./savedTerrain.js";

/** What copying needs of a `TerrainComponent`. */
interface CopyableTerrain extends TransformNode {
  lodTarget: LodTarget;
  readonly meshes: readonly Mesh[];
  readonly system: {
    savedEdits?: Uint8Array;
    refusedSave?: { saved: unknown; error: TerrainError };
    saveEdits(): Uint8Array | undefined;
  };
  toPreset(): TerrainPreset;
}

type TerrainClass<T> = new (name: string, scene: Scene, preset: never) => T;

/** What is saved and cloned of the terrain's mesh, with its defaults. */
const MESH_SETTINGS = {
  checkCollisions: false,
  collisionGroup: -1,
  collisionResponse: true,
  isPickable: true,
  layerMask: 0x0fffffff,
  visibility: 1,
  renderingGroupId: 0,
  receiveShadows: true,
  applyFog: true,
};

/** Those that `from` has, of the right type, and not at their default. */
function meshSettingsOf(from: object | null | undefined): object {
  return Object.fromEntries(
    Object.entries(MESH_SETTINGS).flatMap(([key, usual]) => {
      const value = (from as Record<string, unknown> | undefined)?.[key];
      return typeof value === typeof usual && value !== usual ? [[key, value]] : [];
    }),
  );
}

/** What a terrain adds to its node's JSON. A save that was refused is written back as it came, rather than as the default land. */
export function savedFormOf(terrain: CopyableTerrain): unknown {
  return terrain.system.refusedSave
    ? terrain.system.refusedSave.saved
    : {
        ...writeTerrain(terrain.name, terrain.toPreset(), terrain.system.saveEdits()),
        ...meshSettingsOf(terrain.meshes[0]),
      };
}

/** Without the terrain's own mesh, of which a copy makes its own. */
export function childrenOf(terrain: CopyableTerrain): Node[] {
  return terrain.getDescendants(true, (child) => !terrain.meshes.includes(child as Mesh));
}

export function cloneTerrain<T extends CopyableTerrain>(
  Kind: TerrainClass<T>,
  terrain: T,
  name: string,
  parent: Node | null | undefined,
  alone: boolean | undefined,
): T {
  const { refusedSave } = terrain.system;
  const clone = SerializationHelper.Clone(
    () => new Kind(name, terrain.getScene(), (refusedSave?.error ?? terrain.toPreset()) as never),
    terrain,
  );
  clone.name = clone.id = name;
  clone.lodTarget = terrain.lodTarget;
  clone.system.refusedSave = refusedSave;
  clone.system.savedEdits = terrain.system.saveEdits();
  Object.assign(clone.meshes[0], meshSettingsOf(terrain.meshes[0]));
  if (alone) expectCopyOf(terrain.meshes[0], clone.meshes[0]);
  if (parent) clone.parent = parent;
  for (const child of alone ? [] : childrenOf(terrain)) child.clone(`${name}.${child.name}`, clone);
  return clone;
}

/**
 * Babylon's loader has no hook for a kind of transform node, and its parsers run only after parents and animations have found
 * their nodes. So this wraps `TransformNode.Parse`, and puts a terrain in the place of the plain node that it makes.
 */
export function teachSceneLoader(Kind: TerrainClass<CopyableTerrain>): void {
  const parse = TransformNode.Parse;
  TransformNode.Parse = (parsed, scene, rootUrl) => {
    const plain = parse(parsed, scene, rootUrl);
    if (parsed.type !== "TerrainComponent") return plain;
    const terrain = SerializationHelper.Parse(
      () => createSaved(Kind, plain.name, scene, parsed.terrain),
      parsed,
      scene,
      rootUrl,
    );
    Object.assign(terrain.meshes[0], meshSettingsOf(parsed.terrain));
    moveWaitingLinks(plain, terrain);
    readLodTarget(terrain, parsed.lodTarget);
    terrain.animations = plain.animations;
    for (const range of plain.getAnimationRanges())
      if (range) terrain.createAnimationRange(range.name, range.from, range.to);
    terrain.setPreTransformMatrix(plain.getPivotMatrix());
    terrain.setEnabled(plain.isEnabled());
    plain.dispose();
    return terrain;
  };
}

/** Like a bad preset, a bad save makes `whenReadyAsync` reject, and the rest of the scene loads. */
function createSaved(Kind: TerrainClass<CopyableTerrain>, name: string, scene: Scene, saved: unknown): CopyableTerrain {
  let content: ReturnType<typeof readTerrain>;
  try {
    content = readTerrain(name, saved);
    content.preset = parsePreset(content.preset);
  } catch (cause) {
    const error = asTerrainError(cause);
    const named =
      error.code === "invalid-file"
        ? error
        : new TerrainError("invalid-file", `The saved terrain "${name}" cannot be used: ${error.message}`, { cause });
    const terrain = new Kind(name, scene, named as never);
    terrain.system.refusedSave = { saved, error: named };
    return terrain;
  }
  const terrain = new Kind(name, scene, content.preset as never);
  terrain.system.savedEdits = content.edits;
  return terrain;
}
