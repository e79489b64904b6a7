// The command line as a whole process, built from today's source.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import browser from "../scripts/browser.cjs";
import { root } from "./measure.mjs";

const PEAK = path.join(root, "scripts", "reportPeak.cjs");

/** Calls `body(bake)`. `bake(flags)` runs `babylon-terrain bake` in the folder `cwd`, and returns what it printed. */
export async function withBaker(cwd, body) {
  // Inside node_modules, from where the packages that it imports are found.
  const cli = path.join(root, "node_modules", ".cache", `bake-${process.pid}.mjs`);
  try {
    fs.mkdirSync(path.dirname(cli), { recursive: true });
    fs.writeFileSync(
      cli,
      await browser.bundle(path.join(root, "src", "cli", "main.ts"), { platform: "node", packages: "external" }),
    );
    return await body((flags) =>
      execFileSync(process.execPath, ["-r", PEAK, cli, "bake", ...flags.split(" ")], { cwd, encoding: "utf8" }),
    );
  } finally {
    fs.rmSync(cli, { force: true });
  }
}
