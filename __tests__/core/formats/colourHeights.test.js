import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { heightDecoder } from "../../../src/core/stream/decodeTile.js";
import { describe as describeSet } from "../../../src/core/stream/manifests.js";
import { largestDifference } from "../../support/gdal.js";
import { colourPng, gridOf, hillsAt } from "../../support/landFiles.js";

const inVoid = (column, row) => column < 9 && row < 20;
const holed = (heightAt) => gridOf(32, 32, (c, r) => (inVoid(c, r) ? NaN : heightAt(c, r)));
const asTile = async (bytes, ...encoding) => (await heightDecoder(...encoding)(new Uint8Array(bytes), "a.png")).pixels;

async function expectBothWays(bytes, settings, expected) {
  expect(largestDifference((await readHeightField(bytes, settings)).heights, expected)).toBeLessThan(1e-3);
  expect(largestDifference(await asTile(bytes, settings), expected)).toBeLessThan(1e-3);
}

test.each([
  ["Terrain-RGB", (height) => 10 * (height + 10000)],
  ["Terrarium", (height) => 256 * (height + 32768)],
])("black is no data in %s, on land and under the sea, in a file as in a stream", async (_, colourOf) => {
  for (const heightAt of [hillsAt, (c, r) => hillsAt(c, r) - 6000])
    await expectBothWays(
      colourPng(32, (c, r) => (inVoid(c, r) ? 0 : colourOf(heightAt(c, r)))),
      {},
      holed(heightAt),
    );
});

test("GSI's tiles are signed centimetres, with (128, 0, 0) for no data and black for sea level", async () => {
  const centimetres = (c, r) => (r === 31 ? 0 : 37 * (hillsAt(c, r) - 1000));
  const bytes = colourPng(32, (c, r) => (inVoid(c, r) ? [128, 0, 0] : (centimetres(c, r) + 2 ** 24) % 2 ** 24));
  await expectBothWays(
    bytes,
    { encoding: "gsi" },
    holed((c, r) => centimetres(c, r) / 100),
  );
  await expect(readHeightField(bytes)).rejects.toThrow(/"encoding".*gsi/);
});

describe("a custom encoding", () => {
  const factors = { redFactor: 2, greenFactor: 100, blueFactor: -0.5, baseShift: 30 };
  const bytes = colourPng(32, (c, r) => [7 * c, r, c * (r % 3)]);
  const expected = gridOf(32, 32, (c, r) => 14 * c + 100 * r - 0.5 * c * (r % 3) - 30);

  test("is the weighted sum of red, green and blue, less the shift", async () => {
    await expectBothWays(bytes, { encoding: "custom", ...factors }, expected);
    await expectBothWays(bytes, factors, expected);
    await expectBothWays(
      bytes,
      { encoding: "custom" },
      gridOf(32, 32, (c, r) => 7 * c + r + c * (r % 3)),
    );
  });

  test("may come from TileJSON, and the source's own terms go first", async () => {
    const { encoding } = describeSet({ encoding: "custom", ...factors, greenFactor: "100" }, "a.json");
    expect(await asTile(bytes, {}, encoding)).toEqual(expected);
    expect(await asTile(bytes, { baseShift: 0 }, encoding)).toEqual(expected.map((height) => height + 30));
    expect(() => describeSet({ encoding: "custom", redFactor: "much" }, "a.json")).toThrow('"redFactor"');
  });

  test.each(["file", "tiles"])("has terms that no other encoding of a %s source takes", (type) => {
    expect(() => parsePreset({ source: { type, url: "a", encoding: "terrarium", baseShift: 1 } })).toThrow(
      'source.baseShift belongs to the encoding "custom"',
    );
  });
});

test.each(
  Object.entries({
    blue: () => [0, 0, 255],
    green: () => [0, 255, 0],
    azure: () => [0, 128, 255],
    "cornflower blue": () => [100, 149, 237],
    "a gradient of blue": (c) => [0, 0, 8 * c],
    "a gradient of cyan": (c, r) => [0, 8 * r, 8 * r],
    "speckled water": (c, r) => [0, 60 + ((c * r) % 5), 150 + ((c + r * r) % 7)],
  }),
)("%s is not the floor of an ocean", async (_, colourAt) => {
  await expect(readHeightField(colourPng(32, colourAt))).rejects.toThrow(/is a colour picture.*"encoding"/);
  await expect(asTile(colourPng(32, colourAt), {})).rejects.toThrow(/is a colour picture.*"encoding"/);
});

test("a level sea is still read, and so is a level deep in a set that has shown heights", async () => {
  for (const colour of [100000, 2 ** 23])
    await expectBothWays(
      colourPng(32, () => colour),
      {},
      new Float32Array(1024),
    );
  await expect(readHeightField(colourPng(32, () => [135, 206, 235]))).rejects.toThrow("is a colour picture");
  const decode = heightDecoder({});
  await decode(new Uint8Array(colourPng(32, (c, r) => 50000 + 10 * hillsAt(c, r))), "a.png");
  expect((await decode(new Uint8Array(colourPng(32, () => 60000)), "b.png")).pixels[0]).toBe(-4000);
});
