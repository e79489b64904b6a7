// Runs Jest, as the project sets it up, on small test files of its own.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { needsOf } from "../../scripts/testNeeds.cjs";

const root = path.join(__dirname, "..", "..");
const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "terrain-run-")));
const from = (...parts) => JSON.stringify(path.join(root, ...parts));
afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

const FILES = {
  "bin/gdal_translate": "",
  "browser.js": "export const launchBrowser = () => noteUse('browser');",
  "helper.js": 'import {\n  launchBrowser,\n} from "./browser.js";\nexport const open = launchBrowser;',
  "drawn.test.js": `import { open } from "./helper.js";
    beforeAll(open);
    test("draws", open);
    test("draws nothing", () => {});`,
  "plain.test.js": `import { spawnSync } from "node:child_process";
    import { testWithGdal } from ${from("__tests__", "support", "gdal.js")};
    import { testInSoak } from ${from("__tests__", "support", "skips.js")};
    const startGdal = () => void spawnSync("gdal_of_no_such_name");
    test("plain", () => {});
    testWithGdal("with GDAL", startGdal);
    testWithGdal("idle with GDAL", () => {});
    test("hidden GDAL", startGdal);
    test("hidden browser", () => require(${from("scripts", "browser.cjs")}).launchBrowser());
    test.skip("put off", () => {});
    testInSoak("long", () => {});`,
};
fs.mkdirSync(path.join(folder, "bin"));
for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);

/** `outcomes` has each test's status, or its error, by its name. */
function runJest({ config = "jest.config.mjs", gdal = false, ci = false }) {
  const jest = path.join(root, "node_modules", "jest", "bin", "jest.js");
  const { stdout, stderr } = spawnSync(
    process.execPath,
    [jest, "--config", config, "--roots", folder, "--testMatch", "**/*.test.js", "--runInBand", "--json"],
    {
      cwd: root,
      encoding: "utf8",
      env: { ...process.env, PATH: gdal ? path.join(folder, "bin") : folder, CI: String(ci) },
    },
  );
  const report = JSON.parse(stdout);
  const outcomes = report.testResults
    .flatMap((file) => file.assertionResults)
    .map(({ title, status, failureMessages }) => [title.replace(/ \(.*/, ""), failureMessages[0] ?? status]);
  return { outcomes: Object.fromEntries(outcomes), failed: report.numFailedTests, stderr };
}

const saying = expect.stringContaining;

test("a test fails if it uses a browser or GDAL without saying so, or says so and uses none", () => {
  expect(runJest({ gdal: true }).outcomes).toEqual({
    draws: "passed",
    "draws nothing": saying("used no browser"),
    plain: "passed",
    "with GDAL": "passed",
    "idle with GDAL": saying("ran no GDAL"),
    "hidden GDAL": saying("Only a test made with testWithGdal"),
    "hidden browser": saying("Only a file that imports launchBrowser"),
    "put off": "pending",
    long: "pending",
  });
});

test("without GDAL the rest runs, and the run says what it skipped", () => {
  const { outcomes, stderr } = runJest({});
  expect(outcomes).toMatchObject({ plain: "passed", draws: "passed", "with GDAL": "pending" });
  expect(stderr).toMatch(/2 skipped, as GDAL is not installed:\n {2}2 in .*plain\.test\.js/);
  expect(stderr).toMatch(/WebGL2 is drawn by (Mesa|SwiftShader)/);
});

test("under CI a skipped test fails and is counted, unless it is left to a soak", () => {
  const { outcomes, failed } = runJest({ ci: true });
  const refused = saying("Under CI a skipped test fails");
  expect(outcomes).toMatchObject({ plain: "passed", "with GDAL": refused, "put off": refused, long: "pending" });
  expect(failed).toBe(6);
});

test("the quick run leaves out what needs a browser or GDAL, also under CI", () => {
  const { outcomes } = runJest({ config: "scripts/jestQuick.config.mjs", gdal: true, ci: true });
  expect(outcomes).toMatchObject({ plain: "passed", "with GDAL": "pending", "hidden GDAL": saying("Only a test") });
  expect(outcomes).not.toHaveProperty("draws");
});

test("a file that installs the tarball is told from one that does not", () => {
  const needs = (name) => needsOf(path.join(root, "__tests__", "package", `${name}.test.js`));
  expect([needs("apps"), needs("tarball"), needs("licenses")]).toEqual([
    { browser: true, tarball: true },
    { browser: false, tarball: true },
    { browser: false, tarball: false },
  ]);
});
