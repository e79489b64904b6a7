import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { anchorInClip } from "../patches/anchorInClip.js";
import type { PatchMesh } from "../patches/patchMesh.js";

/** How one pass of one camera saw the land in a frame. */
class Sight {
  frame = NaN;
  /** From the mesh's frame, whose origin is the anchor. */
  readonly toClip = new Float64Array(16);
  /** The anchor, from the node, along the mesh's x and z. */
  x = 0;
  z = 0;
}

const uniform = new Float32Array(16);
const matrix = new Matrix();

/** Sets the matrices that shaders/terrainPassVertex, terrainPassFragment and terrainPrePass declare. */
export class LandMatrices {
  /** By camera and render pass: this frame's sight, and the one before. */
  private readonly sights = new WeakMap<Camera | PatchMesh, Map<number, Sight[]>>();

  constructor(private readonly mesh: PatchMesh) {}

  bind(effect: Effect): void {
    const { mesh } = this;
    const scene = mesh.getScene();
    const [now, before] = this.look();
    uniform.set(now.toClip);
    effect.setMatrices("terrainToClip", uniform);
    // The anchor jumps as the camera moves, and the mesh with it, while the land stays. So Babylon's record of the mesh is no use.
    if (before.frame === now.frame - 1) {
      const { toClip } = before;
      uniform.set(toClip);
      for (let axis = 0; axis < 4; axis++)
        uniform[12 + axis] =
          toClip[12 + axis] + (now.x - before.x) * toClip[axis] + (now.z - before.z) * toClip[8 + axis];
    }
    effect.setMatrices("terrainToLastClip", uniform);

    const world = mesh.getWorldMatrix();
    const view = scene.getViewMatrix();
    if (effect.getUniformIndex("terrainMeshToWorld") < 0) {
      matrix.copyFrom(world).setTranslationFromFloats(0, 0, 0).invert().transposeToRef(matrix);
      if (!effect.defines.includes("NORMAL_WORLDSPACE")) matrix.multiplyToRef(view, matrix);
      effect.setMatrix("terrainNormalMatrix", matrix);
      return;
    }
    const { x, y, z } = scene.floatingOriginOffset;
    effect.setMatrix("terrainMeshToWorld", matrix.copyFrom(world).addTranslationFromFloats(-x, -y, -z));
    effect.setMatrix("terrainMeshToView", world.multiplyToRef(view, matrix));
    effect.setMatrix("terrainWorldToView", view);
    const camera = scene.activeCamera;
    effect.setFloat4("terrainPrePassFrame", now.x, now.z, camera?.minZ ?? 0, camera?.maxZ ?? 1);
  }

  private look(): Sight[] {
    const { mesh } = this;
    const scene = mesh.getScene();
    const camera = scene.activeCamera ?? mesh;
    const pass = scene.getEngine().currentRenderPassId;
    let passes = this.sights.get(camera);
    if (!passes) this.sights.set(camera, (passes = new Map()));
    let sights = passes.get(pass);
    if (!sights) passes.set(pass, (sights = [new Sight(), new Sight()]));
    if (sights[0].frame !== scene.getFrameId()) sights.reverse();
    const [now] = sights;
    const { local } = mesh.context.anchor;
    now.frame = scene.getFrameId();
    now.x = local.x;
    now.z = -local.z * mesh.view!.model.transform.south;
    now.toClip.set(mesh.getWorldMatrix().multiplyToRef(scene.getTransformMatrix(), matrix).asArray());
    now.toClip.set(anchorInClip(mesh), 12);
    return sights;
  }
}
