// Scenes on a NullEngine in Node, for logic that draws nothing.
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import { HeightField, TerrainComponent } from "../../src/index.js";

Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

const engines = [];
const errors = [];
afterEach(() => {
  for (const engine of engines.splice(0)) engine.dispose();
  expect(errors.splice(0)).toEqual([]);
});

/** A ready terrain of a `HeightField` or a preset's source, in a scene that ends with the test. Any error that it reports fails the test. */
export async function headless(source, { rightHanded = false, position = [0, 0, 0], preset } = {}) {
  const engine = new NullEngine();
  engines.push(engine);
  const scene = Object.assign(new Scene(engine), { useRightHandedSystem: rightHanded });
  const camera = new FreeCamera("camera", new Vector3(0, 100, 0), scene);
  const terrain = new TerrainComponent("terrain", scene, {
    source: source instanceof HeightField ? { type: "field", field: source } : source,
    sky: false,
    material: { layers: [{ texture: "#808080" }] },
    ...preset,
  });
  terrain.onErrorObservable.add((error) => errors.push(error.message));
  terrain.position.set(...position);
  await terrain.whenReadyAsync();
  return { scene, camera, terrain };
}

/** A field from a function of metres east and north. */
export function fieldOf(columns, rows, cellSizeX, cellSizeZ, height) {
  const at = (_, index) =>
    height(
      ((index % columns) - (columns - 1) / 2) * cellSizeX,
      ((rows - 1) / 2 - Math.floor(index / columns)) * cellSizeZ,
    );
  return new HeightField({
    columns,
    rows,
    cellSizeX,
    cellSizeZ,
    heights: Float32Array.from({ length: columns * rows }, at),
  });
}
