// Builds, serves and drives the playground: shared by its tests and by the script that takes its pictures.
const { execFile } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const zlib = require("node:zlib");
const { serve } = require("./browser.cjs");

const root = path.join(__dirname, "..");
const SUB_PATH = "/some/where/";

/** Serves a fresh static build under a sub-path, beside `routes`. `PLAYGROUND_BUILD` names a build to use again. */
async function servePlayground(routes = {}) {
  const kept = process.env.PLAYGROUND_BUILD;
  const folder = kept ?? fs.mkdtempSync(path.join(os.tmpdir(), "playground-"));
  const vite = [
    path.join(root, "node_modules/vite/bin/vite.js"),
    "build",
    "playground",
    "--outDir",
    folder,
    "--emptyOutDir",
  ];
  if (!kept)
    await promisify(execFile)(process.execPath, vite, { cwd: root, env: { ...process.env, NODE_ENV: "production" } });
  const server = await serve({ [SUB_PATH]: folder, ...routes });
  const close = async () => {
    await server.close();
    if (!kept) fs.rmSync(folder, { recursive: true, force: true });
  };
  return { origin: server.url, url: server.url + SUB_PATH, close };
}

const hashFor = (preset, view) => `#preset=${zlib.deflateSync(JSON.stringify({ preset, view })).toString("base64url")}`;

/** Waits until the terrain has the present preset and the final picture is drawn. */
const settle = (page) =>
  page.waitForFunction(
    () => window.playground && !window.playground.session.busy && window.playground.stage.idle,
    null,
    { polling: 30 },
  );

/** Drops files on the page: `{ name: bytes or text }`. */
async function drop(page, files) {
  const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
  await page.evaluate((entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of entries)
      dataTransfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name));
    for (const type of ["dragover", "drop"])
      document
        .querySelector("#view")
        .dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
  }, encoded);
}

/** Runs `action`, and waits until the preset that it leads to is on screen, or has been refused. */
async function edit(page, action) {
  await page.evaluate(
    () => void (window.edited = new Promise((resolve) => window.playground.session.onEdit.addOnce(() => resolve()))),
  );
  await action();
  await page.evaluate(() =>
    Promise.race([
      window.edited,
      new Promise((_, reject) => setTimeout(reject, 30_000, new Error("The action changed no preset."))),
    ]),
  );
  await settle(page);
}

/** Selects the terrain in the scene explorer of an open inspector. */
async function selectTerrain(page) {
  const terrain = page.getByRole("treeitem").filter({ hasText: /^terrain$/ });
  await page
    .getByRole("treeitem")
    .filter({ hasText: /^Nodes$/ })
    .locator(".fui-TreeItemLayout__expandIcon")
    .click();
  await terrain.click();
}

/** Takes out what `watchConsole` has collected, but for Chromium's remark on a style of the inspector's own sliders. */
const takeProblems = (problems) => problems.splice(0).filter((text) => !text.includes("'slider-vertical'"));

module.exports = { takeProblems, servePlayground, hashFor, settle, drop, edit, selectTerrain };
