import { BACKENDS, FULL_PAGE, useScenes } from "../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);

test("on a NullEngine a preset becomes ready and answers queries", async () => {
  const result = await run({ backend: "webgl2" }, async (stage, { B, T }) => {
    const engine = new B.NullEngine();
    const scene = new B.Scene(engine);
    new B.FreeCamera("camera", B.Vector3.Zero(), scene);
    const terrain = new T.TerrainComponent("terrain", scene, { source: { resolution: 33 }, water: {} });
    await Promise.all([terrain.whenCompleteAsync(), scene.whenReadyAsync()]);
    scene.render();
    const result = [
      terrain.getHeightAtCoordinates(3, 5),
      (await T.generateHeightField({ resolution: 33 })).heightAt(3, 5),
      terrain.stats.gpuBytes,
    ];
    engine.dispose();
    return result;
  });
  expect(result).toEqual([result[1], expect.any(Number), 0]);
  expect(result[0]).toBeGreaterThan(0);
});

test("WebGL1 and heights that are no-data markers are refused by name", async () => {
  const refusal = (options) =>
    run({ backend: "webgl2", ...options }, (stage, { fieldOf }, { east }) =>
      stage.plain(fieldOf(3, 3, 1, 1, (x) => (x > 0 ? Number(east) : 0))).catch((error) => error.message),
    );
  expect(await refusal({ east: 1, engineOptions: { disableWebGL2Support: true } })).toMatch(/needs WebGL2 or WebGPU/);
  for (const east of ["Infinity", "-3.4e38"])
    expect(await refusal({ east })).toMatch(/source has a height of .* Mark missing samples with NaN/);
});

test.each(BACKENDS)("a frozen material, a scaled node and cached draw calls change nothing (%s)", async (backend) => {
  const allow = /ignores the rotation and scaling/;
  const seen = await run({ backend, allow }, async (stage, { B, fieldOf }, { backend }) => {
    if (backend === "webgpu") stage.engine.compatibilityMode = false;
    stage.lookDown(0, 0, 20);
    const terrain = await stage.plain(fieldOf(257, 257, 2, 2, () => 4));
    terrain.material.freeze();
    for (let frame = 0; frame < 3; frame++) stage.render();
    stage.lookDown(0, 0, 400);
    const corner = stage.frame().at(2, 2);
    await terrain.updateAsync({ debug: "normals" });
    terrain.scaling.y = 3;
    terrain.markAsDirty();
    terrain.meshes[0].markAsDirty();
    return {
      corner,
      up: stage.frame().at(2, 2)[1],
      hit: stage.scene.pickWithRay(new B.Ray(new B.Vector3(1, 50, 1), B.Vector3.Down())).pickedPoint.y,
    };
  });
  expect(seen).toEqual({ corner: [0, 0, 0], up: 255, hit: 4 });
});

test("changes from an observer, to the generator's data and to the sky itself are all kept", async () => {
  const seen = await run({ backend: "webgl2", allow: /ignores the rotation and scaling/ }, async (stage, { PLAIN }) => {
    const terrain = await stage.terrain({
      ...PLAIN,
      sky: {},
      water: { level: 10 },
      source: { resolution: 17, seed: 1 },
    });
    const seeds = [];
    const seedWhenReady = async () => (await terrain.whenReadyAsync(), seeds.push(terrain.toPreset().source.seed));
    terrain.onChangedObservable.addOnce(() => void terrain.updateAsync({ source: { seed: 2 } }));
    void terrain.updateAsync({ material: { heightBlending: 0 } });
    await seedWhenReady();
    terrain.generator.settings.seed = 3;
    await terrain.updateAsync({ material: { heightBlending: 1 } });
    await seedWhenReady();
    terrain.generator.settings.seed = 4;
    await seedWhenReady();

    await terrain.sky.updateAsync({ sunAltitude: 5 });
    const direct = terrain.toPreset().sky.sunAltitude;
    await terrain.updateAsync({ sky: { clouds: 0.1 } });
    terrain.scaling.y = 3;
    terrain.position.y = 2;
    stage.render();
    return {
      seeds,
      direct,
      sky: terrain.sky.toSettings(),
      water: stage.scene.getMeshByName("water").absolutePosition.y,
    };
  });
  expect(seen).toMatchObject({ seeds: [2, 3, 4], direct: 5, sky: { sunAltitude: 5, clouds: 0.1 }, water: 12 });
});
