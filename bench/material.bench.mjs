/* global kit, timeFrame, bench */
import { interleaveReported, ms, table, times } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

const TEXTURES = ["grass", "dirt", "rock", "snow"];

/** Bands of height, so that every layer is in the picture. The more layers, the more of the picture is border. */
const bands = (count) =>
  Array.from({ length: count }, (_, k) => ({
    texture: TEXTURES[k % 4],
    height: [(600 * k) / count, (600 * (k + 1)) / count],
    heightBlend: 6,
  }));

const MATERIALS = {
  "4 layers": { layers: bands(4) },
  "32 layers": { layers: bands(32) },
  "4 layers, low quality": { layers: bands(4), quality: "low" },
  "4 layers, high quality": { layers: bands(4), quality: "high" },
  "one plain colour": { layers: [{ texture: "#808080" }], selfShadows: false, occlusion: 0 },
};

/** Runs in the page. */
async function setUp([name, material]) {
  const stage = await kit.createStage({ backend: "webgl2", width: 640, height: 360 });
  stage.look([0, 800, -1300], [0, 0, 0]);
  await stage.terrain({ source: { resolution: 513, cellSize: 8, maxHeight: 600 }, material });
  (window.bench ??= {})[name] = () => timeFrame(stage);
}

export default () =>
  withScenePage(async (page) => {
    for (const entry of Object.entries(MATERIALS)) await page.evaluate(setUp, entry);
    const frames = await interleaveReported(
      Object.fromEntries(
        Object.keys(MATERIALS).map((name) => [name, () => page.evaluate((key) => bench[key](), name)]),
      ),
      { rounds: 7 },
    );
    return table(
      ["640 × 360", "a frame", "against 4 layers"],
      Object.entries(frames).map(([name, time]) => [name, ms(time), times(time / frames["4 layers"])]),
    );
  });
