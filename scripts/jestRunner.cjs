// Runs the files that need only Node side by side, and then the others in turn: one browser fills two cores.
const { default: Runner } = require("jest-runner");
const { isLight } = require("./testNeeds.cjs");

module.exports = class extends Runner {
  async runTests(tests, watcher, options) {
    const heavy = tests.filter((test) => !isLight(test.path));
    const light = tests.filter((test) => !heavy.includes(test));
    if (light.length > 0) await super.runTests(light, watcher, options);
    if (heavy.length > 0) await super.runTests(heavy, watcher, { ...options, serial: true });
  }
};
