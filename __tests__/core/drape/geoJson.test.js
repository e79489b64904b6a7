import fc from "fast-check";
import { parseGeoJson, readGeoJson } from "../../../src/core/drape/geoJson.js";
import { locate } from "../../../src/core/drape/locate.js";
import { Styler } from "../../../src/core/drape/styles.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { TerrainError } from "../../../src/core/terrainError.js";
import { runPaced } from "../../../src/core/workers/pacer.js";
import { check } from "../../support/random.js";

const LAND = { west: -5000, east: 5000, south: -5000, north: 5000 };
const GEO = { toLocal: (longitude, latitude) => ({ x: 80_000 * (longitude - 1), y: 0, z: 110_000 * (latitude - 42) }) };
const RING = [
  [0, 0],
  [10, 0],
  [10, 10],
  [0, 0],
];
const house = (properties, ring = RING) => ({
  type: "Feature",
  properties,
  geometry: { type: "Polygon", coordinates: [ring] },
});
const all = (...features) => ({ type: "FeatureCollection", features });

async function read(file, entry = {}, geo) {
  const [settings] = parsePreset({ drape: [{ type: "buildings", data: "x", ...entry }] }).drape;
  const bytes = Buffer.isBuffer(file) ? file : Buffer.from(typeof file === "string" ? file : JSON.stringify(file));
  const figures = await runPaced(readGeoJson(parseGeoJson(bytes, "town"), "town"));
  const styler = new Styler(settings);
  await runPaced(styler.addAll(await runPaced(locate(figures, settings.coordinates, geo, LAND, "town"))));
  return styler;
}

test("every kind of geometry is read, and empty ones are passed over", async () => {
  const geometries = [
    { type: "Point", coordinates: [1, 2, 30] },
    { type: "MultiPoint", coordinates: [[3, 4]] },
    {
      type: "LineString",
      coordinates: [
        [0, 0],
        [0, 0],
        [5, 5],
      ],
    },
    {
      type: "MultiLineString",
      coordinates: [
        [
          [1, 1],
          [2, 2],
        ],
        [],
      ],
    },
    {
      type: "MultiPolygon",
      coordinates: [
        [RING, RING.slice(0, 3)],
        [
          [
            [0, 0],
            [1, 1],
            [0, 0],
          ],
        ],
      ],
    },
    { type: "Polygon", coordinates: [] },
  ];
  const { shapes } = await read(
    all(
      { type: "Feature", properties: null, geometry: { type: "GeometryCollection", geometries } },
      { type: "Feature", geometry: null },
    ),
    { type: "ground" },
  );
  const ring = [0, 0, 10, 0, 10, 10];
  expect(shapes.map(({ paths, width }) => [paths, width])).toEqual([
    [[[1, 2]], 6],
    [[[3, 4]], 6],
    [[[0, 0, 5, 5]], 6],
    [[[1, 1, 2, 2]], 6],
    [[ring, ring], undefined],
  ]);
});

test("a file may have a byte-order mark, be UTF-16, or hold a feature on each line", async () => {
  const features = [house({ height: 4 }), house({ height: 5 })];
  const text = `\ufeff${JSON.stringify(all(...features), null, "\t").replaceAll("\n", "\r\n")}`;
  for (const file of [
    text,
    Buffer.from(text, "utf16le"),
    features.map((feature) => `\x1e${JSON.stringify(feature)}\r\n`).join(""),
    features,
  ]) {
    expect((await read(file)).footprints.map(({ height }) => height)).toEqual([4, 5]);
  }
});

test.each([
  [{ height: "12.5 m" }, 12.5],
  [{ height: "12,5" }, 12.5],
  [{ HEIGHT: 7 }, 7],
  [{ height: "100 ft" }, 30.48],
  [{ height: "10'6\"" }, 3.2004],
  [{ height: null, "building:levels": "4" }, 12],
  [{ height: "" }, 9],
])("%j is %d m high", async (properties, height) => {
  const { footprints, problem } = await read(house(properties));
  expect([footprints[0].height, problem]).toEqual([expect.closeTo(height), undefined]);
});

test.each(["tall", "1,250", -3, 1e9, { m: 4 }])("a height of %j is reported, and the rest is drawn", async (height) => {
  const { footprints, problem } = await read(all(house({ height: 4 }), house({ height })));
  expect(footprints.map((each) => each.height)).toEqual([4, 9]);
  expect(problem).toMatch(/features\[1\]\.properties\.height is .* must be a length/);
});

test("a polygon takes its own fill and outline", async () => {
  const { shapes } = await read(house({ fill: "#F80", "fill-opacity": 0.5, stroke: "#010203", width: "2" }), {
    type: "ground",
  });
  expect(shapes).toMatchObject([
    { color: 0xff8800, opacity: 0.5 },
    { color: 0x010203, opacity: 1, width: 2, closed: true },
  ]);
});

const DEGREES = [
  [1, 42],
  [1.001, 42],
  [1.001, 42.001],
];
test.each(
  [
    ["<!doctype html>", /town is not GeoJSON: it is HTML/],
    ["", /it is empty/],
    [JSON.stringify(house({})).slice(0, -9), /town is not GeoJSON/],
    [{ type: "Topology" }, /TopoJSON/],
    [
      all(
        house({}),
        house({}, [
          [0, 0],
          [1, null],
        ]),
      ),
      /features\[1\]\.geometry\.coordinates\[0\]\[1\] is \[1,null\]/,
    ],
    [house({}, DEGREES), /seems to be in longitude and latitude, but this land has no place on Earth/],
    [
      house(
        {},
        DEGREES.map(([x, y]) => [y, x]),
      ),
      /wholly outside the land/,
      GEO,
    ],
    [
      house(
        {},
        DEGREES.map(([x, y]) => [1e5 * x, 1e5 * y]),
      ),
      /not longitude and latitude/,
      GEO,
    ],
    [{ ...all(house({})), crs: { properties: { name: "urn:ogc:def:crs:EPSG::3857" } } }, /3857.*ogr2ogr/, GEO],
  ].map((row) => [row]),
)("bad file %# is refused with its cause", async ([file, message, geo]) => {
  await expect(read(file, {}, geo)).rejects.toThrow(message);
});

test("whatever replaces a part of a file, it is read or refused by name", () => {
  const places = [
    [],
    ["features"],
    ["features", 0],
    ["features", 0, "properties"],
    ["features", 0, "properties", "height"],
    ["features", 0, "geometry"],
    ["features", 0, "geometry", "type"],
    ["crs"],
    ...[[], [0], [0, 1], [0, 1, 0]].map((rest) => ["features", 0, "geometry", "coordinates", ...rest]),
  ];
  return check(
    fc.asyncProperty(fc.constantFrom(...places), fc.jsonValue({ maxDepth: 2 }), async (place, value) => {
      const holder = JSON.parse(JSON.stringify({ file: all(house({})) }));
      const path = ["file", ...place];
      path.slice(0, -1).reduce((object, key) => object[key], holder)[path.at(-1)] = value;
      const outcome = await read(JSON.stringify(holder.file)).catch((error) => error);
      if (outcome instanceof TerrainError) expect(outcome.message).toMatch(/^town /);
      else
        expect(
          outcome.footprints.flatMap(({ paths, height }) => [...paths.flat(), height]).every(Number.isFinite),
        ).toBe(true);
    }),
    300,
  );
});
