import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { Light } from "@babylonjs/core/Lights/light.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Plane } from "@babylonjs/core/Maths/math.plane.js";
import { Matrix, Vector2, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import { Scene } from "@babylonjs/core/scene.js";
import { WaterMaterial } from "@babylonjs/materials/water/waterMaterial.js";
import FRAGMENT from "../../../shaders/waterFragment.glsl";
import VERTEX from "../../../shaders/waterVertex.glsl";
import { setWaterMesh } from "../../gpu/babylonInternals/materials.js";
import {
  bindImageProcessing,
  farDepth,
  markEffectDirty,
  prepareEffect,
  type CustomShader,
} from "../../gpu/customShader.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { EvenFrame } from "../evenFrame.js";
import { createWaveTexture } from "./waveTexture.js";

const SHADER: CustomShader = {
  vertex: VERTEX,
  fragment: FRAGMENT,
  uniforms: [
    "eyeToClip",
    "placement",
    "stretch",
    "toLand",
    "sea",
    "back",
    "toSun",
    "glintColor",
    "deepColor",
    "hazeColor",
    "haze",
  ],
  samplers: ["waveSampler", "mirrorSampler"],
};
/** Metres after which the waves repeat, as in the shader. */
const PATTERN = 16384;

/** Metres under the surface at which the mirror cuts the land off. */
const MIRROR_DEPTH = 0.05;

const matrix = new Matrix();
const eye = new Vector3();
const toSun = new Vector3();
const direction = new Vector3();
const [light, glint, deep] = [new Color3(), new Color3(), new Color3()];

/**
 * Babylon's WaterMaterial, for its mirror pass, with a shader for open water. The stock shader has one scale of waves, which
 * tiles from the air, stops at the far plane, and draws the land a third time for a refraction that blending gives for free.
 */
export class SeaMaterial extends WaterMaterial {
  /** Runs from 0 to 1 and wraps. */
  phase = 0;
  /** Order-independent transparency takes only Babylon's shaders. Under it the water joins the alpha-tested meshes, and blends by itself. */
  drawsEarly = false;
  /** The water is level in this frame, whose origin is the mesh's position. */
  readonly frame = new EvenFrame();
  /** If the water ends with the land: takes that frame to one in which the land spans −1 to 1 in x and z. */
  toLand?: Matrix;
  private readonly flags = { LOGARITHMICDEPTH: false, BOUNDED: false };
  private readonly mirrorPlane = new Plane(0, -1, 0, 0);
  private readonly mirrorView = new Matrix();

  constructor(name: string, mesh: Mesh) {
    super(name, mesh.getScene(), new Vector2(4, 4));
    setWaterMesh(this, mesh);
    const stockTargets = this.getRenderTargetTextures!();
    stockTargets.length = 1;
    this.getRenderTargetTextures = () => stockTargets;
    this.bumpTexture = createWaveTexture(mesh.getScene());
    this.alphaMode = Constants.ALPHA_PREMULTIPLIED_PORTERDUFF;
    this.backFaceCulling = false;
    hideFromTools(this);
    // The stock mirror is level in the world, and at its scale.
    const { onBeforeRenderObservable } = this.reflectionTexture!;
    onBeforeRenderObservable.add(() => this.mirrorView.copyFrom(mesh.getScene().getViewMatrix()), undefined, true);
    onBeforeRenderObservable.add(() => this.frame.toWorld.isIdentity() || this.aimMirror(mesh));
  }

  override needAlphaBlending(): boolean {
    return !this.drawsEarly;
  }

  override needAlphaTesting(): boolean {
    return this.drawsEarly;
  }

  override unbind(): void {
    super.unbind();
    if (this.drawsEarly) this.getScene().getEngine().setAlphaMode(Constants.ALPHA_DISABLE);
  }

  override isReadyForSubMesh(_mesh: AbstractMesh, subMesh: SubMesh): boolean {
    const { flags, useLogarithmicDepth, toLand } = this;
    if (flags.LOGARITHMICDEPTH !== !!useLogarithmicDepth || flags.BOUNDED !== !!toLand) markEffectDirty(this);
    flags.LOGARITHMICDEPTH = !!useLogarithmicDepth;
    flags.BOUNDED = !!toLand;
    return prepareEffect(this, subMesh, SHADER, this.flags);
  }

  override bindForSubMesh(_world: Matrix, mesh: Mesh, subMesh: SubMesh): void {
    const effect = subMesh.effect;
    if (!effect) return;
    const scene = this.getScene();
    if (this.drawsEarly) scene.getEngine().setAlphaMode(this.alphaMode);
    const { frame, toLand } = this;
    scene.getViewMatrix().invertToRef(matrix).getTranslationToRef(eye);
    Vector3.TransformNormalToRef(eye.subtractInPlace(mesh.position), frame.fromWorld, eye);
    matrix
      .copyFrom(scene.getViewMatrix())
      .setTranslationFromFloats(0, 0, 0)
      .multiplyToRef(scene.getProjectionMatrix(), matrix);
    const level = -eye.y;
    const view = scene.getViewMatrix().m;
    const orthographic = scene.getProjectionMatrix().m[15];
    direction.set(view[2], view[6], view[10]).scaleInPlace(scene.useRightHandedSystem ? 1 : -1);
    const back = Vector3.TransformNormalToRef(direction, frame.fromWorld, direction).normalize();
    effect.setFloat4("back", back.x, back.y, back.z, orthographic);
    effect.setMatrix("eyeToClip", frame.toWorld.multiplyToRef(matrix, matrix));
    effect.setFloat("stretch", frame.exaggeration);
    if (toLand)
      effect.setMatrix("toLand", Matrix.TranslationToRef(eye.x, 0, eye.z, matrix).multiplyToRef(toLand, matrix));
    effect.setFloat4("placement", eye.x % PATTERN, eye.z % PATTERN, level, farDepth(scene));
    effect.setFloat4(
      "sea",
      this.bumpHeight,
      this.phase,
      2 / Math.log2((scene.activeCamera?.maxZ ?? 0) + 1),
      level < 0 ? 1 : 0,
    );
    effect.setTexture("waveSampler", this.bumpTexture);
    effect.setTexture("mirrorSampler", this.reflectionTexture);
    this.bindLight(effect, mesh);
    this.bindHaze(effect);
    bindImageProcessing(this, mesh, subMesh);
  }

  private aimMirror({ position }: Mesh): void {
    const { mirrorPlane, mirrorView, frame } = this;
    const scene = this.getScene();
    Vector3.TransformNormalToRef(Vector3.DownReadOnly, frame.toWorld, mirrorPlane.normal).normalize();
    mirrorPlane.d = -mirrorPlane.normal.dot(position) - MIRROR_DEPTH * frame.scale;
    scene.clipPlane = mirrorPlane;
    Matrix.ReflectionToRef(mirrorPlane, matrix).multiplyToRef(mirrorView, mirrorView);
    scene.setTransformMatrix(mirrorView, scene.getProjectionMatrix());
  }

  /** Deep water is lit as level ground of its colour would be, so that it meets the sea bed at the edge of the land. */
  private bindLight(effect: Effect, mesh: Mesh): void {
    light.set(0, 0, 0);
    glint.set(0, 0, 0);
    toSun.set(0, 1, 0);
    let strongest = 0;
    for (let index = 0; index < mesh.lightSources.length; index++) {
      const source = mesh.lightSources[index];
      if (source.getTypeID() === Light.LIGHTTYPEID_HEMISPHERICLIGHT)
        source.diffuse.scaleAndAddToRef(source.intensity, light);
      if (source.getTypeID() !== Light.LIGHTTYPEID_DIRECTIONALLIGHT) continue;
      Vector3.TransformNormalToRef((source as DirectionalLight).direction, this.frame.fromWorld, direction).normalize();
      source.diffuse.scaleAndAddToRef((source.intensity * Math.max(0, -direction.y)) / Math.PI, light);
      if (source.intensity <= strongest) continue;
      strongest = source.intensity;
      direction.negateToRef(toSun);
      source.specular.scaleToRef(source.intensity / Math.PI, glint);
    }
    this.waterColor.toLinearSpaceToRef(deep);
    deep.multiplyInPlace(light).toGammaSpaceToRef(deep);
    effect.setColor3("deepColor", deep);
    effect.setColor3("glintColor", glint);
    effect.setVector3("toSun", toSun);
  }

  private bindHaze(effect: Effect): void {
    const { fogEnabled, fogMode, fogColor, fogDensity, fogStart, fogEnd } = this.getScene();
    const { scale } = this.frame;
    const mode = fogEnabled ? fogMode : Scene.FOGMODE_NONE;
    effect.setColor3("hazeColor", fogColor);
    if (mode === Scene.FOGMODE_LINEAR)
      effect.setFloat4("haze", fogEnd / (fogEnd - fogStart), -scale / (fogEnd - fogStart), 0, 0);
    else
      effect.setFloat4(
        "haze",
        1,
        0,
        mode === Scene.FOGMODE_EXP ? fogDensity * scale : 0,
        mode === Scene.FOGMODE_EXP2 ? fogDensity * scale : 0,
      );
  }
}
