import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { LevelRect } from "../../core/lod/levels.js";
import type { LodSettings } from "../../core/lod/lodFields.js";
import { throwIfCancelled } from "../../core/terrainError.js";
import { runPaced } from "../../core/workers/pacer.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { lodTargetOf, type RenderContext } from "../renderContext.js";
import { CameraView } from "./cameraView.js";
import { listCameras } from "./eye.js";
import { FollowedCamera } from "./followedCamera.js";
import type { LodPlan } from "./lodGeometry.js";
import { RING_PLAN } from "./ringGeometry.js";
import type { StreamDriver } from "./streamDriver.js";

export interface ViewSettings {
  lod: LodSettings;
  surfaceSize: number;
  showsDensity: boolean;
}

/** One land's views: one for each camera that draws it, so that split screens each get their own detail. */
export class TerrainViews {
  /** On streamed land. */
  stream?: StreamDriver;
  private readonly views: CameraView[] = [];
  readonly cameras: (Camera | null)[] = [];
  private outdated = false;
  private plan = RING_PLAN;
  /** What the views were made with. It lags behind `settings` while the land is studied for another method. */
  private drawn: ViewSettings;
  private study?: { abort: AbortController; missed: LevelRect[] };

  constructor(
    private readonly render: RenderContext,
    readonly model: TerrainModel,
    public settings: ViewSettings,
  ) {
    this.drawn = settings;
  }

  /** What is drawn will still change, even if the cameras stay where they are. */
  get busy(): boolean {
    return (this.stream?.busy ?? this.model.levels.pending > 0) || (this.plan.isSettling?.() ?? false);
  }

  /** The two-level method masks its coarse mesh as if the fine grid were a hole in it. */
  get discardsPixels(): boolean {
    return this.model.levels.hasHoles || this.drawn.lod.type === "two-level" || this.settings.lod.type === "two-level";
  }

  get changing(): boolean {
    return this.study !== undefined;
  }

  get primary(): CameraView {
    return this.views[0];
  }

  /** Render targets with cameras of their own, and both eyes of a rig, borrow a view. */
  viewOf(camera: Camera | null): CameraView {
    return this.views[Math.max(0, this.cameras.indexOf(camera?.rigParent ?? camera))];
  }

  /** From a camera to the point that its detail follows, in the world. One that borrows a view keeps its own place. */
  shiftOf(camera: Camera | null): Vector3 {
    return this.views[this.cameras.indexOf(camera?.rigParent ?? camera)]?.viewpoint.shift ?? Vector3.ZeroReadOnly;
  }

  /** Loads and uploads what the cameras see now, without holding up a frame. */
  async prepareAsync(layerMask: number, signal: AbortSignal): Promise<void> {
    const { stream, computed } = this.model.source;
    if (stream) this.stream = new (await import("./streamDriver.js")).StreamDriver(stream, this.model);
    this.plan = await this.planAsync(this.settings.lod, signal);
    throwIfCancelled(signal);
    this.aim(layerMask, false);
    // Streamed land is shown as soon as its coarsest tiles are here.
    if (!stream) await (computed?.whenShowableAsync() ?? this.model.levels.whenResidentAsync());
    for (const view of this.views) await runPaced(view.fillInSteps(), signal);
    throwIfCancelled(signal);
  }

  /** Takes other settings: at once if it can, and else draws as before until the land has been studied for them. */
  async changeAsync(settings: ViewSettings): Promise<void> {
    this.study?.abort.abort();
    this.study = undefined;
    this.settings = settings;
    if (RING_PLAN.suits(settings.lod)) {
      this.plan = RING_PLAN;
    } else if (!this.plan.suits(settings.lod)) {
      const study = (this.study = { abort: new AbortController(), missed: [] as LevelRect[] });
      try {
        const plan = await this.planAsync(settings.lod, study.abort.signal);
        throwIfCancelled(study.abort.signal);
        for (const rect of study.missed) plan.refresh?.(rect);
        this.plan = plan;
      } finally {
        if (this.study === study) this.study = undefined;
      }
    }
    this.drawn = settings;
    this.outdated = true;
  }

  /** While `frozen`, the views stay where the cameras last were. */
  update(layerMask: number, frozen: boolean): void {
    const { views, model } = this;
    const { arrived } = model.levels;
    this.aim(layerMask, frozen);
    this.stream?.follow(views);
    for (let piece = 0; piece < arrived.length; piece++) {
      this.plan.refresh?.(arrived[piece]);
      this.study?.missed.push(arrived[piece]);
    }
    this.plan.settle?.();
    for (let at = 0; at < views.length; at++) {
      for (let piece = 0; piece < arrived.length; piece++) views[at].refresh(arrived[piece]);
      views[at].update();
    }
    arrived.length = 0;
    this.stream?.upload();
    this.render.anchor.moveNear(model, this.primary.viewpoint);
  }

  /** For a lost context. */
  forget(): void {
    for (const view of this.views) view.forget();
  }

  dispose(): void {
    this.study?.abort.abort();
    for (const view of this.views.splice(0)) view.dispose();
  }

  private readonly isSettled = (): boolean => this.model.levels.pending === 0 && !this.stream?.busy;

  private async planAsync(lod: LodSettings, signal: AbortSignal): Promise<LodPlan> {
    return RING_PLAN.suits(lod) ? RING_PLAN : (await import("./lodPlans.js")).planAsync(this.model, lod, signal);
  }

  private createView(lens: FollowedCamera): CameraView {
    const context = { render: this.render, model: this.model, ...this.drawn };
    return new CameraView(context, lens, this.plan.createGeometry(context, lens), context.showsDensity, this.stream);
  }

  private aim(layerMask: number, frozen: boolean): void {
    const { cameras, views, model, plan } = this;
    listCameras(this.render.scene, layerMask, cameras);
    const count = cameras.length;
    let changed = views.length !== count;
    while (views.length > count) views.pop()!.dispose();
    for (let at = 0; at < count; at++) {
      const lens = views[at]?.viewpoint ?? new FollowedCamera(model);
      if (!views[at] || !frozen) lens.read(cameras[at], lodTargetOf(this.render));
      lens.place();
      if (!views[at] || this.outdated || plan.outdates?.(views[at].geometry, this.drawn.lod, lens, this.isSettled)) {
        views[at]?.dispose();
        views[at] = this.createView(lens);
        changed = true;
      }
      changed = views[at].aim() || changed;
    }
    this.outdated = false;
    if (changed && !model.grid.inMemory) model.levels.want(views.flatMap((view) => view.wanted));
  }
}
