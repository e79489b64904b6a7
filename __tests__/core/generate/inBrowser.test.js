import path from "node:path";
import { bundle, launchBrowser, serve, watchConsole } from "../../../scripts/browser.cjs";
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { lands } from "../../../src/core/preset/presetSources.js";
import { atResolution, fingerprint } from "../../support/landMeasures.js";

const POLICIES = {
  open: "default-src * blob: 'unsafe-eval'",
  noWorkers: "default-src 'self' 'wasm-unsafe-eval'",
  noWasm: "default-src 'self'; worker-src blob:",
  neither: "default-src 'self'",
};
const settings = [
  ...Object.values(lands).map((land) => atResolution(land, 97)),
  { resolution: 40, sphere: {}, algorithm: "gullied", stretch: 2, stretchDirection: 20 },
  { resolution: 70, algorithm: "faults", warp: 0.1, filters: [{ type: "droplet" }] },
];

let browser, server, inNode;
beforeAll(async () => {
  const page = (policy) => (_request, response) => {
    response
      .writeHead(200, { "content-type": "text/html", "content-security-policy": policy })
      .end('<script type="module" src="/page.js"></script>');
  };
  const pages = Object.fromEntries(Object.entries(POLICIES).map(([name, policy]) => [`/${name}`, page(policy)]));
  server = await serve({ ...pages, "/page.js": await bundle(path.join(__dirname, "page.js")) });
  browser = await launchBrowser();
  inNode = await Promise.all(settings.map(async (each) => fingerprint((await generateHeightField(each)).heights)));
});
afterAll(() => Promise.all([browser?.close(), server?.close()]));

async function open(name) {
  const page = await browser.newPage();
  const problems = watchConsole(page);
  await page.goto(`${server.url}/${name}`);
  return { page, problems };
}

test.each([
  ["open", []],
  ["noWorkers", ["workers cannot start"]],
  ["noWasm", ["WebAssembly with SIMD cannot run"]],
  ["neither", ["WebAssembly with SIMD cannot run", "workers cannot start"]],
])("Chromium gives Node's bits under the policy %s, and warns once of what it lacks", async (name, warnings) => {
  const { page, problems } = await open(name);
  expect(await page.evaluate((all) => window.fingerprints(all), settings)).toEqual(inNode);
  // The browser itself reports each thing that the policy blocks.
  const ours = problems.filter((problem) => name === "open" || !/Content Security Policy/.test(problem));
  expect(ours).toEqual(warnings.map((warning) => expect.stringContaining(warning)));
  await page.close();
});

test.each(["open", "neither"])("under the policy %s, other tasks run all through a generation", async (name) => {
  const { page } = await open(name);
  // A share of the whole, not milliseconds, so that a slow machine passes; the benchmark has the milliseconds.
  const { longest, total } = await page.evaluate((land) => window.pauses(land), atResolution(lands.alps, 641));
  expect(longest / total).toBeLessThan(0.15);
  await page.close();
});
