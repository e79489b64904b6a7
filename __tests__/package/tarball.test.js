import fs from "node:fs";
import path from "node:path";
import {
  app,
  copyProject,
  filesUnder,
  install,
  installed,
  manifest,
  readJson,
  root,
  run,
  scratch,
  server,
  tarball,
  tool,
  useInstalled,
} from "./installed.js";

useInstalled();

test("publint and attw find nothing wrong", async () => {
  // There is no CommonJS build, as Babylon has none. Node 20.19 can `require` ES modules, which attw does not know.
  const [lint, types] = await Promise.all([
    tool(scratch, "publint", tarball, "--strict"),
    tool(scratch, "attw", tarball, "--profile", "esm-only", "--no-definitely-typed"),
  ]);
  expect(lint).toContain("All good");
  expect(types).toContain("babylon-terrain/inspector");
});

test("the public surface is the one in docs/api-report.txt, which `npm run api` writes, and all of it has TSDoc", async () => {
  const report = (await run(root, process.execPath, "scripts/apiReport.mjs", installed(server))).split("\n");
  expect(report.filter((line) => /UNDOCUMENTED|[:<|] ?any\b/.test(line))).toEqual([]);
  expect(report).toEqual(fs.readFileSync(path.join(root, "docs/api-report.txt"), "utf8").split(/\r?\n/));
});

test("the three-line example adds no more to an app than docs/performance.md says", async () => {
  const sizes = JSON.parse(await run(root, process.execPath, "scripts/appSize.mjs", app));
  const page = fs.readFileSync(path.join(root, "docs/performance.md"), "utf8");
  const stated = (row) => 1000 * new RegExp(`^\\| ${row}.*\\| (\\d+) kB \\|$`, "m").exec(page)[1];
  expect(sizes.own).toBeLessThan(100_000);
  for (const [key, row] of Object.entries({ own: "any app", withMesh: "a PBR mesh", bare: "only an engine" })) {
    expect([key, sizes[key], Math.abs(sizes[key] / stated(row) - 1) < 0.03]).toEqual([key, sizes[key], true]);
  }
});

test("the peer range of each package that is imported starts at a version that is run", () => {
  const versionIn = (folder, name) => `^${readJson(folder, name, "package.json").version}`;
  for (const name of ["@babylonjs/core", "@babylonjs/materials"])
    expect(manifest.peerDependencies[name]).toBe(versionIn(path.join(app, "node_modules"), name));
});

test("the inspector's peer range takes in every core's own inspector", () => {
  expect(manifest.peerDependencies["@babylonjs/inspector"]).toBe(manifest.peerDependencies["@babylonjs/core"]);
});

// The inspector has some hundred packages to look up.
if (SOAK)
  test("npm adds the package to an app that has the oldest core, its inspector, an old Havok and an old React", async () => {
    const oldest = manifest.peerDependencies["@babylonjs/core"].slice(1);
    const dependencies = {
      "@babylonjs/core": oldest,
      "@babylonjs/inspector": oldest,
      "@babylonjs/havok": "1.3.10",
      react: "17.0.2",
      "react-dom": "17.0.2",
    };
    const folder = fs.mkdtempSync(path.join(scratch, "older"));
    fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ dependencies }));
    await install(folder, "--package-lock-only", tarball);
    const { packages } = readJson(folder, "package-lock.json");
    expect(["babylon-terrain", "@babylonjs/inspector"].map((name) => packages[`node_modules/${name}`].version)).toEqual(
      [manifest.version, oldest],
    );
  });

test("source maps hold the TypeScript", () => {
  const map = readJson(installed(app, "dist/inspector.js.map"));
  expect(map.sourcesContent[map.sources.indexOf("../src/inspector/index.ts")]).toContain("scene: Scene");
});

test("the command line is on the path, and CommonJS can require the core", async () => {
  fs.writeFileSync(
    path.join(server, "land.asc"),
    "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n1 2 3\n4 5 6\n",
  );
  expect(
    JSON.parse(await run(server, "npx", "--no", "--", "babylon-terrain", "info", "land.asc", "--json")),
  ).toMatchObject({ columns: 3, rows: 2, maxHeight: 6 });
  expect(
    await run(
      server,
      process.execPath,
      "--input-type=commonjs",
      "-p",
      'require("babylon-terrain/core").parsePreset({}).lod.type',
    ),
  ).toBe("clipmap\n");
});

// For a git URL npm installs every development dependency, which takes a minute.
if (SOAK)
  test("a git URL installs the same code and types as the tarball", async () => {
    const [clone, folder] = [copyProject("git"), path.join(scratch, "git-app")];
    await run(clone, "git", "init", "--quiet");
    await run(clone, "git", "add", "--all");
    await run(
      clone,
      "git",
      "-c",
      "user.name=Test",
      "-c",
      "user.email=test@example.com",
      "-c",
      "commit.gpgsign=false",
      "commit",
      "--quiet",
      "--message",
      "Copy",
    );
    fs.mkdirSync(folder);
    fs.writeFileSync(path.join(folder, "package.json"), "{}");
    await install(folder, "--omit=peer", `git+file://${clone}`);
    const names = filesUnder(installed(app));
    expect(filesUnder(installed(folder))).toEqual(names);
    // Source maps hold the path to node_modules, which is a link in one of the two builds.
    expect(
      names.filter(
        (name) =>
          !name.endsWith(".map") &&
          !fs.readFileSync(installed(app, name)).equals(fs.readFileSync(installed(folder, name))),
      ),
    ).toEqual([]);
  }, 600_000);
