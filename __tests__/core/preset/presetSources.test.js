import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { lands } from "../../../src/core/preset/presetSources.js";
import { atResolution, depressionShare, gridAlignment, pyrenees, slopeHistogram } from "../../support/landMeasures.js";
import { readData, testWithData } from "../../support/sharedData.js";

test("with any seed, alps has under 2% of its area in hollows and does not show its grid", async () => {
  for (let seed = 0; seed < (SOAK ? 40 : 6); seed++) {
    const field = await generateHeightField({
      ...atResolution(lands.alps, SOAK ? 1025 : seed === 0 ? 513 : 257),
      seed,
    });
    expect(depressionShare(field)).toBeLessThan(0.02);
    expect(gridAlignment(field)).toBeCloseTo(0.5, 1);
  }
});

test("a preview of alps at a lower resolution is the same range", async () => {
  const [fine, coarse] = await Promise.all(
    [513, 257].map((resolution) => generateHeightField(atResolution(lands.alps, resolution))),
  );
  const squares = coarse.heights.reduce(
    (sum, height, at) => sum + (height - fine.sample(2 * (at % 257), 2 * Math.floor(at / 257))) ** 2,
    0,
  );
  // Another seed differs by about a quarter of the relief.
  expect(Math.sqrt(squares / 257 ** 2) / 2600).toBeLessThan(0.06);
});

testWithData("at the cell size of the Pyrenees tile, alps has slopes like the tile's high ground", async () => {
  const real = pyrenees(readData("N42E001.hgt"));
  expect(depressionShare(real)).toBeCloseTo(0.01, 2);
  const expected = slopeHistogram({ ...real, rows: 300, heights: real.heights.subarray(300 * 1201, 600 * 1201) });
  const actual = slopeHistogram(await generateHeightField(atResolution(lands.alps, 251)));
  const overlap = actual.reduce((sum, share, bin) => sum + Math.min(share, expected[bin]), 0);
  expect(overlap).toBeGreaterThan(0.8);
});
