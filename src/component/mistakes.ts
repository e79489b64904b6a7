// What works on a ground mesh and cannot on a terrain. Each kind of mistake gets one warning, and the terrain stays whole.
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import { replaceCollisionCheck } from "../gpu/babylonInternals/collisions.js";

const PHYSICS = "cannot take a PhysicsAggregate or a PhysicsBody. Call terrain.enablePhysicsAsync() instead";
const MATERIAL =
  "keeps its own material, which shapes the land. Use terrain.updateAsync({ material }) or terrain.material.loadGraphAsync(graph)";
const GEOMETRY =
  "is shaped on the GPU, so it has no vertices to export, read or change. Use the mesh of terrain.createMeshAsync(), or for physics terrain.enablePhysicsAsync()";
const COPY = "has a mesh that cannot be cloned or instanced. Use terrain.clone() or terrain.createMeshAsync()";

/** From the mesh of a terrain that has just been cloned without its children to the clone's, and from that to itself. */
const copies = new Map<Mesh, Mesh>();

/** `instantiateModelsToScene` clones a terrain, and then copies its mesh and its material, which the clone has already. */
export function expectCopyOf(mesh: Mesh, copy: Mesh): void {
  copies.set(mesh, copy).set(copy, copy);
  queueMicrotask(() => copies.clear());
}

/** A graph that has yet to be loaded may still get the block. */
function canDrawLand(material: Material): boolean {
  const blocks = (material as NodeMaterial).attachedBlocks;
  return blocks?.length === 0 || blocks?.some((block) => block.getClassName() === "TerrainDisplaceBlock");
}

const accessors = new WeakMap<object, Record<string, PropertyDescriptor>>();
const shared: Record<string, PropertyDescriptor> = {};

/** Made apart from `intercept`, whose scope would keep the first terrain alive. */
const dispatcherOf = (key: string): PropertyDescriptor => ({
  get() {
    return accessors.get(this)?.[key].get!();
  },
  set(value) {
    accessors.get(this)?.[key].set!(value);
  },
  configurable: true,
});

/**
 * Puts an accessor in front of the one that the object inherits. All objects get the same two functions: with a pair for
 * each, V8 turns every terrain but the first into a dictionary, and its queries take twice as long.
 */
function intercept<Value>(target: object, key: string, own: { get?(): Value; set(value: Value): unknown }): void {
  const get = (): unknown => Reflect.get(Object.getPrototypeOf(target), key, target);
  accessors.set(target, { ...accessors.get(target), [key]: { get, ...own } });
  Object.defineProperty(target, key, (shared[key] ??= dispatcherOf(key)));
}

/** Warns once of a mistake: by default, that the vertices were asked for. */
export type Warn = (mistake?: string) => null;

export function guardAgainstMistakes(node: TransformNode, mesh: Mesh): Warn {
  const own = mesh.material;
  const warned = new Set<string>();
  const isAggregating = (): boolean => [node, mesh].some(({ physicsBody }) => physicsBody && !physicsBody.shape);
  const warn: Warn = (mistake = isAggregating() ? PHYSICS : GEOMETRY) => {
    if (!warned.has(mistake)) Logger.Warn(`babylon-terrain: "${node.name}" ${mistake}.`);
    warned.add(mistake);
    return null;
  };

  for (const target of [node, mesh]) {
    let body: PhysicsBody | null = null;
    intercept(target, "physicsBody", {
      get: () => body,
      set(given) {
        if (!(body = given)) return;
        warn(PHYSICS);
        // An aggregate throws unless its node claims to have vertices.
        Object.assign(node, { getTotalVertices: () => +isAggregating() });
      },
    });
    intercept<Material | null>(target, "material", {
      set(material) {
        if (material && copies.get(mesh) === mesh && canDrawLand(material)) return;
        // Babylon sets null when a material is disposed.
        if (target === mesh && (!material || canDrawLand(material))) {
          Reflect.set(Mesh.prototype, "material", material, mesh);
          (material as NodeMaterial | null)?.onBuildObservable.addOnce(() => {
            if (mesh.material === material && !canDrawLand(material!)) mesh.material = warn(MATERIAL) ?? own;
          });
        } else if (material !== mesh.material) warn(MATERIAL);
      },
    });
  }

  // Until groundMeshTools.ts is here, nothing collides, and tools read the flat grids.
  replaceCollisionCheck(mesh, () => undefined);
  const grids = mesh.getVerticesData("position");
  mesh.geometry!.getVerticesData = (kind) => warn() ?? (kind === "position" ? grids : null);
  // The bounds are always up to date.
  mesh.refreshBoundingInfo = () => mesh;
  const copy = (name = ""): Mesh => copies.get(mesh) ?? warn(COPY) ?? new Mesh(name, mesh.getScene());
  Object.assign(mesh, { clone: copy, createInstance: copy });
  return warn;
}
