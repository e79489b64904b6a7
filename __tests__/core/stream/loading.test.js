import fs from "node:fs";
import { gdalRead, largestDifference, testWithGdalAndData, translate } from "../../support/gdal.js";
import { seeded } from "../../support/seeded.js";
import { dataPath, readData, testWithData } from "../../support/sharedData.js";
import { open, serve, sleep, until } from "../../support/streams.js";
import { bakedSet, FAULTS } from "../../support/tileServer.cjs";

const hills = (column, row) => 500 + 80 * Math.sin(column / 23) * Math.cos(row / 31);
const SET = { samples: 1024, cellSize: 10, size: 32, height: hills, range: [420, 580] };
const [makeFile, files] = [bakedSet(SET), new Map()];
const fileAt = (path) => files.get(path) ?? files.set(path, makeFile(path)).get(path);
const WINDOW = { column: 436, row: 436, columns: 128, rows: 128 };
const tilesIn = (log) => log.flatMap(({ path }) => (/\d/.test(path) ? [path.match(/\d+/g).map(Number)] : []));
const exact = Float32Array.from({ length: 128 * 128 }, (_, at) => hills(436 + (at % 128), 436 + (at >> 7)));

async function start(serverSettings = {}, settings = {}) {
  const server = await serve(fileAt);
  const land = await open({ url: `${server.url}/tiles.json`, ...settings });
  Object.assign(server, serverSettings).log.length = 0;
  return { server, land, loader: land.stream.loader };
}

describe("the order and number of requests", () => {
  test("parents come before children, near before far, each once, and no more at a time than the cap", async () => {
    const { server, land, loader } = await start({}, { maxRequests: 3 });
    // Slow until the cap has been reached, or on a busy machine the requests might never overlap.
    Object.defineProperty(server, "latency", { get: () => (server.mostOpen < 3 ? 300 : 5) });
    land.lookAt(500, 500);
    await loader.whenIdleAsync();
    const order = tilesIn(server.log).map(String);
    tilesIn(server.log).forEach(
      ([z, x, y], at) => z > 1 && expect(order.slice(0, at)).toContain(String([z - 1, x >> 1, y >> 1])),
    );
    expect(order.indexOf("5,15,15")).toBeLessThan(order.indexOf("3,2,2"));
    expect([new Set(order).size, server.mostOpen, loader.pending]).toEqual([order.length, 3, 0]);
    expect(largestDifference(land.read(0, WINDOW), exact)).toBeLessThan(0.003);
  });

  test("what lies before the camera comes before its mirror image behind it", async () => {
    for (const heading of [1, -1]) {
      const { server, land, loader } = await start({}, { maxRequests: 1 });
      land.stream.motion.headingColumn = heading;
      land.lookAt(511.5, 511.5, 96);
      await loader.whenIdleAsync();
      const order = tilesIn(server.log).map(String);
      expect(Math.sign(order.indexOf("5,14,16") - order.indexOf("5,17,16"))).toBe(heading);
    }
  });

  test.each([
    [3, true],
    [0, false],
  ])(
    "with a look-ahead of %i s, the tile that the camera flies toward is loaded early: %s",
    async (lookAhead, early) => {
      const { server, land } = await start({}, { lookAhead });
      for (let frame = 0; frame <= 100; frame++) land.lookAt(300 + frame / 2, 500, 128, 16 * frame);
      await until(() => land.stream.listTiles().every(({ state }) => state !== "queued" && state !== "loading"));
      const asked = tilesIn(server.log).map(String);
      expect([asked.includes("5,15,15"), asked.includes("5,6,15")]).toEqual([early, false]);
    },
  );

  test("requests that the camera has left behind are cancelled", async () => {
    const { server, land, loader } = await start();
    land.lookAt(100, 100, 32);
    await loader.whenIdleAsync();
    server.latency = 5000;
    server.log.length = 0;
    land.lookAt(900, 900, 32);
    await until(() => server.log.length > 0);
    land.lookAt(100, 100, 32);
    await until(() => server.open === 0);
    expect(server.log.every(({ dropped }) => dropped)).toBe(true);
    expect([loader.pending, land.errors]).toEqual([0, []]);
  });

  test("a 404 means no finer data: the parent stands in, and neither it nor its children are asked for again", async () => {
    const { server, land, loader } = await start({
      fault: ({ path }) => path === "/heights/4/7/7.png" && { status: 404 },
    });
    for (const column of [480, 490]) {
      land.lookAt(column, 480);
      await loader.whenIdleAsync();
    }
    expect(tilesIn(server.log).filter(([z, x, y]) => z >= 4 && x >> (z - 4) === 7 && y >> (z - 4) === 7)).toEqual([
      [4, 7, 7],
    ]);
    expect(Math.abs(land.grid.sample(480, 480) - hills(480, 480))).toBeLessThan(1);
    expect(land.errors).toEqual([]);
  });

  test("the cache keeps to its budget across the land, and what is in view stays exact", async () => {
    const { land, loader } = await start({}, { cacheSize: 1 });
    const sizes = [];
    for (const [column, row] of [
      [100, 100],
      [900, 100],
      [900, 900],
      [100, 900],
      [500, 100],
      [500, 900],
      [500, 500],
    ]) {
      land.lookAt(column, row);
      await loader.whenIdleAsync();
      sizes.push(loader.cachedBytes);
    }
    expect(Math.max(...sizes)).toBeLessThanOrEqual(1e6);
    expect(land.stream.listTiles().some(({ zoom, column, row }) => zoom === 5 && column === 3 && row === 3)).toBe(
      false,
    );
    expect(largestDifference(land.read(0, WINDOW), exact)).toBeLessThan(0.003);
  });

  test("new heights blend in by steps, while queries have them at once", async () => {
    const land = await open({ tile: (z) => new Float32Array(256).fill(100 * z), maxZoom: 1, cellSize: 1, fade: 1 });
    land.lookAt(16, 16, 32, 0);
    await land.stream.loader.whenIdleAsync();
    expect([land.grid.sample(9, 9), land.stream.levels.groundNear(9, 9)]).toEqual([100, 0]);
    const drawn = Array.from(
      { length: 21 },
      (_, frame) => (land.lookAt(16, 16, 32, 50 * (frame + 1)), land.stream.levels.groundNear(9, 9)),
    );
    drawn.forEach((height, frame) => expect(height).toBeCloseTo(Math.min(100, 5 * (frame + 1)), 3));
  });

  test("a query on the corner that the tiles of all zooms share looks at each zoom once", async () => {
    const { grid } = await open({ tile: () => new Float32Array(256).fill(3), maxZoom: 8, cellSize: 1 });
    const get = jest.spyOn(grid.pyramid, "get");
    expect(grid.sample(2048, 2048)).toBe(3);
    expect(get.mock.calls.length).toBeLessThanOrEqual(9 * 2 * 4);
  });

  test("full detail can be awaited far from the camera, cancelled, and is refused beyond the cache", async () => {
    const { land } = await start({}, { cacheSize: 2 });
    land.lookAt(50, 50, 32);
    await expect(land.stream.whenDetailedAsync(500, 500, 0, AbortSignal.abort())).rejects.toMatchObject({
      code: "cancelled",
    });
    await expect(land.stream.whenDetailedAsync(500, 500, 5000)).rejects.toMatchObject({ code: "too-large" });
    await expect(land.stream.whenDetailedAsync(NaN, 500, 5)).rejects.toMatchObject({ code: "invalid-setting" });
    expect(largestDifference(land.read(0, WINDOW), exact)).toBeGreaterThan(10);
    await land.stream.whenDetailedAsync(500, 500, 640);
    expect(largestDifference(land.read(0, WINDOW), exact)).toBeLessThan(0.003);
  });
});

describe("faults", () => {
  /** Hits a fifth of the requests, with each kind of fault in turn. */
  function unreliable(seed) {
    const [random, kinds] = [seeded(seed), Object.keys(FAULTS)];
    let count = seed;
    return () => random() < 0.2 && kinds[count++ % kinds.length];
  }

  test.each(SOAK ? [1, 2, 3, 4, 5, 6, 7, 8] : [1])(
    "with a fifth of all requests spoilt there is never a hole or a spike, and the end is exact (seed %i)",
    async (seed) => {
      const server = await serve(fileAt, { fault: unreliable(seed) });
      const land = await open({ url: `${server.url}/tiles.json`, timeout: 0.5 });
      land.lookAt(500, 500);
      await until(() => {
        expect(land.read(0, WINDOW).every((height) => height >= 420 && height <= 580)).toBe(true);
        return land.stream.loader.pending === 0;
      });
      expect(largestDifference(land.read(0, WINDOW), exact)).toBeLessThan(0.003);
      expect(new Set(server.log.map(({ fault }) => fault || "none")).size).toBe(7);
      expect(server.log.length).toBeLessThan(1.5 * new Set(server.log.map(({ path }) => path)).size);
    },
  );

  testWithData("PMTiles is read rightly when every first try is spoilt, each in its own way", async () => {
    const bytes = readData("bad-schandau.pmtiles");
    const read = async (kind) => {
      const server = await serve(() => bytes, { fault: () => server.log.length % 2 === 1 && kind });
      const land = await open({ url: `${server.url}/a.pmtiles`, timeout: 1 });
      await land.loadAll();
      return land.read();
    };
    const [clean, ...spoilt] = await Promise.all([undefined, ...Object.keys(FAULTS)].map(read));
    for (const heights of spoilt) expect(largestDifference(heights, clean)).toBe(0);
  });

  testWithGdalAndData(
    "a GeoTIFF is read rightly through faults, and from a server that starts to ignore Range",
    async () => {
      const file = translate(dataPath("N42E001.hgt"), "cog.tif", "-of COG -co BLOCKSIZE=128 -srcwin 0 0 600 500");
      for (const settings of [{ fault: unreliable(3) }, { ignoreRange: true }]) {
        const server = await serve(() => fs.readFileSync(file));
        const land = await open({ url: `${server.url}/cog.tif`, timeout: 0.5, noData: "hole" });
        Object.assign(server, settings);
        await land.loadAll();
        expect(largestDifference(land.read(), gdalRead(file).heights)).toBe(0);
      }
    },
  );

  test("after a 429 nothing is asked until Retry-After has passed", async () => {
    const { server, land, loader } = await start({}, { maxRequests: 1 });
    server.fault = () => server.log.length === 3 && { status: 429, headers: { "retry-after": "2" } };
    land.lookAt(500, 500, 32);
    await loader.whenIdleAsync();
    expect(server.log[3].time - server.log[2].answered).toBeGreaterThanOrEqual(1990);
    expect([loader.pending, land.errors]).toEqual([0, []]);
  });

  test("an outage gets few requests, and when it ends the rest comes", async () => {
    const { server, land, loader } = await start();
    land.lookAt(100, 100);
    await loader.whenIdleAsync();
    Object.assign(server, { fault: () => "reset", log: [] });
    land.lookAt(500, 500);
    await sleep(2500);
    expect(server.log.length).toBeLessThanOrEqual(6 + 5 + 4);
    expect(loader.pending).toBeGreaterThan(6);
    server.fault = undefined;
    await until(() => loader.pending === 0);
    expect(largestDifference(land.read(0, WINDOW), exact)).toBeLessThan(0.003);
  });

  test("tiles that are refused are reported once, fail whoever waits for them, and hold nothing else up", async () => {
    const { server, land, loader } = await start({
      fault: ({ path }) => path.startsWith("/heights/5/15/") && { status: 401 },
    });
    land.lookAt(500, 500);
    await loader.whenIdleAsync();
    await expect(land.stream.whenDetailedAsync(500, 500, 0)).rejects.toThrow("the server answered 401");
    expect(land.errors.map(({ code }) => code)).toEqual(["load-failed"]);
    expect(server.log.filter(({ fault }) => fault).length).toBe(loader.pending);
    expect(land.grid.sample(520, 500)).toBeCloseTo(hills(520, 500), 2);
  });
});
