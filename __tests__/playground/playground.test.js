// The built playground, served under a sub-path and driven as a user drives it. One page serves most tests, as starting takes seconds.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import zlib from "node:zlib";
import { PNG } from "pngjs";
import { bundle, launchBrowser, watchConsole } from "../../scripts/browser.cjs";
import {
  drop,
  edit,
  hashFor,
  selectTerrain,
  servePlayground,
  settle,
  takeProblems,
} from "../../scripts/playground.cjs";
import { generateHeightField, parsePreset, PresetForm, presets } from "../../src/core/index.js";
import { strokeField } from "../../src/core/edit/strokeFields.js";
import { difference, downloadFrom, picture, POINTS, shareOf, SMALL as FINER } from "../support/editorPage.js";
import { readGlb } from "../support/glb.js";
import { readData, testWithData } from "../support/sharedData.js";
import { testInSoak } from "../support/skips.js";

const root = path.join(__dirname, "..", "..");
/** Every frame costs by its triangles. */
const SMALL = { ...FINER, source: { ...FINER.source, resolution: 65, cellSize: 32 } };
const ABOVE = { mode: "fly", x: 0, y: 2200, z: -300, yaw: 0, pitch: 1.4, distance: 1000 };
const routes = {};
let server, browser, page, problems;

async function openPage(hash, options = {}) {
  // The layout is a desktop's, with a quarter of its pixels each way.
  const screen = { viewport: { width: 960, height: 640 }, deviceScaleFactor: 0.25 };
  const context = await browser.newContext({
    ...screen,
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const opened = await context.newPage();
  opened.setDefaultTimeout(60_000);
  opened.problems = watchConsole(opened);
  await opened.goto(server.url + hash);
  await settle(opened);
  return opened;
}

const show = (preset, view) =>
  edit(page, () => page.evaluate((hash) => void (location.hash = hash), hashFor(preset, view)));
const button = (name, on = page) => on.getByRole("button", { name, exact: true });
const row = (at) => page.locator(`#settings [data-path="${at}"]`);
const preset = (on = page) => on.evaluate(() => window.playground.terrain.toPreset());
const view = (on = page) => on.evaluate(() => ({ ...window.playground.stage.rig.view }));
const heights = (on = page) =>
  on.evaluate((points) => points.map(([x, z]) => window.playground.terrain.getHeightAtCoordinates(x, z)), POINTS);
const message = (on = page) => on.locator("#message:visible p").textContent();
const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
const press = (key) => page.locator("#view").press(key);
const screenshot = async () => (await downloadFrom(page, () => press("p"))).bytes;
const isRed = (red, green, blue) => red > 1.5 * green && red > 1.5 * blue;

async function choose(menu, item) {
  await button(menu).click();
  await button(item).click();
}

const tab = (name) => page.locator(".tp-tbiv").getByRole("button", { name }).click();

async function unfold(...paths) {
  for (const at of paths) {
    const title = row(at).locator("> button");
    if ((await title.getAttribute("aria-expanded")) === "false") await title.click({ position: { x: 20, y: 10 } });
  }
}

const type = (at, text) =>
  edit(page, async () => {
    await row(at).locator("input").last().fill(text);
    await page.keyboard.press("Enter");
  });

const dropPicture = (name, bytes, use, layer) =>
  edit(page, async () => {
    await drop(page, { [name]: bytes });
    await page.getByRole("radio", { name: use }).check();
    if (layer !== undefined) await page.locator("dialog select").selectOption({ index: layer });
    await button("Use it").click();
  });

async function stroke(brush, ...pixels) {
  await page.locator(`#brushes [aria-label=${brush}]`).dispatchEvent("click");
  await page.mouse.move(...pixels[0]);
  await page.mouse.down();
  for (const pixel of pixels.slice(1)) await page.mouse.move(...pixel);
  await page.mouse.up();
}

/** For steps in which each frame would only be waited for. The next one shows them all. */
const pause = (paused) => page.evaluate((value) => void (window.playground.stage.paused = value), paused);
const samples = () => page.evaluate(() => [...window.playground.terrain.heightField.heights]);
const groundAt = (pixels) =>
  page.evaluate((all) => all.map(([x, y]) => window.playground.scene.pick(x, y).pickedPoint?.asArray()), pixels);

async function benchmark() {
  await choose("More", "Benchmark…");
  await page.getByLabel("Pixels").selectOption("320 × 180");
  await page.getByLabel("Time for each view").selectOption("one frame");
  await button("Run").click();
}

function expectTable(text, backEnd) {
  const rows = text
    .split("\n")
    .slice(2, 7)
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  const figures = rows.map((cells) => cells.slice(1).map((cell) => Number(cell.replaceAll(",", ""))));
  expect(rows.map(([name]) => name)).toEqual([
    "clipmap",
    "quadtree",
    "tessellation",
    "two-level",
    "GroundMesh, 65 × 65",
  ]);
  expect(
    figures.filter(
      ([frame, script, triangles, calls]) => !(frame > script && triangles > 100 && calls >= 1 && calls <= 16),
    ),
  ).toEqual([]);
  expect(figures[4].slice(2)).toEqual([2 * 64 * 64, 1]);
  expect(text).toContain(`${backEnd}, 320 × 180 pixels`);
}

async function expectHeightsOf(source, actual = heights()) {
  const field = await generateHeightField(source, { workers: 0 });
  expect((await actual).map((height) => Math.round(height * 1000))).toEqual(
    POINTS.map(([x, z]) => Math.round(field.heightAt(x, z) * 1000)),
  );
}

beforeAll(async () => {
  server = await servePlayground({
    "/never.png": () => undefined,
    "/snippet/index.html": '<canvas width="64" height="48"></canvas>',
    "/snippet/main.js": (_, response) =>
      response.writeHead(200, { "content-type": "text/javascript" }).end(routes.snippet),
  });
  browser = await launchBrowser();
  page = await openPage(hashFor(SMALL));
  problems = page.problems;
}, 400_000);

beforeEach(async () => {
  await page.keyboard.press("Escape");
  await edit(page, () =>
    page.evaluate((hash) => {
      for (const button of document.querySelectorAll(
        ".tp-tbiv:first-child button, [aria-label=Sculpt][aria-pressed=true], [aria-label=Dismiss]",
      ))
        button.click();
      location.hash = hash;
    }, hashFor(SMALL)),
  );
});

afterEach(async () => {
  await pause(false);
  expect(takeProblems(problems)).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

describe("settings", () => {
  test("every declared setting has a row with a label, its unit and its help", async () => {
    await tab("Material");
    await unfold("material.layers[0]#", "material.layers[1]#", "material.detail");
    for (const name of ["LOD", "Sky", "Water", "Scatter", "Drape", "Physics", "Editing", "Source"]) await tab(name);
    const controls = (rows) => rows.flatMap((entry) => [...(entry.control ? [entry] : []), ...controls(entry.rows)]);
    const expected = controls(new PresetForm(parsePreset(SMALL), () => undefined).rows);
    const shown = await page.locator("#settings .tp-lblv").evaluateAll((rows) =>
      rows.map((line) => {
        return [
          line.dataset.path,
          line.querySelector("[aria-label]").ariaDescription,
          line.querySelector(".unit")?.textContent,
        ];
      }),
    );
    expect(shown).toEqual(expected.map(({ path: at, help, control }) => [at, help, control.unit]));
    await row("source.hurst").hover();
    expect(await page.locator("#hint").textContent()).toMatch(/Hurst exponent/);
  });

  test("a typed value, the dice, undo and redo each give the land that the generator makes", async () => {
    await type("source.seed", "123456");
    await expectHeightsOf({ ...SMALL.source, seed: 123456 });
    await edit(page, () => button("New seed").click());
    const { seed } = (await preset()).source;
    expect(seed).not.toBe(123456);
    await edit(page, () => press("Control+z"));
    await edit(page, () => button("Undo").click());
    await expectHeightsOf(SMALL.source);
    expect(await row("source.seed").locator("input").inputValue()).toBe("3");
    await edit(page, () => button("Redo").click());
    await edit(page, () => press("Control+Shift+Z"));
    await expectHeightsOf({ ...SMALL.source, seed });
    expect(await button("Redo").isDisabled()).toBe(true);
  });

  test("filters and layers are added, changed, moved and removed", async () => {
    await edit(page, () => button("Add to Filters").click());
    await edit(page, () => row("source.filters[0].type").locator("select").selectOption("terrace"));
    await expectHeightsOf({ ...SMALL.source, filters: [{ type: "terrace" }] });
    await edit(page, () => button("Remove 1 · terrace").click());
    await tab("Material");
    await edit(page, () => button("Add to Layers").click());
    await edit(page, () => button("Move up 3 · grass").click());
    expect(await preset()).toMatchObject({
      source: { filters: [] },
      material: { layers: [{}, { texture: "grass" }, { texture: "#8c8073" }] },
    });
    const thumbnail = row("material.layers[1]#").locator("> button canvas");
    const [red, green, blue] = await thumbnail.evaluate((canvas) => [
      ...canvas.getContext("2d").getImageData(4, 4, 1, 1).data,
    ]);
    expect(green).toBeGreaterThan(Math.max(0.9 * red, blue));
  });

  test("fifty quick slider changes show coarse land first, end on the last value as one undo step, and leak nothing", async () => {
    // Looking at the sky, as this land has sixteen times the triangles.
    await show(FINER, { ...ABOVE, pitch: -1.4 });
    const census = () =>
      page.evaluate(() => {
        const { scene, terrain } = window.playground;
        const observers = [
          scene.onBeforeRenderObservable,
          scene.onAfterRenderObservable,
          terrain.onChangedObservable,
        ].map(({ observers: all }) => all.length);
        return [
          scene.meshes.length,
          scene.materials.length,
          scene.textures.length,
          scene.getEngine().getLoadedTexturesCache().length,
          ...observers,
        ];
      });
    const before = await census();
    await page.evaluate(() => {
      const { terrain } = window.playground;
      const seen = (window.seen = { running: 0, most: 0, columns: new Set() });
      terrain.setPresetAsync = async (next) => {
        seen.most = Math.max(seen.most, ++seen.running);
        await Object.getPrototypeOf(terrain)
          .setPresetAsync.call(terrain, next)
          .finally(() => seen.running--);
        seen.columns.add(terrain.heightField.columns);
      };
    });
    await row("source.hurst").scrollIntoViewIfNeeded();
    const box = await row("source.hurst").getByRole("slider").boundingBox();
    await pause(true);
    await page.mouse.move(box.x + 0.95 * box.width, box.y + 5);
    await page.mouse.down();
    await page.mouse.move(box.x + 0.4 * box.width, box.y + 5, { steps: 50 });
    await page.waitForFunction(() => window.seen.running === 0);
    const during = await page.evaluate(() => [window.seen.most, [...window.seen.columns]]);
    await edit(page, () => page.mouse.up().then(() => pause(false)));
    await page.evaluate(() => delete window.playground.terrain.setPresetAsync);

    expect(during).toEqual([1, [193]]);
    const { source } = await preset();
    expect(source.hurst).toBeCloseTo(0.6, 1);
    expect(await row("source.hurst").locator("input").inputValue()).toBe(String(source.hurst));
    await expectHeightsOf({ ...FINER.source, hurst: source.hurst });
    expect(await census()).toEqual(before);
    await edit(page, () => press("Control+z"));
    expect(await preset()).toEqual(parsePreset(FINER));
  });

  test("the gallery has a picture of each preset, and a click opens it", async () => {
    await button("Lands").click();
    const pictures = await page
      .locator(".gallery img")
      .evaluateAll((images) => Promise.all(images.map((image) => image.decode().then(() => image.src))));
    expect(pictures.map((url) => /(\w+)-[\w-]{8}\.jpg$/.exec(url)?.[1])).toEqual(Object.keys(presets));
    await edit(page, () => button("Outcrop").click());
    expect(await preset()).toEqual(parsePreset(presets.outcrop));
  });

  test("the keyboard alone reaches a slider, moves it a notch, and keeps its place when rows come and go", async () => {
    await row("source.octaves").locator("input").focus();
    await page.keyboard.press("Shift+Tab");
    await edit(page, () => page.keyboard.press("ArrowRight"));
    expect((await preset()).source.octaves).toBe(6);
    await button("Add to Filters").focus();
    for (let count = 0; count < 2; count++) await edit(page, () => page.keyboard.press("Enter"));
    expect((await preset()).source.filters).toHaveLength(2);
    await button("More").focus();
    for (const key of ["Enter", "ArrowUp", "Enter"]) await page.keyboard.press(key);
    expect(await page.getByRole("dialog", { name: "Help" }).textContent()).toMatch(/Move.*W A S D.*UndoCtrl\+Z/s);
  });
});

describe("looking around", () => {
  async function hold(key) {
    await page.locator("#view").focus();
    await page.keyboard.press(key, { delay: 150 });
  }

  async function dragView(dx, dy, options) {
    await page.mouse.move(300, 300);
    await page.mouse.down(options);
    await page.mouse.move(300 + dx, 300 + dy, { steps: 2 });
    await page.mouse.up(options);
  }

  const pivotOf = ({ x, z, yaw, pitch, distance }) => [
    x + distance * Math.sin(yaw) * Math.cos(pitch),
    z + distance * Math.cos(yaw) * Math.cos(pitch),
  ];

  test("orbit turns about a point, zooms and pans, with the whole land inside the far plane", async () => {
    const start = await view();
    await dragView(100, 40);
    await page.mouse.wheel(0, 300);
    await page.waitForFunction((distance) => window.playground.stage.rig.view.distance > distance, start.distance);
    const turned = await view();
    expect(turned.yaw).toBeCloseTo(start.yaw + 0.4);
    expect(Math.hypot(...pivotOf(turned))).toBeLessThan(1);
    await dragView(80, 0, { button: "right" });
    expect(Math.hypot(...pivotOf(await view()))).toBeGreaterThan(100);
    const { x, y, z } = await view();
    expect(await page.evaluate(() => window.playground.scene.activeCamera.maxZ)).toBeGreaterThan(
      Math.hypot(Math.abs(x) + 1024, y, Math.abs(z) + 1024),
    );
  });

  test("flying follows the keys, and walking keeps the eyes 1.7 m above the ground", async () => {
    await show(SMALL, { ...ABOVE, y: 700, pitch: 0 });
    await hold("w");
    await hold("e");
    const flown = await view();
    expect([flown.x, flown.y > 700, flown.z > ABOVE.z]).toEqual([0, true, true]);
    await button("Walk").click();
    const start = await view();
    await hold("d");
    const walked = await view();
    expect(walked.x).toBeGreaterThan(start.x + 0.5);
    expect(
      walked.y - (await page.evaluate(({ x, z }) => window.playground.terrain.getHeightAtCoordinates(x, z), walked)),
    ).toBeCloseTo(1.7, 3);
    await press("1");
    expect(await button("Orbit").getAttribute("aria-pressed")).toBe("true");
  });

  test("the minimap shows the relief and the camera, and a click goes there", async () => {
    await press("2");
    await page.locator("#minimap canvas").click({ position: { x: 126, y: 42 } });
    await settle(page);
    const { x, z } = await view();
    expect(Math.hypot(x - 512, z - 512)).toBeLessThan(20);
    const map = Buffer.from(
      (await page.locator("#minimap canvas").evaluate((canvas) => canvas.toDataURL())).split(",")[1],
      "base64",
    );
    expect(
      await page
        .locator("#minimap canvas")
        .evaluate((canvas) => [...canvas.getContext("2d").getImageData(252, 84, 1, 1).data]),
    ).toEqual([240, 184, 96, 255]);
    expect(
      Math.min(
        shareOf(map, (red) => red > 0 && red < 110),
        shareOf(map, (red) => red > 170),
      ),
    ).toBeGreaterThan(0.03);
    expect(await page.locator("#minimap figcaption").textContent()).toBe("2.05 km × 2.05 km");
  });

  test("the statistics are the terrain's, the LOD can be frozen, and a still page draws nothing", async () => {
    await choose("More", "Statistics");
    const { triangles } = await page.evaluate(() => ({ ...window.playground.terrain.stats }));
    await page
      .locator("#stats", { hasText: `Triangles${triangles.toLocaleString("en-US")}` })
      .filter({ hasText: "at rest" })
      .waitFor();
    await press("t");
    await press("z");
    expect(await page.evaluate(() => window.playground.terrain.freezeLod)).toBe(true);
    await press("z");
    expect(triangles).toBeGreaterThan(1000);
  });

  test("a phone has every control on screen, and steers by touch", async () => {
    const phone = await openPage(hashFor(SMALL), {
      viewport: { width: 360, height: 640 },
      hasTouch: true,
      isMobile: true,
    });
    await button("Settings", phone).tap();
    const outside = await phone.locator("#toolbar button, #cameras button, #settings, #minimap").evaluateAll((all) =>
      all
        .filter((node) => {
          const box = node.getBoundingClientRect();
          const covered = !node.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
          return covered || box.width < 30 || box.left < 0 || box.right > 360 || box.bottom > 640;
        })
        .map((node) => node.outerHTML.slice(0, 80)),
    );
    expect(outside).toEqual([]);

    const cdp = await phone.context().newCDPSession(phone);
    const swipe = async (from, to) => {
      const points = (xs) => xs.map((x, id) => ({ x, y: 140, id }));
      for (const [kind, xs] of [
        ["touchStart", from],
        ["touchMove", to],
        ["touchEnd", []],
      ]) {
        await cdp.send("Input.dispatchTouchEvent", { type: kind, touchPoints: points(xs) });
      }
    };
    const start = await view(phone);
    await swipe([100], [200]);
    await swipe([150, 210], [120, 240]);
    const end = await view(phone);
    expect(end.yaw).toBeCloseTo(start.yaw + 0.4);
    expect(end.distance / start.distance).toBeCloseTo(0.5);
    expect(phone.problems).toEqual([]);
    await phone.context().close();
  });
});

describe("sculpting and playing", () => {
  const [MIDDLE, ASIDE] = [
    [450, 330],
    [520, 420],
  ];

  test("the ring lies on the ground around the pointer, where a drag raises the land as one step and leaves the camera alone", async () => {
    await show(SMALL, ABOVE);
    await press("b");
    await press("]");
    await page.mouse.move(...MIDDLE);
    const radius = Number(await page.locator('[data-path="brush.radius"] input').inputValue());
    const ring = (await page.locator("#ring .whole").getAttribute("d"))
      .slice(1)
      .split("L")
      .map((pair) => pair.split(" ").map(Number));
    const [[x, y, z], ...rim] = await groundAt([MIDDLE, ...ring]);
    expect(rim.map((point) => Math.hypot(point[0] - x, point[2] - z) / radius)).toEqual(
      Array(73).fill(expect.closeTo(1, 1)),
    );

    const before = [await samples(), await view()];
    await stroke("Raise", MIDDLE, ASIDE);
    expect((await groundAt([MIDDLE]))[0][1]).toBeGreaterThan(y + 2);
    expect([(await samples())[0], await view()]).toEqual([before[0][0], before[1]]);
    await press("Control+z");
    expect(await samples()).toEqual(before[0]);
    await page.keyboard.down("Alt");
    await stroke("Raise", MIDDLE, ASIDE);
    await page.keyboard.up("Alt");
    expect([await samples(), (await view()).yaw]).toEqual([before[0], expect.closeTo(0.28)]);
  });

  test("every brush that the library has changes the edits, and a dropped picture is a stamp", async () => {
    await show(SMALL, ABOVE);
    await press("b");
    const brushes = await page
      .locator("#brushes .tools button")
      .evaluateAll((all) => all.map((tool) => tool.ariaLabel));
    expect(brushes.map((name) => name.toLowerCase()).sort()).toEqual(Object.keys(strokeField.types).sort());
    const saved = new Set();
    await pause(true);
    for (const [index, brush] of brushes.entries()) {
      await stroke(brush, MIDDLE, [450, 150]);
      saved.add(`${await page.evaluate(() => window.playground.editor.save().join())}`);
      // Filling the holes gives back the edits from before they were cut.
      if (brush !== "Fill") expect([brush, saved.size]).toEqual([brush, index + 1]);
      if (["Hole", "Fill"].includes(brush)) expect((await samples()).includes(NaN)).toBe(brush === "Hole");
    }
    await pause(false);

    await drop(page, { "half.png": picture(16, (column) => Array(3).fill(column < 8 ? 0 : 255)) });
    await page.getByRole("radio", { name: "Stamp" }).check();
    await button("Use it").click();
    await page.locator("#brushes option:checked", { hasText: "half.png" }).waitFor({ state: "attached" });
    const [[x, , z]] = await groundAt([ASIDE]);
    const beside = () =>
      page.evaluate(
        (at) => [-50, 50].map((east) => window.playground.terrain.getHeightAtCoordinates(at.x + east, at.z)),
        { x, z },
      );
    const before = await beside();
    await stroke("Stamp", ASIDE);
    expect((await beside()).map((height, at) => height - before[at] > 20)).toEqual([false, true]);
  });

  test("edits are saved and dropped again, stay behind when another land opens, and a damaged file is named", async () => {
    await show(SMALL, ABOVE);
    const plain = await samples();
    await press("b");
    await stroke("Ridge", MIDDLE, [450, 150]);
    const edited = await samples();
    const { name, bytes } = await downloadFrom(page, () => choose("Save", "Edits"));
    await show({ ...SMALL, editing: { undoSteps: 50 } });
    expect(await samples()).toEqual(plain);
    await drop(page, { [name]: bytes });
    await page.waitForFunction(() => !window.playground.editor.isEmpty);
    await drop(page, { "cut.edits": bytes.subarray(0, -5) });
    await page.getByText(/^"cut.edits" /).waitFor();
    expect(await samples()).toEqual(edited);
    expect(edited).not.toEqual(plain);
  });

  test("a ball rolls down the valley that has just been carved, among trees", async () => {
    // The land falls to the south, so only the valley leads to the south-east.
    const slope = Array.from({ length: 65 }, (_, line) =>
      Array(65)
        .fill(64 - line)
        .join(" "),
    ).join("\n");
    await edit(page, () =>
      drop(page, { "slope.asc": `ncols 65\nnrows 65\nxllcorner 0\nyllcorner 0\ncellsize 2\n${slope}` }),
    );
    const scatter = [{ mesh: "conifer", density: 40, distance: 100 }];
    await show({ ...SMALL, source: (await preset()).source, scatter }, { ...ABOVE, y: 200, z: -20 });
    await press("b");
    await page.locator("#brushes [aria-label=River]").click();
    for (const [key, value] of [
      ["width", "10"],
      ["depth", "6"],
    ])
      await page.locator(`[data-path="brush.${key}"] input`).fill(value);
    const [[x0, , z0], [x1, , z1]] = await groundAt([
      [400, 150],
      [540, 500],
    ]);
    await stroke("River", [540, 500], [470, 325], [400, 150]);
    await press("x");
    await page.waitForFunction(() => window.playground.scene.getMeshByName("ball"));
    const track = await page.evaluate(
      () =>
        new Promise((resolve) => {
          const { scene, terrain } = window.playground;
          const places = [];
          // Frames of a second, as a slow GPU has them: the ball must not be taken to rest.
          scene.getEngine().getDeltaTime = () => 1000;
          const watch = scene.onAfterPhysicsObservable.add(() => {
            const { x, y, z } = scene.getMeshByName("ball").position;
            places.push([x, y - terrain.getHeightAtCoordinates(x, z), z]);
            if (places.length < 200) return;
            watch.remove();
            delete scene.getEngine().getDeltaTime;
            resolve(places.slice());
          });
        }),
    );
    const length = Math.hypot(x1 - x0, z1 - z0);
    const along = ([x, , z]) => ((x - x0) * (x1 - x0) + (z - z0) * (z1 - z0)) / length;
    const across = ([x, , z]) => Math.abs((x - x0) * (z1 - z0) - (z - z0) * (x1 - x0)) / length;
    expect(along(track.at(-1)) - along(track[0])).toBeGreaterThan(20);
    expect(Math.max(...track.map(across))).toBeLessThan(4);
    expect(Math.min(...track.map((place) => place[1]))).toBeGreaterThan(0.4);
    const drawn = await page.evaluate(() => window.playground.scene.getActiveMeshes().data.map(({ name }) => name));
    expect([(await view()).mode, drawn]).toEqual([
      "walk",
      expect.arrayContaining(["ball", expect.stringMatching(/conifer|scatter/)]),
    ]);
  });

  test("a key goes through the LOD methods, and the benchmark's table has each of them beside the ground mesh", async () => {
    const types = [];
    for (let count = 0; count < 4; count++) {
      await edit(page, () => press("m"));
      types.push((await preset()).lod.type);
    }
    expect(types).toEqual(["quadtree", "tessellation", "two-level", "clipmap"]);
    await benchmark();
    await button("Copy").click();
    await button("Copied").waitFor();
    expectTable(await clipboard(), "WebGL2");
  });
});

describe("files", () => {
  test.each([
    ["PNG", "png"],
    ["RAW", "r16"],
  ])("a height map saved as %s and opened again is the same land, within its 16 bits", async (label, extension) => {
    const before = await heights();
    const { name, bytes } = await downloadFrom(page, () => choose("Save", `Height map, 16-bit ${label}`));
    expect(name.endsWith(extension)).toBe(true);
    await edit(page, async () => {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button("Open").click()]);
      await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer: bytes });
      if (extension === "png") await button("Use it").click();
    });
    expect((await preset()).source.type).toBe("file");
    (await heights()).forEach((height, index) => expect(Math.abs(height - before[index])).toBeLessThan(500 / 65535));
  });

  test("dropped tiles make one land, and an option that the files leave open is asked for", async () => {
    const tile = (height) =>
      `x,y,may,june\n0,0,1,${height}\n9,0,3,${height}\n0,9,2,${height + 1}\n9,9,7,${height + 1}\n`;
    await drop(page, { "a_x0_y0.csv": tile(41), "a_x0_y1.csv": tile(40) });
    await page.locator("dialog").getByLabel("Height column").fill("june");
    await edit(page, () => button("Read it").click());
    expect((await preset()).source.heightColumn).toBe("june");
    expect(await page.evaluate(() => window.playground.terrain.getHeightAtCoordinates(0, 0))).toBeCloseTo(41, 3);
  });

  test("a saved preset, dropped again, gives the same picture", async () => {
    const before = await screenshot();
    const { name, bytes } = await downloadFrom(page, () => press("Control+s"));
    await edit(page, () => press("r"));
    expect(difference(before, await screenshot())).toBeGreaterThan(0.2);
    await edit(page, () => drop(page, { [name]: bytes }));
    expect(difference(before, await screenshot())).toBe(0);
  });

  test("a glTF mesh is saved at the chosen error", async () => {
    const sizes = [];
    for (const error of ["20", "1"]) {
      await choose("Save", "Mesh, glTF…");
      await page.getByLabel("Largest error").fill(error);
      const { name, bytes } = await downloadFrom(page, () => page.keyboard.press("Enter"));
      expect([name, bytes.toString("latin1", 0, 4)]).toEqual(["terrain.glb", "glTF"]);
      sizes.push(bytes.length);
    }
    expect(sizes[1]).toBeGreaterThan(3 * sizes[0]);
  });

  testInSoak("a glTF mesh is saved with its texture, east along +X and north along −Z", async () => {
    await choose("Save", "Mesh, glTF…");
    await page.getByLabel("With the material as a texture").check();
    const { bytes } = await downloadFrom(page, () => page.getByLabel("Largest error").press("Enter"));
    const { positions, material } = await readGlb(bytes);
    expect(material.getBaseColorTexture().getSize()).toEqual([2048, 2048]);
    const [x, y, z] = positions.subarray(3 * 20);
    const height = await page.evaluate(([x, z]) => window.playground.terrain.getHeightAtCoordinates(x, -z), [x, z]);
    expect(y).toBeCloseTo(height, 1);
  });

  test("a dropped picture serves as a texture, a mask, a colour map or land cover", async () => {
    await show(
      {
        ...SMALL,
        sky: { haze: 0, sunAltitude: 80 },
        material: { ...SMALL.material, layers: [{ texture: "#4d7f33" }, { texture: "#4d7f33" }] },
      },
      ABOVE,
    );
    const redShare = async () => shareOf(await screenshot(), isRed);
    const red = picture(16, () => [220, 20, 20]);
    const west = (on) => picture(16, (column) => Array(3).fill(column < 8 ? on : 0));
    await dropPicture("red.png", red, "Texture of a layer", 1);
    const whole = await redShare();
    expect(whole).toBeGreaterThan(0.4);
    await dropPicture("west.png", west(255), "Mask of a layer", 1);
    expect((await redShare()) / whole).toBeCloseTo(0.5, 0.7);
    await edit(page, () => press("Control+z"));

    await dropPicture("cover.png", west(1), "Land cover");
    await tab("Material");
    await unfold("material.layers[1]#");
    await edit(page, () => row("material.layers[1].classes?").locator("label").click());
    await edit(page, () => button("Add to Classes").click());
    expect((await redShare()) / whole).toBeCloseTo(0.5, 0.7);
    await dropPicture("all.png", red, "Colour map");
    expect((await redShare()) / whole).toBeGreaterThan(0.9);
  });

  testWithData("two dropped SRTM tiles are one land, with the Pyrenees at their height", async () => {
    await edit(page, () =>
      drop(page, { "N42E001.hgt": readData("N42E001.hgt"), "N41E001.hgt.zip": readData("N41E001.hgt.zip") }),
    );
    const field = await page.evaluate(() => {
      const { columns, rows, maxHeight } = window.playground.terrain.heightField;
      return { columns, rows, maxHeight };
    });
    expect(field).toEqual({ columns: 1201, rows: 2401, maxHeight: expect.closeTo(3100, -2) });
    expect(await page.evaluate(() => window.playground.scene.activeCamera.maxZ)).toBeGreaterThan(222_000);
  });

  testWithData("a dropped .pmtiles is streamed, with its credit as text under the map of its tiles", async () => {
    await edit(page, () => drop(page, { "elbe.pmtiles": readData("bad-schandau.pmtiles") }));
    await page.locator("#tiles small", { hasText: /^© Mapterhorn$/ }).waitFor();
    // The bank of the Elbe.
    expect(
      Math.abs((await page.evaluate(() => window.playground.terrain.geographicToWorld(14.204129, 50.905488).y)) - 118),
    ).toBeLessThan(3);
  });

  test("a typed tile address is streamed, and the development server has the tiles that the form offers", async () => {
    // In a process of its own, as Vite is an ES module.
    const script = `const server = await (await import("vite")).createServer({ root: "playground", logLevel: "silent", cacheDir: process.argv[1],
      plugins: [{ name: "tiles only", config: (config) => void (config.optimizeDeps = { noDiscovery: true }) }], server: { host: "127.0.0.1", port: 0, watch: null } });
      console.log((await server.listen()).resolvedUrls.local[0]);`;
    const vite = spawn(
      process.execPath,
      ["--input-type=module", "-e", script, path.join(os.tmpdir(), "playground-vite")],
      { cwd: root, stdio: ["ignore", "pipe", "inherit"] },
    );
    try {
      const demo = `${String((await once(vite.stdout, "data", { signal: AbortSignal.timeout(60_000) }))[0]).trim()}demo/`;
      await page.route("**/demo/**", async (route) =>
        route.fulfill({ response: await route.fetch({ url: demo + route.request().url().split("/demo/")[1] }) }),
      );
      await edit(page, async () => {
        await button("Stream").click();
        await page.getByLabel("Heights").fill("demo/{z}/{x}/{y}.png");
        await page.keyboard.press("Enter");
      });
      await page.locator("#tiles", { hasText: /[1-9]\d* MB in all/ }).waitFor();
      const { width, height } = await page.evaluate(async () => {
        const { terrain } = window.playground;
        await terrain.whenDetailedAsync(6.25, -6.25, 0);
        return {
          width: terrain.streaming.bounds.maxX - terrain.streaming.bounds.minX,
          height: terrain.getHeightAtCoordinates(6.25, -6.25),
        };
      });
      // The first pixel south-east of the centre.
      const [red, green, blue] = PNG.sync.read(
        Buffer.from(await (await fetch(`${demo}6/32/32.png`)).arrayBuffer()),
      ).data;
      expect({ width, height }).toEqual({
        width: 16_383 * 12.5,
        height: expect.closeTo(256 * red + green + blue / 256 - 32768, 2),
      });
      expect([height > 0, (await fetch(`${demo}7/0/0.png`)).status]).toEqual([true, 404]);
      await show(SMALL);
    } finally {
      await page.unrouteAll({ behavior: "ignoreErrors" });
      vite.kill();
    }
  });

  test("a reload keeps a dropped file, the edits, the history and the view, and so does the switch to WebGPU, where balls roll too", async () => {
    await dropPicture(
      "ramp.png",
      picture(32, (column, line) => Array(3).fill(5 * column + 3 * line)),
      "Height map",
    );
    await page.locator("#view").press("ArrowLeft", { delay: 100 });
    const plain = await samples();
    await press("b");
    await stroke("Raise", [480, 330]);
    expect(await samples()).not.toEqual(plain);
    await settle(page);
    const state = async () => [
      await page.evaluate(() => [...window.playground.terrain.heightField.heights]),
      await view(),
    ];
    const [before, pictureBefore] = [await state(), await screenshot()];

    await Promise.all([page.waitForEvent("load"), choose("More", "Switch to WebGPU")]);
    await settle(page);
    expect(await page.evaluate(() => window.playground.scene.getEngine().isWebGPU)).toBe(true);
    expect(await state()).toEqual(before);
    expect(difference(pictureBefore, await screenshot())).toBeLessThan(0.05);
    await edit(page, () => press("Control+z"));
    await choose("More", "Remove all edits");
    await expectHeightsOf(SMALL.source);
    if (SOAK) {
      await benchmark();
      expectTable(await page.getByLabel("Results").inputValue(), "WebGPU");
      await page.keyboard.press("Escape");
    }
    await press("x");
    await page.waitForFunction(() => window.playground.scene.getMeshByName("ball")?.subMeshes[0].effect?.isReady());

    // The page comes back by a damaged link, which must cost nothing but a message.
    await page.evaluate(() => history.replaceState(null, "", "#preset=AAAA"));
    await Promise.all([page.waitForEvent("load"), choose("More", "Switch to WebGL2")]);
    await settle(page);
    expect(await message()).toMatch(/link is damaged/);
    await expectHeightsOf(SMALL.source);
  });
});

describe("sharing", () => {
  test("the copied code runs, and gives the same heights", async () => {
    await type("source.warp", "0.37");
    await choose("Share", "Copy code");
    await page.getByText("The code is on the clipboard").waitFor();
    const file = path.join(fs.mkdtempSync(path.join(os.tmpdir(), "snippet-")), "main.js");
    fs.writeFileSync(file, await clipboard());
    routes.snippet = await bundle(file, {
      alias: { "babylon-terrain": path.join(root, "src/index.ts") },
      nodePaths: [path.join(root, "node_modules")],
    });
    fs.rmSync(path.dirname(file), { recursive: true });

    const other = await page.context().newPage();
    const errors = watchConsole(other);
    await other.goto(`${server.origin}/snippet/`);
    const result = await other.evaluate(`import("./main.js").then(async ({ terrain }) => {
      await terrain.whenReadyAsync();
      return [terrain.toPreset(), ${JSON.stringify(POINTS)}.map(([x, z]) => terrain.getHeightAtCoordinates(x, z))];
    })`);
    await other.close();
    expect([...result, errors]).toEqual([await preset(), await heights(), []]);
  });

  test("a copied link brings back the preset and the view", async () => {
    await type("source.warp", "0.37");
    await press("2");
    const before = [await preset(), await view()];
    await choose("Share", "Copy link");
    await page.getByText("The link is on the clipboard").waitFor();
    const link = await clipboard();
    await show(SMALL);
    await edit(page, () => page.goto(link));
    expect([await preset(), await view(), page.url()]).toEqual([...before, server.url]);
  });
});

describe("when things go wrong", () => {
  test("a function from the console keeps its settings' rows, and is named as left out of what is saved", async () => {
    await page.evaluate(() =>
      window.playground.terrain.updateAsync({ source: { type: "function", height: (x) => x / 8, resolution: 33 } }),
    );
    await page.getByText(/A reload will keep the other settings, but source.height is a function/).waitFor();
    await type("source.cellSize", "40");
    expect(await page.evaluate(() => window.playground.terrain.getHeightAtCoordinates(600, 0))).toBe(75);
    await choose("Share", "Copy code");
    await page.getByText("The code is on the clipboard. source.height is a function, which is not saved.").waitFor();
    await choose("Share", "Copy link");
    await page.getByText("No link can show this land").waitFor();
  });

  const packed = (text) => `#preset=${zlib.deflateSync(text).toString("base64url")}`;

  test.each([
    ["cut short", hashFor(presets.alps).slice(0, -9), /link is damaged/],
    ["not base64", "#preset=%%%", /link is damaged/],
    ["no preset", packed("null"), /link is damaged/],
    ["too large", packed(JSON.stringify({ preset: " ".repeat(2e6) })), /link is damaged/],
    ["a misspelt field", hashFor({ source: { sead: 1 } }), /source\.sead is not a known field/],
  ])("a bad link (%s) gives a message, and the land stays", async (_, hash, expected) => {
    await page.evaluate((text) => void (location.hash = text), hash);
    expect(await message()).toMatch(expected);
    expect(await preset()).toEqual(parsePreset(SMALL));
  });

  test("a bad value or file is named, leaves no step in the history, and the land stays", async () => {
    const steps = () => page.evaluate(() => window.playground.session.history.presets.length);
    const before = await steps();
    await type("source.octaves", "99");
    expect(await message()).toMatch(/source\.octaves must be .* but is 99/);
    expect(await row("source.octaves").locator("input").inputValue()).toBe("5");
    await edit(page, () => drop(page, { "notes.asc": "<html>Not found</html>" }));
    expect(await message()).toMatch(/notes\.asc/);
    await drop(page, { "broken.json": '{ "source": ' });
    await page.getByText(/"broken.json" is not a valid preset.*not valid JSON/).waitFor();
    await expectHeightsOf(SMALL.source);
    expect(await steps()).toBe(before);
  });

  test("a texture that is no picture is named, also when the land takes longer than it", async () => {
    await show({
      ...SMALL,
      source: { ...SMALL.source, resolution: 1025 },
      material: { ...SMALL.material, layers: [{ texture: "/snippet/index.html" }] },
    });
    expect(await message()).toMatch(/index\.html.* is not a picture/);
  });

  test("long work shows its progress and can be cancelled", async () => {
    await row("source.type").locator("select").selectOption("file");
    await row("source.url").locator("input").fill("/never.png");
    await page.keyboard.press("Enter");
    await button("Cancel").click();
    await settle(page);
    expect([await page.locator("#progress").isVisible(), await page.locator("#message").isVisible()]).toEqual([
      false,
      false,
    ]);
    expect(
      await row("source.type")
        .locator("select")
        .evaluate((select) => select.value),
    ).toBe("generator");
    await expectHeightsOf(SMALL.source);
  });

  test("markup and quotes in a name stay text, in the page and in the code", async () => {
    const name = `<b id=bold>"it's" \`\${1}\` #50%.png`;
    await drop(page, { [name]: picture(8, (column) => Array(3).fill(30 * column)) });
    expect(await page.locator("dialog h2").textContent()).toBe(`Use ${name} as`);
    await edit(page, () => button("Use it").click());
    expect(await row("source.url").locator("input").inputValue()).toBe(name);
    await press("c");
    await page.getByText(/code is on the clipboard. It names your dropped files/).waitFor();
    expect(decodeURIComponent(JSON.parse(/url: (".*?")/.exec(await clipboard())[1]))).toBe(name);
    await drop(page, { "preset.json": JSON.stringify({ "<b id=bold>": 1 }) });
    await page.getByText("<b id=bold> is not a known field").waitFor();
    expect(await page.locator("#bold").count()).toBe(0);
  });
});

test("the inspector is fetched only when asked for, and its changes join the history", async () => {
  const fetched = () =>
    page.evaluate(() => performance.getEntriesByType("resource").some(({ name }) => /\/inspector-/.test(name)));
  expect(await fetched()).toBe(false);
  await choose("More", "Babylon inspector");
  await selectTerrain(page);
  expect(await fetched()).toBe(true);
  await page.locator('#stage [data-path="source.seed"] input[type=text]').fill("8");
  await page.keyboard.press("Enter");
  await page.waitForFunction(() => window.playground.session.preset.source.seed === 8);
  await choose("More", "Babylon inspector");
  await row("source.seed").waitFor();
  await edit(page, () => press("Control+z"));
  await expectHeightsOf(SMALL.source);
});
