import fs from "node:fs";
import path from "node:path";
import { bake, elevationFile, pictureFile, srtmSamples } from "../../cli/bake/bakedSet.js";
import { expectSameSamples, scratch } from "../../support/gdal.js";
import { dataPath, testWithData } from "../../support/sharedData.js";
import { open, serve } from "../../support/streams.js";

const hgtOf = (heights) =>
  Buffer.from(new Int16Array(heights.map((height) => (Number.isNaN(height) ? -32768 : height))).buffer).swap16();

testWithData(
  "N48W125, baked whole and streamed, agrees with the file to half the encoding's step, voids included",
  async () => {
    // Outside a soak, every third sample each way, which makes a tile of three seconds of arc.
    const side = SOAK ? 3601 : 1201;
    const whole = srtmSamples("N48W125.hgt.zip");
    const heights = SOAK
      ? whole
      : new Float32Array(side ** 2).map((_, at) => whole[3 * (3601 * Math.floor(at / side) + (at % side))]);
    const file = SOAK ? dataPath("N48W125.hgt.zip") : scratch("N48W125.hgt", hgtOf(heights));
    const set = await bake([file, "--grid", "source", "--tile-encoding", "terrain-rgb", "--workers", 2], "set.pmtiles");
    const { url } = await serve(() => fs.readFileSync(set));
    const land = await open({ url: `${url}/set.pmtiles` });
    await land.loadAll();
    expectSameSamples({ ...land.grid, heights: land.read() }, { columns: side, rows: side, heights }, 0.05);
    const at = heights.findIndex((height, index) => index > heights.length / 13 && height > 500);
    expect(heights.includes(NaN)).toBe(true);
    expect(land.heightAt(-125 + (at % side) / (side - 1), 49 - Math.floor(at / side) / (side - 1))).toBeCloseTo(
      heights[at],
      1,
    );
  },
);

test.each(["set", "set.pmtiles"])(
  "heights and imagery baked to Web Mercator in a %s come back at their place on Earth",
  async (name) => {
    // UTM 32N: easting 500,000 is 9° E, and northing 5,094,047.5 is 46° N there.
    const place = { west: 499_000, north: 5_095_000, crs: "EPSG:32632" };
    const heights = await elevationFile(
      { ...place, columns: 200 },
      (x, y) => 700 + 0.2 * (x - 500_000) + 0.1 * (y - 5_094_047.5),
    );
    const picture = pictureFile({ ...place, columns: 500, step: 4 }, (x) =>
      x < 500_000 ? [200, 30, 30] : [30, 30, 200],
    );
    const set = await bake([heights, "--imagery", picture], name);
    const { url } = await serve((asked) => fs.readFileSync(path.join(path.dirname(set), asked)));
    const { stream, loadAll, heightAt, geo, grid } = await open({ url: `${url}/${name === "set" ? "set/" : name}` });
    await loadAll();
    expect(heightAt(9, 46)).toBeCloseTo(700, 1);
    const { pyramid, density } = stream.imagery;
    const isRed = (longitude) => {
      const { x, z } = geo.toLocal(longitude, 46, 0);
      const [column, row] = [
        pyramid.area.column + (grid.columns / 2 + x / grid.cellSizeX) * density,
        pyramid.area.row + (grid.rows / 2 - z / grid.cellSizeZ) * density,
      ];
      return (pyramid.get(0, column >> 8, row >> 8).pixels[256 * (row & 255) + (column & 255)] & 255) > 150;
    };
    // 8 m to either side.
    expect([isRed(8.9999), isRed(9.0001)]).toEqual([true, false]);
  },
);

describe("a baked set with a spike in its north-western tile, and a plane elsewhere", () => {
  let set;
  beforeAll(async () => {
    const heights = await elevationFile(
      { columns: 1024, step: 1 },
      (x, y) => 100 + x / 4 + (x === 100.5 && y === -100.5 ? 40 : 0),
    );
    set = await bake([heights, "--grid", "source"]);
  });
  const openSet = async (settings) =>
    open({ url: `${(await serve((asked) => fs.readFileSync(path.join(set, asked)))).url}/`, ...settings });

  test("a patch's stored error is that of the tiles it touches, and unknown until they have come", async () => {
    const {
      stream: { levels },
      loadAll,
    } = await openSet();
    expect([levels.storedError(1, 0, 0), levels.storedError(0, 0, 0), levels.storedError(3, 0, 0)]).toEqual([
      NaN,
      NaN,
      NaN,
    ]);
    // The spike's pixel is a quarter as high one level up, and the bilinear surface there has 9/16 of that. So again at the next level.
    const [first, second] = [40 - (10 * 9) / 16, 10 - (2.5 * 9) / 16];
    expect(levels.storedError(2, 128, 128)).toBeCloseTo(first + second, 1);
    await loadAll();
    expect(levels.storedError(0, 96, 96)).toBe(0);
    // Sample 256 of level 1 lies between pixels 255 and 256, so the patch that starts there touches the spike's tile.
    expect([0, 256, 272].map((column) => levels.storedError(1, column, 0))).toEqual(
      [first, first, 0].map((metres) => expect.closeTo(metres, 1)),
    );
  });
});

test("a set that another program made has no stored error", async () => {
  const {
    stream: { levels },
    loadAll,
  } = await open({ tile: () => new Float32Array(16 * 16), maxZoom: 2, cellSize: 1 });
  await loadAll();
  expect([0, 1, 2].map((level) => levels.storedError(level, 0, 0))).toEqual([NaN, NaN, NaN]);
});
