import { createHash } from "node:crypto";
import fs from "node:fs";
import { ImageryWindows } from "../../../src/core/stream/imageryWindows.js";
import { RemoteFile } from "../../../src/core/stream/remoteFile.js";
import {
  gdal,
  gdalRead,
  INNER_MASK,
  largestDifference,
  roughGrid,
  testWithGdal,
  translate,
} from "../../support/gdal.js";
import { open, serve } from "../../support/streams.js";
import { colourOfHeight, pmtilesOf, pngOf, tileOf } from "../../support/tileServer.cjs";

const { signal } = new AbortController();
const tagOf = (file) => `"${createHash("md5").update(file).digest("hex")}"`;

/**
 * Serves `server.file`. Of the habits, `status` is that of a range, `silent` leaves Content-Range out, `strict` refuses a
 * range that passes the end, `most` limits a range's length, and `version(file)` gives further headers.
 */
async function host(file, { status = 206, silent, strict, most = Infinity, version } = {}) {
  const server = await serve(() => undefined, { file });
  server.fault = ({ headers: { range } }) => {
    const { file } = server;
    const stating = (span) => ({
      ...version?.(file),
      ...(!silent && { "content-range": `bytes ${span}/${file.length}` }),
    });
    if (!range) return { status: 200, headers: version?.(file), body: file };
    const [first, last = file.length - 1] = range.match(/\d+/g).map(Number);
    if (first >= file.length || (strict && last >= file.length)) return { status: 416, headers: stating("*") };
    const body = file.subarray(first, Math.min(last + 1, first + most));
    return { status, headers: stating(`${first}-${first + body.length - 1}`), body };
  };
  return server;
}

const slope = (lift) => (column, row) => lift + 3 * column - 2 * row + ((column * row * (lift + 1)) % 17);
const archiveOf = (height, size = 32, maxZoom = 3) =>
  pmtilesOf(maxZoom, (z, x, y) => tileOf({ size, maxZoom: 3 }, z, x, y, (...at) => colourOfHeight(height(...at))));
const samplesOf = (height) => Float32Array.from({ length: 256 ** 2 }, (_, at) => height(at % 256, at >> 8));
const [OLD, NEW] = [archiveOf(slope(100)), archiveOf(slope(900))];
const cogOf = (flags, size = "300 200") =>
  translate(roughGrid({ holes: false }), "cog.tif", `-of COG -r cubic -outsize ${size} -co BLOCKSIZE=64 ${flags}`);

describe.each([
  ["answers a range with 200", { status: 200 }],
  ["answers a range with 200 and does not say which", { status: 200, silent: true }],
  ["refuses a range that passes the end", { strict: true }],
  ["refuses such a range and hides the size", { strict: true, silent: true }],
  ["sends at most 3000 bytes at a time", { most: 3000 }],
])("from a server that %s", (_, habits) => {
  test.each([100, 16_383, 16_384, 16_385, 40_000])("any part of a file of %i bytes comes right", async (size) => {
    // From the second piece on, it looks like markup.
    const bytes = Buffer.from(
      Array.from({ length: size }, (_, at) => (at === 20_000 ? 60 : (at * at + (at >> 8)) % 251)),
    );
    const file = new RemoteFile((await host(bytes, habits)).url, { timeout: 5 });
    await file.openAsync(signal);
    for (const [offset, length] of [
      [0, 16_384],
      [size - 50, 65_536],
      [20_000, 9000],
      [7, 16_380],
      [size - 20, 20],
    ]) {
      if (offset < size)
        expect(
          Buffer.from(await file.readAsync(offset, length, signal)).equals(bytes.subarray(offset, offset + length)),
        ).toBe(true);
    }
  });

  testWithGdal("PMTiles and GeoTIFFs, large and small, are exact", async () => {
    const cogs = [cogOf(""), cogOf("", "20 20")].map((file) => [fs.readFileSync(file), gdalRead(file).heights]);
    const small = [pmtilesOf(0, () => pngOf(16, () => colourOfHeight(7))), Array(256).fill(7)];
    for (const [file, expected] of [[OLD, samplesOf(slope(100))], small, ...cogs]) {
      const land = await open({ url: (await host(file, habits)).url + "/set" });
      await land.loadAll();
      expect(largestDifference(land.read(), expected)).toBe(0);
    }
  });
});

test("a file whose upload was cut short is named as that", async () => {
  const file = new RemoteFile((await host(OLD.subarray(0, 20_000))).url, { timeout: 5 });
  await file.openAsync(signal);
  await expect(file.readAsync(30_000, 10, signal)).rejects.toThrow("is cut short: its server has no byte 30000");
});

describe("a file that is replaced while it is read", () => {
  const VERSIONS = {
    "its ETag": { silent: true, version: (file) => ({ etag: tagOf(file) }) },
    "a weak ETag": { status: 200, version: (file) => ({ etag: `W/${tagOf(file)}` }) },
    "its date": { silent: true, version: (file) => ({ "last-modified": new Date(1e6 * file.length).toUTCString() }) },
    "its size": {},
  };

  /** Looks at a corner of the first file, and then loads all of the second. */
  async function replace(first, second, habits, settings) {
    const server = await host(first, habits);
    const land = await open({ url: `${server.url}/set`, ...settings });
    await land.stream.whenDetailedAsync(5, 5, 0);
    land.stream.levels.arrived.length = 0;
    server.file = second;
    await land.loadAll();
    expect(land.errors).toEqual([]);
    return land;
  }

  test.each(Object.keys(VERSIONS))("is known by %s, and none of the old PMTiles stays", async (name) => {
    const land = await replace(OLD, NEW, VERSIONS[name]);
    const fresh = await open({ url: `${(await host(NEW)).url}/set` });
    await fresh.loadAll();
    expect(largestDifference(land.read(), samplesOf(slope(900)))).toBe(0);
    for (const level of [1, 2, 3]) expect(largestDifference(land.read(level), fresh.read(level))).toBe(0);
    const covers = ({ level, column, columns }) => level === 0 && column <= 0 && column + columns >= 256;
    expect([land.stream.levels.arrived.some(covers), land.grid.revision]).toEqual([true, 1]);
  });

  test("may be shorter than the ranges that are asked for, and have fewer zooms", async () => {
    const land = await replace(
      OLD,
      archiveOf(() => 42, 32, 1),
      { silent: true },
    );
    expect(new Set(land.read())).toEqual(new Set([42]));
  });

  testWithGdal("gives the new GeoTIFF's samples, whether only they differ or the whole layout does", async () => {
    const first = cogOf("-co COMPRESS=NONE");
    for (const flags of ["-co COMPRESS=NONE", "-co COMPRESS=DEFLATE", "-co BLOCKSIZE=128"]) {
      const second = translate(first, "new.tif", `-of COG -scale 0 1 50 52 ${flags} -co BLOCKSIZE=64`);
      const land = await replace(fs.readFileSync(first), fs.readFileSync(second), VERSIONS["its ETag"]);
      expect(largestDifference(land.read(), gdalRead(second).heights)).toBe(0);
    }
  });

  testWithGdal("is opened again if that happens before the land is ready", async () => {
    const [first, second] = [cogOf("-co COMPRESS=NONE"), cogOf("", "400 300")];
    const server = await host(fs.readFileSync(first), {
      version: (file) => ((server.file = fs.readFileSync(second)), { etag: tagOf(file) }),
    });
    const land = await open({ url: `${server.url}/set` });
    await land.loadAll();
    expect(largestDifference(land.read(), gdalRead(second).heights)).toBe(0);
  });

  testWithGdal("is reported if it is other land, and the old heights stay", async () => {
    const server = await host(fs.readFileSync(cogOf("")));
    const land = await open({ url: `${server.url}/set` });
    const before = land.read();
    server.file = fs.readFileSync(cogOf("", "400 300"));
    await expect(land.loadAll()).rejects.toThrow(/replaced on its server by a file with another size or place.*"url"/);
    expect([largestDifference(land.read(), before), land.errors.length]).toEqual([0, 1]);
  });

  test("of imagery is drawn anew", async () => {
    const server = await host(OLD, VERSIONS["its ETag"]);
    const { stream, loadAll } = await open({
      tile: () => new Float32Array(1024),
      maxZoom: 3,
      imagery: { url: `${server.url}/set` },
    });
    const drawn = (windows, blocks) => (
      windows.aim({ column: 5, row: 5, altitude: 0 }),
      windows.update(Infinity, 1),
      blocks
    );
    const view = (blocks = {}) => [
      new ImageryWindows(stream.imagery.pyramid, 1, 256, {
        writeBlock: (level, x, y, texels) => (blocks[`${level} ${x} ${y}`] = tagOf(texels)),
        writeShares() {},
      }),
      blocks,
    ];
    const early = view();
    const before = { ...drawn(...early) };
    server.file = NEW;
    await loadAll();
    expect(drawn(...early)).toEqual(drawn(...view()));
    expect(early[1]).not.toMatchObject(before);
  });

  test.each([
    ["two mirrors with tags of their own", (count) => ({ etag: `"${count % 2}"` })],
    ["a new tag each time", (count) => ({ etag: `"${count}"` })],
    ["a new date each time", (count) => ({ "last-modified": new Date(1000 * count).toUTCString() })],
  ])("is not what %s mean", async (_, headersOf) => {
    let count = 0;
    const land = await replace(OLD, OLD, { version: () => headersOf(count++) }, { maxRequests: 1 });
    expect([largestDifference(land.read(), samplesOf(slope(100))), land.grid.revision]).toEqual([0, 0]);
  });
});

describe("a GeoTIFF's overviews", () => {
  for (const [blocks, overviewBlock] of [
    ["128 128", 64],
    ["32 32", 128],
    ["80 48", 64],
  ]) {
    testWithGdal(
      `in blocks of ${overviewBlock} under blocks of ${blocks} are GDAL's at each zoom, mask included`,
      async () => {
        const [width, height] = blocks.split(" ");
        const plain = translate(roughGrid(), "plain.tif", "-outsize 515 301 -ot UInt16 -a_nodata 0");
        const file = translate(
          plain,
          "tiled.tif",
          `${INNER_MASK} -co TILED=YES -co BLOCKXSIZE=${width} -co BLOCKYSIZE=${height} -co COMPRESS=DEFLATE`,
        );
        gdal("gdaladdo", `--config GDAL_TIFF_OVR_BLOCKSIZE ${overviewBlock} -r nearest`, [file, "2", "4"]);
        const land = await open({ url: `${(await host(fs.readFileSync(file))).url}/set`, noData: "hole" });
        const { pyramid } = land.grid;
        expect(pyramid.rootLevel).toBe(2);
        await land.loadAll();
        for (const level of [0, 1, 2]) {
          const ovr = level === 0 ? "" : `-ovr ${level - 1}`;
          const [{ columns, heights }, mask] = ["1", "mask"].map((band) =>
            gdalRead(translate(file, "level.tif", `${ovr} -b ${band}`)),
          );
          const size = pyramid.tileSize;
          const ours = heights.map((_, at) => {
            const [column, row] = [at % columns, Math.floor(at / columns)];
            return pyramid.get(level, pyramid.tileOf(column), pyramid.tileOf(row)).pixels[
              (row % size) * size + (column % size)
            ];
          });
          expect(
            largestDifference(
              ours,
              heights.map((value, at) => (mask.heights[at] ? value : NaN)),
            ),
          ).toBe(0);
          expect(ours.includes(NaN)).toBe(true);
        }
      },
    );
  }
});
