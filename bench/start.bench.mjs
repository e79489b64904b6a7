/* global kit, timeFrame, flyOn */
import { median, ms, table, times } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

const ROUNDS = 3;
const FRAMES = 600;

/** Runs in the page: milliseconds to the first frame, and until nothing is left to arrive. */
async function startTerrain(change) {
  const stage = await kit.createStage({ backend: "webgl2", width: 64, height: 36 });
  const from = performance.now();
  const terrain = new kit.T.TerrainComponent("terrain", stage.scene, { ...kit.T.presets.alps, ...change });
  await terrain.whenReadyAsync();
  stage.camera.position.y = terrain.getHeightAtCoordinates(0, 0) + 200;
  timeFrame(stage);
  const first = performance.now() - from;
  await terrain.whenCompleteAsync();
  let z = -3000;
  window.flyOn = async (frames) => {
    stage.engine.drawElementsType = () => undefined;
    for (let frame = 0; frame < frames; frame++, z += 3) {
      stage.camera.position.set(2720, terrain.getHeightAtCoordinates(2720, z) + 20, z);
      stage.render();
      await new Promise((resolve) => setTimeout(resolve, 4));
    }
  };
  return { first, complete: performance.now() - from };
}

/** Runs in the page. */
async function startGround() {
  const { B, T, createStage, pictureOf } = kit;
  const field = await T.generateHeightField({ maxHeight: 255 });
  const url = pictureOf(1025, 1025, (column, row) => Array(3).fill(field.sample(column, row)));
  const stage = await createStage({ backend: "webgl2", width: 64, height: 36 });
  const from = performance.now();
  await new Promise((onReady) =>
    B.CreateGroundFromHeightMap(
      "ground",
      url,
      { width: 20_000, height: 20_000, subdivisions: 1024, onReady },
      stage.scene,
    ),
  );
  await stage.scene.whenReadyAsync();
  timeFrame(stage);
  return { first: performance.now() - from };
}

/** Milliseconds of the main thread a frame, by the browser's own count. */
async function flight(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const seconds = async () =>
    (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration").value;
  await page.evaluate((frames) => flyOn(frames), FRAMES / 2);
  const before = await seconds();
  await page.evaluate((frames) => flyOn(frames), FRAMES);
  return (1000 * ((await seconds()) - before)) / FRAMES;
}

const ours = (change) => async (page) => ({
  ...(await page.evaluate(startTerrain, change)),
  flight: await flight(page),
});
const RIVALS = {
  "`presets.alps`": ours({}),
  "with `scatter: []`": ours({ scatter: [] }),
  "`CreateGroundFromHeightMap`": (page) => page.evaluate(startGround),
};

export default async function () {
  const runs = Object.keys(RIVALS).map(() => []);
  for (let round = 0; round < ROUNDS; round++)
    for (const [at, rival] of Object.values(RIVALS).entries()) runs[at].push(await withScenePage(rival));
  const middle = (at, key) => median(runs[at].map((run) => run[key]));
  const rows = Object.keys(RIVALS).map((name, at) => [
    name,
    ms(middle(at, "first")),
    times(middle(at, "first") / middle(2, "first")),
    ...["complete", "flight"].map((key) => (at === 2 ? "–" : ms(middle(at, key)))),
  ]);
  return table(
    [
      "",
      "first frame",
      "of the peer's time",
      "textures, shadows and plants complete",
      "main thread for a flying frame",
    ],
    rows,
  );
}
