import { largestDifference } from "../../support/gdal.js";
import { open, serve } from "../../support/streams.js";
import { colourOfHeight, pngOf, tileOf } from "../../support/tileServer.cjs";

const hills = (column, row) => 500 + 40 * Math.sin(column / 9) * Math.cos(row / 7);
const placeOf = (path) => /(\d+)\/(\d+)\/(\d+)/.exec(path).slice(1).map(Number);
const ANSWERS = {
  "403 from S3": { status: 403, body: '<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>' },
  "the index page": { status: 200, body: "<!doctype html><title>App</title>" },
  "an index page after a byte-order mark and blank lines": { status: 200, body: `\ufeff${"\r\n".repeat(30)}<html>` },
  "a redirect to the index page": { status: 302, headers: { location: "/" } },
  "an empty 200": { status: 200 },
};

/** Serves the tiles that `has` picks, and `missing` in place of all others. */
function host(has, missing) {
  const tile = (path) =>
    path === "/"
      ? Buffer.from("<!doctype html>")
      : tileOf({ size: 16, maxZoom: 4 }, ...placeOf(path), (...at) => colourOfHeight(hills(...at)));
  return serve(tile, { fault: ({ path }) => path !== "/" && !has(...placeOf(path)) && missing });
}

describe.each(Object.entries(ANSWERS))("where a missing tile gets %s", (_, answer) => {
  test.each([
    ["ends at zoom 2, and lower in the east", (z, x) => z <= (x < 2 ** z / 2 ? 2 : 1), {}],
    ["starts at zoom 1, and lacks a root", (z, x, y) => z >= 1 && z <= 2 && !(x >> (z - 1) && y >> (z - 1)), {}],
    ["has one root, which is asked for last", (z, x, y) => z === 1 && x + y === 2, { minZoom: 1, maxRequests: 1 }],
  ])("a set that %s gives the land that 404 gives, with no error and few more requests", async (_, has, settings) => {
    const load = async (missing) => {
      const server = await host(has, missing);
      const land = await open({ url: `${server.url}/{z}/{x}/{y}.png`, maxZoom: 4, cellSize: 1, ...settings });
      await land.loadAll();
      return {
        heights: land.read(),
        errors: land.errors,
        requests: server.log.filter(({ path }) => path !== "/").length,
      };
    };
    const [ours, plain] = await Promise.all([answer, { status: 404 }].map(load));
    expect([largestDifference(ours.heights, plain.heights), ours.errors]).toEqual([0, []]);
    expect(ours.requests).toBeLessThanOrEqual(plain.requests + 12);
  });

  test("a wrong key or address fails at the start, with its cause and without the key", async () => {
    const server = await host(() => false, answer);
    const error = await open({ url: `${server.url}/{z}/{x}/{y}.png?key=made-up` }).catch((thrown) => thrown);
    expect(error.message).toMatch(
      /0\/0\/0.png" (.*answered 403|is an HTML or XML page|is empty).* Check the address, the key/,
    );
    expect(error.message).not.toContain("made-up");
    expect(server.log.filter(({ path }) => path !== "/").length).toBe(2 + 4 + 16);
  });
});

test("a key that expires after the start is reported, and its tiles do not count as missing", async () => {
  let valid = true;
  const server = await host(() => valid, ANSWERS["403 from S3"]);
  const land = await open({ url: `${server.url}/{z}/{x}/{y}.png`, maxZoom: 4, cellSize: 1 });
  valid = false;
  await expect(land.loadAll()).rejects.toThrow("the server answered 403");
  expect(land.errors).toHaveLength(1);
  expect(land.stream.listTiles().map(({ state }) => state)).toEqual(["resident", ...Array(4).fill("failed")]);
});

test("imagery that ends before the heights do is no error", async () => {
  const server = await serve(() => pngOf(16, () => [9, 99, 9]), {
    fault: ({ path }) => placeOf(path)[0] > 0 && ANSWERS["the index page"],
  });
  const imagery = { url: `${server.url}/{z}/{x}/{y}.png`, maxZoom: 2 };
  const land = await open({ tile: () => new Float32Array(256), maxZoom: 2, cellSize: 1, imagery });
  await land.loadAll();
  const states = land.stream.listTiles().flatMap(({ kind, state }) => (kind === "imagery" ? state : []));
  expect([states, land.errors]).toEqual([["resident", ...Array(4).fill("absent")], []]);
});
