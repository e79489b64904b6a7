import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { expectSameSamples } from "../../support/gdal.js";
import { bytesOf, gridOf, hillsAt } from "../../support/landFiles.js";

const KINDS = {
  "8 bits": [Uint8Array, (c, r) => Math.round(hillsAt(c, r) / 7)],
  "16 bits of metres": [Uint16Array, hillsAt],
  "16 bits over their range": [Uint16Array, (c, r) => 41 * hillsAt(c, r)],
  "signed 16 bits": [Int16Array, (c, r) => hillsAt(c, r) - 1000],
  "signed 16 bits over their range": [Int16Array, (c, r) => 41 * (hillsAt(c, r) - 1000)],
  "32 bits of metres about the shore": [Int32Array, (c, r) => Math.round(hillsAt(c, r)) - 1000],
  "signed 32 bits": [Int32Array, (c, r) => 1001 * (hillsAt(c, r) - 1000)],
  floats: [Float32Array, (c, r) => hillsAt(c, r) / 1777],
  doubles: [Float64Array, (c, r) => hillsAt(c, r) / 1.777],
};
const read = (bytes, options) => readHeightField(bytes, { name: "a.raw", ...options });

test.each(Object.keys(KINDS))("%s are read as a square or at 2:1, in either byte order", async (kind) => {
  const [Type, valueAt] = KINDS[kind];
  for (const shape of ["64 64", "65 65", "128 64", "129 65", "48 96"]) {
    const [columns, rows] = shape.split(" ").map(Number);
    const heights = gridOf(columns, rows, valueAt);
    const bytes = bytesOf(Type, heights);
    expectSameSamples(await read(bytes), { columns, rows, heights });
    if (Type !== Uint8Array)
      expectSameSamples(await read(bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]()), { columns, rows, heights });
  }
});

test.each([
  [128, 32],
  [32, 128],
  [80, 45],
  [90, 80],
  [100, 60],
])(
  "%i × %i samples are refused with their likely shape, even where they would make a square",
  async (columns, rows) => {
    const heights = gridOf(columns, rows, hillsAt);
    await expect(read(bytesOf(Uint16Array, heights))).rejects.toThrow(
      new RegExp(`"columns".*${columns} × ${rows} samples of uint16`),
    );
    expectSameSamples(await read(bytesOf(Uint16Array, heights), { columns }), { columns, rows, heights });
  },
);

test.each(
  Object.entries({
    "a ramp to the east": (c) => 1040 * c,
    "a ramp to the south": (c, r) => 1040 * r,
    "black and white": (c, r) => (Math.hypot(c - 30, r - 20) < 15 ? 65535 : 0),
    "a high plateau in a void": (c, r) => (c < 9 ? 0 : 58000 + hillsAt(c, r)),
    "low land beside the top of the range": (c, r) => (c < 9 ? 65535 : hillsAt(c, r)),
    "land about the middle of the range": (c, r) => 31768 + hillsAt(c, r),
    "a level": () => 32768,
    noise: (c, r) => ((c * 64 + r) ** 3 * 7919) % 65521,
  }),
)("%s stays a square of unsigned samples", async (_, valueAt) => {
  const heights = gridOf(64, 64, valueAt);
  expectSameSamples(await read(bytesOf(Uint16Array, heights), { byteOrder: "little" }), {
    columns: 64,
    rows: 64,
    heights,
  });
});

test.each(
  Object.entries({
    "a summit": (c, r) => 61000 + hillsAt(c, r),
    "a summit that reaches white beside a black void": (c, r) => (c < 9 ? 0 : 65535 - 30 * r - 9 * (c - 9)),
    "a land that reaches black beside a white void": (c, r) => (c < 9 ? 65535 : 30 * r + 9 * (c - 9)),
    "a mesa": (c, r) => (Math.hypot(c - 30, r - 20) < 15 ? 59000 : 0) + hillsAt(c, r),
    "four steps": (c) => 21845 * Math.min(3, c >> 4),
    "a checkerboard": (c, r) => 1000 * ((c + r) % 2),
    "a grid of lines": (c, r) => (c % 16 && r % 16 ? 0 : 65535),
    "a saw from north to south": (c, r) => 4369 * (r % 16),
    "a diagonal saw": (c, r) => 9362 * ((c + r) % 8),
    "a field of ridges from east to west": (c, r) => Math.round(1000 + 900 * Math.sin(1.59 * r)),
  }),
)("%s keeps its samples in a square of a usual size", async (_, valueAt) => {
  for (const side of [64, 65]) {
    const heights = gridOf(side, side, valueAt);
    expectSameSamples(await read(bytesOf(Uint16Array, heights)), { columns: side, rows: side, heights });
  }
});

test("signed land whose rows end far from where the next begin is still signed", async () => {
  const heights = gridOf(65, 65, (c, r) => (c - 32) * (400 + 8 * r) + 7);
  expect((await read(bytesOf(Int16Array, heights))).heights).toEqual(heights);
});

test("round floats are not taken for integers", async () => {
  const heights = gridOf(65, 65, (c, r) => (c + r) / 128);
  expect((await read(bytesOf(Float32Array, heights))).heights).toEqual(heights);
});

test("32-bit metres with voids are not taken for twice as many samples of 16 bits", async () => {
  const heights = gridOf(65, 65, (c, r) => (c % 9 === 4 && r % 3 === 0 ? -32768 : Math.round(hillsAt(c, r)) - 1000));
  const expected = heights.map((height) => (height === -32768 ? NaN : height));
  expectSameSamples(await read(bytesOf(Int32Array, heights)), { columns: 65, rows: 65, heights: expected });
});

test("a steep ramp is not taken for small signed samples in the other byte order", async () => {
  const heights = gridOf(65, 65, (c, r) => Math.round((65535 * (c + r)) / 128));
  expect((await read(bytesOf(Uint16Array, heights))).heights).toEqual(heights);
});

test("a single sample below zero, or a void, shows that samples are signed", async () => {
  const coast = gridOf(300, 300, (c, r) => (c === 211 && r === 77 ? -2 : Math.round(Math.hypot(c - 211, r - 77))));
  expect((await read(bytesOf(Int16Array, coast), { name: "a.r16" })).minHeight).toBe(-2);
  for (const marker of [-9999, -32768]) {
    const holed = (value) => gridOf(64, 64, (c, r) => (c === 5 && r < 9 ? value : hillsAt(c, r)));
    expect((await read(bytesOf(Int16Array, holed(marker)))).heights).toEqual(holed(NaN));
  }
});

test("a sea floor, which could be a summit, asks for the sample type", async () => {
  const heights = gridOf(60, 60, (c, r) => hillsAt(c, r) - 4000);
  await expect(read(bytesOf(Int16Array, heights))).rejects.toThrow('"sampleType" to int16 or uint16');
  expect((await read(bytesOf(Int16Array, heights), { sampleType: "int16" })).heights).toEqual(heights);
});
