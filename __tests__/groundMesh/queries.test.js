import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import "../support/headless.js";
import { seeded } from "../support/seeded.js";
import { createTwin, KINDS, SIZE } from "./twins.js";

test("heights, picked points and their UVs are those of Babylon's ground", async () => {
  const engine = new NullEngine();
  const scene = new Scene(engine);
  new FreeCamera("camera", Vector3.Zero(), scene);
  const [theirs, ours] = await Promise.all(KINDS.map((kind) => createTwin(scene, kind)));
  scene.render();
  const random = seeded(1);
  for (let point = 0; point < 200; point++) {
    const [x, z] = [(random() - 0.5) * SIZE, (random() - 0.5) * SIZE];
    expect(ours.node.getHeightAtCoordinates(x, z)).toBeCloseTo(theirs.node.getHeightAtCoordinates(x, z), 4);
    const ray = new Ray(new Vector3(x / 2, 200, z / 2), new Vector3(x / 2, -210, z / 2).normalize());
    const hits = scene.multiPickWithRay(ray);
    const [expected, picked] = [theirs, ours].map(({ mesh }) => hits.find((hit) => hit.pickedMesh === mesh));
    expect(Vector3.Distance(picked.pickedPoint, expected.pickedPoint)).toBeLessThan(1e-4);
    expect(picked.getTextureCoordinates().subtract(expected.getTextureCoordinates()).length()).toBeLessThan(1e-6);
  }
  engine.dispose();
});
