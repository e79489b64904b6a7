// The ES modules. scripts/build.mjs runs this, and adds the UMD file, the types and the JSON Schema.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { transform } from "esbuild";
import inline from "./scripts/inline.cjs";

const manifest = JSON.parse(fs.readFileSync("package.json", "utf8"));
const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

/** Strips the types; checking them is the job of `npm run lint`. */
const typescript = () => ({
  name: "typescript",
  transform(code, id) {
    if (!/\.tsx?$/.test(id)) return null;
    const compilerOptions = { useDefineForClassFields: false, verbatimModuleSyntax: true };
    const loader = id.endsWith("x") ? "tsx" : "ts";
    return transform(code, {
      loader,
      jsx: "automatic",
      target: "es2022",
      sourcefile: id,
      sourcemap: true,
      tsconfigRaw: { compilerOptions },
    });
  },
});

/** A warning about our own code, such as an import cycle or an import that leads nowhere, fails the build. */
function onLog(level, log, report) {
  const files = log.ids ?? [log.id ?? ""];
  if (log.code !== "UNRESOLVED_IMPORT" && files.every((file) => file.includes("node_modules"))) return;
  report(
    level === "warn" && ["UNRESOLVED_IMPORT", "MISSING_EXPORT", "CIRCULAR_DEPENDENCY"].includes(log.code)
      ? "error"
      : level,
    log,
  );
}

export default {
  input: {
    index: "src/index.ts",
    core: "src/core/index.ts",
    inspector: "src/inspector/index.ts",
    cli: "src/cli/main.ts",
  },
  external: (id) => isBuiltin(id) || packages.some((name) => id === name || id.startsWith(`${name}/`)),
  plugins: [
    inline.rollupInline(),
    nodeResolve({ extensions: [".ts", ".tsx", ".mjs", ".js"] }),
    typescript(),
    commonjs({ include: /node_modules/ }),
  ],
  preserveEntrySignatures: "strict",
  onLog,
  output: {
    dir: "dist",
    format: "es",
    sourcemap: true,
    chunkFileNames: "chunks/[name]-[hash].js",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  },
};
