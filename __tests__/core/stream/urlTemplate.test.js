import { UrlTemplate } from "../../../src/core/stream/urlTemplate.js";
import { open, serve } from "../../support/streams.js";
import { colourOfHeight, pngOf } from "../../support/tileServer.cjs";

const FLAT = pngOf(16, () => colourOfHeight(5));
const manifestOf = (tiles, more) => Buffer.from(JSON.stringify({ tiles: [tiles], maxzoom: 1, ...more }));
const tilesIn = ({ log }) => log.filter(({ path }) => path.endsWith(".png"));

test.each([
  [new URL("/t/{z}/{x}/{y}.png", "http://127.0.0.1").pathname, "/t/3/3/5.png"],
  [`?${new URLSearchParams({ at: "{z}/{x}/{-y}" })}`, "?at=3%2F3%2F2"],
  ["%7bZ%7d/{X}/{Y}{ratio}{r}.png", "3/3/5.png"],
  ["{s}.{1-4}/{z}/{x}/{y}", "c.1/3/3/5"],
  // The digits are those of y = 101 and x = 011, interleaved.
  ["{prefix}/{quadkey}", "35/213"],
  ["{TileMatrix}/{TileRow}/{TileCol}", "3/5/3"],
  ['{z}/{x}/{y}?style={"a":1}&v={constructor}', '3/3/5?style={"a":1}&v={constructor}'],
])("tile 3/3/5 of %s is %s", (text, expected) => {
  const template = new UrlTemplate(text);
  expect([template.isComplete, template.fill(3, 3, 5)]).toEqual([true, expected]);
});

test("a tile's box is in metres of Web Mercator", () => {
  const half = Math.PI * 6378137;
  const box = new UrlTemplate("{bbox-epsg-3857}").fill(2, 3, 2).split(",").map(Number);
  expect(box).toEqual([half / 2, -half / 2, half, 0].map((metres) => expect.closeTo(metres, 6)));
});

test("quadkeys start at zoom 1, in a template that has been through `new URL` and in TileJSON", async () => {
  const server = await serve((path) => (path === "/set.json" ? manifestOf("{s}/{quadkey}{ratio}.png") : FLAT));
  for (const path of ["{s}/{quadkey}{ratio}.png", "set.json"]) {
    server.log = [];
    await open({ url: new URL(path, server.url).href, maxZoom: 1 });
    expect(
      tilesIn(server)
        .map((entry) => entry.path)
        .sort(),
    ).toEqual(["/a/0.png", "/b/1.png", "/b/2.png", "/c/3.png"]);
  }
});

test("each host that {s} stands for gets the headers", async () => {
  const asked = [];
  const stub = jest.spyOn(globalThis, "fetch").mockImplementation(async (url, { headers }) => {
    asked.push(`${new URL(url).host} ${headers["X-Key"]}`);
    return new Response(FLAT);
  });
  const settings = { url: "https://{s}.tiles.invalid/{z}/{x}/{y}", minZoom: 1, headers: { "X-Key": "made-up" } };
  await open(settings).finally(() => stub.mockRestore());
  expect(asked.sort()).toEqual([..."abbc"].map((name) => `${name}.tiles.invalid made-up`));
});

test("a placeholder that nothing fills is named when no tile comes", async () => {
  const { url } = await serve(() => undefined);
  await expect(open({ url: `${url}/{z}/{x}/{y}.png?key={apikey}` })).rejects.toThrow("holds {apikey}, which is not");
});

describe("a manifest's query", () => {
  test.each([
    ["token=a%2Bb~c&flag", "{z}/{x}/{y}.png", "token=a%2Bb~c&flag"],
    ["token=made-up&v=1", "HOME/{z}/{x}/{y}.png?v=2", "v=2&token=made-up"],
    ["X-Amz-Expires=9&X-Amz-Signature=made-up", "{z}/{x}/{y}.png", ""],
  ])("%s and the tiles %s give %j", async (query, tiles, expected) => {
    const server = await serve((path) =>
      path.endsWith(".png") ? FLAT : manifestOf(tiles.replace("HOME", server.url)),
    );
    for (const path of ["set.json", "set", "set/"]) await open({ url: `${server.url}/${path}?${query}` });
    expect(tilesIn(server).map((entry) => entry.query)).toEqual([expected, expected, expected]);
  });

  test("reaches no other origin, whether the manifest names it or a redirect leads there", async () => {
    const other = await serve((path) => (path.endsWith(".png") ? FLAT : manifestOf("{z}/{x}/{y}.png")));
    const home = await serve(() => manifestOf(`${other.url}/{z}/{x}/{y}.png`), {
      fault: ({ path }) => path === "/moved.json" && { status: 302, headers: { location: `${other.url}/v2/set.json` } },
    });
    for (const name of ["set", "moved"]) await open({ url: `${home.url}/${name}.json?token=made-up` });
    expect(other.log.map(({ path, query }) => path + query)).toEqual(["/0/0/0.png", "/v2/set.json", "/v2/0/0/0.png"]);
  });
});

test.each([undefined, { Authorization: "made-up" }, { "X-Key": "made-up" }])(
  "relative tiles are found from where two redirects lead, with the headers %j",
  async (headers) => {
    const moves = { "/latest": "/next/set.json", "/next/set.json": "../v2/meta/set.json" };
    const files = { "/v2/meta/set.json": manifestOf("../t/{z}/{x}/{y}.png"), "/v2/t/0/0/0.png": FLAT };
    const server = await serve((path) => files[path], {
      fault: ({ path }) => moves[path] && { status: 307, headers: { location: moves[path] } },
    });
    const land = await open({ url: `${server.url}/latest?token=made-up`, headers });
    expect([land.grid.sample(3, 3), tilesIn(server)[0].query]).toEqual([5, "token=made-up"]);
  },
);

test("TileJSON may be UTF-16, and hold its numbers and bounds as text", async () => {
  const json = { tiles: "{z}/{x}/{y}.png", minzoom: "1", maxzoom: "2", bounds: "0, 0, 180, 85.0511287798" };
  const server = await serve((path) =>
    path === "/set" ? Buffer.from(`\ufeff${JSON.stringify(json)}`, "utf16le") : FLAT,
  );
  const { grid } = await open({ url: `${server.url}/set` });
  expect([grid.columns, grid.rows, tilesIn(server)[0].path]).toEqual([32, 32, "/1/1/0.png"]);
});
