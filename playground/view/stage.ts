import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import { TerrainComponent, type TerrainPreset } from "babylon-terrain";
import { CameraInput } from "./cameraInput.js";
import { CameraRig } from "./cameraRig.js";

/** Where the processor draws, frames take the time that workers need, so waiting for them is done at this pace. */
const SOFTWARE_WAITING_MS = 3000;

export async function supportsWebGpu(): Promise<boolean> {
  return Boolean(await navigator.gpu?.requestAdapter());
}

export async function createEngine(canvas: HTMLCanvasElement, webgpu: boolean): Promise<AbstractEngine> {
  const options = { antialias: true, adaptToDeviceRatio: true, limitDeviceRatio: 2, canvasTabIndex: 0 };
  if (!webgpu) return new Engine(canvas, true, options);
  const { WebGPUEngine } = await import("@babylonjs/core/Engines/webgpuEngine.js");
  const engine = new WebGPUEngine(canvas, options);
  await engine.initAsync();
  return engine;
}

/** The scene. It draws only while something changes, so that a page left open costs nothing. */
export class Stage {
  readonly scene: Scene;
  readonly terrain: TerrainComponent;
  readonly rig: CameraRig;
  readonly input: CameraInput;
  /** Nothing is drawn meanwhile. */
  paused = false;
  /** Says whether something outside wants every frame, as a frame counter does. */
  wantsEveryFrame = (): boolean => false;
  private readonly software: boolean;
  private stale = true;
  /** Textures or streamed detail are on their way. */
  private arriving = false;
  private animated = false;
  private lastFrame = 0;

  constructor(
    readonly engine: AbstractEngine,
    preset: TerrainPreset,
  ) {
    const canvas = engine.getRenderingCanvas()!;
    this.software = /swiftshader|llvmpipe|software/i.test(engine.extractDriverInfo());
    this.scene = new Scene(engine);
    // The rig has its own input, and nothing here needs a pick at each move of the pointer.
    this.scene.detachControl();
    this.terrain = new TerrainComponent("terrain", this.scene, preset);
    this.rig = new CameraRig(this.terrain);
    this.input = new CameraInput(this.rig, canvas);
    const lamp = new HemisphericLight("light without a sky", new Vector3(-0.5, 1, -0.3), this.scene);
    lamp.setEnabled(!preset.sky);

    this.rig.onMove.add(() => this.invalidate());
    this.terrain.onGroundChangedObservable.add(() => this.invalidate());
    this.terrain.onChangedObservable.add(() => {
      const { sky, water } = this.terrain.toPreset();
      lamp.setEnabled(!sky);
      this.animated = Boolean((water && water.waves > 0) || (sky && sky.cloudSpeed > 0));
      this.invalidate();
    });
    engine.onContextRestoredObservable.add(() => this.invalidate());
    engine.onResizeObservable.add(() => this.invalidate());
    new ResizeObserver(() => engine.resize()).observe(canvas);
    engine.runRenderLoop(() => {
      this.input.step();
      if (!this.paused && this.needsFrame()) this.draw();
    });
  }

  /** The picture on screen is final. */
  get idle(): boolean {
    return !this.stale && !this.arriving;
  }

  /** A change has yet to be drawn. */
  get isStale(): boolean {
    return this.stale;
  }

  invalidate(): void {
    this.stale = true;
  }

  /** Without the page's panels. */
  async screenshot(): Promise<Blob> {
    await this.terrain.whenCompleteAsync();
    this.invalidate();
    // The canvas holds its picture only until the browser has shown it.
    return new Promise((resolve, reject) => {
      const take = (blob: Blob | null) =>
        blob ? resolve(blob) : reject(new Error("The browser could not take a picture of the canvas."));
      this.scene.onAfterRenderObservable.addOnce(() =>
        queueMicrotask(() => this.engine.getRenderingCanvas()!.toBlob(take)),
      );
    });
  }

  private needsFrame(): boolean {
    if (this.stale) return true;
    if (this.software) return this.arriving && performance.now() - this.lastFrame > SOFTWARE_WAITING_MS;
    return this.arriving || this.animated || this.wantsEveryFrame();
  }

  private draw(): void {
    const wasReady = this.arriving || this.scene.isReady(false);
    this.stale = false;
    this.scene.render();
    this.lastFrame = performance.now();
    if (!this.arriving) void this.drawAgainWhenComplete(!wasReady || this.terrain.stats.pendingTiles > 0);
  }

  private async drawAgainWhenComplete(unfinished: boolean): Promise<void> {
    // If nothing is pending, the wait is over before any timer fires.
    const timer = setTimeout(() => (unfinished = true));
    this.arriving = true;
    // A failure is reported by the session, or by the terrain's error observable.
    await this.terrain.whenCompleteAsync().catch(() => undefined);
    clearTimeout(timer);
    this.arriving = false;
    if (unfinished) this.invalidate();
  }
}
