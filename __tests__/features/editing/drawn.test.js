import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";
import { THREE_LAYERS } from "../../support/strokes.js";

const run = useScenes(FULL_PAGE);

const STROKES = [
  { type: "raise", x: -8, z: 7, radius: 7, amount: 6 },
  {
    type: "road",
    points: [
      { x: -15, z: -12, y: 2 },
      { x: 15, z: -6, y: 5 },
    ],
    width: 5,
    layer: 1,
  },
  { type: "paint", x: 8, z: 8, radius: 7, hardness: 0.8, layer: 2 },
  { type: "hole", x: 0, z: 1, radius: 2.5 },
];
const LANDS = [
  ["field", "clipmap"],
  ["field", "quadtree"],
  ["endless", "clipmap"],
  ["tiles", "clipmap"],
  ...(SOAK
    ? [
        ["field", "tessellation"],
        ["field", "two-level"],
        ["endless", "quadtree"],
        ["tiles", "quadtree"],
      ]
    : []),
];

describe.each(BACKENDS)("%s", (backend) => {
  test("edits are drawn as queries answer on every kind of land; they upload little, undo to the same picture, and outlive a lost context", async () => {
    const allow =
      "context lost|context successfully restored|CONTEXT_LOST|does not belong to this context|no valid shader program";
    const options = {
      backend,
      width: 64,
      height: 64,
      allow,
      strokes: STROKES,
      lands: LANDS,
      layers: THREE_LAYERS.layers,
    };
    const { seen, afterLoss } = await run(
      options,
      async (stage, { T, PLAIN, fieldOf, difference }, { backend, strokes, lands, layers }) => {
        const sources = {
          field: { type: "field", field: fieldOf(301, 201, 1, 1, (x, z) => 3 + Math.sin(x / 3) + Math.cos(z / 4)) },
          endless: { endless: true, cellSize: 1, maxHeight: 8, featureSize: 60, octaves: 3 },
          tiles: {
            type: "tiles",
            maxZoom: 2,
            cellSize: 1,
            fade: 0,
            tile: (z, x) => Float32Array.from({ length: 64 * 64 }, (_, at) => (64 * x + (at % 64)) / 2 ** z / 10),
          },
        };
        const presetOf = ([name, type]) => ({
          ...PLAIN,
          source: sources[name],
          lod: name === "field" ? { type } : { type, viewDistance: 200 },
          material: { ...PLAIN.material, quality: "low", layers },
        });
        stage.evenLight();
        // Off the grid lines, by whole steps of the rasteriser.
        stage.lookDown(0.125, 0.1875, 32, 20);
        const terrain = await stage.terrain(presetOf(lands[0]));
        const editor = new T.TerrainEditor(terrain);
        const depthMap = stage.scene.enableDepthRenderer(stage.camera, false, true, 1, true).getDepthMap();
        const settled = () => terrain.whenCompleteAsync().then(stage.settledFrame);
        const weights = new Float32Array(3);
        const seen = [];
        for (const land of lands) {
          editor.clear();
          await terrain.setPresetAsync(presetOf(land));
          const bare = await settled();
          editor.apply(strokes);
          const frame = await settled();
          const depths = await depthMap.readPixels();
          const result = { land: land.join(), worst: 0, miscoloured: 0, counts: [0, 0, 0, 0] };
          for (let at = 0; at < 64 * 64; at++) {
            const [i, j] = [at % 64, at >> 6];
            const [x, z] = [0.125 + (i - 31.5) / 2, 0.1875 + (j - 31.5) / 2];
            const layer = terrain.getLayerAtCoordinates(x, z, weights);
            const colour = frame.at(i, 63 - j);
            result.counts[layer + 1]++;
            if (
              layer < 0
                ? colour.join() !== "255,0,255"
                : weights[layer] > 0.75 && colour.filter((value) => value >= colour[layer]).length > 1
            )
              result.miscoloured++;
            if (layer >= 0)
              result.worst = Math.max(
                result.worst,
                Math.abs(20 - depths[(at * depths.length) / 64 / 64] - terrain.getHeightAtCoordinates(x, z)),
              );
          }
          editor.undo();
          result.undone = difference(bare, await settled());
          editor.redo();
          await settled();
          result.uploads = [
            [],
            { type: "raise", x: 8, z: -2, radius: 4 },
            { type: "paint", x: 8, z: -2, radius: 4, layer: 1 },
            [],
          ].map((stroke) => (editor.apply(stroke), stage.render(), terrain.stats.uploadedBytes));
          seen.push(result);
        }

        const frame = await settled();
        const restored = new Promise((resolve) => stage.engine.onContextRestoredObservable.addOnce(resolve));
        if (backend === "webgpu") {
          stage.engine._device.destroy();
        } else {
          const extension = stage.engine._gl.getExtension("WEBGL_lose_context");
          stage.engine.onContextLostObservable.addOnce(() => setTimeout(() => extension.restoreContext()));
          extension.loseContext();
        }
        await restored;
        return { seen, afterLoss: difference(frame, await settled()) };
      },
    );
    expect(seen).toMatchObject(
      LANDS.map((land) => ({ land: land.join(), worst: expect.closeTo(0, 2), miscoloured: 0, undone: 0 })),
    );
    for (const {
      land,
      counts,
      uploads: [still, raised, painted, stillAgain],
    } of seen) {
      expect(Math.min(...counts, raised, painted)).toBeGreaterThan(50);
      // The field's heights and normals take 484 kB at their finest level. Streamed land and the other methods upload in whole blocks.
      expect(raised).toBeLessThan(/tiles|tessellation|two-level/.test(land) ? 130_000 : 16_000);
      expect(painted).toBeLessThan(2000);
      expect([still, stillAgain]).toEqual([0, 0]);
    }
    expect(afterLoss).toBe(0);
  });

  test("nine painted layers take one sampler, and fit within 16 beside imagery, masks, a colour map, shade, draping, shadows and an environment; more is refused", async () => {
    const { colours, samplers, beyond } = await run(
      { backend, width: 72, height: 16, scatter: true },
      async (stage, { B, T, PLAIN, pictureOf }) => {
        const { scene } = stage;
        const grey = pictureOf(64, 64, () => [128, 128, 128]);
        const picture = await (await fetch(grey)).blob();
        const textures = Array.from(
          { length: 9 },
          (_, at) => ["#ff0000", "#00ff00", "#0000ff"][(at + Math.floor(at / 3)) % 3],
        );
        scene.environmentTexture = new B.RawCubeTexture(
          scene,
          Array(6).fill(new Uint8Array(4 * 64).fill(60)),
          8,
          5,
          0,
          true,
        );
        const shadows = new B.CascadedShadowGenerator(
          64,
          new B.DirectionalLight("sun", new B.Vector3(1, -1, 0), scene),
        );
        stage.lookDown(0, 0, 72, 20);
        const terrain = await stage.terrain(
          {
            ...PLAIN,
            source: {
              type: "tiles",
              maxZoom: 1,
              cellSize: 1,
              tile: () => new Float32Array(64 * 64),
              imagery: { tile: () => picture, maxZoom: 1, strength: 0.01 },
            },
            material: {
              layers: [
                { texture: "#808080" },
                ...textures.map((texture) => ({ texture, opacity: 0 })),
                { texture: "rock", mask: grey },
              ],
              colorMap: { url: grey, strength: 0.01 },
            },
            scatter: [{ mesh: "rock", density: 0 }],
            drape: [{ data: { type: "Point", coordinates: [0, 7] }, width: 2 }],
          },
          (made) =>
            made.onGroundChangedObservable.addOnce(() => {
              new T.TerrainEditor(made).apply(
                textures.map((_, at) => ({
                  type: "paint",
                  x: 8 * at - 32,
                  z: 0,
                  radius: 4,
                  hardness: 1,
                  layer: at + 1,
                })),
              );
            }),
        );
        shadows.addShadowCaster(terrain.meshes[0]);
        const frame = await stage.settledFrame();
        const gl = stage.engine._gl;
        const program = terrain.meshes[0].subMeshes[0].effect.getPipelineContext().program;
        const types = gl && [gl.SAMPLER_2D, gl.SAMPLER_CUBE, gl.SAMPLER_2D_ARRAY, gl.SAMPLER_2D_ARRAY_SHADOW];
        const uniforms =
          gl &&
          Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, at) =>
            gl.getActiveUniform(program, at),
          );
        let beyond;
        if (!gl) {
          const errors = [];
          terrain.onErrorObservable.add(({ message }) => errors.push(message));
          shadows.useContactHardeningShadow = true;
          Object.assign(new B.ShadowGenerator(16, new B.DirectionalLight("moon", new B.Vector3(-1, -1, 0), scene)), {
            useContactHardeningShadow: true,
          }).addShadowCaster(terrain.meshes[0]);
          await terrain.whenReadyAsync();
          const { at } = await stage.settledFrame();
          beyond = {
            errors: [...errors],
            red: at(4, 8)[0] > 2 * at(4, 8)[2],
            receives: terrain.meshes[0].receiveShadows,
          };
          Object.defineProperty(stage.engine, "currentLimits", { value: { maxSampledTexturesPerShaderStage: 4 } });
          beyond.smallDevice = await terrain.updateAsync({ debug: "slope" }).catch(({ message }) => message);
        }
        return {
          beyond,
          colours: textures.map((_, at) => frame.at(8 * at + 4, 8)),
          samplers: uniforms?.filter(({ type }) => types.includes(type)).map(({ name }) => name),
        };
      },
    );
    expect(colours.map((colour) => colour.indexOf(Math.max(...colour)))).toEqual([0, 1, 2, 1, 2, 0, 2, 0, 1]);
    // A WebGPU device refuses more than 16 by itself.
    if (backend === "webgpu")
      return expect(beyond).toEqual({
        errors: [
          expect.stringMatching(
            /terrain needs 1\d textures, but this device allows 16, so it goes without shadow maps/,
          ),
        ],
        red: true,
        receives: false,
        smallDevice: expect.stringMatching(/allows 4, so it is not drawn/),
      });
    expect(samplers).toEqual(
      expect.arrayContaining([
        "terrainPaint",
        "terrainImagery",
        "terrainMasks",
        "terrainColorMap",
        "terrainShadeMap",
        "terrainShapes",
        "shadowTexture0",
      ]),
    );
    // The limit is for each stage, and these two are the vertex shader's.
    expect(samplers.filter((name) => !["terrainPatches", "terrainHeights"].includes(name))).toHaveLength(15);
  });
});
