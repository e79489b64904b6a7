import fc from "fast-check";
import { parsePreset, presets, TerrainError } from "../../../src/core/index.ts";
import { merge } from "../../../src/core/schema/values.ts";
import { check } from "../../support/random.js";

test("defaults are filled in, and what is given is kept", () => {
  const preset = parsePreset(
    '{ "source": { "seed": 5 }, "material": { "layers": [{ "texture": "rock", "slope": [10, 30], "tint": "#F80" }] }, "sky": false }',
  );
  expect(preset).toMatchObject({
    version: 1,
    source: { type: "generator", seed: 5, resolution: 1025 },
    lod: { type: "clipmap" },
    sky: false,
    water: false,
    debug: "none",
  });
  expect(preset.material.layers).toEqual([
    expect.objectContaining({ texture: "rock", slope: [10, 30], tint: "#ff8800" }),
  ]);
});

test.each(Object.keys(presets))("%s comes back from JSON exactly", (name) => {
  expect(parsePreset(JSON.stringify(presets[name]))).toStrictEqual(presets[name]);
});

test.each([
  [{ source: { octavs: 3 } }, 'source.octavs is not a known field. Perhaps "octaves" is meant.'],
  [{ source: { url: "a.hgt" } }, 'source.url is not a known field. It belongs to "type": "file".'],
  [{ source: { type: "file" } }, "source.url is missing"],
  [{ source: { type: "fiel" } }, "source.type must be one of"],
  [{ source: { octaves: 2.5 } }, "source.octaves must be a whole number"],
  [{ source: { cellSize: NaN } }, "source.cellSize must be a number"],
  [{ lod: { ringSize: 200 } }, "lod.ringSize must be a multiple of 64, but is 200."],
  [
    { material: { layers: [{}, { slope: [50, 20] }] } },
    "material.layers[1].slope must be a pair [from, to] of numbers from 0 to 90, the lower first, but is [50, 20].",
  ],
  [
    { material: { layers: [{ texture: "gras" }] } },
    'material.layers[0].texture is "gras", which is neither a built-in texture nor a URL. Perhaps "grass" is meant.',
  ],
  [{ material: { layers: [{ texture: "#12345" }] } }, "material.layers[0].texture must be a colour"],
  [
    { material: { layers: Array(33).fill({}) } },
    "material.layers must be a list of 1 to 32 entries, but is a list of 33.",
  ],
  [{ material: { layers: [{ classes: [4] }] } }, "material.layers[0].classes needs material.classMap."],
  [
    { source: { endless: true }, material: { layers: [{}, { mask: "m.png" }] } },
    "material.layers[1].mask covers the whole land, so it needs a finite one",
  ],
  [{ version: 2 }, "version is 2, but this release reads presets up to version 1"],
  ['{ "__proto__": { "debug": "levels" } }', "__proto__ is not a known field"],
  ["{ nope", "The preset is not valid JSON"],
  [[1], "The preset must be an object"],
])("%j is refused by name", (preset, message) => {
  expect(() => parsePreset(preset)).toThrow(TerrainError);
  expect(() => parsePreset(preset)).toThrow(message);
});

test("a legacy code page is refused where it would garble a value, and passes in a comment", () => {
  expect(() => parsePreset(Buffer.from('{\n"source": { "type": "file", "url": "Höhe.tif" } }', "latin1"))).toThrow(
    "on line 2 that is not UTF-8",
  );
  expect(parsePreset(Buffer.from('// Höhe\n{ "debug": "slope" }', "latin1")).debug).toBe("slope");
});

test("any JSON in any field gives a preset that parses to itself, or a TerrainError", () => {
  const paths = (value) =>
    value && typeof value === "object"
      ? Object.keys(value).flatMap((key) => [[key], ...paths(value[key]).map((rest) => [key, ...rest])])
      : [];
  check(
    fc.property(fc.constantFrom(...paths(presets.alps)), fc.jsonValue({ maxDepth: 2 }), (path, value) => {
      const preset = JSON.parse(JSON.stringify(presets.alps));
      path.slice(0, -1).reduce((part, key) => part[key], preset)[path.at(-1)] = value;
      let parsed;
      try {
        parsed = parsePreset(preset);
      } catch (error) {
        return error instanceof TerrainError;
      }
      expect(parsePreset(JSON.stringify(parsed))).toEqual(parsed);
    }),
    500,
  );
});

test("a change merges objects, replaces lists and other types, and resets with null", () => {
  const base = parsePreset({
    source: { seed: 5, octaves: 3 },
    sky: { sunAltitude: 10 },
    material: { layers: [{}, {}] },
  });
  const changed = parsePreset(
    merge(base, { source: { seed: 6 }, sky: { sunAltitude: null }, material: { layers: [{ texture: "snow" }] } }),
  );
  expect([changed.source.seed, changed.source.octaves, changed.sky, changed.material.layers.length]).toEqual([
    6,
    3,
    parsePreset({}).sky,
    1,
  ]);
  expect(parsePreset(merge(base, { source: { type: "file", url: "a.hgt" } })).source).not.toHaveProperty("seed");
});
