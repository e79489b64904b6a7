// The full scene page, with Babylon's passes and the two kinds of ground.
import { GPUPicker } from "@babylonjs/core/Collisions/gpuPicker.js";
import "@babylonjs/core/Engines/AbstractEngine/abstractEngine.alpha.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import "@babylonjs/core/Engines/Extensions/engine.multiRender.js";
import { FrameGraph } from "@babylonjs/core/FrameGraph/frameGraph.js";
import { FrameGraphGlowLayerTask } from "@babylonjs/core/FrameGraph/Tasks/Layers/glowLayerTask.js";
import { FrameGraphHighlightLayerTask } from "@babylonjs/core/FrameGraph/Tasks/Layers/highlightLayerTask.js";
import { FrameGraphGeometryRendererTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/geometryRendererTask.js";
import { FrameGraphObjectRendererTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/objectRendererTask.js";
import { FrameGraphClearTextureTask } from "@babylonjs/core/FrameGraph/Tasks/Texture/clearTextureTask.js";
import { FrameGraphCopyToBackbufferColorTask } from "@babylonjs/core/FrameGraph/Tasks/Texture/copyToBackbufferColorTask.js";
import "@babylonjs/core/Layers/effectLayerSceneComponent.js";
import { GlowLayer } from "@babylonjs/core/Layers/glowLayer.js";
import { HighlightLayer } from "@babylonjs/core/Layers/highlightLayer.js";
import { SelectionOutlineLayer } from "@babylonjs/core/Layers/selectionOutlineLayer.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { MotionBlurPostProcess } from "@babylonjs/core/PostProcesses/motionBlurPostProcess.js";
import { PassPostProcess } from "@babylonjs/core/PostProcesses/passPostProcess.js";
import { SSRRenderingPipeline } from "@babylonjs/core/PostProcesses/RenderPipeline/Pipelines/ssrRenderingPipeline.js";
import { TAARenderingPipeline } from "@babylonjs/core/PostProcesses/RenderPipeline/Pipelines/taaRenderingPipeline.js";
import { VolumetricLightScatteringPostProcess } from "@babylonjs/core/PostProcesses/volumetricLightScatteringPostProcess.js";
import "@babylonjs/core/Rendering/depthPeelingSceneComponent.js";
import { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";
import "@babylonjs/core/Rendering/geometryBufferRendererSceneComponent.js";
import "@babylonjs/core/Rendering/outlineRenderer.js";
// Babylon's order-independent transparency does not load these by itself.
import "@babylonjs/core/Shaders/oitFinal.fragment.js";
import "@babylonjs/core/ShadersWGSL/oitFinal.fragment.js";
import "../support/fullPage.js";
import { createTwin, KINDS } from "./twins.js";

const { kit } = window;
const { B } = kit;

Object.assign(B, {
  Constants,
  CreateSphere,
  DepthRenderer,
  FrameGraph,
  FrameGraphClearTextureTask,
  FrameGraphCopyToBackbufferColorTask,
  FrameGraphGeometryRendererTask,
  FrameGraphGlowLayerTask,
  FrameGraphHighlightLayerTask,
  FrameGraphObjectRendererTask,
  GlowLayer,
  GPUPicker,
  HighlightLayer,
  MotionBlurPostProcess,
  PassPostProcess,
  SelectionOutlineLayer,
  SSRRenderingPipeline,
  TAARenderingPipeline,
  VolumetricLightScatteringPostProcess,
});

const decimetres = (metres) => Math.round(10 * metres) / 10;
const ridges = (east, north) => decimetres(7 + 6 * Math.sin(east / 17)) + decimetres(6 + 5 * Math.sin(north / 23));

/** Both kinds of ground in one place, seen from the south, and a glowing ball that is half behind their hill. */
kit.twinScene = async (stage, preset) => {
  const { scene, camera } = stage;
  const north = scene.useRightHandedSystem ? -1 : 1;
  stage.evenLight();
  scene.clearColor = new B.Color4(0.1, 0.1, 0.3, 1);
  Object.assign(camera, { minZ: 5, maxZ: 400 });
  stage.look([5, 32, -85 * north], [-5, 8, 0]);
  // In a right-handed scene the two split their cells along different diagonals, so there the cells are flat.
  const height = scene.useRightHandedSystem ? ridges : undefined;
  const twins = await Promise.all(KINDS.map((kind) => createTwin(scene, kind, { preset, height })));
  const ball = CreateSphere("ball", { diameter: 22, segments: 8 }, scene);
  ball.position.set(2, 14, 48 * north);
  ball.material = Object.assign(new B.StandardMaterial("ball", scene), {
    emissiveColor: B.Color3.Green(),
    diffuseColor: B.Color3.Black(),
    specularColor: B.Color3.Black(),
  });
  return {
    ...stage,
    B,
    ball,
    nodes: twins.map(({ node }) => node),
    meshes: twins.map(({ mesh }) => mesh),
    readPrePass: (tolerances) => kit.readPrePass(stage, tolerances),
    /** Shows one of `KINDS`, or neither. */
    show: (kind) => twins.forEach(({ node }, at) => node.setEnabled(KINDS[at] === kind)),
  };
};

kit.createTwin = createTwin;

/** Asks the pre-pass for the textures that `tolerances` names. Returns a function that lists each with its tolerance. */
kit.readPrePass = ({ scene, camera }, tolerances) => {
  const prePass = scene.enablePrePassRenderer();
  const names = Object.keys(tolerances);
  const typeOf = (name) => Constants[`PREPASS_${name}_TEXTURE_TYPE`];
  const reader = new PassPostProcess("reader", 1, camera);
  reader._prePassEffectConfiguration = { name: "reader", texturesRequired: names.map(typeOf) };
  const textureOf = (name) => prePass.getRenderTarget().textures[prePass.getIndex(typeOf(name))];
  return () => Object.fromEntries(names.map((name) => [name, [textureOf(name), tolerances[name]]]));
};

async function drawFrame({ render, engine }) {
  render();
  await engine._device?.queue.onSubmittedWorkDone();
  await new Promise((resolve) => setTimeout(resolve, 4));
}

/** Draws frames until a promise settles, and returns it. */
kit.whileDrawing = async (stage, promise) => {
  let settled = false;
  promise.finally(() => (settled = true));
  for (let frames = 0; !settled; frames++) {
    if (frames > 300) throw new Error("The promise does not settle.");
    await drawFrame(stage);
  }
  return promise;
};

/** The share of two pictures' pixels in which a channel differs by more than `tolerance`. */
kit.shareApart = ({ width, height }, a, b, tolerance) => {
  const channels = a.length / (width * height);
  const apart = new Set();
  a.forEach((value, at) => Math.abs(value - b[at]) <= tolerance || apart.add(Math.floor(at / channels)));
  return apart.size / (width * height);
};

/** A post-process is not among what a scene waits for, and some start to compile only with their first frame. */
kit.settle = async (stage) => {
  const { scene, engine } = stage;
  for (let [quiet, frames] = [0, 0]; quiet < 3; frames++) {
    if (frames > 300) {
      const waiting = Object.values(engine._compiledEffects).filter((effect) => !effect.isReady());
      throw new Error(`The scene does not get ready. ${waiting.map((effect) => effect.getCompilationError())}`);
    }
    await drawFrame(stage);
    const compiled = engine.areAllEffectsReady() && scene.postProcesses.every((process) => process.isReady());
    quiet = compiled && scene.isReady(true) ? quiet + 1 : 0;
  }
};
