import fs from "node:fs";
import path from "node:path";
import { app, manifest, modules, readJson, root, useInstalled } from "../package/installed.js";
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";

/** What each check of internalsPage.js must return. */
const EXPECTED = {
  hasTextureArrays: [true, false],
  TextureUpload: ["br", "br"],
  releaseBuffer: [1, 0],
  forgetLastDraw: 0,
  countShaderInputs: { textures: 2, samplers: 2, varyings: 1 },
  sceneComponentOf: [true, "disposed"],
  forgetRenderTargets: [true, false],
  isInScene: [true, false],
  currentWorldMatrix: [7, true],
  moveWaitingLinks: ["TerrainComponent", "parent", true],
  substituteEffects: [40, true],
  amendShaders: [true, true, 255],
  jitterOf: [false, true],
  isControllerDisposed: [false, true],
  thinInstanceMatricesOf: true,
  SelfDrawnMesh: [true, [1]],
  setEffect: true,
  finishBinding: true,
  setWaterMesh: 7,
  replaceCollisionCheck: [[0, 5, 0], [0, -8, 0], [0.5, 1, 0.5], 1, 0.5, 1],
  onMovedToContainer: [true, true],
  watchBinding: [[true], false],
  regionReach: 60,
  listRegions: [[0], [0, 70]],
  createBodyIn: [900, true, false],
  moveBody: [false, true],
  watchControllers: [true],
  mendFarControllers: true,
  ShaderBlock: ["r", 0.125],
  ShaderFilePlugin: ["none", [0, 255, 0]],
};
const WEBGPU_ONLY = ["forgetLastDraw", "countShaderInputs"];
const ON_BOTH = [
  "hasTextureArrays",
  "TextureUpload",
  "releaseBuffer",
  "SelfDrawnMesh",
  "substituteEffects",
  "amendShaders",
  "setEffect",
  "ShaderBlock",
  "ShaderFilePlugin",
];
const CASES = Object.keys(EXPECTED).flatMap((name) =>
  (ON_BOTH.includes(name) ? BACKENDS : [WEBGPU_ONLY.includes(name) ? "webgpu" : "webgl2"]).map((backend) => [
    name,
    backend,
  ]),
);

const PACKAGES = ["@babylonjs/core", "@babylonjs/materials"];
const VERSIONS = [
  [manifest.peerDependencies[PACKAGES[0]].slice(1), path.join(app, "node_modules")],
  [readJson(modules, PACKAGES[0], "package.json").version, modules],
];

useInstalled();

test("every class and function that touches a private member has a check", () => {
  const folder = path.join(root, "src", "gpu", "babylonInternals");
  const source = fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
  const names = [...source.join("").matchAll(/^export (?:abstract )?(?:class|function|const) (\w+)/gm)];
  expect(names.map(([, name]) => name).sort()).toEqual(Object.keys(EXPECTED).sort());
});

describe.each(VERSIONS)("Babylon %s", (version, folder) => {
  const run = useScenes({
    entry: require.resolve("./internalsPage.js"),
    routes: { "/havok.wasm": fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm")) },
    bundling: { alias: Object.fromEntries(PACKAGES.map((name) => [name, path.join(folder, name)])) },
  });

  test.each(CASES)("%s does its job on %s", async (name, backend) => {
    const result = await run({ backend, name }, async (stage, kit, { name }) => [
      kit.version,
      await kit.checks[name](stage),
    ]);
    expect(result).toEqual([version, EXPECTED[name]]);
  });

  test("the land is drawn under cascaded shadows on WebGPU", async () => {
    const [red, green] = await run({ backend: "webgpu", width: 32, height: 32 }, async (stage, { fieldOf }) => {
      stage.look([0, 50, -50], [0, 0, 0]);
      await stage.plain(
        fieldOf(17, 17, 8, 8, () => 0),
        { sky: { shadows: true } },
      );
      return (await stage.settledFrame()).at(16, 16);
    });
    expect(Math.min(red, green)).toBeGreaterThan(60);
  });

  test.each(["CUSTOM_FRAGMENT_NOWHERE", "!fog=NoSuchFunction"])(
    "a plugin for %s, which the shader lacks, fails",
    async (place) => {
      const failure = await run({ backend: "webgl2", place, allow: "." }, (stage, kit, { place }) =>
        kit.pluginAt(stage, place),
      );
      expect(failure).toMatch(new RegExp(`Babylon's shader lacks .*${place.slice(1)}`));
    },
  );

  test.each(["#define CUSTOM_LIGHT{X}_COLOR", "light{X}.vLightGround"])(
    "a terrain fails if the light loop lacks %s",
    async (text) => {
      const failure = await run({ backend: "webgl2", text, allow: "." }, (stage, kit, { text }) =>
        kit.terrainWithout(stage, text),
      );
      expect(failure).toContain(`Babylon's shader lacks ${text}`);
    },
  );
});
