import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { FrameGraphRenderPass } from "@babylonjs/core/FrameGraph/Passes/renderPass.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import { drawsMeshes, graphTasksOf } from "../../gpu/frameGraph.js";
import type { TerrainModel } from "../../model/terrainModel.js";

/** A few roundings of a 32-bit float, as a share of the value. */
export const ROUNDING = 1e-6;

const axis = new Vector3();

/** Where a camera is. Its `globalPosition` has been through two 32-bit matrices, so `position` is better wherever they agree. */
export function eyeOf({ position, globalPosition }: Camera): Vector3 {
  return position.equalsWithEpsilon(globalPosition, ROUNDING * position.length()) ? position : globalPosition;
}

/**
 * Fills `result` with the cameras that see a layer: the active ones, or those of the frame graph, its main one first.
 * Failing any, it gets the scene's camera, which may be null.
 */
export function listCameras(scene: Scene, layerMask: number, result: (Camera | null)[]): void {
  const active = scene.frameGraph ? null : scene.activeCameras;
  const tasks = graphTasksOf(scene);
  let count = 0;
  for (let at = 0; active && at < active.length; at++)
    if (active[at].layerMask & layerMask) result[count++] = active[at];
  for (let at = 0; at < tasks.length; at++) {
    const task = tasks[at];
    if (!drawsMeshes(task) || !(task.camera.layerMask & layerMask)) continue;
    let place = result.indexOf(task.camera);
    if (place < 0 || place >= count) place = count++;
    const to = task.isMainObjectRenderer ? 0 : place;
    result[place] = result[to];
    result[to] = task.camera;
  }
  // A graph may get its tasks while the land loads.
  if (count === 0) result[count++] = scene.activeCamera ?? ((scene.frameGraph && scene.cameras[0]) || null);
  result.length = count;
  // `globalPosition` is brought up to date with the view matrix.
  for (let at = 0; at < count; at++) result[at]?.getViewMatrix();
}

/** The height in pixels of what a camera draws into. */
function targetRowsOf(camera: Camera, eye: Camera): number {
  const tasks = graphTasksOf(camera.getScene());
  const canvas = camera.getEngine().getRenderHeight(true);
  let rows = 0;
  for (let at = 0; at < tasks.length; at++) {
    const task = tasks[at];
    if (!drawsMeshes(task) || task.camera !== camera) continue;
    const target = (task.passes[0] as FrameGraphRenderPass | undefined)?.frameGraphRenderTarget;
    rows = Math.max(rows, target?.renderTargetWrapper?.height ?? canvas);
  }
  return rows || (eye.outputRenderTarget?.getRenderHeight() ?? canvas);
}

/**
 * Takes a camera's direction and lens, as they are on the land. `start` gets the way from the camera to where the middle ray
 * of its picture starts, in the world. Returns how far that ray reaches, in the land's stretched metres.
 */
export function readLens(camera: Camera, { grid, transform }: TerrainModel, lens: LodCamera, start: Vector3): number {
  const view = camera.getViewMatrix().m;
  // A headset's lenses are those of its eyes.
  const eye = camera.rigCameras[0] ?? camera;
  const projection = eye.getProjectionMatrix().m;
  const pixelRows = targetRowsOf(camera, eye) * eye.viewport.height;
  const { scale } = transform;
  const { axes, stretch } = lens;
  const mean = (scale.x * grid.cellSizeX + scale.z * grid.cellSizeZ) / (grid.cellSizeX + grid.cellSizeZ);
  stretch[0] = scale.x / mean;
  stretch[1] = scale.y / mean;
  stretch[2] = scale.z / mean;
  // A camera under a scaled parent measures in that parent's units.
  const unit = 1 / Math.hypot(view[2], view[6], view[10]);
  const range = ((camera.maxZ || 1e9) - camera.minZ) * (unit / mean);
  start.setAll(0);
  // A hidden canvas has no size, and so no lens.
  const zoom = Math.abs(projection[0] * projection[5] * unit);
  if (!(pixelRows > 0 && zoom > 0 && zoom < Infinity)) return range;
  const orthographic = (lens.orthographic = projection[15] === 1);
  for (let at = 0; at < 3; at++) {
    // Ahead, right and up. A right-handed camera looks along its negative z axis.
    const column = (at + 2) % 3;
    const length = at === 0 ? -transform.south : 1 / projection[5 * column];
    axis.set(view[column], view[4 + column], view[8 + column]).scaleInPlace(unit * length);
    if (orthographic) axis.scaleAndAddToRef(unit * (at === 0 ? camera.minZ : -projection[12 + column]), start);
    transform.directionToLocal(axis, axis).scaleInPlace(orthographic && at > 0 ? unit : mean);
    axes[3 * at] = axis.x * stretch[0];
    axes[3 * at + 1] = axis.y * stretch[1];
    axes[3 * at + 2] = -axis.z * stretch[2];
  }
  lens.measure(Math.ceil(pixelRows));
  return range;
}
