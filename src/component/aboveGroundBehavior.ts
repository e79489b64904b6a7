import type { Behavior } from "@babylonjs/core/Behaviors/behavior.js";
import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { invalidSetting } from "../core/schema/parse.js";
import { TerrainError } from "../core/terrainError.js";
import { GroundClearance } from "../features/cameras/groundClearance.js";
import type { TerrainComponent } from "./terrainComponent.js";

/**
 * Keeps a camera above a terrain: `camera.addBehavior(new AboveGroundBehavior(terrain))`. An `ArcRotateCamera` tilts up along
 * its orbit; any other is lifted. Outside the land and over holes the camera is free.
 */
export class AboveGroundBehavior implements Behavior<Camera> {
  /** For `camera.getBehaviorByName`. */
  readonly name = "AboveGround";
  /** The camera that it is attached to. */
  attachedNode: Camera | null = null;
  private observers: Observer<Scene>[] = [];

  /** `clearance` is in metres. Keep it above the camera's `minZ`, or the near plane cuts into the ground. */
  constructor(
    private readonly terrain: TerrainComponent,
    /** Metres that the camera keeps above the ground. */
    public clearance = 2,
  ) {
    if (!terrain?.system) throw new TerrainError("invalid-setting", "AboveGroundBehavior needs a TerrainComponent.");
    if (!(clearance >= 0 && clearance < Infinity))
      throw invalidSetting("AboveGroundBehavior: clearance", `must be 0 or more, but is ${clearance}`);
  }

  /** Called by `camera.addBehavior`. */
  init(): void {
    // All is done in `attach`.
  }

  /** Called by `camera.addBehavior`. */
  attach(camera: Camera): void {
    const scene = camera.getScene();
    const ground = new GroundClearance((x, z) => this.terrain.getHeightAtCoordinates(x, z), this);
    const keep = (): void => ground.keep(camera);
    this.detach();
    this.attachedNode = camera;
    // After the camera's inputs; and again after game code, but before the terrain follows the camera.
    this.observers = [
      scene.onBeforeRenderObservable.add(keep, undefined, true),
      scene.onBeforeRenderTargetsRenderObservable.add(keep, undefined, true),
    ];
  }

  /** Called by `camera.removeBehavior`. */
  detach(): void {
    for (const observer of this.observers.splice(0)) observer.remove();
    this.attachedNode = null;
  }
}
