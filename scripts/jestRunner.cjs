// Runs the files that need only Node side by side, and then the others in turn: one browser fills two cores.
const { default: Runner } = require("jest-runner");
const { isLight } = require("./testNeeds.cjs");

const isPinned = (test) => /__tests__.pinned/.test(test.path);

module.exports = class extends Runner {
  async runTests(tests, watcher, options) {
    const heavy = tests.filter((test) => !isLight(test.path));
    const light = tests.filter((test) => !heavy.includes(test));
    // Until it has timed them Jest goes by the files' sizes, and would leave the longest to run alone at the end.
    light.sort((a, b) => isPinned(b) - isPinned(a));
    if (light.length > 0) await super.runTests(light, watcher, options);
    if (heavy.length > 0) await super.runTests(heavy, watcher, { ...options, serial: true });
  }
};
