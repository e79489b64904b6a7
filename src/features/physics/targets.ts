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

type HeightAt = (x: number, z: number) => number;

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

export function forEachPlace(target: PhysicsTarget, visit: (x: number, z: number) => void): void {
  if (isBody(target) && target.numInstances > 0) {
    const matrices = instanceMatrices(target);
    for (let at = 0; at < 16 * target.numInstances; at += 16) visit(matrices[at + 12], matrices[at + 14]);
  } else {
    const { x, z } = positionOf(target);
    visit(x, z);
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
  lift(metres: number): void;
}

function ridersOf(target: PhysicsTarget, plugin: HavokPlugin): Rider[] {
  const { x, y, z } = positionOf(target);
  if (isController(target))
    return [
      {
        x,
        y,
        z,
        extent: () => 2 * target.footOffset,
        lift: (metres) => target.setPosition(new Vector3(x, y + metres, z)),
      },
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
  const rider = (position: XYZ, instance: number | undefined, move: (metres: number) => void): Rider => ({
    ...position,
    extent,
    lift(metres) {
      if (metres > 0) {
        const prestep = target.getPrestepType();
        move(metres);
        target.setPrestepType(PhysicsPrestepType.TELEPORT);
        plugin.setPhysicsBodyTransformation(target, target.transformNode);
        target.setPrestepType(prestep);
      }
      target.applyImpulse(Vector3.ZeroReadOnly, new Vector3(position.x, position.y, position.z), instance);
    },
  });
  if (target.numInstances === 0) {
    return [
      rider({ x, y, z }, undefined, (metres) =>
        target.transformNode.setAbsolutePosition(new Vector3(x, y + metres, z)).computeWorldMatrix(true),
      ),
    ];
  }
  const matrices = instanceMatrices(target);
  return Array.from({ length: target.numInstances }, (_, instance) => {
    const at = 16 * instance + 12;
    return rider(
      { x: matrices[at], y: matrices[at + 1], z: matrices[at + 2] },
      instance,
      (metres) => (matrices[at + 1] += metres),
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
  heightAt: HeightAt,
  change: () => void,
): void {
  const riders = [...targets].flatMap((target) => ridersOf(target, plugin));
  const before = riders.map(({ x, z }) => heightAt(x, z));
  change();
  riders.forEach((rider, at) => {
    const [clearance, now] = [rider.y - before[at], heightAt(rider.x, rider.z)];
    if (clearance >= 0 && now !== before[at])
      rider.lift(Math.max(0, now + Math.min(clearance, rider.extent()) - rider.y) || 0);
  });
}
