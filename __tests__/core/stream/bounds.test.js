import { eastward } from "../../../src/core/stream/bounds.js";
import { open, serve } from "../../support/streams.js";
import { colourOfHeight, pmtilesOf, tileOf } from "../../support/tileServer.cjs";

test.each([
  [5, 11, 5, 11],
  [170, -170, 170, 190],
  [170, 190, 170, 190],
  [-190, -170, 170, 190],
  [200, 210, -160, -150],
  [180, -170, -180, -170],
  [170, -180, 170, 180],
  [0, 360, -180, 180],
  [179, 180.0004, 179, 180],
  [-180.0004, -179, -180, -179],
])("from %d to %d is from %d to %d", (west, east, from, to) => {
  expect(eastward([west, 1, east, 2])).toEqual([from, 1, to, 2]);
});

test("bounds with swapped sides enclose nothing", () => {
  expect([eastward([11, 45, 5, 48]), eastward([5, 48, 11, 45])]).toEqual([undefined, undefined]);
});

describe("across the antimeridian", () => {
  const SIDE = 32 * 2 ** 3;
  /** Rises by 10 m for each degree eastward from Greenwich, all the way round. */
  const heightAt = (longitude) => 10 * ((longitude + 360) % 360);
  const tileAt = (z, x, y) =>
    tileOf({ size: 32, maxZoom: 3 }, z, x, y, (column) =>
      colourOfHeight(heightAt(((column + 0.5) / SIDE - 0.5) * 360)),
    );
  const start = (bounds) =>
    serve((path) => {
      if (path === "/set.json") return Buffer.from(JSON.stringify({ tiles: ["{z}/{x}/{y}"], maxzoom: 3, bounds }));
      if (path === "/set.pmtiles") return pmtilesOf(3, tileAt, bounds);
      const [z, x, y] = path.match(/\d+/g).map(Number);
      return x < 2 ** z && tileAt(z, x, y);
    });
  const CROSSING = [157.5, -30, -135, -5];

  test.each([
    ["set.json", CROSSING, {}],
    ["set.json", [157.5, -30, 225, -5], { origin: { longitude: -170, latitude: -17 } }],
    ["set.json", [-202.5, -30, -135, -5], { origin: { longitude: 170, latitude: -17 } }],
    ["set.json", [90, -60, -90, 60], { bounds: CROSSING }],
    ["set.pmtiles", CROSSING, {}],
    ["{z}/{x}/{y}", undefined, { maxZoom: 3, bounds: CROSSING }],
  ])("%s with bounds %j and %j is one land, with each height at its place", async (path, bounds, settings) => {
    const { url } = await start(bounds);
    const land = await open({ url: `${url}/${path}`, imagery: { url: `${url}/{z}/{x}/{y}`, maxZoom: 3 }, ...settings });
    await land.loadAll();
    expect(land.grid.columns).toBe((67.5 / 360) * SIDE);
    for (const longitude of [160, 179.9, 180, -180, -179.9, -140]) {
      expect(land.heightAt(longitude, -17)).toBeCloseTo(heightAt(longitude), 1);
      const { x, z } = land.geo.toLocal(longitude, -17, 0);
      expect(heightAt(land.geo.toGeographic(x, 0, z).longitude)).toBeCloseTo(heightAt(longitude), 6);
    }
    const finest = land.stream
      .listTiles()
      .filter(({ zoom, row, state }) => zoom === 3 && row === 4 && state !== "absent");
    expect(finest.map(({ column }) => column).sort()).toEqual([0, 0, 7, 7]);
  });

  test("bounds may pick the part of such a set that lies in the west", async () => {
    const land = await open({ url: `${(await start(CROSSING)).url}/set.json`, bounds: [-157.5, -20, -100, -10] });
    await land.loadAll();
    expect([land.grid.columns, land.heightAt(-150, -15)]).toEqual([16, expect.closeTo(2100, 1)]);
  });

  test.each([179.9, -179.9])("a worldwide set shows its whole 400 km around longitude %d", async (longitude) => {
    const tile = (z, x) => new Float32Array(256).fill(x < 2 ** (z - 1) ? 1 : 2);
    const land = await open({ tile, maxZoom: 10, origin: { longitude, latitude: -17 } });
    expect(land.grid.columns * land.grid.cellSizeX).toBeCloseTo(400_000, -4);
    expect([land.heightAt(179, -17), land.heightAt(-179, -17)]).toEqual([2, 1]);
  });
});
