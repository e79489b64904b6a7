import fs from "node:fs";
import fc from "fast-check";
import { HeightField } from "../../../src/core/field/heightField.js";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { normalCrs } from "../../../src/core/geo/crs.js";
import { DEFINITIONS } from "../../../src/core/geo/definitions.js";
import { wktOf } from "../../../src/core/geo/wkt.js";
import { requireProjectionAsync } from "../../../src/core/geo/projection.js";
import {
  expectSamePlace,
  expectSameSamples,
  gdal,
  gdalInfo,
  gdalRead,
  largestDifference,
  roughHeight,
  scratch,
  testWithGdal,
} from "../../support/gdal.js";
import { check } from "../../support/random.js";

function land({ holes = true, ...rest } = {}) {
  const heights = Float32Array.from({ length: 61 * 37 }, (_, i) =>
    holes && i % 97 === 5 ? NaN : roughHeight(i % 61, Math.floor(i / 61)) - 700,
  );
  const georeference = { crs: "EPSG:32632", west: 600015, north: 5150010, stepX: 30, stepY: 20 };
  return new HeightField({ columns: 61, rows: 37, heights, cellSizeX: 30, cellSizeZ: 20, georeference, ...rest });
}
const written = async (field, format) => scratch(`a.${format}`, await writeHeightField(field, format));
const stepOf = (field) => (field.maxHeight - field.minHeight) / 65534;

describe("GDAL reads back", () => {
  for (const format of ["tif", "asc"]) {
    testWithGdal(`${format}: every height, the holes and the place`, async () => {
      const back = gdalRead(await written(land(), format));
      expectSameSamples(land(), back);
      expectSamePlace(land(), back);
    });
  }

  testWithGdal("tif: the coordinate system, by code or by definition", async () => {
    const lambert =
      "+proj=lcc +lat_0=36.5 +lon_0=-120.5 +lat_1=38.4 +lat_2=37.1 +x_0=2000000 +y_0=500000 +ellps=GRS80 +units=us-ft";
    const degrees = { west: 9, north: 46, stepX: 0.001, stepY: 0.001 };
    for (const [crs, place] of [
      ["EPSG:32632"],
      ["EPSG:4326", degrees],
      ["EPSG:2227"],
      [lambert],
      ["+proj=utm +zone=25 +south +ellps=GRS80"],
    ]) {
      const file = await written(land({ georeference: { ...land().georeference, ...place, crs } }), "tif");
      const corner = gdalInfo(file).cornerCoordinates.upperLeft.join(" ");
      const [actual, expected] = [
        gdal("gdaltransform", "-t_srs EPSG:4326", [file], "0 0\n"),
        gdal("gdaltransform", ["-s_srs", crs, "-t_srs", "EPSG:4326"], [], `${corner}\n`),
      ];
      expect(largestDifference(actual.split(" ").map(Number), expected.split(" ").map(Number))).toBeLessThan(1e-7);
    }
  });

  testWithGdal("ter: the heights to 16 bits", async () => {
    const field = land({ holes: false });
    expectSameSamples(field, gdalRead(await written(field, "ter")), stepOf(field));
  });

  testWithGdal("png: the heights over the whole range of 16 bits, and the holes", async () => {
    const field = land();
    const back = gdalRead(await written(field, "png"));
    expectSameSamples(
      field,
      { ...back, heights: back.heights.map((sample) => field.minHeight + (sample - 1) * stepOf(field)) },
      0.51 * stepOf(field),
    );
  });

  testWithGdal("r16 and r32: little-endian, from the north-west", async () => {
    const field = land({ holes: false });
    for (const [format, type, toMetres] of [
      ["r16", 12, (sample) => field.minHeight + (sample / 65535) * (field.maxHeight - field.minHeight)],
      ["r32", 4, Number],
    ]) {
      const file = await written(field, format);
      fs.writeFileSync(
        file.replace(/r\d\d$/, "hdr"),
        `ENVI\nsamples = 61\nlines = 37\nbands = 1\ndata type = ${type}\nbyte order = 0\ninterleave = bsq\n`,
      );
      const back = gdalRead(file);
      expectSameSamples(
        field,
        { ...back, heights: back.heights.map(toMetres) },
        format === "r32" ? 0 : 0.51 * stepOf(field),
      );
    }
  });
});

test("the text of a .prj file projects as the definition that it was made from", async () => {
  for (const code of [...Object.keys(DEFINITIONS), 32733, 26912]) {
    const wkt = wktOf(`EPSG:${code}`);
    expect([code, typeof wkt]).toEqual([code, "string"]);
    const [byCode, byText] = [
      await requireProjectionAsync(`EPSG:${code}`, ""),
      await requireProjectionAsync(normalCrs(wkt), ""),
    ];
    const place = byCode.inverse(600000, 1200000);
    expect([code, largestDifference(byText.forward(...place), byCode.forward(...place)) < 0.01]).toEqual([code, true]);
  }
});

test("any field survives writing and reading, with its cell sizes", async () => {
  const height = fc.oneof(
    fc.float({ min: -9000, max: 9000, noNaN: true }),
    fc.integer({ min: -400, max: 9000 }),
    fc.constant(NaN),
  );
  const size = fc.double({ min: 0.01, max: 500, noNaN: true });
  const fields = fc
    .tuple(fc.integer({ min: 2, max: 9 }), fc.integer({ min: 2, max: 9 }), size, size)
    .chain(([columns, rows, cellSizeX, cellSizeZ]) =>
      fc
        .array(height, { minLength: columns * rows, maxLength: columns * rows })
        .map(
          (heights) => new HeightField({ columns, rows, cellSizeX, cellSizeZ, heights: Float32Array.from(heights) }),
        ),
    );
  await check(
    fc.asyncProperty(fields, fc.constantFrom("tif", "asc", "png", "ter"), async (field, format) => {
      const back = await readHeightField(await writeHeightField(field, format));
      const heights =
        format === "ter"
          ? field.heights.map((value) => (value === value ? value : field.minHeight || 0))
          : field.heights;
      const tolerance = { png: (stepOf(field) || 0) + 1e-3, ter: (stepOf(field) || 0) + field.cellSizeZ / 1e4 + 1e-3 }[
        format
      ];
      expectSameSamples(back, { ...field, heights }, tolerance);
      expect(back.cellSizeX / field.cellSizeX).toBeCloseTo(1, 6);
      expect(back.cellSizeZ / field.cellSizeZ).toBeCloseTo(1, 6);
    }),
    200,
  );
});

test("a PNG keeps the georeference", async () => {
  expect((await readHeightField(await writeHeightField(land(), "png"))).georeference).toEqual(land().georeference);
});

test("a wrong format or field is named", async () => {
  await expect(writeHeightField(land(), "toString")).rejects.toThrow(
    'format must be one of png, r16, r32, asc, tif, ter, but is "toString".',
  );
  await expect(writeHeightField({}, "png")).rejects.toThrow("field must be a HeightField.");
});
