import fs from "node:fs";
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { presets } from "../../../src/core/preset/presets.js";
import { covers, readTileFacts } from "../../../src/core/stream/tileSetFormat.js";
import {
  gdalRead,
  INNER_MASK,
  largestDifference,
  readWithSides,
  roughGrid,
  scratch,
  testWithGdal,
  testWithGdalAndData,
  translate,
  warp,
} from "../../support/gdal.js";
import { dataPath, testWithData } from "../../support/sharedData.js";
import { colourOfHeight } from "../../support/tileServer.cjs";
import {
  bake,
  bakeCommand,
  elevationFile,
  factsOf,
  filesIn,
  gridOf,
  HALF_SIDE,
  heightsOf,
  manifestOf,
  pictureFile,
  srtmSamples,
  tilesIn,
} from "./bakedSet.js";

/** Half of Terrarium's step, and a float's rounding. */
const HALF_STEP = 1 / 512 + 3e-4;

function finestOf(set) {
  const [{ columns, rows }, { maxzoom }, heightAt] = [factsOf(set).grid, manifestOf(set), heightsOf(set)];
  return gridOf(columns, rows, (column, row) => heightAt(maxzoom, column, row));
}

const longitudeOf = (zoom, column) => ((column + 0.5) / 256 / 2 ** zoom) * 360 - 180;
const latitudeOf = (zoom, row) => (Math.atan(Math.sinh(Math.PI * (1 - (row + 0.5) / 128 / 2 ** zoom))) * 180) / Math.PI;
const hills = (x, y) => 500 + 200 * Math.sin(x / 310) * Math.cos(y / 170) + x / 50;

testWithData(
  "every Web Mercator pixel of an SRTM tile is the file's surface to half the encoding's step, and its voids stay void",
  async () => {
    const [name, cells, west, north, zoom] = SOAK
      ? ["N48W125.hgt.zip", 3600, -125, 49, 12]
      : ["N42E001.hgt", 1200, 1, 43, 11];
    const set = await bake([dataPath(name)]);
    const samples = srtmSamples(name);
    const sample = (column, row) => samples[row * (cells + 1) + column];
    const { maxzoom, bounds } = manifestOf(set);
    const {
      coverage: [{ left, top, right, bottom }],
      holes,
    } = factsOf(set);
    const heightAt = heightsOf(set);
    let [worst, compared, voids, wrongVoids] = [0, 0, 0, 0];
    for (let row = 256 * top; row < 256 * (bottom + 1); row += SOAK ? 1 : 7) {
      const y = (north - latitudeOf(maxzoom, row)) * cells;
      for (let column = 256 * left; column < 256 * (right + 1); column++) {
        const x = (longitudeOf(maxzoom, column) - west) * cells;
        if (x < 0 || y < 0 || x >= cells || y >= cells) continue;
        const [i, j, baked] = [Math.floor(x), Math.floor(y), heightAt(maxzoom, column, row)];
        const along = (line) => sample(i, line) * (i + 1 - x) + sample(i + 1, line) * (x - i);
        const expected = along(j) * (j + 1 - y) + along(j + 1) * (y - j);
        if (Math.abs(x - i - 0.5) > 1e-4 && Number.isNaN(baked) !== Number.isNaN(sample(Math.round(x), Math.round(y))))
          wrongVoids++;
        if (Number.isNaN(expected)) voids++;
        else [worst, compared] = [Math.max(worst, Math.abs(baked - expected)), compared + 1];
      }
    }
    expect({ maxzoom, holes, wrongVoids }).toEqual({ maxzoom: zoom, holes: true, wrongVoids: 0 });
    expect([compared > 2e5, voids > 1000]).toEqual([true, true]);
    expect(worst).toBeLessThan(HALF_STEP);
    expect(largestDifference(bounds, [west, north - 1, west + 1, north])).toBeLessThan(0.51 / cells);
  },
);

testWithGdalAndData("a UTM file comes out as gdalwarp has it, and GDAL reads the tiles in their place", async () => {
  const source = translate(dataPath("vinschgau.tif"), "part.tif", "-srcwin 60 50 120 90");
  const set = await bake([source]);
  const { zoom, left, top, right, bottom } = factsOf(set).coverage[0];
  const side = (2 * HALF_SIDE) / 2 ** zoom;
  const [west, north, east, south] = [
    left * side - HALF_SIDE,
    HALF_SIDE - top * side,
    (right + 1) * side - HALF_SIDE,
    HALF_SIDE - (bottom + 1) * side,
  ];
  const service = scratch(
    "tiles.xml",
    `<GDAL_WMS><Service name="TMS"><ServerUrl>file://${set}/heights/\${z}/\${x}/\${y}.png</ServerUrl></Service>
    <DataWindow><UpperLeftX>${-HALF_SIDE}</UpperLeftX><UpperLeftY>${HALF_SIDE}</UpperLeftY><LowerRightX>${HALF_SIDE}</LowerRightX><LowerRightY>${-HALF_SIDE}</LowerRightY>
    <TileLevel>${zoom}</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY><YOrigin>top</YOrigin></DataWindow>
    <Projection>EPSG:3857</Projection><BlockSizeX>256</BlockSizeX><BlockSizeY>256</BlockSizeY><BandsCount>4</BandsCount></GDAL_WMS>`,
  );
  const tiles = translate(
    service,
    "tiles.tif",
    `-srcwin ${256 * left} ${256 * top} ${256 * (right - left + 1)} ${256 * (bottom - top + 1)}`,
  );
  const [red, green, blue, alpha] = [1, 2, 3, 4].map((band) => gdalRead(tiles, band).heights);
  const baked = red.map((_, i) => (alpha[i] === 0 ? NaN : red[i] * 256 + green[i] + blue[i] / 256 - 32768));
  const flags = `-t_srs EPSG:3857 -te ${west} ${south} ${east} ${north} -tr ${side / 256} ${side / 256} -r bilinear -et 0 -wo XSCALE=1 -wo YSCALE=1`;
  const expected = gdalRead(warp(source, "warped.tif", flags)).heights;
  const both = [...baked.keys()].filter((i) => !Number.isNaN(baked[i] + expected[i]));
  expect(both.length).toBeGreaterThan(10_000);
  expect(baked.filter((height, i) => Number.isNaN(height) !== Number.isNaN(expected[i])).length).toBeLessThan(3);
  expect(Math.max(...both.map((i) => Math.abs(baked[i] - expected[i])))).toBeLessThan(0.05);
});

testWithGdal("read by windows, each kind of file gives what the whole reader gives", async () => {
  const rough = translate(roughGrid(), "large.tif", "-outsize 300 270 -r bilinear");
  const whole = translate(rough, "whole.tif", "-ot Int16");
  const cases = [
    [rough],
    [
      translate(
        rough,
        "a.tif",
        "-co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co BIGTIFF=YES",
      ),
    ],
    [translate(rough, "a.tif", "-ot Float64 -co COMPRESS=LZW -co BLOCKYSIZE=7 -co ENDIANNESS=BIG")],
    [translate(whole, "a.tif", "-co BLOCKYSIZE=270 -a_scale 0.5 -a_offset 10")],
    [translate(whole, "a.tif", "-a_nodata none")],
    [
      translate(whole, "a.tif", "-b 1 -b 1 -scale_2 0 1 0 2 -a_nodata -19998 -co INTERLEAVE=BAND -co TILED=YES"),
      { band: 2 },
    ],
    [translate(rough, "a.tif", "-a_ullr 603000 5150000 600000 5152700")],
    [translate(rough, "a.tif", "-a_ullr 600000 5150000 603000 5152700"), { minHeight: 5, maxHeight: 80 }],
    [translate(whole, "a.bil", "-of EHdr"), { flipRows: true, heightScale: 0.3048 }],
    [translate(rough, "a.asc")],
    [translate(whole, "a.png", "-ot UInt16 -a_nodata 0"), { maxHeight: 9000 }],
    ...["", "-of COG -co BLOCKSIZE=64"].map((flags) => [translate(whole, "a.tif", `${INNER_MASK} ${flags}`)]),
    [
      scratch("a.r16", Uint16Array.from(gridOf(300, 70, (column, row) => 40 * hills(9 * column, 9 * row)))),
      { columns: 300, maxHeight: 900, cellSize: 2.5 },
    ],
  ];
  for (const [file, options = {}] of cases) {
    const flags = Object.entries(options).flatMap(([key, value]) =>
      value === true ? [`--${key}`] : [`--${key}`, value],
    );
    const set = await bake([file, "--grid", "source", ...flags]);
    const { columns, rows, cellSizeX, cellSizeZ, georeference, heights } = await readWithSides(file, options);
    expect(factsOf(set).grid).toEqual({ columns, rows, cellSizeX, cellSizeZ, georeference });
    expect(factsOf(set).holes).toBe(heights.includes(NaN));
    expect(largestDifference(finestOf(set), heights)).toBeLessThan(HALF_STEP);
  }
});

test("a Terrarium picture, and an ASCII grid of several pieces with or without line ends, bake to their heights", async () => {
  const heights = gridOf(450, 400, (column, row) => Math.round(4 * hills(9 * column, 9 * row)) / 4);
  const header = "ncols 450\nnrows 400\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
  const words = Array.from(heights, (height) => height.toFixed(3));
  const files = [
    pictureFile({ west: -0.5, north: 0.5, step: 1, columns: 450, rows: 400 }, (x, y) =>
      colourOfHeight(heights[x - 450 * y]),
    ),
    scratch("lines.asc", header + words.map((word, at) => word + (at % 450 === 449 ? "\r\n" : " ")).join("")),
    scratch("line.asc", header + words.join(" ")),
  ];
  for (const file of files) expect(largestDifference(finestOf(await bake([file, "--cell-size", 1])), heights)).toBe(0);
  const spoilt = scratch("spoilt.asc", header + words.with(170_000, "oops").join("\n"));
  expect((await bakeCommand([spoilt, "-o", scratch("set")])).err).toContain('has "oops" in line 170006');
});

test("a preset bakes to the land that the generator makes, in either encoding and at a lower precision", async () => {
  for (const [name, flags, step] of [
    ["endless", [], 1 / 256],
    ["dunes", ["--tile-encoding", "terrain-rgb"], 0.1],
    ["endless", ["--precision", 0.3], 0.25],
  ]) {
    const set = await bake([name, "--resolution", 300, "--seed", 4, ...flags]);
    const field = await generateHeightField({ ...presets[name].source, resolution: 300, seed: 4 }, { workers: 0 });
    expect(factsOf(set)).toMatchObject({ holes: false, grid: { columns: 300, rows: 300, cellSizeX: field.cellSizeX } });
    expect(manifestOf(set).bounds ?? factsOf(set).grid.georeference).toBeUndefined();
    expect(largestDifference(finestOf(set), field.heights) / step).toBeCloseTo(0.5, 1);
  }
});

/** A tile's bilinear surface, which runs on straight past its outer pixels. */
function surfaceOf(tile, u, v) {
  const i = Math.min(254, Math.max(0, Math.floor(u)));
  const j = Math.min(254, Math.max(0, Math.floor(v)));
  const at = 256 * j + i;
  return (
    (tile[at] * (i + 1 - u) + tile[at + 1] * (u - i)) * (j + 1 - v) +
    (tile[at + 256] * (i + 1 - u) + tile[at + 257] * (u - i)) * (v - j)
  );
}

testWithData(
  "each tile's range holds all beneath it, its error bounds the true one, and its children are the files that exist",
  async () => {
    const set = await bake([dataPath("N42E001.hgt"), "--grid", "source"]);
    const [finest, heightAt, tiles, { maxzoom }] = [
      finestOf(set),
      heightsOf(set),
      tilesIn(set, "heights"),
      manifestOf(set),
    ];
    expect(tiles.length).toBe(25 + 9 + 4 + 1);
    for (const { z, x, y, bytes } of tiles) {
      const scale = 2 ** (maxzoom - z);
      const own = gridOf(256, 256, (column, row) => heightAt(z, 256 * x + column, 256 * y + row));
      let [min, max, error] = [Infinity, -Infinity, 0];
      for (let row = 256 * y * scale; row < Math.min(1201, 256 * (y + 1) * scale); row++) {
        for (let column = 256 * x * scale; column < Math.min(1201, 256 * (x + 1) * scale); column++) {
          const height = finest[row * 1201 + column];
          if (Number.isNaN(height)) continue;
          error = Math.max(
            error,
            Math.abs(
              height - surfaceOf(own, (column + 0.5) / scale - 0.5 - 256 * x, (row + 0.5) / scale - 0.5 - 256 * y),
            ) || 0,
          );
          min = Math.min(min, height);
          max = Math.max(max, height);
        }
      }
      const children = tiles.filter((tile) => tile.z === z + 1 && tile.x >> 1 === x && tile.y >> 1 === y);
      const facts = readTileFacts(bytes);
      expect(facts).toMatchObject({
        min,
        max,
        children: children.reduce((sum, tile) => sum + 2 ** ((tile.x & 1) + 2 * (tile.y & 1)), 0),
      });
      expect(facts.error).toBeGreaterThanOrEqual(error);
      expect(facts.error).toBeLessThanOrEqual(3 * error);
    }
    const four = [0, 1, 1201, 1202].map((offset) => finest[600 * 1201 + 400 + offset]);
    expect(Math.abs(heightAt(maxzoom - 1, 200, 300) - four.reduce((a, b) => a + b) / 4)).toBeLessThanOrEqual(0.25);
  },
);

test("sheets that adjoin give the same tiles as one file", async () => {
  const place = { west: 600_000, north: 5_150_000, crs: "EPSG:32632" };
  const sheets = [
    [1, 1],
    [0, 0],
    [1, 0],
    [0, 1],
  ].map(([i, j]) =>
    elevationFile({ ...place, west: place.west + 900 * i, north: place.north - 900 * j, columns: 90 }, hills),
  );
  const [joined, one] = [
    await bake(await Promise.all(sheets)),
    await bake([await elevationFile({ ...place, columns: 180 }, hills)]),
  ];
  const contentOf = (set) => [...filesIn(`${set}/heights`)].map(([name, bytes]) => [name, bytes.toString("base64")]);
  expect(contentOf(joined)).toEqual(contentOf(one));
});

test("a fine survey deepens the pyramid only beneath it, and fades into the coarse one", async () => {
  const coarse = await elevationFile({ columns: 100, step: 16 }, () => 100);
  const fine = await elevationFile({ west: 600, north: -600, columns: 400, step: 1 }, (x, y) =>
    Math.hypot(x - 900, y + 900) < 5 ? NaN : 110,
  );
  const set = await bake([fine, coarse]);
  const [heightAt, tiles] = [heightsOf(set), tilesIn(set, "heights")];
  expect(tiles.filter(({ z }) => z === 3).map(({ x, y }) => [x, y])).toEqual([
    [2, 2],
    [2, 3],
    [3, 2],
    [3, 3],
  ]);
  expect(tiles.every(({ z, x, y }) => covers(factsOf(set).coverage, z, x, y))).toBe(true);
  const line = gridOf(300, 1, (i) => heightAt(3, 512 + i, 750));
  expect([line[0], line[299], heightAt(3, 900, 900), heightAt(0, 10, 10), heightAt(0, 100, 94)]).toEqual([
    100, 110, 100, 100, 110,
  ]);
  expect(largestDifference(line.subarray(1), line.subarray(0, -1))).toBeLessThan(0.35);
  expect(factsOf(set).holes).toBe(false);
});

test("--max-zoom leaves out the finer tiles, and averages them into the last", async () => {
  const file = await elevationFile(
    { west: 0, north: 0, columns: 512, step: HALF_SIDE / 2 ** 21, crs: "EPSG:3857" },
    (x) => (Math.floor((x * 2 ** 21) / HALF_SIDE) % 4 ? 0 : 40),
  );
  const set = await bake([file, "--max-zoom", 12]);
  const last = tilesIn(set, "heights").filter(({ z }) => z >= 12);
  expect(last.map(({ z, bytes }) => [z, readTileFacts(bytes)])).toEqual([
    [12, { min: 10, max: 10, error: 0, children: 0 }],
  ]);
  expect(factsOf(set).coverage).toEqual([{ zoom: 12, left: 2048, top: 2048, right: 2048, bottom: 2048 }]);
});

test("land across the antimeridian lands on both edges of the map, and a map of the globe fills it", async () => {
  const set = await bake([
    await elevationFile(
      { west: 179.5, north: -16, columns: 100, step: 0.01, crs: "EPSG:4326" },
      (x) => 1000 * (x - 179),
    ),
  ]);
  const [heightAt, { zoom, top }] = [heightsOf(set), factsOf(set).coverage[0]];
  const row = [...Array(512).keys()].map((i) => 256 * top + i).find((candidate) => latitudeOf(zoom, candidate) < -16.5);
  for (const column of [3, 256 * 2 ** zoom - 3])
    expect(heightAt(zoom, column, row)).toBeCloseTo(1000 * ((longitudeOf(zoom, column) + 181) % 360), 1);
  expect(fs.readdirSync(`${set}/heights/${zoom}`).length).toBe(2);

  const globe = await bake([
    await elevationFile({ west: 0, north: 90, columns: 360, rows: 180, step: 1, crs: "EPSG:4326" }, (x, y) => x + y),
  ]);
  expect(factsOf(globe).holes).toBe(false);
  expect(heightsOf(globe)(1, 100, 40)).toBeCloseTo(longitudeOf(1, 100) + 360 + latitudeOf(1, 40), 2);
});
