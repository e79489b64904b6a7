import fs from "node:fs";
import path from "node:path";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { expectSameSamples } from "../../support/gdal.js";

// The fixtures hold this surface; exr/make.cpp writes them.
const heights = Float32Array.from({ length: 21 * 37 }, (_, i) => {
  const [column, row] = [i % 21, Math.floor(i / 21)];
  return 100 + 3 * column + (row * row) / 8 + ((column * row) % 7) / 4;
});
const read = (name) => readHeightField(fs.readFileSync(path.join(__dirname, "exr", `${name}.exr`)));

test.each([
  "float-no",
  "float-rle",
  "float-zips",
  "float-zip",
  "float-piz",
  "float-pxr24",
  "mixed-pxr24",
  "upward-zip",
  "tiled-zip",
])("%s gives the heights written", async (name) => {
  expectSameSamples(await read(name), { columns: 21, rows: 37, heights });
});

test.each(["half-rgba-piz", "half-rle"])("%s gives the half floats written", async (name) => {
  // Halves hold whole numbers up to 2048, and above that even ones, with ties going to multiples of four.
  const asHalf = (value) => (value <= 2048 || value % 2 === 0 ? value : 4 * Math.round(value / 4));
  expectSameSamples(await read(name), { columns: 21, rows: 37, heights: heights.map((height) => asHalf(8 * height)) });
});

test("a lossy compression is refused by name", () =>
  expect(read("lossy-dwaa")).rejects.toThrow(/DWA.*Save it with ZIP or PIZ/));
