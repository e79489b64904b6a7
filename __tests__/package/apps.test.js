// The README's examples and those in examples/, built from the installed package and drawn in a browser.
import fs from "node:fs";
import path from "node:path";
import { PNG } from "pngjs";
import { bundle, launchBrowser, serve, watchConsole } from "../../scripts/browser.cjs";
import { NOT_ON_GLOBAL } from "../../scripts/umd.mjs";
import { dataPath, testWithData } from "../support/sharedData.js";
import { blocksIn } from "./codeBlocks.js";
import { app, filesUnder, installed, modules, root, run, tool, useInstalled, useShared } from "./installed.js";

let browser;
const newPage = async (options) => (browser ??= await launchBrowser()).newPage(options);

useInstalled();
afterAll(() => browser?.close());

/**
 * Waits until the page shows land: many edges among green pixels, as no sky, sea or blank canvas has.
 * Returns the names of the files that it asked for.
 */
async function expectLand(routes, { query = "", then, leastEdges = 500 } = {}) {
  const server = await serve(routes);
  const page = await newPage({ viewport: { width: 200, height: 120 } });
  const problems = watchConsole(page);
  const requested = [];
  page.on("request", (request) => requested.push(path.basename(request.url())));
  try {
    // One frame for each look: a software GPU that draws without pause would starve the workers.
    await page.addInitScript(() => {
      const [request, waiting] = [requestAnimationFrame, []];
      window.requestAnimationFrame = (callback) => waiting.push(callback);
      window.nextFrame = () => waiting.splice(0).map((callback) => request(callback)).length;
    });
    await page.goto(`${server.url}/${query}`);
    let edges = 0;
    for (const deadline = Date.now() + 90_000; edges < leastEdges && problems.length === 0 && Date.now() < deadline;) {
      await page.waitForTimeout(300);
      if (!(await page.evaluate(() => window.nextFrame()))) continue;
      const { data } = PNG.sync.read(await page.screenshot({ timeout: 60_000 }));
      edges = 0;
      for (let at = 0; at < data.length - 4; at += 4)
        edges += data[at + 1] > data[at + 2] + 15 && Math.abs(data[at + 1] - data[at + 5]) > 6;
    }
    if (problems.length === 0) await then?.(page);
    expect(problems).toEqual([]);
    expect(edges).toBeGreaterThanOrEqual(leastEdges);
    return requested;
  } finally {
    await page.close();
    await server.close();
  }
}

async function expectCrater(page) {
  await page.mouse.dblclick(100, 100);
  expect(await page.title()).toMatch(/^Dug (5\d|60) m deep$/);
}

describe("bundlers", () => {
  const readme = path.join(app, "readme");
  const built = path.join(readme, "dist");
  const holding = (text) =>
    filesUnder(built)
      .filter((name) => fs.readFileSync(path.join(built, name), "utf8").includes(text))
      .map((name) => path.basename(name));

  useShared("built", async () => {
    fs.mkdirSync(readme, { recursive: true });
    fs.copyFileSync(path.join(app, "index.html"), path.join(readme, "index.html"));
    fs.writeFileSync(path.join(readme, "main.ts"), blocksIn("ts")[0].code);
    const withVite = async () => {
      await tool(app, "tsc");
      for (const folder of [app, readme]) await tool(folder, "vite", "build", "--logLevel", "error");
    };
    await Promise.all([withVite(), run(app, process.execPath, path.join(__dirname, "webpack.cjs"))]);
  });

  test("leave the inspector out", () => {
    expect(fs.readFileSync(installed(app, "dist/inspector.js"), "utf8")).toContain("Terrain Properties");
    expect(holding("Terrain Properties")).toEqual([]);
  });

  test("Vite runs the README's first example, which loads neither the file readers nor the editor", async () => {
    const requested = await expectLand({ "/": built });
    for (const chunks of ["TERRAGEN", "BTED"].map(holding)) {
      expect(chunks).not.toEqual([]);
      expect(requested.filter((name) => chunks.includes(name))).toEqual([]);
    }
  });

  /** The README's first example on either engine, with the preset that the README gives for real land if `file` is set. */
  async function expectReadmeLand(backend, file) {
    const changes = {
      ...(backend === "WebGPU" && {
        "{ Engine,": "{ WebGPUEngine,",
        'new Engine(document.querySelector("canvas"), true);':
          'new WebGPUEngine(document.querySelector("canvas"));\nawait engine.initAsync();',
      }),
      ...(file && {
        "presets.alps": fs.readFileSync(path.join(root, "README.md"), "utf8").match(/pass `(.*N42E001.*)` in/)[1],
      }),
    };
    let contents = blocksIn("ts")[0].code;
    for (const [from, to] of Object.entries(changes)) {
      expect(contents).toContain(from);
      contents = contents.replace(from, to);
    }
    contents += "document.title = `${engine.isWebGPU} ${terrain.heightField.georeference?.crs}`;";
    const script = await bundle(undefined, {
      entryPoints: undefined,
      stdin: { contents, loader: "ts", resolveDir: app },
    });
    const routes = {
      "/index.html": fs.readFileSync(path.join(app, "index.html"), "utf8").replace("main.ts", "main.js"),
      "/main.js": script,
    };
    const then = async (page) => expect(await page.title()).toBe(`${backend === "WebGPU"} ${file && "EPSG:4326"}`);
    // Land from a file has no trees, and so fewer edges.
    await expectLand(
      { ...routes, ...(file && { "/N42E001.hgt": fs.readFileSync(file) }) },
      { then, leastEdges: file && 300 },
    );
  }

  test("the README's first example runs on WebGPU too", () => expectReadmeLand("WebGPU"));

  for (const backend of ["WebGL2", "WebGPU"]) {
    testWithData(`the README's first example runs with N42E001.hgt on ${backend}`, () =>
      expectReadmeLand(backend, dataPath("N42E001.hgt")),
    );
  }

  test("examples/vite draws and digs on WebGPU", async () => {
    await expectLand({ "/": path.join(app, "dist") }, { query: "?webgpu", then: expectCrater });
  });

  test("built by webpack, with no setting for us, it draws and digs on WebGL2", async () => {
    const html = fs
      .readFileSync(path.join(app, "index.html"), "utf8")
      .replace('type="module" src="./main.ts"', 'src="main.js"');
    await expectLand({ "/index.html": html, "/": path.join(app, "webpack") }, { then: expectCrater });
  });
});

describe("script tags", () => {
  const babylon = [
    path.join(modules, "babylonjs/babylon.js"),
    path.join(modules, "babylonjs-materials/babylonjs.materials.min.js"),
  ];
  const routesFor = (html) => ({
    "/index.html": html,
    "/node_modules/babylon-terrain/": installed(app),
    "/node_modules/": modules,
  });

  test("run the README's page", async () => {
    await expectLand(
      routesFor(blocksIn("html")[0].code.replace("https://cdn.babylonjs.com/", "node_modules/babylonjs/")),
    );
  });

  test("run examples/script-tags", async () => {
    const then = async (page) => expect(await page.title()).toBe("Islands: 100%");
    await expectLand(routesFor(fs.readFileSync(path.join(root, "examples/script-tags/index.html"))), { then });
  });

  test("read a GeoTIFF and draw water, or name the script that water lacks", async () => {
    const server = await serve({ "/index.html": "<canvas></canvas>" });
    const page = await newPage();
    const problems = watchConsole(page);
    const start = async (scripts) => {
      await page.goto(server.url);
      for (const file of [...scripts, installed(app, "dist/babylon-terrain.umd.js")])
        await page.addScriptTag({ path: file });
      return page.evaluate(async () => {
        const {
          BABYLON,
          BABYLON_TERRAIN: { generateHeightField, readHeightField, writeHeightField, TerrainComponent },
        } = window;
        const field = await readHeightField(
          await writeHeightField(await generateHeightField({ resolution: 33 }), "tif"),
        );
        const scene = new BABYLON.Scene(new BABYLON.Engine(document.querySelector("canvas")));
        new BABYLON.FreeCamera("camera", new BABYLON.Vector3(0, 1000, 0), scene);
        const preset = {
          source: { type: "field", field },
          material: { quality: "low", layers: [{ texture: "#808080" }] },
          water: { reflections: false },
        };
        const terrain = new TerrainComponent("terrain", scene, preset);
        let failure;
        terrain.onErrorObservable.add((error) => (failure = error.message));
        await terrain.whenCompleteAsync().catch(() => undefined);
        scene.render();
        return failure ?? scene.getActiveMeshes().data.some((mesh) => mesh?.material instanceof BABYLON.WaterMaterial);
      });
    };
    try {
      expect(await start(babylon.slice(0, 1))).toContain("babylonjs.materials.min.js");
      expect([await start(babylon), problems]).toEqual([true, []]);
    } finally {
      await page.close();
      await server.close();
    }
  });

  test("have on the global BABYLON every name that the source imports from Babylon", async () => {
    const files = filesUnder(installed(app, "dist")).filter((name) => /^(index|chunks.*)\.js$/.test(name));
    const code = files.map((name) => fs.readFileSync(installed(app, "dist", name), "utf8"));
    const imports = code
      .join("\n")
      .matchAll(/(?:import|const) \{([^}]*)\} (?:from |= await import\()["'](@babylonjs[^"']*)/g);
    const lists = [...imports].filter(([, , from]) => !NOT_ON_GLOBAL.test(from)).map(([, list]) => list);
    const names = [...new Set(lists.flatMap((list) => list.split(",").map((item) => item.trim().split(/\W/)[0])))];
    expect(names).toContain("TransformNode");
    const page = await newPage();
    for (const file of babylon) await page.addScriptTag({ path: file });
    expect(await page.evaluate((all) => all.filter((name) => window.BABYLON[name] === undefined), names)).toEqual([]);
    await page.close();
  });
});
