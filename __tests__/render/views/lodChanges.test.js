// LOD methods while something changes under them: the land, the method, or the camera.
import { FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);
const SMALL = { backend: "webgl2", width: 48, height: 48 };

test("an edit is drawn once the terrain is complete: on a tiny land, far from the fine grid, and between the coarse samples of flat land", async () => {
  const tops = await run(SMALL, async (stage, { B, T, PLAIN, fieldOf }) => {
    const flat = (samples) => ({ type: "field", field: fieldOf(samples, samples, 1, 1, () => 0) });
    const cases = {
      tiny: [flat(9), { type: "tessellation" }, { x: 0, z: 0, radius: 50, hardness: 0.9 }],
      far: [flat(513), { type: "two-level", size: [64, 64] }, { x: 200, z: 200, radius: 30 }],
      tiles: [
        { type: "tiles", tile: () => new Float32Array(64 * 64), cellSize: 1, maxZoom: 3, fade: 0 },
        { type: "quadtree", pixelError: 2 },
        { x: 71.5, z: 8.5, radius: 4 },
      ],
      endless: [
        { endless: true, cellSize: 1, minHeight: 0, maxHeight: 0.001 },
        { type: "quadtree", pixelError: 2, viewDistance: 2000 },
        { x: 72, z: 8, radius: 4 },
      ],
    };
    // The first camera steers the LOD. The second sees only what is higher than 10 m.
    const watcher = Object.assign(new B.FreeCamera("watcher", B.Vector3.Zero(), stage.scene), { maxZ: 40 });
    const map = stage.scene.enableDepthRenderer(watcher, false, true, 1, true).getDepthMap();
    stage.look([0, 5, -3], [0, 0, 0]);
    const tops = {};
    for (const [name, [source, lod, stroke]] of Object.entries(cases)) {
      const terrain = await stage.terrain({ ...PLAIN, material: { ...PLAIN.material, quality: "low" }, source, lod });
      stage.lookDown(stroke.x, stroke.z, 1, 50, watcher);
      await stage.settledFrame();
      new T.TerrainEditor(terrain).apply({ type: "raise", amount: 20, ...stroke });
      await terrain.whenCompleteAsync();
      await stage.settledFrame();
      const depths = await map.readPixels();
      tops[name] = depths[0] > 0 && depths[0] < 40;
      terrain.dispose();
    }
    return tops;
  });
  expect(tops).toEqual({ tiny: true, far: true, tiles: true, endless: true });
});

test("the two-level method draws as before while the land is studied for another", async () => {
  const result = await run(SMALL, async (stage, { B, fieldOf, difference }) => {
    new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.3), stage.scene);
    stage.look([0, 40, -40], [0, 0, 0]);
    const terrain = await stage.plain(
      fieldOf(150, 150, 1, 1, (x, z) => 9 * Math.sin(x / 7) * Math.cos(z / 5)),
      { lod: { type: "two-level", coarseTriangles: 32 } },
    );
    const before = await stage.settledFrame();
    // The study is held up for as long as a large land's would take.
    const { views } = terrain.system.renderer;
    const { planAsync } = views;
    let finish;
    views.planAsync = (...given) => new Promise((resolve) => (finish = () => resolve(planAsync.apply(views, given))));
    const change = terrain.updateAsync({ lod: { type: "quadtree" } });
    const meanwhile = difference(before, await stage.settledFrame());
    finish();
    await change;
    return { meanwhile, discards: terrain.system.renderer.resources.defines.TERRAIN_HOLES };
  });
  expect(result).toEqual({ meanwhile: 0, discards: false });
});

test("the quadtree takes the lens of a camera that was frozen under another method, or draws into a texture", async () => {
  const { live, frozen, large, onTexture } = await run(SMALL, async (stage, { B, fieldOf }) => {
    const field = fieldOf(513, 513, 1, 1, (x, z) => 5 * Math.sin(x / 5) * Math.cos(z / 3));
    stage.look([0, 20, -250], [0, 0, 0]);
    const triangles = async (pixelError, first) => {
      const terrain = await stage.plain(field);
      first?.(terrain);
      await terrain.updateAsync({ lod: { type: "quadtree", pixelError } });
      await stage.settledFrame();
      terrain.dispose();
      return terrain.stats.triangles;
    };
    const result = {
      live: await triangles(4),
      frozen: await triangles(4, (terrain) => (terrain.freezeLod = true)),
      large: await triangles(0.5),
    };
    stage.camera.outputRenderTarget = new B.RenderTargetTexture("screen", 8 * 48, stage.scene);
    return { ...result, onTexture: await triangles(4) };
  });
  expect(frozen).toBe(live);
  expect(large).toBeGreaterThan(1.5 * live);
  expect(onTexture / large).toBeCloseTo(1, 1);
});

test("a terrain may be disposed by its own observer in the middle of a frame", async () => {
  const disposed = await run(SMALL, async (stage, { T, PLAIN }) => {
    const source = { type: "tiles", tile: () => new Float32Array(64 * 64), cellSize: 4, maxZoom: 2 };
    const terrain = new T.TerrainComponent("terrain", stage.scene, { ...PLAIN, source });
    await terrain.whenReadyAsync();
    terrain.onGroundChangedObservable.add(() => terrain.dispose());
    for (let frame = 0; frame < 1000 && !terrain.isDisposed(); frame++)
      await new Promise((resolve) => setTimeout(resolve, 10)).then(stage.render);
    return terrain.isDisposed();
  });
  expect(disposed).toBe(true);
});

test("edits do not pile up while no frame is drawn", async () => {
  const waiting = await run(SMALL, async (stage, { T, fieldOf }) => {
    const terrain = await stage.plain(fieldOf(129, 129, 1, 1, () => 0));
    const editor = new T.TerrainEditor(terrain);
    for (let stroke = 0; stroke < 1000; stroke++) editor.apply({ type: "raise", x: stroke % 50, z: 0, radius: 2 });
    return terrain.system.model.levels.arrived.length;
  });
  expect(waiting).toBeLessThan(2100);
});
