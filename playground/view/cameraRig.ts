import { TargetCamera } from "@babylonjs/core/Cameras/targetCamera.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Clamp } from "@babylonjs/core/Maths/math.scalar.functions.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import type { TerrainComponent } from "babylon-terrain";
import { extentOf, type Extent } from "./land.js";

export const MODES = ["orbit", "fly", "walk"] as const;
export type Mode = (typeof MODES)[number];

/** Metres and radians. Yaw runs clockwise from north, pitch downward; `distance` is to the point that is orbited. */
export interface View {
  mode: Mode;
  x: number;
  y: number;
  z: number;
  yaw: number;
  pitch: number;
  distance: number;
}

export function isView(value: unknown): value is View {
  const view = value as View | null | undefined;
  const fits = (number: unknown) => typeof number === "number" && Math.abs(number) < 1e9;
  return (
    !!view &&
    MODES.includes(view.mode) &&
    [view.x, view.y, view.z, view.yaw, view.pitch, view.distance].every(fits) &&
    view.distance > 0
  );
}

const EYE_HEIGHT = 1.7;
/** Metres a second. */
const WALKING_SPEED = 6;
const MAX_PITCH = 1.55;

/** One camera that orbits, flies or walks, and never goes under the ground. */
export class CameraRig {
  readonly camera: TargetCamera;
  readonly onMove = new Observable<void>();
  view: View = { mode: "orbit", x: 0, y: 2000, z: -4000, yaw: 0, pitch: 0.2, distance: 4000 };
  extent: Extent;

  constructor(private readonly terrain: TerrainComponent) {
    this.camera = new TargetCamera("camera", Vector3.Zero(), terrain.getScene());
    this.extent = extentOf(terrain, 0, 0);
    terrain.onChangedObservable.add(() => this.setView(this.view));
    terrain.onGroundChangedObservable.add(
      () => (this.view.mode === "walk" || this.clearance() < EYE_HEIGHT) && this.settle(),
    );
  }

  setView(view: View): void {
    this.view = { ...view };
    this.extent = extentOf(this.terrain, view.x, view.z);
    this.settle();
  }

  /** Looks across the land from its southern part. */
  frame(): void {
    const { x, z, width, depth, low, high, endless } = extentOf(this.terrain, 0, 0);
    // Seen whole, a region a hundred kilometres wide would look flat.
    const furthest = Math.max(8000, 5 * (high - low));
    const reach = Clamp((endless ? 0.25 : 0.48) * Math.max(width, depth), high - low, furthest);
    // From above the highest peak, so that none stands in the way.
    const rise = 0.5 * (high - low) + 0.1 * reach;
    const distance = Math.hypot(reach, rise);
    this.view = { mode: "orbit", x, y: (low + high) / 2, z, yaw: 0.35, pitch: Math.atan2(rise, reach), distance };
    this.shift(-distance, this.forward());
    this.setView(this.view);
  }

  setMode(mode: Mode): void {
    if (mode === this.view.mode) return;
    const hit = this.terrain.intersectsRay(new Ray(this.camera.position, this.forward()));
    const point = hit.pickedPoint;
    if (mode === "orbit") this.view.distance = point ? hit.distance : 4 * this.clearance() + 50;
    // The walk starts where the camera was looking.
    if (mode === "walk") Object.assign(this.view, { pitch: 0 }, point && { x: point.x, z: point.z });
    this.view.mode = mode;
    this.settle();
  }

  /** Keeps the height above the ground; in orbit, (x, z) becomes the point that is orbited. */
  teleport(x: number, z: number): void {
    const orbiting = this.view.mode === "orbit";
    const above = orbiting ? 0 : this.clearance();
    Object.assign(this.view, { x, z });
    this.view.y = this.ground() + above;
    if (orbiting) this.shift(-this.view.distance, this.forward());
    this.settle();
  }

  /** The point that `teleport` would leave where it is. */
  get focus(): { x: number; z: number } {
    return this.camera.position.add(this.forward().scale(this.view.mode === "orbit" ? this.view.distance : 0));
  }

  turn(right: number, down: number): void {
    const radius = this.view.mode === "orbit" ? this.view.distance : 0;
    this.shift(radius, this.forward());
    this.view.yaw += right;
    this.view.pitch = Clamp(this.view.pitch + down, -MAX_PITCH, MAX_PITCH);
    this.shift(-radius, this.forward());
    this.settle();
  }

  /** Each amount is in seconds of travel, at a speed that grows with the distance from the ground. */
  move(right: number, up: number, ahead: number): void {
    const { mode, yaw, distance } = this.view;
    const speed = { orbit: 0.5 * distance, fly: Math.max(20, 1.2 * this.clearance()), walk: WALKING_SPEED }[mode];
    this.shift(speed * right, new Vector3(Math.cos(yaw), 0, -Math.sin(yaw)));
    this.shift(speed * ahead, mode === "fly" ? this.forward() : new Vector3(Math.sin(yaw), 0, Math.cos(yaw)));
    if (mode === "orbit") return this.approach(-up);
    this.view.y += speed * up;
    this.settle();
  }

  /** What the wheel and a pinch do. */
  approach(amount: number): void {
    if (this.view.mode !== "orbit") return this.move(0, 0, amount);
    const furthest = Math.max(this.view.distance, 4 * Math.max(this.extent.width, this.extent.depth));
    const distance = Clamp(this.view.distance * Math.exp(-amount), 2, furthest);
    this.shift(this.view.distance - distance, this.forward());
    this.view.distance = distance;
    this.settle();
  }

  private forward(): Vector3 {
    const { yaw, pitch } = this.view;
    return new Vector3(Math.sin(yaw) * Math.cos(pitch), -Math.sin(pitch), Math.cos(yaw) * Math.cos(pitch));
  }

  private shift(length: number, direction: Vector3): void {
    this.view.x += length * direction.x;
    this.view.y += length * direction.y;
    this.view.z += length * direction.z;
  }

  /** Beyond the edge and in holes, the land's lowest height stands in. */
  private ground(): number {
    const height = this.terrain.getHeightAtCoordinates(this.view.x, this.view.z);
    return Number.isNaN(height) ? this.extent.low : height;
  }

  private clearance(): number {
    return this.view.y - this.ground();
  }

  private settle(): void {
    const { view, camera } = this;
    if (this.extent.endless) this.extent = extentOf(this.terrain, view.x, view.z);
    const { x, z, width, depth, low, high, endless } = this.extent;
    if (view.mode === "walk" && !endless) {
      view.x = Clamp(view.x, x - 0.499 * width, x + 0.499 * width);
      view.z = Clamp(view.z, z - 0.499 * depth, z + 0.499 * depth);
    }
    const eye = this.ground() + EYE_HEIGHT;
    view.y = view.mode === "walk" ? eye : Math.max(view.y, eye);
    camera.position.set(view.x, view.y, view.z);
    camera.rotation.set(view.pitch, view.yaw, 0);
    // The depth buffer's precision follows the near plane. The far one moves in doublings, as the LOD follows it.
    const farthest = endless
      ? 3 * width
      : Math.hypot(Math.abs(view.x - x) + width / 2, Math.abs(view.z - z) + depth / 2, view.y - low, high - low);
    camera.minZ = Clamp(this.clearance() / 20, 0.3, 200);
    camera.maxZ = 2 ** Math.ceil(Math.log2(Math.max(1000, farthest)));
    this.onMove.notifyObservers();
  }
}
