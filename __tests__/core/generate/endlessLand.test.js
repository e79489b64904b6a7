import fc from "fast-check";
import { createEndlessLandAsync } from "../../../src/core/generate/endlessLand.js";
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { FRACTALS } from "../../../src/core/generate/noiseFields.js";
import { lands } from "../../../src/core/preset/presetSources.js";
import { check } from "../../support/random.js";

const layered = {
  warp: 0.3,
  filters: [{ type: "layer", mask: "noise" }, { type: "dunes" }, { type: "cone" }, { type: "terrace" }],
};

test.each([{}, lands.endless, layered])(
  "a worker's window holds the very samples that queries get, at any place and stride",
  async (settings) => {
    const land = await createEndlessLandAsync(settings);
    const index = fc.oneof(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -(2 ** 40), max: 2 ** 40 }));
    const windows = fc.record({
      column: index,
      row: index,
      columns: fc.constantFrom(1, 5, 130),
      rows: fc.constantFrom(1, 3),
      stride: fc.constantFrom(1, 2, 256),
    });
    await check(
      fc.asyncProperty(windows, async (window) => {
        const { column, row, columns, stride } = window;
        const heights = [...(await land.readAsync(window))];
        expect(heights).toHaveLength(columns * window.rows);
        expect(heights).toEqual(
          heights.map((_, at) =>
            land.sample(column + (at % columns) * stride, row + Math.floor(at / columns) * stride),
          ),
        );
      }),
      40,
    );
  },
);

test("generateHeightField gives the part around the origin", async () => {
  const [land, field] = [
    await createEndlessLandAsync(layered),
    await generateHeightField({ ...layered, endless: true, resolution: 65 }),
  ];
  expect([field.sample(32, 32), field.sample(0, 64)]).toEqual([land.sample(0, 0), land.sample(-32, 32)]);
});

test.each(FRACTALS)(
  "%s fills most of its heights, never leaves them, and is not cut off at them",
  async (algorithm) => {
    const land = await createEndlessLandAsync({ algorithm, minHeight: -100, maxHeight: 900 });
    const heights = (await land.readAsync({ column: 1e6, row: -1e6, columns: 400, rows: 400, stride: 97 })).sort();
    expect(heights[0]).toBeGreaterThan(-100);
    expect(heights.at(-1)).toBeLessThan(900);
    expect(heights.at(-1) - heights[0]).toBeGreaterThan(900);
  },
);

test.each([1e6, 1e9])(
  "%d m from the origin, centimetre cells are as smooth and as detailed as at it",
  async (distance) => {
    const land = await createEndlessLandAsync({
      cellSize: 0.01,
      featureSize: 100,
      octaves: 11,
      maxHeight: 50,
      warp: 0.3,
    });
    const curvature = async (start) => {
      const heights = await land.readAsync({ column: start, row: -start, columns: 60_000, rows: 1, stride: 1 });
      return heights.reduce(
        (sum, height, at) => sum + (at > 1 ? Math.abs(height - 2 * heights[at - 1] + heights[at - 2]) : 0),
        0,
      );
    };
    expect((await curvature(distance / 0.01)) / (await curvature(0))).toBeCloseTo(1, 0.4);
  },
);

test("a place that is no number has no height", async () => {
  const land = await createEndlessLandAsync({});
  expect([land.sample(NaN, 0), land.sample(0, Infinity)]).toEqual([NaN, NaN]);
});

test("cancelled windows reject, and the others arrive", async () => {
  const land = await createEndlessLandAsync({});
  const controller = new AbortController();
  const reads = Array.from({ length: 40 }, (_, row) =>
    land.readAsync({ column: 0, row, columns: 128, rows: 128, stride: 1 }, row % 2 ? controller.signal : undefined),
  );
  controller.abort();
  const results = await Promise.allSettled(reads);
  expect(results.map(({ value, reason }) => value?.[0] ?? reason.code)).toEqual(
    results.map((_, row) => (row % 2 ? "cancelled" : land.sample(0, row))),
  );
});
