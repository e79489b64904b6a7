// The package as a user gets it: packed once, and installed into copies of the examples. The test files share the result.
import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";

export const root = path.join(__dirname, "..", "..");
export const modules = path.join(root, "node_modules");
export const scratch = process.env.PACKAGE_SCRATCH;
/** `app` has the oldest Babylon that the peer ranges allow, as all other tests run the newest. `server` has none. */
export const [app, server, tarball] = ["vite", "game-server", "babylon-terrain.tgz"].map((name) =>
  path.join(scratch, name),
);

export const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), "utf8"));
export const installed = (folder, ...parts) => path.join(folder, "node_modules", "babylon-terrain", ...parts);
export const filesUnder = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile())
    .sort();
export const manifest = readJson(root, "package.json");

async function runWithin(timeout, cwd, command, ...args) {
  // Without what `npm test` sets, which would point the inner npm at this project.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(config_local_prefix|package_|lifecycle_)|NODE_ENV$|GIT_)/.test(name),
    ),
  );
  const result = await promisify(execFile)(command, args, {
    cwd,
    timeout,
    killSignal: "SIGKILL",
    env: { ...env, npm_config_prefer_offline: "true" },
  }).catch((error) => {
    throw new Error(`${command} ${args.join(" ")}\n${error.stdout}\n${error.stderr}`, { cause: error });
  });
  return result.stdout;
}

export const run = (...given) => runWithin(0, ...given);

/** Runs one of the project's own development tools. */
export const tool = (cwd, name, ...args) =>
  run(cwd, process.execPath, fs.realpathSync(path.join(modules, ".bin", name)), ...args);

export const install = (folder, ...packages) =>
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--omit=dev", ...packages);

/** An install of Babylon can hang for ever, so one that takes too long is begun again. */
async function download(folder, packages, tries = 3) {
  try {
    await runWithin(
      120_000,
      folder,
      "npm",
      "install",
      "--no-audit",
      "--no-fund",
      "--omit=dev",
      "--save-exact",
      ...packages,
    );
  } catch (error) {
    if (!error.cause.killed || tries === 1) throw error;
    fs.rmSync(path.join(folder, "node_modules"), { recursive: true, force: true });
    await download(folder, packages, tries - 1);
  }
}

/** A copy, so that what is not committed yet is tested too, and the project's own dist is left alone. */
export function copyProject(name) {
  const folder = path.join(scratch, name);
  fs.cpSync(root, folder, {
    recursive: true,
    filter: (file) => !["node_modules", "dist", ".git"].includes(path.basename(file)),
  });
  return folder;
}

async function packAndInstall() {
  const clone = copyProject("clone");
  fs.symlinkSync(modules, path.join(clone, "node_modules"), "junction");
  for (const folder of [app, server]) {
    fs.cpSync(path.join(clone, "examples", path.basename(folder)), folder, { recursive: true });
    // The tools are borrowed from the project, and babylon-terrain comes from the tarball.
    const { dependencies, ...rest } = readJson(folder, "package.json");
    expect(dependencies["babylon-terrain"]).toBe(`^${manifest.version}`);
    fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ ...rest, devDependencies: {} }));
  }
  const oldest = ["@babylonjs/core", "@babylonjs/materials"].map(
    (name) => `${name}@${manifest.peerDependencies[name].slice(1)}`,
  );
  await Promise.all([run(clone, "npm", "pack", "--pack-destination", scratch), download(app, oldest)]);
  fs.renameSync(path.join(scratch, `babylon-terrain-${manifest.version}.tgz`), tarball);
  await Promise.all([install(app, tarball), run(server, "npm", "install", "--no-audit", "--no-fund", tarball)]);
}

/** The first test file to ask does the work; the others, in whatever process, wait for its outcome. */
export function useShared(name, work) {
  beforeAll(async () => {
    const outcome = path.join(scratch, name, "outcome.json");
    if (fs.mkdirSync(path.dirname(outcome), { recursive: true })) {
      fs.writeFileSync(
        `${outcome}.new`,
        JSON.stringify(
          await work().then(
            () => "",
            (error) => error.message,
          ),
        ),
      );
      fs.renameSync(`${outcome}.new`, outcome);
    }
    while (!fs.existsSync(outcome)) await new Promise((resolve) => setTimeout(resolve, 500));
    if (readJson(outcome)) throw new Error(readJson(outcome));
  }, 600_000);
}

export const useInstalled = () => useShared("installed", packAndInstall);
