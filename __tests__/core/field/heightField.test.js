import fc from "fast-check";
import { HeightField } from "../../../src/core/field/heightField.ts";
import { castThroughCells } from "../../../src/core/field/raycast.ts";
import { anyField, roughField } from "../../support/fields.js";
import { check, seeded } from "../../support/random.js";

const minus = (a, b) => a.map((value, k) => value - b[k]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const xyz = ([x, y, z]) => ({ x, y, z });

function trianglesOf({ columns, rows, cellSizeX, cellSizeZ, heights }) {
  const vertex = (column, row) => [
    (column - (columns - 1) / 2) * cellSizeX,
    heights[row * columns + column],
    ((rows - 1) / 2 - row) * cellSizeZ,
  ];
  const triangles = [];
  for (let row = 0; row < rows - 1; row++) {
    for (let column = 0; column < columns - 1; column++) {
      const corners = [
        vertex(column, row),
        vertex(column + 1, row),
        vertex(column + 1, row + 1),
        vertex(column, row + 1),
      ];
      if (corners.every((corner) => !Number.isNaN(corner[1])))
        triangles.push([corners[0], corners[1], corners[2]], [corners[0], corners[2], corners[3]]);
    }
  }
  return triangles;
}

/** Möller and Trumbore over every triangle. */
function bruteForce(triangles, origin, direction) {
  let best = null;
  for (const [a, b, c] of triangles) {
    const [ab, ac, from] = [minus(b, a), minus(c, a), minus(origin, a)];
    const determinant = dot(ab, cross(direction, ac));
    const u = dot(from, cross(direction, ac)) / determinant;
    const v = dot(direction, cross(from, ab)) / determinant;
    const distance = dot(ac, cross(from, ab)) / determinant;
    if (u >= 0 && v >= 0 && u + v <= 1 && distance >= 0 && !(best?.distance < distance))
      best = { distance, normal: unit(cross(ab, ac)) };
  }
  return best;
}

test("row 0 is north, and the field is centred on the origin", () => {
  const field = new HeightField({
    columns: 3,
    rows: 2,
    cellSizeX: 10,
    cellSizeZ: 4,
    heights: Float32Array.of(1, 2, 3, 4, 5, 6),
  });
  expect([field.heightAt(-10, 2), field.heightAt(10, 2), field.heightAt(-10, -2), field.heightAt(10, -2)]).toEqual([
    1, 3, 4, 6,
  ]);
  expect([
    field.heightAt(10.01, 0),
    field.heightAt(0, -2.01),
    field.heightAt(NaN, 0),
    field.heightAt(Infinity, 0),
  ]).toEqual([NaN, NaN, NaN, NaN]);
  expect([field.minHeight, field.maxHeight]).toEqual([1, 6]);
});

test("heightAt is the height of the triangle under a point, and NaN in holes", () => {
  check(
    fc.property(anyField(14), (shape) => {
      const field = roughField(shape);
      const triangles = trianglesOf(field);
      const random = seeded(shape.seed);
      for (let k = 0; k < 20; k++) {
        const [x, z] = [
          (random() - 0.5) * field.columns * field.cellSizeX,
          (random() - 0.5) * field.rows * field.cellSizeZ,
        ];
        const hit = bruteForce(triangles, [x, 100, z], [0, -1, 0]);
        if (hit) expect(field.heightAt(x, z)).toBeCloseTo(100 - hit.distance, 8);
        else expect(field.heightAt(x, z)).toBeNaN();
      }
    }),
  );
});

test("a sample on the rim of a hole still has its height", () => {
  const heights = new Float32Array(25).fill(7);
  heights[12] = NaN;
  const field = new HeightField({ columns: 5, rows: 5, heights });
  expect([field.heightAt(-1, 1), field.heightAt(1, 0), field.heightAt(0, 1), field.heightAt(0.5, 0.5)]).toEqual([
    7,
    7,
    7,
    NaN,
  ]);
});

test("raycast agrees with brute force from above, below and outside", () => {
  let hits = 0;
  check(
    fc.property(anyField(40), (shape) => {
      const field = roughField(shape);
      const triangles = trianglesOf(field);
      const random = seeded(shape.seed);
      const point = (spread) => [
        (random() - 0.5) * spread * field.columns * field.cellSizeX,
        5 + (random() - 0.5) * spread * 20,
        (random() - 0.5) * spread * field.rows * field.cellSizeZ,
      ];
      for (let k = 0; k < 25; k++) {
        const origin = point(2.5);
        const direction = minus(point(1), origin);
        if (k % 5 === 0) direction[k % 3] = 0;
        const expected = bruteForce(triangles, origin, unit(direction));
        const hit = field.raycast(xyz(origin), xyz(direction));
        expect(hit === null).toBe(expected === null);
        if (!hit) continue;
        hits++;
        expect(hit.distance).toBeCloseTo(expected.distance, 6);
        expect(dot(Object.values(hit.normal), expected.normal)).toBeCloseTo(1, 6);
        expect(hit.point.y).toBeCloseTo(field.heightAt(hit.point.x, hit.point.z), 4);
        expect(field.raycast(xyz(origin), xyz(direction), hit.distance * 0.999)).toBeNull();
      }
    }),
    60,
  );
  expect(hits).toBeGreaterThan(500);
});

test("a vertical ray through any vertex hits it", () => {
  const field = roughField({ columns: 19, rows: 18, cellSizeX: 0.3, cellSizeZ: 0.7 });
  field.heights.forEach((height, at) => {
    const origin = { x: ((at % 19) - 9) * 0.3, y: 50, z: (8.5 - Math.floor(at / 19)) * 0.7 };
    expect(field.raycast(origin, { x: 0, y: -1, z: 0 }).point.y).toBeCloseTo(height, 5);
  });
});

test("a ray without direction or with NaN hits nothing", () => {
  const field = roughField({ columns: 9, rows: 9 });
  expect(field.raycast({ x: 0, y: 50, z: 0 }, { x: 0, y: 0, z: 0 })).toBeNull();
  expect(field.raycast({ x: NaN, y: 50, z: 0 }, { x: 0, y: -1, z: 0 })).toBeNull();
});

test("on an endless grid a ray meets a plane where the closed form says", () => {
  const plane = {
    columns: Infinity,
    rows: Infinity,
    cellSizeX: 2,
    cellSizeZ: 2,
    sample: (column, row) => 0.02 * column + 0.04 * row,
  };
  // The height is 0.01·x − 0.02·z, and the ray (−3t, 50 − t, 4t) meets it at t = 50 / 0.89.
  const hit = castThroughCells(plane, { min: -100, max: 100 }, { x: 0, y: 50, z: 0 }, { x: -3, y: -1, z: 4 }, 1e4);
  expect(hit.point.x).toBeCloseTo((-3 * 50) / 0.89, 6);
});

test.each([
  [{ columns: 1 }, /columns must be a whole number of 2 or more, but is 1/],
  [{ cellSizeZ: 0 }, /cellSizeZ must be a number above 0/],
  [{ heights: new Float32Array(5) }, /2 × 2 = 4 samples, but holds 5/],
  [{ heights: [0, 0, 0, 0] }, /must be a Float32Array/],
])("the constructor refuses %o by name", (change, message) => {
  expect(() => new HeightField({ columns: 2, rows: 2, heights: new Float32Array(4), ...change })).toThrow(message);
});
