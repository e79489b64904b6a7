import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";

/** A few roundings of a 32-bit float, as a share of the value. */
export const ROUNDING = 1e-6;

/** Where a camera is. Its `globalPosition` has been through two 32-bit matrices, so `position` is better wherever they agree. */
export function eyeOf({ position, globalPosition }: Camera): Vector3 {
  return position.equalsWithEpsilon(globalPosition, ROUNDING * position.length()) ? position : globalPosition;
}

/** Fills `result` with the active cameras that see a layer; failing any, with the scene's camera, which may be null. */
export function listCameras(scene: Scene, layerMask: number, result: (Camera | null)[]): void {
  const active = scene.activeCameras;
  let count = 0;
  for (let at = 0; active && at < active.length; at++)
    if (active[at].layerMask & layerMask) result[count++] = active[at];
  if (count === 0) result[count++] = scene.activeCamera;
  result.length = count;
  // `globalPosition` is brought up to date with the view matrix.
  for (let at = 0; at < count; at++) result[at]?.getViewMatrix();
}

/** Takes a camera's direction and lens. `south` is the sign of south along the world's z axis, which is positive in a right-handed scene. */
export function readLens(camera: Camera, south: number, lens: LodCamera): void {
  const view = camera.getViewMatrix().m;
  // A headset's lenses are those of its eyes.
  const eye = camera.rigCameras[0] ?? camera;
  const projection = eye.getProjectionMatrix().m;
  const pixelRows =
    (eye.outputRenderTarget?.getRenderHeight() ?? camera.getEngine().getRenderHeight(true)) * eye.viewport.height;
  // A hidden canvas has no size, and so no lens.
  if (!(pixelRows > 0 && Math.abs(projection[0] * projection[5]) < Infinity && projection[0] * projection[5] !== 0))
    return;
  for (let axis = 0; axis < 3; axis++) {
    const sign = axis === 2 ? south : 1;
    lens.axes[axis] = -south * sign * view[4 * axis + 2];
    lens.axes[3 + axis] = (sign * view[4 * axis]) / projection[0];
    lens.axes[6 + axis] = (sign * view[4 * axis + 1]) / projection[5];
  }
  lens.orthographic = projection[15] === 1;
  lens.measure(Math.ceil(pixelRows));
}
