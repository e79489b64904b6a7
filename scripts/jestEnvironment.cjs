// Fails a test that uses a browser or GDAL without saying so, or says so and uses none: either would be on the wrong side
// of `npm run test:quick`. Under CI it also fails a test that is skipped without an excuse.
const childProcess = require("node:child_process");
const path = require("node:path");
const { TestEnvironment } = require("jest-environment-node");
const { needsOf } = require("./testNeeds.cjs");

const UNDECLARED = {
  browser: "Only a file that imports launchBrowser or openScenePage, itself or through a helper, may use a browser.",
  GDAL: "Only a test made with testWithGdal or testWithGdalAndData may run GDAL.",
};
const UNUSED = {
  browser: "This test used no browser. Move it to a file that opens none, so that `npm run test:quick` runs it.",
  GDAL: "This test ran no GDAL. Make it a plain test, so that `npm run test:quick` runs it.",
};

/** A process runs one test file at a time. */
let current;

// Tests get Node's own child_process, so this also sees those that start GDAL's programs themselves.
for (const name of ["spawn", "spawnSync", "execFile", "execFileSync", "execSync"]) {
  childProcess[name] = new Proxy(childProcess[name], {
    apply(start, self, args) {
      if (/^(gdal|ogr)/.test(path.basename(String(args[0]).split(" ")[0]))) current?.noteUse("GDAL");
      return start.apply(self, args);
    },
  });
}

const testsUnder = (entry) => (entry.type === "test" ? [entry] : entry.children.flatMap(testsUnder));

module.exports = class extends TestEnvironment {
  /** The test that is running, or the block whose beforeAll or afterAll is. */
  running;
  hadUse = new Set();

  constructor(config, context) {
    super(config, context);
    this.fileNeeds = needsOf(context.testPath);
    this.global.QUICK = config.projectConfig.testEnvironmentOptions.quick ?? false;
    this.global.noteUse = (tool) => this.noteUse(tool);
    current = this;
  }

  async teardown() {
    current = undefined;
    await super.teardown();
  }

  declares(test, tool) {
    return tool === "browser" ? this.fileNeeds.browser : test.fn?.needs === tool;
  }

  noteUse(tool) {
    const tests = this.running ? testsUnder(this.running) : [];
    const declared = tests.length > 0 ? tests.every((test) => this.declares(test, tool)) : this.declares({}, tool);
    if (!declared) throw new Error(UNDECLARED[tool]);
    // Opening the file's browser does not show that a test needs it.
    if (tool === "browser" && !this.running?.parent) return;
    for (const test of tests) this.hadUse.add(test);
  }

  handleTestEvent({ name, test, hook }, state) {
    if (name === "test_start") this.running = test;
    if (name === "hook_start" && hook.type.endsWith("All")) this.running = hook.parent;
    if (name === "test_done") this.checkUse(test);
    if (name === "test_skip" || name === "test_todo") this.checkSkip(test, state.testNamePattern);
  }

  checkUse(test) {
    // Tests of the package need its installation, whatever else their file imports.
    if (test.errors.length > 0 || this.fileNeeds.tarball) return;
    const declared = Object.keys(UNUSED).filter((tool) => this.declares(test, tool));
    if (declared.length > 0 && !this.hadUse.has(test)) test.errors.push(new Error(UNUSED[declared[0]]));
  }

  checkSkip(test, chosenByName) {
    if (process.env.CI !== "true" || chosenByName || test.fn?.excused) return;
    test.status = "done";
    test.errors.push(new Error("Under CI a skipped test fails."));
  }
};
