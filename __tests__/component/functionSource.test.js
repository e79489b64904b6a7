import fs from "node:fs";
import "@babylonjs/core/Collisions/collisionCoordinator.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { PhysicsShapeSphere } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import { loadGroundAsync, TerrainEditor } from "../../src/index.js";
import { headless } from "../support/headless.js";

/** Few tiles and no shading map, as each costs calls. */
const MATERIAL = { layers: [{ texture: "#808080" }], quality: "low", selfShadows: false, occlusion: 0 };
const NEAR = { lod: { viewDistance: 200 }, material: MATERIAL };
const SIZES = [
  ["endless", {}],
  ["finite", { resolution: 65 }],
];
const slope = (x, z) => 10 + x / 4 - z / 8;
const own = (height, more) => ({ type: "function", height, ...more });
const open = (height, size, options) =>
  headless(own(height, { cellSize: 4, ...size }), { ...options, preset: { ...NEAR, ...options?.preset } });

/** In place of the observer that fails the test. */
function errorsOf(terrain) {
  const messages = [];
  terrain.onErrorObservable.clear();
  terrain.onErrorObservable.add(({ message }) => messages.push(message));
  return messages;
}

afterEach(() => jest.restoreAllMocks());

test.each(SIZES)("the same function is not called again, and another one reloads, %s", async (_, size) => {
  let calls = 0;
  const height = () => (calls++, 3);
  const { terrain } = await open(height, size);
  await terrain.whenCompleteAsync();
  calls = 0;
  await terrain.updateAsync({ source: { height }, debug: "wireframe" });
  await terrain.setPresetAsync(terrain.toPreset());
  expect(calls).toBe(0);
  await terrain.updateAsync({ source: { height: () => 4 } });
  expect(terrain.getHeightAtCoordinates(1, 2)).toBe(4);
});

test.each(SIZES)("a function that fails in view is reported once, and the last land stays, %s", async (_, size) => {
  const { scene, terrain } = await open(slope, size, { rightHanded: true });
  const errors = errorsOf(terrain);
  const height = (x, z) => (x === 8 && z >= 12 && z < 20 ? Infinity : 0);
  await expect(terrain.updateAsync({ source: { height } })).rejects.toThrow(
    "source.height returned Infinity at x = 8, z = 1",
  );
  scene.render();
  await terrain.whenCompleteAsync();
  expect([errors.length, terrain.toPreset().source.height, terrain.getHeightAtCoordinates(8, 16)]).toEqual([
    1,
    slope,
    10,
  ]);
});

test("a failure that the camera meets later is reported once, and leaves a hole", async () => {
  const { scene, camera, terrain } = await open((x) => (x > 50_000 && x < 50_020 ? undefined : 7));
  const errors = errorsOf(terrain);
  camera.position.x = 50_000;
  scene.render();
  await terrain.whenCompleteAsync();
  scene.render();
  expect([50_010, 49_000].map((x) => terrain.getHeightAtCoordinates(x, 0))).toEqual([NaN, 7]);
  expect(errors).toEqual([expect.stringMatching(/^source\.height returned undefined at x = 500\d\d, z = /)]);
});

test("layer rules and rays hold at heights far beyond those near the origin, wherever the camera has been", async () => {
  const layers = [
    { texture: "#808080" },
    { texture: "#00ff00", height: [-50, 900] },
    { texture: "#ffffff", height: [2000, 9000] },
  ];
  const material = { ...MATERIAL, layers: layers.map((layer) => ({ ...layer, noise: 0 })) };
  const { scene, camera, terrain } = await open((x) => x / 1000, {}, { preset: { material } });
  const layersAt = () => [-1e6, 0, 8.98e5, 1.5e6, 3e6].map((x) => terrain.getLayerAtCoordinates(x, 0));
  expect(terrain.intersectsRay(new Ray(new Vector3(4e6, 5000, 0), Vector3.Down())).distance).toBe(1000);
  expect(layersAt()).toEqual([0, 1, 1, 0, 2]);
  camera.position.set(3e6, 3010, 0);
  scene.render();
  await terrain.updateAsync({ debug: "wireframe" });
  expect(layersAt()).toEqual([0, 1, 1, 0, 2]);
});

test("Babylon's collisions stop a mesh on endless ground that is higher than anything seen before", async () => {
  const { scene, terrain } = await open((x) => (x > 40_000 ? 3000 : 0));
  terrain.meshes[0].checkCollisions = true;
  const mover = Object.assign(new Mesh("mover", scene), { position: new Vector3(50_000, 3005, 0) });
  mover.computeWorldMatrix(true);
  mover.moveWithCollisions(new Vector3(0, -10, 0));
  expect(mover.position.y).toBeCloseTo(3000 + mover.ellipsoid.y, 1);
});

test("a mesh of a region has the function's heights", async () => {
  const { terrain } = await open(slope, {}, { rightHanded: true });
  const region = { minX: 50_000, maxX: 50_040, minZ: 8, maxZ: 48 };
  const mesh = await terrain.createMeshAsync("piece", { region, maxError: 0.1 });
  const { minimumWorld, maximumWorld } = (mesh.computeWorldMatrix(true), mesh.getBoundingInfo().boundingBox);
  expect([minimumWorld.y, maximumWorld.y]).toEqual([slope(50_000, 48), slope(50_040, 8)]);
});

test("a tilted endless land answers where it is higher than anything seen before", async () => {
  const { terrain } = await open((x) => (x > 40_000 ? 3000 : 0), {}, { preset: { transform: "full" } });
  terrain.rotation.x = 0.2;
  expect(terrain.getHeightAtCoordinates(50_000, 0)).toBeCloseTo(3000 / Math.cos(0.2), 2);
});

test.each(["clipmap", "quadtree", "tessellation", "two-level"])(
  "a finite function takes the %s method",
  async (type) => {
    const { scene, terrain } = await open(slope, { resolution: 65 }, { preset: { lod: { type } } });
    scene.render();
    expect(terrain.system.renderer.views.primary.geometry.patches.count).toBeGreaterThan(0);
  },
);

test.each(SIZES)("edits lie on it as on the ground of a server, and a body rests on them, %s", async (_, size) => {
  const height = (x, z) => (z > 20 ? 9 : 5);
  const { scene, terrain } = await open(height, size, { rightHanded: true });
  const editor = new TerrainEditor(terrain);
  editor.apply({ type: "raise", x: 0, z: 40, radius: 20 });
  const ground = await loadGroundAsync(terrain.toPreset(), { edits: editor.save(), rightHanded: true });
  const top = terrain.getHeightAtCoordinates(0, 40);
  expect([top > 9, ground.heightAt(0, -40)]).toEqual([true, top]);

  const wasmBinary = fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm"));
  scene.enablePhysics(new Vector3(0, -9.81, 0), new HavokPlugin(false, await HavokPhysics({ wasmBinary })));
  await terrain.enablePhysicsAsync();
  const ball = Object.assign(new TransformNode("ball", scene), { position: new Vector3(60, 12, 60) });
  new PhysicsBody(ball, PhysicsMotionType.DYNAMIC, false, scene).shape = new PhysicsShapeSphere(
    Vector3.Zero(),
    0.5,
    scene,
  );
  for (let step = 0; step < 180; step++) scene._advancePhysicsEngineStep(1000 / 60);
  expect(ball.position.y).toBeCloseTo(9.5, 1);
  expect(scene.getPhysicsEngine().raycast(new Vector3(0, 99, 40), new Vector3(0, 0, 40)).hitPointWorld.y).toBeCloseTo(
    top,
    2,
  );
});

describe.each([
  ["source.height", own(slope, { resolution: 33 }), { height: slope }],
  [
    "source.filters[1].height",
    { type: "generator", resolution: 33, filters: [{ type: "terrace" }, own(slope)] },
    { filters: [{ type: "terrace" }, own(slope)] },
  ],
])("with a function at %s", (path, source, again) => {
  test("saving warns, loading asks for the function, and all else comes back", async () => {
    const { scene, terrain } = await headless(source, { preset: { material: MATERIAL, debug: "wireframe" } });
    new TerrainEditor(terrain).apply({ type: "raise", x: 0, z: 0, radius: 20 });
    const warn = jest.spyOn(Logger, "Warn").mockImplementation(() => {});
    const saved = JSON.parse(JSON.stringify(terrain.serialize()));
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining(`${path} of "terrain" is not saved, as it is a function`)],
    ]);

    const loaded = TransformNode.Parse(saved, scene, "");
    await expect(loaded.whenReadyAsync()).rejects.toThrow(`${path} is a function, which a scene file cannot hold`);
    expect(loaded.serialize().terrain).toEqual(saved.terrain);
    await loaded.updateAsync({ source: again });
    expect(loaded.toPreset()).toEqual(terrain.toPreset());
    expect(loaded.heightField.heights).toEqual(terrain.heightField.heights);
  });

  test("a clone has it too", async () => {
    const { terrain } = await headless(source, { preset: { material: MATERIAL } });
    const clone = terrain.clone("clone");
    await clone.whenReadyAsync();
    expect(clone.heightField.heights).toEqual(terrain.heightField.heights);
  });
});
