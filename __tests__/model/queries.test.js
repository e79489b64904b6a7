import { Ray } from "@babylonjs/core/Culling/ray.js";
import "@babylonjs/core/Materials/standardMaterial.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Viewport } from "@babylonjs/core/Maths/math.viewport.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { TerrainComponent } from "../../src/index.js";
import { roughField } from "../support/fields.js";
import { fieldOf, headless } from "../support/headless.js";
import { seeded } from "../support/seeded.js";

const POSITION = [130.5, -7, -45.25];
const point = (x, y, z) => new Vector3(x, y, z);

/** The world's triangles, as a corner and two edges, of every cell that has all its corners. */
function trianglesOf({ columns, rows, cellSizeX, cellSizeZ, heights }, north) {
  const vertex = (column, row) =>
    point(
      (column - (columns - 1) / 2) * cellSizeX,
      heights[row * columns + column],
      north * ((rows - 1) / 2 - row) * cellSizeZ,
    ).addInPlaceFromFloats(...POSITION);
  const triangles = [];
  for (let row = 0; row < rows - 1; row++) {
    for (let column = 0; column < columns - 1; column++) {
      const [nw, ne, sw, se] = [
        vertex(column, row),
        vertex(column + 1, row),
        vertex(column, row + 1),
        vertex(column + 1, row + 1),
      ];
      if (!Number.isNaN(nw.y + ne.y + sw.y + se.y))
        for (const third of [ne, sw])
          triangles.push([nw, se.subtract(nw), third.subtract(nw)].flatMap((vector) => vector.asArray()));
    }
  }
  return triangles;
}

/** Möller and Trumbore (1997), over every triangle. */
function bruteForce(triangles, { origin, direction: { x, y, z }, length }) {
  let [nearest, found] = [length, undefined];
  for (const t of triangles) {
    const px = y * t[8] - z * t[7],
      py = z * t[6] - x * t[8],
      pz = x * t[7] - y * t[6];
    const sx = origin.x - t[0],
      sy = origin.y - t[1],
      sz = origin.z - t[2];
    const scale = 1 / (t[3] * px + t[4] * py + t[5] * pz);
    const u = scale * (sx * px + sy * py + sz * pz);
    if (u < 0 || u > 1) continue;
    const qx = sy * t[5] - sz * t[4],
      qy = sz * t[3] - sx * t[5],
      qz = sx * t[4] - sy * t[3];
    const v = scale * (x * qx + y * qy + z * qz);
    const distance = scale * (t[6] * qx + t[7] * qy + t[8] * qz);
    if (v >= 0 && u + v <= 1 && distance >= 0 && distance < nearest) [nearest, found] = [distance, t];
  }
  const normal = found && Vector3.FromArray(found, 3).cross(Vector3.FromArray(found, 6)).normalize();
  return found && { distance: nearest, normal: normal.scale(Math.sign(normal.y)) };
}

test.each([false, true])(
  "10,000 rays agree with brute force, before any frame is drawn (right-handed: %s)",
  async (rightHanded) => {
    const field = roughField({ columns: 29, rows: 18, cellSizeX: 6, cellSizeZ: 9.5, holes: 0.02 });
    const { scene, terrain } = await headless(field, { rightHanded, position: POSITION });
    const triangles = trianglesOf(field, rightHanded ? -1 : 1);
    const random = seeded(5);
    const within = (half, low, high) =>
      point(half * (2 * random() - 1), low + (high - low) * random(), half * (2 * random() - 1)).addInPlaceFromFloats(
        ...POSITION,
      );
    const kinds = {
      above: () => [within(80, 20, 300), within(100, 0, 0)],
      below: () => [within(80, -300, -5), within(100, 9, 9)],
      outside: () => [within(3000, -100, 400), within(100, 0, 12)],
      grazing: () => [within(300, 10.5, 11), within(80, 10.5, 11)],
      between: () => [within(80, 0, 12), within(80, -30, 40)],
    };
    const wrong = [];
    for (const [kind, ends] of Object.entries(kinds)) {
      let hits = 0;
      for (let count = 0; count < 2000; count++) {
        const [from, to] = ends();
        const ray = new Ray(
          from,
          to.subtract(from).normalize(),
          count % 4 ? Number.MAX_VALUE : Vector3.Distance(from, to),
        );
        const expected = bruteForce(triangles, ray);
        hits += Boolean(expected);
        for (const info of [terrain.intersectsRay(ray), scene.pickWithRay(ray), scene.multiPickWithRay(ray)[0]]) {
          const misses = expected &&
            info?.hit && [
              info.distance - expected.distance,
              Vector3.Distance(info.pickedPoint, from.add(ray.direction.scale(expected.distance))),
              Vector3.Distance(info.getNormal(true), expected.normal),
            ];
          if (misses ? !misses.every((miss) => Math.abs(miss) < 1e-6) : Boolean(expected) !== Boolean(info?.hit))
            wrong.push({ kind, count, misses });
        }
      }
      expect([kind, hits > 400, hits < 1900]).toEqual([kind, true, true]);
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  },
);

test("picks sort the ground among other meshes, heed predicates, and follow a node that has just moved", async () => {
  const { scene, terrain } = await headless(fieldOf(9, 9, 10, 10, (x) => x / 10));
  for (const y of [20, -20])
    CreateBox(`box ${y}`, { size: 2 }, scene)
      .setAbsolutePosition(point(10, y, 0))
      .computeWorldMatrix(true);
  const ray = new Ray(point(10, 50, 0), Vector3.Down());
  const isGround = (mesh) => terrain.meshes.includes(mesh);
  expect(
    scene
      .multiPickWithRay(ray)
      .map((info) => [isGround(info.pickedMesh), info.distance])
      .sort((a, b) => a[1] - b[1]),
  ).toEqual([
    [false, 29],
    [true, 49],
    [false, 69],
  ]);
  expect(scene.pickWithRay(ray).pickedMesh.name).toBe("box 20");
  terrain.position.set(-20, 5, 0);
  const { pickedPoint, ray: reported } = scene.pickWithRay(ray, isGround);
  expect([pickedPoint.asArray(), reported.origin.asArray()]).toEqual([
    [10, 8, 0],
    [10, 50, 0],
  ]);
  expect(ray.intersectsMesh(terrain.meshes[0]).pickedPoint.y).toBe(8);
  terrain.setEnabled(false);
  expect(scene.multiPickWithRay(ray)).toHaveLength(2);
});

test.each([false, true])(
  "scene.pick and multiPick find the point that projects to the pixel, in any lens and viewport (right-handed: %s)",
  async (rightHanded) => {
    const { scene, camera, terrain } = await headless(
      fieldOf(41, 31, 10, 12, (x, north) => x / 5 + 3 * Math.sin(north / 30)),
      { rightHanded, position: POSITION },
    );
    camera.position.set(100, 200, -160);
    camera.setTarget(point(...POSITION));
    const random = seeded(2);
    for (const lens of [
      {},
      { viewport: new Viewport(0.5, 0.25, 0.5, 0.75) },
      { mode: 1, orthoLeft: -90, orthoRight: 90, orthoTop: 70, orthoBottom: -70 },
    ]) {
      Object.assign(camera, lens);
      const { x, y, width, height } = camera.viewport.toGlobal(512, 256);
      for (let count = 0; count < 30; count++) {
        const ground = point(POSITION[0] + 80 * random() - 40, 0, POSITION[2] + 80 * random() - 40);
        ground.y = terrain.getHeightAtCoordinates(ground.x, ground.z);
        const clip = Vector3.TransformCoordinates(
          ground,
          camera.getViewMatrix().multiply(camera.getProjectionMatrix()),
        );
        const pixel = [x + (width * (1 + clip.x)) / 2, 256 - y - (height * (1 + clip.y)) / 2];
        for (const info of [scene.pick(...pixel), scene.multiPick(...pixel)[0]])
          expect(Vector3.Distance(info.pickedPoint, ground)).toBeLessThan(0.05);
      }
    }
  },
);

test("on endless land, rays from orbit and along the ground end on it, a thousand kilometres from the camera", async () => {
  const { scene, terrain } = await headless({ endless: true, octaves: 4 });
  const ground = point(1e6, terrain.getHeightAtCoordinates(1e6, -2e5), -2e5);
  for (const offset of [point(3e5, 4e5, 0), point(2000, 60, 900), point(40, -3000, 0)]) {
    const { pickedPoint: hit, distance } = scene.pickWithRay(
      new Ray(ground.add(offset), offset.normalizeToNew().negate()),
    );
    expect(hit.y).toBeCloseTo(terrain.getHeightAtCoordinates(hit.x, hit.z), 3);
    expect(distance).toBeLessThan(offset.length() + 1e-3);
  }
  expect(scene.pickWithRay(new Ray(point(0, 5000, 0), point(1, 0, 0))).hit).toBe(false);
});

test("a ridge hides what similar triangles say it does, and the ground does not hide itself", async () => {
  // The crest is 10 m high, at x = 0.
  const { terrain } = await headless(
    fieldOf(21, 5, 10, 10, (x) => (x === 0 ? 10 : 0)),
    { position: [0, 3, 0] },
  );
  const sees = (from, to) => terrain.hasLineOfSight(point(...from), point(...to));
  expect([
    sees([-50, 3, 1], [100, 33.1, 1]),
    sees([-50, 3, 1], [100, 32.9, 1]),
    sees([100, 32.9, 1], [-50, 3, 1]),
  ]).toEqual([true, false, false]);
  expect([
    sees([-90, 3, 1], [-20, 3, 7]),
    sees([-90, 3, 1], [-90, 3, 1]),
    sees([-90, 4, 1], [-90, 2, 1]),
    sees([-50, 3, 30], [50, 3, 30]),
  ]).toEqual([true, true, false, true]);
  expect(() => sees([NaN, 0, 0], [0, 0, 0])).toThrow(/two points with finite coordinates/);
});

test("batched heights are those of the plane, NaN off it and before it has loaded", async () => {
  const { scene, terrain } = await headless(
    fieldOf(9, 5, 10, 4, (x, north) => x / 2 + north),
    { rightHanded: true, position: [100, 1, 0] },
  );
  expect([...terrain.getHeightsAtCoordinatesToRef([103, 2, 60, -8, 0, 0], new Float64Array(4).fill(7))]).toEqual([
    expect.closeTo(0.5, 9),
    -11,
    NaN,
    7,
  ]);
  expect([
    ...new TerrainComponent("late", scene, terrain.toPreset()).getHeightsAtCoordinatesToRef(
      [0, 0],
      new Float32Array(1),
    ),
  ]).toEqual([NaN]);
  expect(() => terrain.getHeightsAtCoordinatesToRef([1, 2, 3], new Float32Array(2))).toThrow(
    /an x and a z for each point, but its length is 3/,
  );
  expect(() => terrain.getHeightsAtCoordinatesToRef([1, 2, 3, 4], new Float32Array(1))).toThrow(/room for 2 heights/);
});
