import {
  applyFiltersAsync,
  generateHeightField,
  HeightField,
  loadGroundAsync,
  parsePreset,
  PresetForm,
} from "../../../src/core/index.js";
import { seeded } from "../../support/seeded.js";

const OPTIONS = { workers: 0 };
/** No turn or mirroring maps it onto itself. */
const hills = (x, z) => 30 + 0.02 * x - 0.05 * z + 8 * Math.sin(x / 17) * Math.cos(z / 23 + 1);
const groundOf = (source, options) =>
  loadGroundAsync({ source: { type: "function", cellSize: 2, ...source } }, { ...OPTIONS, ...options });
const own = (height) => ({ type: "function", height });
const SIZES = [
  ["endless", {}],
  ["finite", { resolution: 65 }],
];
const NOISE = { resolution: 33, cellSize: 20, featureSize: 700, maxHeight: 600 };

function busyFor(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

describe("a function source", () => {
  test.each(SIZES)("has the function's heights at its samples, %s", async (_, size) => {
    const ground = await groundOf({ height: hills, ...size });
    const mirrored = await groundOf({ height: hills, ...size }, { rightHanded: true });
    const random = seeded(1);
    const reach = size.resolution ? 32 : 2e6;
    for (let point = 0; point < 200; point++) {
      const [x, z] = [0, 0].map(() => 2 * Math.round(reach * (2 * random() - 1)));
      expect(ground.heightAt(x, z)).toBeCloseTo(Math.fround(hills(x, z)), 9);
      expect(mirrored.heightAt(x, z)).toBeCloseTo(Math.fround(hills(x, -z)), 9);
    }
    expect(ground.heightField?.columns).toBe(size.resolution);
    expect(Number.isNaN(ground.heightAt(65, 0))).toBe(!!size.resolution);
  });

  test("gets two arguments, never −0, and half cells where the samples are even in number", async () => {
    const calls = [];
    await groundOf({ height: (...given) => (calls.push(given), 0), resolution: 2 });
    await groundOf({ height: (...given) => (calls.push(given), 0), resolution: 3 }, { rightHanded: true });
    expect(calls.slice(0, 4).flat()).toEqual([-1, 1, 1, 1, -1, -1, 1, -1]);
    expect(calls[8]).toEqual([0, 0]);
  });

  test.each(SIZES)("has a hole where the function gives NaN, %s", async (_, size) => {
    const ground = await groundOf({ height: (x, z) => (Math.hypot(x - 20, z) < 9 ? NaN : 5), ...size });
    const down = (x) => ground.raycast({ x, y: 50, z: 0 }, { x: 0, y: -1, z: 0 }, 100)?.distance;
    expect([ground.heightAt(20, 0), down(20), ground.heightAt(-20, 0), down(-20)]).toEqual([NaN, undefined, 5, 45]);
  });

  test("is hit by rays far above and below every height that was met before, edited or not", async () => {
    const height = (x) => (x > 30_000 ? 9000 : x < -30_000 ? -9000 : 0);
    for (const strokes of [[], [{ type: "raise", x: 0, z: 0 }]]) {
      const ground = await groundOf({ height });
      ground.apply(strokes);
      expect(ground.raycast({ x: 29_000, y: 4500, z: 1 }, { x: 1, y: 0, z: 0 }, 5000).distance).toBeCloseTo(1001, 6);
      expect(ground.raycast({ x: -40_000, y: -100, z: 1 }, { x: 0, y: -1, z: 0 }, 1e4).distance).toBe(8900);
    }
  });

  const FAULTS = [
    [() => Infinity, "returned Infinity"],
    [() => -Infinity, "returned -Infinity"],
    [() => 3e38, "returned 3e+38"],
    [() => undefined, "returned undefined"],
    [() => null, "returned null"],
    [() => "7", 'returned "7"'],
    [() => 7n, "returned 7n"],
    [async () => 7, "returned an instance of Promise"],
    [() => JSON.parse("{"), "threw"],
  ];

  test.each(FAULTS)("names the position of a fault: %s", async (fault, words) => {
    const at = (east) => (x, z) => (x === east && z === -6 ? fault() : 1);
    await expect(groundOf({ height: at(10), resolution: 33 })).rejects.toMatchObject({
      code: "invalid-setting",
      message: expect.stringContaining(`source.height ${words} at x = 10, z = -6: `),
    });
    const endless = await groundOf({ height: at(50_000) });
    const message = `source.height ${words} at x = 50000, z = -6: `;
    expect(() => endless.heightAt(50_000, -6)).toThrow(message);
    expect(() => endless.raycast({ x: 50_000, y: 9, z: -6 }, { x: 0, y: -1, z: 0 }, 20)).toThrow(message);
    expect(endless.heightAt(50_010, -6)).toBe(1);
  });

  test("keeps what was thrown as the cause", async () => {
    const cause = new RangeError("No map here.");
    const height = () => {
      throw cause;
    };
    await expect(groundOf({ height })).rejects.toMatchObject({
      cause,
      message: expect.stringMatching(/: No map here\.$/),
    });
  });

  test.each(SIZES)(
    "lets other tasks run between a few calls of a slow function, and can be cancelled, %s",
    async (_, size) => {
      const abort = new AbortController();
      const counts = [0];
      const height = () => (busyFor(1), counts[counts.length - 1]++, 0);
      const tick = () => {
        if (counts.at(-1) > 0) counts.push(0);
        if (counts.length > 30) abort.abort();
        else setImmediate(tick);
      };
      tick();
      // Several lands at once share the slices.
      const loads = [1, 2, 3].map(() =>
        groundOf({ height, ...size }, { signal: abort.signal }).catch(({ code }) => code),
      );
      expect(await Promise.all(loads)).toEqual(Array(3).fill("cancelled"));
      // A busy machine makes fewer calls in a slice, never more.
      expect(Math.max(...counts)).toBeLessThanOrEqual(4);
    },
  );

  test("takes the built-in filters as a field of the same heights does", async () => {
    const filters = [{ type: "terrace" }, { type: "smooth", radius: 4 }];
    const { heightField } = await groundOf({ height: hills, resolution: 33 });
    const filtered = await groundOf({ height: hills, resolution: 33, filters });
    expect(filtered.heightField.heights).toEqual((await applyFiltersAsync(heightField, filters, OPTIONS)).heights);
  });

  test("when endless, is not cut off by a curve beyond the heights near the origin", async () => {
    const ground = await groundOf({ height: (x) => x / 10, filters: [{ type: "curve", points: [0, 0.5] }] });
    const slopeAt = (x) => (ground.heightAt(x + 100, 0) - ground.heightAt(x, 0)) / 100;
    expect([0, 1e5, -1e5].map((x) => slopeAt(x).toFixed(3))).toEqual(["0.050", "0.100", "0.100"]);
  });

  test.each([
    [{ source: { type: "function" } }, /^source\.height is missing: .*JSON cannot hold/],
    [{ source: { type: "function", height: "x + z" } }, /^source\.height must be a function/],
    [{ source: { height: hills } }, /belongs to "type": "function"/],
    [{ source: { ...own(hills), filters: [{ type: "smooth" }] } }, /filters\[0] .* endless land/],
    [{ source: { ...own(hills), resolution: 8000, filters: [{ type: "subdivide" }] } }, /filters\[0]\.factor/],
    [{ source: own(hills), lod: { type: "two-level" } }, /this land is endless/],
    [{ source: own(hills), material: { classMap: "a.png" } }, /source\.resolution is left out/],
    [JSON.stringify({ source: { filters: [own(hills)] } }), /^source\.filters\[0]\.height is missing/],
  ])("refuses %j", (preset, message) => {
    expect(() => parsePreset(preset)).toThrow(message);
  });

  test("keeps its functions through an editor, which never offers to make one", () => {
    const flat = (rows) => rows.flatMap((row) => [row, ...flat(row.rows)]);
    const controlOf = (form, path) => flat(form.rows).find((row) => row.path === path).control;
    let changed;
    const form = new PresetForm(
      parsePreset({ source: { ...own(hills), filters: [own(hills)] } }),
      (to) => (changed = to),
    );
    controlOf(form, "source.resolution?").set(true);
    expect(parsePreset(changed).source).toEqual({
      ...own(hills),
      resolution: 1025,
      cellSize: 4,
      filters: [own(hills)],
    });
    const plain = new PresetForm(parsePreset({ source: { filters: [{ type: "cone" }] } }), () => {});
    for (const path of ["source.type", "source.filters[0].type"])
      expect(controlOf(plain, path).options).not.toContain("function");
  });
});

describe("a filter of the user's own", () => {
  const tilt = (x, z, height) => height / 2 + 0.1 * x - 0.03 * z + 100;

  test("runs in its place among the built-in ones, and keeps the erosion's maps", async () => {
    const field = await generateHeightField(NOISE, OPTIONS);
    const [before, after] = [[{ type: "thermal", slope: 10 }, { type: "subdivide" }], [{ type: "terrace" }]];
    const first = await applyFiltersAsync(field, before, OPTIONS);
    const heights = first.heights.map((height, at) =>
      tilt(10 * ((at % 65) - 32), 10 * (32 - Math.floor(at / 65)), height),
    );
    const expected = await applyFiltersAsync(new HeightField({ ...first, heights }), after, OPTIONS);
    const progress = [];
    const actual = await applyFiltersAsync(field, [...before, own(tilt), ...after], {
      onProgress: (fraction) => progress.push(fraction),
    });
    expect([actual.heights, actual.maps]).toEqual([expected.heights, first.maps]);
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  });

  test.each([
    ["finite", {}],
    ["endless", { endless: true }],
    ["spherical", { sphere: { radius: 900 } }],
  ])("works on %s generated land, and the land stays within its limits", async (_, kind) => {
    const make = (...filters) =>
      generateHeightField({ ...NOISE, ...kind, filters: [{ type: "terrace" }, ...filters] }, OPTIONS);
    const plain = await make();
    const { columns, rows, cellSizeX: cell } = plain;
    const lower = (x, z, height) => (x > 0 && z > cell ? height / 2 : height);
    const positionOf = (at) => [
      cell * ((at % columns) - (columns - 1) / 2),
      cell * ((rows - 1) / 2 - Math.floor(at / columns)),
    ];
    expect((await make(own(lower))).heights).toEqual(
      plain.heights.map((height, at) => lower(...positionOf(at), height)),
    );
    expect((await make(own((x, z, height) => 9 * height))).maxHeight).toBe(600);
  });

  test("works on an endless ground, far from the origin", async () => {
    const source = { type: "generator", ...NOISE, endless: true };
    const plain = await loadGroundAsync({ source }, OPTIONS);
    const filters = [own((x, z, height) => (z > 0 ? NaN : height / 2))];
    const filtered = await loadGroundAsync({ source: { ...source, filters } }, OPTIONS);
    expect([filtered.heightAt(7e5, -3e5), filtered.heightAt(7e5, 3e5)]).toEqual([plain.heightAt(7e5, -3e5) / 2, NaN]);
  });

  test("is not asked about holes, and leaves the given field alone", async () => {
    const field = new HeightField({ columns: 2, rows: 2, heights: Float32Array.of(1, NaN, 3, 4) });
    const filtered = await applyFiltersAsync(field, [own((x, z, height) => (height === 3 ? NaN : 9))], OPTIONS);
    expect([[...filtered.heights], [...field.heights]]).toEqual([
      [9, NaN, NaN, 9],
      [1, NaN, 3, 4],
    ]);
  });

  test("gets positions from the terrain's node where an origin puts the land beside it", async () => {
    const georeference = { crs: "EPSG:4326", west: 10.001, north: 0.003, stepX: 1e-4, stepY: 1e-4 };
    const field = new HeightField({ columns: 17, rows: 17, heights: new Float32Array(289), georeference });
    const origin = { longitude: 10, latitude: 0 };
    const ground = await loadGroundAsync(
      { source: { type: "field", field, origin, filters: [own((x, z) => x + 2 * z)] } },
      OPTIONS,
    );
    expect(ground.heightAt(200, 250)).toBeCloseTo(700, 3);
  });

  test("is named by its place when it fails", async () => {
    const filters = [{ type: "cone" }, own(() => Infinity)];
    const field = await generateHeightField(NOISE, OPTIONS);
    const failure = "filters[1].height returned Infinity at x = -320, z = 320";
    await expect(applyFiltersAsync(field, filters, OPTIONS)).rejects.toThrow(failure);
    await expect(generateHeightField({ ...NOISE, filters }, OPTIONS)).rejects.toThrow(`settings.${failure}`);
    await expect(loadGroundAsync({ source: { type: "field", field, filters } }, OPTIONS)).rejects.toThrow(
      `source.${failure}`,
    );
    await expect(groundOf({ height: hills, filters })).rejects.toThrow("source.filters[1].height returned Infinity");
  });
});
