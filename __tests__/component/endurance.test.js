import fs from "node:fs";
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const havok = fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm"));
const PAGE = { entry: require.resolve("./endurancePage.js"), routes: { "/havok.wasm": havok } };
const run = useScenes(PAGE);
// Mesa compiles shaders in the background, and Chromium warns of each one that is freed before it is done.
const runOnSwiftShader = useScenes({ ...PAGE, renderer: "swiftshader" });
const LOSS =
  "context lost|context successfully restored|CONTEXT_LOST|does not belong to this context|no valid shader program";

let server;
beforeAll(async () => {
  const imagery = { colour: (column, row) => [column & 255, 150, row & 255] };
  server = await serveTiles(
    bakedSet({
      samples: 129,
      cellSize: 4,
      height: (column, row) => 20 + 15 * Math.sin(column / 9) * Math.cos(row / 7),
      range: [4, 36],
      imagery,
    }),
  );
});
afterAll(() => server.close());

test.each([
  ["webgl2", SOAK ? 500 : 100],
  ["webgpu", SOAK ? 500 : 25],
])(
  "on %s, %i terrains that are made, changed and disposed at any moment leave nothing behind",
  async (backend, rounds) => {
    const result = await runOnSwiftShader(
      { backend, rounds, soak: SOAK, url: `${server.url}/`, width: 16, height: 12 },
      async (stage, kit, { rounds, soak, url }) => {
        const { T, PLAIN, census, fieldOf, sleep, workers } = kit;
        const random = kit.seeded(11);
        await kit.enablePhysics(stage.scene);
        stage.look([0, 60, -60], [0, 0, 0]);
        // An engine remembers the last shader that it drew with.
        kit.B.CreateBox("box", {}, stage.scene);
        const noise = { type: "generator", cellSize: 4, maxHeight: 40, featureSize: 200 };
        const sources = [
          () => ({
            type: "field",
            field: fieldOf(129, 129, 4, 4, (x, z) => 20 + 9 * Math.sin(x / 30) * Math.cos(z / 20)),
          }),
          (seed) => ({ ...noise, resolution: 65, seed }),
          () => ({ type: "tiles", url, fade: 0 }),
          (seed) => ({ ...noise, endless: true, seed }),
        ];
        const lods = [
          { type: "clipmap", ringSize: 128, viewDistance: 100 },
          { type: "quadtree", viewDistance: 100 },
          { type: "tessellation" },
          { type: "two-level" },
        ];
        const props = {
          scatter: [{ mesh: "conifer", density: 2, distance: 100 }],
          drape: [
            {
              data: {
                type: "LineString",
                coordinates: [
                  [0, -90],
                  [0, 90],
                ],
              },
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
            },
          ],
          physics: {},
        };
        const [errors, gone, moments] = [[], [], {}];
        const withProps = { copies: 0, bodies: 0 };

        /** Each step starts some work, and the terrain goes in the middle of step `last`, or after all of them. */
        const round = async (seed, kind, last, features) => {
          const pick = () => lods[Math.floor(random() * (kind < 2 ? 4 : 2))];
          const preset = {
            ...PLAIN,
            material: { ...PLAIN.material, quality: "low" },
            scatter: [],
            source: sources[kind](seed),
            lod: pick(),
            ...features,
          };
          const terrain = new T.TerrainComponent("terrain", stage.scene, preset);
          terrain.onErrorObservable.add((error) => errors.push(error.message));
          const steps = {
            loading: () => terrain.whenReadyAsync(),
            switching: () => terrain.updateAsync({ lod: pick() }),
            props: () => terrain.updateAsync(props).then(() => terrain.whenCompleteAsync()),
            reloading: () => {
              new T.TerrainEditor(terrain).apply({ type: "raise", x: 0, z: 0, radius: 30, amount: 9 });
              stage.render();
              withProps.copies += stage.scene.meshes.some((mesh) => mesh.thinInstanceCount > 0);
              withProps.bodies += census(stage).bodies > 0;
              return terrain.updateAsync({ source: sources[1](-seed) });
            },
          };
          for (const [name, step] of Object.entries(steps)) {
            let ended = false;
            const work = step()
              .catch((error) => error.code === "cancelled" || errors.push(error.message))
              .then(() => (ended = true));
            if (name === last) {
              const wait = 60 * random() ** 3;
              if (wait > 1) await Promise.race([work, sleep(wait)]);
              if (!ended) moments[name] = (moments[name] ?? 0) + 1;
              terrain.dispose();
            }
            // Whoever waits must be let go.
            await work;
            if (name === last) break;
            gone.push(new WeakRef(terrain.system.model));
          }
          terrain.dispose();
          gone.push(new WeakRef(terrain));
        };
        const measure = async () => {
          // Babylon frees a shader at the end of a later frame.
          for (let frame = 0; frame < 3; frame++) await sleep(100).then(stage.render);
          await stage.engine._device?.queue.onSubmittedWorkDone();
          for (let pass = 0; pass < 3; pass++) await window.gc({ type: "major", execution: "async" });
          return { counts: census(stage), heap: performance.memory.usedJSHeapSize };
        };

        // What Babylon and the library make once, at first use, is not a leak.
        const surroundings = { sky: { shadows: true }, water: { level: 10 } };
        for (let kind = 0; kind < 4; kind++)
          await round(1, kind, kind === 0 ? "never" : "switching", kind === 0 ? surroundings : {});
        const before = await measure();
        for (let at = 0; at < rounds; at++) {
          const last =
            soak && at % 5 === 0
              ? "never"
              : ({
                  3: "switching",
                  6: "switching",
                  9: "switching",
                  12: "props",
                  15: "reloading",
                  18: "switching",
                  21: "props",
                  24: "never",
                }[at % 25] ?? "loading");
          await round(2 + at, at % 4, last, last === "loading" && at % 3 === 1 ? { ...surroundings, ...props } : {});
        }
        // Idle workers end after three seconds.
        for (let waited = 0; workers.live.size > 0 && waited < 200; waited++) await sleep(100);
        const after = await measure();
        return {
          before,
          after,
          errors,
          moments,
          withProps,
          workers: workers.live.size,
          kept: gone.filter((reference) => reference.deref()).length,
        };
      },
    );
    expect(result).toMatchObject({ errors: [], workers: 0, kept: 0 });
    expect(result.after.counts).toEqual(result.before.counts);
    expect(result.after.heap - result.before.heap).toBeLessThan(6e6);
    expect(Object.keys(result.moments)).toEqual(expect.arrayContaining(["loading", "switching"]));
    expect(Math.min(result.withProps.copies, result.withProps.bodies)).toBeGreaterThan(1);
  },
  SOAK ? 1_800_000 : undefined,
);

describe.each(BACKENDS)("%s", (backend) => {
  test("a lost context gives the same picture under each LOD method, edits included", async () => {
    const { changes, least } = await run(
      { backend, allow: LOSS, url: `${server.url}/`, width: 64, height: 48 },
      async (stage, { B, T, PLAIN, difference, fieldOf, loseContext }, { url }) => {
        const { scene } = stage;
        new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.3), scene);
        stage.look([0, 170, -130], [0, 0, 0]);
        const field = {
          type: "field",
          field: fieldOf(129, 129, 4, 4, (x, z) => 20 + 15 * Math.sin(x / 30) * Math.cos(z / 20)),
        };
        const lands = [
          ["clipmap", field],
          ["quadtree", field],
          ["tessellation", field],
          ["two-level", field],
          ["quadtree", { type: "tiles", url, fade: 0 }],
        ];
        const material = {
          ...PLAIN.material,
          quality: "low",
          layers: [{ texture: "#808080" }, { texture: "#00c000", height: [900, 999] }],
        };
        const terrains = await Promise.all(
          lands.map(([type, source]) => stage.terrain({ ...PLAIN, material, source, lod: { type } })),
        );
        const pictures = async () => {
          const frames = [];
          for (const shown of terrains) {
            for (const terrain of terrains) terrain.setEnabled(terrain === shown);
            await shown.whenCompleteAsync();
            frames.push(await stage.settledFrame());
          }
          return frames;
        };
        const bare = await pictures();
        const strokes = [
          { type: "raise", x: -50, z: 0, radius: 50, amount: 40 },
          { type: "hole", x: 40, z: -30, radius: 20 },
          { type: "paint", x: 20, z: 40, radius: 40, layer: 1 },
        ];
        for (const terrain of terrains) new T.TerrainEditor(terrain).apply(strokes);
        const edited = await pictures();
        await loseContext(stage);
        const changes = (await pictures()).map((frame, at) => difference(frame, edited[at]));
        return { changes, least: Math.min(...bare.map((frame, at) => difference(frame, edited[at]))) };
      },
    );
    expect(changes).toEqual([0, 0, 0, 0, 0]);
    expect(least).toBeGreaterThan(2);
  });

  test("a context that is lost while a land is uploaded, or the LOD method changes, leaves no trace", async () => {
    const changes = await run(
      { backend, allow: LOSS, width: 64, height: 48 },
      async (stage, { B, difference, fieldOf, loseContext }) => {
        new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.3), stage.scene);
        stage.look([0, 170, -130], [0, 0, 0]);
        const land = () => fieldOf(129, 129, 4, 4, (x, z) => 20 + 15 * Math.sin(x / 30) * Math.cos(z / 20));
        const terrain = await stage.plain(land(), { lod: { type: "quadtree" } });
        const before = await stage.settledFrame();

        // The new land's textures are written, and it is not yet shown.
        const { renderer } = terrain.system;
        const { prepareAsync } = renderer;
        renderer.prepareAsync = async (...given) => {
          const prepared = await prepareAsync.apply(renderer, given);
          await loseContext(stage);
          stage.render();
          return prepared;
        };
        await terrain.updateAsync({ source: { field: land() } });
        const changes = [difference(before, await stage.settledFrame())];

        await terrain.updateAsync({ lod: { type: "clipmap" } });
        let change;
        await loseContext(stage, () => (change = terrain.updateAsync({ lod: { type: "quadtree" } })));
        await change;
        return [...changes, difference(before, await stage.settledFrame())];
      },
    );
    expect(changes).toEqual([0, 0]);
  });
});

test.each(["endless", "tiles", "generator", "shading"])(
  "a crashed worker is replaced, and the picture is whole again (%s)",
  async (kind) => {
    const result = await run(
      { backend: "webgl2", kind, url: `${server.url}/`, width: 64, height: 48 },
      async (stage, { B, T, PLAIN, difference, fieldOf, workers }, { kind, url }) => {
        new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.3), stage.scene);
        stage.look([0, 100, -130], [0, 0, 0]);
        const noise = { type: "generator", cellSize: 4, maxHeight: 40, featureSize: 100 };
        const field = fieldOf(65, 65, 4, 4, (x) => 30 * Math.sin(x / 15));
        const source = {
          endless: { ...noise, endless: true },
          tiles: { type: "tiles", url, fade: 0 },
          generator: { ...noise, resolution: 129 },
          shading: { type: "field", field },
        }[kind];
        const preset = {
          ...PLAIN,
          material: { ...PLAIN.material, quality: "low", selfShadows: kind === "shading" },
          scatter: [],
          source,
          lod: { ringSize: 128, viewDistance: 100 },
        };
        const [errors, frames] = [[], []];
        for (const crashes of [0, 1]) {
          workers.crashes = crashes;
          const terrain = new T.TerrainComponent("terrain", stage.scene, preset);
          terrain.onErrorObservable.add((error) => errors.push(error.message));
          // A land that is made in one piece fails as a whole, and can be asked for again.
          await terrain.whenReadyAsync().catch(() => terrain.setPresetAsync(preset));
          await terrain.whenCompleteAsync();
          frames.push(await stage.settledFrame());
          terrain.dispose();
        }
        return { errors, crashes: workers.crashes, change: difference(...frames) };
      },
    );
    expect(result).toEqual({ errors: ["A worker stopped: out of memory."], crashes: 0, change: 0 });
  },
);
