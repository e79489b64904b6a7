// Builds dist/: ES modules, the UMD file, types, the preset's JSON Schema and the licences of what is bundled.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { rollup } from "rollup";
import { thirdPartyLicenses } from "./licenses.mjs";
import { loadSource } from "./loadSource.mjs";
import { presetSchema } from "./presetSchema.mjs";
import { writeUmd } from "./umd.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

async function writeBundles() {
  const { default: config } = await import("../rollup.config.mjs");
  const bundle = await rollup(config);
  const { output } = await bundle.write(config.output);
  await bundle.close();
  await writeUmd(output, JSON.parse(fs.readFileSync("package.json", "utf8")));
  const cli = fs.readFileSync("dist/cli.js", "utf8");
  if (!cli.startsWith("#!")) throw new Error("src/cli/main.ts must start with #!/usr/bin/env node.");
  fs.chmodSync("dist/cli.js", 0o755);
}

/** In a process of its own, beside the bundling. */
const writeTypes = () => promisify(execFile)(process.execPath, ["scripts/writeTypes.mjs"]);

async function writeSchema() {
  const { presetField } = await loadSource("src/core/preset/presetFields.ts");
  fs.writeFileSync("dist/preset.schema.json", `${JSON.stringify(presetSchema(presetField), null, 2)}\n`);
}

const writeLicenses = async () => fs.writeFileSync("dist/THIRD_PARTY_LICENSES.txt", await thirdPartyLicenses());

fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist");
await Promise.all([writeTypes(), writeBundles(), writeSchema(), writeLicenses()]);
