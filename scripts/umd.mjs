// Folds the ES modules into one file for script tags. esbuild does this step because it keeps the lazy parts lazy within
// one file: the water extends a class of @babylonjs/materials, which most pages do not load.
import { build } from "esbuild";

/** Small modules of Babylon's that its own script leaves off the global. They hold no state, so a copy is bundled. */
export const NOT_ON_GLOBAL = /imageProcessingConfiguration\.(defines|functions)/;

const HEAD = `(function (root, factory) {
  if (typeof exports === "object" && typeof module === "object") module.exports = factory(require("babylonjs"));
  else if (typeof define === "function" && define.amd) define(["babylonjs"], factory);
  else root.BABYLON_TERRAIN = factory(root.BABYLON);
})(globalThis, function (BABYLON) {
if (!BABYLON) throw new Error("babylon-terrain: babylon.js must be loaded first.");`;

function standIn(path, names) {
  const lines = names.map((name) => `export const ${name} = BABYLON.${name};`);
  const guard = `if (!BABYLON.${names[0]}) throw new Error("the page has not loaded babylonjs.materials.min.js");`;
  return [...(path.startsWith("@babylonjs/materials") && names.length > 0 ? [guard] : []), ...lines, "export {};"].join(
    "\n",
  );
}

/** `chunks` is Rollup's output, which says what is imported from where. */
export async function writeUmd(chunks, { name, version, license }) {
  const namesFrom = (path) => [...new Set(chunks.flatMap((chunk) => chunk.importedBindings?.[path] ?? []))];
  const babylonGlobal = {
    name: "babylon-global",
    setup(plugin) {
      plugin.onResolve({ filter: /^@babylonjs\// }, ({ path, kind }) => {
        if (NOT_ON_GLOBAL.test(path)) return undefined;
        return kind === "dynamic-import" ? { path: "all", namespace: "babylon" } : { path, namespace: "babylon" };
      });
      plugin.onLoad({ filter: /./, namespace: "babylon" }, ({ path }) => ({
        contents: path === "all" ? "module.exports = BABYLON;" : standIn(path, namesFrom(path)),
      }));
    },
  };
  await build({
    entryPoints: ["dist/index.js"],
    outfile: `dist/${name}.umd.js`,
    bundle: true,
    minify: true,
    format: "iife",
    globalName: "entry",
    target: "es2022",
    sourcemap: true,
    sourcesContent: false,
    banner: { js: `/*! ${name} ${version} | ${license} licence */\n${HEAD}` },
    footer: { js: "return entry;\n});" },
    plugins: [babylonGlobal],
  });
}
