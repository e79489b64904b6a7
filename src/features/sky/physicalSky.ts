import { Camera } from "@babylonjs/core/Cameras/camera.js";
import { TargetCamera } from "@babylonjs/core/Cameras/targetCamera.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import { SkyMaterial } from "@babylonjs/materials/sky/skyMaterial.js";
import type { SkySettings } from "../../core/preset/skyFields.js";
import { terrainParts } from "../../gpu/hideFromTools.js";

const SIZE = 128;
const GAMMA = 0.62;
/** SkyMaterial darkens the dusk by the sun's height on a sphere of about this radius. */
const SUN_DISTANCE = 400_000;

/**
 * Babylon's SkyMaterial, drawn into a small map whenever the sun moves. The dome shows that map, so this sky gets the same
 * clouds, haze and depth handling, costs one fetch a pixel, and the fog can take its colour from the very pixels on show.
 */
export class PhysicalSky {
  /** The upper half of the sky in stereographic projection: a direction d is at 0.5 + 0.5·d.xz / (1 + d.y). */
  readonly texture: RawTexture;
  private readonly stage: Scene;
  private readonly material: SkyMaterial;
  private readonly target: RenderTargetTexture;
  private readonly pixels = new Uint8Array(4 * SIZE * SIZE);

  constructor(name: string, scene: Scene) {
    this.texture = RawTexture.CreateRGBATexture(
      this.pixels,
      SIZE,
      SIZE,
      scene,
      false,
      false,
      Texture.BILINEAR_SAMPLINGMODE,
    );
    this.texture.name = name;
    terrainParts.add(this.texture);
    this.stage = new Scene(scene.getEngine(), { virtual: true });
    this.stage.detachControl();
    this.material = new SkyMaterial(name, this.stage);
    this.material.backFaceCulling = false;
    this.material.useSunPosition = true;

    // A paraboloid, seen along its axis, is the stereographic projection of the directions from its focus.
    const bowl = CreateGround(name, { width: 2, height: 2, subdivisions: 48, updatable: true }, this.stage);
    bowl.updateMeshPositions((positions) => {
      for (let i = 0; i < positions.length; i += 3)
        positions[i + 1] = (1 - positions[i] ** 2 - positions[i + 2] ** 2) / 2;
    }, false);
    bowl.material = this.material;
    const camera = new TargetCamera(name, Vector3.Zero(), this.stage);
    camera.rotation.x = Math.PI / 2;
    Object.assign(camera, {
      mode: Camera.ORTHOGRAPHIC_CAMERA,
      orthoLeft: -1,
      orthoRight: 1,
      orthoBottom: -1,
      orthoTop: 1,
      minZ: -2,
      maxZ: 2,
    });

    this.target = new RenderTargetTexture(name, SIZE, this.stage);
    this.target.activeCamera = camera;
    this.target.renderList = [bowl];
  }

  /** Draws the sky for `toSun` (north at +Z), and returns its mean colours high up and along the horizon. */
  async drawAsync(
    settings: SkySettings & { type: "physical" },
    toSun: Vector3,
  ): Promise<{ zenith: Color3; horizon: Color3 }> {
    this.material.turbidity = settings.turbidity;
    this.material.rayleigh = settings.rayleigh;
    // Lower is brighter. This opens the exposure at dusk, as an eye would.
    this.material.luminance = 0.62 + 0.38 * Math.min(1, Math.max(0, settings.sunAltitude / 30));
    toSun.scaleToRef(SUN_DISTANCE, this.material.sunPosition);
    while (!this.stage.isDisposed && !this.target.isReadyForRendering())
      await new Promise((resolve) => setTimeout(resolve, 10));
    if (!this.stage.isDisposed) {
      this.stage.resetCachedMaterial();
      this.target.render();
      await this.target.readPixels(0, 0, this.pixels);
    }
    // The material leaves its tone-mapped colours linear, which is far darker than the land beside them.
    for (let i = 0; i < this.pixels.length; i++) this.pixels[i] = 255 * (this.pixels[i] / 255) ** GAMMA + 0.5;
    if (!this.stage.isDisposed) this.texture.update(this.pixels);
    return { zenith: this.meanOfRing(0.4), horizon: this.meanOfRing(0.96) };
  }

  private meanOfRing(radius: number): Color3 {
    const steps = 64;
    const sum = Color3.Black();
    for (let step = 0; step < steps; step++) {
      const angle = (2 * Math.PI * step) / steps;
      const [column, row] = [Math.cos(angle), Math.sin(angle)].map((part) =>
        Math.floor((SIZE / 2) * (1 + radius * part)),
      );
      sum.addInPlace(Color3.FromArray(this.pixels, 4 * (row * SIZE + column)));
    }
    return sum.scale(1 / (255 * steps));
  }

  dispose(): void {
    this.texture.dispose();
    this.stage.dispose();
  }
}
