// The scene page, with the twins and the parts of Babylon that scene.test.js tries on them.
import "@babylonjs/core/Culling/Octrees/octreeSceneComponent.js";
import "@babylonjs/core/Engines/AbstractEngine/abstractEngine.query.js";
import "@babylonjs/core/Engines/Extensions/engine.query.js";
import "@babylonjs/core/Engines/WebGPU/Extensions/engine.query.js";
import { ClusteredLightContainer } from "@babylonjs/core/Lights/Clustered/clusteredLightContainer.js";
import "@babylonjs/core/Lights/Clustered/clusteredLightingSceneComponent.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { MergeMeshesOptimization } from "@babylonjs/core/Misc/sceneOptimizer.js";
import { CreateScreenshotUsingRenderTargetAsync } from "@babylonjs/core/Misc/screenshotTools.js";
import { ReflectionProbe } from "@babylonjs/core/Probes/reflectionProbe.js";
import "@babylonjs/core/Rendering/boundingBoxRenderer.js";
import "../support/fullPage.js";
import { createTwin } from "./twins.js";

Object.assign(window.kit.B, {
  ClusteredLightContainer,
  CreateScreenshotUsingRenderTargetAsync,
  Logger,
  MergeMeshesOptimization,
  ReflectionProbe,
});
window.kit.createTwin = createTwin;
