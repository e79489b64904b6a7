import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { HeightField } from "../../../src/core/index.js";
import { meshLandAsync } from "../../../src/core/mesh/meshLand.js";
import { compareWithLand, groundAreaIn, meshTriangles, outlineOf } from "../../support/meshReference.js";
import { seeded } from "../../support/seeded.js";

function landOf(columns, rows, height) {
  const heights = Float32Array.from({ length: columns * rows }, (_, at) =>
    height(at % columns, Math.floor(at / columns)),
  );
  const sample = (column, row) =>
    column >= 0 && row >= 0 && column < columns && row < rows ? heights[row * columns + column] : NaN;
  return { grid: new HeightField({ columns, rows, heights, cellSizeX: 1 }), sample };
}

/** Scales, turns and moves. Points of the grid are [column, row, height]. */
function placeOf({ scale = [1, 1, -1], turn = 0, tilt = 0, shift = [0, 0, 0] } = {}) {
  const rotation = Quaternion.RotationYawPitchRoll(turn, tilt, 0);
  const axes = [Vector3.Right(), Vector3.Up(), Vector3.Forward()].map((axis) => axis.applyRotationQuaternion(rotation));
  const rows = [0, 1, 2].map((part) => [...axes.map((axis, at) => axis.asArray()[part] * scale[at]), shift[part]]);
  return {
    rows,
    toWorld: ([column, row, height]) => rows.map(([a, b, c, d]) => a * column + b * height + c * row + d),
    toGrid(world) {
      const offset = Vector3.FromArray(world).subtract(Vector3.FromArray(shift));
      return [0, 2, 1].map((at) => offset.dot(axes[at]) / scale[at]);
    },
  };
}

const meshAsync = ({ grid }, { rows }, request) =>
  meshLandAsync({ grid }, { toWorld: rows, ...request }, { workers: 0 });

const compare = ({ positions, indices }, { sample }, { toGrid }) =>
  compareWithLand(
    meshTriangles(positions, indices).map((triangle) => triangle.map(toGrid)),
    sample,
  );

const hills = (column, row) => 20 * Math.sin(column / 17) * Math.cos(row / 23) + 4 * Math.sin((column + row) / 9);

function randomCase(seed) {
  const random = seeded(seed);
  const between = (low, high) => low + random() * (high - low);
  const oneOf = (...choices) => choices[Math.floor(random() * choices.length)];
  const [columns, rows] = [0, 1].map(() => Math.floor(between(2, 30)));
  const height = oneOf(
    hills,
    (column, row) => hills(3 * column, 3 * row) + random(),
    () => 5 * random(),
    (column, row) => (column + 2 * row > 25 ? 8 : 0),
    (column, row) => (column + row) % 2,
    () => (random() < 0.02 ? 10 : 0),
  );
  const isHole = oneOf(
    () => false,
    () => false,
    () => random() < 0.03,
    (column, row) => Math.hypot(column - 9, row - 7) < 4,
  );
  const land = landOf(columns, rows, (column, row) => (isHole(column, row) ? NaN : height(column, row)));
  const aligned = random() < 0.3;
  const scale = aligned ? [2, 1, oneOf(2, -2)] : [between(0.5, 3), between(0.5, 3), oneOf(1, -1) * between(0.5, 3)];
  const [turn, tilt] = aligned ? [0, 0] : [oneOf(0, Math.PI / 2, between(0, 7), between(0, 7)), oneOf(0, 0, random())];
  const place = placeOf({ scale, turn, tilt, shift: aligned ? [0, 0, 0] : [0, 1, 2].map(() => between(-20, 20)) });
  const [x, , z] = place.toWorld([between(0, columns - 1), between(0, rows - 1), 0]);
  const [minX, maxX, minZ, maxZ] = [x, x, z, z].map((middle, side) => {
    const limit = middle + (side % 2 ? 1 : -1) * between(1, 30);
    return aligned ? Math.round(limit) : limit;
  });
  return { land, place, scale, tilt, region: { minX, maxX, minZ, maxZ }, maxError: oneOf(0, 0.05, 0.4, 1, 3, 100) };
}

test("any region of any land, however it is placed, is covered once and within the error everywhere", async () => {
  let meshes = 0;
  const count = SOAK ? 5000 : 120;
  for (let seed = 0; seed < count; seed++) {
    const { land, place, scale, tilt, region, maxError } = randomCase(seed);
    const corners = [
      [0, 0],
      [land.grid.columns, land.grid.rows],
    ];
    const ground = groundAreaIn(region, land.sample, corners, place.toWorld);
    const making = meshAsync(land, place, { region, maxError });
    if (ground < 1e-9) {
      await expect(making).rejects.toThrow("has no ground in it");
      continue;
    }
    const mesh = await making;
    const { error, area, onGround, turned } = compare(mesh, land, place);
    const outside = mesh.positions.filter((value, at) => {
      const [min, max] = [[region.minX, region.maxX], [], [region.minZ, region.maxZ]][at % 3].map(Math.fround);
      return value < min || value > max;
    });
    // Under a tilt, where the mesh crosses a side depends on its height there, and so on its error.
    const exactRim = tilt === 0 || maxError === 0;
    expect({ seed, excess: Math.max(0, error * scale[1] - maxError), turned, overHoles: area - onGround }).toEqual({
      seed,
      excess: expect.closeTo(0, 3),
      turned: expect.closeTo(0, 3),
      overHoles: expect.closeTo(0, 2),
    });
    expect([seed, outside.length, exactRim ? area : ground]).toEqual([seed, 0, expect.closeTo(ground, 2)]);
    meshes++;
  }
  expect(meshes).toBeGreaterThan(0.9 * count);
});

test("the reference sees an error that lies between the samples", () => {
  // Split along the other diagonal, these triangles meet all four samples.
  const [nw, ne, se, sw] = [
    [0, 0, 0],
    [1, 0, 1],
    [1, 1, 0],
    [0, 1, 1],
  ];
  const triangles = [
    [nw, ne, sw],
    [ne, se, sw],
  ];
  expect(compareWithLand(triangles, (column, row) => (column + row) % 2)).toEqual({
    error: 1,
    area: 1,
    onGround: 1,
    turned: 0,
  });
});

test("smooth hills keep the bound with under a quarter of the grid's triangles, and no crack", async () => {
  const [land, place] = [landOf(97, 97, hills), placeOf()];
  const mesh = await meshAsync(land, place, { region: { minX: 0.5, maxX: 95.5, minZ: -95.5, maxZ: -0.5 } });
  const { error } = compare(mesh, land, place);
  expect(error).toBeGreaterThan(0.09);
  expect(error).toBeLessThan(0.1001);
  expect(mesh.indices.length / 3).toBeLessThan((2 * 95 * 95) / 4);
  expect(outlineOf(mesh.positions, mesh.indices)).toBeCloseTo(4 * 95, 3);
});

test("a plane takes two triangles, and its normal is right under any transform", async () => {
  const land = landOf(40, 30, (column, row) => column / 2 - row / 4);
  for (const south of [1, -1]) {
    const place = placeOf({ scale: [2, 3, 0.5 * south], turn: 1, tilt: 0.3 });
    for (const gltf of [false, true]) {
      const { positions, normals, indices } = await meshAsync(land, place, { gltf });
      expect(indices).toHaveLength(6);
      const [a, b, c] = meshTriangles(positions, indices)[0].map((point) => Vector3.FromArray(point));
      const normal = b
        .subtract(a)
        .cross(c.subtract(a))
        .normalize()
        .scale(gltf ? 1 : -1);
      expect(normal.y).toBeGreaterThan(0);
      normals.forEach((value, at) => expect(value).toBeCloseTo(normal.asArray()[at % 3], 5));
    }
  }
});

test.each([0, 0.6])("two regions meet without a gap along the side that they share (turned by %s)", async (turn) => {
  const random = seeded(1);
  const land = landOf(61, 61, (column, row) => hills(column, row) + random());
  const place = placeOf({ turn });
  const [x, , z] = place.toWorld([30.3, 30, 0]);
  const rims = [];
  for (const [minX, maxX] of [
    [x - 12, x],
    [x, x + 15],
  ]) {
    const region = { minX, maxX, minZ: z - 14.2, maxZ: z + 13.6 };
    const { positions, indices } = await meshAsync(land, place, { region, maxError: 2 });
    expect(outlineOf(positions, indices)).toBeCloseTo(2 * (maxX - minX + 27.8), 3);
    const points = meshTriangles(positions, indices).flat();
    rims.push(points.filter((point) => point[0] === Math.fround(x)).sort((a, b) => a[2] - b[2]));
  }
  for (const [rim, other] of [rims, [...rims].reverse()]) {
    expect(rim.length).toBeGreaterThan(10);
    for (const [, y, along] of rim) {
      const [from, to] = [other.findLast((point) => point[2] <= along), other.find((point) => point[2] >= along)];
      expect(y).toBeCloseTo(from[1] + ((to[1] - from[1]) * (along - from[2]) || 0) / (to[2] - from[2] || 1), 3);
    }
  }
});

test("under a tilt, ground that turns out higher than a paged land first knew is still found", async () => {
  const grid = {
    inMemory: false,
    columns: Infinity,
    rows: Infinity,
    minHeight: 0,
    maxHeight: 0,
    async readAsync({ columns, rows }) {
      grid.minHeight = grid.maxHeight = 50;
      return new Float32Array(columns * rows).fill(50);
    },
  };
  const region = { minX: 0, maxX: 10, minZ: 0, maxZ: 10 };
  const { positions, indices } = await meshAsync({ grid }, placeOf({ tilt: 0.5 }), { region });
  expect(outlineOf(positions, indices)).toBeCloseTo(40, 3);
});
