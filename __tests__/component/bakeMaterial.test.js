import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { testInSoak } from "../support/skips.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const entry = require.resolve("../support/meshPage.js");
const run = useScenes({ entry });

const [GREEN, BLUE] = [
  [40, 200, 40],
  [40, 40, 200],
];
let server;
beforeAll(async () => {
  // Only the finest pictures have the squares, which are 40 m wide.
  const colour = (column, row, zoom) => (zoom < 3 ? [0, 0, 0] : ((column >> 2) + (row >> 2)) & 1 ? GREEN : BLUE);
  const land = { samples: 512, cellSize: 10, height: () => 0, range: [0, 0] };
  server = await serveTiles(bakedSet({ ...land, imagery: { colour } }));
});
afterAll(() => server.close());

describe.each(BACKENDS)("%s", (backend) => {
  // What differs between the back ends is drawing and reading back, which the first test has on both.
  const slowTest = backend === "webgpu" ? testInSoak : test;
  const looksAlike = async (options) => {
    const result = await run({ backend, width: 150, height: 100, ...options }, async (stage, kit, { source, turn }) => {
      const { T, fieldOf, difference, PLAIN } = kit;
      const field = fieldOf(129, 129, 8, 8, (x, z) => 50 + 45 * Math.sin(x / 60 + 1) * Math.cos(z / 45));
      const layers = [
        { texture: "#208030" },
        { texture: "#d0d0e0", height: [70, 1000] },
        { texture: "#804020", slope: [30, 90] },
        { texture: "#e0c000", opacity: 0 },
      ];
      stage.evenLight();
      stage.lookDown(100, -50, 300);
      stage.camera.minZ = -1000;
      const terrain = await stage.terrain(
        {
          sky: false,
          source: source ?? { type: "field", field },
          lod: { viewDistance: 1000 },
          material: { ...PLAIN.material, layers, quality: "low" },
          transform: "full",
        },
        (node) => turn && Object.assign(node, { rotation: new kit.B.Vector3(0, turn, 0) }).scaling.set(1.2, 0.5, 0.8),
      );
      new T.TerrainEditor(terrain).apply([
        { type: "paint", layer: 3, x: 30, z: -10, radius: 30 },
        { type: "raise", x: 200, z: -100, radius: 40, amount: 60 },
        { type: "hole", x: 120, z: 10, radius: 15 },
      ]);
      await terrain.whenCompleteAsync();
      const before = await stage.settledFrame();
      // Four tiles, of which three are cut short.
      const region = { minX: -53.3, maxX: 260, minZ: -190, maxZ: 100.7 };
      let disturbed = 0;
      const onProgress = () => (disturbed = Math.max(disturbed, difference(before, stage.frame())));
      const mesh = await terrain.createMeshAsync("baked", { region, texture: { size: 400 }, onProgress });
      terrain.dispose();
      const baked = await stage.settledFrame();
      mesh.position.x = 4;
      const { material } = mesh;
      return {
        disturbed,
        difference: difference(before, baked),
        twoPixelsOff: difference(before, stage.frame()),
        size: material.albedoTexture.getSize(),
        kind: material.getClassName(),
      };
    });
    expect(result).toMatchObject({ disturbed: 0, kind: "PBRMaterial" });
    expect(result.difference).toBeLessThan(1);
    expect(result.twoPixelsOff).toBeGreaterThan(3);
    return result;
  };

  test("a baked mesh looks like its terrain, with paint, edits and holes, and the frames meanwhile stay as they were", async () => {
    const { size } = await looksAlike({ rightHanded: backend === "webgpu" });
    expect(size).toEqual({ width: 400, height: 371 });
  });

  slowTest("so it does of turned and scaled land, under a floating origin", () =>
    looksAlike({ rightHanded: backend === "webgl2", turn: 0.7, engineOptions: { useLargeWorldRendering: true } }),
  );

  testInSoak("so it does of endless land", () =>
    looksAlike({ source: { endless: true, cellSize: 4, maxHeight: 120, featureSize: 300, octaves: 2 } }),
  );

  slowTest("streamed imagery is baked at its finest, far from the camera", async () => {
    const pixels = await run({ backend, url: `${server.url}/` }, async (stage, { PLAIN }, { url }) => {
      stage.look([0, 100_000, 0], [0, 0, 1]);
      const material = { ...PLAIN.material, quality: "low" };
      const terrain = await stage.terrain({ sky: false, material, source: { type: "tiles", url, fade: 0 } });
      const region = { minX: 2000, maxX: 2080, minZ: 2000, maxZ: 2080 };
      const mesh = await terrain.createMeshAsync("baked", { region, texture: { size: 16 } });
      const bytes = await mesh.material.albedoTexture.readPixels();
      return [4 * 16 + 4, 4 * 16 + 12, 12 * 16 + 4, 12 * 16 + 12].map((at) => [...bytes.subarray(4 * at, 4 * at + 3)]);
    });
    // From the south-west, where the square is in column 114 and row 13 of them.
    expect(pixels).toEqual([GREEN, BLUE, BLUE, GREEN]);
  });

  slowTest("stopping at any stage leaves nothing behind", async () => {
    const outcomes = await run({ backend }, async (stage, { PLAIN, fieldOf }) => {
      const { engine, scene } = stage;
      const field = fieldOf(17, 17, 1, 1, () => 0);
      const terrain = await stage.plain(field, { material: { ...PLAIN.material, quality: "low" } });
      await stage.settledFrame();
      const census = () =>
        String(
          [engine.getLoadedTexturesCache(), engine._virtualScenes, scene.meshes, scene.materials].map(
            (list) => list.length,
          ),
        );
      (await terrain.createMeshAsync("baked", { texture: { size: 16 } })).dispose(false, true);
      const before = census();
      const outcomes = [];
      for (const stop of ["while the copy loads", 0.5, 0.8, 1]) {
        const controller = new AbortController();
        const abort = () => controller.abort();
        const onProgress = (done) => done >= stop && (stop === 1 ? abort() : setTimeout(abort));
        const watch = setInterval(() => typeof stop === "string" && engine._virtualScenes.length > 0 && abort());
        const options = { texture: { size: 300 }, signal: controller.signal, onProgress };
        const { code } = await terrain.createMeshAsync("baked", options).catch((error) => error);
        clearInterval(watch);
        await new Promise((resolve) => setTimeout(resolve, 50));
        outcomes.push([code, census() === before || [before, census()]]);
      }
      const onProgress = (done) => done > 0.4 && scene.dispose();
      const { code } = await terrain.createMeshAsync("baked", { texture: { size: 300 }, onProgress }).catch((e) => e);
      return [...outcomes, [code, engine._virtualScenes.length === 0]];
    });
    expect(outcomes).toEqual(Array(5).fill(["cancelled", true]));
  });
});

describe("a graph of the user's", () => {
  test.each(BACKENDS)(
    "%s: is drawn once it is built, is baked with its textures, a hole leaves no dark pixel, and a saved scene keeps the picture",
    async (backend) => {
      const colours = await run({ backend }, async (stage, { B, fieldOf }) => {
        const { scene } = stage;
        const terrain = await stage.plain(fieldOf(17, 17, 1, 1, (x, z) => (x < -3 && z < 0 ? NaN : 0)));
        stage.evenLight();
        stage.lookDown(4, 4, 4);
        const block = new B.TextureBlock("own");
        block.texture = B.RawTexture.CreateRGBATexture(Uint8Array.of(200, 100, 50, 255), 1, 1, scene);
        block.convertToLinearSpace = true;
        const splitter = new B.VectorSplitterBlock("across");
        terrain.material.getBlockByName("displace").getOutputByName("land").connectTo(splitter.xyzw);
        splitter.xyOut.connectTo(block.uv);
        const { baseColor } = terrain.material.getBlockByName("pbr");
        baseColor.connectedPoint.disconnectFrom(baseColor);
        block.rgb.connectTo(baseColor);
        terrain.material.build();
        await terrain.whenCompleteAsync();
        const [red, , blue] = stage.frame().at(9, 9);
        const mesh = await terrain.createMeshAsync("baked", { texture: { size: 16 } });
        const stillThere = block.texture.isReady();
        terrain.dispose();
        B.SceneSerializer.SerializeMesh(mesh);
        // The second save, which Babylon gets wrong for some textures.
        const saved = JSON.stringify(B.SceneSerializer.SerializeMesh(mesh));
        const coloursOf = async ({ material }) => {
          const bytes = await material.albedoTexture.readPixels();
          return [...new Set(Array.from({ length: 256 }, (_, at) => String(bytes.subarray(4 * at, 4 * at + 4))))];
        };
        const first = await coloursOf(mesh);
        mesh.dispose(false, true);
        const container = await B.LoadAssetContainerAsync(`data:${saved}`, scene, { pluginExtension: ".babylon" });
        container.addAllToScene();
        await scene.whenReadyAsync();
        return [red > 3 * blue, stillThere, first, await coloursOf(container.meshes[0])];
      });
      expect(colours).toEqual([true, true, ["200,100,50,255"], ["200,100,50,255"]]);
    },
  );
});
