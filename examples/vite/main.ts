// Fly over the Alps with the mouse and the arrow keys. A double click digs a crater. Add ?webgpu to the address for WebGPU.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import "@babylonjs/core/Culling/ray.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import { AboveGroundBehavior, presets, TerrainComponent, TerrainEditor } from "babylon-terrain";

const canvas = document.querySelector("canvas")!;
const engine =
  location.search === "?webgpu"
    ? await (await import("@babylonjs/core/Engines/webgpuEngine.js")).WebGPUEngine.CreateAsync(canvas)
    : new Engine(canvas, true);
const scene = new Scene(engine);
const camera = new FreeCamera("camera", Vector3.Zero(), scene);
camera.maxZ = 50_000;
camera.speed = 40;
camera.attachControl();
addEventListener("resize", () => engine.resize());

const terrain = new TerrainComponent("terrain", scene, presets.alps);
await terrain.whenReadyAsync();
camera.position.y = terrain.getHeightAtCoordinates(0, 0) + 200;
camera.addBehavior(new AboveGroundBehavior(terrain, 2));
engine.runRenderLoop(() => scene.render());

const editor = new TerrainEditor(terrain);
canvas.addEventListener("dblclick", (event) => {
  const point = scene.pick(event.offsetX, event.offsetY).pickedPoint;
  if (point && editor.apply({ type: "lower", x: point.x, z: point.z, radius: 120, amount: 60 })) {
    document.title = `Dug ${(point.y - terrain.getHeightAtCoordinates(point.x, point.z)).toFixed(0)} m deep`;
  }
});
