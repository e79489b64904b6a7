import { eyeOf, ROUNDING } from "../views/eye.js";
import type { PatchMesh } from "./patchMesh.js";

const inView = new Float64Array(3);
const inClip = new Float64Array(4);

/** Where the pass that is being drawn sees the anchor of a mesh that has a view, in double precision. Valid until the next call. */
export function anchorInClip(mesh: PatchMesh): Float64Array {
  const { x, y, z } = mesh.context.anchor.world;
  const scene = mesh.getScene();
  const view = scene.getViewMatrix().m;
  const projection = scene.getProjectionMatrix().m;
  const eye = scene.activeCamera ? eyeOf(scene.activeCamera) : mesh.view!.model.transform.position;
  for (let axis = 0; axis < 3; axis++) {
    const exact = -(view[axis] * eye.x + view[4 + axis] * eye.y + view[8 + axis] * eye.z);
    // A mirror's view is not the camera's, and has to do with the translation as it is stored.
    const isCameras = Math.abs(exact - view[12 + axis]) <= ROUNDING * eye.length();
    inView[axis] = view[axis] * x + view[4 + axis] * y + view[8 + axis] * z + (isCameras ? exact : view[12 + axis]);
  }
  for (let axis = 0; axis < 4; axis++) {
    inClip[axis] =
      projection[axis] * inView[0] +
      projection[4 + axis] * inView[1] +
      projection[8 + axis] * inView[2] +
      projection[12 + axis];
  }
  return inClip;
}
