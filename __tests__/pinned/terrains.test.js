// The heights, layers and plants of terrains as they were released, asked through the public API alone. A hash is never
// renewed. A new built-in preset fails until terrains.json has its entry.
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import { presets, TerrainComponent, TerrainEditor } from "../../src/index.js";
import { atResolution, fieldFingerprint, fingerprint } from "../support/landMeasures.js";
import { seeded } from "../support/seeded.js";
import PINS from "./terrains.json";

// Babylon's WaterMaterial names its textures after `window.name`.
globalThis.name = "";
Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

/** On an endless or edited land, heights and layers are asked within so many metres of the camera. */
const NEARBY = 700;
const strokesAround = (x, z) => [
  { type: "raise", x: x + 30, z: z - 20, radius: 400, amount: 90 },
  { type: "flatten", x: x - 300, z: z + 200, radius: 250 },
  { type: "noise", x, z: z + 400, radius: 500, amount: 40, style: "ridged" },
  { type: "paint", x: x + 200, z: z + 100, radius: 300, layer: 2 },
  { type: "hole", x: x - 350, z: z - 350, radius: 120 },
  { type: "road", points: [-600, 0, 600].map((east, at) => ({ x: x + east, z: z - 150 * at })), width: 90, layer: 1 },
];

/**
 * Where the camera stands, in metres east and north of the node: in sight of every kind of plant that the land has.
 */
const EYES = {
  alps: [1620, -920],
  hills: [710, 950],
  canyon: [-2430, 3030],
  mesa: [2270, -320],
  islands: [-3590, -2900],
  fjords: [290, 5580],
  volcano: [2580, -4530],
  badlands: [-570, 210],
  endless: [3100, 3020],
};
const SMALL = { preset: { ...presets.alps, source: atResolution(presets.alps.source, 257) }, eye: [-3790, 1700] };
const cases = {
  ...Object.fromEntries(Object.entries(presets).map(([name, preset]) => [name, { preset, eye: EYES[name] }])),
  "the empty preset": { preset: {}, eye: EYES.alps },
  "a moved node": { ...SMALL, position: [1000.5, -250, -7000.25] },
  "a right-handed scene": { ...SMALL, rightHanded: true, position: [300, 20, 500] },
  "endless land far from the origin": {
    preset: { ...presets.endless, lod: { viewDistance: 2500 } },
    eye: [250_000, -1_300_000],
  },
  "an edited land": { ...SMALL, edited: true },
};

/** The matrix of each thin instance in the scene, placed in the world. Their order and their batches are left open. */
function plantsOf(scene) {
  return scene.meshes
    .filter((mesh) => mesh.hasThinInstances && mesh.isVisible)
    .flatMap((mesh) => {
      const origin = mesh.computeWorldMatrix(true).getTranslation().asArray();
      // thinInstanceGetWorldMatrices() keeps its first answer, whatever is written to the buffer later.
      const { matrixData } = mesh._thinInstanceDataStorage;
      return Array.from({ length: mesh.thinInstanceCount }, (_, at) => {
        const matrix = Float64Array.from(matrixData.subarray(16 * at, 16 * at + 16));
        return fingerprint(matrix.map((value, part) => value + (origin[part - 12] ?? 0)));
      });
    });
}

async function describeTerrain(scene, { preset, eye = [0, 0], position = [0, 0, 0], edited }) {
  const toWorld = (east, north) => [position[0] + east, position[2] + (scene.useRightHandedSystem ? -north : north)];
  const camera = new FreeCamera("camera", Vector3.Zero(), scene);
  const [x, z] = toWorld(...eye);
  camera.position.set(x, 1e5, z);
  const terrain = new TerrainComponent("terrain", scene, preset);
  const errors = [];
  terrain.onErrorObservable.add((error) => errors.push(error.message));
  terrain.position.set(...position);
  await terrain.whenReadyAsync();
  if (edited) new TerrainEditor(terrain).apply(strokesAround(x, z));

  await terrain.whenDetailedAsync(x, z, NEARBY);
  camera.position.y = terrain.getHeightAtCoordinates(x, z) + 2;
  await terrain.whenCompleteAsync();
  // A plant that fades from one level of detail to the next is in both.
  const plants = new Set(plantsOf(scene));

  const field = terrain.heightField;
  const whole = field && !edited;
  const [middle, width] = whole ? [[0, 0], (field.columns - 1) * field.cellSizeX] : [eye, 2 * NEARBY];
  const random = seeded(1);
  const weights = new Float32Array(terrain.toPreset().material.layers.length);
  const [heights, layers, shares] = [[], [], []];
  for (let sample = 0; sample < 4000; sample++) {
    const place = toWorld(...middle.map((centre) => centre + width * (random() - 0.5)));
    const height = terrain.getHeightAtCoordinates(...place);
    const layer = terrain.getLayerAtCoordinates(...place, weights);
    // NaN has no one pattern of bits.
    heights.push(Number.isNaN(height) ? Infinity : height);
    layers.push(layer);
    if (layer >= 0) shares.push(...weights);
  }
  expect(errors).toEqual([]);
  return {
    ...(whole && { field: fieldFingerprint(field) }),
    heights: fingerprint(Float64Array.from(heights)),
    layers: `${new Set(layers).size} kinds, ${fingerprint(Int8Array.from(layers))}`,
    weights: fingerprint(Float32Array.from(shares)),
    plants: `${plants.size} plants, ${fingerprint(Uint32Array.from(plants, (hex) => parseInt(hex, 16)).sort())}`,
  };
}

test.each(Object.keys(cases))("%s has its released heights, layers and plants", async (name) => {
  const engine = new NullEngine();
  try {
    const scene = Object.assign(new Scene(engine), { useRightHandedSystem: cases[name].rightHanded ?? false });
    expect(await describeTerrain(scene, cases[name])).toEqual(PINS[name]);
    // A built-in land also fills most of its heights. That is asked here, as each takes seconds to make.
    const { source } = presets[name] ?? {};
    if (source && !source.endless) {
      const { minHeight, maxHeight } = scene.getTransformNodeByName("terrain").heightField;
      expect(maxHeight - minHeight).toBeGreaterThan(0.8 * (source.maxHeight - source.minHeight));
    }
  } finally {
    engine.dispose();
  }
});

test("nothing that was pinned has gone", () => {
  expect(Object.keys(PINS).sort()).toEqual(Object.keys(cases).sort());
});
