import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import { Collider } from "@babylonjs/core/Collisions/collider.js";
import "@babylonjs/core/Collisions/collisionCoordinator.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { AppendSceneAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { TerrainComponent, TerrainEditor } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";
import { seeded } from "../support/seeded.js";
import { bakeTransform, createPair, createScene, PLACES } from "./stage.js";

afterEach(() => jest.restoreAllMocks());

async function solidPair(options) {
  const pair = await createPair(options);
  for (const { mesh } of pair) mesh.checkCollisions = true;
  return pair;
}

/** Where an ellipsoid, of 2 m by 1 m unless given, ends after these moves. */
function moved(scene, from, moves, settings = {}) {
  const mover = Object.assign(new Mesh("mover", scene), settings);
  mover.position.copyFrom(from);
  for (const move of moves) {
    mover.computeWorldMatrix(true);
    mover.moveWithCollisions(move.clone());
  }
  mover.dispose();
  return mover.position;
}

/** Where one that is dropped from `y`, and may not slide, has its foot. */
function footAt(scene, x, z, y = 1000) {
  const mover = new Mesh("mover", scene);
  mover.ellipsoid.setAll(0.01);
  mover.position.set(x, y, z);
  mover.computeWorldMatrix(true);
  mover.moveWithCollisions(new Vector3(0, -2 * y, 0), false);
  mover.dispose();
  return mover.position.y - 0.01;
}

test.each(Object.keys(PLACES).flatMap((name, at) => (SOAK ? [false, true] : [at % 2 > 0]).map((hand) => [name, hand])))(
  "moveWithCollisions ends where it does on Babylon's ground, %s (right-handed: %s)",
  async (name, rightHanded) => {
    // The ground splits its cells as a terrain does only in a left-handed scene, and ridges are the same either way.
    const height = rightHanded ? (east) => 12 + east / 10 + 3 * Math.sin(east / 9) : undefined;
    const [theirs, ours] = await solidPair({ place: PLACES[name], rightHanded, height });
    if (name === "sheared") bakeTransform(theirs.mesh);
    const random = seeded(3);
    const within = (half) => half * (2 * random() - 1);
    const moves = SOAK ? 200 : 20;
    const seen = { gap: 0, stopped: 0 };
    for (let count = 0; count < moves; count++) {
      // Some start beside the land, and some pass over its edge.
      const from = Vector3.TransformCoordinates(new Vector3(within(70), 40, within(70)), ours.node.getWorldMatrix());
      const move = new Vector3(within(30), -100, within(30));
      const ellipsoid = new Vector3(0.2 + 3 * random(), 0.2 + 3 * random(), 0.2 + 3 * random());
      const [expected, actual] = [theirs, ours].map(({ scene }) => moved(scene, from, [move], { ellipsoid }));
      seen.gap = Math.max(seen.gap, Vector3.Distance(expected, actual));
      if (Vector3.Distance(actual, from.add(move)) > 1) seen.stopped++;
    }
    expect(seen.gap).toBeLessThan(0.001);
    expect(seen.stopped).toBeGreaterThan(moves / 2);
    expect(seen.stopped).toBeLessThan(moves);
  },
);

test("a free camera falls, walks over the hill and reports its collisions as on Babylon's ground", async () => {
  const [theirs, ours] = (await solidPair()).map(({ scene, mesh }) => {
    const camera = Object.assign(scene.activeCamera, { checkCollisions: true, applyGravity: true, inertia: 0 });
    const path = [];
    let hits = 0;
    scene.gravity.set(0, -0.3, 0);
    camera.position.set(-40, 10, 18);
    camera.onCollide = (hit) => (hits += hit === mesh);
    for (let frame = 0; frame < 150; frame++) {
      camera.cameraDirection.set(0.4, 0, 0.02);
      camera.update();
      path.push(camera.position.clone());
    }
    return { path, hits };
  });
  expect(Math.max(...ours.path.map((at, frame) => Vector3.Distance(at, theirs.path[frame])))).toBeLessThan(0.01);
  expect(Math.max(...ours.path.map(({ y }) => y))).toBeGreaterThan(15);
  expect([ours.hits, ours.hits > 80]).toEqual([theirs.hits, true]);
});

test("an arc-rotate camera that swings into the hill stops where it does on Babylon's ground", async () => {
  const [theirs, ours] = (await solidPair()).map(({ scene, mesh }) => {
    const camera = new ArcRotateCamera("orbit", Math.PI / 2, 0.3, 30, new Vector3(-10, 8, -10), scene);
    let hits = 0;
    camera.getViewMatrix(true);
    Object.assign(camera, { checkCollisions: true, onCollide: (hit) => (hits += hit === mesh) });
    for (let frame = 0; frame < 60; frame++) {
      camera.beta += 0.02;
      camera.getViewMatrix(true);
    }
    return { position: camera.position, beta: camera.beta, hits };
  });
  expect(Vector3.Distance(ours.position, theirs.position)).toBeLessThan(0.01);
  expect([ours.hits, ours.hits > 0, ours.beta < 1.3]).toEqual([theirs.hits, true, true]);
});

test.each([
  ["nothing", {}, {}, true],
  ["checkCollisions", { checkCollisions: false }, {}, false],
  ["a mask without its group", { collisionGroup: 2 }, { collisionMask: 5 }, false],
  ["a mask with its group", { collisionGroup: 4 }, { collisionMask: 5 }, true],
  ["collisionResponse", { collisionResponse: false }, {}, false],
])("%s decides whether a mesh is stopped, as on Babylon's ground", async (_, ofGround, ofMover, stopped) => {
  const results = (await solidPair()).map(({ scene, mesh }) => {
    Object.assign(mesh, ofGround);
    return moved(scene, new Vector3(40, 30, -40), [new Vector3(0, -60, 0)], ofMover).y > 0;
  });
  expect(results).toEqual([stopped, stopped]);
});

test("edits, holes and their undoing count at once, and a disabled terrain stops nothing", async () => {
  const { scene, terrain } = await headless(fieldOf(65, 65, 2, 2, (x) => (x > 50 ? NaN : 5)));
  terrain.meshes[0].checkCollisions = true;
  const editor = new TerrainEditor(terrain);
  editor.apply({ type: "flatten", x: -20, z: 0, radius: 10, height: 40 });
  editor.apply({ type: "hole", x: 20, z: 0, radius: 5 });
  const feet = () => [-20, 20, 60].map((x) => Math.round(footAt(scene, x, 0.3)));
  expect(feet()).toEqual([40, -1000, -1000]);
  while (editor.canUndo) editor.undo();
  expect(feet()).toEqual([5, 5, -1000]);
  terrain.setEnabled(false);
  expect(feet()).toEqual([-1000, -1000, -1000]);
});

test.each([
  ["generated", { resolution: 65, cellSize: 2, maxHeight: 30 }, 0],
  ["a function's", { type: "function", height: (x, z) => 40 * Math.sin(x / 30) + z / 4, cellSize: 2 }, 5000],
  ["endless", { endless: true, maxHeight: 200, cellSize: 2 }, -70_000],
  [
    "streamed",
    { type: "tiles", tile: () => Float32Array.from({ length: 256 }, (_, at) => at % 7), maxZoom: 3, cellSize: 2 },
    0,
  ],
])("on %s land a fall ends at the queried height", async (_, source, x) => {
  const { scene, terrain } = await headless(source, { rightHanded: true });
  terrain.meshes[0].checkCollisions = true;
  await terrain.whenDetailedAsync(x, 0, 60);
  const random = seeded(5);
  for (let count = 0; count < 30; count++) {
    const at = [x + 80 * (random() - 0.5), 80 * (random() - 0.5)];
    expect(Math.abs(footAt(scene, ...at) - terrain.getHeightAtCoordinates(...at))).toBeLessThan(0.05);
  }
});

test("a function's land stops a fall far above all that has been computed of it", async () => {
  const { scene, terrain } = await headless({ type: "function", height: (x) => (x > 9e6 ? 3000 : 0), cellSize: 2 });
  terrain.meshes[0].checkCollisions = true;
  expect(moved(scene, new Vector3(1e7, 3005, 0), [new Vector3(0, -20, 0)]).y).toBeCloseTo(3001, 1);
});

test("a step tries the same few triangles on a land of any size, and a flight over it hardly more", async () => {
  const tested = jest.spyOn(Collider.prototype, "_testTriangle");
  const count = async (source, ...move) => {
    const { scene, terrain } = await headless(source);
    terrain.meshes[0].checkCollisions = true;
    tested.mockClear();
    moved(scene, new Vector3(0.7, terrain.getHeightAtCoordinates(0.7, 0.4) + 1.2, 0.4), [new Vector3(...move)]);
    return tested.mock.calls.length;
  };
  const land = (side) => fieldOf(side, side, 1, 1, (x, z) => Math.sin(x / 9) + Math.cos(z / 7));
  const large = land(SOAK ? 2049 : 513);
  const small = await count(land(65), 0.3, -0.5, 0.1);
  expect([small > 0, small < 40, await count(large, 0.3, -0.5, 0.1)]).toEqual([true, true, small]);
  expect(await count({ endless: true, cellSize: 1 }, 0.3, -0.5, 0.1)).toBeLessThan(40);
  expect(await count(large, 250, 150, 200)).toBeLessThan(100);
});

test("the flag can be set before there is land, and outlasts a new land, cloning and saving", async () => {
  const scene = createScene();
  const flat = (height) => ({ source: { type: "field", field: fieldOf(9, 9, 2, 2, () => height) }, sky: false });
  const terrain = new TerrainComponent("terrain", scene, flat(5));
  Object.assign(terrain.meshes[0], { checkCollisions: true, collisionGroup: 6 });
  expect(footAt(scene, 1, 1)).toBeCloseTo(-1000, 1);
  await terrain.whenReadyAsync();
  expect(footAt(scene, 1, 1)).toBeCloseTo(5, 1);
  await terrain.setPresetAsync(flat(9));
  expect(footAt(scene, 1, 1)).toBeCloseTo(9, 1);

  const other = createScene();
  await AppendSceneAsync(`data:${JSON.stringify(SceneSerializer.Serialize(scene))}`, other, {
    pluginExtension: ".babylon",
  });
  const copies = [other.getTransformNodeByName("terrain"), terrain.clone("twin")];
  terrain.dispose();
  for (const copy of copies) {
    await copy.whenReadyAsync();
    expect([footAt(copy.getScene(), 1, 1), copy.meshes[0].collisionGroup]).toEqual([expect.closeTo(9, 1), 6]);
  }
});
