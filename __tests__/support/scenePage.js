// Runs in the browser. Babylon comes by deep paths, as in a user's app, so that an import which the library lacks shows up.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { Color3, Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Rendering/depthRendererSceneComponent.js";
import { Scene } from "@babylonjs/core/scene.js";
import * as T from "../../src/index.ts";
import { seeded } from "./seeded.js";

const B = { FreeCamera, Ray, DirectionalLight, HemisphericLight, Color3, Color4, Matrix, Vector3, Scene };

/** Settings that draw one flat colour and start no worker. */
const PLAIN = { sky: false, material: { layers: [{ texture: "#808080" }], selfShadows: false, occlusion: 0 } };

/** A field from a function of metres east and north. */
function fieldOf(columns, rows, cellSizeX, cellSizeZ, height) {
  const heights = Float32Array.from({ length: columns * rows }, (_, at) =>
    height(((at % columns) - (columns - 1) / 2) * cellSizeX, ((rows - 1) / 2 - Math.floor(at / columns)) * cellSizeZ),
  );
  return new T.HeightField({ columns, rows, heights, cellSizeX, cellSizeZ });
}

/** The URL of an opaque PNG whose pixels are `colour(column, row)`. */
function pictureOf(width, height, colour) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const image = new ImageData(width, height);
  for (let at = 0; at < width * height; at++)
    image.data.set([...colour(at % width, Math.floor(at / width)), 255], 4 * at);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

let stages = 0;

/** An engine, a scene and a camera on a fresh canvas, with a magenta background. Frames are drawn on demand. */
async function createStage({
  backend,
  width = 160,
  height = 120,
  rightHanded = false,
  antialias = false,
  engineOptions = {},
  scatter = false,
}) {
  // A page may have 16 WebGL contexts, and those of disposed engines count until they are collected.
  if (backend === "webgl2" && ++stages % 6 === 0) await window.gc({ type: "major", execution: "async" });
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.style.cssText = `width: ${width}px; height: ${height}px`;
  document.body.append(canvas);
  const engine =
    backend === "webgpu"
      ? new WebGPUEngine(canvas, { antialias, ...engineOptions })
      : new Engine(canvas, antialias, engineOptions);
  if (backend === "webgpu") await engine.initAsync();
  const scene = new Scene(engine);
  scene.useRightHandedSystem = rightHanded;
  scene.clearColor = new Color4(1, 0, 1, 1);
  const camera = new FreeCamera("camera", new Vector3(0, 100, 0), scene);
  camera.maxZ = 200_000;
  const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });

  const render = () => {
    engine.beginFrame();
    scene.render();
    engine.endFrame();
  };
  const stage = {
    canvas,
    engine,
    scene,
    camera,
    width,
    height,
    render,
    look(from, to, which = camera) {
      which.position.set(...from);
      which.setTarget(new Vector3(...to));
    },
    /** Looks straight down without perspective on `span` metres, +x to the right and north up. */
    lookDown(x, z, span, altitude = 100, which = camera) {
      which.position.set(x, altitude, z);
      which.rotation.set(rightHanded ? -Math.PI / 2 : Math.PI / 2, 0, 0);
      Object.assign(which, {
        mode: 1,
        orthoLeft: -span / 2,
        orthoRight: span / 2,
        orthoTop: (span * height) / width / 2,
        orthoBottom: (-span * height) / width / 2,
      });
    },
    /** A light under which a colour is drawn as itself, whichever way the ground faces. */
    evenLight: () =>
      Object.assign(new HemisphericLight("even", Vector3.Up(), scene), {
        groundColor: Color3.White(),
        specular: Color3.Black(),
      }),
    /** Draws a frame and returns its pixels; `at(x, y)` gives [r, g, b], from the top left. */
    frame() {
      render();
      copy.clearRect(0, 0, width, height);
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, width, height);
      return { data, at: (x, y) => [...data.subarray(4 * (Math.floor(y) * width + Math.floor(x))).subarray(0, 3)] };
    },
    /** A frame after every shader of the scene has compiled. */
    async settledFrame() {
      await scene.whenReadyAsync(true);
      render();
      await scene.whenReadyAsync(true);
      return stage.frame();
    },
    /** Vegetation is slow on a software GPU, so it is left out unless the stage was made with `scatter: true`. */
    async terrain(preset, setUp) {
      const terrain = new T.TerrainComponent("terrain", scene, scatter ? preset : { ...preset, scatter: [] });
      setUp?.(terrain);
      await terrain.whenCompleteAsync();
      return terrain;
    },
    /** A terrain of one field, plain unless `preset` says otherwise. */
    plain: (field, preset = {}, setUp) =>
      stage.terrain(
        { ...PLAIN, ...preset, material: { ...PLAIN.material, ...preset.material }, source: { type: "field", field } },
        setUp,
      ),
    /** WebGPU reports its errors late, so this waits for them. */
    async dispose() {
      await engine._device?.queue.onSubmittedWorkDone();
      engine.dispose();
      canvas.remove();
    },
  };
  return stage;
}

/** The mean difference of two frames, in levels of 255. */
function difference(a, b) {
  return a.data.reduce((sum, value, at) => sum + Math.abs(value - b.data[at]), 0) / (0.75 * a.data.length);
}

window.kit = { B, T, PLAIN, fieldOf, pictureOf, createStage, difference, seeded };
