// Headless Chromium with software WebGL2 and WebGPU, and a local server: shared by tests, benchmarks and pictures.
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { hasMesa, mesaFolder, mesaVariables } = require("./mesa.cjs");

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
/** What draws WebGL2. WebGPU is drawn by SwiftShader with either. */
const RENDERER_FLAGS = {
  mesa: ["--enable-gpu", "--use-gl=angle", "--use-angle=gl-egl", "--ignore-gpu-blocklist"],
  swiftshader: [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
  ],
};
const FLAGS = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--disable-quic",
  "--js-flags=--expose-gc",
  "--enable-precise-memory-info",
];
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

function findOnPath(names) {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

/** `CHROMIUM_PATH`, else a browser on the PATH, else the one that Playwright installed. */
function findChromium() {
  const file = process.env.CHROMIUM_PATH ?? findOnPath(NAMES) ?? require("playwright-core").chromium.executablePath();
  return fs.existsSync(file) ? file : undefined;
}

/** The renderers of this machine, the quickest first. */
const availableRenderers = () => (hasMesa() ? ["mesa", "swiftshader"] : ["swiftshader"]);

function checkRenderer(renderer, askedBy) {
  if (!Object.hasOwn(RENDERER_FLAGS, renderer))
    throw new Error(`${askedBy} must be "mesa" or "swiftshader", not "${renderer}".`);
  if (!availableRenderers().includes(renderer))
    throw new Error(`${askedBy} is "mesa", but ${mesaFolder()} is absent. Run: node scripts/setup.mjs --test-tools`);
  return renderer;
}

/** The renderer of the tests that ask for none. */
const testRenderer = () => checkRenderer(process.env.TEST_RENDERER || availableRenderers()[0], "TEST_RENDERER");

const launch = (renderer, mesa = mesaFolder(), env = {}) =>
  require("playwright-core").chromium.launch({
    executablePath: findChromium(),
    args: [...RENDERER_FLAGS[renderer], ...FLAGS],
    env: { ...process.env, ...(renderer === "mesa" && mesaVariables(mesa)), ...env },
  });

/** Tells jestEnvironment.cjs of each call to the browser. Playwright has no public hook that sees them all. */
function noteCalls(connection) {
  const send = connection.sendMessageToServer.bind(connection);
  connection.sendMessageToServer = (...message) => (globalThis.noteUse("browser"), send(...message));
}

/** Outside Jest the default is SwiftShader, on which the published figures and pictures were taken. */
async function launchBrowser({ renderer = process.env.JEST_WORKER_ID ? testRenderer() : "swiftshader", env } = {}) {
  globalThis.noteUse?.("browser");
  const browser = await launch(checkRenderer(renderer, "renderer"), undefined, env);
  if (globalThis.noteUse) noteCalls(browser._connection);
  return browser;
}

/** The name that WebGL2 gives its renderer in a page. */
const rendererName = (page) =>
  page.evaluate(() => {
    const gl = document.createElement("canvas").getContext("webgl2");
    return gl?.getParameter(gl.getExtension("WEBGL_debug_renderer_info").UNMASKED_RENDERER_WEBGL) ?? "none";
  });

/** Whether Chromium gets WebGL2 from the Mesa in `folder`. Where it cannot, it takes another renderer without a word. */
async function drawsWithMesa(folder) {
  let browser;
  try {
    browser = await launch("mesa", folder);
    return (await rendererName(await browser.newPage())).includes("llvmpipe");
  } catch {
    return false;
  } finally {
    await browser?.close();
  }
}

/**
 * Serves `routes` on 127.0.0.1. A key that ends in a slash maps to a folder; any other maps to the content itself,
 * or to a request handler.
 */
async function serve(routes) {
  const server = http.createServer((request, response) => {
    const url = decodeURIComponent(new URL(request.url, "http://127.0.0.1").pathname).replace(/\/$/, "/index.html");
    if (typeof routes[url] === "function") return routes[url](request, response);
    const files = Object.keys(routes)
      .filter((key) => key.endsWith("/") && url.startsWith(key) && !url.includes(".."))
      .map((key) => path.join(routes[key], url.slice(key.length)));
    const file = files.find((candidate) => fs.statSync(candidate, { throwIfNoEntry: false })?.isFile());
    const body = routes[url] ?? (file && fs.readFileSync(file));
    response.writeHead(body !== undefined ? 200 : url === "/favicon.ico" ? 204 : 404, {
      "content-type": TYPES[path.extname(url)] ?? "application/octet-stream",
    });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

/** Bundles a module with all that it imports into one ES module, and returns its text. */
async function bundle(entry, options = {}) {
  const plugins = [require("./inline.cjs").esbuildInline()];
  const result = await require("esbuild").build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    format: "esm",
    target: "es2022",
    plugins,
    ...options,
  });
  return result.outputFiles[0].text;
}

/** Collects the console's errors and warnings, and uncaught exceptions, in the list that it returns. */
function watchConsole(page) {
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.stack ?? error.message));
  page.on("console", (message) => {
    // Reading pixels back is what tests do, and the driver remarks on it.
    if (["error", "warning"].includes(message.type()) && !message.text().includes("GPU stall"))
      problems.push(message.text());
  });
  return problems;
}

module.exports = {
  findOnPath,
  findChromium,
  availableRenderers,
  testRenderer,
  rendererName,
  drawsWithMesa,
  launchBrowser,
  serve,
  bundle,
  watchConsole,
};
