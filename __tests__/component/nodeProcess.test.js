import { spawnSync } from "node:child_process";
import { bundle } from "../../scripts/browser.cjs";

test("a Node process exits by itself, whether its terrains were disposed, even while loading, or left as they are", async () => {
  const contents = `
    import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
    import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
    import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
    import { Logger } from "@babylonjs/core/Misc/logger.js";
    import { Scene } from "@babylonjs/core/scene.js";
    import { TerrainComponent } from "../../src/index.js";

    Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;
    const scene = new Scene(new NullEngine());
    new FreeCamera("camera", new Vector3(0, 100, 0), scene);
    const make = (source, type) => new TerrainComponent("terrain", scene, { source, lod: { type, viewDistance: 100 }, sky: false, scatter: [], material: { quality: "low" } });
    const tiles = (tile) => ({ type: "tiles", tile, cellSize: 4, maxZoom: 2, timeout: 600 });
    const flat = () => new Float32Array(64 * 64).fill(5);
    const never = () => new Promise(() => undefined);

    const left = [make({ resolution: 65 }, "quadtree"), make({ endless: true }, "clipmap"), make(tiles(flat), "quadtree")];
    const stalled = make(tiles((z) => (z < 2 ? flat() : never())), "clipmap");
    const loading = [make({ resolution: 4097 }, "clipmap"), make(tiles(never), "clipmap")];
    const outcomes = Promise.all([...loading, stalled].map((terrain) => terrain.whenCompleteAsync().catch((error) => error.code)));
    await stalled.whenReadyAsync();
    for (const terrain of [...loading, stalled]) terrain.dispose();
    await Promise.all(left.map((terrain) => terrain.whenCompleteAsync()));
    scene.render();
    console.log(...(await outcomes), ...left.map((terrain) => Number.isFinite(terrain.getHeightAtCoordinates(0, 0))));`;
  const input = await bundle(undefined, { entryPoints: undefined, stdin: { contents, resolveDir: __dirname } });
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], {
    input,
    encoding: "utf8",
    timeout: 60_000,
  });
  expect([status, stdout, stderr]).toEqual([0, "cancelled cancelled cancelled true true true\n", ""]);
});
