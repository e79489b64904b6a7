import fs from "node:fs";
import { seeded } from "../support/seeded.js";
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { bakedSet, serveTiles } from "../support/tileServer.cjs";

const FACTORS = {
  source: ["generator", "field", "file", "endless", "tiles"],
  lod: ["clipmap", "quadtree", "tessellation", "two-level"],
  backend: BACKENDS,
  rightHanded: [false, true],
  shadows: ["none", "plain", "cascaded"],
  edits: [false, true],
  curvature: [false, true],
};

/** So coarse that levels meet in a small picture. */
const LODS = {
  clipmap: { ringSize: 128, viewDistance: 8000 },
  quadtree: { pixelError: 3, viewDistance: 8000 },
  tessellation: { detail: 0.15, patchSize: 16 },
  "two-level": { size: [128, 128], band: 16, coarseTriangles: 256 },
};

const [SAMPLES, CELL] = [257, 50];
const hills = (column, row) =>
  300 + 120 * Math.sin(column / 13) * Math.cos(row / 17) + 25 * Math.abs(Math.sin(column / 2 + row / 3));
const rows = Array.from({ length: SAMPLES }, (_, row) =>
  Array.from({ length: SAMPLES }, (_, column) => hills(column, row).toFixed(3)).join(" "),
);
const ASC = `ncols ${SAMPLES}\nnrows ${SAMPLES}\nxllcorner 0\nyllcorner 0\ncellsize ${CELL}\n${rows.join("\n")}\n`;

const run = useScenes({ entry: require.resolve("../support/fullPage.js"), routes: { "/hills.asc": ASC } });
let server;
beforeAll(
  async () =>
    (server = await serveTiles(bakedSet({ samples: SAMPLES, cellSize: CELL, height: hills, range: [175, 450] }))),
);
afterAll(() => server.close());

function presetOf({ source, lod, curvature }) {
  const noise = { type: "generator", cellSize: CELL, minHeight: 175, maxHeight: 450, featureSize: 2000, hurst: 0.6 };
  const sources = {
    generator: { ...noise, resolution: SAMPLES },
    field: { type: "field" },
    file: { type: "file", url: "/hills.asc" },
    endless: { ...noise, endless: true },
    tiles: { type: "tiles", url: `${server.url}/`, fade: 0 },
  };
  return { source: { ...sources[source], ...(curvature && { curvature }) }, lod: { type: lod, ...LODS[lod] } };
}

/** What the message must say, and the page that lists the refusal with its words. */
function refusalOf({ source, lod, curvature }) {
  if (curvature && source !== "field" && source !== "file")
    return [/source\.curvature/, "files.md", "Generated and streamed lands refuse it"];
  if (!LODS[lod].viewDistance && (source === "endless" || source === "tiles")) {
    return [
      /lod\.type .* needs all the land in memory.* Use "clipmap" or "quadtree"/,
      "lod.md",
      "refuse endless and streamed sources",
    ];
  }
}

const ALL = Object.entries(FACTORS).reduce(
  (cells, [name, values]) => cells.flatMap((cell) => values.map((value) => ({ ...cell, [name]: value }))),
  [{}],
);
const pairsOf = (cell) =>
  Object.entries(cell).flatMap((first, at, all) => all.slice(at + 1).map((second) => `${first} ${second}`));

/** Few of `cells` that hold every pair of values which any of them holds: each time, one that adds the most. */
function pairwise(cells, random) {
  const pairs = cells.map(pairsOf);
  const [open, chosen] = [new Set(pairs.flat()), []];
  while (open.size > 0) {
    const gains = pairs.map((own) => own.filter((pair) => open.has(pair)).length + random());
    const best = gains.indexOf(Math.max(...gains));
    for (const pair of pairs[best]) open.delete(pair);
    chosen.push(cells[best]);
  }
  return chosen;
}

const ALLOWED = ALL.filter((cell) => !refusalOf(cell));
const DRAWN = [...new Set((SOAK ? [1, 2, 3, 4, 5, 6] : [1]).flatMap((seed) => pairwise(ALLOWED, seeded(seed))))];

test.each(DRAWN)(
  "$source, $lod, $backend, right-handed $rightHanded, shadows $shadows, edits $edits, curvature $curvature: whole, and as queries answer",
  async (cell) => {
    const options = { ...cell, preset: presetOf(cell), hills: String(hills), width: 96, height: 72 };
    const seen = await run(
      options,
      async (
        stage,
        { B, T, PLAIN, fieldOf, difference, seeded },
        { preset, hills, shadows, edits, rightHanded, width, height },
      ) => {
        const { scene, camera } = stage;
        const north = rightHanded ? -1 : 1;
        const formula = (0, eval)(hills);
        if (preset.source.type === "field")
          preset.source.field = fieldOf(257, 257, 50, 50, (x, z) => formula(128 + x / 50, 128 - z / 50));
        const sun = new B.DirectionalLight("sun", new B.Vector3(1, -0.15, 0.2), scene);
        Object.assign(sun, { autoCalcShadowZBounds: true }).position.set(-9000, 1700, -1800);
        const caster = {
          plain: () => new B.ShadowGenerator(256, sun),
          cascaded: () => Object.assign(new B.CascadedShadowGenerator(256, sun), { numCascades: 2, shadowMaxZ: 6000 }),
        }[shadows]?.();
        // A sample away from the middle, where the Earth's curvature shows.
        const [x, z] = [3000, 2500 * north];
        Object.assign(camera, { minZ: 5, maxZ: 30_000 });
        stage.look([x, 1500, z], [x - 600, 0, z - 500 * north]);
        const terrain = await stage.terrain(
          { ...PLAIN, ...preset, material: { ...PLAIN.material, quality: "low" } },
          (made) => caster?.addShadowCaster(made.meshes[0]),
        );
        const seen = { ground: terrain.getHeightAtCoordinates(x, z), cracks: 0, wrong: 0, above: 0 };
        if (edits)
          new T.TerrainEditor(terrain).apply([
            { type: "raise", x, z, radius: 400, amount: 90 },
            { type: "lower", x: 0, z: 0, radius: 1500, amount: 100 },
          ]);
        await terrain.whenCompleteAsync();
        const level = terrain.getHeightAtCoordinates(x, z);
        seen.raised = level - seen.ground;
        const shaded = await stage.settledFrame();
        caster?.setDarkness(1);
        seen.shadow = difference(shaded, stage.frame());

        // Each of these pictures lies wholly on the land, so any background in it is a crack.
        const random = seeded(3);
        for (const altitude of [600, 1500, 3000, 6000]) {
          const [east, south] = [2000 * random() - 1000, 2000 * random() - 1000];
          stage.look([east, altitude, south], [east + 300 * random(), 300, south + 300]);
          seen.cracks += stage.frame().data.filter((red, at, data) => at % 4 === 0 && red > data[at + 1] + 100).length;
        }

        // The far plane cuts the land along a contour, which must be the one that queries give.
        stage.lookDown(x, z, 1500, level + 400);
        camera.maxZ = 400;
        await terrain.whenCompleteAsync();
        const frame = stage.frame();
        for (let at = 0; at < width * height; at++) {
          const over =
            terrain.getHeightAtCoordinates(
              x + (((at % width) + 0.5 - width / 2) * 1500) / width,
              z + (north * (height / 2 - Math.floor(at / width) - 0.5) * 1500) / width,
            ) - level;
          seen.above += over > 0;
          seen.wrong += Math.abs(over) > 0.5 && over < 0 !== frame.data[4 * at] > frame.data[4 * at + 1] + 100;
        }
        return seen;
      },
    );
    expect(seen).toMatchObject({ cracks: 0, wrong: 0, raised: expect.closeTo(cell.edits ? 90 : 0, 1) });
    expect(Math.min(seen.above, 96 * 72 - seen.above)).toBeGreaterThan(20);
    expect(seen.shadow > 0.1).toBe(cell.shadows !== "none");
    if (cell.source !== "generator" && cell.source !== "endless")
      expect(seen.ground).toBeCloseTo(
        hills(188, 78) - (cell.curvature ? (3000 ** 2 + 2500 ** 2) / (2 * 6_371_000) : 0),
        1,
      );
  },
);

test("every other combination is refused by name, as the docs say, and the last good land stays", async () => {
  const cells = ALL.filter(
    (cell) =>
      refusalOf(cell) && cell.backend === "webgl2" && !cell.rightHanded && cell.shadows === "none" && !cell.edits,
  );
  const { refusals, height } = await run(
    { backend: "webgl2", presets: cells.map(presetOf) },
    async (stage, { fieldOf }, { presets }) => {
      const terrain = await stage.plain(fieldOf(9, 9, 1, 1, () => 7));
      const refusals = [];
      for (const preset of presets)
        refusals.push(await terrain.updateAsync(preset).catch(({ code, message }) => ({ code, message })));
      stage.render();
      return { refusals, height: terrain.getHeightAtCoordinates(0, 0) };
    },
  );
  expect([cells.length, height]).toEqual([16, 7]);
  cells.map(refusalOf).forEach(([message, page, words], at) => {
    expect(refusals[at]).toEqual({ code: "invalid-setting", message: expect.stringMatching(message) });
    expect(fs.readFileSync(`${__dirname}/../../docs/${page}`, "utf8")).toContain(words);
  });
});
