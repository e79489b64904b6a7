// The scene page, with Havok, and with a count of all that a terrain could leave behind.
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import "../support/fullPage.js";

const { kit } = window;

kit.sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

kit.enablePhysics = async (scene) =>
  scene.enablePhysics(undefined, new HavokPlugin(false, await HavokPhysics({ locateFile: () => "/havok.wasm" })));

/** The workers that run. While `crashes` is above 0, the next one to get a job dies of it. */
const workers = (kit.workers = { live: new Set(), crashes: 0 });
window.Worker = class extends Worker {
  constructor(url) {
    super(url);
    workers.live.add(this);
  }

  postMessage(...message) {
    super.postMessage(...message);
    if (workers.crashes === 0) return;
    workers.crashes--;
    super.terminate();
    setTimeout(() => this.dispatchEvent(new ErrorEvent("error", { message: "out of memory" })));
  }

  terminate() {
    workers.live.delete(this);
    super.terminate();
  }
};

const observersOf = (owner) =>
  Object.entries(owner)
    .filter(([, value]) => value?.observers?.length)
    .map(([name, { observers }]) => [name, observers.length]);

kit.census = ({ scene, engine, camera }) => ({
  ...Object.fromEntries(
    [
      "meshes",
      "materials",
      "textures",
      "lights",
      "transformNodes",
      "geometries",
      "customRenderTargets",
      "_isReadyChecks",
    ].map((list) => [list, scene[list].length]),
  ),
  gpuTextures: engine.getLoadedTexturesCache().length,
  // On WebGPU Babylon never frees the small buffer of a shader's loose uniforms. Only the terrain's own are counted.
  uniformBuffers: engine._uniformBuffers.filter(
    ({ name }) => !name.startsWith("leftOver") || name.includes("terrainProject"),
  ).length,
  renderTargets: engine._renderTargetWrapperCache.length,
  shaders: Object.keys(engine._compiledEffects).length,
  bodies: scene.getPhysicsEngine().getBodies().length,
  observers: [scene, engine, camera].map((owner) => Object.fromEntries(observersOf(owner))),
});

/** Takes the GPU away, and resolves when Babylon has it back. `meanwhile` runs while it is gone. */
kit.loseContext = async ({ engine }, meanwhile) => {
  const [lost, restored] = [engine.onContextLostObservable, engine.onContextRestoredObservable].map(
    (event) => new Promise((resolve) => event.addOnce(resolve)),
  );
  const extension = engine._gl?.getExtension("WEBGL_lose_context");
  if (engine.isWebGPU) engine._device.destroy();
  else extension.loseContext();
  await lost;
  meanwhile?.();
  setTimeout(() => extension?.restoreContext());
  await restored;
};
