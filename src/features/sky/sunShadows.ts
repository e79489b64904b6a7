import type { FrameGraphTask } from "@babylonjs/core/FrameGraph/frameGraphTask.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { CascadedShadowGenerator } from "@babylonjs/core/Lights/Shadows/cascadedShadowGenerator.js";
import type { ObjectRenderer } from "@babylonjs/core/Rendering/objectRenderer.js";
import { drawsMaterials, observeGraphTasks } from "../../gpu/frameGraph.js";
import { renderInGraph } from "../../gpu/renderInGraph.js";

/** A frame graph draws only the shadow maps of its own tasks, and turns off the shadows of all other lights in its passes. */
class SunShadows extends CascadedShadowGenerator {
  private readonly graphObserver = observeGraphTasks(this.getLight().getScene(), (task) => this.drawFor(task));
  private served?: ObjectRenderer;

  override dispose(): void {
    this.graphObserver.remove();
    this.served?.onBeforeRenderObservable.removeCallback(this.turnOn);
    super.dispose();
  }

  /** The task puts the light's own setting back after its pass. */
  private readonly turnOn = (): void => {
    this.getLight().shadowEnabled = true;
  };

  private drawFor(task: FrameGraphTask): void {
    const sun = this.getLight();
    this.served?.onBeforeRenderObservable.removeCallback(this.turnOn);
    this.served = undefined;
    if (!drawsMaterials(task) || task.disableShadows || !sun.isEnabled() || !sun.shadowEnabled) return;
    if (!sun.getScene().shadowsEnabled || task.shadowGenerators?.some(({ light }) => light === sun)) return;
    renderInGraph(this.getShadowMap()!, task.camera);
    // Added anew each time, so that it comes after the task's own observer, which each build of the graph replaces.
    (this.served = task.objectRenderer).onBeforeRenderObservable.add(this.turnOn);
  }
}

export function createSunShadows(sun: DirectionalLight): CascadedShadowGenerator {
  const generator = new SunShadows(2048, sun);
  generator.numCascades = 3;
  generator.lambda = 0.85;
  generator.stabilizeCascades = true;
  generator.filteringQuality = CascadedShadowGenerator.QUALITY_MEDIUM;
  generator.bias = 0.002;
  generator.normalBias = 0.05;
  return generator;
}
