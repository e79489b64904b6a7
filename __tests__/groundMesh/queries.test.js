import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import "../support/headless.js";
import { seeded } from "../support/seeded.js";
import { createTwin, KINDS, SIZE } from "./twins.js";

test("heights are those of Babylon's ground", async () => {
  const engine = new NullEngine();
  const scene = new Scene(engine);
  new FreeCamera("camera", Vector3.Zero(), scene);
  const [theirs, ours] = await Promise.all(KINDS.map((kind) => createTwin(scene, kind)));
  const random = seeded(1);
  for (let point = 0; point < 200; point++) {
    const [x, z] = [(random() - 0.5) * SIZE, (random() - 0.5) * SIZE];
    expect(ours.node.getHeightAtCoordinates(x, z)).toBeCloseTo(theirs.node.getHeightAtCoordinates(x, z), 4);
  }
  engine.dispose();
});
