// Flights over baked land, from a local server. The terrain follows the camera and uploads as usual, but is not drawn,
// as a software renderer would take the time that the clock of a flight needs.
import { openScenePage } from "../scripts/scenePage.cjs";
import { figure, median, ms, table, times } from "./measure.mjs";
import { serveCountry } from "./streamSets.mjs";

const [LATENCY, SECONDS, ROUNDS] = [100, 12, 2];

/** 300 m/s at 60 frames a second, 150 m above the ground, into the inset and across it. Then a jump of 8 km. */
async function fly(stage, { PLAIN }, { url, lookAhead, seconds }) {
  // Where the flight begins, so that nothing is loaded ahead of it.
  stage.camera.position.set(-2400, 1000, -500);
  const terrain = await stage.terrain({ ...PLAIN, source: { type: "tiles", url, lookAhead } });
  // Only now, as the terrain shows its mesh when it is ready.
  terrain.meshes[0].isVisible = false;
  const place = (x, z) => stage.look([x, terrain.getHeightAtCoordinates(x, z) + 150, z], [x + 1e5, 0, z + 1e4]);
  const framesAsync = async (duration, move) => {
    const frames = [];
    for (const start = performance.now(); performance.now() - start < 1000 * duration;) {
      await new Promise((resolve) => setTimeout(resolve, 1000 / 60 - ((performance.now() - start) % (1000 / 60))));
      move((performance.now() - start) / 1000);
      stage.render();
      frames.push({ took: terrain.stats.updateMs, lacks: terrain.stats.pendingTiles > 0 });
    }
    return frames;
  };
  await terrain.whenDetailedAsync(-2400, -500, 0);
  place(-2400, -500);
  await terrain.whenCompleteAsync();
  stage.render();
  const flight = await framesAsync(seconds, (time) => place(-2400 + 300 * time, -500 + 30 * time));
  if (terrain.meshes[0].isVisible) throw new Error("The land was drawn, which spoils the times.");
  return { flight, jump: await framesAsync(0.5, () => place(-4000, 6500)) };
}

async function firstPicture(stage, { T }, { url }) {
  await new T.TerrainComponent("terrain", stage.scene, {
    source: { type: "tiles", url },
    sky: false,
    material: { selfShadows: true },
  }).whenReadyAsync();
}

/** The figures of all frames of several flights. */
function summaryOf(runs) {
  const frames = runs.flatMap(({ flight }) => flight);
  const sorted = frames.map(({ took }) => took).sort((a, b) => a - b);
  return {
    mean: sorted.reduce((a, b) => a + b) / sorted.length,
    p99: sorted[Math.floor(0.99 * sorted.length)],
    lacking: frames.filter(({ lacks }) => lacks).length / frames.length,
    jump: median(runs.map(({ jump }) => Math.max(...jump.map(({ took }) => took)))),
  };
}

export default async function () {
  const [large, small] = [await serveCountry(16385), await serveCountry(2049)];
  const session = await openScenePage();
  const run = (server, body, options) =>
    session.run({ backend: "webgl2", width: 32, height: 32, url: `${server.url}/`, ...options }, body);
  try {
    large.latency = small.latency = LATENCY;
    await run(large, firstPicture);
    const firstBytes = large.log.reduce((sum, { bytes }) => sum + bytes, 0);
    const first = `The first picture of the large set took ${large.log.length} requests and ${figure(firstBytes / 1000)} kB.`;
    // So that the flights run on code that is compiled.
    await run(large, fly, { lookAhead: 3, seconds: 3 });

    const flights = [
      ["2049², look-ahead 3 s", small, 3, ROUNDS],
      ["16385², look-ahead 3 s", large, 3, ROUNDS],
      ["16385², no look-ahead", large, 0, 1],
    ];
    const runs = flights.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, [, server, lookAhead, rounds]] of flights.entries())
        if (round < rounds) runs[at].push(await run(server, fly, { lookAhead, seconds: SECONDS }));
    }
    const rows = runs
      .map(summaryOf)
      .map(({ mean, p99, lacking, jump }, at, [base]) => [
        flights[at][0],
        ms(mean),
        ms(p99),
        times(p99 / base.p99),
        `${figure(100 * lacking)}%`,
        ms(jump),
      ]);
    if (session.problems.length > 0) throw new Error(session.problems.join("\n"));
    return [
      table(
        [
          "set",
          "main thread a frame, mean",
          "99th percentile",
          "of that on 2049²",
          "frames that lack a tile",
          "longest frame of a teleport",
        ],
        rows,
      ),
      first,
    ].join("\n\n");
  } finally {
    await Promise.all([session.close(), large.close(), small.close()]);
  }
}
