import fs from "node:fs";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import {
  expectSameSamples,
  gdalRead,
  gdalTransform,
  INNER_MASK,
  largestDifference,
  roughGrid,
  testWithGdal,
  testWithGdalAndData,
  translate,
} from "../../support/gdal.js";
import { dataPath, readData, testWithData } from "../../support/sharedData.js";
import { open, serve } from "../../support/streams.js";
import { bakedSet, colourOfHeight, pngOf, tileOf } from "../../support/tileServer.cjs";

const plane = (column, row) => 100 + 0.5 * column - 0.25 * row;
const placeOf = (path) => /(\d+)\/(\d+)\/(\d+)/.exec(path)?.slice(1).map(Number);
const samplesOf = ({ columns, rows }, height) =>
  Float32Array.from({ length: columns * rows }, (_, at) => height(at % columns, Math.floor(at / columns)));
const planeTiles = (encoding) => (path) =>
  placeOf(path) &&
  tileOf({ size: 32, maxZoom: 3 }, ...placeOf(path), (column, row) => colourOfHeight(plane(column, row), encoding));

describe("z/x/y tiles", () => {
  test.each([
    ["terrarium", 1 / 512],
    ["mapbox", 0.0501],
  ])("a template of %s tiles is recognised, and read to half a step", async (encoding, tolerance) => {
    const { url } = await serve(planeTiles(encoding));
    const land = await open({ url: `${url}/{z}/{x}/{y}.png`, maxZoom: 3, cellSize: 2 });
    await land.loadAll();
    expect([land.grid.columns, land.grid.cellSizeX, land.geo]).toEqual([256, 2, undefined]);
    expect(largestDifference(land.read(), samplesOf(land.grid, plane))).toBeLessThanOrEqual(tolerance);
  });

  test("every level lies on a plane's true surface, from the root alone and with all tiles, wherever the land starts in its tiles", async () => {
    const { url } = await serve(planeTiles());
    const land = await open({ url: `${url}/{z}/{x}/{y}.png`, maxZoom: 3, bounds: [-141, -70, 150, 75] });
    const { area } = land.grid.pyramid;
    expect([area.column % 8, area.row % 8]).not.toContain(0);
    for (const loading of [() => undefined, land.loadAll]) {
      await loading();
      for (let level = 0; level <= 3; level++) {
        // Within the outermost coarse pixels the edge repeats.
        const rect = { column: 16 >> level, row: 16 >> level, columns: 160 >> level, rows: 96 >> level };
        const expected = samplesOf(rect, (i, j) =>
          plane(area.column + ((rect.column + i) << level), area.row + ((rect.row + j) << level)),
        );
        expect(largestDifference(land.read(level, rect), expected)).toBeLessThan(0.005);
      }
    }
  });

  test("a TileJSON's custom encoding gives the heights", async () => {
    // Terrarium's own terms, doubled.
    const factors = { redFactor: 512, greenFactor: 2, blueFactor: 2 / 256, baseShift: 65536 };
    const json = { tiles: ["{z}/{x}/{y}.png"], maxzoom: 1, encoding: "custom", ...factors };
    const server = await serve((path) => (path === "/a.json" ? Buffer.from(JSON.stringify(json)) : planeTiles()(path)));
    const [custom, plain] = [
      await open({ url: `${server.url}/a.json` }),
      await open({ url: `${server.url}/a.json`, encoding: "terrarium" }),
    ];
    await Promise.all([custom.loadAll(), plain.loadAll()]);
    expect(plain.grid.sample(20, 30)).not.toBe(0);
    expect(custom.grid.sample(20, 30)).toBeCloseTo(2 * plain.grid.sample(20, 30), 2);
  });

  test("TileJSON gives relative tiles, their scheme, bounds and credit; a place on Earth has the height of its pixel", async () => {
    const json = {
      tiles: ["t/{z}/{x}/{y}.png?v=1"],
      scheme: "tms",
      minzoom: 1,
      maxzoom: 3,
      bounds: [0, 10, 170, 80],
      encoding: "terrarium",
      attribution: "© Somebody",
    };
    const server = await serve((path) => {
      const [z, x, y] = placeOf(path) ?? [];
      return path === "/set/about"
        ? Buffer.from(JSON.stringify(json))
        : path.startsWith("/set/t/") && z >= 1 && planeTiles()(`${z}/${x}/${2 ** z - 1 - y}`);
    });
    const land = await open({ url: `${server.url}/set/about`, origin: { longitude: 45, latitude: 60 } });
    await land.loadAll();
    expect(land.stream.attribution).toBe("© Somebody");
    // 60° N is ln(2 + √3) radians north of the equator on the map.
    expect(land.heightAt(45, 60)).toBeCloseTo(
      plane(160 - 0.5, 128 - (128 * Math.log(2 + Math.sqrt(3))) / Math.PI - 0.5),
      2,
    );
    expect(land.geo.toLocal(45, 60, 0)).toEqual({ x: 0, y: 0, z: 0 });
    // On WGS84 a thousandth of a degree is 55.80 m by 111.41 m there.
    expect(land.geo.toLocal(45.001, 60.001, 0)).toMatchObject({
      x: expect.closeTo(55.8, 1),
      z: expect.closeTo(111.41, 1),
    });
    expect(land.geo.toGeographic(55.8, 0, 111.41)).toMatchObject({
      longitude: expect.closeTo(45.001, 6),
      latitude: expect.closeTo(60.001, 6),
    });
  });

  test("a worldwide template shows 400 km around the origin, and starts with at most four tiles", async () => {
    const server = await serve(() => pngOf(16, () => colourOfHeight(5)));
    const { grid } = await open({ url: `${server.url}/{z}/{x}/{y}.png`, origin: { longitude: 8, latitude: 46 } });
    expect(grid.columns * grid.cellSizeX).toBeCloseTo(400_000, -3);
    expect(server.log.length).toBeLessThanOrEqual(4);
  });

  test("headers go to the origin that was given, and not to another that its TileJSON names", async () => {
    const other = await serve(planeTiles());
    const manifest = (tiles) => Buffer.from(JSON.stringify({ tiles: [tiles], maxzoom: 3 }));
    const home = await serve(
      (path) =>
        ({ "/own.json": manifest("{z}/{x}/{y}"), "/other.json": manifest(`${other.url}/{z}/{x}/{y}`) })[path] ??
        planeTiles()(path),
    );
    for (const name of ["own", "other"])
      await open({ url: `${home.url}/${name}.json`, headers: { "X-Key": "made-up" } });
    expect(home.log.map(({ headers }) => headers["x-key"])).toEqual(["made-up", "made-up", "made-up"]);
    expect(other.log.map(({ headers }) => headers["x-key"])).toEqual([undefined]);
  });

  test("a tile function may return heights or a file with a border, and keeps its own arrays", async () => {
    const file = pngOf(34, (i, j) => colourOfHeight(plane(i - 1, j - 1)));
    const heights = samplesOf({ columns: 32, rows: 32 }, plane);
    for (const content of [heights, file, new Blob([file])]) {
      const land = await open({ tile: async () => content, maxZoom: 0, cellSize: 1 });
      expect(largestDifference(land.read(), heights)).toBe(0);
    }
    expect(heights.length).toBe(1024);
  });

  test.each([
    ["auto", 7],
    ["hole", NaN],
    [-3, -3],
  ])("with noData %s, a void that only fine tiles have is %d", async (noData, expected) => {
    const tile = (z) => new Float32Array(256).fill(7).fill(NaN, 0, z === 2 ? 40 : 0);
    const land = await open({ tile, maxZoom: 2, cellSize: 1, noData });
    await land.loadAll();
    expect([land.grid.sample(17, 17), land.grid.sample(25, 25), land.stream.levels.hasHoles]).toEqual([
      expected,
      7,
      noData === "hole",
    ]);
  });

  test("a baked set is found by its folder, and no tile outside its coverage is asked for", async () => {
    const server = await serve(bakedSet({ samples: 129, cellSize: 12.5, height: plane, range: [0, 200] }));
    const land = await open({ url: `${server.url}/` });
    await land.loadAll();
    expect(largestDifference(land.read(), samplesOf({ columns: 129, rows: 129 }, plane))).toBe(0);
    expect(server.log.length).toBe(1 + 1 + 4 + 9);
  });
});

describe("files that are read by ranges", () => {
  testWithData("bad-schandau.pmtiles gives its two known heights, also from a server that ignores Range", async () => {
    for (const ignoreRange of [false, true]) {
      const server = await serve(() => readData("bad-schandau.pmtiles"), { ignoreRange });
      const land = await open({ url: `${server.url}/a.pmtiles`, maxZoom: 10 });
      expect(Math.abs(land.sampleAt(14.204129, 50.905488) - 118)).toBeLessThanOrEqual(1);
      // This place is on a cliff, 2 m north of the pixel that holds 384 m. Its own pixel, as libwebp decodes it, holds 393.25 m.
      expect(land.sampleAt(14.2076, 50.912142)).toBe(393.25);
      expect(Math.abs(land.sampleAt(14.2076, 50.912142 - 2 / 111_000) - 384)).toBeLessThanOrEqual(1);
      expect(land.stream.attribution).toContain("© Mapterhorn");
      expect(server.log.length).toBe(ignoreRange ? 1 : 2);
    }
  });

  testWithGdalAndData(
    "a Cloud-Optimized GeoTIFF has GDAL's samples and place, and opens with a small part of its bytes",
    async () => {
      for (const [name, flags] of [
        ["vinschgau.tif", "-co COMPRESS=DEFLATE -co PREDICTOR=YES"],
        ["N42E001.hgt", "-co COMPRESS=LZW -srcwin 0 0 1025 771"],
      ]) {
        const file = translate(dataPath(name), "cog.tif", `-of COG -co BLOCKSIZE=128 ${flags}`);
        const server = await serve(() => fs.readFileSync(file));
        const land = await open({ url: `${server.url}/cog`, noData: "hole" });
        expect(server.log.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(
          Math.max(60_000, fs.statSync(file).size / 20),
        );
        await land.loadAll();
        const expected = gdalRead(file);
        expectSameSamples({ ...land.grid, heights: land.read() }, expected);
        const { west, north, stepX, stepY } = expected.georeference;
        const [place] = gdalTransform(name === "vinschgau.tif" ? "EPSG:32632" : "EPSG:4326", "EPSG:4326", [
          [west + 100 * stepX, north - 90 * stepY],
        ]);
        expect(land.heightAt(...place)).toBeCloseTo(expected.heights[90 * expected.columns + 100], 1);
      }
    },
  );

  testWithGdal("a Cloud-Optimized GeoTIFF's inner mask is no data", async () => {
    const plain = translate(roughGrid(), "plain.tif", "-ot UInt16 -a_nodata 0");
    const file = translate(plain, "cog.tif", `${INNER_MASK} -of COG -co BLOCKSIZE=32`);
    const land = await open({ url: `${(await serve(() => fs.readFileSync(file))).url}/cog.tif`, noData: "hole" });
    await land.loadAll();
    expect(land.read().includes(NaN)).toBe(true);
    expectSameSamples({ ...land.grid, heights: land.read() }, gdalRead(plain));
  });

  testWithGdalAndData("a GeoTIFF in strips is refused with advice", async () => {
    const server = await serve(() => fs.readFileSync(translate(dataPath("vinschgau.tif"), "strips.tif")));
    await expect(open({ url: `${server.url}/strips.tif` })).rejects.toThrow(
      /strips.tif" is not stored in square tiles.*-of COG/,
    );
  });
});

describe("bad input", () => {
  test.each([
    [{}, "source needs a url, or a tile function"],
    [{ url: "a", tile: () => null }, "source.tile cannot be set together with url"],
    [{ url: "a", bounds: [5, 50, 4, 51] }, "source.bounds must be west, south, east and north"],
    [{ url: "a", headers: { a: 1 } }, "source.headers must be an object of header names"],
    [{ url: "a", imagery: { minZoom: 5, maxZoom: 4 } }, "source.imagery.minZoom is 5"],
  ])("the settings %j are refused", (settings, message) => {
    expect(() => parsePreset({ source: { type: "tiles", ...settings } })).toThrow(message);
  });

  test("each kind of wrong address or content is named, without the URL's query", async () => {
    const files = {
      "/page.json": "<html>",
      "/list.json": "{}",
      "/other.bin": "some text",
      "/cut.pmtiles": "PMTiles\x03 and no more",
      "/photo/0/0/0": pngOf(16, (i) => [16 * i, 9, 200]),
      "/odd/0/0/0": pngOf(24, () => [128, 0, 0]),
    };
    const { url } = await serve((path) => files[path] && Buffer.from(files[path]));
    const cases = [
      ["/gone.pmtiles?key=made-up", /gone.pmtiles" could not be loaded: the server answered 404/],
      ["/page.json", /is an HTML or XML page/],
      ["/list.json", /is not TileJSON/],
      ["/other.bin", /is not PMTiles, TileJSON or a GeoTIFF/],
      ["/cut.pmtiles", /is a damaged or unsupported PMTiles file/],
      ["/none/{z}/{x}/{y}", /has no tile at zoom 0/],
      ["/{z}/{x}", /must hold all of/],
      ["/photo/{z}/{x}/{y}", /tile 0\/0\/0" is a colour picture/],
      ["/odd/{z}/{x}/{y}", /has 24 × 24 pixels/],
    ];
    await Promise.all(
      cases.map(([path, message]) =>
        expect(open({ url: url + path })).rejects.toMatchObject({
          name: "TerrainError",
          message: expect.stringMatching(message),
        }),
      ),
    );
    await expect(open({ tile: () => "text" })).rejects.toThrow("source.tile must return");
  });

  test("opening can be cancelled, which ends its request", async () => {
    const server = await serve(planeTiles(), { latency: 5000 });
    const opening = open({ url: `${server.url}/{z}/{x}/{y}` }, { signal: AbortSignal.timeout(200) });
    await expect(opening).rejects.toMatchObject({ code: "cancelled" });
  });
});
