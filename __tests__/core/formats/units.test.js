// Units, masks and coordinate systems that a file states somewhere other than in its samples.
import fs from "node:fs";
import { HeightField } from "../../../src/core/field/heightField.js";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { decodeTiffImagery } from "../../../src/core/formats/tiffImagery.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { findProjectionAsync } from "../../../src/core/geo/projection.js";
import {
  expectSameSamples,
  gdalRead,
  gdalTransform,
  readWithSides,
  roughGrid,
  scratch,
  testWithGdal,
  translate,
} from "../../support/gdal.js";

const SURVEY_FOOT = 1200 / 3937;
const GRID = "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\n";
const readText = (text, options) => readHeightField(Buffer.from(text), options);

describe("a TIFF's inner mask is no data", () => {
  const masked = (flags) => {
    const zeroed = translate(roughGrid(), "zeroed.tif", "-ot UInt16 -a_nodata 0");
    return [
      translate(zeroed, "a.tif", `--config GDAL_TIFF_INTERNAL_MASK YES -mask mask,1 -a_nodata none ${flags}`),
      gdalRead(zeroed),
    ];
  };

  for (const flags of ["", "-of COG -co BLOCKSIZE=32", "-co BIGTIFF=YES -co ENDIANNESS=BIG -co COMPRESS=LZW"]) {
    testWithGdal(`in heights ${flags}`, async () => {
      const [file, expected] = masked(flags);
      expect(expected.heights.includes(NaN)).toBe(true);
      expectSameSamples(await readHeightField(fs.readFileSync(file)), expected);
    });
  }

  testWithGdal("in imagery", async () => {
    const [file, expected] = masked("");
    const { samples } = await decodeTiffImagery({ bytes: fs.readFileSync(file) }, { progress: () => undefined });
    expect([...samples.filter((_, i) => i % 4 === 3)]).toEqual(
      Array.from(expected.heights, (height) => (height === height ? 255 : 0)),
    );
  });
});

for (const [code, unit] of [
  [6420, SURVEY_FOOT],
  [2222, 0.3048],
  [26743, SURVEY_FOOT],
  [6419, 1],
  [4839, 1],
  [4796, 1],
  [4471, 1],
]) {
  testWithGdal(`a GeoTIFF that gives only EPSG:${code} has cells of ${unit} m a unit`, async () => {
    const field = await readWithSides(translate(roughGrid(), "a.tif", `-a_srs EPSG:${code} -co GEOTIFF_VERSION=1.1`));
    expect(field.cellSizeX).toBeCloseTo(30 * unit, 9);
  });
}

for (const [name, flags] of [
  ["a.asc", "-of AAIGrid"],
  ["a.tif", "-co PROFILE=BASELINE"],
  ["b.tif", ""],
]) {
  testWithGdal(`heights whose vertical system is in feet become metres, once: ${name} ${flags}`, async () => {
    const file = translate(roughGrid(), name, `${flags} -a_srs EPSG:2227+6360`);
    const [field, expected] = [await readWithSides(file), gdalRead(file)];
    expectSameSamples(field, { ...expected, heights: expected.heights.map((feet) => feet * SURVEY_FOOT) }, 1e-3);
    // The command line writes this beside heights in metres.
    expect(field.georeference.crs).not.toMatch(/VERT/);
  });
}

test.each([
  ["a.prj", "Projection UTM\nZone 12\nDatum NAD83\nZunits FEET\nUnits METERS\n"],
  ["a.asc.aux.xml", "<PAMDataset><PAMRasterBand><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>"],
])("feet in %s become metres, and an undeclared marker stays no data", async (side, text) => {
  const { heights } = await readText(`${GRID}1000 2000\n-9999 0\n`, {
    name: "a.asc",
    sideFiles: { [side]: Buffer.from(text) },
  });
  expect(heights).toEqual(Float32Array.of(304.8, 609.6, NaN, 0));
});

test("the lowest 32-bit integer is no data, though undeclared", async () => {
  expect((await readText(`${GRID}1 2\n-2147483648 4\n`)).heights).toEqual(Float32Array.of(1, 2, NaN, 4));
});

test("a Terragen file's lowest sample is a height", async () => {
  const bytes = Buffer.from(
    await writeHeightField(new HeightField({ columns: 2, rows: 2, heights: Float32Array.of(1, 1, 1, 1) }), "ter"),
  );
  bytes.writeInt16LE(-32768, bytes.indexOf("ALTW") + 8);
  expect((await readHeightField(bytes)).heights.includes(NaN)).toBe(false);
});

describe("an ENVI header", () => {
  const fileOf = (lines) => {
    const file = scratch("a.bsq", Int16Array.of(10, 20, 30, 40));
    fs.writeFileSync(
      file.replace(/bsq$/, "hdr"),
      `ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 2\ninterleave = bsq\nbyte order = 0\n${lines}\n`,
    );
    return file;
  };

  test("gives gain, offset and a UTM zone", async () => {
    const field = await readWithSides(
      fileOf(
        "data gain values = {0.5}\ndata offset values = {100}\nmap info = {UTM, 1, 1, 5e5, 6e6, 30, 30, 19, South, WGS-84}",
      ),
    );
    expect([...field.heights, field.georeference.crs]).toEqual([105, 110, 115, 120, "EPSG:32719"]);
  });

  test("that is rotated is refused", async () => {
    await expect(
      readWithSides(fileOf("map info = {UTM, 1, 1, 5e5, 6e6, 30, 30, 19, South, WGS-84, rotation=30.0}")),
    ).rejects.toThrow("is rotated");
  });
});

testWithGdal("a German Gauss-Krüger .prj gets its datum shift", async () => {
  const { georeference } = await readWithSides(translate(roughGrid(), "a.asc", "-of AAIGrid -a_srs EPSG:31467"));
  const [[x, y]] = gdalTransform("EPSG:4326", "EPSG:31467", [[9.1, 50.2]]);
  const [ourX, ourY] = (await findProjectionAsync(georeference.crs)).forward(9.1, 50.2);
  expect(Math.hypot(ourX - x, ourY - y)).toBeLessThan(3);
});

test.each([
  ["DSAA\n3 4\n0 2\n0 3\n0 1\n0 0 1\n1 0 1\n0 1 1\n1 1 0\n0 0 0\n1 1 1\n", "is a Surfer grid"],
  [
    "north: 4\nsouth: 0\neast: 3\nwest: 0\nrows: 8\ncols: 3\n" + "0 0 1\n1 0 1\n0 1 1\n1 1 0\n".repeat(2),
    "is a GRASS ASCII grid",
  ],
  ["x,y,z\n0,0\n1,0\n0,1\n1,1\n", "has no heights"],
  ["x,y,z\n0,0,\n1,0,\n0,1,\n1,1,\n", "has no heights"],
])("%j is not read as points", async (text, cause) => {
  await expect(readText(text, { name: "a.csv" })).rejects.toThrow(cause);
});
