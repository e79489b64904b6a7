import fc from "fast-check";
import { MAX_GEOJSON_BYTES, parseGeoJson, readGeoJson } from "../../../src/core/drape/geoJson.js";
import { locate } from "../../../src/core/drape/locate.js";
import { Styler } from "../../../src/core/drape/styles.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { copy, equal } from "../../../src/core/schema/values.js";
import { fetchBytesAsync } from "../../../src/core/source/fetchBytes.js";
import { TerrainError } from "../../../src/core/terrainError.js";
import { runPaced } from "../../../src/core/workers/pacer.js";
import { check } from "../../support/random.js";
import { serve } from "../../support/streams.js";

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
    features.map((feature) => `\x1e${JSON.stringify(feature, null, 2)}\n`).join(""),
    features.map((feature) => JSON.stringify(feature)).join("\n  \n"),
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
  ...["12m", "12 Meters", "12\u00a0m.", "12 м", "~12", "ca. 12 m", "1200 cm", "1,2e1", "0.012 km"].map((height) => [
    { height },
    12,
  ]),
  ...[
    "10' 6\"",
    "10′6″",
    "10’6”",
    "10'6''",
    "10'6",
    "10'-6\"",
    "10 ft 6 in",
    "10 ft. 6 in.",
    "126 in",
    "3.5 yd",
    "10,5 feet",
  ].map((height) => [{ height }, 3.2004]),
  [{ "building:height": "21 m", "building:levels": 2 }, 21],
  [{ BUILDING_LEVELS: 5 }, 15],
  [{ est_height: 17 }, 17],
  [{ tags: { height: "14" } }, 14],
  [{ name: "Mill", other_tags: '"note"=>"a \\"tall\\", old one","height"=>"10\'6\\""' }, 3.2004],
])("%j is %d m high", async (properties, height) => {
  const { footprints, problem } = await read(house(properties));
  expect([footprints[0].height, problem]).toEqual([expect.closeTo(height), undefined]);
});

test.each(["tall", "1,250", "12;15", "10-12", "12 15", "3 m 5", "12 floors", -3, 1e9, { m: 4 }])(
  "a height of %j is reported, and the rest is drawn",
  async (height) => {
    const { footprints, problem } = await read(all(house({ height: 4 }), house({ height })));
    expect(footprints.map((each) => each.height)).toEqual([4, 9]);
    expect(problem).toMatch(/features\[1\]\.properties\.height is .* must be a length/);
  },
);

test.each([
  [{ height: 20, min_height: "8 m" }, 8, 20],
  [{ height: 20, "building:min_height": "10 ft" }, 3.048, 20],
  [{ render_height: 20, render_min_height: 4 }, 4, 20],
  [{ "building:levels": 5, "building:min_level": 2 }, 6, 15],
  [{ height: 20, "building:levels": 5, "building:min_level": 2 }, 8, 20],
  [{ height: 20, "building:min_level": 2 }, 6, 20],
  [{ min_height: 10, "building:levels": 3, "building:min_level": 2 }, 10, 13],
  [{ min_height: 30 }, 30, 33],
  [{ height: 5, min_height: -2 }, 0, 5],
])("%j reaches from %d to %d m", async (properties, from, to) => {
  const { footprints, problem } = await read(house(properties));
  expect([footprints[0].minHeight, footprints[0].height, problem]).toEqual([expect.closeTo(from), to, undefined]);
});

test("a block that starts above its top is reported, and stands on the ground", async () => {
  const { footprints, problem } = await read(house({ height: 5, min_height: 8 }));
  expect(footprints).toMatchObject([{ height: 5, minHeight: 0 }]);
  expect(problem).toContain("properties.min_height is 8, but must be below the top, which is 5 m");
});

test("tunnels and what else is underground leave no shape, and so clear no plants", async () => {
  const road = (properties) => ({ ...house(properties), geometry: { type: "LineString", coordinates: RING } });
  const drawn = async (list, make, type) => {
    const { shapes, footprints, problem } = await read(all(...list.map(make)), { type });
    return [shapes.length + footprints.length, problem];
  };
  const below = [
    ...["yes", "culvert", "building_passage", "T", true, 1].map((tunnel) => ({ tunnel })),
    { brunnel: "tunnel" },
    { location: "underground" },
    { other_tags: '"layer"=>"-1","tunnel"=>"yes"' },
  ];
  const above = [
    ...["no", "F", false, 0, "", null].map((tunnel) => ({ tunnel })),
    { layer: -1 },
    { brunnel: "bridge" },
  ];
  expect(await drawn(below, road, "ground")).toEqual([0, undefined]);
  expect(await drawn(above, road, "ground")).toEqual([above.length, undefined]);
  expect(
    await drawn([{ location: "underground" }, { tunnel: "building_passage" }], (tags) => house(tags), "buildings"),
  ).toEqual([1, undefined]);
});

describe("limits", () => {
  const nested = (depth, open, close) => `${open.repeat(depth)}1${close.repeat(depth)}`;
  const texts = [
    nested(100_000, "[", "]"),
    `{"type":"Point","coordinates":${nested(100_000, "[", "]")}}`,
    `{"type":"Feature","geometry":null,"properties":${nested(100_000, '{"a":', "}")}}`,
    nested(100_000, '{"type":"GeometryCollection","geometries":[', "]}"),
  ];

  test.each([0, 1, 2, 3])("deep nesting of kind %i is refused by name, in a file and in a preset", async (kind) => {
    await expect(read(texts[kind])).rejects.toThrow("town is nested too deeply: the limit is 256");
    const preset = `{"drape":[{"data":{"type":"FeatureCollection","features":[${texts[kind]}]}}]}`;
    for (const given of [preset, JSON.parse(preset)])
      expect(() => parsePreset(given)).toThrow("drape[0].data is nested too deeply: the limit is 256");
  });

  test("an object that holds itself is refused, and the deepest that is allowed is copied, compared and saved", () => {
    const loop = house({});
    loop.properties.self = loop;
    expect(() => parsePreset({ drape: [{ data: loop }] })).toThrow("is nested too deeply");
    const deep = (depth) => ({ drape: [{ data: house(JSON.parse(nested(depth - 1, '{"a":', "}"))) }] });
    const preset = parsePreset(deep(256));
    expect(equal(parsePreset(JSON.stringify(copy(preset))), preset)).toBe(true);
    expect(() => parsePreset(deep(257))).toThrow("is nested too deeply");
  });

  test("brackets within a text are no nesting", async () => {
    expect((await read(house({ name: `\\"${"[".repeat(999)}` }))).footprints).toHaveLength(1);
  });

  test.each(
    [
      [{ type: "LineString", coordinates: Array(10_000_001) }, "10 million positions"],
      [{ type: "MultiPoint", coordinates: Array(2_000_001) }, "2 million points, lines and polygons"],
      [{ type: "FeatureCollection", features: Array(2_000_001) }, "2 million points, lines and polygons"],
    ].map(([json, limit]) => [limit, () => json]),
  )("more than %s are refused before any is read", (limit, json) => {
    expect(() => readGeoJson(json(), "town").next()).toThrow(`town is too large: the limit is ${limit}`);
  });

  test("long edges count by the pieces that they are cut into", async () => {
    const coordinates = Array.from({ length: 21_000 }, (_, at) => [20 * (at % 2), 42]);
    await expect(read({ type: "LineString", coordinates }, {}, GEO)).rejects.toThrow("10 million positions, counting");
  });

  test("a file that is too large is refused by its stated length, before it has come", async () => {
    const fault = () => (response) => response.writeHead(200, { "content-length": MAX_GEOJSON_BYTES + 1 }).write("{");
    const { url } = await serve(() => undefined, { fault });
    await expect(fetchBytesAsync(`${url}/town.geojson`, {}, MAX_GEOJSON_BYTES)).rejects.toThrow(
      'town.geojson" is too large: the limit for such a file is 256 MB',
    );
  });
});

test("Python's NaN is a missing value, and coordinates may be text", async () => {
  const ring = RING.map((position) => position.map(String));
  const file = JSON.stringify(house({ height: "?", NaN: 4 }, ring)).replace('"?"', "NaN");
  expect((await read(file)).footprints).toMatchObject([{ height: 9, paths: [[0, 0, 10, 0, 10, 10]] }]);
  expect((await read(file, { heightProperty: "NaN" })).footprints[0].height).toBe(4);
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
    [`${JSON.stringify(house({}))}\n\n{"type":`, /town is not GeoJSON: in line 3, /],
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
