// The generator against fastnoise-lite, its scaling, its realism beside the Pyrenees, and its hold on a page's main thread.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import FastNoiseLite from "fastnoise-lite";
import {
  atResolution,
  depressionShare,
  gridAlignment,
  pyrenees,
  slopeHistogram,
} from "../__tests__/support/landMeasures.js";
import browser from "../scripts/browser.cjs";
import {
  figure,
  interleave,
  interleaveReported,
  loadSource,
  median,
  ms,
  root,
  table,
  time,
  times,
} from "./measure.mjs";

const SIDE = 1024;
const BASE = { resolution: SIDE, cellSize: 1, featureSize: 1000, octaves: 10 };
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function fastNoise(seed, noiseType, fractalType) {
  const noise = new FastNoiseLite(seed);
  noise.SetNoiseType(FastNoiseLite.NoiseType[noiseType]);
  noise.SetFractalType(FastNoiseLite.FractalType[fractalType]);
  noise.SetFractalOctaves(BASE.octaves);
  noise.SetFrequency(1 / BASE.featureSize);
  return noise;
}

/** The package does not export the vector class that its own warp needs, so two single octaves warp it, as they do ours. */
function peer(noiseType, fractalType, warped) {
  const noise = fastNoise(17, noiseType, fractalType);
  const [pushX, pushY] = [18, 19].map((seed) => fastNoise(seed, noiseType, "None"));
  return () => {
    const heights = new Float32Array(SIDE * SIDE);
    for (let y = 0; y < SIDE; y++) {
      for (let x = 0; x < SIDE; x++) {
        heights[y * SIDE + x] = warped
          ? noise.GetNoise(x + 250 * pushX.GetNoise(x, y), y + 250 * pushY.GetNoise(x, y))
          : noise.GetNoise(x, y);
      }
    }
    return heights;
  };
}

/** Each peer setting, and ours that are nearest to it. */
const RIVALS = [
  [
    "Perlin, FBm",
    ["Perlin", "FBm"],
    ["fbm", "heterogeneous", "hybrid", "multiplicative", "quilez", "erosive", "gullied"].map((algorithm) => ({
      algorithm,
    })),
  ],
  ["Perlin, Ridged", ["Perlin", "Ridged"], ["ridged", "billowy", "swiss"].map((algorithm) => ({ algorithm }))],
  ["Perlin, FBm, warped", ["Perlin", "FBm", true], [{ warp: 0.5 }]],
  ["Value, FBm", ["Value", "FBm"], [{ basis: "value" }]],
  ["OpenSimplex2, FBm", ["OpenSimplex2", "FBm"], [{ basis: "simplex" }]],
  ["Cellular, FBm", ["Cellular", "FBm"], [{ basis: "worley" }]],
];

async function againstPeer(generate) {
  const rows = [];
  for (const [name, setting, ours] of RIVALS) {
    const rivals = ours.map((settings, index) => [index, () => generate({ ...BASE, ...settings }, { workers: 0 })]);
    const result = await interleave(
      { peer: peer(...setting), ...Object.fromEntries(rivals) },
      { rounds: name.startsWith("Cellular") ? 3 : 7, warmUps: 2 },
    );
    ours.forEach(({ algorithm = "fbm", basis = "perlin", warp }, index) => {
      rows.push([
        `${algorithm}, ${basis}${warp ? ", warped" : ""}`,
        ms(result[index]),
        name,
        ms(result.peer),
        times(result.peer / result[index]),
      ]);
    });
  }
  return table(
    ["1024² × 10 octaves, one thread, whole call", "Time", "Nearest fastnoise-lite setting", "Time", "Faster by"],
    rows,
  );
}

async function scaling(generate) {
  const sides = [1024, 2048, 4096, 8192];
  const warped = (resolution, workers) => () => generate({ ...BASE, resolution, warp: 0.5 }, { workers });
  const bySide = await interleave(Object.fromEntries(sides.map((side) => [side, warped(side, 0)])), {
    rounds: 3,
    warmUps: 0,
  });
  // One worker keeps more than one core busy, as the calling thread meanwhile pays for the result's fresh memory.
  const coresBusy = [[], [], []];
  const watched = (workers) => async () => {
    const before = process.cpuUsage();
    const elapsed = await time(warped(4096, workers));
    const { user, system } = process.cpuUsage(before);
    coresBusy[workers].push((user + system) / 1000 / elapsed);
    return elapsed;
  };
  const byWorkers = await interleaveReported({ 0: watched(0), 1: watched(1), 2: watched(2) });
  return [
    table(
      ["Warped fBm, one thread", "Time", "A sample"],
      sides.map((side) => [`${side}²`, ms(bySide[side]), `${figure((1e6 * bySide[side]) / side ** 2)} ns`]),
    ),
    table(
      [
        "Warped fBm, 4096²",
        "Time",
        "Faster than the calling thread",
        "Faster than one worker",
        `Cores busy, of ${os.availableParallelism()}`,
      ],
      ["Calling thread", "One worker", "Two workers"].map((name, n) => [
        name,
        ms(byWorkers[n]),
        times(byWorkers[0] / byWorkers[n]),
        times(byWorkers[1] / byWorkers[n]),
        median(coresBusy[n]),
      ]),
    ),
  ].join("\n\n");
}

async function builtIn(generate, lands) {
  const rows = [];
  for (const [name, land] of Object.entries(lands)) {
    if (land.endless) continue;
    const { whole, preview } = await interleave(
      { whole: () => generate(land), preview: () => generate(atResolution(land, 257)) },
      { rounds: 1, warmUps: 0 },
    );
    rows.push([name, ms(whole), ms(preview)]);
  }
  const { createEndlessLandAsync } = await loadSource("src/core/generate/endlessLand.ts");
  const endless = await createEndlessLandAsync(lands.endless);
  const repeat = (count, step) => time(() => Promise.all(Array.from({ length: count }, (_, index) => step(index))));
  const cost = await interleaveReported({
    window: async () =>
      (await repeat(200, (index) =>
        endless.readAsync({ column: 128 * index, row: 0, columns: 128, rows: 128, stride: 1 }),
      )) / 200,
    scattered: async () =>
      (await repeat(10, (run) => {
        for (let index = 0; index < 2000; index++) endless.sample(977 * index, 31 * run);
      })) / 20,
    walking: async () =>
      (await repeat(10, (run) => {
        for (let index = 0; index < 20_000; index++) endless.sample(index >> 2, 100 * run + (index & 1));
      })) / 200,
  });
  return [
    table(["Built-in land, one run", "Whole", "Preview at 257²"], rows),
    table(
      ["The endless preset", "Time"],
      [
        ["A window of 128², on two workers", ms(cost.window)],
        ["A sample far from the last", `${figure(cost.scattered)} µs`],
        ["A sample beside the last, as along a ray", `${figure(cost.walking)} µs`],
      ],
    ),
  ].join("\n\n");
}

async function realism(generate, { alps }) {
  const file = path.join(root, "..", "shared", "data", "N42E001.hgt");
  const real = fs.existsSync(file) && pyrenees(fs.readFileSync(file));
  const coarse = atResolution(alps, 251);
  const fields = {
    ...(real && {
      "Pyrenees, N42E001": real,
      "Its high ground, 42.5° to 42.75° N": {
        ...real,
        rows: 300,
        heights: real.heights.subarray(300 * 1201, 600 * 1201),
      },
    }),
    "alps at 80 m": await generate(coarse),
    "Plain fBm at 80 m": await generate({ ...coarse, filters: [] }),
    "alps as shipped, at 19.5 m": await generate(alps),
  };
  const rows = Object.entries(fields).map(([name, field]) => [
    name,
    ...[...slopeHistogram(field), depressionShare(field), gridAlignment(field)].map(percent),
  ]);
  return table(
    [
      "Share of the area",
      "0–10°",
      "10–20°",
      "20–30°",
      "30–40°",
      "40–50°",
      "Over 50°",
      "In hollows over 0.5 m deep",
      "Facing along the grid (50% is even)",
    ],
    rows,
  );
}

async function mainThread({ alps }) {
  const html = '<script type="module" src="/page.js"></script>';
  const server = await browser.serve({
    "/index.html": html,
    "/strict": (_request, response) =>
      response
        .writeHead(200, { "content-type": "text/html", "content-security-policy": "default-src 'self'" })
        .end(html),
    "/page.js": await browser.bundle(path.join(root, "__tests__", "core", "generate", "page.js")),
  });
  const chromium = await browser.launchBrowser();
  const cases = [
    ["alps", "/", alps],
    ["Warped fBm, 4096²", "/", { ...BASE, resolution: 4096, warp: 0.5 }],
    ["alps, without workers or WebAssembly", "/strict", alps],
  ];
  const rows = [];
  try {
    for (const [name, url, settings] of cases) {
      const page = await chromium.newPage();
      await page.goto(server.url + url);
      await chromium.startTracing(page, { categories: ["toplevel", "blink.user_timing"] });
      const { longest, total } = await page.evaluate(
        (each) => performance.mark("generate") && window.pauses(each),
        settings,
      );
      const { traceEvents } = JSON.parse(await chromium.stopTracing());
      const mark = traceEvents.find((event) => event.name === "generate");
      const tasks = traceEvents.filter(
        ({ pid, tid, ts, dur }) => pid === mark.pid && tid === mark.tid && ts + dur >= mark.ts,
      );
      rows.push([
        name,
        ms(total),
        ms(tasks.reduce((most, { tdur = 0 }) => Math.max(most, tdur), 0) / 1000),
        ms(longest),
      ]);
      await page.close();
    }
  } finally {
    await Promise.all([chromium.close(), server.close()]);
  }
  return table(
    ["In a fresh Chromium page, one run", "Time", "Longest main-thread task, CPU time", "Longest wait of a 1 ms timer"],
    rows,
  );
}

export default async function () {
  const { generateHeightField } = await loadSource("src/core/generate/generateHeightField.ts");
  const { lands } = await loadSource("src/core/preset/presetSources.ts");
  const parts = [];
  for (const measure of [againstPeer, scaling, builtIn, realism]) parts.push(await measure(generateHeightField, lands));
  return [...parts, await mainThread(lands)].join("\n\n");
}
