import { sweepHorizon } from "../../../src/core/shading/horizon.ts";
import { jobs } from "../../../src/core/shading/shadingJobs.ts";

const [columns, rows, cellSizeX, cellSizeZ] = [90, 61, 2, 3];
const reliefOf = (height) => ({
  columns,
  rows,
  cellSizeX,
  cellSizeZ,
  heights: Float32Array.from({ length: columns * rows }, (_, at) =>
    height((at % columns) * cellSizeX, -Math.floor(at / columns) * cellSizeZ),
  ),
});

test.each([0, 20, 45, 90, 133, 180, 251, 270, -30])(
  "the horizon toward %i° is what marching along the ground finds",
  (azimuth) => {
    const hill = (x, z) => 30 * Math.exp(-((x - 100) ** 2 + (z + 80) ** 2) / 700);
    const tangents = new Float32Array(columns * rows).fill(NaN);
    Array.from(sweepHorizon(reliefOf(hill), azimuth, (sample, tangent) => (tangents[sample] = tangent)));
    const [east, north] = [Math.sin((azimuth * Math.PI) / 180), Math.cos((azimuth * Math.PI) / 180)];
    const errors = tangents.map((tangent, at) => {
      const [x, z] = [(at % columns) * cellSizeX, -Math.floor(at / columns) * cellSizeZ];
      let expected = 0;
      for (let distance = 3; distance < 250; distance += 1.5)
        expected = Math.max(expected, (hill(x + east * distance, z + north * distance) - hill(x, z)) / distance);
      return Math.abs(tangent - expected);
    });
    expect(Math.max(...tangents)).toBeGreaterThan(0.9);
    expect(Math.max(...errors)).toBeLessThan(0.05);
  },
);

test("the floor of a 45° cone sees 1 − sin 45° of the sky, and a summit all of it", async () => {
  const skyAtTip = async (sign) => {
    const map = {
      ...reliefOf((x, z) => sign * Math.hypot(x - 90, z + 90)),
      texels: new Uint8Array(4 * columns * rows),
    };
    return (await jobs.occlusion({ map }, { progress() {} })).texels[4 * (30 * columns + 45) + 1] / 255;
  };
  expect(await skyAtTip(1)).toBeCloseTo(1 - Math.SQRT1_2, 1);
  expect(await skyAtTip(-1)).toBe(1);
});
