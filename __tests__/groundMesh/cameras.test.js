// Babylon's ground looks right through any camera, as it has all its triangles all the time.
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const run = useScenes({ entry: require.resolve("./camerasPage.js") });
const METHODS = ["clipmap", "quadtree", "tessellation", "two-level"];

let server;
beforeAll(async () => {
  const set = bakedSet({
    samples: 1025,
    cellSize: 2,
    range: [0, 60],
    height: (column, row) => 30 + 20 * Math.sin(column / 40) * Math.cos(row / 50) + Math.sin(column) * Math.cos(row),
    // Only the finest pictures are green.
    imagery: { colour: (_column, _row, zoom) => (zoom === 5 ? [0, 200, 0] : [0, 0, 200]) },
  });
  server = await serveTiles(set);
});
afterAll(() => server.close());

describe.each(BACKENDS)("%s", (backend) => {
  const small = { backend, width: 96, height: 72 };

  describe("a frame graph", () => {
    test.each(["useGraph", "useNodeGraph"])("made by %s draws what it draws of Babylon's ground", async (make) => {
      const { apart, moved } = await run({ ...small, make }, async (stage, kit, { make }) => {
        const { createTwin, difference } = kit;
        const preset = { lod: { type: "quadtree", pixelError: 0.25 } };
        stage.evenLight();
        // From here the terrain has next to no triangles.
        stage.look([0, 90_000, 0], [0, 0, 1]);
        const [theirs, ours] = [
          await createTwin(stage.scene, "babylon"),
          await createTwin(stage.scene, "terrain", { preset }),
        ];
        await kit[make](stage, [stage.camera]);
        const far = stage.frame();
        stage.look([-10, 12, -50], [-10, 12, 20]);
        const [a, b] = [ours, theirs].map((twin) => {
          for (const other of [ours, theirs]) other.node.setEnabled(other === twin);
          const { data } = stage.frame();
          // A node graph has a background of its own.
          return data.map((value, at) => (value === data[at % 4] ? 0 : 1)).filter((_, at) => at % 4 === 1);
        });
        return { apart: a.filter((value, at) => value !== b[at]).length, moved: difference(far, stage.frame()) };
      });
      expect(moved).toBeGreaterThan(10);
      expect(apart).toBeLessThanOrEqual(2);
    });

    test("gives each of two cameras the picture that it gets without one, in the first frame after a jump", async () => {
      const { apart, frozen } = await run(small, async (stage, { B, difference, fieldOf, rough, useGraph }) => {
        const { scene, camera } = stage;
        new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.4), scene);
        const second = new B.FreeCamera("second", B.Vector3.Zero(), scene);
        [camera.viewport, second.viewport] = [new B.Viewport(0, 0, 0.5, 1), new B.Viewport(0.5, 0, 0.5, 1)];
        const pose = (side) => {
          stage.look([400 * side, 80, 400], [350 * side, 40, 400]);
          stage.look([-400 * side, 80, -400], [-350 * side, 40, -400], second);
        };
        scene.activeCameras = [camera, second];
        pose(1);
        const terrain = await stage.plain(fieldOf(1025, 1025, 1, 1, rough));
        const expected = await stage.settledFrame();
        pose(-1);
        await useGraph(stage, [camera, second]);
        stage.render();
        terrain.freezeLod = true;
        pose(1);
        const frozen = difference(expected, stage.frame());
        terrain.freezeLod = false;
        pose(-1);
        stage.render();
        pose(1);
        return { frozen, apart: difference(expected, stage.frame()) };
      });
      expect(frozen).toBeGreaterThan(2);
      expect(apart).toBeLessThan(0.05);
    });

    test("shows the land in its first frame after whenReadyAsync, though its task has shadows of its own", async () => {
      const covered = await run(small, async (stage, { B, T, PLAIN, coverOf, fieldOf, rough, useGraph }) => {
        const sun = new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.4), stage.scene);
        stage.look([0, 90, 0], [1, 0, 1]);
        await useGraph(stage, [stage.camera], { sun, casters: [B.CreateBox("caster", {}, stage.scene)] });
        const source = { type: "field", field: fieldOf(65, 65, 4, 4, rough) };
        await new T.TerrainComponent("terrain", stage.scene, { ...PLAIN, source }).whenReadyAsync();
        return coverOf(stage.frame()).every(Boolean);
      });
      expect(covered).toBe(true);
    });

    test("shows sky, water, plants and the sky's shadows as the scene's own loop does", async () => {
      const result = await run({ ...small, scatter: true }, async (stage, { difference, fieldOf, useGraph }) => {
        const { scene, engine, camera } = stage;
        scene.animationsEnabled = false;
        engine.getDeltaTime = () => 0;
        camera.maxZ = 1000;
        const field = fieldOf(129, 129, 2, 2, (x, z) => 40 * Math.exp(-(x * x + z * z) / 900) - 4);
        const preset = {
          sky: { shadows: true, clouds: 0, sunAltitude: 25, sunAzimuth: 80 },
          water: { level: 0 },
          scatter: [{ mesh: "rock", density: 200, distance: 200 }],
        };
        stage.look([-20, 12, -90], [0, 5, 0]);
        await useGraph(stage, [camera]);
        const terrain = await stage.plain(field, preset);
        const inGraph = await stage.settledFrame();
        scene.frameGraph = null;
        scene.activeCamera = camera;
        const expected = await stage.settledFrame();
        const parts = [];
        for (const change of [{ water: { reflections: false } }, { sky: { shadows: false } }, { scatter: [] }]) {
          const before = stage.frame();
          await terrain.updateAsync(change);
          parts.push(difference(before, await stage.settledFrame()));
        }
        return { apart: difference(inGraph, expected), parts };
      });
      expect(result.apart).toBeLessThan(Math.min(...result.parts) / 10);
    });

    test("casts the land's shadow with a task of its own, as it casts that of Babylon's ground", async () => {
      const [theirs, ours] = await run(small, async (stage, { B, createTwin, useGraph }) => {
        const sun = new B.DirectionalLight("sun", new B.Vector3(1, -0.4, 0), stage.scene);
        stage.look([10, 70, -50], [10, 0, 15]);
        stage.camera.maxZ = 200;
        const shadows = [];
        for (const kind of ["babylon", "terrain"]) {
          const { node, mesh } = await createTwin(stage.scene, kind);
          const casters = [mesh];
          const graph = await useGraph(stage, [stage.camera], { sun, casters });
          const shaded = (await stage.settledFrame()).data;
          casters[0] = B.CreateBox("nothing", { size: 0.01 }, stage.scene);
          await graph.whenReadyAsync();
          const lit = (await stage.settledFrame()).data;
          shadows.push([...lit].map((value, at) => shaded[at] < value / 2).filter((_, at) => at % 4 === 1));
          node.dispose();
          graph.tasks.forEach((task) => task.dispose());
        }
        return shadows;
      });
      const area = theirs.filter(Boolean).length;
      expect(area).toBeGreaterThan(200);
      expect(ours.filter((dark, at) => dark !== theirs[at]).length).toBeLessThan(0.15 * area);
    });
  });

  test("the finest tiles and imagery are streamed for what a frame graph's orthographic camera sees from afar", async () => {
    const { colours, height } = await run(
      { ...small, url: `${server.url}/` },
      async (stage, { PLAIN, useGraph }, { url }) => {
        stage.evenLight();
        stage.lookDown(0, 0, 100);
        stage.look([800 - 4000, 30 + 3000, -700], [800, 30, -700]);
        await useGraph(stage, [stage.camera]);
        const imagery = { detailDistance: 0 };
        const terrain = await stage.terrain({ ...PLAIN, source: { type: "tiles", url, fade: 0, imagery } });
        const frame = stage.frame();
        return {
          colours: [frame.at(1, 1), frame.at(48, 36), frame.at(94, 70)],
          height: terrain.getHeightAtCoordinates(802, -702),
        };
      },
    );
    for (const [, green, blue] of colours) expect([green > 100, blue < 60]).toEqual([true, true]);
    const [column, row] = [512 + 401, 512 + 351];
    expect(height).toBeCloseTo(
      30 + 20 * Math.sin(column / 40) * Math.cos(row / 50) + Math.sin(column) * Math.cos(row),
      1,
    );
  });

  // Which patches are selected does not depend on the back end.
  const methods = SOAK || backend === "webgl2" ? METHODS : ["quadtree"];

  test.each(methods)("%s has every sample where a distant camera looks, and few for the whole land", async (type) => {
    const result = await run({ ...small, type }, async (stage, { B, fieldOf, missesOf, rough }, { type }) => {
      const { camera } = stage;
      const field = fieldOf(513, 513, 2, 2, rough);
      const terrain = await stage.plain(field, { lod: { type } });
      const spot = [300, rough(300, -250), -250];
      const from = (...way) => spot.map((value, axis) => value + way[axis]);
      const misses = {};
      const measure = async (name) => {
        const all = await missesOf(stage, field);
        misses[name] = all.length === stage.width * stage.height ? all[Math.floor(0.99 * all.length)] : NaN;
      };
      stage.lookDown(spot[0], spot[2], 80, 5000);
      await measure("above");
      stage.look(from(-3000, 3000, -3000), spot);
      await measure("isometric");
      stage.lookDown(spot[0] - 500, spot[2], 80, 5000);
      Object.assign(camera, { orthoLeft: 460, orthoRight: 540 });
      await measure("off its axis");
      Object.assign(camera, { mode: 0, fov: 0.012, minZ: 1000 });
      stage.look(from(-2000, 4000, -2000), spot);
      await measure("long lens");
      stage.lookDown(0, 0, 1400, 100);
      camera.minZ = 1;
      stage.scene.disableDepthRenderer(camera);
      stage.render();
      const { triangles } = terrain.stats;
      terrain.lodTarget = new B.Vector3(...spot);
      stage.render();
      return { misses, triangles, withTarget: terrain.stats.triangles };
    });
    expect(Object.entries(result.misses).filter(([, miss]) => !(miss < 0.1))).toEqual([]);
    // The two-level method's fine grid has a least size.
    expect(result.triangles).toBeLessThan((type === "two-level" ? 0.3 : 0.1) * 2 * 512 ** 2);
    expect(result.withTarget).toBeGreaterThan(2 * result.triangles);
  });

  test.each(methods)(
    "%s morphs a land on a table, with exaggerated heights, as the same land at full size",
    async (type) => {
      const { apart, unlike } = await run(
        { ...small, type },
        async (stage, { difference, fieldOf, rough }, { type }) => {
          stage.camera.minZ = 0.001;
          const picture = async (lift, scaling, size) => {
            const field = fieldOf(257, 257, 16, 16, (x, z) => lift * rough(x / 4, z / 4));
            const preset = {
              lod: { type, ...(type === "quadtree" && { pixelError: 2 }) },
              transform: "full",
              debug: "morph",
            };
            stage.look([-1700 * size, 700 * size, -1500 * size], [-500 * size, 0, 0]);
            Object.assign(stage.camera, { minZ: 10 * size, maxZ: 10_000 * size });
            const terrain = await stage.plain(field, preset, (node) => node.scaling.set(size, size * scaling, size));
            const frame = await stage.settledFrame();
            terrain.dispose();
            return frame;
          };
          const expected = await picture(3, 1, 1);
          return {
            apart: difference(expected, await picture(1, 3, 1 / 4096)),
            unlike: difference(expected, await picture(1, 1, 1)),
          };
        },
      );
      expect(apart).toBeLessThan(unlike / 10);
    },
  );

  test("an orthographic camera's picture, with textures and plants, does not depend on how far back it stands", async () => {
    const result = await run({ ...small, scatter: true }, async (stage, { B, difference, fieldOf, rough }) => {
      stage.scene.animationsEnabled = false;
      new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.4), stage.scene).intensity = 3;
      const terrain = await stage.plain(fieldOf(257, 257, 1, 1, rough), {
        material: { layers: [{ texture: "grass" }] },
        scatter: [{ mesh: "bush", density: 300 }],
      });
      stage.lookDown(0, 0, 30);
      const pictures = [];
      for (const back of [40, 3000]) {
        stage.look([50 - back, rough(50, 20) + back, 20 - back], [50, rough(50, 20), 20]);
        await terrain.whenCompleteAsync();
        pictures.push(await stage.settledFrame());
      }
      await terrain.updateAsync({ scatter: [] });
      return { apart: difference(...pictures), plants: difference(pictures[1], await stage.settledFrame()) };
    });
    expect(result.plants).toBeGreaterThan(2);
    expect(result.apart).toBeLessThan(result.plants / 10);
  });

  test("under the quadtree nothing shows below the land's edge or in a hole, where Babylon's ground shows nothing", async () => {
    const { stray, empty } = await run(small, async (stage, { B, coverOf, fieldOf, groundOf }) => {
      const height = (x, z) => 0.4 * Math.sin(x / 1.3) * Math.cos(z / 1.7) + 2 * Math.sin(x / 9);
      const ground = groundOf(stage.scene, fieldOf(300, 257, 1, 1, height));
      // The camera looks into a shaft, and at the edges from below: neither shows any triangle's upper side.
      const field = fieldOf(300, 257, 1, 1, (x, z) => (Math.hypot(x, z) < 40 ? NaN : height(x, z)));
      const terrain = await stage.plain(field, { lod: { type: "quadtree", pixelError: 30 } });
      const slab = B.CreateBox("all heights of the land", { width: 299, height: 4.8, depth: 256 }, stage.scene);
      let [stray, empty] = [0, 0];
      for (const [from, to] of [
        [
          [-160, -3, -20],
          [0, -3, 0],
        ],
        [
          [165, -3, 30],
          [100, -3, 0],
        ],
        [
          [10, -3, -140],
          [0, -3, 0],
        ],
        [
          [-40, -3, 140],
          [0, -3, 0],
        ],
        [
          [0, -3, 0],
          [30, -3, 40],
        ],
      ]) {
        stage.look(from, to);
        const covers = [];
        for (const shown of [terrain, ground, slab]) {
          for (const node of [terrain, ground, slab]) node.setEnabled(node === shown);
          covers.push(coverOf(await stage.settledFrame()));
        }
        const [ours, theirs, within] = covers;
        stray += ours.filter((drawn, at) => drawn && !theirs[at] && !within[at]).length;
        empty += within.filter((drawn) => !drawn).length;
      }
      return { stray, empty };
    });
    expect(empty).toBeGreaterThan(2.5 * 96 * 72);
    expect(stray).toBe(0);
  });
});
