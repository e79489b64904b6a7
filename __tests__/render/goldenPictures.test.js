// Each scene must look as it did when its picture in golden/ was taken, and the same on both back ends.
// After a change that is meant to show, look at failed-pictures/, and then renew that scene's picture:
//
//   RENEW_GOLDEN=water npx jest goldenPictures -t water
import fs from "node:fs";
import path from "node:path";
import { GOLDEN_SCENES, GOLDEN_TILES } from "../support/goldenScenes.js";
import { expectAlike, readPicture, writePicture } from "../support/pictures.js";
import { useScenes } from "../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const [width, height] = [192, 128];
const NAMES = Object.keys(GOLDEN_SCENES);
const FOLDER = path.join(__dirname, "golden");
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
};
const twinTolerance = (name) => TWINS[name] ?? { mean: 0.012, outliers: 5 };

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
});
