// Turns shaders, workers and AssemblyScript into modules that export one string, so that users host no side file.
// Rollup, Vite, esbuild and Jest all come through here.
const { execFileSync } = require("node:child_process");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");

const root = path.join(__dirname, "..");
const INLINED = /\.(glsl|wgsl|worker\.ts|as\.ts)$/;
const SUFFIX = "?text";

/** Without comments, indents, and the spaces that follow commas or surround arithmetic. */
function shaderText(file) {
  return fs
    .readFileSync(file, "utf8")
    .replace(/\/\/.*$/gm, "")
    .replace(/^\s+|[ \t]+$/gm, "")
    .replaceAll(", ", ",")
    .replace(/(?<=[\w)\]]) ([-+*/]?=|[-+*/]) (?=[\w(])/g, "$1");
}

function workerText(file) {
  const contents = `import { serveJobs } from "./src/core/workers/jobs.ts";
    import { jobs } from ${JSON.stringify(file)};
    serveJobs(jobs);`;
  const options = { bundle: true, minify: true, write: false, format: "iife", target: "es2022", legalComments: "none" };
  return esbuild.buildSync({ stdin: { contents, resolveDir: root }, ...options }).outputFiles[0].text;
}

/** Compiling takes seconds, so the result is cached by the compiler's version and the sources in the entry's folder. */
function wasmText(file) {
  const folder = path.dirname(file);
  const compiler = path.join(root, "node_modules", "assemblyscript");
  const flags = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--use", "abort="];
  const hash = createHash("sha256")
    .update(file + flags)
    .update(fs.readFileSync(path.join(compiler, "package.json")));
  for (const name of fs.readdirSync(folder))
    if (name.endsWith(".as.ts")) hash.update(fs.readFileSync(path.join(folder, name)));
  const cached = path.join(root, "node_modules", ".cache", "wasm", `${hash.digest("hex")}.wasm`);
  if (!fs.existsSync(cached)) {
    const partial = `${cached}.${process.pid}.wasm`;
    fs.mkdirSync(path.dirname(cached), { recursive: true });
    execFileSync(process.execPath, [path.join(compiler, "bin", "asc.js"), file, ...flags, "-o", partial]);
    fs.renameSync(partial, cached);
  }
  return fs.readFileSync(cached).toString("base64");
}

function inlineModule(file) {
  if (file.endsWith(".glsl")) {
    const twin = `./${path.basename(file, ".glsl")}.wgsl`;
    return `import wgsl from "${twin}"; export default [${JSON.stringify(shaderText(file))}, wgsl];`;
  }
  const read = file.endsWith(".worker.ts") ? workerText : file.endsWith(".as.ts") ? wasmText : shaderText;
  return `export default ${JSON.stringify(read(file))};`;
}

/** For Rollup and Vite. */
const rollupInline = () => ({
  name: "inline",
  enforce: "pre",
  resolveId: (id, importer) => (id.endsWith(SUFFIX) ? path.resolve(path.dirname(importer), id) : null),
  load(id) {
    const file = id.split("?")[0];
    return INLINED.test(file) ? { code: inlineModule(file), map: { mappings: "" } } : null;
  },
});

const esbuildInline = () => ({
  name: "inline",
  setup: (build) => build.onLoad({ filter: INLINED }, (args) => ({ contents: inlineModule(args.path), loader: "js" })),
});

module.exports = { INLINED, inlineModule, rollupInline, esbuildInline };
