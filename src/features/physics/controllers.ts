// Babylon keeps no list of character controllers, so each makes itself known by moving.
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import { mendFarControllers, watchControllers } from "../../gpu/babylonInternals/havok.js";

const controllers = new WeakMap<PhysicsBody, PhysicsCharacterController>();

/** With the body of a controller, of any scene, that is about to move. */
export const onBeforeControllerMoveObservable = new Observable<PhysicsBody>();

export const controllerOf = (body: PhysicsBody): PhysicsCharacterController | undefined => controllers.get(body);

mendFarControllers();
watchControllers((controller, body) => {
  controllers.set(body, controller);
  onBeforeControllerMoveObservable.notifyObservers(body);
});
