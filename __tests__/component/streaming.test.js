import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { seeded } from "../support/seeded.js";
import { bakedSet, FAULTS, serveTiles } from "../support/tileServer.cjs";

const run = useScenes();

const hills = (column, row) => 100 + 40 * Math.sin(column / 23) * Math.cos(row / 31);
const [RED, GREEN, BLUE, WHITE] = [
  [200, 40, 40],
  [40, 200, 40],
  [40, 40, 200],
  [230, 230, 230],
];
const servers = {};

beforeAll(async () => {
  const checks = (column, row) => ((Math.floor(column / 16) + Math.floor(row / 16)) & 1 ? GREEN : BLUE);
  const rough = (size) =>
    bakedSet({ samples: 513, cellSize: 10, size, height: hills, range: [60, 140], imagery: { colour: checks } });
  [servers.hills, servers.sound, servers.faulty] = await Promise.all(
    [64, 128, 128].map((size) => serveTiles(rough(size))),
  );
  // 262,144² pixels of 1 m under 256² heights. The inset's 128 m lie 100 km east and 50 km south of the centre, and show squares of 8 m.
  const inset = { zoom: 12, left: 3610, top: 2828, right: 3611, bottom: 2829 };
  const colour = (column, row, z) => {
    const [x, y] = [(column + 0.5) * 1024, (row + 0.5) * 1024];
    if (z >= 10 && x >> 7 === 1805 && y >> 7 === 1414) return ((x >> 3) + (y >> 3)) & 1 ? RED : WHITE;
    return y < 131_072 ? GREEN : BLUE;
  };
  servers.inset = await serveTiles(
    bakedSet({ samples: 256, cellSize: 1024, height: () => 0, range: [0, 0], imagery: { colour, inset } }),
  );
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.close())));

describe.each(BACKENDS)("%s", (backend) => {
  test("streamed land is drawn like the same heights in memory, and arrives within the upload budget", async () => {
    const result = await run(
      { backend, url: `${servers.hills.url}/`, hills: String(hills) },
      async (stage, { T, PLAIN, fieldOf, difference }, { url, hills }) => {
        const height = (0, eval)(hills);
        stage.look([300, 400, -500], [0, 100, 0]);
        const whole = await stage.plain(
          fieldOf(513, 513, 10, 10, (x, z) => height(256 + x / 10, 256 - z / 10)),
          { debug: "normals" },
        );
        const expected = await stage.settledFrame();
        whole.dispose();
        const terrain = new T.TerrainComponent("t", stage.scene, {
          ...PLAIN,
          debug: "normals",
          source: { type: "tiles", url, imagery: false, uploadBudget: 0.2, fade: 0 },
        });
        await terrain.whenReadyAsync();
        const coarse = difference(stage.frame(), expected);
        await terrain.whenDetailedAsync(0, 0, 2600);
        const error = terrain.getHeightAtCoordinates(120, -70) - height(268, 263);
        const uploads = Array.from({ length: 4 }, () => (stage.render(), terrain.stats.uploadedBytes));
        await terrain.whenCompleteAsync();
        const fine = difference(stage.frame(), expected);
        stage.render();
        const { attribution, bounds } = terrain.streaming;
        const states = [...new Set(terrain.streaming.listTiles().map(({ state }) => state))];
        return { coarse, fine, error, uploads, still: { ...terrain.stats }, attribution, bounds, states };
      },
    );
    expect(result.coarse).toBeGreaterThan(10 * result.fine);
    expect(result.fine).toBeLessThan(0.05);
    expect(Math.abs(result.error)).toBeLessThan(0.003);
    for (const bytes of result.uploads) (expect(bytes).toBeGreaterThan(0.1e6), expect(bytes).toBeLessThan(0.23e6));
    expect(result).toMatchObject({
      still: { uploadedBytes: 0, pendingTiles: 0 },
      attribution: "A formula",
      bounds: { minX: -2560, maxZ: 2560 },
      states: ["resident"],
    });
  });

  test("a 1 m inset in a virtual texture of 262,144² lies at its place, and the layers take over near the ground", async () => {
    const rightHanded = backend === "webgpu";
    const result = await run(
      { backend, rightHanded, url: `${servers.inset.url}/` },
      async (stage, { PLAIN }, { url, rightHanded }) => {
        // Pixel (231040, 180992) is the inset's north-western corner.
        const [x, z] = [231_040 - 131_072, (rightHanded ? -1 : 1) * (131_072 - 180_992)];
        stage.evenLight();
        stage.lookDown(0, 0, 200_000, 150_000);
        const terrain = await stage.terrain({
          ...PLAIN,
          source: { type: "tiles", url, imagery: { lit: false, detailDistance: 100 } },
        });
        const whole = await stage.settledFrame();
        const { gpuBytes } = terrain.stats;
        stage.lookDown(x, z, 160, 150);
        await terrain.whenCompleteAsync();
        const near = stage.frame();
        stage.lookDown(x, z, 16, 10);
        await terrain.whenCompleteAsync();
        const ground = stage.frame().at(100, 80);
        // Half a block in from the inset's rim, where it blends into the coarser picture.
        const squares = [
          [44, 44],
          [52, 44],
          [52, 52],
          [47, 44],
          [48, 44],
        ].map(([east, south]) => near.at(80 + east, 60 + south));
        return {
          north: whole.at(80, 20),
          south: whole.at(80, 100),
          outside: near.at(20, 20),
          squares,
          ground,
          grown: terrain.stats.gpuBytes - gpuBytes,
        };
      },
    );
    const near = (colour, tolerance = 4) => colour.map((value) => expect.closeTo(value, -Math.log10(2 * tolerance)));
    expect(result).toEqual({
      north: near(GREEN),
      south: near(BLUE),
      outside: near(BLUE),
      ground: near([128, 128, 128], 12),
      grown: 0,
      squares: [WHITE, RED, WHITE, WHITE, RED].map((colour) => near(colour)),
    });
  });

  test.each([false, true])(
    "1,000 km from the origin, steps of a centimetre draw what they do at the origin (floating origin: %s)",
    async (floating) => {
      const options = { backend, width: 96, height: 72, engineOptions: { useLargeWorldRendering: floating } };
      const { apart, step } = await run(options, async (stage, { PLAIN, difference }) => {
        stage.camera.minZ = 0.1;
        stage.camera.rotation.set(0.9, 0.3, 0);
        stage.evenLight();
        // 2,097 km of the same rough tile, 64 m wide, so the ground 1,000 km out is that at the origin.
        const bumps = new Float32Array(256 * 256).map((_, at) => (((at & 255) * 7 + (at >> 8) * 3) % 5) / 12);
        const source = {
          type: "tiles",
          tile: (z) => (z === 15 ? bumps : new Float32Array(256 * 256)),
          maxZoom: 15,
          cellSize: 0.25,
          fade: 0,
          uploadBudget: 100,
        };
        const material = {
          ...PLAIN.material,
          quality: "low",
          layers: [{ texture: "#202020" }, { texture: "#e0e0e0", slope: [20, 90], slopeBlend: 30 }],
        };
        stage.camera.position.set(0, 2, 0);
        const terrain = await stage.terrain({ ...PLAIN, material, lod: { ringSize: 128 }, source });
        const walk = async (far) => {
          const frames = [];
          for (let at = 0; at < 4; at++) {
            stage.camera.position.set(far + 0.01 * at, 2, 0.01 * at - far);
            await terrain.whenCompleteAsync();
            frames.push(stage.frame());
          }
          return frames;
        };
        const [home, away] = [await walk(0), await walk(1e6)];
        return {
          apart: Math.max(...home.map((frame, at) => difference(frame, away[at]))),
          step: difference(home[0], home[1]),
        };
      });
      expect(step).toBeGreaterThan(0.3);
      expect(apart).toBeLessThan(step / 10);
    },
  );

  // The network is the same for both backends, and the first test shows that both draw half-loaded land.
  if (SOAK || backend === "webgl2")
    test("at ground level, with faults and an outage, no frame has a hole, a crack or a spike, and the last is the picture without faults", async () => {
      const [random, kinds] = [seeded(5), [...Object.keys(FAULTS), { status: 429, headers: { "retry-after": "1" } }]];
      const { faulty } = servers;
      let count = 0;
      faulty.log.length = 0;
      faulty.fault = ({ time }) => {
        const inOutage = faulty.log.length > 30 && time < faulty.log[30].time + 600;
        return inOutage ? "reset" : random() < 0.2 && kinds[count++ % kinds.length];
      };
      const options = {
        backend,
        urls: [servers.sound.url, faulty.url],
        width: 96,
        height: 72,
        allow: "Failed to load resource",
      };
      const { gaps, spikes, frames, first, last } = await run(
        options,
        async (stage, { T, PLAIN, difference }, { urls, width, height }) => {
          stage.evenLight();
          // 2 m above a hilltop, and level: all land lies below the middle row, and nothing but land lies below its skyline.
          stage.camera.position.set(690, 142, 610);
          const preset = (url) => ({
            ...PLAIN,
            lod: { ringSize: 128 },
            source: { type: "tiles", url: `${url}/`, timeout: 1, imagery: { detailDistance: 0 } },
          });
          const clean = await stage.terrain(preset(urls[0]));
          const expected = await stage.settledFrame();
          clean.dispose();
          const terrain = new T.TerrainComponent("t", stage.scene, preset(urls[1]));
          terrain.onErrorObservable.add(() => undefined);
          await terrain.whenReadyAsync();
          const first = difference(stage.frame(), expected);
          let [gaps, spikes, frames] = [0, 0, 0];
          for (; terrain.stats.pendingTiles > 0; frames++) {
            await new Promise((resolve) => setTimeout(resolve, 100));
            stage.camera.rotation.y += 1;
            const frame = stage.frame();
            for (let x = 0; x < width; x++) {
              const isSky = Array.from({ length: height }, (_, y) => frame.at(x, y)[0] > 200);
              spikes += isSky.indexOf(false) < height / 2;
              gaps += isSky.lastIndexOf(true) > Math.min(isSky.indexOf(false), 0.6 * height);
            }
          }
          stage.camera.rotation.y = 0;
          await terrain.whenCompleteAsync();
          return { gaps, spikes, frames, first, last: difference(stage.frame(), expected) };
        },
      );
      expect({ gaps, spikes, last }).toEqual({ gaps: 0, spikes: 0, last: 0 });
      expect(first).toBeGreaterThan(1);
      expect(frames).toBeGreaterThan(3);
      expect(count).toBeGreaterThanOrEqual(kinds.length);
      expect(faulty.log.length).toBeLessThan(1.6 * new Set(faulty.log.map(({ path }) => path)).size);
    });

  test("a lost context gives the same picture again, without a request", async () => {
    const allow =
      "context lost|context successfully restored|CONTEXT_LOST|does not belong to this context|no valid shader program";
    const options = { backend, allow, url: `${servers.hills.url}/`, width: 96, height: 72 };
    servers.hills.log.length = 0;
    const { changed, land } = await run(options, async (stage, { PLAIN, difference }, { backend, url }) => {
      stage.look([300, 400, -500], [0, 100, 0]);
      const terrain = await stage.terrain({
        ...PLAIN,
        lod: { ringSize: 128 },
        source: { type: "tiles", url, fade: 0, uploadBudget: 4 },
      });
      const before = await stage.settledFrame();
      const restored = new Promise((resolve) => stage.engine.onContextRestoredObservable.addOnce(resolve));
      const extension = stage.engine._gl?.getExtension("WEBGL_lose_context");
      stage.engine.onContextLostObservable.addOnce(() => setTimeout(() => extension?.restoreContext()));
      if (backend === "webgpu") stage.engine._device.destroy();
      else extension.loseContext();
      await restored;
      await terrain.whenCompleteAsync();
      return { changed: difference(before, await stage.settledFrame()), land: before.at(48, 60) };
    });
    expect(land).not.toEqual([255, 0, 255]);
    expect(changed).toBeLessThan(0.05);
    expect(servers.hills.log.length).toBe(new Set(servers.hills.log.map(({ path }) => path)).size);
  });
});
