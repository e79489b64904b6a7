// Memory over 500 km of the large baked set, from a local server without latency. The terrain uploads as usual, but is not drawn.
import { openScenePage } from "../scripts/scenePage.cjs";
import { figure, table } from "./measure.mjs";
import { serveCountry } from "./streamSets.mjs";

const megabytes = (bytes) => `${figure(bytes / 1e6)} MB`;

/** Three passes across the land in hops of 5 km, each waiting for all its tiles. */
async function cross(stage, { PLAIN }, { url }) {
  const place = (hop) =>
    stage.look([(Math.abs(((hop + 34) % 68) - 34) - 17) * 5000, 3000, 1400 * hop - 70_000], [0, 0, 1e6]);
  const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));
  place(0);
  const terrain = await stage.terrain({ ...PLAIN, source: { type: "tiles", url, lookAhead: 0, fade: 0 } });
  // Only now, as the terrain shows its mesh when it is ready.
  terrain.meshes[0].isVisible = false;
  const marks = [];
  for (let hop = 1; hop <= 100; hop++) {
    place(hop);
    for (stage.render(); terrain.stats.pendingTiles > 0; stage.render()) await pause(16);
    if (hop % 20 !== 0) continue;
    // The memory of typed arrays is given back some time after the collection that finds them dead.
    for (let round = 0; round < 3; round++) await Promise.all([window.gc(), pause(100)]);
    marks.push([5 * hop, terrain.stats.gpuBytes, terrain.streaming.cachedBytes, performance.memory.usedJSHeapSize]);
  }
  return marks;
}

export default async function () {
  const server = await serveCountry(16385);
  const session = await openScenePage();
  try {
    const marks = await session.run({ backend: "webgl2", width: 32, height: 32, url: `${server.url}/` }, cross);
    if (session.problems.length > 0) throw new Error(session.problems.join("\n"));
    const loaded = `That took ${figure(server.log.length)} requests and ${megabytes(server.log.reduce((sum, { bytes }) => sum + bytes, 0))}.`;
    return `${table(
      ["flown", "GPU", "tile cache", "heap"],
      marks.map(([km, ...bytes]) => [`${km} km`, ...bytes.map(megabytes)]),
    )}\n\n${loaded}`;
  } finally {
    await Promise.all([session.close(), server.close()]);
  }
}
