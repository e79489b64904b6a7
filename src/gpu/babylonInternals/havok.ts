// Under a floating origin, Babylon's Havok plugin keeps one world for each region, and bodies meet only within a world.
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsEngine } from "@babylonjs/core/Physics/v2/physicsEngine.js";
import type { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";

export interface HavokRegion {
  readonly floatingOrigin: Vector3;
}

const pluginOf = (engine: PhysicsEngine): HavokPlugin => engine.getPhysicsPlugin() as HavokPlugin;

/** No body is further from the origin of its region. */
export const regionReach = (engine: PhysicsEngine): number => 1.2 * pluginOf(engine)["_floatingOriginWorldRadius"];

/**
 * Adds the regions that hold a body of the engine. With `settle`, bodies that have left theirs are first moved on,
 * which the plugin would do within its next step, too late for anything to be put under them.
 */
export function listRegions(engine: PhysicsEngine, settle: boolean, result: Set<HavokRegion>): void {
  const plugin = pluginOf(engine);
  // Character controllers, and casts without an `ignoreBody`, look only in the first region, wherever they are.
  result.add(plugin["_worldRegions"][0]);
  settle &&= plugin["_areFloatingOriginWorldRegionsEnabled"]();
  for (const body of engine.getBodies()) {
    for (let at = 0; at < Math.max(1, body.numInstances); at++) {
      const data = body._pluginDataInstances[at] ?? body._pluginData;
      // A fast body may be sent to the region ahead of it, and at once on from there.
      for (let moves = 0, last; settle && !body.disableSync && moves < 3 && last !== data.worldRegion; moves++) {
        last = data.worldRegion;
        plugin["_reRegionBodyPluginData"](data);
      }
      result.add(data.worldRegion);
    }
  }
}

/** A static body that stays in that region however far from it the node is. The engine does not list it, or it would move it. */
export function createBodyIn(region: HavokRegion, node: TransformNode, engine: PhysicsEngine): PhysicsBody {
  const plugin = pluginOf(engine);
  const choose = plugin["_getOrCreateWorldRegion"];
  plugin["_getOrCreateWorldRegion"] = () => region;
  try {
    const body = new PhysicsBody(node, PhysicsMotionType.STATIC, false, node.getScene());
    engine.removeBody(body);
    return body;
  } finally {
    plugin["_getOrCreateWorldRegion"] = choose;
  }
}

/** Puts a static body where its node is, which has no parent. The plugin's way would also choose its region anew. */
export function moveBody(body: PhysicsBody): void {
  const { position, rotationQuaternion } = body.transformNode;
  const { hpBodyId, worldRegion } = body._pluginData;
  const place = [position.subtract(worldRegion.floatingOrigin).asArray(), rotationQuaternion!.asArray()];
  body["_physicsPlugin"]._hknp.HP_Body_SetQTransform(hpBodyId, place);
}

/** Calls `listener` before any character controller moves. Nothing else leads from a controller's body to the controller. */
export function watchControllers(listener: (controller: PhysicsCharacterController, body: PhysicsBody) => void): void {
  const { prototype } = PhysicsCharacterController;
  const move = prototype["_integrateManifolds"];
  prototype["_integrateManifolds"] = function (this: PhysicsCharacterController, seconds, gravity) {
    listener(this, this["_body"]);
    move.call(this, seconds, gravity);
  };
}

/**
 * A controller has Havok ignore its own body, which Havok does by that body's number within its region. In the first region,
 * where the controller looks, the number of a body that is elsewhere is another's: the ground under its feet, perhaps.
 */
export function mendFarControllers(): void {
  const { prototype } = PhysicsCharacterController;
  for (const name of ["_castWithCollectors", "_refreshManifoldAtPosition"] as const) {
    const query = prototype[name] as (...given: unknown[]) => void;
    prototype[name] = function (this: PhysicsCharacterController, ...given: unknown[]) {
      const data = this["_body"]._pluginData;
      const id = data.hpBodyId;
      if (data.worldRegion !== this["_body"]._physicsPlugin._worldRegions[0]) data.hpBodyId = [BigInt(0)];
      query.apply(this, given);
      data.hpBodyId = id;
    };
  }
}
