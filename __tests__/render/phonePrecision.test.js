// Mesa has a phone's precision: its mediump has 16 bits, and it rounds what it filters from bytes. SwiftShader hides both.
import { availableRenderers } from "../../scripts/browser.cjs";
import { expectAlike } from "../support/pictures.js";
import { skipTest } from "../support/skips.js";
import { useScenes } from "../support/sceneBrowser.js";

const [width, height] = [288, 192];

const SCENES = {
  async "32 layers and roads"(stage, { fieldOf, seeded }) {
    const random = seeded(5);
    const colour = () =>
      `#${Math.floor(2 ** 24 * (1 + random()))
        .toString(16)
        .slice(1)}`;
    const layers = Array.from({ length: 32 }, (_, at) => ({
      texture: colour(),
      height: [at, 99],
      heightBlend: 0.3,
      noise: 0,
    }));
    // Enough pieces that the shapes' texture passes 2¹⁵ texels.
    const features = Array.from({ length: 400 }, (_, road) => ({
      type: "Feature",
      properties: { stroke: colour(), width: 0.6 },
      geometry: {
        type: "LineString",
        coordinates: Array.from({ length: 100 }, (_, at) => [
          (road % 20) * 6 - 60 + at / 20,
          Math.floor(road / 20) * 4 - 40 + Math.sin(at / 5),
        ]),
      },
    }));
    stage.evenLight();
    stage.lookDown(0.1, 0.1, 125.3);
    await stage.plain(
      fieldOf(129, 129, 1, 1, (x) => 16 + x / 4),
      { material: { layers }, drape: [{ type: "ground", data: { type: "FeatureCollection", features } }] },
    );
  },

  /** The slope passes the snow's limit within a few paces, in cells as large as those of real data. */
  async "a snow line at boot height"(stage, { fieldOf }) {
    stage.evenLight();
    stage.camera.minZ = 0.1;
    const layers = [{ texture: "#604830" }, { texture: "#ffffff", slope: [0, 30], slopeBlend: 3, noise: 0 }];
    const terrain = await stage.plain(
      fieldOf(65, 65, 20, 20, (x, z) => (x * x + 0.7 * z * z) / 600),
      { material: { layers } },
    );
    const y = terrain.getHeightAtCoordinates(140, 130);
    stage.look([140, y + 1.7, 130], [143, y + 1, 132]);
  },

  async "the tiles of a texture at boot height"(stage, { fieldOf }) {
    stage.evenLight();
    stage.camera.minZ = 0.1;
    stage.look([300, 1.7, 200], [301.5, 0, 203]);
    await stage.plain(
      fieldOf(65, 65, 16, 16, () => 0),
      { material: { layers: [{ texture: "rock" }] } },
    );
  },
};

/** The two snap vertices and filter textures differently, which moves edges and grain a little. */
const TOLERANCES = {
  "32 layers and roads": { mean: 0.3, outliers: 200 },
  "a snow line at boot height": { mean: 0.05, outliers: 0 },
  "the tiles of a texture at boot height": { mean: 2, outliers: 150 },
};

if (!availableRenderers().includes("mesa")) skipTest("Mesa draws as SwiftShader does", "Mesa is absent");
else
  describe("Mesa draws as SwiftShader does:", () => {
    // Other tests spare themselves the rounding.
    const runs = [useScenes({ renderer: "mesa", env: { GALLIVM_PERF: "" } }), useScenes({ renderer: "swiftshader" })];

    test.each(Object.keys(SCENES))("%s", async (name) => {
      const body = `async (stage, kit) => {
      await Object.values({ ${SCENES[name]} })[0](stage, kit);
      return Array.from((await stage.settledFrame()).data);
    }`;
      const pictures = [];
      for (const run of runs)
        pictures.push({ width, height, data: Buffer.from(await run({ backend: "webgl2", width, height }, body)) });
      expectAlike(name, ...pictures, TOLERANCES[name]);
    });
  });
