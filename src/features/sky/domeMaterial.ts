import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { PushMaterial } from "@babylonjs/core/Materials/pushMaterial.js";
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import FRAGMENT from "../../../shaders/skyFragment.glsl";
import VERTEX from "../../../shaders/skyVertex.glsl";
import type { SkySettings } from "../../core/preset/skyFields.js";
import {
  bindImageProcessing,
  farDepth,
  markEffectDirty,
  prepareEffect,
  type CustomShader,
} from "../../gpu/customShader.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { createCloudTexture } from "./cloudTexture.js";
import type { Daylight } from "./daylight.js";
import { SkyVelocity } from "./skyVelocity.js";

const SHADER: CustomShader = {
  vertex: VERTEX,
  fragment: FRAGMENT,
  uniforms: [
    "rayRight",
    "rayUp",
    "rayForward",
    "toSun",
    "weather",
    "zenithColor",
    "middleColor",
    "hazeColor",
    "glowColor",
    "duskColor",
    "discColor",
    "cloudLitColor",
    "cloudShadeColor",
  ],
  samplers: ["cloudSampler", "airSampler"],
};
/** Metres that one tile of the cloud texture spans, for clouds 1.5 km up. */
const CLOUD_TILE = 10_000;
/** An orthographic camera has one direction only; it is shown the sky of a 45° lens. */
const ORTHOGRAPHIC_ZOOM = 2.4;

const viewToWorld = new Matrix();
const axis = new Vector3();

/** What the dome shows. */
export interface DomeState {
  settings: SkySettings;
  daylight: Daylight;
  /** With north at +Z. */
  toSun: Vector3;
  /** The upper half of the sky in stereographic projection, in place of the gradient. */
  physical?: BaseTexture;
}

/** Draws the sky on the far plane. It takes only directions from the camera, so no range, depth mode or origin affects it. */
export class DomeMaterial extends PushMaterial {
  private shown!: DomeState;
  private clouds?: BaseTexture;
  private drift = 0.07;
  private readonly flags = { CLOUDS: false, PHYSICAL: false };
  private readonly velocity = new SkyVelocity(this.getScene(), SHADER);
  private readonly disc = new Color3();
  private readonly observers: Observer<never>[];

  constructor(name: string, scene: Scene) {
    super(name, scene);
    this.backFaceCulling = false;
    this.disableDepthWrite = true;
    hideFromTools(this);
    this.observers = [
      scene.imageProcessingConfiguration.onUpdateParameters.add(() => markEffectDirty(this)),
      scene.onBeforeRenderObservable.add(() => {
        this.drift =
          (this.drift + (this.shown.settings.cloudSpeed * scene.getEngine().getDeltaTime()) / 1000 / CLOUD_TILE) % 1;
      }),
    ] as Observer<never>[];
  }

  override getClassName(): string {
    return "DomeMaterial";
  }

  override get isPrePassCapable(): boolean {
    return true;
  }

  show(shown: DomeState): void {
    this.shown = shown;
    this.flags.CLOUDS = shown.settings.clouds > 0;
    this.flags.PHYSICAL = shown.physical !== undefined;
    if (this.flags.CLOUDS) this.clouds ??= createCloudTexture(`${this.name} clouds`, this.getScene());
    shown.daylight.sun.scaleToRef(1.2, this.disc);
    markEffectDirty(this);
  }

  override isReadyForSubMesh(_mesh: AbstractMesh, subMesh: SubMesh): boolean {
    if (this.velocity.update()) markEffectDirty(this);
    return prepareEffect(this, subMesh, this.velocity.shader, this.flags);
  }

  override bindForSubMesh(_world: Matrix, mesh: Mesh, subMesh: SubMesh): void {
    const effect = subMesh.effect;
    if (!effect) return;
    const { settings, daylight, toSun, physical } = this.shown;
    this.bindRays(effect);
    this.velocity.bind(effect);
    effect.setVector3("toSun", toSun);
    effect.setColor3("zenithColor", daylight.zenith);
    effect.setColor3("middleColor", daylight.middle);
    effect.setColor3("hazeColor", daylight.haze);
    effect.setColor3("glowColor", daylight.glow);
    effect.setColor3("duskColor", daylight.dusk);
    effect.setColor3("discColor", this.disc);
    effect.setColor3("cloudLitColor", daylight.cloudLit);
    effect.setColor3("cloudShadeColor", daylight.cloudShade);
    effect.setFloat4(
      "weather",
      0.86 - 0.7 * settings.clouds,
      this.drift,
      Math.min(0.45, 1.5 * settings.clouds),
      1 / (0.025 + 0.4 * settings.haze ** 2),
    );
    if (this.clouds) effect.setTexture("cloudSampler", this.clouds);
    if (physical) effect.setTexture("airSampler", physical);
    bindImageProcessing(this, mesh, subMesh);
  }

  /** From the matrices of the current pass, not from the camera, so that mirrors and probes get their own view. */
  private bindRays(effect: Effect): void {
    const scene = this.getScene();
    const lens = scene.getProjectionMatrix().m;
    const perspective = lens[11] !== 0;
    const north = scene.useRightHandedSystem ? -1 : 1;
    const zoom = perspective ? 1 : ORTHOGRAPHIC_ZOOM / Math.abs(lens[5]);
    const x = 1 / (lens[0] * zoom);
    const y = 1 / (lens[5] * zoom);
    const z = perspective ? lens[11] : north;
    scene.getViewMatrix().invertToRef(viewToWorld);
    Vector3.TransformNormalFromFloatsToRef(x, 0, 0, viewToWorld, axis);
    effect.setFloat3("rayRight", axis.x, axis.y, axis.z * north);
    Vector3.TransformNormalFromFloatsToRef(0, y, 0, viewToWorld, axis);
    effect.setFloat3("rayUp", axis.x, axis.y, axis.z * north);
    Vector3.TransformNormalFromFloatsToRef(-lens[8] * z * x, -lens[9] * z * y, z, viewToWorld, axis);
    effect.setFloat4("rayForward", axis.x, axis.y, axis.z * north, farDepth(scene));
  }

  override dispose(forceDisposeEffect?: boolean, forceDisposeTextures?: boolean, notBoundToMesh?: boolean): void {
    for (const observer of this.observers) observer.remove();
    this.clouds?.dispose();
    super.dispose(forceDisposeEffect, forceDisposeTextures, notBoundToMesh);
  }
}
