/* global kit, bench */
import { interleaveReported, ms, table, times } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

const LEAST_INSTANCES = 100_000;
const MOST_CALLS = 32;

/** Runs in the page. Returns what each stage draws, and leaves a function for each that flies it 15 m and times a frame. */
async function setUp() {
  const { B, T, fieldOf, createStage } = kit;
  const field = fieldOf(257, 257, 16, 16, (x, z) => 30 * Math.sin(x / 200) * Math.cos(z / 170));
  const counts = {};
  window.bench = {};

  async function add(name, dress) {
    const stage = await createStage({ backend: "webgl2", width: 64, height: 36, scatter: true });
    const { scene, engine, camera } = stage;
    const shadows = new B.ShadowGenerator(64, new B.DirectionalLight("light", new B.Vector3(1, -1, 0), scene));
    const kinds = () =>
      [0, 1, 2, 3].map((kind) => {
        const near = B.CreateBox(`kind ${kind}`, { size: 2 }, scene);
        return Object.assign(near.addLODLevel(150, B.CreateGround("far", { width: 2, height: 2 }, scene)), {
          isVisible: false,
        });
      });
    stage.look([0, 40, 0], [0, 30, 100]);
    const terrain = await dress(stage, kinds, shadows);
    shadows.addShadowCaster(terrain.meshes[0]);
    await terrain.whenCompleteAsync();
    await scene.whenReadyAsync(true);

    const calls = () => engine._drawCalls.current;
    const map = shadows.getShadowMap();
    const passes = {};
    map.onBeforeBindObservable.add(() => (passes.shadow = -calls()));
    map.onAfterUnbindObservable.add(() => (passes.shadow += calls()));
    scene.onBeforeDrawPhaseObservable.add(() => (passes.colour = -calls()));
    scene.onAfterDrawPhaseObservable.add(() => (passes.colour += calls()));
    stage.frame();
    const thin = scene.meshes.filter((mesh) => mesh.isVisible && mesh.name.includes("scatter"));
    counts[name] = {
      ...passes,
      instances: thin.reduce(
        (sum, mesh) => sum + mesh.thinInstanceCount,
        scene.meshes.filter((mesh) => mesh.sourceMesh).length,
      ),
    };

    bench[name] = async () => {
      camera.position.z += 15;
      const start = performance.now();
      stage.render();
      const spent = performance.now() - start;
      engine._gl.readPixels(0, 0, 1, 1, engine._gl.RGBA, engine._gl.UNSIGNED_BYTE, new Uint8Array(4));
      await terrain.whenCompleteAsync();
      return spent;
    };
    return thin;
  }

  const scattered = await add("scatter, 4 meshes of 2 levels", (stage, kinds) =>
    stage.plain(field, { scatter: kinds().map((mesh) => ({ mesh, density: 330, distance: 500, thinning: 0 })) }),
  );
  await add("the same as Babylon's `InstancedMesh`", (stage, kinds, shadows) => {
    const sources = kinds();
    for (const mesh of scattered) {
      for (const matrix of mesh.thinInstanceGetWorldMatrices().slice(0, mesh.thinInstanceCount)) {
        const instance = sources[/scatter (\d)/.exec(mesh.name)[1]].createInstance("instance");
        shadows.getShadowMap().renderList.push(instance.freezeWorldMatrix(matrix.multiply(mesh.getWorldMatrix())));
      }
    }
    return stage.plain(field);
  });
  await add("scatter, the built-in models of `alps`", (stage) =>
    stage.plain(field, {
      scatter: T.presets.alps.scatter.map((entry) => ({ ...entry, layers: undefined, height: undefined })),
    }),
  );
  return counts;
}

export default () =>
  withScenePage(async (page) => {
    const counts = await page.evaluate(setUp);
    const [own, peer] = Object.keys(counts);
    const { instances, colour, shadow } = counts[own];
    if (instances < LEAST_INSTANCES || Math.max(colour, shadow) > MOST_CALLS)
      throw new Error(`${instances} instances took ${colour} calls, and ${shadow} for shadows.`);
    const frames = await interleaveReported(
      Object.fromEntries(Object.keys(counts).map((name) => [name, () => page.evaluate((key) => bench[key](), name)])),
      { rounds: 3, warmUps: 0 },
    );
    return table(
      ["", "instances", "calls, colour pass", "calls, shadow pass", "main thread, a frame", "against `InstancedMesh`"],
      Object.entries(counts).map(([name, each]) => [
        name,
        each.instances,
        each.colour,
        each.shadow,
        ms(frames[name]),
        times(frames[name] / frames[peer]),
      ]),
    );
  });
