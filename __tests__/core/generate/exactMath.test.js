import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { cosDegrees, log2, pow, sinDegrees, turnsOf } from "../../../src/core/generate/exactMath.js";
import { check } from "../../support/random.js";

const between = (min, max) => fc.double({ min, max, noNaN: true });

test("powers and logarithms agree with the engine's to ten digits", () => {
  check(
    fc.property(between(1e-9, 1e6), between(-3, 11), (base, exponent) => {
      expect(log2(base)).toBeCloseTo(Math.log2(base), 10);
      expect(pow(base, exponent) / base ** exponent).toBeCloseTo(1, 10);
    }),
    500,
  );
  expect([pow(0, 0.3), pow(1, 7.7), pow(2, -3)]).toEqual([0, 1, 0.125]);
});

test("sines agree with the engine's, and are exact at right angles", () => {
  check(
    fc.property(
      between(-720, 720),
      (degrees) => void expect(sinDegrees(degrees)).toBeCloseTo(Math.sin((degrees * Math.PI) / 180), 12),
    ),
    500,
  );
  expect([-180, -90, 0, 90, 180, 270].map((degrees) => cosDegrees(degrees) + 0)).toEqual([-1, 0, 1, 0, -1, 0]);
});

test("the angle of a vector is right in every octant", () => {
  for (let turns = -0.49; turns < 0.5; turns += 0.013)
    expect(turnsOf(3 * Math.cos(2 * Math.PI * turns), 3 * Math.sin(2 * Math.PI * turns))).toBeCloseTo(turns, 5);
});

test("the generator calls nothing that JavaScript engines may round differently", () => {
  const folder = path.join(__dirname, "../../../src/core/generate");
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  const inexact = /Math\.(a?(sin|cos|tan)h?|atan2|pow|exp|expm1|log\w*|cbrt|hypot|random)\(|(?<!\b2) \*\* /;
  expect(files.length).toBeGreaterThan(20);
  expect(files.filter((name) => inexact.test(fs.readFileSync(path.join(folder, name), "utf8")))).toEqual([]);
});
