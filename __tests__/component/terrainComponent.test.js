import { BACKENDS, FULL_PAGE, useScenes } from "../support/sceneBrowser.js";

const run = useScenes({ ...FULL_PAGE, routes: { "/page.hgt": "<!doctype html><title>Sign in</title>" } });
const MAGENTA = [255, 0, 255];

describe.each(BACKENDS)("%s", (backend) => {
  test("it counts in scene.whenReadyAsync, and honours position, parents and setEnabled", async () => {
    const seen = await run({ backend }, async (stage, { B, T, PLAIN }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 400);
      const terrain = new T.TerrainComponent("terrain", stage.scene, {
        ...PLAIN,
        source: { resolution: 65, cellSize: 2, maxHeight: 20 },
      });
      await stage.scene.whenReadyAsync();
      const drawn = () => [80, 140].map((x) => stage.frame().at(x, 60)[1] > 0);
      const seen = { first: drawn() };
      const height = terrain.getHeightAtCoordinates(3, 4);
      terrain.position.set(100, 5, 0);
      terrain.parent = new B.TransformNode("parent", stage.scene);
      terrain.parent.position.x = 50;
      Object.assign(seen, { lift: terrain.getHeightAtCoordinates(153, 4) - height, moved: drawn() });
      terrain.setEnabled(false);
      Object.assign(seen, { off: drawn(), calls: terrain.stats.drawCalls });
      terrain.setEnabled(true);
      return { ...seen, on: drawn() };
    });
    expect(seen).toEqual({
      first: [true, false],
      lift: expect.closeTo(5, 4),
      moved: [false, true],
      off: [false, false],
      calls: 0,
      on: [false, true],
    });
  });

  test("several terrains share a scene and one sky, and dispose leaves nothing behind", async () => {
    const result = await run({ backend }, async (stage, { T }) => {
      const { scene, engine } = stage;
      const census = () => ({
        ...Object.fromEntries(
          ["meshes", "materials", "lights", "transformNodes", "geometries", "_isReadyChecks"].map((list) => [
            list,
            scene[list].length,
          ]),
        ),
        // Babylon keeps one lookup table for all PBR materials of a scene.
        textures: scene.textures.filter((texture) => texture !== scene.environmentBRDFTexture).length,
        arrays: engine
          .getLoadedTexturesCache()
          .filter((texture) => texture.is2DArray && texture !== engine._emptyTexture2DArray).length,
        observers: Object.values(scene).reduce(
          (sum, value) => sum + (value?.observers?.filter((observer) => !observer._willBeUnregistered).length ?? 0),
          0,
        ),
        fog: scene.fogMode,
      });
      const preset = (texture) => ({
        source: { resolution: 65, cellSize: 2, maxHeight: 5 },
        material: { quality: "low", layers: [{ texture }] },
        sky: { haze: 0 },
      });
      (await stage.terrain(preset("#ffffff"))).dispose();
      const before = census();
      stage.lookDown(0, 0, 400);
      const terrains = [
        await stage.terrain(preset("#ff0000"), (terrain) => (terrain.position.x = -100)),
        await stage.terrain(preset("#00ff00"), (terrain) => (terrain.position.x = 100)),
      ];
      const frame = stage.frame();
      const strongest = [40, 120].map((x) => frame.at(x, 60)).map((colour) => colour.indexOf(Math.max(...colour)));
      const lights = scene.lights.length;
      const loading = new T.TerrainComponent("loading", scene, preset("grass"));
      const outcome = loading.whenReadyAsync().catch((error) => error.code);
      for (const terrain of [...terrains, loading]) terrain.dispose();
      await new Promise((resolve) => setTimeout(resolve, 300));
      return { strongest, lights, outcome: await outcome, before, after: census(), empty: stage.frame().at(40, 60) };
    });
    expect(result).toEqual({
      strongest: [0, 1],
      lights: 2,
      outcome: "cancelled",
      before: result.before,
      after: result.before,
      empty: MAGENTA,
    });
  });

  test("a lost context gives the same picture again", async () => {
    const allow =
      "context lost|context successfully restored|CONTEXT_LOST|does not belong to this context|no valid shader program";
    const { difference, drawn } = await run(
      { backend, allow },
      async (stage, { difference, pictureOf }, { backend }) => {
        const layers = [{ texture: "grass" }, { texture: "#ff0000", mask: pictureOf(2, 2, (x) => [255 * x, 0, 0]) }];
        stage.look([0, 150, -200], [0, 0, 0]);
        const terrain = await stage.terrain({
          source: { resolution: 129, maxHeight: 80, featureSize: 200 },
          material: { quality: "low", layers },
        });
        const before = await stage.settledFrame();
        const restored = new Promise((resolve) => stage.engine.onContextRestoredObservable.addOnce(resolve));
        if (backend === "webgpu") {
          stage.engine._device.destroy();
        } else {
          const extension = stage.engine._gl.getExtension("WEBGL_lose_context");
          stage.engine.onContextLostObservable.addOnce(() => setTimeout(() => extension.restoreContext()));
          extension.loseContext();
        }
        await restored;
        await terrain.whenCompleteAsync();
        return { difference: difference(before, await stage.settledFrame()), drawn: terrain.stats.triangles };
      },
    );
    expect(drawn).toBeGreaterThan(0);
    expect(difference).toBeLessThan(0.5);
  });

  test("endless land is drawn the same 1,000 km out, under a floating origin, as queries answer", async () => {
    const { worst, pending } = await run(
      { backend, width: 64, height: 64, engineOptions: { useLargeWorldRendering: true } },
      async (stage, { PLAIN }) => {
        stage.lookDown(1e6, -1e6, 32, 60);
        const terrain = await stage.terrain({
          ...PLAIN,
          lod: { viewDistance: 500 },
          source: { endless: true, cellSize: 1, maxHeight: 30, featureSize: 100 },
        });
        const map = stage.scene.enableDepthRenderer(stage.camera, false, true, 1, true).getDepthMap();
        await stage.settledFrame();
        const depths = await map.readPixels();
        const errors = Array.from(
          { length: 64 * 64 },
          (_, at) =>
            60 -
            depths[(at * depths.length) / 4096] -
            terrain.getHeightAtCoordinates(1e6 + ((at % 64) - 31.5) / 2, -1e6 + ((at >> 6) - 31.5) / 2),
        );
        return { worst: Math.max(...errors.map(Math.abs)), pending: terrain.stats.pendingTiles };
      },
    );
    expect(pending).toBe(0);
    expect(worst).toBeLessThan(0.01);
  });
});

test.each([
  [{ source: { type: "file", url: "/missing.hgt" } }, "load-failed", /missing\.hgt.*404/],
  [{ source: { type: "file", url: "/page.hgt" } }, "invalid-file", /page\.hgt/],
  [{ source: { sead: 3 } }, "invalid-setting", /source\.sead.*"seed"/],
  [{ source: {}, sky: { sunAltitude: 400 } }, "invalid-setting", /sky\.sunAltitude must be a number/],
])("%j fails by name, at the start or in an update, and the scene keeps rendering", async (bad, code, message) => {
  const result = await run(
    { backend: "webgl2", bad, allow: "404" },
    async (stage, { T, fieldOf, difference }, { bad }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 100);
      const good = await stage.plain(fieldOf(33, 33, 2, 2, () => 0));
      const before = stage.frame();
      const heard = [];
      const describe = (error) => [error instanceof T.TerrainError, error.code, error.message];
      const broken = new T.TerrainComponent("broken", stage.scene, { sky: false, ...bad });
      for (const terrain of [good, broken]) terrain.onErrorObservable.add((error) => heard.push(describe(error)));
      const rejected = [
        await broken.whenReadyAsync().catch(describe),
        await good
          .updateAsync(bad.sky ? { sky: bad.sky } : { source: { type: "generator", ...bad.source } })
          .catch(describe),
      ];
      await Promise.all([stage.scene.whenReadyAsync(), good.whenReadyAsync()]);
      const change = difference(before, stage.frame());
      await broken.updateAsync({
        source: { type: "generator", resolution: 17 },
        sky: false,
        material: { layers: [{ texture: "#fff" }] },
      });
      return { rejected, heard, change, source: good.toPreset().source.type, mended: broken.heightField.columns };
    },
  );
  const error = [true, code, expect.stringMatching(message)];
  expect(result).toEqual({ rejected: [error, error], heard: [error, error], change: 0, source: "field", mended: 17 });
});

test.each(BACKENDS)("pointer events and multiPick find the ground before the first frame (%s)", async (backend) => {
  const seen = await run({ backend }, async (stage, { B, fieldOf }) => {
    const { scene, canvas } = stage;
    stage.lookDown(0, 0, 160);
    await stage.plain(fieldOf(101, 61, 2, 3, (east, north) => 0.5 * east + 0.25 * north));
    const picks = [];
    scene.constantlyUpdateMeshUnderPointer = true;
    scene.onPointerObservable.add(({ pickInfo }) => picks.push(pickInfo));
    const { left, top } = canvas.getBoundingClientRect();
    for (const type of ["pointermove", "pointerdown"]) {
      canvas.dispatchEvent(
        new PointerEvent(type, {
          clientX: left + 100,
          clientY: top + 20,
          pointerType: "mouse",
          button: type === "pointerdown" ? 0 : -1,
          bubbles: true,
        }),
      );
    }
    return [...picks, ...scene.multiPick(100, 20)].map((pick) => [
      ...pick.pickedPoint.asArray(),
      B.Vector3.Dot(pick.getNormal(true), new B.Vector3(-0.5, 1, -0.25).normalize()),
    ]);
  });
  expect(seen).toEqual(Array(3).fill([20, 20, 40, 1].map((value) => expect.closeTo(value, 2))));
});

test.each([false, true])(
  "normals, rays and scene.pick follow a tilted plane (right-handed: %s)",
  async (rightHanded) => {
    const result = await run({ backend: "webgl2", rightHanded }, async (stage, { B, fieldOf }) => {
      const terrain = await stage.plain(
        fieldOf(101, 61, 2, 3, (east, north) => 0.5 * east + 0.25 * north),
        {},
        (node) => node.position.set(10, 20, 30),
      );
      stage.look([40, 200, 50], [14, 0, 38]);
      const picked = stage.scene.pick(80, 60);
      const cast = (length) => terrain.intersectsRay(new B.Ray(new B.Vector3(14, 100, 38), B.Vector3.Down(), length));
      return {
        normals: [terrain.getNormalAtCoordinates(14, 38), cast(100).getNormal(true), picked.getNormal(true)].map(
          (normal) => normal.asArray(),
        ),
        heights: [terrain.getHeightAtCoordinates(14, 38), cast(100).pickedPoint.y, 100 - cast(100).distance],
        pickError: picked.pickedPoint.y - terrain.getHeightAtCoordinates(picked.pickedPoint.x, picked.pickedPoint.z),
        missed: [cast(50).hit, Number.isNaN(terrain.getHeightAtCoordinates(500, 0))],
      };
    });
    const north = rightHanded ? -1 : 1;
    const normal = [-0.5, 1, -0.25 * north].map((value) => expect.closeTo(value / Math.hypot(0.5, 1, 0.25), 5));
    expect(result).toEqual({
      normals: [normal, normal, normal],
      heights: Array(3).fill(expect.closeTo(22 + 2 * north, 4)),
      pickError: expect.closeTo(0, 3),
      missed: [false, true],
    });
  },
);

test("changing the generator's data changes the land, and the old land stays up meanwhile", async () => {
  const result = await run({ backend: "webgl2" }, async (stage, { T, PLAIN }) => {
    stage.lookDown(0, 0, 100, 1000);
    const terrain = await stage.terrain({ ...PLAIN, source: { resolution: 65, seed: 1 } });
    const before = terrain.heightField;
    await terrain.updateAsync({ debug: "levels" });
    terrain.generator.settings.seed = 2;
    stage.render();
    const meanwhile = [terrain.heightField === before, terrain.stats.drawCalls];
    await terrain.whenReadyAsync();
    const expected = await T.generateHeightField({ resolution: 65, seed: 2 });
    return {
      meanwhile,
      seed: terrain.toPreset().source.seed,
      same: expected.heights.every((height, at) => height === terrain.heightField.heights[at]),
    };
  });
  expect(result).toEqual({ meanwhile: [true, 1], seed: 2, same: true });
});
