// Installs what is lacking, so that `npm start` and `npm test` are the only commands that a newcomer types.
// With --test-tools that includes Chromium, Mesa, GDAL and GNU parallel.
// Imports nothing from node_modules until it is there.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import browser from "./browser.cjs";
import mesa from "./mesa.cjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(root, ...parts), "utf8"));
const has = (command) => browser.findOnPath([command, `${command}.exe`]) !== undefined;

function run(command, ...args) {
  console.log(`> ${command} ${args.join(" ")}`);
  // On Windows, npm and npx are batch files.
  return spawnSync(command, args, { cwd: root, stdio: "inherit", shell: process.platform === "win32" }).status === 0;
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

function packagesAreCurrent() {
  const { dependencies, devDependencies } = readJson("package.json");
  const locked = readJson("package-lock.json").packages;
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const folder = `node_modules/${name}`;
    return (
      fs.existsSync(path.join(root, folder, "package.json")) &&
      readJson(folder, "package.json").version === locked[folder]?.version
    );
  });
}

let aptIsUpdated = false;

function aptInstall(...names) {
  if (!has("apt-get")) return false;
  const apt = [...(process.getuid() === 0 ? [] : ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
  aptIsUpdated ||= run(...apt, "update");
  return run(...apt, "install", "-y", "--no-install-recommends", ...names);
}

function installChromium() {
  if (browser.findChromium()) return;
  // Ubuntu's package is only a stub for a snap, so Playwright's own build serves everywhere but on Debian.
  const debian = fs.existsSync("/etc/os-release") && /^ID=debian$/m.test(fs.readFileSync("/etc/os-release", "utf8"));
  if (!(debian && aptInstall("chromium")))
    run("npx", "playwright-core", "install", "--with-deps", "--no-shell", "chromium");
  if (!browser.findChromium())
    fail(
      "The tests need Chromium, which could not be installed. Install it, or set CHROMIUM_PATH to a Chrome or Chromium.",
    );
}

async function fetchMesa() {
  if (!has("apt-get") || process.env.TEST_RENDERER === "swiftshader") return;
  await mesa
    .provideMesa(browser.drawsWithMesa)
    .catch((error) => console.log(`Going without Mesa: ${(error.stderr || error.message).trim().split("\n").at(-1)}`));
}

function installGdal() {
  if (has("gdal_translate")) return;
  if (!aptInstall("gdal-bin", "python3-gdal") && has("brew")) run("brew", "install", "gdal");
  if (!has("gdal_translate"))
    console.log("GDAL could not be installed. The tests that need it are skipped until gdal_translate is on the PATH.");
}

/** One test shares a bake out with it, and is skipped without it. */
function installParallel() {
  if (!has("parallel") && !aptInstall("parallel") && has("brew")) run("brew", "install", "parallel");
}

if (!packagesAreCurrent() && !run("npm", "install", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"))
  fail("npm could not install the dependencies.");
if (process.argv.includes("--test-tools")) {
  installChromium();
  installGdal();
  installParallel();
  await fetchMesa();
}
