import {
  covers,
  decodeHeights,
  encodeHeight,
  parseTileSetManifest,
  readTileFacts,
} from "../../../src/core/stream/tileSetFormat.js";

const FACTS = {
  version: 1,
  minHeight: 0,
  maxHeight: 9,
  holes: false,
  coverage: [{ zoom: 3, left: 5, top: 2, right: 6, bottom: 2 }],
};
const manifest = (change = {}, facts = {}) => ({
  minzoom: 0,
  maxzoom: 3,
  bounds: [1, 2, 3, 4],
  encoding: "terrarium",
  tileSize: 256,
  "babylon-terrain": { ...FACTS, ...facts },
  ...change,
});

test("heights are encoded as Mapzen and Mapbox publish, and alpha 0 is no data", () => {
  expect([encodeHeight(2523.266, "terrarium"), encodeHeight(0, "mapbox")]).toEqual([
    (137 << 16) | (219 << 8) | 68,
    100_000,
  ]);
  expect([...decodeHeights([137, 219, 68, 255, 128, 0, 0, 0], 4, "terrarium")]).toEqual([2523.265625, NaN]);
  expect([...decodeHeights([1, 134, 170], 3, "mapbox")]).toEqual([1]);
});

test("coverage holds its tiles and their ancestors, and nothing deeper", () => {
  const tiles = [
    [3, 5, 2],
    [2, 3, 1],
    [0, 0, 0],
    [3, 4, 2],
    [4, 10, 4],
  ];
  expect(tiles.map((tile) => covers(FACTS.coverage, ...tile))).toEqual([true, true, true, false, false]);
});

test("keys of other programs and of later releases are ignored", () => {
  expect(parseTileSetManifest(manifest({ name: "x" }, { later: 1 }), "a.json")).toEqual(manifest());
});

test.each([
  [null, /is not a baked tile set/],
  [manifest({}, { version: 2 }), /version 2, but this release reads up to version 1/],
  [manifest({ encoding: "lerc" }), /encoding must be one of/],
  [manifest({ bounds: [3, 2, 1, 4] }), /bounds must be/],
  [manifest({}, { coverage: [{ zoom: 99 }] }), /coverage\[0\]\.zoom must be/],
  [manifest({}, { grid: { columns: 5000, rows: 2, cellSizeX: 1, cellSizeZ: 1 } }), /does not fit zoom 3/],
  [
    manifest({}, { imagery: { format: "png", tileSize: 256, maxzoom: 3, coverage: FACTS.coverage } }),
    /neither tiles nor an archive/,
  ],
])("a bad manifest is refused with its name and the cause: %#", (json, cause) => {
  expect(() => parseTileSetManifest(json, "a.json")).toThrow(
    expect.objectContaining({ code: "invalid-file", message: expect.stringMatching(/^"a\.json"/) }),
  );
  expect(() => parseTileSetManifest(json, "a.json")).toThrow(cause);
});

test("a tile without sound facts has none", () => {
  const tileWith = (text) =>
    Buffer.concat([
      Buffer.alloc(36),
      Buffer.of(21 + text.length),
      Buffer.from(`tEXtbabylon-terrain-tile\0${text}1234`),
    ]);
  expect(readTileFacts(tileWith('{"min":1,"max":2,"error":3,"children":4}'))).toEqual({
    min: 1,
    max: 2,
    error: 3,
    children: 4,
  });
  expect([tileWith('{"min":1'), tileWith('{"min":"1"}'), new Uint8Array(5)].map(readTileFacts)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});
