// Each scene must look as it did when its picture in golden/ was taken, and the same on both back ends.
// After a change that is meant to show, look at failed-pictures/, and then renew that scene's picture:
//
//   RENEW_GOLDEN=water npx jest goldenPictures -t water
import fs from "node:fs";
import path from "node:path";
import { availableRenderers } from "../../scripts/browser.cjs";
import { GOLDEN_SCENES, GOLDEN_TILES } from "../support/goldenScenes.js";
import { comparePictures, expectAlike, isWithin, readPicture, writePicture } from "../support/pictures.js";
import { seeded } from "../support/seeded.js";
import { useScenes } from "../support/sceneBrowser.js";
import { SHADER_FAULTS } from "../support/shaderFaults.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const [width, height] = [192, 128];
const NAMES = Object.keys(GOLDEN_SCENES);
const FOLDER = path.join(__dirname, "golden");
const FAULTS = Object.keys(SHADER_FAULTS).flatMap((shader) => ["glsl", "wgsl"].map((language) => [shader, language]));
const RENEWED = process.env.RENEW_GOLDEN?.split(",") ?? [];

/** SwiftShader's WebGL2 took the pictures. This leaves room for another processor's rounding. */
const SAME = { mean: 0.01, outliers: 2 };
/** WebGPU draws upside down, so derivatives and dithering differ a little: most where the picture is busy. */
const TWINS = {
  textures: { mean: 0.16, outliers: 5 },
  masks: { mean: 0.025, outliers: 8 },
  village: { mean: 0.05, outliers: 8 },
  scatter: { mean: 0.2, outliers: 28 },
  water: { mean: 0.33, outliers: 35 },
  streamed: { mean: 0.035, outliers: 16 },
  endless: { mean: 0.025, outliers: 8 },
  passes: { mean: 0.06, outliers: 6 },
};
const twinTolerance = (name) => TWINS[name] ?? { mean: 0.012, outliers: 5 };
/** Mesa has a phone's precision. It also snaps vertices and filters textures in its own way, which moves edges and grain. */
const MESA = {
  eroded: { mean: 0.31, outliers: 88 },
  textures: { mean: 4.88, outliers: 3584 },
  masks: { mean: 1.07, outliers: 729 },
  edited: { mean: 0.17, outliers: 12 },
  village: { mean: 0.35, outliers: 204 },
  scatter: { mean: 0.94, outliers: 363 },
  water: { mean: 0.93, outliers: 295 },
  shadows: { mean: 0.13, outliers: 12 },
  depth: { mean: 0.17, outliers: 15 },
  passes: { mean: 0.17, outliers: 15 },
  streamed: { mean: 0.23, outliers: 81 },
  endless: { mean: 0.21, outliers: 37 },
  clipmap: { mean: 0.15, outliers: 18 },
  quadtree: { mean: 0.31, outliers: 40 },
  tessellation: { mean: 0.25, outliers: 33 },
  "two-level": { mean: 0.16, outliers: 19 },
};

let tiles;
beforeAll(async () => (tiles = await serveTiles(bakedSet(GOLDEN_TILES))));
afterAll(() => tiles.close());

/** Returns `draw(name, options)`. */
function useGoldenScenes(renderer) {
  const run = useScenes({ entry: require.resolve("../support/goldenPage.js"), renderer });
  return async (name, options) => {
    const pixels = await run(
      { ...GOLDEN_SCENES[name].stage, name, width, height, tilesUrl: `${tiles.url}/tiles.json`, ...options },
      (stage, kit, options) => kit.drawGolden(stage, options),
    );
    return { width, height, data: Buffer.from(pixels, "base64") };
  };
}

const fileOf = (name) => path.join(FOLDER, `${name}.png`);

function goldenOf(name) {
  if (fs.existsSync(fileOf(name))) return readPicture(fileOf(name));
  throw new Error(`${fileOf(name)} is missing. To take it: RENEW_GOLDEN=${name} npx jest goldenPictures -t ${name}`);
}

describe("SwiftShader", () => {
  const draw = useGoldenScenes("swiftshader");

  test.each(NAMES)("%s is drawn as in its golden picture, and by WebGPU as by WebGL2", async (name) => {
    const webgl2 = await draw(name, { backend: "webgl2" });
    if (RENEWED.includes(name)) writePicture(fileOf(name), webgl2);
    expectAlike(`${name}.webgl2`, webgl2, goldenOf(name), SAME);
    expectAlike(`${name}.webgpu`, await draw(name, { backend: "webgpu" }), webgl2, twinTolerance(name));
  });

  const random = seeded(14);
  const shuffled = FAULTS.map((fault) => [random(), fault]).sort(([a], [b]) => a - b);
  const sample = SOAK ? FAULTS : shuffled.slice(0, 4).map(([, fault]) => fault);

  test.each(sample)("a fault planted in %s.%s is seen", async (shader, language) => {
    const { scene, [language]: fault } = SHADER_FAULTS[shader];
    const [backend, tolerance] = language === "glsl" ? ["webgl2", SAME] : ["webgpu", twinTolerance(scene)];
    const reading = comparePictures(await draw(scene, { backend, fault }), goldenOf(scene));
    expect({ ...reading, passes: isWithin(reading, tolerance) }).toMatchObject({ passes: false });
  });
});

if (availableRenderers().includes("mesa"))
  describe("Mesa", () => {
    const draw = useGoldenScenes("mesa");

    test.each(NAMES)("%s is drawn as in its golden picture", async (name) => {
      const picture = await draw(name, { backend: "webgl2" });
      expectAlike(`${name}.mesa`, picture, goldenOf(name), MESA[name]);
    });
  });
