import fc from "fast-check";
import { Blocks, forEachWall } from "../../../src/core/drape/blocks.js";
import { ShadeCanvas } from "../../../src/core/shading/shadeCanvas.js";
import { boundsOf } from "../../../src/core/drape/locate.js";
import { ShapeTree } from "../../../src/core/drape/shapeTree.js";
import { EVERYWHERE } from "../../../src/core/field/area.js";
import { runPaced } from "../../../src/core/workers/pacer.js";
import { check, seeded } from "../../support/random.js";

const pairs = (path) => Array.from({ length: path.length / 2 }, (_, at) => path.slice(2 * at, 2 * at + 2));

/** By the angle that a filled shape's edges sweep, and by the distance to each edge of a line. */
function covers({ paths, width }, x, y, rim) {
  let [turns, apart] = [0, Infinity];
  for (const points of paths.map(pairs)) {
    points.forEach(([ax, ay], at) => {
      const [bx, by] = points[at + 1] ?? (width ? [ax, ay] : points[0]);
      turns +=
        Math.atan2((ax - x) * (by - y) - (ay - y) * (bx - x), (ax - x) * (bx - x) + (ay - y) * (by - y)) /
        (2 * Math.PI);
      const t = Math.max(
        0,
        Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0),
      );
      apart = Math.min(apart, Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y));
    });
  }
  return apart < (width ?? 0) / 2 + rim || (!width && Math.round(turns) % 2 !== 0);
}

test("the tree covers what the shapes do, also where they cross themselves on round coordinates", () => {
  const path = fc
    .array(fc.tuple(fc.integer({ min: -8, max: 8 }), fc.integer({ min: -8, max: 8 })), { minLength: 1, maxLength: 7 })
    .map((points) => points.flat().map((value) => 10 * value));
  const shape = fc.record({
    paths: fc.array(path, { minLength: 1, maxLength: 2 }),
    width: fc.constantFrom(undefined, undefined, 3, 40),
  });
  return check(
    fc.asyncProperty(fc.array(shape, { minLength: 1, maxLength: 3 }), fc.constantFrom(0, 1.2), async (given, rim) => {
      const shapes = given.map((each) => ({ ...each, closed: !each.width, color: 0, opacity: 1 }));
      const [tree, random] = [await runPaced(new ShapeTree(10, rim).build(shapes, EVERYWHERE)), seeded(1)];
      const points = Array.from({ length: 300 }, () => [220 * random() - 110, 220 * random() - 110]);
      expect(points.filter(([x, y]) => tree.covers(x, y) !== shapes.some((each) => covers(each, x, y, rim)))).toEqual(
        [],
      );
    }),
    40,
  );
});

test("thousands of features on one spot leave no pixel a long list", async () => {
  const shapes = Array.from({ length: 2000 }, (_, at) => ({
    paths: [[0, 0, Math.cos(at), Math.sin(at)]],
    closed: false,
    width: 0.1,
    color: 0,
    opacity: 1,
  }));
  const tree = await runPaced(new ShapeTree(10).build(shapes, EVERYWHERE));
  const longest = (node) =>
    tree.texels[4 * node + 1] >= 0
      ? tree.texels[4 * node + 1]
      : Math.max(...[0, 1, 2, 3].map((child) => longest(tree.texels[4 * node] + child)));
  expect([longest(0) <= 256, tree.covers(0, 0)]).toEqual([true, true]);
});

describe.each([1, -1])("with north along %d z, a block", (northSign) => {
  const [outline, yard] = [
    [0, 0, 30, 0, 30, 10, 20, 10, 20, 20, 0, 20],
    [4, 4, 9, 4, 9, 9, 4, 9],
  ];
  const build = (paths, surfaceAt, minHeight) => {
    const blocks = new Blocks(0, 0, { surfaceAt, spacing: 2, northSign });
    blocks.add({ paths, ...boundsOf(paths), height: 12, minHeight, color: 0, roofColor: 0 });
    return blocks;
  };
  const reversed = (path) => pairs(path).reverse().flat();

  test.each([
    [[outline, yard], 0, 14],
    [[reversed(outline), yard], 0, 14],
    [[outline, reversed(yard)], 0, 14],
    [[outline, yard], 5, 7],
  ])(
    "faces outward and has the volume of its footprint, however the rings turn, standing or raised",
    (paths, minHeight, thickness) => {
      // The floor of a standing block, which has no triangles, lies at 0, so it adds nothing to the sum.
      const { positions, normals, indices } = build(paths, () => 2, minHeight);
      let volume = 0;
      for (let at = 0; at < indices.length; at += 3) {
        const [a, b, c] = indices.slice(at, at + 3).map((vertex) => positions.slice(3 * vertex, 3 * vertex + 3));
        // Babylon's front face.
        const [u, v] = [a, c].map((corner) => corner.map((value, axis) => value - b[axis]));
        const front = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
        expect(front.reduce((sum, value, axis) => sum + value * normals[3 * indices[at] + axis], 0)).toBeCloseTo(
          Math.hypot(...front),
        );
        volume += front.reduce((sum, value, axis) => sum + value * a[axis], 0) / 6;
      }
      expect(volume).toBeCloseTo((500 - 25) * thickness);
    },
  );

  test("reaches from under the lowest ground to its height above a knoll inside it, and is absent without ground", () => {
    const heights = build([outline], (x, z) => 100 - Math.hypot(x - 10, z - 10)).positions.filter(
      (_, at) => at % 3 === 1,
    );
    expect(Math.min(...heights)).toBeLessThan(100 - Math.hypot(20, 10));
    expect(Math.max(...heights)).toBeCloseTo(112, 0);
    expect(build([outline], () => NaN).indices).toEqual([]);
  });
});

test("a raised block shades the ground from where its underside's shadow starts to where its top's ends", () => {
  const paths = [[10, 10, 30, 10, 30, 30, 10, 30]];
  const canvas = new ShadeCanvas(64 * 64);
  canvas.begin(0, 64, 64, 64, 1);
  forEachWall({ paths }, (...ends) => canvas.wall(...ends, 12, 8));
  canvas.underside(paths, boundsOf(paths), 8);
  // Shadows fall northward, so this one lies from 18 to 42 m north, give or take a texel.
  const lostAt = (north) => canvas.texels[4 * (64 * Math.floor(64 - north) + 20)];
  expect([10.5, 16.5, 18.5, 30.5, 41.5, 42.5].map(lostAt)).toEqual([0, 0, 255, 255, 255, 0]);
});
