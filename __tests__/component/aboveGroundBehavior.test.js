import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import { FollowCamera } from "@babylonjs/core/Cameras/followCamera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { AboveGroundBehavior } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";

const slope = () => headless(fieldOf(21, 21, 10, 10, (x) => x / 2));
const near = (...values) => values.map((value) => expect.closeTo(value, 3));

function drawnFrom(camera) {
  const scene = camera.getScene();
  scene.activeCamera = camera;
  let position;
  scene.onBeforeDrawPhaseObservable.addOnce(
    () => (position = scene.getViewMatrix().clone().invert().getTranslation().asArray()),
  );
  scene.render();
  return position;
}

test("a free camera is lifted in the frame in which game code buried it, and is free above, outside and when detached", async () => {
  const { scene, camera, terrain } = await slope();
  const behavior = new AboveGroundBehavior(terrain, 3);
  camera.addBehavior(behavior, true);
  const moved = (...to) => (
    scene.onBeforeRenderObservable.addOnce(() => camera.position.set(...to)),
    drawnFrom(camera)
  );
  expect([moved(40, -5, 7), moved(40, 60, 7), moved(500, -5, 7)]).toEqual([
    near(40, 23, 7),
    near(40, 60, 7),
    near(500, -5, 7),
  ]);
  camera.removeBehavior(behavior);
  expect(moved(40, -5, 7)).toEqual(near(40, -5, 7));
  expect(() => new AboveGroundBehavior(2)).toThrow(/needs a TerrainComponent/);
  expect(() => new AboveGroundBehavior(terrain, -1)).toThrow(/clearance must be 0 or more, but is -1/);
});

test("the child of a turned and scaled node rises straight up, and so does a follow camera", async () => {
  const { scene, camera, terrain } = await slope();
  const parent = new TransformNode("vehicle", scene);
  parent.position.set(20, 0, 0);
  const follower = new FollowCamera("follower", new Vector3(20, 0, 10), scene, parent);
  follower.addBehavior(new AboveGroundBehavior(terrain), true);
  const [x, y] = drawnFrom(follower);
  expect(y).toBeCloseTo(x / 2 + 2, 3);

  parent.rotation.z = Math.PI / 2;
  parent.scaling.setAll(2);
  camera.parent = parent;
  camera.position.set(0, -10, 0);
  camera.addBehavior(new AboveGroundBehavior(terrain), true);
  expect(drawnFrom(camera)).toEqual(near(40, 22, 0));
});

test("an orbiting camera tilts up at its radius, and backs out when its whole orbit is buried", async () => {
  const { scene, terrain } = await slope();
  const camera = new ArcRotateCamera("orbit", 0, Math.PI / 2, 50, Vector3.Zero(), scene);
  camera.addBehavior(new AboveGroundBehavior(terrain), true);
  const [x, y] = drawnFrom(camera);
  expect([y - x / 2, Math.hypot(x, y), camera.alpha]).toEqual(near(2, 50, 0));
  camera.target.y = -80;
  const [buriedX, buriedY] = drawnFrom(camera);
  expect(buriedY - buriedX / 2).toBeCloseTo(2, 0);
});
