import path from "node:path";
import { bundle, launchBrowser, serve, watchConsole } from "../../scripts/browser.cjs";
import { selectTerrain, takeProblems } from "../../scripts/playground.cjs";
import { generateHeightField, parsePreset } from "../../src/core/index.js";
import { presetField } from "../../src/core/preset/presetFields.js";
import { difference, downloadFrom, POINTS, SMALL } from "../support/editorPage.js";

let server, browser, page, problems;

const row = (at) => page.locator(`[data-path="${at}"]`);
const button = (name) => page.getByRole("button", { name, exact: true });
const preset = () => page.evaluate(() => window.app.terrain.toPreset());
const picture = async () => Buffer.from(await page.evaluate(() => window.app.picture()), "base64");

/** Runs `action`, and waits until the terrain has taken another preset. */
async function change(action) {
  const before = JSON.stringify(await preset());
  await action();
  await page.waitForFunction((old) => JSON.stringify(window.app.terrain.toPreset()) !== old, before);
}

async function enter(line, text) {
  await line.locator("input[type=text]").first().fill(text);
  await page.keyboard.press("Enter");
}

async function pick(line, option) {
  await line.getByRole("combobox").first().click();
  await page.getByRole("option", { name: option, exact: true }).click();
}

async function expectSeed(seed) {
  const field = await generateHeightField({ ...SMALL.source, seed }, { workers: 0 });
  const heights = await page.evaluate(
    (points) => points.map(([x, z]) => window.app.terrain.getHeightAtCoordinates(x, z)),
    POINTS,
  );
  expect(heights).toEqual(POINTS.map(([x, z]) => expect.closeTo(field.heightAt(x, z), 3)));
}

async function inspect(kind) {
  await page.evaluate(
    async ([name, settings]) => {
      await window.token?.dispose();
      await window.app.create(settings);
      window.token = window.app.inspectors[name]();
    },
    [kind, SMALL],
  );
  await selectTerrain(page);
}

beforeAll(async () => {
  // The node editors load on demand, and are not asked for here.
  const external = ["gui", "node", "node-geometry", "node-particle", "node-render-graph"].map(
    (name) => `@babylonjs/${name}-editor`,
  );
  const code = await bundle(path.join(__dirname, "app.js"), {
    external,
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const html =
    '<body style="margin: 0"><div style="height: 100vh"><canvas></canvas></div><script type="module" src="app.js"></script>';
  server = await serve({ "/index.html": html, "/app.js": code });
  browser = await launchBrowser();
  const permissions = ["clipboard-read", "clipboard-write"];
  page = await browser.newPage({
    viewport: { width: 900, height: 700 },
    deviceScaleFactor: 0.5,
    reducedMotion: "reduce",
    permissions,
  });
  page.setDefaultTimeout(60_000);
  problems = watchConsole(page);
  await page.goto(server.url);
});

afterEach(() => expect(takeProblems(problems)).toEqual([]));

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

test("the stock inspector shows the main settings, and they change the terrain", async () => {
  await inspect("stock");
  const line = (label) =>
    page.getByText(label, { exact: true }).locator('xpath=ancestor::div[.//*[@id="property"]][1]');
  await change(() => enter(line("Source: Seed"), "21"));
  await expectSeed(21);
  await change(() => pick(line("Debug"), "slope"));
  expect((await preset()).debug).toBe("slope");
  await page.evaluate(() => window.app.terrain.updateAsync({ sky: { sunAltitude: 11 } }));
  await page.waitForFunction(
    (input) => input.value === "11",
    await line("Sky: Sun altitude (°)").locator("input[type=text]").elementHandle(),
  );
  expect(await button("Terrain: Source").count()).toBe(0);
});

test("the service definition gives a section for each part of the preset, and the patches stay out of the explorer", async () => {
  await inspect("service");
  await button("Terrain: Source").waitFor();
  const titles = (await page.getByRole("button", { name: /^Terrain: / }).allTextContents()).map((title) =>
    title.slice("Terrain: ".length).toLowerCase(),
  );
  expect(titles).toEqual(["preset", ...Object.keys(presetField.fields).slice(1), "statistics"]);
  expect(await page.evaluate(() => window.app.terrain.meshes.length)).toBeGreaterThan(0);
  const listed = page.getByRole("treeitem").filter({ hasText: /terrain/ });
  expect(await listed.evaluateAll((items) => items.map((item) => [item.textContent, item.ariaExpanded]))).toEqual([
    ["terrain", null],
  ]);
});

describe("ShowTerrainInspector", () => {
  beforeAll(() => inspect("ours"));

  test("a layer is added with its thumbnail, moved and removed", async () => {
    await change(() => button("Add to Layers").click());
    await change(() => button("Move up 3 · grass").click());
    await row("material.layers[1]#").locator("canvas").waitFor();
    expect((await preset()).material.layers.map(({ texture }) => texture)).toEqual(["#4d7f33", "grass", "#8c8073"]);
    await change(() => button("Remove 2 · grass").click());
    expect(await preset()).toEqual(parsePreset(SMALL));
  });

  test("each debug view gives a picture of its own, the LOD freezes, and the statistics are live", async () => {
    const pictures = [];
    for (const name of [...presetField.fields.debug.options].reverse()) {
      await change(() => pick(row("debug"), name));
      pictures.push(await picture());
    }
    expect(new Set(pictures.map((bytes) => bytes.toString("base64"))).size).toBe(pictures.length);
    const triangles = await page.evaluate(() => window.app.terrain.stats.triangles);
    await row("stats").getByText(triangles.toLocaleString("en-US")).waitFor();
    for (const frozen of [true, false]) {
      await row("freezeLod").getByRole("switch").click();
      expect(await page.evaluate(() => window.app.terrain.freezeLod)).toBe(frozen);
    }
  });

  test("a preset with a function is saved without it, and says so", async () => {
    await page.evaluate(() =>
      window.app.terrain.updateAsync({ source: { filters: [{ type: "function", height: (x, z, height) => height }] } }),
    );
    const { bytes } = await downloadFrom(page, () => button("Save preset").click());
    await page.getByRole("alert").getByText("the preset lacks source.filters[0].height").waitFor();
    const small = parsePreset(SMALL);
    expect(JSON.parse(bytes)).toEqual({ ...small, source: { ...small.source, filters: [{ type: "function" }] } });
    await page.evaluate((given) => window.app.terrain.setPresetAsync(given), SMALL);
  });

  test("a bad value or file is refused in words; a saved preset loads again", async () => {
    await enter(row("source.octaves"), "99");
    await page
      .getByRole("alert")
      .getByText(/source\.octaves must be/)
      .waitFor();
    expect(await row("source.octaves").locator("input[type=text]").inputValue()).toBe("5");
    const load = (buffer) =>
      page.locator('input[accept=".json"]').setInputFiles({ name: "a.json", mimeType: "application/json", buffer });
    await load(Buffer.from('{ "<b>": 1 }'));
    await page.getByRole("alert").getByText("<b> is not a known field").waitFor();
    const { bytes } = await downloadFrom(page, () => button("Save preset").click());
    await change(() => enter(row("source.seed"), "4"));
    await change(() => load(bytes));
    expect(await preset()).toEqual(parsePreset(SMALL));
  });

  test("the seed, a layer's slope and the sun change heights and pixels, and the copied preset rebuilds the picture", async () => {
    await page.getByRole("button", { name: /^2 · #8c8073/ }).click();
    let last = await picture();
    for (const [at, text] of [
      ["source.seed", "21"],
      ["material.layers[1].slope[0]", "8"],
      ["sky.sunAltitude", "9"],
    ]) {
      await change(() => enter(row(at), text));
      const next = await picture();
      expect([at, difference(last, next) > 0.05]).toEqual([at, true]);
      last = next;
    }
    await expectSeed(21);
    await button("Copy preset").click();
    await page.evaluate(async () => window.app.create(JSON.parse(await navigator.clipboard.readText())));
    expect(difference(last, await picture())).toBe(0);
  });
});
