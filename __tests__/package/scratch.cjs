// Part of Jest's global set-up: names the folder in which the package tests share one pack and one install, and removes it at the end.
// Set PACKAGE_SCRATCH yourself to keep the folder, and to reuse it.
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

module.exports = () => {
  if (process.env.PACKAGE_SCRATCH) return;
  const folder = (process.env.PACKAGE_SCRATCH = path.join(os.tmpdir(), `babylon-terrain-${crypto.randomUUID()}`));
  process.once("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
};
