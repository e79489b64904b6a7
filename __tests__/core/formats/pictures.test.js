import { crc32, deflateSync } from "node:zlib";
import { PNG } from "pngjs";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { gdalTransform, largestDifference, roughHeight, testWithGdal } from "../../support/gdal.js";

const [COLUMNS, ROWS] = [19, 11];
const grid = (value, columns = COLUMNS, rows = ROWS) =>
  Float32Array.from({ length: columns * rows }, (_, i) => value(i % columns, Math.floor(i / columns)));

function chunk(type, body) {
  const named = Buffer.concat([Buffer.from(type), Buffer.from(body)]);
  return Buffer.concat([
    Buffer.from(Uint32Array.of(body.length).buffer).swap32(),
    named,
    Buffer.from(Uint32Array.of(crc32(named)).buffer).swap32(),
  ]);
}

/** The slow, obvious encoder: unfiltered rows of bits, in the pattern of the specification. */
function plainPng(colourType, depth, interlaced, pixel, ...chunks) {
  const pattern = ["16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"];
  const lines = [...(interlaced ? "1234567" : "0")].flatMap((pass) =>
    Array.from({ length: ROWS }, (_, row) => {
      const columns = [...Array(COLUMNS).keys()].filter(
        (column) => !interlaced || pattern[row % 8][column % 8] === pass,
      );
      const bits = columns
        .flatMap((column) => pixel(column, row))
        .map((sample) => sample.toString(2).padStart(depth, "0"))
        .join("");
      return bits ? [0, ...bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2))] : [];
    }),
  );
  const header = chunk("IHDR", [0, 0, 0, COLUMNS, 0, 0, 0, ROWS, depth, colourType, 0, 0, +interlaced]);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    header,
    ...chunks,
    chunk("IDAT", deflateSync(Buffer.from(lines.flat()))),
    chunk("IEND", []),
  ]);
}

function rgbPng(size, value) {
  const data = Buffer.from([...grid(value, size, size)].flatMap((packed) => [packed >> 16, packed >> 8, packed, 255]));
  return PNG.sync.write({ width: size, height: size, data });
}

test.each([
  [0, 1],
  [0, 2],
  [0, 4],
  [0, 8],
  [0, 16],
  [2, 8],
  [2, 16],
  [3, 1],
  [3, 2],
  [3, 4],
  [3, 8],
  [4, 8],
  [4, 16],
  [6, 8],
  [6, 16],
])("PNG of colour type %i with %i bits gives its grey levels, interlaced or not", async (colourType, depth) => {
  const level = (column, row) => (column * 2731 + row * 977) % 2 ** depth;
  const opacity = (column, row) => (colourType > 3 && column === row ? 0 : 1);
  const pixel = (column, row) => [
    ...Array(colourType === 2 || colourType === 6 ? 3 : 1).fill(level(column, row)),
    ...(colourType > 3 ? [opacity(column, row)] : []),
  ];
  const palette =
    colourType === 3
      ? [
          chunk(
            "PLTE",
            Array.from({ length: 3 * 2 ** depth }, (_, i) => 255 - Math.floor(i / 3)),
          ),
        ]
      : [];
  const expected = grid((column, row) =>
    !opacity(column, row) ? NaN : colourType === 3 ? 255 - level(column, row) : level(column, row),
  );
  for (const interlaced of [false, true])
    expect((await readHeightField(plainPng(colourType, depth, interlaced, pixel, ...palette))).heights).toEqual(
      expected,
    );
});

test.each([0, 1, 2, 3, 4])("PNG row filter %i is undone", async (filterType) => {
  const expected = grid((column, row) => Math.round(20 * roughHeight(column, row)) & 0xff3f, 64, 64);
  const data = Buffer.from(Uint16Array.from(expected).buffer);
  const bytes = PNG.sync.write(
    { width: 64, height: 64, data },
    { colorType: 0, inputColorType: 0, bitDepth: 16, inputHasAlpha: false, filterType },
  );
  expect((await readHeightField(bytes)).heights).toEqual(expected);
});

test("minHeight and maxHeight are the heights of black and white", async () => {
  const field = await readHeightField(
    plainPng(0, 16, false, (column) => [1000 * column]),
    { minHeight: -100, maxHeight: 555.35, cellSize: 2, heightScale: 2 },
  );
  expect(
    largestDifference(
      field.heights,
      grid((column) => 2 * (10 * column - 100)),
    ),
  ).toBeLessThan(1e-4);
  expect([field.cellSizeX, field.cellSizeZ]).toEqual([2, 2]);
});

test("Terrain-RGB and Terrarium are told apart, and from a colour picture", async () => {
  const metres = (column, row) => Math.round(2 * roughHeight(column, row)) / 2 - 900;
  const expected = grid(metres, 48, 48);
  expect((await readHeightField(rgbPng(48, (c, r) => (metres(c, r) + 10000) * 10))).heights).toEqual(expected);
  expect((await readHeightField(rgbPng(48, (c, r) => (metres(c, r) + 32768) * 256))).heights).toEqual(expected);
  const colours = rgbPng(48, (column, row) => ((100 + column) << 16) | ((90 + row) << 8) | 40);
  await expect(readHeightField(colours, { name: "a.png" })).rejects.toThrow(/^"a.png" is a colour picture.*"encoding"/);
  expect((await readHeightField(colours, { encoding: "grey" })).heights[3]).toBe(103);
});

testWithGdal("a web map tile is placed by its name", async () => {
  const { georeference, cellSizeX } = await readHeightField(
    rgbPng(256, (column) => 110000 + column),
    { name: "https://example.org/10/906/404.png?token=1" },
  );
  const { west, north, stepX } = georeference;
  const [corner] = gdalTransform("EPSG:3857", "EPSG:4326", [[west - stepX / 2, north + stepX / 2]]);
  expect(corner).toEqual([
    expect.closeTo((906 / 1024) * 360 - 180, 7),
    expect.closeTo((Math.atan(Math.sinh(Math.PI * (1 - 808 / 1024))) * 180) / Math.PI, 7),
  ]);
  expect(cellSizeX / stepX).toBeCloseTo(Math.cos((35.317 * Math.PI) / 180), 2);
});

describe("bare samples", () => {
  const square = (value) => grid(value, 34, 34);
  const wide = square((column, row) => Math.round(30 * roughHeight(column, row)));
  const small = square((column, row) => Math.round(roughHeight(column, row) / 10));
  const unit = square((column, row) => roughHeight(column, row) / 2000);
  const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);

  test.each([
    ["a.r16", bytesOf(Uint16Array, wide), wide],
    ["a.raw", bytesOf(Uint16Array, wide).swap16(), wide],
    ["a.raw", bytesOf(Uint16Array, small), small],
    ["a.r16", bytesOf(Uint16Array, small).swap16(), small],
    ["a.r32", bytesOf(Float32Array, unit), unit],
    ["a.raw", bytesOf(Float32Array, unit).swap32(), unit],
    ["a.raw", bytesOf(Float32Array, wide), wide],
    ["a.r32", bytesOf(Float32Array, wide).swap32(), wide],
    ["a.RAW", bytesOf(Uint8Array, small), small],
  ])("a square %s shows its size, type and byte order (%#)", async (name, bytes, expected) => {
    expect((await readHeightField(bytes, { name })).heights).toEqual(expected);
  });

  test("any other shape is given by options, which the refusal names", async () => {
    const bytes = bytesOf(Int16Array, [1, 2, 3, -4, 5, 6]).swap16();
    await expect(readHeightField(bytes, { name: "a.raw" })).rejects.toThrow('"columns", "rows" and "sampleType"');
    const field = await readHeightField(bytes, {
      columns: 3,
      sampleType: "int16",
      byteOrder: "big",
      flipRows: true,
      noDataValue: 5,
    });
    expect([field.rows, ...field.heights]).toEqual([2, -4, NaN, 6, 1, 2, 3]);
  });

  test("floats from 0 to 1 are scaled by minHeight and maxHeight", async () => {
    expect([
      ...(
        await readHeightField(bytesOf(Float32Array, [0.25, 0.5, 0.5, 0.75]), {
          name: "a.r32",
          minHeight: 100,
          maxHeight: 500,
        })
      ).heights,
    ]).toEqual([200, 300, 300, 400]);
  });
});
