import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { ISceneComponent } from "@babylonjs/core/sceneComponent.js";
import { forgetRenderTargets, sceneComponentOf } from "../gpu/babylonInternals/scene.js";
import { observeGraphTasks } from "../gpu/frameGraph.js";
import type { TerrainRenderer } from "../render/terrainRenderer.js";

/** What the scene drives. */
export interface SceneClient {
  /** Once a frame, after cameras and game code have moved and before anything is drawn. */
  beginFrame(): void;
  readonly renderer: Pick<TerrainRenderer, "beginCamera" | "endFrame" | "restore">;
  isReady(): boolean;
}

/** A task of a frame graph may draw for a camera of its own, or for that of another task, as an effect layer does. */
type CameraTask = { name: string; camera?: Camera; objectRendererTask?: CameraTask };

const NAME = "Terrain";

/** Hooks a scene's terrains into its lifecycle. Made once a scene, on demand; it observes only while there are terrains. */
export class TerrainSceneComponent implements ISceneComponent {
  readonly name = NAME;
  private readonly clients: SceneClient[] = [];
  private observers: { remove(): void }[] = [];
  private frameId = -1;

  private constructor(public scene: Scene) {}

  static of(scene: Scene): TerrainSceneComponent {
    return sceneComponentOf(scene, NAME, () => new TerrainSceneComponent(scene));
  }

  add(client: SceneClient): void {
    const { scene } = this;
    scene.addIsReadyCheck(client);
    if (this.clients.push(client) > 1) return;
    this.observers = [
      // Fires before the scene's own render targets, and again for each camera.
      scene.onBeforeRenderTargetsRenderObservable.add(() => this.beforeDrawing()),
      observeGraphTasks(
        scene,
        (task: CameraTask) => this.beforeDrawing((task.objectRendererTask ?? task).camera),
        true,
      ),
      // The user's own render function fires neither; detail then follows the camera one frame late, which culling does not mind.
      scene.onAfterAnimationsObservable.add(
        () => scene.customRenderFunction && !scene.frameGraph && this.beforeDrawing(),
      ),
      scene.onAfterRenderObservable.add(() => this.afterDrawing(), undefined, true),
    ];
  }

  remove(client: SceneClient): void {
    const at = this.clients.indexOf(client);
    if (at >= 0) this.clients.splice(at, 1);
    this.scene.removeIsReadyCheck(client);
    if (this.clients.length === 0) this.dispose();
    queueMicrotask(() => forgetRenderTargets(this.scene));
  }

  register(): void {
    // Babylon calls this only with the next frame; `add` cannot wait for that.
  }

  rebuild(): void {
    for (const client of this.clients) client.renderer.restore();
  }

  dispose(): void {
    for (const observer of this.observers.splice(0)) observer.remove();
  }

  private beforeDrawing(camera = this.scene.activeCamera): void {
    const { clients } = this;
    const newFrame = this.frameId !== this.scene.getFrameId();
    this.frameId = this.scene.getFrameId();
    for (let at = 0; newFrame && at < clients.length; at++) {
      const client = clients[at];
      client.beginFrame();
      // An observer may have disposed of a terrain.
      if (clients[at] !== client) at--;
    }
    for (let at = 0; at < clients.length; at++) clients[at].renderer.beginCamera(camera);
  }

  private afterDrawing(): void {
    for (let at = 0; at < this.clients.length; at++) this.clients[at].renderer.endFrame();
  }
}
