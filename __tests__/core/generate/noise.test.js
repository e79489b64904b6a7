import fc from "fast-check";
import { rawNoise } from "../../../src/core/generate/domain.js";
import { parseGeneratorSettings } from "../../../src/core/generate/generatorFields.js";
import { Kernel } from "../../../src/core/generate/kernel/kernel.js";
import { loadKernelAsync } from "../../../src/core/generate/kernel/loadKernel.js";
import { NoiseSample } from "../../../src/core/generate/noise/bases.js";
import { latticeHash, STEP_X, STEP_Y } from "../../../src/core/generate/noise/hash.js";
import { planNoise } from "../../../src/core/generate/noise/noisePlan.js";
import { PlanePoint } from "../../../src/core/generate/noise/planePoint.js";
import { spaceBases } from "../../../src/core/generate/noise/spaceBases.js";
import { BASES, FRACTALS, noiseFields } from "../../../src/core/generate/noiseFields.js";
import { valuesOf } from "../../support/presetArbitrary.js";
import { check, seeded } from "../../support/random.js";

let kernel;
beforeAll(async () => (kernel = await Kernel.forThisThread(await loadKernelAsync())));

function read(settings, window, domain = { kernel }) {
  const values = new Float32Array(window.columns * window.rows);
  rawNoise(parseGeneratorSettings(settings), { cellSizeX: 1, cellSizeZ: 1, ...domain })(
    { column: 0, row: 0, stride: 1, ...window },
    values,
  );
  return values;
}

/** One octave at any place, in cells. */
function octaveAt(plan, index, column, row, pushX = 0, pushY = 0) {
  const point = new PlanePoint(plan.basis);
  const sample = new NoiseSample();
  point.moveTo(column, row);
  point.evaluate(index < 0 ? plan.warps[-1 - index] : plan.octaves[index], pushX, pushY, 0, sample);
  return sample;
}

describe("the SIMD kernel gives the bits of the plain reference", () => {
  test.each(BASES)("for every fractal on %s noise, plain, warped and stretched", (basis) => {
    expect(kernel).toBeDefined();
    for (const algorithm of FRACTALS) {
      for (const extra of [{}, { warp: 0.7 }, { stretch: 3, stretchDirection: 33 }]) {
        const settings = { basis, algorithm, featureSize: 90, octaves: 6, hurst: 0.8, ...extra };
        const window = { column: -70.5, row: -3, columns: 133, rows: 7 };
        expect(read(settings, window)).toEqual(read(settings, window, {}));
      }
    }
  });

  test("for any settings, at any place and stride", () => {
    const settings = fc.record(
      Object.fromEntries(Object.entries(noiseFields).map(([key, field]) => [key, valuesOf(field)])),
      { requiredKeys: [] },
    );
    const size = fc.integer({ min: 1, max: 13 });
    const window = fc.record({
      column: fc.integer(),
      row: fc.integer(),
      columns: size,
      rows: size,
      stride: fc.constantFrom(1, 2, 256),
    });
    check(
      fc.property(settings, window, fc.constantFrom(0.001, 1.7, 100_000), (given, place, cellSizeX) => {
        const values = read(given, place, { kernel, cellSizeX });
        expect(values.every(Number.isFinite)).toBe(true);
        expect(values.map((value) => value + 0)).toEqual(read(given, place, { cellSizeX }).map((value) => value + 0));
      }),
      400,
    );
  });
});

describe.each(BASES)("%s noise", (basis) => {
  const STEP = 1e-3;
  // Worley noise has creases, where a difference straddles two slopes.
  const allowed = basis === "worley" ? 0.02 : 0;

  test("has the gradient that finite differences show", () => {
    const plan = planNoise(parseGeneratorSettings({ basis, featureSize: 1 }), 1, 1);
    const random = seeded(1);
    const errors = Array.from({ length: 1000 }, () => {
      const [x, y] = [200 * random() - 100, 200 * random() - 100];
      const at = (dx, dy) => octaveAt(plan, 0, x + dx, y + dy);
      return Math.hypot(
        at(0, 0).dx - (at(STEP, 0).value - at(-STEP, 0).value) / (2 * STEP),
        at(0, 0).dy - (at(0, STEP).value - at(0, -STEP).value) / (2 * STEP),
      );
    });
    expect(errors.filter((error) => !(error < 3e-3)).length / errors.length).toBeLessThanOrEqual(allowed);
  });

  test("has that gradient in three dimensions too", () => {
    const random = seeded(2);
    const errors = Array.from({ length: 1000 }, () => {
      const place = [random(), random(), random()].map((share) => 20 * share - 10);
      const at = (axis, step) => {
        const sample = new NoiseSample();
        spaceBases[basis](5, ...place.map((value, index) => value + (index === axis ? step : 0)), sample);
        return sample;
      };
      return Math.hypot(
        ...["dx", "dy", "dz"].map(
          (name, axis) => at(0, 0)[name] - (at(axis, STEP).value - at(axis, -STEP).value) / (2 * STEP),
        ),
      );
    });
    expect(errors.filter((error) => !(error < 3e-3)).length / errors.length).toBeLessThanOrEqual(allowed);
  });

  test("spans about −0.5 to 0.5, without a step between cells", () => {
    const values = read({ basis, featureSize: 100, octaves: 1 }, { column: -50_000, columns: 100_000, rows: 1 });
    const sorted = values.toSorted();
    expect(sorted[0]).toBeGreaterThanOrEqual(-0.5);
    expect(sorted.at(-1)).toBeLessThan(basis === "worley" ? 0.83 : 0.5);
    expect(sorted.at(-1) - sorted[0]).toBeGreaterThan(0.7);
    expect(values.every((value, index) => index === 0 || Math.abs(value - values[index - 1]) < 0.04)).toBe(true);
  });
});

test("nearby lattice points get unrelated gradients", () => {
  for (const [across, down] of [
    [1, 0],
    [0, 1],
    [1, 1],
    [-1, 1],
    [2, 0],
    [0, 2],
    [4, 4],
  ]) {
    const pairs = new Float64Array(256);
    for (let index = 0; index < 65536; index++) {
      const key = (index & 255) * STEP_X + (index >> 8) * STEP_Y;
      pairs[(latticeHash(key) >>> 28) * 16 + (latticeHash(key + across * STEP_X + down * STEP_Y) >>> 28)]++;
    }
    // χ² with 255 degrees of freedom passes 350 once in ten thousand times.
    expect(pairs.reduce((sum, count) => sum + (count - 256) ** 2 / 256, 0)).toBeLessThan(350);
  }
});

describe("the published formulas, worked in double precision, give the same values", () => {
  const OFFSET = 0.7;
  const formulas = {
    fbm: (bands) => bands.reduce((sum, { n, amplitude }) => sum + amplitude * n, 0),
    heterogeneous: ([first, ...rest]) =>
      rest.reduce((sum, { n, amplitude }) => sum + sum * amplitude * (n + OFFSET), first.n + OFFSET),
    hybrid([first, ...rest]) {
      let sum = first.n + OFFSET;
      let weight = sum;
      for (const { n, amplitude } of rest) {
        weight = Math.min(weight, 1);
        sum += weight * amplitude * (n + OFFSET);
        weight *= amplitude * (n + OFFSET);
      }
      return sum;
    },
    quilez(bands) {
      const slope = [0, 0];
      return bands.reduce(
        (sum, { n, dx, dy, amplitude }) => sum + (amplitude * n) / (1 + (slope[0] += dx) ** 2 + (slope[1] += dy) ** 2),
        0,
      );
    },
    multiplicative: (bands) => bands.reduce((product, { n, amplitude }) => product * (amplitude * n + OFFSET), 1),
    ridged: (bands) => bands.reduce((sum, { n, amplitude }) => sum + amplitude * (0.5 - Math.abs(n)), 0),
    billowy: (bands) => bands.reduce((sum, { n, amplitude }) => sum + amplitude * Math.abs(n), 0),
  };

  test.each(Object.keys(formulas))("%s, with a warp", (algorithm) => {
    const settings = { algorithm, featureSize: 40, octaves: 5, lacunarity: 1.9, hurst: 0.3, offset: OFFSET, warp: 0.5 };
    const plan = planNoise(parseGeneratorSettings(settings), 1, 1);
    read(settings, { row: 9, columns: 300, rows: 1 }).forEach((value, column) => {
      const [x, y] = [
        column + 40 * 0.5 * octaveAt(plan, -1, column, 9).value,
        9 + 40 * 0.5 * octaveAt(plan, -2, column, 9).value,
      ];
      const bands = [0, 1, 2, 3, 4].map((index) => {
        const { value: n, dx, dy } = octaveAt(plan, index, x, y);
        return { n, dx, dy, amplitude: 1.9 ** (-0.3 * index) };
      });
      expect(value).toBeCloseTo(formulas[algorithm](bands), 4);
    });
  });
});

test.each([0.3, 0.6, 0.9])(
  "a profile of fBm with Hurst exponent %f has a spectrum that falls as frequency^−(2H + 1)",
  (hurst) => {
    const [length, profiles] = [1024, 48];
    const frequencies = [8, 11, 16, 23, 32, 45, 64, 91, 128];
    const power = frequencies.map(() => 0);
    for (let profile = 0; profile < profiles; profile++) {
      const values = read({ hurst, featureSize: 1024, octaves: 10 }, { row: 3001 * profile, columns: length, rows: 1 });
      frequencies.forEach((frequency, index) => {
        const sum = (wave) =>
          values.reduce(
            (total, value, x) =>
              total + value * Math.sin((Math.PI * x) / length) ** 2 * wave((2 * Math.PI * frequency * x) / length),
            0,
          );
        power[index] += sum(Math.cos) ** 2 + sum(Math.sin) ** 2;
      });
    }
    const xs = frequencies.map((frequency) => Math.log(frequency / 32));
    const slope =
      xs.reduce((sum, x, index) => sum + x * Math.log(power[index] / power[4]), 0) /
      xs.reduce((sum, x) => sum + x * x, 0);
    expect(Math.abs(slope + 2 * hurst + 1)).toBeLessThan(0.15);
  },
);

test.each([0, 45, 90])("a stretch towards %d° makes the land that many times smoother that way", (stretchDirection) => {
  const values = read(
    { basis: "simplex", featureSize: 40, octaves: 1, stretch: 4, stretchDirection },
    { columns: 600, rows: 600 },
  );
  const roughness = (degrees) => {
    const offset =
      Math.round(Math.sin((degrees * Math.PI) / 180)) - 600 * Math.round(Math.cos((degrees * Math.PI) / 180));
    let sum = 0;
    for (let row = 1; row < 599; row++)
      for (let at = row * 600 + 1; at < row * 600 + 599; at++) sum += (values[at + offset] - values[at]) ** 2;
    return Math.sqrt(sum);
  };
  expect(roughness(stretchDirection + 90) / roughness(stretchDirection)).toBeCloseTo(4, 0);
});
