import { halveGrid, sampleCell } from "../../../src/core/field/resample.js";

test("a cell is read between its four corners, whichever way the steps to them lead", () => {
  const surface = (u, v) => 1 + 2 * u + 4 * v + 16 * u * v;
  const corners = [surface(0, 0), surface(1, 0), surface(0, 1), surface(1, 1)];
  expect(sampleCell(corners, 0, 1, 2, 0.25, 0.625)).toBe(surface(0.25, 0.625));
  expect(sampleCell(corners.toReversed(), 3, -1, -2, 0.25, 0.625)).toBe(surface(0.25, 0.625));
});

test("halving leaves voids out of each mean, and keeps an odd last column and row", () => {
  const rows = [
    [1, 3, NaN, 2, 7],
    [5, 7, 4, 9, 9],
    [NaN, NaN, 1, 2, 6],
  ];
  expect([...halveGrid(Float32Array.from(rows.flat()), 5, 3)]).toEqual([4, 5, 8, NaN, 1.5, 6]);
});
