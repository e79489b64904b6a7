// Headless Chromium with software WebGL2 and WebGPU, and a local server: shared by tests, benchmarks and pictures.
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const FLAGS = [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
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

const launchBrowser = () => require("playwright-core").chromium.launch({ executablePath: findChromium(), args: FLAGS });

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

module.exports = { findOnPath, findChromium, launchBrowser, serve, bundle, watchConsole };
