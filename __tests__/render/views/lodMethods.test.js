import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../../support/tileServer.cjs";

// The meter takes its worst pixel. At a silhouette Mesa can give one pixel a depth that lies off the drawn ground.
const run = useScenes({ ...FULL_PAGE, renderer: "swiftshader" });
const ridges = (column, row) =>
  100 + 60 * Math.sin(column / 23) * Math.cos(row / 31) + 9 * Math.abs(Math.sin(column / 5 + row / 7));
let server;
beforeAll(
  async () =>
    (server = await serveTiles(bakedSet({ samples: 513, cellSize: 10, size: 64, height: ridges, range: [40, 170] }))),
);
afterAll(() => server.close());

describe.each(BACKENDS)("%s", (backend) => {
  test.each(["field", "tiles"])(
    "the quadtree's error on screen stays within pixelError, on a %s source",
    async (kind) => {
      const shares = await run(
        { backend, kind, url: `${server.url}/`, ridges: String(ridges), width: 320, height: 180 },
        async (stage, { PLAIN, errorMeter, fieldOf, seeded }, { kind, url, ridges }) => {
          const height = (0, eval)(ridges);
          const field = fieldOf(513, 513, 10, 10, (x, z) => height(256 + x / 10, 256 - z / 10));
          const source = kind === "field" ? { type: "field", field } : { type: "tiles", url, imagery: false, fade: 0 };
          const terrain = await stage.terrain({ ...PLAIN, source, lod: { type: "quadtree" } });
          const [meter, random, shares] = [errorMeter(stage), seeded(4), []];
          stage.camera.minZ = 10;
          for (const pixelError of [1, 2.5, 5, 7.5, 10]) {
            stage.look([-2000 + 500 * random(), 200 + 400 * random(), -2400], [1000 * random(), 0, 0]);
            await terrain.updateAsync({ lod: { pixelError } });
            await terrain.whenCompleteAsync();
            await stage.scene.whenReadyAsync(true);
            stage.render();
            shares.push(
              (await meter.measure((x, z) => field.heightAt(x, z))).reduce(
                (worst, error) => Math.max(worst, error),
                0,
              ) / pixelError,
            );
          }
          return shares;
        },
      );
      expect(Math.max(...shares)).toBeLessThanOrEqual(1);
      expect(Math.min(...shares)).toBeGreaterThan(0.15);
    },
  );

  test("methods switch at run time, and each shows edits, casts shadows and frees its textures", async () => {
    const { pictures, bytes, effects } = await run({ backend }, async (stage, { B, T, fieldOf, difference }) => {
      const sun = new B.DirectionalLight("sun", new B.Vector3(1, -0.5, 0.3), stage.scene);
      sun.position.set(-300, 150, -90);
      const terrain = await stage.plain(fieldOf(129, 129, 2, 2, (x, z) => 30 * Math.exp(-(x * x + z * z) / 500)));
      stage.look([10, 70, -90], [10, 0, 0]);
      const unshadowed = await stage.settledFrame();
      Object.assign(new B.ShadowGenerator(512, sun), { bias: 0.002 }).addShadowCaster(terrain.meshes[0]);
      Object.assign(sun, { shadowMinZ: 1, shadowMaxZ: 700 });
      const editor = new T.TerrainEditor(terrain);
      const [pictures, bytes] = [[], []];
      for (const type of ["clipmap", "quadtree", "tessellation", "two-level", "clipmap"]) {
        await terrain.updateAsync({ lod: { type } });
        const before = await stage.settledFrame();
        editor.apply({ type: "raise", x: -30, z: -25, radius: 20, amount: 15 });
        pictures.push([before, await stage.settledFrame()]);
        bytes.push(terrain.stats.gpuBytes);
        editor.undo();
      }
      const [first] = pictures;
      return {
        bytes,
        pictures: pictures.flatMap((pair) => pair.map((picture, at) => difference(picture, first[at]))),
        effects: [difference(first[0], unshadowed), difference(...first)],
      };
    });
    expect(Math.max(...pictures)).toBeLessThan(Math.min(...effects) / 4);
    expect(bytes[4]).toBeLessThan(bytes[0] + 1_000_000);
  });
});
