import fs from "node:fs";
import path from "node:path";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { gdalRead, roughGrid, testWithGdal, translate, warp } from "../../support/gdal.js";

// Only pictures without a place are decoded by the browser.
jest.mock("../../../src/gpu/readPicture.js", () => ({}));
const { loadColorMapAsync, loadMasksAsync } = jest.requireActual("../../../src/render/material/coverImages.js");

const urlOf = (file) => `${URL.createObjectURL(new Blob([fs.readFileSync(file)]))}#${path.basename(file)}`;
const materialOf = (material) => parsePreset({ material }).material;

/** A land in UTM, and a PNG in degrees of its columns 30 to 69: grey 7 below 1000 m, and 200 above. */
async function setUp() {
  const land = roughGrid({ holes: false });
  const fine = warp(
    translate(land, "part.tif", "-srcwin 30 0 40 45"),
    "degrees.tif",
    "-t_srs EPSG:4326 -ts 400 400 -dstnodata -9999",
  );
  const steps = translate(
    translate(fine, "steps.tif", "-ot Byte -scale 999.99 1000 0 255 -a_nodata none"),
    "a.png",
    "-of PNG -scale 0 255 7 200 -co WORLDFILE=YES",
  );
  const prj = translate(fine, "a.bil", "-of EHdr").replace(/bil$/, "prj");
  const source = { grid: await readHeightField(fs.readFileSync(land)) };
  const context = {
    source,
    maxSize: 165,
    signal: new AbortController().signal,
    report: (error) => {
      throw error;
    },
  };
  return { context, heights: gdalRead(land).heights, urls: [prj, steps, steps.replace(/png$/, "wld")].map(urlOf) };
}

/** One channel of `image` at the land's samples, against `expected(high, covered)`, away from the picture's rim. */
function mismatches({ width, height, pixels }, channel, heights, expected) {
  return [...heights.keys()].filter((i) => {
    const [column, row] = [i % 83, Math.floor(i / 83)];
    if (row < 2 || row > 42 || Math.abs(column - 30) < 4 || Math.abs(column - 69) < 4) return false;
    const value =
      pixels[4 * (Math.round((row * (height - 1)) / 44) * width + Math.round((column * (width - 1)) / 82)) + channel];
    return Math.abs(value - expected(heights[i] > 1000, column > 30 && column < 69)) > 40;
  });
}

testWithGdal("a PNG colour map is placed by the world and .prj files in its list", async () => {
  const { context, heights, urls } = await setUp();
  const [image] = await loadColorMapAsync(materialOf({ colorMap: { url: urls } }).colorMap, context);
  expect(mismatches(image, 3, heights, (high, covered) => (covered ? 255 : 0))).toEqual([]);
  expect(mismatches(image, 0, heights, (high, covered) => (covered && high ? 200 : 7))).toEqual([]);
});

testWithGdal("a PNG class map is placed by the world and .prj files in its list", async () => {
  const { context, heights, urls } = await setUp();
  const [mask] = await loadMasksAsync([{ classes: [200] }], materialOf({ classMap: urls }).classMap, context);
  expect(mismatches(mask, 0, heights, (high, covered) => (covered && high ? 255 : 0))).toEqual([]);
});

testWithGdal("a list without a picture, with two, or without a world file is refused", async () => {
  const {
    context,
    urls: [prj, png, world],
  } = await setUp();
  await expect(loadColorMapAsync({ url: [prj, world] }, context)).rejects.toThrow(
    'The list "a.prj", "a.wld" must hold one picture',
  );
  await expect(loadColorMapAsync({ url: [png, png] }, context)).rejects.toThrow("must hold one picture");
  await expect(loadColorMapAsync({ url: [png, prj] }, context)).rejects.toThrow(
    '"a.png" has side files, but none that says where it lies',
  );
});
