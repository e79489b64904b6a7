import fc from "fast-check";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { TerrainEditor } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";
import { createTwin, SIZE } from "./twins.js";

const FULL = { transform: "full" };
const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
const three = (part) => fc.tuple(part, part, part);
const poseOf = (tilt) =>
  fc.record({
    position: three(between(-100, 100)),
    rotation: fc.tuple(between(-tilt, tilt), between(-4, 4), between(-tilt, tilt)),
    scaling: three(between(-1, 1).map(Math.exp)),
  });
const spot = fc.tuple(between(-0.49, 0.49), between(-0.49, 0.49));

function pose(node, { position, rotation, scaling }) {
  node.position.set(...position);
  node.rotation.set(...rotation);
  node.scaling.set(...scaling);
}

/** Babylon's ground and a terrain under one parent, in a scene without the terrain that `headless` brings. */
async function createBoth(rightHanded) {
  const { scene, terrain: unused } = await headless(
    fieldOf(2, 2, 1, 1, () => 0),
    { rightHanded },
  );
  unused.dispose();
  const parent = new TransformNode("parent", scene);
  // Babylon cuts its cells along the other diagonal, which on a sum of two curves makes the same surface.
  const height = (x, z) =>
    Math.round(120 + 60 * Math.sin(x / 17 + 1)) / 10 + Math.round(50 * Math.cos(z / 11 + 2)) / 10;
  const { mesh: ground } = await createTwin(scene, "babylon", { height });
  const { node: terrain } = await createTwin(scene, "terrain", { height, preset: FULL });
  ground.parent = terrain.parent = parent;
  return { scene, parent, ground, terrain };
}

describe.each([
  ["left", false],
  ["right", true],
])("in a %s-handed scene", (_, rightHanded) => {
  test.each([
    ["turned and scaled", 0],
    ["tilted", 0.3],
  ])("a land that is %s under a parent answers as Babylon's ground does", async (_, tilt) => {
    const { scene, parent, ground, terrain } = await createBoth(rightHanded);
    const check = (above, own, [u, v], from) => {
      pose(parent, above);
      for (const node of [ground, terrain]) pose(node, own);
      const world = ground.computeWorldMatrix(true);
      const size = Vector3.TransformNormal(new Vector3(SIZE, 0, SIZE), world).length();
      const { x, z } = Vector3.TransformCoordinates(new Vector3(u * SIZE, 12, v * SIZE), world);
      const fall = ground.intersects(
        Ray.Transform(new Ray(new Vector3(x, 2e3, z), Vector3.Down()), Matrix.Invert(world)),
      );
      const height = terrain.getHeightAtCoordinates(x, z);
      expect(Number.isNaN(height)).toBe(!fall.hit);
      expect(terrain.getHeightsAtCoordinatesToRef([x, z], new Float64Array(1))[0]).toBe(height);
      expect(terrain.getLayerAtCoordinates(x, z)).toBe(fall.hit ? 0 : -1);
      if (!fall.hit) return;

      // The plane of the triangle that Babylon hit, from its corners in the world.
      const corners = [0, 1, 2].map((corner) =>
        Vector3.TransformCoordinates(
          Vector3.FromArray(ground.getVerticesData("position"), 3 * ground.getIndices()[3 * fall.faceId + corner]),
          world,
        ),
      );
      const normal = corners[1].subtract(corners[0]).cross(corners[2].subtract(corners[0])).normalize();
      normal.scaleInPlace(Math.sign(normal.dot(Vector3.TransformNormal(Vector3.Up(), world))));
      const point = new Vector3(x, height, z);
      expect(Math.abs(point.subtract(corners[0]).dot(normal))).toBeLessThan(1e-6 * size);
      expect(Vector3.Distance(terrain.getNormalAtCoordinates(x, z), normal)).toBeLessThan(1e-4);

      const origin = point.add(normal.add(new Vector3(...from)).scale(size / 100));
      const ray = new Ray(origin, point.subtract(origin).normalize());
      scene.render();
      const distance = Vector3.Distance(origin, point);
      for (const hit of [terrain.intersectsRay(ray), scene.pickWithRay(ray, (mesh) => mesh !== ground)]) {
        expect(Vector3.Distance(hit.pickedPoint, point)).toBeLessThan(1e-6 * size);
        expect(Math.abs(hit.distance - distance)).toBeLessThan(1e-6 * size);
        expect(Vector3.Distance(hit.getNormal(true), normal)).toBeLessThan(1e-4);
      }
      expect(terrain.intersectsRay(new Ray(origin, ray.direction, 0.99 * distance)).hit).toBe(false);
      expect(terrain.hasLineOfSight(origin, point)).toBe(true);
      expect(terrain.hasLineOfSight(origin, point.scale(2).subtract(origin))).toBe(false);
    };
    fc.assert(fc.property(poseOf(tilt), poseOf(tilt), spot, three(between(-0.3, 0.3)), check), {
      seed: 16,
      numRuns: SOAK ? 1000 : 40,
    });
  });
});

test("the bounds are those of Babylon's ground as soon as the parent has changed", async () => {
  const { scene, parent, ground, terrain } = await createBoth(false);
  scene.render();
  pose(parent, { position: [5, 6, 7], rotation: [0.1, 0.7, 0], scaling: [0.5, 1, 1.2] });
  ground.refreshBoundingInfo();
  const [ours, theirs] = [terrain, ground].map((node) => node.getHierarchyBoundingVectors());
  for (const end of ["min", "max"]) expect(Vector3.Distance(ours[end], theirs[end])).toBeLessThan(1e-3);
});

const slope = () => fieldOf(9, 9, 10, 10, (east, north) => 0.5 * east + 0.25 * north);

test("a change of the node or its parent counts at once, with no frame between", async () => {
  const { scene, terrain } = await headless(slope(), { preset: FULL });
  terrain.scaling.y = 3;
  expect(terrain.getHeightAtCoordinates(10, 0)).toBe(15);
  terrain.parent = new TransformNode("parent", scene);
  terrain.getHeightAtCoordinates(0, 0);
  // A quarter turn puts north along +x.
  terrain.parent.rotationQuaternion = Quaternion.RotationAxis(Vector3.Up(), Math.PI / 2);
  expect(terrain.getHeightAtCoordinates(10, 0)).toBeCloseTo(7.5, 5);
  await terrain.updateAsync({ transform: "full", debug: "wireframe" });
  terrain.parent.position.y = 2;
  expect(terrain.getHeightAtCoordinates(10, 0)).toBeCloseTo(9.5, 5);
});

test("a land far out keeps all the digits of its position", async () => {
  const { terrain } = await headless(slope(), { preset: FULL, position: [1e7 + 0.3, 0, 0] });
  terrain.scaling.y = 2;
  expect(terrain.getHeightAtCoordinates(1e7 + 10.3, 0)).toBeCloseTo(10, 6);
});

test("a scale of zero flattens the land, and NaN leaves it as it was", async () => {
  const { scene, terrain } = await headless(slope(), { preset: FULL });
  terrain.scaling.y = 0;
  scene.render();
  expect(terrain.getHeightAtCoordinates(10, 0)).toBeCloseTo(0, 4);
  terrain.scaling.y = 2;
  scene.render();
  terrain.rotation.y = NaN;
  scene.render();
  expect(terrain.getHeightAtCoordinates(10, 0)).toBe(10);
});

test("a tilted endless land answers with the ground on the vertical", async () => {
  const { terrain } = await headless({ type: "generator", endless: true }, { preset: FULL });
  const upright = new Vector3(3000, terrain.getHeightAtCoordinates(3000, -700), -700);
  terrain.rotation.set(0.05, 1, -0.04);
  const { x, y, z } = Vector3.TransformCoordinates(upright, terrain.computeWorldMatrix(true));
  expect(terrain.getHeightAtCoordinates(x, z)).toBeCloseTo(y, 2);
});

test("the haze thins as the land grows", async () => {
  const { scene, terrain } = await headless(
    fieldOf(3, 3, 1000, 1000, () => 0),
    { preset: { ...FULL, sky: {} } },
  );
  const { fogDensity } = scene;
  terrain.scaling.setAll(4);
  scene.render();
  expect(scene.fogDensity / fogDensity).toBeCloseTo(0.25, 6);
});

describe("strokes", () => {
  const hills = (east, north) => 20 + 6 * Math.sin(east / 23) + 4 * Math.cos(north / 17 + 1);
  const points = [
    { x: -40, z: -25 },
    { x: 5, z: 10 },
    { x: 35, z: 15 },
  ];
  const at = { x: 12, z: -9, radius: 30 };
  const image = { width: 2, height: 2, data: [0, 0.3, 0.6, 1] };

  test.each([
    { type: "raise", ...at, amount: 7 },
    { type: "flatten", ...at, height: 50 },
    { type: "smooth", ...at },
    { type: "noise", ...at },
    { type: "stamp", ...at, image, mode: "max", rotation: 20 },
    { type: "hole", ...at },
    { type: "ridge", points, width: 50 },
    { type: "river", points },
    { type: "road", points, maxSlope: 3 },
  ])("$type does to a stretched and turned land what it does to a land of that shape", async (stroke) => {
    const [x, y, z] = [2, 4, 0.5];
    const { terrain: shaped } = await headless(fieldOf(65, 65, 2, 2, hills));
    const { terrain: stretched } = await headless(
      fieldOf(65, 65, 2 / x, 2 / z, (east, north) => hills(east * x, north * z) / y),
      { preset: FULL, position: [100, 5, 0] },
    );
    stretched.scaling.set(x, y, z);
    stretched.rotation.y = Math.PI / 2;
    const turned = (point) => ({ x: 100 + point.z, z: -point.x });
    expect(new TerrainEditor(shaped).apply(stroke)).toBe(true);
    new TerrainEditor(stretched).apply({
      ...stroke,
      ...(stroke.points ? { points: points.map(turned) } : turned(stroke)),
      ...(stroke.type === "flatten" && { height: 55 }),
    });
    const heights = [shaped.heightField.heights, stretched.heightField.heights.map((height) => height * y)];
    expect(heights[1].map(Number.isNaN)).toEqual(heights[0].map(Number.isNaN));
    expect(Math.max(...heights[0].map((height, at) => Math.abs(height - heights[1][at]) || 0))).toBeLessThan(1e-3);
  });

  test("on a tilted land they act under their point, which is in the region that is announced", async () => {
    const { terrain } = await headless(fieldOf(65, 65, 2, 2, hills), { preset: FULL });
    terrain.rotation.set(0.4, 1, 0.2);
    const regions = [];
    terrain.onGroundChangedObservable.add((region) => regions.push(region));
    const editor = new TerrainEditor(terrain);
    const before = terrain.getHeightAtCoordinates(20, 10);
    editor.apply({ type: "hole", x: 20, z: 10, radius: 3 });
    expect(terrain.getHeightAtCoordinates(20, 10)).toBeNaN();
    expect(regions.some(({ minX, maxX, minZ, maxZ }) => minX < 20 && maxX > 20 && minZ < 10 && maxZ > 10)).toBe(true);
    editor.apply({ type: "fill", x: 20, z: 10, radius: 12 });
    expect(terrain.getHeightAtCoordinates(20, 10)).toBe(before);
  });
});

describe("under the default", () => {
  let warnings;
  beforeEach(() => {
    warnings = [];
    jest.spyOn(Logger, "Warn").mockImplementation((message) => warnings.push(message));
  });
  afterEach(() => jest.restoreAllMocks());

  test.each([
    ["a rotation", (terrain) => (terrain.rotation.y = 1)],
    ["a scale", (terrain) => (terrain.scaling.y = 2)],
    ["a parent's scale", (terrain) => terrain.parent.scaling.setAll(0.5)],
  ])("%s is ignored, with one warning that names the field", async (_, change) => {
    const { scene, terrain } = await headless(slope());
    terrain.parent = new TransformNode("parent", scene);
    terrain.parent.position.y = 1;
    scene.render();
    expect(warnings).toEqual([]);
    change(terrain);
    for (let frame = 0; frame < 3; frame++) scene.render();
    expect(warnings).toEqual([expect.stringContaining('transform: "full"')]);
    expect(terrain.getHeightAtCoordinates(10, 0)).toBe(6);
  });

  test("the field can be changed either way on a living terrain", async () => {
    const { terrain } = await headless(slope());
    terrain.scaling.y = 2;
    await terrain.updateAsync(FULL);
    expect(terrain.getHeightAtCoordinates(10, 0)).toBe(10);
    expect(warnings).toEqual([]);
    await terrain.updateAsync({ transform: "position" });
    expect(terrain.getHeightAtCoordinates(10, 0)).toBe(5);
  });
});
