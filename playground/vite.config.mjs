import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { demoTiles } from "./streaming/demoTiles.mjs";

// Required, as Vite would bundle an imported file into this one, where its own `require` does not work.
const inline = createRequire(import.meta.url)("../scripts/inline.cjs");
const source = (entry) => fileURLToPath(new URL(`../src/${entry}`, import.meta.url));

export default {
  // Relative links, so that the built folder works under any path.
  base: "./",
  plugins: [inline.rollupInline(), demoTiles()],
  resolve: {
    alias: [
      { find: /^babylon-terrain$/, replacement: source("index.ts") },
      { find: /^babylon-terrain\/(core|inspector)$/, replacement: source("$1/index.ts") },
    ],
  },
  // Only a worker or a lazy part imports these, so Vite would find them late and reload the page.
  optimizeDeps: { include: ["@babylonjs/serializers/glTF/2.0/glTFSerializer.js", "pmtiles", "@babylonjs/havok"] },
  worker: { format: "es" },
  build: {
    target: "es2022",
    // The inspector's chunks are large, but load only on demand; its "use client" lines mean nothing here.
    chunkSizeWarningLimit: 16_000,
    reportCompressedSize: false,
    rolldownOptions: { onLog: (level, log, report) => log.code === "MODULE_LEVEL_DIRECTIVE" || report(level, log) },
  },
};
