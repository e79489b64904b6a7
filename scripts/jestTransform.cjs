const { createHash } = require("node:crypto");
const fs = require("node:fs");
const esbuild = require("esbuild");
const { INLINED, inlineModule } = require("./inline.cjs");

const codeOf = (text, file) => (INLINED.test(file) ? inlineModule(file) : text);
const VERSION = esbuild.version + fs.readFileSync(__filename, "utf8");

// Modules are strict, which esbuild does not say in CommonJS. The constants spare numeric loops a slow look-up through Jest's sandbox.
const BANNER = '"use strict"; const NaN = 0 / 0, Infinity = 1 / 0;';
// Plain properties spare them two getters for each use of an import. What is undefined or throws comes from a cycle of imports, and needs its getter.
const PLAIN_EXPORTS = `try {
  if (module.exports.__esModule && !Object.values(module.exports).includes(undefined)) {
    module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });
  }
} catch {}`;
const isOurs = (file) => !file.includes("node_modules");

/** A copy of an export that changes would go stale, here or in a module that passes it on. */
function refuseExportedVariables(text, file) {
  for (const [, exported, name] of text.matchAll(/^(export )?(?:let|var) (\w+)/gm)) {
    if (exported || new RegExp(`^export \\{[^}]*\\b${name}\\b`, "m").test(text))
      throw new Error(`${file} exports the variable "${name}". Export a constant or a function.`);
  }
}

module.exports = {
  // A worker's text depends on all that it imports, so the key is taken from the result.
  getCacheKey: (text, file) =>
    createHash("sha256")
      .update(VERSION + file)
      .update(codeOf(text, file))
      .digest("hex"),
  process(text, file) {
    if (isOurs(file) && !INLINED.test(file)) refuseExportedVariables(text, file);
    return esbuild.transformSync(codeOf(text, file), {
      loader: file.endsWith(".ts") ? "ts" : "js",
      format: "cjs",
      target: "es2022",
      supported: { "dynamic-import": false },
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
      sourcefile: file,
      sourcemap: true,
      ...(isOurs(file) && { banner: BANNER, footer: PLAIN_EXPORTS }),
    });
  },
};
