// Land from a user's function, made in slices, against one loop that makes as many calls.
import scenePage from "../scripts/scenePage.cjs";
import { figure, median, ms, table, times } from "./measure.mjs";

/** Name, sines in each call, and the source's size. */
const CASES = [
  ["1025², quick function", 8, { resolution: 1025 }],
  ["129², slow function", 8000, { resolution: 129 }],
  ["Endless, quick function", 8, {}],
];
const ROUNDS = 3;

/** Runs in the page. */
async function measure(stage, { PLAIN }, { sines, size }) {
  let calls = 0;
  const height = (x, z) => {
    calls++;
    let sum = 0;
    for (let wave = 1; wave <= sines; wave++) sum += Math.sin((x + wave * z) / (99 * wave)) / wave;
    return 20 * sum;
  };
  const terrain = await stage.terrain({ ...PLAIN, source: { type: "function", height: () => 0, resolution: 2 } });
  let [last, longest, running] = [performance.now(), 0, true];
  const frame = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
    if (running) requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
  const start = performance.now();
  await terrain.updateAsync({ source: { height, cellSize: 2, resolution: null, ...size } });
  await terrain.whenCompleteAsync();
  const sliced = performance.now() - start;
  running = false;
  frame();
  const heights = new Float32Array(calls);
  const side = Math.ceil(Math.sqrt(calls));
  const before = performance.now();
  for (let at = 0; at < heights.length; at++) heights[at] = height(2 * (at % side), 2 * Math.floor(at / side));
  return { calls: heights.length, sliced, longest, loop: performance.now() - before };
}

export default async function () {
  const session = await scenePage.openScenePage();
  const rows = [];
  try {
    for (const [name, sines, size] of CASES) {
      const rounds = [];
      while (rounds.length < ROUNDS) rounds.push(await session.run({ backend: "webgl2", sines, size }, measure));
      const of = (key) => median(rounds.map((round) => round[key]));
      rows.push([
        name,
        figure(of("calls")),
        ms(of("sliced")),
        ms(of("loop")),
        times(of("sliced") / of("loop")),
        ms(of("longest")),
      ]);
    }
  } finally {
    await session.close();
  }
  return table(["Land", "Calls", "Until complete", "One loop", "Ratio", "Longest wait for a frame"], rows);
}
