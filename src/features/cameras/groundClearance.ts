import type { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";

const BISECTIONS = 24;
/** Radians from straight above, where an orbit has no heading. */
const STEEPEST = 0.01;

const isOrbiting = (camera: Camera): camera is ArcRotateCamera => "rebuildAnglesAndRadius" in camera;

/** Moves cameras out of the ground. */
export class GroundClearance {
  private readonly point = new Vector3();
  private readonly inverse = new Matrix();

  /** `settings.clearance` is in metres, and is read anew each time. */
  constructor(
    private readonly heightAt: (x: number, z: number) => number,
    private readonly settings: { readonly clearance: number },
  ) {}

  keep(camera: Camera): void {
    // An orbiting camera finds its position only with its view matrix.
    camera.getViewMatrix();
    const lack = this.lackAt(camera, this.point.copyFrom(camera.position));
    if (!(lack > 0)) return;
    if (isOrbiting(camera)) this.tilt(camera);
    else camera.position.addInPlace(this.upBy(camera, lack));
    camera.getViewMatrix(true);
  }

  /** Metres by which a position in the frame of the camera's parent is too low. Overwrites the position. */
  private lackAt({ parent }: Camera, position: Vector3): number {
    if (parent) Vector3.TransformCoordinatesToRef(position, parent.computeWorldMatrix(true), position);
    const { x, y, z } = position;
    const { clearance } = this.settings;
    let floor = this.heightAt(x, z) + clearance;
    // Beside a cliff, the ground is near although it is far below.
    for (let side = 0; side < 4; side++) {
      const offset = side & 1 ? clearance : -clearance;
      const beside = this.heightAt(side < 2 ? x + offset : x, side < 2 ? z : z + offset);
      if (beside > floor) floor = beside;
    }
    return floor - y;
  }

  private upBy({ parent }: Camera, metres: number): Vector3 {
    const up = this.point.set(0, metres, 0);
    if (parent) Vector3.TransformNormalToRef(up, this.inverse.copyFrom(parent.getWorldMatrix()).invert(), up);
    return up;
  }

  private lackOnOrbit(camera: ArcRotateCamera, beta: number): number {
    const { alpha, radius, target } = camera;
    const across = radius * Math.sin(beta);
    return this.lackAt(
      camera,
      this.point.set(across * Math.cos(alpha), radius * Math.cos(beta), across * Math.sin(alpha)).addInPlace(target),
    );
  }

  private tilt(camera: ArcRotateCamera): void {
    let clear = Math.min(camera.beta, Math.max(STEEPEST, camera.lowerBetaLimit ?? 0));
    let blocked = camera.beta;
    const lack = this.lackOnOrbit(camera, clear);
    // The whole orbit is under the ground, so the camera backs out of it.
    if (lack > 0) camera.radius += lack / Math.max(0.1, Math.cos(clear));
    for (let step = 0; !(lack > 0) && step < BISECTIONS; step++) {
      const middle = (clear + blocked) / 2;
      if (this.lackOnOrbit(camera, middle) > 0) blocked = middle;
      else clear = middle;
    }
    camera.beta = clear;
  }
}
