import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { TerrainEditor } from "../../src/index.js";
import { loadGroundAsync } from "../../src/core/index.js";
import { headless } from "../support/headless.js";
import { run, server, useInstalled } from "./installed.js";

useInstalled();

async function withServer(use) {
  const child = spawn(process.execPath, ["server.js"], {
    cwd: server,
    env: { ...process.env, PORT: "0" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exit = once(child, "exit");
  try {
    const url = String((await Promise.race([once(child.stdout, "data"), exit]))[0]).trim();
    await use((route, body) => fetch(url + route, body && { method: "POST", body: JSON.stringify(body) }));
  } finally {
    child.kill("SIGINT");
  }
  expect(await exit).toEqual([0, null]);
}

test("the game server runs without Babylon, agrees with a client to the bit, keeps its edits and ends by itself", async () => {
  expect(fs.existsSync(path.join(server, "node_modules/@babylonjs/core"))).toBe(false);
  fs.rmSync(path.join(server, "level.edits"), { force: true });
  let dug;
  await withServer(async (ask) => {
    const height = async () => (await ask("/height?x=40&z=-24")).json();
    const before = await height();
    expect(await (await ask("/stroke", { type: "lower", x: 40, z: -24, radius: 30, amount: 7 })).json()).toBe(true);
    dug = await height();
    expect(dug).toBeCloseTo(before - 7, 3);
    const refused = await ask("/stroke", { type: "lower", x: 0, z: 0, radius: -1 });
    expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining("radius")]);
  });
  await withServer(async (ask) => {
    const { terrain } = await headless(
      (await loadGroundAsync(await (await ask("/level")).text(), { workers: 0 })).heightField,
    );
    new TerrainEditor(terrain).load(new Uint8Array(await (await ask("/edits")).arrayBuffer()));
    expect(terrain.getHeightAtCoordinates(40, -24)).toBe(dug);
  });
});

test("the core reads and writes files on worker threads, and lets the process end", async () => {
  const [columns, low, high, difference] = JSON.parse(
    await run(
      server,
      process.execPath,
      "--input-type=module",
      "-e",
      `
    import { generateHeightField, readHeightField, writeHeightField } from "babylon-terrain/core";
    const field = await generateHeightField({ resolution: 600, minHeight: 10, maxHeight: 90 }, { workers: 2 });
    const again = await readHeightField(await writeHeightField(field, "tif"));
    console.log(JSON.stringify([field.columns, field.minHeight, field.maxHeight, again.heightAt(3, 4) - field.heightAt(3, 4)]));
  `,
    ),
  );
  expect([columns, difference]).toEqual([600, 0]);
  expect(low >= 10 && high <= 90 && high - low > 20).toBe(true);
});
