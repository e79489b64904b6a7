// The page's half of stage.js: a small scene with no terrain in it.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3, Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { ImageProcessingPostProcess } from "@babylonjs/core/PostProcesses/imageProcessingPostProcess.js";
import { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";
import { Scene } from "@babylonjs/core/scene.js";
import { waterField } from "../../../src/core/preset/waterFields.js";
import { parseField } from "../../../src/core/schema/parse.js";
import { BackgroundTasks } from "../../../src/core/workers/backgroundTasks.js";
import { SkyFeature } from "../../../src/features/sky/skyFeature.js";
import { Skydome } from "../../../src/features/sky/skydome.js";
import { WaterFeature } from "../../../src/features/water/waterFeature.js";

const SIZE = 65;
let stages = 0;

window.withStage = async (backEnd, { rightHanded = false, reverseDepth = false, largeWorld = false }, body) => {
  // A page may have 16 WebGL contexts, and those of disposed engines count until they are collected.
  if (backEnd === "WebGL2" && ++stages % 6 === 0) await window.gc({ type: "major", execution: "async" });
  const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
  const options = { antialias: false, useLargeWorldRendering: largeWorld };
  const engine = backEnd === "WebGPU" ? new WebGPUEngine(canvas, options) : new Engine(canvas, false, options);
  await engine.initAsync?.();
  engine.useReverseDepthBuffer = reverseDepth;
  const scene = new Scene(engine);
  scene.useRightHandedSystem = rightHanded;
  scene.clearColor = new Color4(1, 0, 1, 1);
  const camera = new FreeCamera("camera", new Vector3(0, 10, 0), scene);
  const copy = new OffscreenCanvas(SIZE, SIZE).getContext("2d", { willReadFrequently: true });

  /** Turns the camera to a compass bearing and an altitude, in degrees. */
  function look(azimuth, altitude) {
    const [bearing, rise] = [azimuth, altitude].map((degrees) => (degrees * Math.PI) / 180);
    camera.setTarget(
      camera.position.add(new Vector3(Math.sin(bearing), Math.tan(rise), Math.cos(bearing) * (rightHanded ? -1 : 1))),
    );
  }

  /** An unlit box, or with `albedo` a matt one. */
  function box(position, [width, height, depth], { color = "#ff0000", albedo } = {}) {
    const mesh = CreateBox("box", { width, height, depth }, scene);
    mesh.position.set(...position);
    mesh.material = albedo
      ? Object.assign(new PBRMaterial("matt", scene), {
          albedoColor: new Color3(albedo, albedo, albedo),
          metallic: 0,
          roughness: 1,
        })
      : Object.assign(new StandardMaterial("unlit", scene), {
          emissiveColor: Color3.FromHexString(color),
          disableLighting: true,
        });
    return mesh;
  }

  /** Draws a frame and returns its pixels as rows of [r, g, b]. */
  async function draw() {
    for (let frame = 0; frame < 2; frame++) {
      while (!scene.isReady(true)) await new Promise((resolve) => setTimeout(resolve, 5));
      engine.beginFrame();
      scene.render();
      engine.endFrame();
    }
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, SIZE, SIZE);
    return Array.from({ length: SIZE }, (_, y) =>
      Array.from({ length: SIZE }, (_, x) => [...data.subarray(4 * (y * SIZE + x), 4 * (y * SIZE + x) + 3)]),
    );
  }

  const waterSettings = (change) => ({ water: parseField(waterField, change, "water") });
  const firstFrameTasks = new BackgroundTasks(console.error);
  function shareSky(sky) {
    const feature = new SkyFeature({ node: new TransformNode("land", scene), renderer: {}, firstFrameTasks });
    feature.show({ sky });
    return feature;
  }
  async function addWater(settings, { mesh = new Mesh("land", scene), sky } = {}) {
    const water = new WaterFeature({ node: new TransformNode("land", scene), renderer: { mesh }, sky });
    water.show(waterSettings(settings));
    await water.whenReadyAsync();
    return water;
  }
  const census = () => ({
    names: [scene.meshes, scene.lights, scene.materials, scene.textures]
      .flat()
      .map(({ name }) => name)
      .filter((name) => name !== "default material")
      .sort(),
    geometries: scene.geometries.length,
    gpuTextures: engine.getLoadedTexturesCache().length,
  });
  const classes = { Skydome, Color3, DepthRenderer, ImageProcessingPostProcess };
  try {
    return await body({
      engine,
      scene,
      camera,
      look,
      box,
      draw,
      census,
      shareSky,
      addWater,
      waterSettings,
      ...classes,
    });
  } finally {
    await engine._device?.queue.onSubmittedWorkDone();
    engine.dispose();
  }
};
