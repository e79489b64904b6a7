import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);

describe.each(BACKENDS)("on %s", (backend) => {
  test.each(["clipmap", "quadtree"])(
    "an endless function is drawn by a %s where rays find it, far above its heights near the origin and with its holes",
    async (type) => {
      const rightHanded = type === "quadtree";
      const counts = await run({ backend, type, rightHanded, width: 192, height: 128 }, async (stage, kit, options) => {
        const { scene, camera, width, height: rows } = stage;
        // Flat near the origin. 60 km east lies an island 3 km up, with a hill and a shaft.
        const height = (x, z) => {
          if (x < 30_000) return 0;
          const [east, along] = [x - 60_000, z - 20];
          // A quadtree's skirts would show through a shaft, and below the near shore.
          const open =
            options.type === "quadtree"
              ? along > 130
              : Math.hypot(east, along) > 150 || Math.hypot(east + 30, along + 50) < 25;
          if (open) return NaN;
          return 3000 + 70 * Math.exp(-((east - 60) ** 2 + along ** 2) / 1500);
        };
        stage.evenLight();
        const terrain = await stage.terrain({
          sky: false,
          source: { type: "function", height, cellSize: 2 },
          lod: { type: options.type, viewDistance: 1000 },
          material: {
            ...kit.PLAIN.material,
            quality: "low",
            layers: [{ texture: "#00ff00" }, { texture: "#0000ff", height: [3030, 9000], noise: 0 }],
          },
        });
        stage.render();
        stage.look([60_000, 3130, -220], [60_000, 3000, 0]);
        stage.render();
        await terrain.whenCompleteAsync();
        const frame = await stage.settledFrame();
        const counts = { sky: 0, low: 0, high: 0, wrong: 0 };
        for (let y = 0; y < rows; y += 2) {
          for (let x = 0; x < width; x += 2) {
            const ray = scene.createPickingRay(x + 0.5, y + 0.5, null, camera);
            ray.length = 600;
            const { hit, pickedPoint } = terrain.intersectsRay(ray);
            const expected = !hit ? "sky" : pickedPoint.y > 3030 ? "high" : "low";
            const [red, green, blue] = frame.at(x, y);
            counts[expected === (red > 200 ? "sky" : blue > green ? "high" : "low") ? expected : "wrong"]++;
          }
        }
        return counts;
      });
      expect(Math.min(counts.sky, counts.low, counts.high)).toBeGreaterThan(100);
      // Pixels on an outline may go either way.
      expect(counts.wrong).toBeLessThan(0.005 * 96 * 64);
    },
  );
});

test("plants stand on an endless function where they do on a finite one, and none in its holes", async () => {
  const feetOn = (size) =>
    run(
      { backend: "webgl2", scatter: true, rightHanded: true, width: 16, height: 16, size },
      async (stage, { B, PLAIN }, { size }) => {
        B.CreateBox("post", {}, stage.scene).setEnabled(false);
        stage.look([0, 520, 0], [10, 500, 10]);
        await stage.terrain({
          ...PLAIN,
          source: { type: "function", height: (x, z) => (z > 10 ? NaN : 500 + x / 8 + z / 16), cellSize: 2, ...size },
          material: { ...PLAIN.material, quality: "low" },
          lod: { viewDistance: 200 },
          scatter: [{ mesh: "post", density: 40, distance: 100, thinning: 0 }],
        });
        stage.render();
        return stage.scene.meshes.flatMap((mesh) =>
          Array.from({ length: mesh.hasThinInstances ? mesh.thinInstanceCount : 0 }, (_, at) =>
            B.Vector3.FromArray(mesh._thinInstanceDataStorage.matrixData, 16 * at + 12)
              .add(mesh.position)
              .asArray(),
          ),
        );
      },
    );
  const feet = await feetOn({});
  expect(feet.length).toBeGreaterThan(20);
  expect(feet.filter(([x, y, z]) => z > 10 || Math.abs(500 + x / 8 + z / 16 - y) > 0.01)).toEqual([]);
  expect(feet.length).toBe((await feetOn({ resolution: 257 })).length);
});
