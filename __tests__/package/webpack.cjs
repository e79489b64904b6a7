// Builds main.ts of the current folder into webpack/, for production but unminified, and fails on any warning.
const fs = require("node:fs");
const path = require("node:path");
const { transformSync } = require("esbuild");
const webpack = require("webpack");

fs.writeFileSync("main.js", transformSync(fs.readFileSync("main.ts", "utf8"), { loader: "ts" }).code);
const config = {
  mode: "production",
  entry: "./main.js",
  output: { path: path.resolve("webpack") },
  optimization: { minimize: false },
  performance: false,
};
webpack(config, (error, stats) => {
  if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(stats.toString("errors-warnings"));
});
