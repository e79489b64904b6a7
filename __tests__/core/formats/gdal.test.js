import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import {
  expectSamePlace,
  expectSameSamples,
  gdalRead,
  readWithSides,
  roughGrid,
  scratch,
  testWithGdal,
  testWithGdalAndData,
  translate,
  warp,
} from "../../support/gdal.js";
import { dataPath, readData, testWithData } from "../../support/sharedData.js";

const once = (make) => {
  let value;
  return () => (value ??= make());
};
const holed = once(() => roughGrid());
const whole = once(() => roughGrid({ holes: false }));
const co = (options) =>
  options
    .split(" ")
    .map((option) => `-co ${option}`)
    .join(" ");
const BYTES = "-ot Byte -scale -200 2300 1 255";

describe("real files give GDAL's samples, in GDAL's place", () => {
  for (const name of [
    "N42E001.hgt",
    "N41E001.hgt.zip",
    "zion-srtm.tif",
    "zion-landcover.tif",
    "vinschgau.tif",
    "olinda-dem.tif",
    "hugo_site.asc",
    "kootenai.asc",
  ]) {
    testWithGdalAndData(name, async () => {
      const [field, expected] = [await readHeightField(readData(name), { name }), gdalRead(dataPath(name))];
      expectSameSamples(field, expected);
      expectSamePlace(field, expected);
    });
  }

  testWithGdalAndData("N48W125.hgt.zip", async () => {
    const field = await readHeightField(readData("N48W125.hgt.zip"));
    const expected = new Int16Array(
      new Uint8Array(fs.readFileSync(translate(dataPath("N48W125.hgt.zip"), "all.bin", "-of ENVI"))).buffer,
    );
    expect(field.heights.findIndex((height, i) => (height === height ? height : -32768) !== expected[i])).toBe(-1);
    expect(field.georeference).toEqual({ crs: "EPSG:4326", west: -125, north: 49, stepX: 1 / 3600, stepY: 1 / 3600 });
  });

  testWithGdalAndData("fuji.png, by Mapbox's formula", async () => {
    const [red, green, blue] = [1, 2, 3].map((band) => gdalRead(dataPath("fuji.png"), band));
    const heights = red.heights.map(
      (top, i) => -10000 + 0.1 * (65536 * top + 256 * green.heights[i] + blue.heights[i]),
    );
    expectSameSamples(await readHeightField(readData("fuji.png")), { ...red, heights });
  });

  testWithData("an SRTM tile has true metres between its samples, and its voids", async () => {
    const field = await readHeightField(readData("N42E001.hgt"), {
      name: "https://example.org/srtm/N42E001.hgt?key=1",
    });
    // The series for the length of a degree on WGS84, at 42.5°.
    const cos = (multiple) => Math.cos((multiple * 42.5 * Math.PI) / 180);
    expect(field.cellSizeX).toBeCloseTo((111412.84 * cos(1) - 93.5 * cos(3) + 0.118 * cos(5)) / 1200, 3);
    expect(field.cellSizeZ).toBeCloseTo((111132.92 - 559.82 * cos(2) + 1.175 * cos(4)) / 1200, 3);
    expect([field.minHeight, field.maxHeight, field.heights.filter(Number.isNaN).length]).toEqual([349, 3100, 7652]);
  });
});

describe("what gdal_translate writes gives GDAL's samples, in GDAL's place", () => {
  const cases = [
    ["a.tif", ""],
    ["a.tif", co("COMPRESS=LZW PREDICTOR=3 TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=16")],
    ["a.tif", `-ot Int16 ${co("COMPRESS=LZW PREDICTOR=2 ENDIANNESS=BIG BLOCKYSIZE=1")}`],
    ["a.tif", `-ot Int32 ${co("COMPRESS=DEFLATE PREDICTOR=2 BIGTIFF=YES ENDIANNESS=BIG")}`],
    ["a.tif", `-ot Float64 ${co("COMPRESS=DEFLATE PREDICTOR=2")}`],
    ["a.tif", `-ot Float64 ${co("COMPRESS=ZSTD PREDICTOR=3 BIGTIFF=YES TILED=YES")}`],
    ["a.tif", `-ot UInt32 -a_nodata 0 ${co("COMPRESS=PACKBITS")}`],
    ["a.tif", `-ot UInt16 -a_nodata 0 ${co("NBITS=12 COMPRESS=LZW")}`],
    ["a.tif", `-a_nodata none ${co("NBITS=16")}`, whole],
    ["a.tif", co("COMPRESS=LERC")],
    ["a.tif", `-ot Int16 ${co("COMPRESS=LERC_DEFLATE TILED=YES")}`],
    ["a.tif", co("COMPRESS=LERC_ZSTD MAX_Z_ERROR=0.1")],
    ["a.tif", `-of COG ${co("BLOCKSIZE=32")}`],
    ["a.tif", `-srcwin 0 0 200 90 ${co("SPARSE_OK=YES TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16")}`],
    ["a.tif", "-ot Int16 -a_scale 0.25 -a_offset -100", whole],
    ["a.tif", "-mo AREA_OR_POINT=Point"],
    ["a.tif", `-b 1 -b 1 ${co("INTERLEAVE=PIXEL COMPRESS=LZW PREDICTOR=3")}`],
    ["a.tif", co("PROFILE=BASELINE TFW=YES")],
    ["a.asc", "-of AAIGrid"],
    ["a.asc", `-of AAIGrid -outsize 60 45 ${co("DECIMAL_PRECISION=2")}`],
    ["a.xyz", "-of XYZ", whole],
    ["a.csv", `-of XYZ ${co("COLUMN_SEPARATOR=, ADD_HEADER_LINE=YES")}`, whole],
    ["a.bil", "-of EHdr -ot Int16"],
    ["a.bil", "-of EHdr -ot UInt16 -scale -200 2300 0 65535", whole],
    ["a.flt", "-of EHdr"],
    ["a.img", `-of ENVI -ot Float64 -b 1 -b 1 ${co("INTERLEAVE=BIP")}`],
    ["a.png", `-of PNG -ot UInt16 -a_nodata 0 ${co("WORLDFILE=YES")}`],
    ["a.png", `-of PNG ${BYTES}`, whole],
    ["a.png", `-of PNG -ot Byte -scale -200 2300 0 15 ${co("NBITS=4")}`, whole],
    ["a.jpg", `-of JPEG ${BYTES} ${co("WORLDFILE=YES")}`, whole],
    ["a.jpg", `-of JPEG -b 1 -b 1 -b 1 ${BYTES} ${co("PROGRESSIVE=ON")}`, whole],
    ["a.webp", `-of WEBP -b 1 -b 1 -b 1 ${BYTES}`, whole],
    ["a.webp", `-of WEBP -b 1 -b 1 -b 1 ${BYTES} ${co("LOSSLESS=YES")}`, whole],
  ];
  for (const [name, flags, source = holed] of cases) {
    testWithGdal(`${name} ${flags}`, async () => {
      const file = translate(source(), name, flags);
      const [field, expected] = [await readWithSides(file), gdalRead(file)];
      expectSameSamples(field, expected);
      expectSamePlace(field, expected);
      if (!/xyz|csv/.test(name)) expect(field.georeference.crs).toBe("EPSG:32632");
    });
  }

  testWithGdal("Terragen", async () => {
    const file = translate(whole(), "a.ter", `-of Terragen ${co("MINUSERPIXELVALUE=-200 MAXUSERPIXELVALUE=2300")}`);
    const field = await readHeightField(fs.readFileSync(file));
    expectSameSamples(field, gdalRead(file));
    expect(field.maxHeight - field.minHeight).toBeGreaterThan(1500);
  });

  testWithGdal("the second band, of either interleaving", async () => {
    for (const [name, flags] of [
      ["a.tif", co("INTERLEAVE=BAND COMPRESS=LZW")],
      ["a.tif", co("INTERLEAVE=PIXEL")],
      ["a.bil", "-of EHdr"],
    ]) {
      const file = translate(whole(), name, `-b 1 -b 1 -scale_1 0 1 0 1 -scale_2 0 1 5 7 ${flags}`);
      expectSameSamples(await readWithSides(file, { band: 2 }), gdalRead(file, 2));
      await expect(readWithSides(file, { band: 3 })).rejects.toThrow("has 2 band(s)");
    }
  });
});

describe("no data never becomes a height", () => {
  const forms = {
    "NaN under LERC's mask": `-dstnodata nan ${co("COMPRESS=LERC")}`,
    "the lowest float": "-dstnodata -3.4028234663852886e38",
    "the lowest double": "-ot Float64 -dstnodata -1.7976931348623157e308",
    zero: "-dstnodata 0",
    "an alpha band": "-dstalpha",
  };
  for (const [name, flags] of Object.entries(forms)) {
    testWithGdal(name, async () =>
      expectSameSamples(await readWithSides(warp(holed(), "a.tif", flags)), gdalRead(holed())),
    );
  }

  testWithGdal("the lowest float, declared with fewer digits than the samples have", async () => {
    const file = translate(warp(holed(), "a.tif", forms["the lowest float"]), "b.tif", "-a_nodata -3.4e38");
    expectSameSamples(await readWithSides(file), gdalRead(holed()));
  });

  testWithGdal("a usual marker that the file does not declare", async () => {
    for (const [name, flags] of [
      ["a.xyz", "-of XYZ"],
      ["a.tif", "-a_nodata none"],
    ])
      expectSameSamples(await readWithSides(translate(holed(), name, flags)), gdalRead(holed()));
  });
});

testWithGdal("heights and cells in feet come out in metres", async () => {
  const field = await readWithSides(translate(whole(), "a.tif", "-a_srs EPSG:2227+6360"));
  const feet = gdalRead(whole());
  expectSameSamples(field, { ...feet, heights: feet.heights.map((height) => (height * 1200) / 3937) }, 1e-4);
  expect(field.cellSizeX).toBeCloseTo((30 * 1200) / 3937, 9);
});

testWithGdal("a GeoTIFF that runs from the south is turned north up", async () => {
  const field = await readWithSides(translate(whole(), "a.tif", "-a_ullr 600010 5150020 602500 5151370"));
  const upright = gdalRead(whole());
  expectSamePlace(field, upright);
  expect(field.heights.slice(0, 83)).toEqual(upright.heights.slice(-83));
});

testWithGdal("content decides, in archives too, where previews and notes are passed over", async () => {
  const bil = translate(holed(), "a.bil", "-of EHdr");
  const part = (extension) => fs.readFileSync(bil.replace(/bil$/, extension));
  const tiff = fs.readFileSync(holed());
  const preview = fs.readFileSync(translate(whole(), "a.png", `-of PNG ${BYTES}`));
  const zip = zipSync({
    "x/A.BIL": part("bil"),
    "x/A.HDR": [part("hdr"), { level: 0 }],
    "x/A.PRJ": part("prj"),
    "x/a.png": preview,
    "readme.txt": part("prj"),
    "__MACOSX/x/._A.BIL": preview,
  });
  const twoMembers = Buffer.concat([gzipSync(tiff.subarray(0, 999)), gzipSync(tiff.subarray(999))]);
  const expected = gdalRead(holed());
  for (const [name, bytes] of [
    ["wrong.png", tiff],
    ["a.zip", zip],
    ["a.gz", gzipSync(tiff)],
    ["b.gz", twoMembers],
    ["", zipSync({ "a.tif.gz": gzipSync(tiff) })],
  ]) {
    const field = await readWithSides(scratch(name || "a", bytes));
    expectSameSamples(field, expected);
    expect(field.georeference.crs).toBe("EPSG:32632");
  }
});

testWithGdal("workers give the same heights, and the caller's bytes stay as they were", async () => {
  for (const [name, flags] of [
    ["a.tif", `-ot Int16 ${co("ENDIANNESS=BIG")}`],
    ["a.tif", co("COMPRESS=ZSTD")],
    ["a.tif", co("COMPRESS=LERC")],
    ["a.asc", "-of AAIGrid"],
  ]) {
    const file = translate(holed(), name, flags);
    const padded = Uint8Array.of(7, ...fs.readFileSync(file));
    const [here, there] = [
      await readHeightField(padded.subarray(1), { workers: 0 }),
      await readHeightField(padded.subarray(1), { workers: 1 }),
    ];
    expectSameSamples(there, here);
    expect(Buffer.compare(padded.subarray(1), fs.readFileSync(file))).toBe(0);
  }
});
