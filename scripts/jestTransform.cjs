const { createHash } = require("node:crypto");
const fs = require("node:fs");
const esbuild = require("esbuild");
const { INLINED, inlineModule } = require("./inline.cjs");

const codeOf = (text, file) => (INLINED.test(file) ? inlineModule(file) : text);
const VERSION = esbuild.version + fs.readFileSync(__filename, "utf8");

// Both spare numeric loops a slow look-up: of a global through Jest's sandbox, and of an import through two getters.
const CONSTANTS = "const NaN = 0 / 0, Infinity = 1 / 0;";
// What is still undefined comes from a cycle of imports, and needs its getter.
const PLAIN_EXPORTS = `if (module.exports.__esModule && !Object.values(module.exports).includes(undefined)) {
  module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });
}`;
const isOurs = (file) => !file.includes("node_modules");
const exportsVariable = (text) => /^export (let|var) /m.test(text);

module.exports = {
  // A worker's text depends on all that it imports, so the key is taken from the result.
  getCacheKey: (text, file) => createHash("sha256").update(VERSION + file).update(codeOf(text, file)).digest("hex"),
  process: (text, file) =>
    esbuild.transformSync(codeOf(text, file), {
      loader: file.endsWith(".ts") ? "ts" : "js",
      format: "cjs",
      target: "es2022",
      supported: { "dynamic-import": false },
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
      sourcefile: file,
      sourcemap: true,
      ...(isOurs(file) && { banner: CONSTANTS, footer: exportsVariable(text) ? "" : PLAIN_EXPORTS }),
    }),
};
