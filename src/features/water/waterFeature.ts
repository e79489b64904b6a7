import type { FrameGraphTask } from "@babylonjs/core/FrameGraph/frameGraphTask.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { SmartArray } from "@babylonjs/core/Misc/smartArray.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { createShaderMesh } from "../../gpu/customShader.js";
import { drawsMaterials, observeGraphTasks } from "../../gpu/frameGraph.js";
import { renderInGraph } from "../../gpu/renderInGraph.js";
import { whenCompiledAsync } from "../../gpu/shaderReadiness.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { worldPositionOf } from "../../model/terrainTransform.js";
import type { EvenFrame } from "../evenFrame.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { SeaMaterial } from "./seaMaterial.js";

/** From the bottom up, as waterVertex.glsl reads them: the backdrop, two veils and the surface. */
const SHEETS = [1, -64, -40, 0];
const SPOKES = 8;
/** Each ring is four times as wide as the last, from 4 m to 4,000 km: small triangles keep the depth exact near the eye. */
const RINGS = 11;
/** Milliseconds after which the waves repeat. */
const PERIOD = 1_000_000;

/** Discs around the eye, one for each of `SHEETS`. */
function createDiscs(scene: Scene): Mesh {
  const [corners, indices]: number[][] = [[], []];
  for (const sheet of SHEETS) {
    for (let ring = 0; ring <= RINGS; ring++) {
      const radius = ring && 4 ** ring;
      const first = corners.length / 3;
      for (let spoke = 0; spoke < SPOKES; spoke++) {
        const angle = (2 * Math.PI * spoke) / SPOKES;
        const [here, next] = [first + spoke, first + ((spoke + 1) % SPOKES)];
        corners.push(radius * Math.cos(angle), radius * Math.sin(angle), sheet);
        if (ring > 0) indices.push(here, next, here - SPOKES, next, next - SPOKES, here - SPOKES);
      }
    }
  }
  return createShaderMesh("water", scene, corners, indices);
}

/** From the water's frame to one in which a finite land spans −1 to 1 in x and z. */
function spanLand({ grid, source, transform }: TerrainModel, { unstretch }: EvenFrame, result: Matrix): Matrix {
  const across = 2 / ((grid.columns - 1) * grid.cellSizeX);
  const down = 2 / ((grid.rows - 1) * grid.cellSizeZ);
  const { offsetX, offsetZ } = source.placement;
  Matrix.ScalingToRef(across, 1, -transform.south * down, result);
  result.setTranslationFromFloats(-offsetX * across, 0, -offsetZ * down);
  return unstretch?.multiplyToRef(result, result) ?? result;
}

/** Under order-independent transparency, a render target that reaches its translucent meshes spoils the camera's picture. */
function drawSolids(opaque: SmartArray<SubMesh>, alphaTested: SmartArray<SubMesh>): void {
  for (const parts of [opaque, alphaTested]) for (let at = 0; at < parts.length; at++) parts.data[at].render(false);
}

/** A level sea or lake. */
export class WaterFeature implements TerrainFeature {
  private readonly scene: Scene;
  readonly mesh: Mesh;
  private readonly surface: SeaMaterial;
  private readonly observers: { remove(): void }[];
  private readonly mirrored: AbstractMesh[] = [];
  private reflections = true;
  private level = 0;
  private bounded = false;

  constructor(private readonly host: FeatureHost) {
    const scene = (this.scene = host.node.getScene());
    this.mesh = createDiscs(scene);
    // Before all else that is translucent, which is then seen above the water.
    this.mesh.alphaIndex = -1;
    this.mesh.material = this.surface = new SeaMaterial("water", this.mesh);
    this.surface.reflectionTexture!.getCustomRenderList = (_face, added, count) => this.listMirrored(added, count);
    const listTargets = this.surface.getRenderTargetTextures!;
    this.surface.getRenderTargetTextures = () => {
      // The scene asks whether the mirror is ready, which takes a camera, and under a frame graph none is active.
      this.surface.reflectionTexture!.activeCamera = scene.frameGraph ? scene.cameras[0] : null;
      return listTargets();
    };
    this.observers = [
      scene.onBeforeRenderObservable.add(() => this.advance()),
      observeGraphTasks(scene, (task) => this.mirrorFor(task)),
    ];
    this.advance();
  }

  whenReadyAsync(): Promise<void> {
    return whenCompiledAsync(this.mesh);
  }

  show({ water: settings }: TerrainPreset): void {
    if (!settings) return;
    this.level = settings.level;
    this.bounded = settings.extent === "land";
    this.surface.waterColor = Color3.FromHexString(settings.color);
    this.surface.bumpHeight = settings.waves;
    this.reflections = settings.reflections;
    this.update();
  }

  /** The mesh is no child of the node, whose rotation and scaling reach it only as they reach the land. */
  update(): void {
    const { model, node } = this.host;
    const { mesh, surface } = this;
    mesh.position.set(0, this.level, 0);
    if (!model) return void mesh.position.addInPlace(worldPositionOf(node));
    model.transform.toWorld(mesh.position, mesh.position);
    surface.frame.follow(model.transform);
    surface.toLand =
      this.bounded && !model.endless ? spanLand(model, surface.frame, surface.toLand ?? new Matrix()) : undefined;
  }

  dispose(): void {
    for (const observer of this.observers) observer.remove();
    this.mesh.dispose();
    this.surface.dispose();
  }

  private advance(): void {
    this.update();
    const engine = this.scene.getEngine();
    const mirror = this.surface.reflectionTexture!;
    const { node, renderer } = this.host;
    if (this.mesh.isEnabled() !== node.isEnabled()) this.mesh.setEnabled(node.isEnabled());
    // Waves blur the mirror anyway, so it has a quarter of the pixels.
    const width = Math.ceil(engine.getRenderWidth(true) / 2) || 1;
    const height = Math.ceil(engine.getRenderHeight(true) / 2) || 1;
    if (mirror.getRenderWidth() !== width || mirror.getRenderHeight() !== height) mirror.resize({ width, height });
    this.surface.drawsEarly = !!this.scene.useOrderIndependentTransparency;
    mirror.customRenderFunction = this.surface.drawsEarly ? drawSolids : undefined!;
    this.surface.phase = (this.surface.phase + engine.getDeltaTime() / PERIOD) % 1;
    this.surface.useLogarithmicDepth = renderer.mesh.material?.useLogarithmicDepth ?? false;
  }

  /** A frame graph does not draw the render targets of materials. */
  private mirrorFor(task: FrameGraphTask): void {
    const { mesh } = this;
    if (!drawsMaterials(task) || !mesh.isEnabled() || !(task.camera.layerMask & mesh.layerMask)) return;
    this.surface.drawsEarly = task.useOITForTransparentMeshes;
    if (task.renderTransparentMeshes && (task.objectList.meshes?.includes(mesh) ?? true))
      renderInGraph(this.surface.reflectionTexture!, task.camera);
  }

  /** `added` is what the user has passed to the material's `addToRenderList`. */
  private listMirrored(added: readonly AbstractMesh[] | null, count: number): AbstractMesh[] {
    const { renderer, sky } = this.host;
    let length = 0;
    if (this.reflections) this.mirrored[length++] = renderer.mesh;
    for (let index = 0; added && index < count; index++) this.mirrored[length++] = added[index];
    if (sky) this.mirrored[length++] = sky.mesh;
    this.mirrored.length = length;
    return this.mirrored;
  }
}
