/* global kit, flight */
import fs from "node:fs";
import path from "node:path";
import { LANDS, takeOff } from "./lodFlights.mjs";
import { figure, interleaveReported, ms, root, table } from "./measure.mjs";
import { withScenePage } from "./scenes.mjs";

const TARGET = 2;
const PIXEL_ERRORS = [1, 2.5, 5, 7.5, 10];
const MARTINI_ERROR = 2;

const rounded = (value) => Number(value.toPrecision(2));
const stepped = (value, step, min, max) => Math.min(max, Math.max(min, step * Math.ceil(value / step)));

/** Each method's settings for an effort; about 1 is right for the target, and more draws more. */
const METHODS = {
  clipmap: (effort) => ({ ringSize: stepped(256 * effort, 64, 128, 768) }),
  quadtree: (effort) => ({ type: "quadtree", pixelError: rounded(10 / effort) }),
  tessellation: (effort) => ({ type: "tessellation", detail: rounded(0.7 * effort) }),
  "distance alone": (effort) => ({ type: "tessellation", factors: "distance", detail: rounded(1.4 * effort) }),
  "two-level": (effort) => ({
    type: "two-level",
    coarseTriangles: 65_536,
    size: Array(2).fill(stepped(512 * effort, 32, 64, 2048)),
  }),
};
const settingOf = ({ ringSize, pixelError, detail, size }) =>
  Object.entries({ ringSize, pixelError, detail, size: size?.[0] })
    .filter(([, value]) => value)
    .map(([name, value]) => `\`${name}\` ${value}`)[0];

const use = (page, lod) => page.evaluate((settings) => flight.use(settings), lod);
const measure = async (page, lod) => (await use(page, lod), { lod, ...(await page.evaluate(() => flight.measure())) });

/** Homes in on the target error, and returns all that it tried. */
async function search(page, settingsFor) {
  const tried = new Map();
  let [tooLittle, enough] = [0, Infinity];
  for (let round = 0, effort = 0.5; round < 7 && enough > 1.04 * tooLittle; round++) {
    const lod = settingsFor(effort);
    const point = tried.get(settingOf(lod)) ?? (await measure(page, lod));
    tried.set(settingOf(lod), point);
    if (point.p99 <= TARGET && point.p99 > 0.96 * TARGET) break;
    if (point.p99 > TARGET) tooLittle = effort;
    else enough = effort;
    const guess = effort * (point.p99 / (0.98 * TARGET)) ** 0.8;
    effort =
      guess > 1.02 * tooLittle && guess < 0.98 * enough
        ? guess
        : Math.sqrt((tooLittle || enough / 1.2) * Math.min(enough, 1.2 * tooLittle || Infinity));
  }
  return [...tried.values()];
}

/** Bytes that a frame's selection and uploads allocate, by V8's sampling heap profiler. */
async function garbageOf(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("HeapProfiler.startSampling", {
    samplingInterval: 256,
    includeObjectsCollectedByMinorGC: true,
    includeObjectsCollectedByMajorGC: true,
  });
  const { frames } = await page.evaluate(() => flight.select());
  const { profile } = await session.send("HeapProfiler.stopSampling");
  await session.detach();
  const bytes = ({ callFrame, selfSize, children }, inside) => {
    const counts = inside || callFrame.functionName === "beginFrame";
    return children.reduce((sum, child) => sum + bytes(child, counts), counts ? selfSize : 0);
  };
  return bytes(profile.head, false) / frames;
}

async function compareOn(page, land, results) {
  await page.evaluate(takeOff, LANDS[land]);
  const full = await page.evaluate(() => flight.fullTriangles());
  const row = (name, setting, { triangles, drawCalls, p99, worst }, ...costs) =>
    results.rows.push([
      land,
      name,
      setting,
      triangles,
      `${figure((100 * triangles) / full)}%`,
      drawCalls ?? "–",
      ...[p99, worst].map((error) => (error === undefined ? "–" : `${error.toFixed(1)} px`)),
      ...(costs.length > 0 ? costs : ["–", "–", "–"]),
    ]);
  const frame = async () =>
    ms((await interleaveReported({ frame: () => page.evaluate(() => flight.frame()) }, { rounds: 3 })).frame);

  for (const [method, settingsFor] of Object.entries(METHODS)) {
    const points = await search(page, settingsFor);
    results.points.push(...points.map((point) => ({ land, method, ...point })));
    const [best] = points.sort(
      (a, b) => Math.max(a.p99, TARGET) - Math.max(b.p99, TARGET) || a.triangles - b.triangles,
    );
    await use(page, best.lod);
    const { select } = await interleaveReported(
      { select: async () => (await page.evaluate(() => flight.select())).ms },
      { rounds: 1, warmUps: 2 },
    );
    row(method, settingOf(best.lod), best, ms(select), `${figure(await garbageOf(page))} B`, await frame());
  }
  const bounds = [];
  for (const pixelError of PIXEL_ERRORS) bounds.push(await measure(page, { type: "quadtree", pixelError }));
  const rings = await measure(page, { pixelError: TARGET });
  results.bounds.push([
    land,
    ...bounds.map(({ worst }) => `${worst.toFixed(2)} px`),
    `${rings.p99.toFixed(1)} px, \`ringSize\` ${rings.ringSize}`,
  ]);

  row("Martini", `within ${MARTINI_ERROR} m`, {
    triangles: await page.evaluate((error) => kit.martiniTriangles(flight.field, error), MARTINI_ERROR),
  });
  // At 3601² Babylon's ground needs more memory than a tab has.
  if (full < 3e6)
    row(
      "`CreateGroundFromHeightMap`",
      "8 bits",
      await page.evaluate(async () => (await flight.useGround(), flight.measure())),
      "–",
      "–",
      await frame(),
    );
}

export default ({ write }) =>
  withScenePage(
    async (page) => {
      const hasData = fs.existsSync(path.join(root, "..", "shared", "data"));
      const results = { rows: [], bounds: [], points: [] };
      for (const land of Object.keys(LANDS))
        if (hasData || !LANDS[land].source.url) await compareOn(page, land, results);
      if (write)
        fs.writeFileSync(
          path.join(root, "docs", "images", "lod-plot.svg"),
          await page.evaluate((points) => kit.plotPoints(points), results.points),
        );
      return [
        ...(hasData ? [] : ["Skipped the real lands, as ../shared/data is absent."]),
        table(
          [
            "land",
            "method",
            "setting",
            "triangles",
            "of the full mesh",
            "draw calls",
            "error, 99th percentile",
            "worst",
            "selection and uploads",
            "garbage a frame",
            "frame",
          ],
          results.rows.map(([land, ...rest], at) => [land === results.rows[at - 1]?.[0] ? "" : land, ...rest]),
        ),
        table(
          [
            "land",
            ...PIXEL_ERRORS.map((error, at) => `${at === 0 ? "the quadtree's worst error at " : ""}${error} px`),
            `the clipmap's 99th percentile at \`pixelError\` ${TARGET}`,
          ],
          results.bounds,
        ),
      ].join("\n\n");
    },
    path.join(root, "bench", "lodPage.js"),
  );
