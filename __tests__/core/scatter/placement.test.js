import fc from "fast-check";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { ScatterCells } from "../../../src/core/scatter/cells.js";
import { INSTANCE_FLOATS, ScatterPlacer, REACH } from "../../../src/core/scatter/placement.js";
import { check } from "../../support/random.js";

/** A cone of 30° whose tip, 300 m high, is at the origin. */
const RISE = Math.tan(Math.PI / 6);
const cone = {
  northSign: 1,
  surfaceAt(x, z, normal) {
    const radius = Math.hypot(x, z) || 1e-9;
    Object.assign(normal, { x: (0.5 * x) / radius, y: Math.cos(Math.PI / 6), z: (0.5 * z) / radius });
    return 300 - RISE * radius;
  },
  elevationOf: (x, z, height) => height,
  isFree: () => true,
  shareOf: (layers, x) => Number(x > 0),
};
const flat = { ...cone, surfaceAt: (x, z, normal) => (Object.assign(normal, { x: 0, y: 1, z: 0 }), 0) };

/** What an eye sees after it has passed through `path`, sorted. */
function seen(entry, ground, path = [[0, 0, 0]], layers) {
  const [settings] = parsePreset({
    scatter: [{ mesh: "own", density: 100, distance: 300, thinning: 0, ...entry }],
  }).scatter;
  const cells = new ScatterCells(new ScatterPlacer(settings, "own", layers, ground), ground);
  for (const [x, y, z] of path) {
    cells.follow([{ x, y, z }]);
    while (cells.urgency < Infinity) cells.work();
  }
  const [eye, { cellSize }, found] = [path.at(-1), cells.placement, []];
  for (const { x, z, instances } of cells.all.values()) {
    for (let at = 0; at < instances.length; at += INSTANCE_FLOATS) {
      const foot = {
        x: x * cellSize + instances[at + 12],
        y: instances[at + 13],
        z: z * cellSize + instances[at + 14],
        matrix: [...instances.subarray(at, at + 12)],
      };
      if (Math.hypot(foot.x - eye[0], foot.y - eye[1], foot.z - eye[2]) < instances[at + REACH]) found.push(foot);
    }
  }
  return found.sort((a, b) => a.x - b.x || a.z - b.z);
}

test.each([
  [3, 2000],
  [100, 300],
  [5000, 50],
])("a density of %d puts that many on a hectare", (density, distance) => {
  expect(seen({ density, distance }, flat).length / ((Math.PI * distance ** 2) / 10_000) / density).toBeCloseTo(1, 1);
});

test("what is seen from a place does not depend on the way there", () => {
  const point = fc.tuple(
    fc.integer({ min: -500, max: 500 }),
    fc.integer({ min: 100, max: 400 }),
    fc.integer({ min: -500, max: 500 }),
  );
  check(
    fc.property(fc.array(point, { minLength: 2, maxLength: 4 }), fc.integer({ min: 0, max: 11 }), (path, step) => {
      const [x, y, z] = path.at(-1);
      const entry = { thinning: 0.7, patches: 0.6 };
      expect(JSON.stringify(seen(entry, cone, [...path, [x + step, y, z]]))).toBe(
        JSON.stringify(seen(entry, cone, [[x + step, y, z]])),
      );
    }),
    12,
  );
});

test("another seed gives other places", () => {
  const places = new Set(seen({}, flat).map(({ x }) => x));
  expect(seen({ seed: 1 }, flat).filter(({ x }) => places.has(x)).length).toBeLessThan(3);
});

test("a rule only takes instances away, and takes just those that break it", () => {
  const eye = [[0, 250, 0]];
  const all = seen({}, cone, eye);
  const bearing = ({ x, z }) => (Math.atan2(x, z) * 180) / Math.PI;
  expect(all.length).toBeGreaterThan(1000);
  expect(Math.max(...all.map(({ x, y, z }) => Math.abs(300 - RISE * Math.hypot(x, z) - y)))).toBeLessThan(1e-3);
  expect(seen({ height: [200, 250] }, cone, eye)).toEqual(all.filter(({ y }) => y >= 200 && y <= 250));
  expect(seen({ aspect: [315, 90] }, cone, eye)).toEqual(
    all.filter((foot) => bearing(foot) >= -45 && bearing(foot) <= 90),
  );
  expect(seen({}, cone, eye, [0])).toEqual(all.filter(({ x }) => x > 0));
  expect(
    [
      [0, 29],
      [29, 31],
      [31, 90],
    ].map((slope) => seen({ slope }, cone, eye).length),
  ).toEqual([0, all.length, 0]);
});

test.each([0.2, 0.7])("patches of %d keep about that share", (patches) => {
  expect(Math.abs(seen({ patches, distance: 900 }, flat).length / (Math.PI * 8100) - patches)).toBeLessThan(0.07);
});

test("aligned instances stand square on the ground, and are neither sheared nor mirrored", () => {
  for (const { x, z, matrix: m } of seen({ align: 1, scale: [2, 2], density: 3 }, cone, [[0, 250, 0]])) {
    expect((m[4] * x + m[6] * z) / Math.hypot(x, z)).toBeCloseTo(1, 4);
    expect(
      m[0] * (m[5] * m[10] - m[6] * m[9]) - m[1] * (m[4] * m[10] - m[6] * m[8]) + m[2] * (m[4] * m[9] - m[5] * m[8]),
    ).toBeCloseTo(8, 4);
  }
});

test.each([
  [{ mesh: "grass", distance: 5000 }, /scatter\[0\]\.density.*million/],
  [{ layers: ["gras"] }, /scatter\[0\]\.layers\[0\].*"grass"/],
  [{ layers: [31] }, /scatter\[0\]\.layers\[0\] is 31/],
  [{ mesh: 5 }, /scatter\[0\]\.mesh/],
])("%j is refused by name", (entry, message) => {
  expect(() => parsePreset({ scatter: [entry] })).toThrow(message);
});
