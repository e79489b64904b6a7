import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { CharacterSupportedState, PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsMotionType, PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { PhysicsShapeSphere } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { TerrainComponent, TerrainEditor } from "../../src/index.js";
import { fieldOf } from "../support/headless.js";
import { seeded } from "../support/seeded.js";
import { bakeTransform, createPair, createScene, loadHavok, PLACES } from "./stage.js";

const GRAVITY = new Vector3(0, -9.81, 0);
const ENDLESS = { endless: true, maxHeight: 60, octaves: 4, cellSize: 2 };
const flat = (side = 65, cell = 2) => ({ type: "field", field: fieldOf(side, side, cell, cell, () => 5) });

const enableHavok = async (scene, options) =>
  scene.enablePhysics(GRAVITY, new HavokPlugin(false, await loadHavok(), options));
const cast = (scene, from, to, query) => scene.getPhysicsEngine().raycast(from, to, query);

function run(scene, seconds, each) {
  for (let step = 0; step < 60 * seconds; step++) {
    scene._advancePhysicsEngineStep(1000 / 60);
    each?.();
  }
}

async function solidTerrain(source, { plugin, position = [0, 0, 0], ...options } = {}) {
  const scene = createScene(options);
  await enableHavok(scene, plugin);
  const terrain = new TerrainComponent("terrain", scene, { source, sky: false, transform: "full" });
  terrain.position.set(...position);
  const physics = await terrain.enablePhysicsAsync();
  // The plugin asks the scene that was drawn last whether the origin floats.
  scene.render();
  const clearanceOf = ({ x, y, z }) => y - terrain.getHeightAtCoordinates(x, z);
  const above = (x, z, by) => new Vector3(x, terrain.getHeightAtCoordinates(x, z) + by, z);
  return { scene, terrain, physics, clearanceOf, above };
}

function ballAt(scene, position, node = new TransformNode("ball", scene)) {
  node.position.copyFrom(position);
  const body = new PhysicsBody(node, PhysicsMotionType.DYNAMIC, false, scene);
  body.shape = new PhysicsShapeSphere(Vector3.Zero(), 0.5, scene);
  return body;
}

/** A new controller. `walk` takes it east, and gives its track. */
function walker(scene, start) {
  const controller = new PhysicsCharacterController(start, { capsuleHeight: 1.8, capsuleRadius: 0.4 }, scene);
  const walk = (seconds, speed = 6) =>
    Array.from({ length: 60 * seconds }, () => {
      const support = controller.checkSupport(1 / 60, Vector3.Down());
      const stands = support.supportedState === CharacterSupportedState.SUPPORTED;
      controller.setVelocity(new Vector3(speed, (stands ? 0 : Math.min(0, controller.getVelocity().y)) - 0.5, 0));
      controller.integrate(1 / 60, support, GRAVITY);
      run(scene, 1 / 60);
      return controller.getPosition().clone();
    });
  return { controller, walk };
}

describe("under a transform", () => {
  async function solidPair(options) {
    const pair = await createPair(options);
    for (const { scene } of pair) await enableHavok(scene);
    const [{ mesh }, ours] = pair;
    const matrix = mesh.computeWorldMatrix(true).clone();
    bakeTransform(mesh);
    new PhysicsAggregate(mesh, PhysicsShapeType.MESH, { mass: 0 });
    await ours.node.enablePhysicsAsync();
    return { pair, matrix };
  }

  test.each(
    Object.keys(PLACES).flatMap((name, at) => (SOAK ? [false, true] : [at % 2 === 0]).map((hand) => [name, hand])),
  )("casts meet the land where they meet Babylon's ground, %s (right-handed: %s)", async (name, rightHanded) => {
    // The ground splits its cells as a terrain does only in a left-handed scene, and a plane is the same either way.
    const height = rightHanded ? (east, north) => 12 + east / 10 + north / 20 : undefined;
    const { pair, matrix } = await solidPair({ place: PLACES[name], rightHanded, height });
    const random = seeded(2);
    const point = (y) => Vector3.TransformCoordinates(new Vector3(150 * random() - 75, y, 150 * random() - 75), matrix);
    const seen = { gap: 0, turn: 0, hits: 0 };
    for (let count = 0; count < 200; count++) {
      const [from, to] = [point(400), point(-400)];
      const [theirs, ours] = pair.map(({ scene }) => cast(scene, from, to));
      expect(ours.hasHit).toBe(theirs.hasHit);
      if (!ours.hasHit) continue;
      seen.hits++;
      seen.gap = Math.max(seen.gap, Vector3.Distance(theirs.hitPointWorld, ours.hitPointWorld));
      seen.turn += Vector3.Distance(theirs.hitNormalWorld, ours.hitNormalWorld);
    }
    expect(seen.gap).toBeLessThan(0.01);
    expect(seen.turn / seen.hits).toBeLessThan(0.01);
    expect(seen.hits).toBeGreaterThan(150);
  });

  test("a controller walks over the turned hill as over Babylon's ground", async () => {
    const { pair } = await solidPair({ place: (node) => ((node.rotation.y = 1.1), node.scaling.set(2, 0.8, 1.5)) });
    const [theirs, ours] = pair.map(({ scene }) => walker(scene, new Vector3(-20, 8, 28)).walk(8));
    expect(Math.max(...ours.map((at, step) => Vector3.Distance(at, theirs[step])))).toBeLessThan(0.5);
    expect(Math.max(...ours.map(({ y }) => y))).toBeGreaterThan(15);
  });

  test.each([
    [
      "whole",
      () => ({
        type: "field",
        field: fieldOf(150, 91, 2, 3, (x, z) => (Math.hypot(x, z) < 6 ? NaN : Math.sin(x / 9) + z / 9)),
      }),
      false,
    ],
    ["endless", () => ENDLESS, true],
  ])(
    "colliders of %s land follow each change of transform, and edits made under it",
    async (_, source, rightHanded) => {
      const { scene, terrain, physics } = await solidTerrain(source(), { rightHanded });
      await terrain.updateAsync({ physics: { reach: 1 } });
      const editor = new TerrainEditor(terrain);
      const random = seeded(4);
      const middle = new Vector3();
      physics.follow(middle);
      const turn = (node) => {
        node.rotation.set(0.1, 2, 0.2);
        node.position.x = 70;
      };
      for (const place of [turn, ...Object.values(PLACES), (node) => node.scaling.setAll(0.05)]) {
        place(terrain);
        const matrix = terrain.computeWorldMatrix(true);
        const world = (...local) => Vector3.TransformCoordinates(new Vector3(...local), matrix);
        middle.copyFrom(world(0, 0, 0));
        run(scene, 1 / 60);
        editor.apply({
          type: "noise",
          x: middle.x + 0.5,
          z: middle.z,
          radius: 8 * terrain.absoluteScaling.x,
          amount: 1,
        });
        for (let count = 0; count < 50; count++) {
          const [x, z] = [20 * random() - 10, 20 * random() - 10];
          const [from, to] = [world(x, 100, z), world(x, -100, z)];
          const [solid, drawn] = [cast(scene, from, to), terrain.intersectsRay(Ray.CreateNewFromTo(from, to))];
          expect(solid.hasHit).toBe(drawn.hit);
          if (drawn.hit) expect(Vector3.Distance(solid.hitPointWorld, drawn.pickedPoint)).toBeLessThan(0.01);
        }
      }
    },
  );

  test("a sleeping ball rides up as the heights are scaled, and rolls off as the land tilts, which keeps its shapes", async () => {
    const { scene, terrain, physics, above } = await solidTerrain(flat());
    const { position } = ballAt(scene, above(0, 0, 0.5)).transformNode;
    run(scene, 2);
    terrain.scaling.y = 3;
    run(scene, 2);
    expect(position.y).toBeCloseTo(15.5, 1);
    const shapes = () => [...physics.bodies].map(({ shape }) => shape);
    const [before] = shapes();
    run(scene, 4, () => (terrain.rotation.z = Math.min(0.2, terrain.rotation.z + 0.004)));
    const local = Vector3.TransformCoordinates(position, Matrix.Invert(terrain.computeWorldMatrix(true)));
    expect([3 * local.y, local.x < -3, shapes()[0] === before]).toEqual([expect.closeTo(15.5, 1), true, true]);
  });
});

describe("under a floating origin", () => {
  const FLOATING = { floatingOrigin: true };

  test("a ball stays on endless land as it crosses into the next region, 120 km out", async () => {
    const { scene, physics, above, clearanceOf } = await solidTerrain(ENDLESS, FLOATING);
    const ball = ballAt(scene, above(99_000, 0, 1));
    const { position } = ball.transformNode;
    const home = ball._pluginData.worldRegion;
    position.copyFrom(above(119_950, 0, 0.6));
    ball.disablePreStep = false;
    run(scene, 1 / 60);
    ball.disablePreStep = true;
    expect(ball._pluginData.worldRegion).toBe(home);
    const seen = { lowest: Infinity, bodies: 0 };
    run(scene, 6, () => {
      ball.setLinearVelocity(new Vector3(25, Math.min(0, ball.getLinearVelocity().y), 0));
      seen.lowest = Math.min(seen.lowest, clearanceOf(position));
      seen.bodies = Math.max(seen.bodies, physics.bodies.size);
    });
    expect([position.x > 120_050, ball._pluginData.worldRegion === home]).toEqual([true, false]);
    expect(seen.lowest).toBeGreaterThan(0.3);
    expect(seen.bodies).toBeLessThanOrEqual(12);
  });

  test("fast bodies and thin instances cross many small regions of a whole land, which are freed behind them", async () => {
    const slope = { type: "field", field: fieldOf(257, 17, 8, 8, (x) => x / 10) };
    const { scene, above, clearanceOf } = await solidTerrain(slope, {
      ...FLOATING,
      plugin: { floatingOriginWorldRadius: 150 },
    });
    scene.getEngine().getCaps().instancedArrays = true;
    const many = CreateSphere("many", { segments: 2 }, scene);
    many.thinInstanceAdd(Matrix.Translation(...above(-700, 9, 0.6).asArray()));
    const bodies = [ballAt(scene, above(-900, 0, 0.6)), ballAt(scene, Vector3.Zero(), many)];
    const places = () => [
      bodies[0].transformNode.position,
      Vector3.FromArray(many._thinInstanceDataStorage.matrixData, 12),
    ];
    let lowest = Infinity;
    run(scene, 9, () => {
      for (const body of bodies) body.setLinearVelocity(new Vector3(150, -10, 0));
      lowest = Math.min(lowest, ...places().map(clearanceOf));
    });
    expect(places().map(({ x }) => x > 200)).toEqual([true, true]);
    expect(lowest).toBeGreaterThan(0.4);
    expect(scene.getPhysicsEngine().getPhysicsPlugin()._worldRegions.length).toBeLessThanOrEqual(3);
  });

  test.each([
    ["endless land", ENDLESS, [0, 0, 0]],
    [
      "a function's land",
      { type: "function", height: (x, z) => Math.sin(x / 9) + Math.cos(z / 7), cellSize: 2 },
      [0, 0, 0],
    ],
    ["a land that lies there", { resolution: 65, cellSize: 2, maxHeight: 10 }, [300_000.123, 0, -200_000.456]],
  ])(
    "far out on %s, casts find the ground, and to the millimetre from a body's own region",
    async (_, source, position) => {
      const { scene, physics, above } = await solidTerrain(source, { ...FLOATING, position });
      const ignoreBody = ballAt(scene, above(300_000, -200_000, 1));
      run(scene, 0.1);
      const random = seeded(6);
      for (let count = 0; count < 50; count++) {
        const ground = above(300_000 + 40 * (random() - 0.5), -200_000 + 40 * (random() - 0.5), 0);
        const ends = [50, -50].map((y) => ground.add(new Vector3(0, y, 0)));
        const [plain, own] = [cast(scene, ...ends), cast(scene, ...ends, { ignoreBody })];
        expect([physics.bodies.has(plain.body), physics.bodies.has(own.body)]).toEqual([true, true]);
        // 32-bit floats are 3 cm apart there.
        expect(Vector3.Distance(plain.hitPointWorld, ground)).toBeLessThan(0.06);
        expect(Vector3.Distance(own.hitPointWorld, ground)).toBeLessThan(0.002);
      }
    },
  );

  test.each(SOAK ? [0, 119_980, 150_000, 2_000_000] : [119_980])(
    "a controller that nobody named walks on endless land from %s m out",
    async (x) => {
      const { scene, above, clearanceOf } = await solidTerrain(ENDLESS, FLOATING);
      const track = walker(scene, above(x, 7, 1)).walk(5, 9);
      expect(track.at(-1).x - x).toBeGreaterThan(40);
      expect(Math.min(...track.map(clearanceOf))).toBeGreaterThan(0.8);
      expect(Math.max(...track.map(clearanceOf))).toBeLessThan(1.5);
    },
  );
});

test("a controller that nobody named is carried by finer tiles, by an edit and after a teleport", async () => {
  const tile = (zoom) => new Float32Array(256 * 256).fill(zoom === 6 ? 14 : 10);
  const { scene, terrain, above } = await solidTerrain({ type: "tiles", tile, maxZoom: 6, cellSize: 2, fade: 0 });
  const { controller, walk } = walker(scene, above(9000, -7000, 1));
  const feetAfterWalk = () => walk(1, 1).at(-1).y - 0.95;
  expect(feetAfterWalk()).toBeCloseTo(10, 0);
  await terrain.whenCompleteAsync();
  expect(feetAfterWalk()).toBeCloseTo(14, 0);
  new TerrainEditor(terrain).apply({ type: "flatten", x: 9002, z: -7000, radius: 30, height: 20 });
  expect(feetAfterWalk()).toBeCloseTo(20, 0);
  controller.setPosition(above(-9000, 3000, 1));
  controller.moveWithCollisions(new Vector3(0, -5, 0));
  expect(controller.getPosition().y).toBeGreaterThan(10.8);
});
