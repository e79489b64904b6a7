// The full scene page, with the golden scenes.
import "@babylonjs/core/Rendering/outlineRenderer.js";
import { PassPostProcess } from "@babylonjs/core/PostProcesses/passPostProcess.js";
import "@babylonjs/core/Rendering/geometryBufferRendererSceneComponent.js";
import "./fullPage.js";
import { GOLDEN_SCENES } from "./goldenScenes.js";

const { kit } = window;
Object.assign(kit.B, { PassPostProcess });

/** Draws a scene with its clocks stopped, and returns the pixels in Base64. */
kit.drawGolden = async (stage, options) => {
  const checkPlanted = kit.plantFault(stage, options.fault);
  stage.engine.getDeltaTime = () => 0;
  stage.scene.animationsEnabled = false;
  const read = await GOLDEN_SCENES[options.name].build(stage, kit, options);
  stage.render();
  await stage.scene.getTransformNodeByName("terrain").whenCompleteAsync();
  const frame = await stage.settledFrame();
  const pixels = read ? await read() : frame.data;
  checkPlanted();
  return btoa(Array.from(pixels, (value) => String.fromCharCode(value)).join(""));
};
