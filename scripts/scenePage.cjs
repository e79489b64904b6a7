// Opens a page with `window.kit` (__tests__/support/scenePage.js), for tests, benchmarks and pictures.
const path = require("node:path");
const { bundle, launchBrowser, serve, watchConsole } = require("./browser.cjs");

const root = path.join(__dirname, "..");

/**
 * `entry` is a module that imports scenePage.js and adds to the kit. Real elevation files are under /data/.
 * `renderer` is "mesa" or "swiftshader", for what only one of them can show, and `env` adds to its variables.
 * `bundling` holds options for esbuild.
 */
async function openScenePage({
  entry = path.join(root, "__tests__", "support", "scenePage.js"),
  routes = {},
  renderer,
  env,
  bundling,
} = {}) {
  const [script, browser] = await Promise.all([bundle(entry, bundling), launchBrowser({ renderer, env })]);
  const server = await serve({
    "/index.html": '<!doctype html><body style="margin: 0"><script type="module" src="/page.js"></script>',
    "/page.js": script,
    "/data/": path.join(root, "..", "shared", "data"),
    ...routes,
  });
  const page = await browser.newPage();
  const problems = watchConsole(page);
  await page.goto(server.url);

  /** Calls `body(stage, kit, options)` in the page, on a fresh stage made from `options`. */
  const run = (options, body) =>
    page.evaluate(`(async (options) => {
      const stage = await kit.createStage(options);
      try { return await (${body})(stage, kit, { width: stage.width, height: stage.height, ...options }); } finally { await stage.dispose(); }
    })(${JSON.stringify(options)})`);
  return { page, problems, run, close: () => Promise.all([browser.close(), server.close()]) };
}

module.exports = { openScenePage };
