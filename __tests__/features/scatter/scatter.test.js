import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../../support/tileServer.cjs";

const run = useScenes(FULL_PAGE);
const SMALL = { scatter: true, width: 96, height: 72 };

let tiles;
beforeAll(
  async () =>
    (tiles = await serveTiles(
      bakedSet({
        samples: 257,
        cellSize: 4,
        size: 64,
        height: (column, row) => 120 + 6 * Math.sin(column / 3) * Math.cos(row / 4),
        range: [114, 126],
      }),
    )),
);
afterAll(() => tiles.close());

describe.each(BACKENDS)("on %s", (backend) => {
  test("a user's mesh stands on the ground, changes with distance, casts shadows and follows edits", async () => {
    const result = await run(
      { ...SMALL, backend, rightHanded: backend === "webgpu" },
      async (stage, { B, T, fieldOf }) => {
        const { scene } = stage;
        const [near, far] = ["near", "far"].map((name) => B.CreateBox(name, { size: 4 }, scene));
        near.material = far.material = Object.assign(new B.StandardMaterial("red", scene), {
          disableLighting: true,
          emissiveColor: B.Color3.Red(),
        });
        near.addLODLevel(70, far).setEnabled(false);
        const shadows = new B.ShadowGenerator(
          512,
          Object.assign(new B.DirectionalLight("sun", new B.Vector3(1, -0.4, 0), scene), {
            autoCalcShadowZBounds: true,
          }),
        );
        stage.lookDown(1000, -500, 120, 60);
        const field = fieldOf(81, 61, 2, 3, (x, z) => 0.1 * x + 3 * Math.sin(z / 15));
        const terrain = await stage.plain(
          field,
          { scatter: [{ mesh: "near", density: 40, thinning: 0, scale: [1, 1] }] },
          (made) => {
            made.position.set(1000, 7, -500);
            // Distances then count from the camera, though it is orthographic.
            made.lodTarget = stage.camera;
            shadows.addShadowCaster(made.meshes[0]);
          },
        );
        const copies = scene.meshes.filter((mesh) => mesh.hasThinInstances);
        const feet = (mesh) =>
          Array.from({ length: mesh.thinInstanceCount }, (_, at) =>
            B.Vector3.FromArray(mesh._thinInstanceDataStorage.matrixData, 16 * at + 12).add(mesh.position),
          );
        const afloat = () =>
          Math.max(...copies.flatMap(feet).map(({ x, y, z }) => Math.abs(y - terrain.getHeightAtCoordinates(x, z))));
        const frame = await stage.settledFrame();
        const inView = copies
          .flatMap(feet)
          .map(({ x, z }) => [48 + 0.8 * (x - 1000), 36 + (scene.useRightHandedSystem ? 0.8 : -0.8) * (z + 500)])
          .filter(([x, y]) => x > 6 && x < 94 && y > 2 && y < 70);
        const result = {
          count: copies.flatMap(feet).length,
          afloat: afloat(),
          inView: inView.length,
          unseen: inView.filter(([x, y]) => String(frame.at(x, y)) !== "255,0,0").length,
          shaded: inView.filter(([x, y]) => frame.at(x + 3, y)[1] < 30).length / inView.length,
          apart: copies.map((mesh) => feet(mesh).map((foot) => foot.subtract(stage.camera.position).length())),
        };
        const editor = new T.TerrainEditor(terrain);
        editor.apply({ type: "raise", x: 1020, z: -480, radius: 40, amount: 10 });
        result.buried = afloat();
        editor.apply({ type: "hole", x: 960, z: -540, radius: 30 });
        await terrain.whenCompleteAsync();
        return { ...result, reseated: afloat(), left: copies.flatMap(feet).length };
      },
    );
    expect(Math.abs(result.count / (40 * 1.6 * 1.8) - 1)).toBeLessThan(0.1);
    expect(result.inView).toBeGreaterThan(25);
    expect(result).toMatchObject({ unseen: 0, afloat: expect.closeTo(0, 3), reseated: expect.closeTo(0, 3) });
    expect(result.shaded).toBeGreaterThan(0.8);
    expect([Math.max(...result.apart[0]), Math.min(...result.apart[1])]).toEqual([
      expect.closeTo(67.5, -0.7),
      expect.closeTo(72.5, -0.7),
    ]);
    expect(result.buried).toBeGreaterThan(1);
    expect(result.left).toBeLessThan(result.count - 5);
  });

  test("built-in trees and a town are the same after a lost context, and dispose leaves nothing behind", async () => {
    const allow =
      "context lost|context successfully restored|CONTEXT_LOST|does not belong to this context|no valid shader program";
    const result = await run(
      { ...SMALL, backend, allow },
      async (stage, { T, PLAIN, fieldOf, difference }, { backend }) => {
        const { scene, engine } = stage;
        const census = () => ({
          ...Object.fromEntries(
            ["meshes", "materials", "transformNodes", "geometries"].map((list) => [
              list,
              scene[list].map(({ id }) => id).filter((id) => id !== "default material"),
            ]),
          ),
          textures: scene.textures.filter((texture) => texture !== scene.environmentBRDFTexture).length,
          arrays: engine
            .getLoadedTexturesCache()
            .filter((texture) => texture.is2DArray && texture !== engine._emptyTexture2DArray).length,
        });
        const field = fieldOf(65, 65, 8, 8, () => 0);
        const props = {
          scatter: [{ mesh: "conifer", density: 15, distance: 400, thinning: 0, color: "#00c000" }],
          drape: [
            {
              data: {
                type: "LineString",
                coordinates: [
                  [0, -250],
                  [0, 250],
                ],
              },
              width: 20,
              color: "#0000ff",
            },
            {
              type: "buildings",
              data: {
                type: "Polygon",
                coordinates: [
                  [
                    [20, -20],
                    [50, -20],
                    [50, 10],
                    [20, 10],
                  ],
                ],
              },
              color: "#ff0000",
              roofColor: "#ff0000",
            },
          ],
        };
        stage.evenLight();
        const before = census();
        const view = async (from) => {
          stage.look(from, [0, 0, 0]);
          await terrain.whenCompleteAsync();
          return stage.settledFrame();
        };
        scene.animationsEnabled = false;
        stage.look([0, 40, -90], [0, 0, 0]);
        const terrain = await stage.plain(field, props);
        const first = await view([0, 40, -90]);
        // Buffers that are part full when the context goes must come back at their whole size.
        await view([0, 40, -480]);
        const restored = new Promise((resolve) => engine.onContextRestoredObservable.addOnce(resolve));
        const extension = engine._gl?.getExtension("WEBGL_lose_context");
        engine.onContextLostObservable.addOnce(() => setTimeout(() => extension?.restoreContext()));
        if (backend === "webgpu") engine._device.destroy();
        else extension.loseContext();
        await restored;
        const changed = difference(first, await view([0, 40, -90]));
        const pixels = Array.from({ length: 96 * 72 }, (_, at) => first.at(at % 96, at / 96));
        const [red, green, blue] = [0, 1, 2].map(
          (channel) =>
            pixels.filter((pixel) =>
              pixel.every((value, other) => other === channel || pixel[channel] > 2 * value + 10),
            ).length,
        );
        const loading = new T.TerrainComponent("loading", scene, {
          ...PLAIN,
          ...props,
          source: { type: "field", field },
        });
        loading.onGroundChangedObservable.addOnce(() => setTimeout(() => loading.dispose(), 5));
        await loading.whenCompleteAsync().catch(() => undefined);
        terrain.dispose();
        await new Promise((resolve) => setTimeout(resolve, 200));
        return { changed, least: Math.min(red, green, blue), before, after: census() };
      },
    );
    expect(result.least).toBeGreaterThan(40);
    expect(result.changed).toBeLessThan(0.2);
    expect(result.after).toEqual(result.before);
  });
});

test("built-in models and buildings fit WebGPU's limits under haze and cascaded shadows, and stand on streamed land", async () => {
  const result = await run({ ...SMALL, backend: "webgpu", url: `${tiles.url}/` }, async (stage, { PLAIN }, { url }) => {
    const { scene } = stage;
    stage.look([0, 150, -60], [0, 130, 0]);
    const terrain = await stage.terrain(
      {
        ...PLAIN,
        source: { type: "tiles", url, fade: 0 },
        lod: { ringSize: 128 },
        sky: { shadows: true, clouds: 0 },
        scatter: [{ mesh: "palm", distance: 100, color: "#00ff00" }],
        drape: [
          {
            type: "buildings",
            data: {
              type: "Polygon",
              coordinates: [
                [
                  [0, 0],
                  [20, 0],
                  [20, 20],
                ],
              ],
            },
          },
        ],
      },
      () => Object.assign(stage.camera, { maxZ: 2000 }),
    );
    const { data } = await stage.settledFrame();
    const palms = scene.getMeshByName("terrain scatter 0 palm near");
    const feet = palms
      .thinInstanceGetWorldMatrices()
      .slice(0, palms.thinInstanceCount)
      .map((matrix) => matrix.getTranslation().add(palms.position));
    return {
      green: data.filter((value, at) => at % 4 === 1 && value > 1.5 * data[at - 1] + 10).length,
      afloat: Math.max(...feet.map(({ x, y, z }) => Math.abs(y - terrain.getHeightAtCoordinates(x, z)))),
    };
  });
  expect(result.green).toBeGreaterThan(50);
  expect(result.afloat).toBeCloseTo(0, 3);
});

test("on WebGPU the sea mirrors land under cascaded shadows, and a second shadow map is refused without a black frame", async () => {
  const { errors, frames } = await run({ ...SMALL, backend: "webgpu" }, async (stage, { B, fieldOf }) => {
    stage.look([0, 40, -60], [0, 20, 0]);
    const errors = [];
    const preset = {
      sky: { shadows: true, clouds: 0 },
      water: { level: 1 },
      scatter: [{ mesh: "palm", distance: 100, color: "#00ff00" }],
    };
    const terrain = await stage.plain(
      fieldOf(65, 65, 4, 4, (x) => 10 + x / 5),
      preset,
      (made) => made.onErrorObservable.add(({ message }) => errors.push(message)),
    );
    const look = async () => ({
      palms:
        (await stage.settledFrame()).data.filter((value, at, data) => at % 4 === 1 && value > 1.5 * data[at - 1] + 10)
          .length > 50,
      errors: errors.length,
    });
    const frames = [await look()];
    new B.ShadowGenerator(16, new B.DirectionalLight("moon", new B.Vector3(-1, -1, 0), stage.scene)).addShadowCaster(
      terrain.meshes[0],
    );
    return { errors, frames: [...frames, await look()] };
  });
  expect(frames).toEqual([
    { errors: 0, palms: true },
    { errors: 2, palms: true },
  ]);
  expect(errors.sort()).toEqual(
    ["built-in models and buildings", "the terrain"].map((what) =>
      expect.stringMatching(`of ${what} needs 1[78] varyings, but this device allows 16`),
    ),
  );
});

test("on endless land whose node is 1,000 km out, under a floating origin, all is drawn as at home", async () => {
  const draw = (east) =>
    run(
      { ...SMALL, backend: "webgl2", east, engineOptions: { useLargeWorldRendering: true } },
      async (stage, { PLAIN }, { east }) => {
        stage.evenLight();
        stage.scene.animationsEnabled = false;
        stage.look([east + 500, 30, -60], [east + 500, 0, 0]);
        await stage.terrain(
          {
            ...PLAIN,
            lod: { viewDistance: 400 },
            source: { endless: true, cellSize: 2, maxHeight: 4, featureSize: 100 },
            scatter: [{ mesh: "palm", distance: 150, color: "#00ff00" }],
            drape: [
              { data: { type: "Point", coordinates: [500, 0] }, width: 30, color: "#0000ff" },
              {
                type: "buildings",
                data: {
                  type: "Polygon",
                  coordinates: [
                    [
                      [520, 0],
                      [540, 0],
                      [540, 20],
                    ],
                  ],
                },
              },
            ],
          },
          (terrain) => (terrain.position.x = east),
        );
        return [...(await stage.settledFrame()).data];
      },
    );
  const [home, away] = [await draw(0), await draw(1e6)];
  const count = (channel, other) =>
    home.filter((value, at) => at % 4 === channel && value > 2 * home[at - channel + other] + 10).length;
  expect(Math.min(count(1, 0), count(2, 0))).toBeGreaterThan(50);
  expect(home.filter((value, at) => Math.abs(value - away[at]) > 8).length).toBeLessThan(30);
});

test("a mesh that is missing is reported, and the other entries keep out of water and off roads, on their layer", async () => {
  const { errors, feet } = await run({ ...SMALL, backend: "webgl2" }, async (stage, { B, fieldOf }) => {
    const errors = [];
    await stage.plain(
      fieldOf(33, 33, 8, 8, (x) => 0.1 * x),
      {
        water: { level: -5 },
        material: {
          layers: [{ texture: "#808080" }, { texture: "#ffffff", height: [6, 100], heightBlend: 0.1, noise: 0 }],
        },
        scatter: [
          { mesh: "oak" },
          { mesh: B.CreateBox("box", {}, stage.scene), layers: [0], density: 300, thinning: 0 },
        ],
        drape: [
          {
            data: {
              type: "LineString",
              coordinates: [
                [-200, 30],
                [200, 30],
              ],
            },
            width: 20,
          },
        ],
      },
      (terrain) => terrain.onErrorObservable.add((error) => errors.push(error.message)),
    );
    const mesh = stage.scene.getMeshByName("terrain scatter 1 box");
    return {
      errors,
      feet: mesh
        .thinInstanceGetWorldMatrices()
        .slice(0, mesh.thinInstanceCount)
        .map((matrix) => matrix.getTranslation().add(mesh.position).asArray()),
    };
  });
  expect(errors).toEqual([expect.stringMatching(/scatter\[0\]\.mesh is "oak"/)]);
  const heights = feet.map(([, y]) => y);
  expect([Math.min(...heights), Math.max(...heights), Math.min(...feet.map(([, , z]) => Math.abs(z - 30)))]).toEqual([
    expect.closeTo(-4.7, 0),
    expect.closeTo(6, 0),
    expect.closeTo(11.5, 0),
  ]);
});
