import { TargetCamera } from "@babylonjs/core/Cameras/targetCamera.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { throwIfCancelled } from "../core/terrainError.js";
import type { PictureSheet, SheetTile } from "../model/pictureSheet.js";

const POLL_MS = 4;
/** Metres above and below the camera: more than any land has. */
const DEPTH = 2e7;

/** Takes the tiles of a sheet from straight above. It has a scene to itself, whose terrain lies unturned at the origin. */
export class SheetCamera {
  readonly position = Vector3.Zero();
  private readonly camera: TargetCamera;
  private readonly target: RenderTargetTexture;

  constructor(
    private readonly scene: Scene,
    sheet: PictureSheet,
  ) {
    const camera = (this.camera = new TargetCamera("above", Vector3.Zero(), scene));
    camera.position = this.position;
    const north = scene.useRightHandedSystem ? -1 : 1;
    camera.rotation.set((north * Math.PI) / 2, 0, 0);
    // With the usual up along the line of sight, rounding would decide which way the picture is turned.
    camera.upVector.set(0, 0, north);
    Object.assign(camera, { mode: TargetCamera.ORTHOGRAPHIC_CAMERA, minZ: -DEPTH, maxZ: DEPTH });
    // From above, no ground hides any other.
    this.target = new RenderTargetTexture("tile", sheet.tileSize, scene, { generateDepthBuffer: false });
    this.target.clearColor = new Color4(0, 0, 0, 0);
    camera.outputRenderTarget = this.target;
    this.aim(sheet.tiles[0], 0);
  }

  /**
   * The camera stands as far above `ground` as the tile reaches from its middle. The material then takes all of a tile to
   * be equally far away, so that no tile's edge shows.
   */
  aim({ west, east, north, south }: SheetTile, ground: number): void {
    const [across, down] = [(east - west) / 2, (north - south) / 2];
    const z = (this.scene.useRightHandedSystem ? -1 : 1) * (south + down);
    this.position.set(west + across, ground + Math.max(across, down), z);
    Object.assign(this.camera, { orthoLeft: -across, orthoRight: across, orthoTop: down, orthoBottom: -down });
  }

  /** Red, green, blue and alpha, from the southern row on. `beginFrame` brings the mesh up to date. */
  async shootAsync(mesh: Mesh, beginFrame: () => void, signal: AbortSignal): Promise<Uint8Array> {
    const { scene, target } = this;
    target.renderList = [mesh];
    while (!signal.aborted && !target.isReadyForRendering())
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    throwIfCancelled(signal);
    // As a frame of its scene, for a floating origin's sake; but one that leaves the canvas alone.
    scene.customRenderFunction = () => {
      beginFrame();
      target.render();
    };
    scene.render();
    return (await target.readPixels()) as Uint8Array;
  }
}
