// node scripts/editorPictures.mjs [thumbnails | <preset>… | playground | play | inspector]
// Takes the gallery's thumbnails, and the pictures of docs/playground.md and docs/inspector.md. All of them by default.
import fs from "node:fs";
import path from "node:path";
import tools from "./browser.cjs";
import { loadSource, root } from "./loadSource.mjs";
import driver from "./playground.cjs";

const { presets } = await loadSource("src/core/index.ts");
const wanted = (...names) => process.argv.length === 2 || names.some((name) => process.argv.includes(name));
let server = await driver.servePlayground();
const browser = await tools.launchBrowser();

async function withPage(preset, { view, ...options }, use) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(300_000);
  const problems = tools.watchConsole(page);
  await page.goto(server.url + driver.hashFor(preset, view));
  await driver.settle(page);
  await use(page);
  await page.close();
  const report = driver.takeProblems(problems).join("\n");
  if (report) throw new Error(report);
}

async function shoot(page, file, { moving, ...options } = {}) {
  if (!moving) await driver.settle(page);
  fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
  await page.screenshot({ path: path.join(root, file), quality: 85, ...options });
  console.log(file);
}

try {
  const names = Object.keys(presets).filter((name) => wanted("thumbnails", name));
  for (const name of names) {
    await withPage(presets[name], { viewport: { width: 320, height: 200 } }, (page) => {
      return shoot(page, `playground/thumbnails/${name}.jpg`, { style: "#chrome { display: none }" });
    });
  }
  if (wanted("playground")) {
    if (names.length > 0) {
      // Built again, so that the gallery shows the new thumbnails.
      await server.close();
      server = await driver.servePlayground();
    }
    await withPage(presets.alps, { viewport: { width: 1280, height: 760 } }, async (page) => {
      await page.locator('[data-path="source.featureSize"]').hover();
      await shoot(page, "docs/images/playground.jpg");
      await page.keyboard.press("g");
      await page.evaluate(() => Promise.all([...document.images].map((image) => image.decode())));
      await shoot(page, "docs/images/playground-gallery.jpg");
    });
    await withPage(
      presets.islands,
      { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true },
      async (page) => {
        await page.getByRole("button", { name: "Settings" }).tap();
        await shoot(page, "docs/images/playground-phone.jpg");
      },
    );
  }
  if (wanted("play")) {
    const view = { mode: "fly", x: 0, y: 620, z: -500, yaw: 0, pitch: 0.7, distance: 500 };
    await withPage(presets.hills, { viewport: { width: 900, height: 560 }, view }, async (page) => {
      const drawing = (on) => page.evaluate((paused) => void (window.playground.stage.paused = paused), !on);
      const frame = () =>
        page.evaluate(
          () => new Promise((resolve) => window.playground.scene.onAfterRenderObservable.addOnce(() => resolve())),
        );
      await drawing(false);
      for (const key of ["h", "b"]) await page.keyboard.press(key);
      await page.getByRole("button", { name: "River" }).click();
      await page.mouse.move(560, 130);
      await page.mouse.down();
      for (const pixel of [
        [500, 200],
        [560, 280],
        [520, 360],
        [600, 440],
      ])
        await page.mouse.move(...pixel, { steps: 3 });
      await page.mouse.up();
      await page.getByRole("button", { name: "Raise" }).click();
      await page.mouse.move(720, 260);
      await drawing(true);
      await shoot(page, "docs/images/playground-sculpt.jpg");
      await page.keyboard.press("3");
      await driver.settle(page);
      await page.evaluate(() => void (window.playground.scene.getEngine().getDeltaTime = () => 350));
      for (let count = 1; count <= 3; count++) {
        await page.keyboard.press("x");
        await page.waitForFunction(
          (wanted) => window.playground.scene.meshes.filter(({ name }) => name === "ball").length === wanted,
          count,
          { polling: 30 },
        );
      }
      await frame();
      await drawing(false);
      await shoot(page, "docs/images/playground-walk.jpg", { moving: true });
    });
  }
  if (wanted("inspector")) {
    await withPage(presets.alps, { viewport: { width: 1280, height: 760 } }, async (page) => {
      await page.keyboard.press("i");
      await driver.selectTerrain(page);
      await page.getByRole("button", { name: "Terrain: Source" }).click();
      await page.locator('[data-path="material.layers"] canvas').first().waitFor();
      await page.mouse.move(640, 400);
      await shoot(page, "docs/images/inspector.jpg");
    });
  }
} finally {
  await browser.close();
  await server.close();
}
