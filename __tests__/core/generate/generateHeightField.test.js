import fc from "fast-check";
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { generatorFields, parseGeneratorSettings } from "../../../src/core/generate/generatorFields.js";
import { BASES, FRACTALS } from "../../../src/core/generate/noiseFields.js";
import { fingerprint } from "../../support/landMeasures.js";
import { valuesOf } from "../../support/presetArbitrary.js";
import { check } from "../../support/random.js";

const here = (settings) => generateHeightField(settings, { workers: 0 });

test("without settings it makes the default land, which spans its heights exactly", async () => {
  const field = await generateHeightField();
  expect([field.columns, field.rows, field.cellSizeX, field.minHeight, field.maxHeight]).toEqual([
    1025, 1025, 4, 0, 900,
  ]);
});

test.each([
  { resolution: 701, warp: 0.4, algorithm: "quilez", filters: [{ type: "plateau" }] },
  { resolution: 600, endless: true, filters: [{ type: "layer", mask: "noise" }, { type: "dunes" }] },
  { resolution: 400, octaves: 1, sphere: { map: "equirectangular" } },
  {
    resolution: 90,
    algorithm: "faults",
    warp: 0.2,
    filters: [{ type: "fluvial" }, { type: "droplet" }, { type: "thermal" }],
  },
])("0, 1 and 2 workers give the same bits: %j", async (settings) => {
  const prints = [];
  for (const workers of [0, 1, 2]) prints.push(fingerprint((await generateHeightField(settings, { workers })).heights));
  expect(prints).toEqual([prints[0], prints[0], prints[0]]);
});

test("each algorithm, basis and seed gives a land of its own", async () => {
  const variants = [
    ...[...FRACTALS, "faults", "diamond-square"].map((algorithm) => ({ algorithm })),
    ...BASES.map((basis) => ({ basis, seed: 18 })),
  ];
  const prints = new Set();
  for (const variant of variants)
    prints.add(fingerprint((await here({ resolution: 33, featureSize: 60, ...variant })).heights));
  expect(prints.size).toBe(variants.length);
});

test.each(["fbm", "gullied", "faults", "diamond-square"])(
  "%s at half the resolution is the same land",
  async (algorithm) => {
    const fine = await here({ algorithm, resolution: 257, cellSize: 10 });
    const coarse = await here({ algorithm, resolution: 129, cellSize: 20 });
    const worst = coarse.heights.reduce(
      (most, height, at) => Math.max(most, Math.abs(height - fine.sample(2 * (at % 129), 2 * Math.floor(at / 129)))),
      0,
    );
    expect(worst).toBeLessThan(0.03 * 900);
  },
);

test("one fault is one straight step", async () => {
  const { heights } = await here({ algorithm: "faults", faults: 1, resolution: 64, seed: 3 });
  expect(new Set(heights)).toEqual(new Set([0, 900]));
  const steps = (line) => line.filter((height, index) => index > 0 && height !== line[index - 1]).length;
  for (let index = 0; index < 64; index++) {
    expect(steps(heights.subarray(64 * index, 64 * index + 64))).toBeLessThanOrEqual(1);
    expect(steps(heights.filter((_, at) => at % 64 === index))).toBeLessThanOrEqual(1);
  }
});

test.each([0.4, 0.8])("in diamond-square, curvature grows with distance to the power %f", async (hurst) => {
  const field = await here({ algorithm: "diamond-square", resolution: 513, hurst });
  const curvature = (step) => {
    const bends = [];
    for (let row = 0; row < 513; row += step) {
      for (let column = step; column < 513 - step; column += step)
        bends.push(field.sample(column - step, row) - 2 * field.sample(column, row) + field.sample(column + step, row));
    }
    return Math.sqrt(bends.reduce((sum, bend) => sum + bend * bend, 0) / bends.length);
  };
  expect(Math.log2(curvature(8) / curvature(1)) / 3).toBeCloseTo(hurst, 1);
});

describe("on a sphere", () => {
  const SIDE = 33;
  const mapOf = (map, extra, resolution = SIDE) =>
    here({ resolution, featureSize: 3000, octaves: 4, sphere: { map }, ...extra });

  test.each([
    {},
    { basis: "simplex", algorithm: "gullied", warp: 0.3, stretch: 2 },
    { basis: "worley", filters: [{ type: "layer" }, { type: "canyon" }] },
  ])("every edge of a cube face is also an edge of another: %j", async (extra) => {
    const edges = new Map();
    for (const map of ["+x", "-x", "+y", "-y", "+z", "-z"]) {
      const face = await mapOf(map, extra);
      for (const at of [(i) => [i, 0], (i) => [i, SIDE - 1], (i) => [0, i], (i) => [SIDE - 1, i]]) {
        const edge = Array.from({ length: SIDE }, (_, index) => face.sample(...at(index)));
        const key = [edge.join(), edge.reverse().join()].sort()[0];
        edges.set(key, (edges.get(key) ?? 0) + 1);
      }
    }
    expect([...edges.values()]).toEqual(new Array(12).fill(2));
  });

  test("the equirectangular map closes, has one height at each pole, and shows the land of the cube", async () => {
    const [globe, north, front] = [await mapOf("equirectangular"), await mapOf("+y"), await mapOf("+z")];
    expect([globe.columns, globe.rows]).toEqual([65, 33]);
    expect(globe.cellSizeX).toBeCloseTo((2 * Math.PI * 5000) / 64);
    for (let row = 0; row < SIDE; row++) expect(globe.sample(64, row)).toBe(globe.sample(0, row));
    expect(new Set(globe.heights.subarray(0, 65))).toEqual(new Set([north.sample(16, 16)]));
    expect(globe.sample(32, 16)).toBe(front.sample(16, 16));
    expect(globe.sample(40, 16)).toBeCloseTo(front.sample(32, 16), 2);
    expect(globe.maxHeight - globe.minHeight).toBeGreaterThan(700);
  });

  test("the poles are as rough as the equator", async () => {
    const roughness = async (map) => {
      const { heights } = await mapOf(map, { featureSize: 400, octaves: 1 }, 129);
      return heights.reduce((sum, height, at) => sum + (at % 129 ? Math.abs(height - heights[at - 1]) : 0), 0);
    };
    expect((await roughness("+y")) / (await roughness("+x"))).toBeCloseTo(1, 0.7);
  });
});

test.each([
  [{ resolution: 8194 }, "settings.resolution must be a whole number from 2 to 8193, but is 8194"],
  [{ octaves: 17 }, "settings.octaves"],
  [{ filters: [{ type: "thermal", iterations: 1001 }] }, "settings.filters[0].iterations"],
  [{ filters: [{ type: "fluvial", iterations: 33 }] }, "settings.filters[0].iterations"],
  [{ filters: [{ type: "glacier", strength: 1 }] }, "settings.filters[0].strength"],
  [
    { filters: [{ type: "subdivide", factor: 8 }, { type: "subdivide" }] },
    "settings.filters[1].factor would make 16385",
  ],
  [{ minHeight: 1000 }, "settings.minHeight must not be above maxHeight"],
  [{ featuresize: 3 }, 'Perhaps "featureSize" is meant'],
  [{ type: "file" }, "settings.type"],
  [{ endless: true, algorithm: "faults" }, 'settings.algorithm is "faults", which does not work on endless land'],
  [
    { endless: true, filters: [{ type: "terrace" }, { type: "fluvial" }] },
    'settings.filters[1] is "fluvial", which does not work on endless land',
  ],
  [{ sphere: {}, filters: [{ type: "dunes" }] }, "does not work on a sphere"],
  [{ sphere: {}, endless: true }, "settings.sphere"],
  ["alps", "settings must be an object"],
])("%j is refused by name", async (settings, message) => {
  await expect(generateHeightField(settings)).rejects.toMatchObject({
    name: "TerrainError",
    code: "invalid-setting",
    message: expect.stringContaining(message),
  });
});

test("a bad worker count is refused", async () => {
  for (const workers of [-1, 0.5, NaN])
    await expect(generateHeightField({}, { workers })).rejects.toThrow("options.workers");
});

test.each([
  [null, "options must be an object"],
  [{ signal: new AbortController() }, "options.signal must be an AbortSignal"],
  [{ onProgress: 3 }, "options.onProgress must be a function"],
])("the options %j are refused by name", async (options, message) => {
  await expect(generateHeightField({ resolution: 9 }, options)).rejects.toMatchObject({
    code: "invalid-setting",
    message: expect.stringContaining(message),
  });
});

test("once a call has failed, its other bands stop and report no more", async () => {
  const settings = { resolution: 2000, octaves: 1 };
  let reports = 0;
  const onProgress = () => {
    if (++reports === 1) throw new Error("from the listener");
  };
  await expect(generateHeightField(settings, { workers: 2, onProgress })).rejects.toThrow("from the listener");
  const reportsAtFailure = reports;
  // This one queues behind whatever is left of the first.
  await generateHeightField(settings, { workers: 2 });
  expect(reports).toBe(reportsAtFailure);
});

test("no valid setting gives NaN, or a height outside its limits", async () => {
  const filter = valuesOf(generatorFields.fields.filters.item).map((given) =>
    given.type === "subdivide" ? { ...given, factor: 2 } : given,
  );
  const settings = fc.tuple(
    valuesOf(generatorFields),
    fc.constantFrom(2, 3, 10, 17),
    fc.array(filter, { maxLength: 3 }),
  );
  const runs = SOAK ? 1500 : 500;
  let valid = 0;
  await check(
    fc.asyncProperty(settings, async ([given, resolution, filters]) => {
      let parsed;
      try {
        parsed = parseGeneratorSettings({ ...given, resolution, filters });
      } catch (error) {
        return void expect(error.code).toBe("invalid-setting");
      }
      valid++;
      const { heights, maps = {} } = await here(parsed);
      expect(
        heights.find((height) => !(height >= Math.fround(parsed.minHeight) && height <= Math.fround(parsed.maxHeight))),
      ).toBeUndefined();
      for (const map of Object.values(maps)) expect(map.find((value) => !(value >= 0 && value <= 1))).toBeUndefined();
    }),
    runs,
  );
  expect(valid / runs).toBeGreaterThan(4 / 15);
});

test("a lone drop that stands for more rain than a float holds leaves a flow of 1", async () => {
  const { maps } = await here({
    resolution: 17,
    hurst: 0,
    offset: -2,
    filters: [{ type: "droplet", density: Number.MIN_VALUE, lifetime: 1, seed: 709033863 }],
  });
  expect(Math.max(...maps.flow)).toBe(1);
});

describe.each([0, 2])("with %d workers", (workers) => {
  const eroded = { resolution: 257, filters: [{ type: "fluvial" }, { type: "thermal" }] };

  test("progress rises in small steps to 1", async () => {
    const seen = [0];
    await generateHeightField(eroded, { workers, onProgress: (fraction) => seen.push(fraction) });
    const steps = seen.slice(1).map((fraction, index) => fraction - seen[index]);
    expect(seen.at(-1)).toBe(1);
    expect(Math.min(...steps)).toBeGreaterThan(0);
    expect(Math.max(...steps)).toBeLessThan(0.2);
  });

  test.each([eroded, { resolution: 3000, warp: 1 }])(
    "cancelling stops the work, and the next land is sound",
    async (settings) => {
      const controller = new AbortController();
      const late = [];
      const onProgress = (fraction) =>
        controller.signal.aborted ? late.push(fraction) : fraction > 0.1 && controller.abort();
      await expect(
        generateHeightField(settings, { workers, signal: controller.signal, onProgress }),
      ).rejects.toMatchObject({ code: "cancelled" });
      expect((await generateHeightField({ resolution: 65 }, { workers })).heights).toEqual(
        (await here({ resolution: 65 })).heights,
      );
      expect(late).toEqual([]);
    },
  );
});
