// Runs in the page, for the generator's browser tests and its benchmark.
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { fingerprint } from "../../support/landMeasures.js";

window.fingerprints = (all) =>
  Promise.all(all.map(async (settings) => fingerprint((await generateHeightField(settings)).heights)));

/** Milliseconds that a generation takes, and the longest that it keeps other tasks waiting. */
window.pauses = async (settings) => {
  const start = performance.now();
  let last = start;
  let longest = 0;
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await generateHeightField(settings);
  clearInterval(timer);
  tick();
  return { longest, total: last - start };
};
