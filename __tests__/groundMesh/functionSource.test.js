import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import "../support/headless.js";
import { seeded } from "../support/seeded.js";
import { CELL, createTwin, SAMPLES, SIZE } from "./twins.js";

/** In whole decimetres, as the twins' picture holds them. */
const height = (x, z) => Math.round(120 + 60 * Math.sin(x / 19 + 1) + 50 * Math.sin(z / 13 + x / 40)) / 10;
const SOURCES = {
  "a finite function": { type: "function", height, resolution: SAMPLES, cellSize: CELL },
  "an endless function": { type: "function", height, cellSize: CELL },
  "a filter on finite land": { resolution: SAMPLES, cellSize: CELL, filters: [{ type: "function", height }] },
  "a filter on endless land": { endless: true, octaves: 1, cellSize: CELL, filters: [{ type: "function", height }] },
};

describe.each([false, true])("right-handed: %s", (rightHanded) => {
  test.each(Object.keys(SOURCES))("%s has the heights and hits of Babylon's ground", async (name) => {
    const engine = new NullEngine();
    const scene = Object.assign(new Scene(engine), { useRightHandedSystem: rightHanded });
    new FreeCamera("camera", Vector3.Zero(), scene);
    // A twin's heights go by north.
    const theirs = await createTwin(scene, "babylon", {
      height: (x, north) => height(x, rightHanded ? -north : north),
    });
    const material = { layers: [{ texture: "#808080" }], quality: "low", selfShadows: false, occlusion: 0 };
    const ours = await createTwin(scene, "terrain", {
      preset: { source: SOURCES[name], material, lod: { viewDistance: 200 } },
    });
    const random = seeded(2);
    for (let point = 0; point < 40; point++) {
      // On the sides of cells, as the two split a cell along different diagonals in a right-handed scene.
      const x = CELL * Math.round((random() - 0.5) * (SAMPLES - 3));
      const z = (random() - 0.5) * 0.7 * SIZE;
      expect(ours.node.getHeightAtCoordinates(x, z)).toBeCloseTo(theirs.node.getHeightAtCoordinates(x, z), 4);
      const ray = new Ray(new Vector3(x, 40, z), new Vector3(0, -3, random() - 0.5).normalize());
      expect(ours.node.intersectsRay(ray).distance).toBeCloseTo(ray.intersectsMesh(theirs.mesh).distance, 3);
    }
    engine.dispose();
  });
});
