// What colliders follow: where each kind of thing is, and how it is kept on ground that changes under it.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsMotionType, PhysicsPrestepType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import type { XYZ } from "../../core/field/surface.js";
import { isControllerDisposed, thinInstanceMatricesOf } from "../../gpu/babylonInternals/scene.js";
import { worldPositionOf } from "../../model/terrainTransform.js";
import type { PhysicsTarget } from "./terrainPhysics.js";

/** The colliders, as they are when asked. */
export interface SolidGround {
  /** How far a point is above them; NaN where there are none. */
  clearanceOf(position: XYZ): number;
  /** The unit vector along which that is measured. */
  up(): Vector3;
}

const place = new Vector3();

const isBody = (target: PhysicsTarget): target is PhysicsBody => "getMotionType" in target;
const isController = (target: PhysicsTarget): target is PhysicsCharacterController => "checkSupport" in target;

export function isTarget(value: unknown): value is PhysicsTarget {
  if (typeof value !== "object" || value === null) return false;
  const target = value as PhysicsTarget;
  return (
    isBody(target) ||
    isController(target) ||
    "absolutePosition" in target ||
    (typeof target.x === "number" && typeof target.z === "number")
  );
}

export function isGone(target: PhysicsTarget): boolean {
  if (isBody(target)) return target.isDisposed;
  if (isController(target)) return isControllerDisposed(target);
  return "absolutePosition" in target && target.isDisposed();
}

function positionOf(target: PhysicsTarget): XYZ {
  if (isController(target)) return target.getPosition();
  const node = isBody(target) ? target.transformNode : target;
  return "absolutePosition" in node ? worldPositionOf(node) : node;
}

/** Havok keeps the bodies of thin instances in the world's frame. */
const instanceMatrices = (body: PhysicsBody): Float32Array => thinInstanceMatricesOf(body.transformNode as Mesh);

export function forEachPlace(target: PhysicsTarget, visit: (position: XYZ) => void): void {
  if (isBody(target) && target.numInstances > 0) {
    const matrices = instanceMatrices(target);
    for (let at = 0; at < 16 * target.numInstances; at += 16) visit(place.fromArray(matrices, at + 12));
  } else {
    const { x, y, z } = positionOf(target);
    // A position on level land needs no height.
    visit(place.set(x, y ?? 0, z));
  }
}

/** A body or a character above the colliders. */
interface Rider {
  x: number;
  y: number;
  z: number;
  /** No part of it lies further below its position. */
  extent(): number;
  /** Also wakes it. */
  lift(by: Vector3): void;
}

function ridersOf(target: PhysicsTarget, plugin: HavokPlugin): Rider[] {
  const { x, y, z } = positionOf(target);
  if (isController(target))
    return [
      { x, y, z, extent: () => 2 * target.footOffset, lift: (by) => target.setPosition(by.add(new Vector3(x, y, z))) },
    ];
  if (
    !isBody(target) ||
    !target.shape ||
    target.getMotionType(target.numInstances > 0 ? 0 : undefined) !== PhysicsMotionType.DYNAMIC
  )
    return [];
  const extent = (): number => {
    const { minimum, maximum } = target.shape!.getBoundingBox();
    return Math.max(minimum.length(), maximum.length());
  };
  const rider = (position: XYZ, instance: number | undefined, move: (by: Vector3) => void): Rider => ({
    ...position,
    extent,
    lift(by) {
      if (by.length() > 0) {
        const prestep = target.getPrestepType();
        move(by);
        target.setPrestepType(PhysicsPrestepType.TELEPORT);
        plugin.setPhysicsBodyTransformation(target, target.transformNode);
        target.setPrestepType(prestep);
      }
      target.applyImpulse(Vector3.ZeroReadOnly, new Vector3(position.x, position.y, position.z), instance);
    },
  });
  if (target.numInstances === 0) {
    return [
      rider({ x, y, z }, undefined, (by) =>
        target.transformNode.setAbsolutePosition(by.add(new Vector3(x, y, z))).computeWorldMatrix(true),
      ),
    ];
  }
  const matrices = instanceMatrices(target);
  return Array.from({ length: target.numInstances }, (_, instance) => {
    const at = 16 * instance + 12;
    return rider({ x: matrices[at], y: matrices[at + 1], z: matrices[at + 2] }, instance, (by) =>
      Vector3.FromArray(matrices, at).addInPlace(by).toArray(matrices, at),
    );
  });
}

/**
 * Runs `change`, and then lifts what the ground has risen into, as a height field has no inside to push it out of.
 * What was under the ground before, in a cave, stays there.
 */
export function keepingOnGround(
  targets: Iterable<PhysicsTarget>,
  plugin: HavokPlugin,
  ground: SolidGround,
  change: () => void,
): void {
  const riders = [...targets].flatMap((target) => ridersOf(target, plugin));
  const before = riders.map((rider) => ground.clearanceOf(rider));
  change();
  riders.forEach((rider, at) => {
    const now = ground.clearanceOf(rider);
    if (before[at] >= 0 && now !== before[at])
      rider.lift(ground.up().scale(Math.max(0, Math.min(before[at], rider.extent()) - now) || 0));
  });
}
