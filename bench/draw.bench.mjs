/* global kit, timeFrame, bench */
import fs from "node:fs";
import path from "node:path";
import { figure, interleaveReported, median, ms, root, table, times } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

/** Eye and target, in metres from the middle; the eye's height is above the ground. */
const POSES = {
  "on the ground": [
    [-9000, 2, -12_000],
    [0, 2200, 10_000],
  ],
  "1 km up": [
    [5000, 1000, -30_000],
    [0, 1500, 0],
  ],
  "15 km up": [
    [0, 15_000, -45_000],
    [0, 1000, -10_000],
  ],
};

/** Runs in the page. Both sides read the same 8-bit picture, which is all that Babylon's ground can take, and light one colour diffusely. */
async function setUp() {
  const { B, T, PLAIN, createStage, pictureOf, seeded } = kit;
  const tile = await T.readHeightField(new Uint8Array(await (await fetch("/data/N42E001.hgt")).arrayBuffer()), {
    name: "N42E001.hgt",
  });
  const { minHeight, maxHeight, cellSizeX, cellSizeZ } = tile;
  let last = minHeight;
  const picture = pictureOf(1025, 1025, (column, row) =>
    Array(3).fill(
      Math.round((255 * ((last = tile.sample(column + 88, row + 88) || last) - minHeight)) / (maxHeight - minHeight)),
    ),
  );
  const blob = await (await fetch(picture)).blob();

  const stageAsync = async () => {
    const stage = await createStage({ backend: "webgl2", width: 960, height: 540 });
    new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.4), stage.scene);
    return stage;
  };
  const make = {
    async ours({ scene }, url) {
      const terrain = new T.TerrainComponent("terrain", scene, {
        sky: false,
        material: { ...PLAIN.material, quality: "low" },
        source: { type: "file", url, minHeight, maxHeight, cellSize: cellSizeX, cellSizeZ },
      });
      await terrain.whenReadyAsync();
      return terrain;
    },
    async peer({ scene }, url) {
      const options = { width: 1024 * cellSizeX, height: 1024 * cellSizeZ, subdivisions: 1024, minHeight, maxHeight };
      const ground = await new Promise((onReady) =>
        B.CreateGroundFromHeightMap("ground", url, { ...options, onReady }, scene),
      );
      ground.material = Object.assign(new B.StandardMaterial("plain", scene), { specularColor: B.Color3.Black() });
      while (!ground.isReady(true)) await new Promise((resolve) => setTimeout(resolve, 4));
      return ground;
    },
  };
  const sides = {};
  window.bench = {
    async ready(side) {
      await sides[side]?.stage.dispose();
      const stage = await stageAsync();
      const start = performance.now();
      sides[side] = { stage, land: await make[side](stage, URL.createObjectURL(blob)) };
      return performance.now() - start;
    },
    frame(side, [[x, above, z], target]) {
      sides[side].stage.look([x, sides.ours.land.getHeightAtCoordinates(x, z) + above, z], target);
      return timeFrame(sides[side].stage);
    },
    /** The distance on screen from each drawn point to the full mesh's point over the same spot, at the 99th percentile. */
    async error() {
      const {
        stage: { scene, camera, width, height, settledFrame },
        land,
      } = sides.ours;
      const { triangles, drawCalls } = land.stats;
      const map = scene.enableDepthRenderer(camera, false, true, 1, true).getDepthMap();
      await settledFrame();
      const depths = await map.readPixels();
      scene.disableDepthRenderer(camera);
      const [right, up, forward] = [B.Vector3.Right(), B.Vector3.Up(), B.Vector3.Forward()].map((axis) =>
        camera.getDirection(axis),
      );
      const focal = height / 2 / Math.tan(camera.fov / 2);
      const errors = [];
      for (let at = 0; at < width * height; at++) {
        const depth = depths[(at * depths.length) / (width * height)];
        const [px, py] = [(at % width) + 0.5 - width / 2, Math.floor(at / width) + 0.5 - height / 2];
        const ray = forward
          .add(right.scale(px / focal))
          .add(up.scale(py / focal))
          .scale(depth);
        ray.y = land.getHeightAtCoordinates(camera.position.x + ray.x, camera.position.z + ray.z) - camera.position.y;
        if (depth > 0 && !Number.isNaN(ray.y))
          errors.push(
            Math.hypot((focal * ray.dot(right)) / ray.dot(forward) - px, (focal * ray.dot(up)) / ray.dot(forward) - py),
          );
      }
      if (errors.length < 0.2 * width * height) throw new Error(`Too little land in view: ${errors.length} pixels.`);
      return { error: Float64Array.from(errors).sort()[Math.floor(0.99 * errors.length)], triangles, drawCalls };
    },
    ray(side) {
      const random = seeded(1);
      const { scene } = sides[side].stage;
      const point = (y) => new B.Vector3((random() - 0.5) * 60_000, y, (random() - 0.5) * 80_000);
      const rays = Array.from({ length: side === "ours" ? 10_000 : 3 }, () =>
        B.Ray.CreateNewFromTo(point(4000), point(0)),
      );
      const start = performance.now();
      if (!rays.every((ray) => scene.pickWithRay(ray).hit)) throw new Error("A ray missed.");
      return (performance.now() - start) / rays.length;
    },
    close: () => Object.values(sides).forEach(({ stage }) => stage.dispose()),
  };
}

/** Runs in the page: flies low over a field of the given size, on a canvas so small that the software GPU keeps up. */
async function fly(size) {
  const { T, createStage } = kit;
  const stage = await createStage({ backend: "webgl2", width: 64, height: 36 });
  const field = await T.generateHeightField({ resolution: size, cellSize: 4, maxHeight: 500 });
  const terrain = await stage.plain(field);
  const frames = [];
  for (let frame = 0; frame < 200; frame++) {
    const z = 5 * frame - 500;
    stage.look([0, field.heightAt(0, z) + 30, z], [0, field.heightAt(0, z), z + 300]);
    timeFrame(stage);
    if (frame > 0) frames.push({ ...terrain.stats });
  }
  stage.dispose();
  return frames;
}

async function againstGround(page) {
  await page.evaluate(setUp);
  const rivals = (method, argument) =>
    Object.fromEntries(
      ["ours", "peer"].map((side) => [
        side,
        () => page.evaluate(([name, ...rest]) => bench[name](...rest), [method, side, argument]),
      ]),
    );
  const row = (name, { ours, peer }, ...more) => [name, ms(ours), ms(peer), times(peer / ours), ...more];
  const rows = [row("ready", await interleaveReported(rivals("ready"), { rounds: 5 }), "–", "–", "–")];
  for (const [name, pose] of Object.entries(POSES)) {
    const frame = await interleaveReported(rivals("frame", pose), { rounds: 3 });
    const { error, triangles, drawCalls } = await page.evaluate(() => bench.error());
    rows.push(row(`a frame, ${name}`, frame, triangles, drawCalls, `${figure(error)} px`));
  }
  rows.push(row("`scene.pickWithRay`", await interleaveReported(rivals("ray"), { rounds: 3 }), "–", "–", "–"));
  await page.evaluate(() => bench.close());
  return table(
    [
      "1025² of the Pyrenees, 960 × 540",
      "ours",
      "`CreateGroundFromHeightMap`",
      "ratio",
      "our triangles (it has 2,097,152)",
      "draw calls",
      "our error, 99th percentile",
    ],
    rows,
  );
}

async function bySize(page) {
  const rows = [];
  for (const size of [1025, 4097, 8193]) {
    const frames = await page.evaluate(fly, size);
    const all = (key) => frames.map((stats) => stats[key]);
    const mean = (key) => all(key).reduce((sum, value) => sum + value) / frames.length;
    const megabytes = `${figure(frames[0].gpuBytes / 1e6)} MB`;
    rows.push([
      `${size}²`,
      Math.log2((size - 1) / 64) + 1,
      median(all("triangles")),
      Math.max(...all("drawCalls")),
      megabytes,
      ms(mean("updateMs")),
      ms(Math.max(...all("updateMs"))),
      `${figure(mean("uploadedBytes") / 1e3)} kB`,
    ]);
  }
  return table(
    [
      "flying at 5 m a frame, 30 m up",
      "levels",
      "triangles",
      "draw calls",
      "GPU memory",
      "main thread, mean",
      "worst",
      "uploads a frame",
    ],
    rows,
  );
}

export default () =>
  withScenePage(async (page) => {
    const hasData = fs.existsSync(path.join(root, "..", "shared", "data"));
    return [
      hasData ? await againstGround(page) : "Skipped the Pyrenees, as ../shared/data is absent.",
      await bySize(page),
    ].join("\n\n");
  });
