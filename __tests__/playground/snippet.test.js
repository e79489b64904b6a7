import fc from "fast-check";
import { snippetOf, withoutDefaults } from "../../playground/files/snippet.js";
import { parsePreset, presets } from "../../src/core/index.js";
import { check } from "../support/random.js";

const camera = { position: { asArray: () => [1, 2, 3] }, rotation: { asArray: () => [0, 0, 0] }, minZ: 1, maxZ: 4096 };

function presetIn(snippet) {
  const literal = /new TerrainComponent\("terrain", scene, (.*)\);\n\nengine/s.exec(snippet)[1];
  return new Function(`return ${literal}`)();
}

test.each(Object.keys(presets))("the snippet of %s means the same preset", (name) => {
  const preset = parsePreset(presets[name]);
  expect(parsePreset(presetIn(snippetOf(preset, camera)))).toEqual(preset);
});

test("defaults are left out", () => {
  expect(withoutDefaults(parsePreset({}))).toEqual({ version: 1, source: { type: "generator" } });
  expect(withoutDefaults(parsePreset({ source: { seed: 4, octaves: 8 } }))).toEqual({
    version: 1,
    source: { type: "generator", seed: 4 },
  });
});

test("any text stays text, and cannot end a script tag", () => {
  const pieces = fc.oneof(
    fc.constantFrom("</script>", "<!--", '"', "'", "`", "${1}", "\\", "\n", "\u2028", "*/"),
    fc.string({ unit: "binary" }),
  );
  check(
    fc.property(fc.array(pieces), (parts) => {
      const url = `a${parts.join("")}`;
      const snippet = snippetOf(parsePreset({ source: { type: "file", url } }), camera);
      expect(presetIn(snippet).source.url).toBe(url);
      expect(snippet).not.toContain("<");
    }),
    50,
  );
});

test("the names of headers and of GeoJSON's properties stay names", () => {
  const data = {
    type: "Feature",
    properties: { "building:levels": 3, "</script>": 1, "a: 1, b": null },
    geometry: { type: "Point", coordinates: [0, 0] },
  };
  const preset = parsePreset({
    source: { type: "tiles", url: "{z}/{x}/{y}.png", headers: { "X-Key": "k" } },
    drape: [{ data }],
  });
  const snippet = snippetOf(preset, camera);
  expect([parsePreset(presetIn(snippet)), snippet.includes("<")]).toEqual([preset, false]);
});
