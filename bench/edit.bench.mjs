/* global kit, timeFrame, bench */
import { figure, interleaveReported, median, ms, table, times } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

const SIDES = [513, 8193];
const DABS = 12;
const BRUSHES = {
  raise: {},
  smooth: {},
  flatten: {},
  noise: { style: "erosive" },
  erode: {},
  paint: { layer: 1, strength: 0.1 },
};

/** Runs in the page. The land is the same around the middle, whatever its side. */
async function setUp(side) {
  const { T, createStage } = kit;
  const wave = Float32Array.from(
    { length: side },
    (_, at) => 6 * Math.sin((at - side / 2) / 23) + 40 * Math.sin((at - side / 2) / 310),
  );
  const heights = new Float32Array(side * side);
  for (let row = 0, at = 0; row < side; row++)
    for (let column = 0; column < side; column++) heights[at++] = wave[row] + wave[column];
  const stage = await createStage({ backend: "webgl2", width: 96, height: 54 });
  // At the sky: the windows are kept up all the same, and a software GPU has nothing to draw.
  stage.look([0, 60, -120], [0, 1000, 0]);
  new kit.B.DirectionalLight("sun", new kit.B.Vector3(1, -1, 0.4), stage.scene);
  const terrain = await stage.plain(new T.HeightField({ columns: side, rows: side, heights }), {
    material: { layers: [{ texture: "#808080" }, { texture: "#ff0000", opacity: 0 }] },
  });
  const editor = new T.TerrainEditor(terrain);
  const start = performance.now();
  editor.apply({ type: "paint", x: 0, z: 0, radius: 32, layer: 1 });
  const firstMs = performance.now() - start;
  await stage.settledFrame();
  (window.bench ??= {})[side] = { stage, terrain, editor };
  return firstMs;
}

/** Runs in the page: each dab of one drag, which is then undone. */
function drag([side, stroke, dabs]) {
  const { stage, terrain, editor } = bench[side];
  const seen = [];
  editor.beginStep();
  for (let dab = 0; dab < dabs; dab++) {
    const start = performance.now();
    if (!editor.apply({ ...stroke, x: 9.3 * (dab - dabs / 2), z: 30 * Math.sin(dab / 2), radius: 32 }))
      throw new Error(`${stroke.type} changed nothing.`);
    const applied = performance.now() - start;
    timeFrame(stage);
    seen.push({ ms: applied + terrain.stats.updateMs, bytes: terrain.stats.uploadedBytes });
  }
  editor.undo();
  timeFrame(stage);
  return seen;
}

/** Runs in the page: what follows the last dab on a land with its own shadows. */
async function reshade(side) {
  const { stage, terrain, editor } = bench[side];
  await terrain.updateAsync({ material: { selfShadows: true, occlusion: null } });
  await terrain.whenCompleteAsync();
  editor.apply({ type: "raise", x: 0, z: 0, radius: 32 });
  timeFrame(stage);
  const start = performance.now();
  await terrain.whenCompleteAsync();
  const elapsed = performance.now() - start;
  timeFrame(stage);
  return { ms: elapsed, bytes: terrain.stats.uploadedBytes };
}

export default function benchEdit() {
  const kilobytes = (bytes) => `${figure(bytes / 1000)} kB`;
  return withScenePage(async (page) => {
    const [small, large] = SIDES;
    const first = [await page.evaluate(setUp, small), await page.evaluate(setUp, large)];
    const rows = [];
    for (const [type, settings] of Object.entries(BRUSHES)) {
      const bytes = { [small]: [], [large]: [] };
      const rival = (side) => async () => {
        const dabs = await page.evaluate(drag, [side, { type, ...settings }, DABS]);
        bytes[side].push(...dabs.map((dab) => dab.bytes));
        // The software GPU takes this thread's core now and then, which a mean would count.
        return median(dabs.map((dab) => dab.ms));
      };
      const took = await interleaveReported(
        { [small]: rival(small), [large]: rival(large) },
        { rounds: 15, warmUps: 2 },
      );
      rows.push([
        `\`${type}\``,
        ms(took[small]),
        ms(took[large]),
        times(took[large] / took[small]),
        ...SIDES.map((side) => kilobytes(median(bytes[side]))),
      ]);
    }
    const shading = [await page.evaluate(reshade, small), await page.evaluate(reshade, large)];
    rows.push(["first edit, once", ...first.map(ms), times(first[1] / first[0]), "–", "–"]);
    rows.push([
      "until shadows have followed",
      ...shading.map((each) => ms(each.ms)),
      times(shading[1].ms / shading[0].ms),
      ...shading.map((each) => kilobytes(each.bytes)),
    ]);
    return table(["one dab", `${small}²`, `${large}²`, "ratio", `uploaded, ${small}²`, `uploaded, ${large}²`], rows);
  });
}
