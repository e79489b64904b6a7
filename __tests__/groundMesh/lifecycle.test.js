import fs from "node:fs";
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";

const run = useScenes({
  entry: require.resolve("./lifecyclePage.js"),
  routes: { "/havok.wasm": fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm")) },
});

describe.each(BACKENDS)("on %s", (backend) => {
  test("a terrain with all its parts is drawn only while its container is in the scene, and outlives one that kept it", async () => {
    const gaps = await run({ backend, width: 64, height: 48 }, async (stage, { createTwin, moveAll, difference }) => {
      stage.look([0, 25, -70], [0, 10, 0]);
      const empty = stage.frame();
      const preset = { sky: { clouds: 0 }, water: { level: 3, waves: 0 }, scatter: [{ mesh: "rock", density: 30 }] };
      const { node } = await createTwin(stage.scene, "terrain", { preset });
      const whole = await stage.settledFrame();
      const container = moveAll(stage.scene);
      const out = stage.frame();
      container.addAllToScene();
      const back = await stage.settledFrame();
      moveAll(stage.scene, { transformNodes: [node] }).dispose();
      const kept = await stage.settledFrame();
      return [difference(whole, empty), difference(out, empty), difference(back, whole), difference(kept, whole)];
    });
    expect(gaps[0]).toBeGreaterThan(50);
    expect(gaps.slice(1)).toEqual([0, expect.closeTo(0, 0), expect.closeTo(0, 0)]);
  });

  test("a stock material and an export leave the picture as it was, in wireframe too", async () => {
    const allow = "keeps its own material|has no vertices to export";
    const gaps = await run({ backend, width: 64, height: 48, allow }, async (stage, kit) => {
      stage.evenLight();
      stage.look([0, 40, -70], [0, 0, 0]);
      const empty = stage.frame();
      const { node, mesh } = await kit.createTwin(stage.scene, "terrain");
      node.position.x = 9;
      const before = await stage.settledFrame();
      mesh.material = new kit.StandardMaterial("stock", stage.scene);
      kit.OBJExport.OBJ([mesh], false, "", true);
      const after = await stage.settledFrame();
      await node.updateAsync({ debug: "wireframe" });
      return [kit.difference(before, after), kit.difference(await stage.settledFrame(), empty) > 10];
    });
    expect(gaps).toEqual([0, true]);
  });
});

// A rejection that nobody handles is an error of the page, which fails the test.
describe.each(BACKENDS)("disposing at once on %s", (backend) => {
  const MOMENTS = SOAK ? ["made", "built", "compiling", "shown"] : ["made"];
  const cases = ["terrain", "scene", "engine"].flatMap((what) => MOMENTS.map((moment) => [what, moment]));

  test.each(cases)("of the %s, when a terrain is %s, leaves no unhandled rejection", async (what, moment) => {
    const outcome = await run({ backend, width: 32, height: 32, what, moment }, async (_, kit, options) => {
      const stage = await kit.createStage(options);
      await kit.enableHavok(stage.scene);
      const terrain = new kit.T.TerrainComponent("terrain", stage.scene, {
        source: { resolution: 33, cellSize: 4, maxHeight: 30 },
        material: kit.PLAIN.material,
        sky: { type: "physical", shadows: true },
        water: {},
        scatter: [{ mesh: "rock" }],
        drape: [{ data: { type: "Point", coordinates: [0, 0] } }],
      });
      terrain.whenReadyAsync().then(() => undefined);
      terrain.whenDetailedAsync(0, 0).finally(() => undefined);
      terrain.updateAsync({ source: { seed: 2 } });
      terrain.enablePhysicsAsync();
      terrain.createMeshAsync("land");
      const complete = terrain.whenCompleteAsync().catch((error) => error.code);
      const { onBuildObservable: built, onEffectCreatedObservable: compiling } = terrain.material;
      const awaited = { built, compiling, shown: terrain.onGroundChangedObservable }[options.moment];
      if (awaited) await new Promise((resolve) => awaited.addOnce(resolve));
      ({ ...stage, terrain })[options.what].dispose();
      for (let frame = 0; frame < 10; frame++) {
        if (options.what === "terrain") stage.render();
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
      if (options.what !== "engine") await stage.dispose();
      return complete;
    });
    expect(outcome).toBe("cancelled");
  });
});

test("a failure other than disposal still counts as unhandled", async () => {
  const seen = await run({ backend: "webgl2", allow: "nope" }, (stage, { T }) => {
    new T.TerrainComponent("terrain", stage.scene, { nope: 1 }).whenReadyAsync().then(() => undefined);
    return new Promise((resolve) => addEventListener("unhandledrejection", ({ reason }) => resolve(reason.code)));
  });
  expect(seen).toBe("invalid-setting");
});
