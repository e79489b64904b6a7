import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { HeightField } from "../../../src/core/field/heightField.js";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { TerrainError } from "../../../src/core/terrainError.js";
import { roughHeight, scratch, testWithGdal, translate } from "../../support/gdal.js";
import { seeded } from "../../support/random.js";

const field = new HeightField({
  columns: 12,
  rows: 12,
  heights: Float32Array.from({ length: 144 }, (_, i) => Math.round(roughHeight(i % 12, Math.floor(i / 12)))),
  georeference: { crs: "+proj=utm +zone=32 +ellps=GRS80", west: 600015, north: 5150010, stepX: 30, stepY: 30 },
});
const written = async (format) => Buffer.from(await writeHeightField(field, format));
const fromGdal = async (name, flags) => fs.readFileSync(translate(scratch("a.tif", await written("tif")), name, flags));
const exr = (name) => fs.readFileSync(path.join(__dirname, "exr", `${name}.exr`));
const failureOf = (bytes, options) =>
  readHeightField(bytes, options).then(
    () => undefined,
    (error) => error,
  );
const HDR =
  "BYTEORDER I\nLAYOUT BIL\nNROWS 12\nNCOLS 12\nNBANDS 1\nNBITS 32\nPIXELTYPE FLOAT\nSKIPBYTES 0\nTOTALROWBYTES 48\nULXMAP 15\nULYMAP 45\nXDIM 30\nYDIM 30\nNODATA -9\n";
const ENVI =
  "ENVI\nsamples = 12\nlines = 12\nbands = 1\nheader offset = 0\ndata type = 4\ninterleave = bil\nmap info = {UTM, 1, 1, 6000, 5150, 30, 30, 32, North}\n";

/** For each parser, a sound file by its name. */
const SAMPLES = {
  "a.png": () => written("png"),
  "a.tif": () => written("tif"),
  "a.asc": () => written("asc"),
  "a.ter": () => written("ter"),
  "a.r16": () => written("r16"),
  "N42E001.hgt": async () => (await written("r16")).swap16(),
  "a.xyz": () =>
    Buffer.from(`x;y;z\n${[...field.heights].map((z, i) => `${i % 12},5;${Math.floor(i / 12)};${z}\n`).join("")}`),
  "a.zip": async () =>
    Buffer.from(
      zipSync({ "a.bil": await written("r32"), "a.hdr": [Buffer.from(HDR), { level: 0 }] }, { mtime: "2020-01-01" }),
    ),
  "a.asc.gz": async () => gzipSync(await written("asc")),
  "piz.exr": () => exr("float-piz"),
  "rle.exr": () => exr("half-rle"),
  "pxr24.exr": () => exr("mixed-pxr24"),
  "tiled.exr": () => exr("tiled-zip"),
};
const GDAL_SAMPLES = {
  "lzw.tif": () =>
    fromGdal(
      "a.tif",
      "-ot Int16 -a_scale 2 -co COMPRESS=LZW -co PREDICTOR=2 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16",
    ),
  "big.tif": () => fromGdal("a.tif", "-co BIGTIFF=YES -co ENDIANNESS=BIG -a_srs EPSG:4326 -a_ullr 7 47 8 46"),
  "a.bt": () => fromGdal("a.bt", "-of BT"),
  "a.hf2": () => fromGdal("a.hf2", "-of HF2 -co BLOCKSIZE=8"),
  "a.jpg": () => fromGdal("a.jpg", "-of JPEG -a_nodata none -ot Byte -scale"),
  "a.webp": () => fromGdal("a.webp", "-of WEBP -b 1 -b 1 -b 1 -ot Byte -scale"),
};

function mutated(original, random) {
  let bytes = Buffer.from(original);
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let edits = 1 + Math.floor(3 * random()); edits > 0; edits--) {
    // Headers and directories lie at the ends.
    const reach = Math.floor(random() * Math.min(bytes.length, pick([64, 400, Infinity])));
    const at = random() < 0.6 ? reach : bytes.length - 1 - reach;
    const splice = (removed, added) =>
      Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
    bytes = pick([
      () => splice(1, [bytes[at] ^ (1 << Math.floor(8 * random()))]),
      () => splice(1, [pick([0, 1, 2, 0x7f, 0x80, 0xff])]),
      () =>
        splice(
          4,
          pick([
            [255, 255, 255, 255],
            [0, 0, 0, 0],
            [255, 255, 255, 127],
          ]),
        ),
      () => splice(pick([0, 1, 9]), pick(["", "-", "e999", "99999", ",", '"', "\n", " ", "."])),
      () => bytes.subarray(0, at),
    ])();
  }
  return bytes;
}

async function expectSurvival(original, read, runs) {
  const random = seeded(17);
  expect(await read(original)).toBeInstanceOf(HeightField);
  let refused = 0;
  for (let run = 0; run < (SOAK ? 60 * runs : runs); run++) {
    const outcome = await read(mutated(original, random)).catch((error) => error);
    if (outcome instanceof HeightField)
      expect(outcome.heights.some((height) => Math.abs(height) === Infinity)).toBe(false);
    else if (
      outcome instanceof TerrainError &&
      /^(invalid-file|too-large)$/.test(outcome.code) &&
      outcome.message.startsWith('"')
    )
      refused++;
    else throw new Error(`Mutation ${run} gave ${outcome.code}: ${outcome.cause?.stack ?? outcome.stack}`);
  }
  return refused;
}

describe.each([
  [SAMPLES, (name, body) => test(name, body)],
  [GDAL_SAMPLES, testWithGdal],
])("damage (%#)", (samples, register) => {
  for (const [name, make] of Object.entries(samples)) {
    register(`${name}, mutated, gives a field or a TerrainError that names it`, async () => {
      expect(
        await expectSurvival(
          await make(),
          (bytes) => readHeightField(bytes, { name }),
          /jpg|webp/.test(name) ? 40 : 125,
        ),
      ).toBeGreaterThan(10);
    });
    if (name === "a.xyz") continue;
    register(`${name}, truncated, is said to be cut short`, async () => {
      const bytes = await make();
      for (const part of [0.3, 0.6, 0.9]) {
        expect(await failureOf(bytes.subarray(0, Math.floor(part * bytes.length)), { name })).toMatchObject({
          code: "invalid-file",
          message: expect.stringContaining("cut short"),
        });
      }
    });
  }
});

test.each([
  ["a.hdr", HDR],
  ["a.hdr", ENVI],
  ["a.wld", "30\n0\n0\n-30\n600015\n5150010\n"],
  [
    "a.prj",
    'PROJCS["x",GEOGCS["y",DATUM["z",SPHEROID["s",6378137,298.25]],PRIMEM["Greenwich",0],UNIT["Degree",0.01745]],PROJECTION["Mercator"],UNIT["Meter",1]]',
  ],
  [
    "a.aux.xml",
    "<P><SRS>EPSG:3857</SRS><GeoTransform>1, 30, 0, 9, 0, -30</GeoTransform><NoDataValue>0</NoDataValue><Scale>2</Scale><Offset>1</Offset></P>",
  ],
])("a mutated %s gives a field or a TerrainError (%#)", async (side, text) => {
  const [name, bytes] = /hdr|prj/.test(side) ? ["a.bil", await written("r32")] : ["a.r16", await written("r16")];
  await expectSurvival(
    Buffer.from(text),
    (content) =>
      readHeightField(bytes, {
        name,
        sideFiles: { ...(side === "a.prj" && { "a.hdr": Buffer.from(HDR) }), [side]: content },
      }),
    125,
  );
});

describe("sizes that a file only claims are refused before they are allocated", () => {
  const withWords = (bytes, at, values, method) =>
    values.reduce(
      (copy, value, i) => (copy[method](value, at + (i * Number(/\d+/.exec(method)[0])) / 8), copy),
      Buffer.from(bytes),
    );
  const claims = {
    png: async (side) => withWords(await written("png"), 16, [side, side], "writeUInt32BE"),
    asc: async (side) => Buffer.from(String(await written("asc")).replace(/(?<=n(cols|rows) +)12/g, side)),
    ter: async (side) =>
      withWords(withWords(await written("ter"), 28, [side], "writeUInt16LE"), 36, [side], "writeUInt16LE"),
    exr: (side) =>
      withWords(exr("float-zip"), exr("float-zip").indexOf("dataWindow") + 29, [side - 1, side - 1], "writeInt32LE"),
    zip: async (side) =>
      zipSync({
        "a.bil": await written("r32"),
        "a.hdr": Buffer.from(HDR.replaceAll(" 12", ` ${side}`).replace("48", 4 * side)),
      }),
    tif: async (side) => {
      const bytes = await written("tif");
      return [10, 22].reduce((copy, at) => withWords(copy, bytes.readUInt32LE(4) + at, [side], "writeUInt32LE"), bytes);
    },
  };

  test.each(Object.keys(claims))("%s", async (format) => {
    const [huge, large] = [await claims[format](16386), await claims[format](16385)];
    const before = process.memoryUsage().arrayBuffers;
    expect(await failureOf(huge)).toMatchObject({
      code: "too-large",
      message: expect.stringMatching(/16386 × 16386.*16385 × 16385/),
    });
    expect(await failureOf(large)).toMatchObject({
      code: "invalid-file",
      message: expect.stringMatching(/cut short|do not add up/),
    });
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e7);
  });

  test("a zip that states too much, or holds more than it states", async () => {
    const zip = Buffer.from(zipSync({ "a.r16": new Uint8Array(2e6) }));
    const stating = (size) => withWords(zip, zip.lastIndexOf("PK\x01\x02") + 24, [size], "writeUInt32LE");
    expect(await failureOf(stating(2e9), { name: "a.zip" })).toMatchObject({
      code: "too-large",
      message: '"a.zip" is too large: it unpacks to more than the limit of 1.2 GB.',
    });
    expect((await failureOf(stating(200))).message).toContain("does not unpack to the size");
  });

  test("a gzip file that unpacks past the limit", async () => {
    const bomb = Buffer.concat(Array(150).fill(gzipSync(new Uint8Array(1e7))));
    let peak = 0;
    const before = process.memoryUsage().arrayBuffers;
    const watch = setInterval(() => (peak = Math.max(peak, process.memoryUsage().arrayBuffers - before)), 20);
    const failure = await failureOf(bomb).finally(() => clearInterval(watch));
    expect(failure.code).toBe("too-large");
    expect(peak).toBeLessThan(3e8);
  });
});

test.each([
  ["\n<!DOCTYPE html><title>Sign in</title>", "is an HTML page"],
  ['<?xml version="1.0"?><Error>AccessDenied</Error>', "is an XML document"],
  ['{"message":"Not Found"}', "is JSON"],
  ["version https://git-lfs.github.com/spec/v1\n", "is a Git LFS pointer"],
  ["", "is empty"],
])("%j in place of a file is named for what it is, whatever the file is called", async (text, cause) => {
  for (const name of ["a.hgt", "a.raw", "a.tif", "a.xyz"])
    expect((await failureOf(Buffer.from(text), { name })).message).toContain(`"${name}" ${cause}`);
});

test("wrong arguments and options are named", async () => {
  const bytes = await written("tif");
  expect((await failureOf("a.tif")).message).toBe("bytes must be the content of a file, as a Uint8Array.");
  expect((await failureOf(bytes, { cellsize: 3 })).message).toBe(
    'options.cellsize is not a known field. Perhaps "cellSize" is meant.',
  );
  expect((await failureOf(bytes, { minHeight: 5, maxHeight: 1 })).message).toContain(
    "options.maxHeight must be above minHeight",
  );
  expect((await failureOf(bytes, { crs: "EPSG:1" })).message).toContain(
    '"EPSG:1", which is not a known coordinate system',
  );
  expect((await failureOf(await written("r32"), { name: "a.flt" })).message).toContain("needs its .hdr file");
  expect((await failureOf(bytes, { signal: AbortSignal.abort() })).code).toBe("cancelled");
});
