import fs from "node:fs";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { CharacterSupportedState, PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { PhysicsShapeSphere } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import { TerrainEditor } from "../../../src/index.js";
import { fieldOf, headless } from "../../support/headless.js";
import { seeded } from "../../support/seeded.js";

const GRAVITY = new Vector3(0, -9.81, 0);
const HANDS = [false, true];
const FLAT = () => fieldOf(101, 81, 2, 2, () => 5);
let havok;

beforeAll(
  async () =>
    (havok = await HavokPhysics({
      wasmBinary: fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm")),
    })),
);

async function world(source, options, settings) {
  const { scene, terrain } = await headless(source, options);
  scene.enablePhysics(GRAVITY, new HavokPlugin(false, havok));
  const physics = await terrain.enablePhysicsAsync(settings);
  return {
    scene,
    terrain,
    physics,
    run(seconds) {
      for (let step = 0; step < 60 * seconds; step++) scene._advancePhysicsEngineStep(1000 / 60);
    },
    ball(x, y, z, node = new TransformNode("ball", scene)) {
      node.position.set(x, y, z);
      const body = new PhysicsBody(node, PhysicsMotionType.DYNAMIC, false, scene);
      body.shape = new PhysicsShapeSphere(Vector3.Zero(), 0.5, scene);
      return node;
    },
    /** Where Havok finds the ground; NaN where it finds none. */
    solidAt(x, z, query) {
      const result = scene.getPhysicsEngine().raycast(new Vector3(x, 1000, z), new Vector3(x, -100, z), query);
      return result.hasHit ? result.hitPointWorld.y : NaN;
    },
  };
}

/** The largest gap between Havok and the queries over 1,000 points of a square, and how many have no ground. */
function compare({ terrain, solidAt }, x, z, half, counts = () => true) {
  const random = seeded(9);
  const result = { gap: 0, open: 0 };
  for (let count = 0; count < 1000; count++) {
    const at = [x + half * (2 * random() - 1), z + half * (2 * random() - 1)];
    const [solid, drawn] = [solidAt(...at), terrain.getHeightAtCoordinates(...at)];
    if (Number.isNaN(solid) && Number.isNaN(drawn)) result.open++;
    else if (counts(...at)) result.gap = Math.max(result.gap, Math.abs(solid - drawn));
  }
  return result;
}

test.each(HANDS)(
  "1,000 casts agree with the heights within 1 cm on a lopsided field with holes (right-handed: %s)",
  async (rightHanded) => {
    const random = seeded(1);
    const field = fieldOf(150, 91, 2, 3.1, (x, north) =>
      random() < 0.002 ? NaN : 0.3 * x + 15 * Math.sin(north / 23 + x / 50) + 2 * random(),
    );
    const { gap, open } = compare(await world(field, { rightHanded, position: [40, -3, 25] }), 40, 25, 155);
    expect(gap).toBeLessThan(0.01);
    expect(open).toBeGreaterThan(50);
    expect(open).toBeLessThan(250);
  },
);

test("on cliffs of 30 m cells casts are within 2 mm, but for Havok's own slack beside a cell's diagonal", async () => {
  const made = await world(fieldOf(65, 41, 30, 30, (x, z) => 450 + 450 * Math.sin(x / 300) * Math.cos(z / 200)));
  const offDiagonal = (x, z) => Math.abs((x + z) / 30 - Math.round((x + z) / 30)) > 0.02;
  expect(compare(made, 0, 0, 580, offDiagonal).gap).toBeLessThan(0.002);
  expect(compare(made, 0, 0, 580).gap).toBeLessThan(0.1);
});

test.each(HANDS)(
  "balls roll over the seams of a bowl and stay on it, and one falls through a hole (right-handed: %s)",
  async (rightHanded) => {
    const bowl = fieldOf(131, 141, 1, 1, (x, north) =>
      Math.hypot(x - 50, north - 60) < 3 ? NaN : (x * x + north * north) / 150,
    );
    const { terrain, ball, run } = await world(bowl, { rightHanded });
    const balls = Array.from({ length: 12 }, (_, at) =>
      ball((10 + 2 * at) * Math.cos(at), 20, (10 + 2 * at) * Math.sin(at)),
    );
    const lost = ball(50, 45, rightHanded ? -60 : 60);
    run(4);
    for (let second = 0; second < 10; second++, run(1)) {
      const clearances = balls.map(({ position: { x, y, z } }) => y - terrain.getHeightAtCoordinates(x, z));
      expect(Math.min(...clearances)).toBeGreaterThan(0.45);
      expect([...clearances].sort((a, b) => a - b)[6]).toBeLessThan(0.6);
    }
    expect(lost.position.y).toBeLessThan(-100);
  },
);

test("colliders track edits and their undoing: a sleeping ball is lifted, lowered and let through", async () => {
  const made = await world(FLAT());
  const { terrain, physics, ball, run } = made;
  const editor = new TerrainEditor(terrain);
  const { position } = ball(-50, 6, 30);
  const untouched = [...physics.bodies];
  const after = (stroke) => (run(2), editor.apply({ x: -50, z: 30, radius: 10, ...stroke }), run(2), position.y);
  expect(after({ type: "flatten", height: 9 })).toBeCloseTo(9.5, 1);
  expect(untouched.filter((body) => !physics.bodies.has(body))).toHaveLength(1);
  expect(after({ type: "flatten", height: 2 })).toBeCloseTo(2.5, 1);
  expect(after({ type: "hole", radius: 4 })).toBeLessThan(-10);
  editor.apply({ type: "noise", x: 28, z: -48, radius: 30, amount: 8 });
  const edited = compare(made, 0, 0, 79);
  expect([edited.gap < 0.01, edited.open > 0]).toEqual([true, true]);
  while (editor.canUndo) editor.undo();
  expect([made.solidAt(28, -48), compare(made, 0, 0, 79).open]).toEqual([expect.closeTo(5, 2), 0]);
});

test("Babylon's character controller walks 2 km of endless land on a few colliders", async () => {
  const { scene, terrain, physics, run } = await world({ endless: true, maxHeight: 200, octaves: 6, cellSize: 2 });
  const walker = new PhysicsCharacterController(
    new Vector3(0, terrain.getHeightAtCoordinates(0, 0) + 1, 0),
    { capsuleHeight: 1.8, capsuleRadius: 0.4 },
    scene,
  );
  physics.follow(walker);
  const seen = { lowest: Infinity, highest: 0, bodies: 0, steps: 0 };
  const [seconds, down] = [1 / 30, Vector3.Down()];
  for (; Math.hypot(walker.getPosition().x, walker.getPosition().z) < 2000 && seen.steps < 10_000; seen.steps++) {
    run(1 / 60);
    const support = walker.checkSupport(seconds, down);
    const falling =
      support.supportedState === CharacterSupportedState.SUPPORTED ? 0 : Math.min(0, walker.getVelocity().y);
    walker.setVelocity(new Vector3(8, falling - 1, -6));
    walker.integrate(seconds, support, GRAVITY);
    const { x, y, z } = walker.getPosition();
    const clearance = y - terrain.getHeightAtCoordinates(x, z);
    Object.assign(seen, {
      lowest: Math.min(seen.lowest, clearance),
      highest: Math.max(seen.highest, clearance),
      bodies: Math.max(seen.bodies, physics.bodies.size),
    });
  }
  expect(seen.steps).toBeLessThan(10_000);
  expect(seen.lowest).toBeGreaterThan(0.8);
  expect(seen.highest).toBeLessThan(2);
  expect(seen.bodies).toBeLessThanOrEqual(4);
});

test("on large land the ground is solid around bodies, thin instances and named points, and nowhere else", async () => {
  const { scene, terrain, physics, ball, run, solidAt } = await world(
    fieldOf(1001, 201, 1, 1, () => 5),
    {},
    { wholeLandSize: 100 },
  );
  expect(physics.bodies.size).toBe(0);
  const single = ball(-400, 8, 0);
  scene.getEngine().getCaps().instancedArrays = true;
  const many = CreateSphere("many", { segments: 2 }, scene);
  for (const x of [-200, 0]) many.thinInstanceAdd(Matrix.Translation(x, 8, 0));
  ball(0, 0, 0, many);
  const named = { x: 200, y: 0, z: 0 };
  physics.follow(named);
  run(2);
  const solid = () => [-400, -200, 0, 200, 400].filter((x) => solidAt(x + 20, 20) > 4);
  expect(solid()).toEqual([-400, -200, 0, 200]);
  expect([single.position.y, many._thinInstanceDataStorage.matrixData[13]]).toEqual(
    Array(2).fill(expect.closeTo(5.5, 1)),
  );
  single.dispose();
  named.x = 400;
  run(0.1);
  expect(solid()).toEqual([-200, 0, 400]);
  await terrain.updateAsync({ physics: { followBodies: false } });
  expect(solid()).toEqual([400]);
  physics.unfollow(named);
  run(0.1);
  expect(physics.bodies.size).toBe(0);
  expect(() => physics.follow("player")).toThrow(/needs a PhysicsBody/);
});

test("on streamed land a body far from the camera gets the finest tiles", async () => {
  const tile = (zoom) => new Float32Array(256 * 256).fill(zoom === 6 ? 12 : 10);
  const made = await world({ type: "tiles", tile, maxZoom: 6, cellSize: 2, fade: 0 });
  const { position } = made.ball(9000, 10.6, -7000);
  made.run(0.5);
  await made.terrain.whenCompleteAsync();
  made.run(1);
  expect(position.y).toBeCloseTo(12.5, 1);
  expect(compare(made, 9000, -7000, 30).gap).toBeLessThan(0.01);
});

test("colliders follow the node, a new land, their settings and the engine, and leave nothing behind", async () => {
  const { scene, terrain, run, solidAt } = await world(FLAT(), {}, { membership: 4 });
  expect([solidAt(0, 0, { collideWith: 4 }), solidAt(0, 0, { collideWith: 3 })]).toEqual([expect.closeTo(5, 2), NaN]);
  terrain.position.set(500, 2, 0);
  run(0.1);
  expect([solidAt(0, 0), solidAt(500, 0)]).toEqual([NaN, expect.closeTo(7, 2)]);
  await terrain.updateAsync({ source: { field: fieldOf(9, 9, 2, 2, () => 20) } });
  expect(solidAt(500, 0)).toBeCloseTo(22, 2);

  scene.disablePhysicsEngine();
  await expect(terrain.enablePhysicsAsync()).rejects.toThrow(/scene has no Havok physics/);
  scene.enablePhysics(GRAVITY, new HavokPlugin(false, havok));
  scene.render();
  expect(solidAt(500, 0)).toBeCloseTo(22, 2);
  await terrain.updateAsync({ physics: false });
  expect([terrain.physics, scene.getPhysicsEngine().getBodies(), scene.transformNodes.map(({ name }) => name)]).toEqual(
    [null, [], ["terrain"]],
  );
});
