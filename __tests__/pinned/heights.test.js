// Heights as they were released. A change here changes the land of everyone who has saved a preset, so a hash is never
// renewed. The cases come from the generator's own declarations: a new choice fails until heights.json has its hash.
import { generatorFields } from "../../src/core/generate/generatorFields.js";
import { generateHeightField, loadGroundAsync, presets } from "../../src/core/index.js";
import { fieldFingerprint, fingerprint } from "../support/landMeasures.js";
import PINS from "./heights.json";

const { algorithm, basis, sphere, filters } = generatorFields.fields;
/** A user's own filter has no heights of ours to pin. */
const FILTERS = Object.fromEntries(Object.entries(filters.item.types).filter(([type]) => type !== "function"));

/** Wide enough for the filters' default sizes, with cells fine enough for their slopes. */
const FINITE = { resolution: 49, cellSize: 20, featureSize: 700, maxHeight: 600 };
const LANDS = {
  finite: FINITE,
  endless: { ...FINITE, endless: true },
  sphere: { ...FINITE, resolution: 17, sphere: { radius: 900 } },
};
const FINITE_ONLY = [
  "faults",
  "diamond-square",
  "island",
  "smooth",
  "meander",
  "subdivide",
  "fluvial",
  "droplet",
  "thermal",
];
const PLANE_ONLY = ["dunes", "cone", "crater"];
const landsOf = (name) =>
  Object.entries(LANDS).slice(0, FINITE_ONLY.includes(name) ? 1 : PLANE_ONLY.includes(name) ? 2 : 3);

/** Every field away from its default, as the defaults switch whole terms off. */
const TUNED_NOISE = {
  seed: -5,
  featureSize: 450,
  octaves: 5,
  lacunarity: 2.3,
  hurst: 0.7,
  offset: 0.8,
  warp: 0.6,
  stretch: 1.7,
  stretchDirection: 35,
};
const TUNED_FILTERS = {
  glacier: { strength: 0.8 },
  canyon: { strength: 0.8 },
  plateau: { strength: 0.8 },
  terrace: { steps: 5, strength: 0.9, variation: 0.6 },
  curve: { points: [0.1, 0.7, 0.4, 1] },
  island: { strength: 0.7, falloff: 0.3 },
  smooth: { radius: 55 },
  meander: { distance: 90, featureSize: 350, seed: 4 },
  subdivide: { factor: 3 },
  layer: { ...TUNED_NOISE, algorithm: "ridged", basis: "simplex", strength: 0.6, minHeight: -40, maxHeight: 250 },
  dunes: { height: 12, spacing: 130, windDirection: 200, sinuosity: 0.9, seed: 4 },
  cone: { height: 300, radius: 400, x: 120, z: -70 },
  crater: { depth: 80, radius: 180, x: -90, z: 140 },
  fluvial: {
    strength: 0.9,
    uplift: 0.5,
    slope: 30,
    valleySize: 120,
    deposition: 0.7,
    roughness: 0.2,
    seaLevel: 150,
    iterations: 3,
    seed: 4,
  },
  droplet: { strength: 0.8, density: 1.5, lifetime: 20, seed: 4 },
  thermal: { slope: 22, iterations: 7 },
};

/** Settings by the name of their pin. */
const cases = {};
for (const name of algorithm.options) {
  for (const [kind, land] of landsOf(name)) {
    for (const noise of basis.options)
      cases[`${name} of ${noise}, ${kind}`] = { ...land, algorithm: name, basis: noise };
    cases[`${name}, tuned, ${kind}`] = { ...land, ...TUNED_NOISE, algorithm: name, faults: 300, minHeight: -80 };
  }
}
for (const type of Object.keys(FILTERS)) {
  for (const [kind, land] of landsOf(type)) {
    cases[`${type} filter, ${kind}`] = { ...land, filters: [{ type }] };
    cases[`${type} filter, tuned, ${kind}`] = { ...land, filters: [{ type, ...TUNED_FILTERS[type] }] };
  }
}
for (const [kind, land] of landsOf("layer")) {
  const layer = { type: "layer", maxHeight: 500, featureSize: 300, maskSize: 400, maskRange: [0.3, 0.65] };
  for (const field of ["blend", "mask"])
    for (const choice of FILTERS.layer.fields[field].options)
      cases[`layer filter, ${field} ${choice}, ${kind}`] = { ...land, filters: [{ ...layer, [field]: choice }] };
}
for (const map of sphere.fields.map.options)
  cases[`sphere map ${map}`] = { ...LANDS.sphere, sphere: { radius: 700, map } };

const FAR = "the endless preset, far from the origin";

test.each(Object.keys(cases))("%s has its released heights", async (name) => {
  expect(fieldFingerprint(await generateHeightField(cases[name], { workers: 0 }))).toEqual(PINS[name]);
});

test(`${FAR} has its released heights`, async () => {
  const ground = await loadGroundAsync(presets.endless, { workers: 0 });
  const heights = [];
  for (const [x, z] of [
    [-70_001.5, 33_333],
    [9_000_000, -4_000_000.25],
  ]) {
    await ground.whenDetailedAsync(x, z, 100);
    for (let step = 0; step < 64; step++) heights.push(ground.heightAt(x + 1.5 * step, z - step));
  }
  ground.dispose();
  expect(heights.every(Number.isFinite)).toBe(true);
  expect(fingerprint(Float64Array.from(heights))).toEqual(PINS[FAR]);
});

test("nothing that was pinned has gone, and every filter is tuned", () => {
  expect(Object.keys(PINS).sort()).toEqual([...Object.keys(cases), FAR].sort());
  expect(Object.keys(TUNED_FILTERS).sort()).toEqual(Object.keys(FILTERS).sort());
});
