// Tells from a test file's imports what it needs besides Node. jestEnvironment.cjs holds each test to the answer.
const fs = require("node:fs");
const path = require("node:path");

const IMPORT = /^(?:import|export)\s+(?:([^;]*?)\s+from\s+)?"(\.[^"]*)"/gm;

/** Whether it can open a browser, and whether it packs and installs the tarball. */
function needsOf(testFile) {
  let browser = false;
  const files = new Set([testFile]);
  for (const file of files) {
    for (const [, names = "", target] of fs.readFileSync(file, "utf8").matchAll(IMPORT)) {
      browser ||= /\b(launchBrowser|openScenePage)\b/.test(names);
      const imported = path.resolve(path.dirname(file), target);
      if (/\.[cm]?js$/.test(target) && fs.existsSync(imported)) files.add(imported);
    }
  }
  return { browser, tarball: files.has(path.join(__dirname, "..", "__tests__", "package", "installed.js")) };
}

const isLight = (testFile) => !Object.values(needsOf(testFile)).includes(true);

module.exports = { needsOf, isLight };
