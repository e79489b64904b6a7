import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { HeightField } from "../../../src/core/field/heightField.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { expectSameSamples, gdal, scratch, testWithGdal } from "../../support/gdal.js";
import { bytesOf, colourPng, greyPng, gridOf, hillsAt, readZip } from "../../support/landFiles.js";

const LAND = { columns: 40, rows: 40, heights: gridOf(40, 40, hillsAt) };
const other = (c, r) => hillsAt(r + 300, c) - 300;

function tif(heightAt = hillsAt, { east = 0, size = 40, step = 30 } = {}) {
  const georeference = {
    crs: "EPSG:32612",
    west: 320000 + east + step / 2,
    north: 4130000 - step / 2,
    stepX: step,
    stepY: step,
  };
  return writeHeightField(
    new HeightField({ columns: size, rows: size, heights: gridOf(size, size, heightAt), georeference }),
    "tif",
  );
}

testWithGdal("GDAL's slope, aspect and shade are known by their content, whatever they are called", async () => {
  const heights = await tif();
  const all = {};
  for (const mode of ["slope", "slope -p", "aspect", "hillshade", "hillshade -az 90", "TRI"]) {
    const [name, ...flags] = mode.split(" ");
    const made = scratch("made.tif");
    gdal("gdaldem", [name, scratch("a.tif", heights), made, ...flags]);
    all[`${Object.keys(all).length}.tif`] = fs.readFileSync(made);
    expectSameSamples(await readZip({ "a.tif": heights, "b.tif": fs.readFileSync(made) }), LAND);
  }
  expectSameSamples(await readZip({ ...all, "9.tif": heights }), LAND);
});

test.each([
  ["plot_dem.tif", "plot_slope.tif"],
  ["plot.tif", "plotHillshade.tif"],
  ["dem.tif", "dem_aspect.tif"],
  ["North_Slope.tif", "North_Slope_slope.tif"],
  ["output_be.tif", "viz/viz.be_roughness.tif"],
  ["DTM/a.tif", "SLOPE/a.tif"],
  ["a_DTM.tif", "a_DSM.tif"],
  ["elevation.tif", "temperature.tif"],
  ["Mountain.tif", "Snow.tif"],
])("of %s and %s the first holds the heights", async (heights, layer) => {
  const files = [
    [heights, await tif()],
    [layer, await tif(other)],
  ];
  for (const order of [files, files.toReversed()]) expectSameSamples(await readZip(Object.fromEntries(order)), LAND);
});

test("a terrain tool's masks and colours are passed over, in any format", async () => {
  const [heights, mask, colours] = [
    greyPng(40, 40, hillsAt),
    greyPng(40, 40, other),
    colourPng(40, (c, r) => [6 * c, 9, 6 * r]),
  ];
  for (const files of [
    { "Flow.png": mask, "Height.png": heights, "Wear.png": mask, "Combine.png": colours },
    { "Erosion_Height.png": heights, "Erosion_Flow.r16": bytesOf(Uint16Array, gridOf(40, 40, other)) },
    { "Mountain.png": heights, "Mountain_Normals.png": colours, "Deposits.png": mask },
    { "a.png": heights, "b.png": greyPng(40, 40, (c, r) => (hillsAt(c, r) > 1000 ? 65535 : 0)), "c.png": colours },
  ])
    expectSameSamples(await readZip(files), LAND);
});

test("where nothing decides, the refusal lists the files, and heightFile settles it", async () => {
  for (const files of [
    { "2019.tif": await tif((c, r) => hillsAt(c, r) + 3), "x/2021.tif": await tif() },
    { "2019.png": greyPng(40, 40, other), "x/2021.png": greyPng(40, 40, hillsAt) },
  ]) {
    await expect(readZip(files)).rejects.toThrow(/"2019.\w+", "x\/2021.\w+".*"heightFile"/);
    for (const heightFile of ["2021", "X/", "2*1."]) expectSameSamples(await readZip(files, { heightFile }), LAND);
    await expect(readZip(files, { heightFile: "2020" })).rejects.toThrow(/"2020".*is in no file's name.*"2019/);
  }
  expectSameSamples(
    await readZip({ "dem.tif": await tif(other), "slope.tif": await tif() }, { heightFile: "slope" }),
    LAND,
  );
});

test("neighbours, insets, copies and surveys that fill voids are still joined", async () => {
  const east = await tif((c, r) => hillsAt(c + 40, r), { east: 1200 });
  const wide = { columns: 80, rows: 40, heights: gridOf(80, 40, hillsAt) };
  expectSameSamples(await readZip({ "north_slope.tif": await tif(), "snow_lake.tif": east }), wide);
  const slopes = { "slope_1.tif": await tif(other), "slope_2.tif": await tif(other, { east: 1200 }) };
  expectSameSamples(await readZip({ "a_1.tif": await tif(), ...slopes }), LAND);
  const inset = await tif((c, r) => hillsAt(c / 2, r / 2), { step: 15 });
  expect((await readZip({ "a.tif": await tif(), "b.tif": inset })).columns).toBe(80);
  expectSameSamples(await readZip({ "a.tif": await tif(), "b.tif": await tif() }), LAND);
  const holed = await tif((c, r) => (c === r ? NaN : hillsAt(c, r) + 2));
  expectSameSamples(await readZip({ "a.tif": await tif(), "b.tif": holed }), LAND, 2);
});

test.each(["Shades_Creek.tif", "north_slope.tif"])(
  "a neighbour called %s is joined, or asked about if it could be a layer",
  async (name) => {
    const east = (heightAt) => tif(heightAt, { east: 1200 });
    const wide = { columns: 80, rows: 40, heights: gridOf(80, 40, hillsAt) };
    expectSameSamples(
      await readZip({ "dem.tif": await tif(), [name]: await east((c, r) => hillsAt(c + 40, r)) }),
      wide,
    );
    const low = { "dem.tif": await tif(), [name]: await east((c) => c) };
    await expect(readZip(low)).rejects.toThrow(/named like a layer.*"heightFile"/);
    expect((await readZip(low, { heightFile: "*" })).columns).toBe(80);
    expectSameSamples(await readZip({ "dem.tif": await tif(), [name]: await tif(other) }), LAND);
  },
);

test("a layer in a better format than the heights is passed over, and a place is not taken for a layer", async () => {
  const points = Buffer.from([...LAND.heights].map((z, i) => `${i % 40} ${-Math.floor(i / 40)} ${z}\n`).join(""));
  for (const files of [
    { "zion.png": greyPng(40, 40, hillsAt), "hillshade.tif": await tif(other) },
    { "zion.txt": points, "slope.tif": await tif(other) },
    { "snow_valley.tif": await tif(), "dem.png": greyPng(40, 40, other) },
    { "slope.tif": await tif(), "notes.txt": Buffer.from("A slope.") },
  ])
    expectSameSamples(await readZip(files), LAND);
});

test("a packed part of the land is joined with a bare one", async () => {
  const east = gzipSync(await tif((c, r) => hillsAt(c + 40, r), { east: 1200 }));
  expect((await readZip({ "a.tif": await tif(), "b.tif.gz": east })).heights).toEqual(gridOf(80, 40, hillsAt));
});

test("a preview is not read in place of a grid that is not supported", async () => {
  await expect(readZip({ "a.img": Buffer.from("EHFA_HEADER_TAG"), "a.png": greyPng(9, 9, hillsAt) })).rejects.toThrow(
    '"a.zip/a.img" is an Erdas Imagine file',
  );
});
