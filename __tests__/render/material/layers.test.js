import { PNG } from "pngjs";
import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

function pngOf(width, height, pixel) {
  const png = new PNG({ width, height });
  for (let at = 0; at < width * height; at++) png.data.set(pixel(at % width, Math.floor(at / width)), 4 * at);
  return PNG.sync.write(png);
}

const run = useScenes({
  ...FULL_PAGE,
  routes: {
    // Quadrants: red north-west, green north-east, blue south-west, alpha south-east.
    "/splat.png": pngOf(64, 32, (x, y) =>
      [0, 1, 2, 3].map((channel) => (channel === (x >> 5) + 2 * (y >> 4) ? 255 : 0)),
    ),
    "/classes.png": pngOf(30, 30, (x) => [...Array(3).fill([4, 5, 9][Math.floor(x / 10)]), 255]),
    // Height 0 everywhere: a reader that multiplies by alpha would make it black.
    "/packed.png": pngOf(20, 12, () => [200, 100, 50, 0]),
    "/broken.png": "<!doctype html>",
  },
});

const near = (colour, tolerance = 8) =>
  colour.map((value) => ({
    asymmetricMatch: (actual) => Math.abs(actual - value) <= tolerance,
    toAsymmetricMatcher: () => `${value}±${tolerance}`,
    $$typeof: Symbol.for("jest.asymmetricMatcher"),
  }));
const [RED, GREEN, BLUE, WHITE, BLACK] = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 255],
  [0, 0, 0],
].map((colour) => near(colour));

describe.each(BACKENDS)("%s", (backend) => {
  test("rules switch at the stated height, slope, aspect and curvature, and changing them compiles nothing", async () => {
    const result = await run({ backend, width: 200, height: 200 }, async (stage, { fieldOf }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 200, 500);
      // A bowl: the height is r² / 100, so the gradient is r / 50, and in the west it faces east.
      const layersWith = (rule) => ({ layers: [{ texture: "#ff0000" }, { texture: "#00ff00", ...rule }] });
      const terrain = await stage.plain(
        fieldOf(201, 201, 1, 1, (x, z) => (x * x + z * z) / 100),
        { material: layersWith({ height: [16, 49] }) },
      );
      const effect = (stage.frame(), terrain.material.getEffect());
      const borders = (rule, pixelAt = (k) => [100 + k, 100], count = 100) => {
        void terrain.updateAsync({ material: layersWith(rule) });
        const frame = stage.frame();
        const green = (k) => frame.at(...pixelAt(k))[1] > frame.at(...pixelAt(k))[0];
        return Array.from({ length: count - 1 }, (_, k) => k + 1).filter((k) => green(k) !== green(k - 1));
      };
      const compass = (degrees) => [
        100 + 80 * Math.sin((degrees * Math.PI) / 180),
        100 - 80 * Math.cos((degrees * Math.PI) / 180),
      ];
      const result = {
        height: borders({ height: [16, 49] }),
        slope: borders({ slope: [30, 55] }),
        aspect: borders({ aspect: [300, 45] }, compass, 360),
      };
      result.curvature = [
        [-1, -0.01],
        [0.01, 1],
      ].map((curvature) => (borders({ curvature }), stage.frame().at(120, 100)).findIndex((value) => value > 190));
      return { ...result, compiled: terrain.material.getEffect() !== effect };
    });
    const radius = (degrees) => 50 * Math.tan((degrees * Math.PI) / 180);
    expect(result).toEqual({
      height: near([40, 70], 1),
      slope: near([radius(30), radius(55)], 1),
      aspect: near([120, 225], 2),
      curvature: [1, 0],
      compiled: false,
    });
  });

  test("all 32 layers draw, each with its own texture", async () => {
    const colours = await run({ backend, width: 128, height: 8 }, async (stage, { fieldOf, pictureOf }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 128);
      const layers = Array.from({ length: 32 }, (_, k) => ({
        texture: pictureOf(2 + k, 2, () => [60 + 6 * k, 250 - 6 * k, 100]),
        height: [k, k + 1],
        heightBlend: 0.1,
      }));
      await stage.plain(
        fieldOf(129, 17, 1, 1, (x) => x / 4 + 16),
        { material: { layers, quality: "low" } },
      );
      const frame = stage.frame();
      return layers.map((_, k) => frame.at(4 * k + 2, 4));
    });
    // PBR keeps a little of the light for reflection.
    expect(colours).toEqual(
      Array.from({ length: 32 }, (_, k) =>
        near(
          [60 + 6 * k, 250 - 6 * k, 100].map((value) => 0.985 * value),
          2.5,
        ),
      ),
    );
  });

  test("splat maps, grey masks, class maps and colour maps lie north up over the land", async () => {
    const seen = await run({ backend }, async (stage, { fieldOf, pictureOf }) => {
      const light = stage.evenLight();
      stage.lookDown(0, 0, 160);
      const terrain = await stage.plain(fieldOf(81, 61, 2, 2, () => 0));
      const show = async (
        material,
        points = [
          [20, 20],
          [140, 20],
          [20, 100],
          [140, 100],
        ],
      ) => {
        await terrain.updateAsync({ material });
        await terrain.whenCompleteAsync();
        const frame = stage.frame();
        return points.map((point) => frame.at(...point));
      };
      const colours = ["#ff0000", "#00ff00", "#0000ff", "#ffffff"];
      const north = pictureOf(8, 8, (x, y) => Array(3).fill(y < 4 ? 255 : 0));
      const seen = {
        splat: await show({
          layers: [
            { texture: "#000" },
            ...colours.map((texture, k) => ({ texture, mask: { url: "/splat.png", channel: "rgba"[k] } })),
          ],
        }),
        mixed: await show({
          classMap: "/classes.png",
          layers: [
            { texture: "#000" },
            { texture: "#f00", classes: [4] },
            { texture: "#0f0", classes: [7, 9], mask: north },
          ],
        }),
        tinted: await show({ classMap: null, layers: [{ texture: "#00f" }], colorMap: { url: north, mode: "tint" } }),
        replaced: await show({ colorMap: { mode: "replace" } }),
      };
      light.intensity = 0;
      return {
        ...seen,
        dark: await show({}, [[20, 20]]),
        preLit: await show({ colorMap: { lit: false } }, [[20, 20]]),
      };
    });
    expect(seen).toEqual({
      splat: [RED, GREEN, BLUE, WHITE],
      mixed: [RED, GREEN, RED, BLACK],
      tinted: [BLUE, BLUE, BLACK, BLACK],
      replaced: [WHITE, WHITE, BLACK, BLACK],
      dark: [BLACK],
      preLit: [WHITE],
    });
  });

  test("a checker on an 80° wall is stretched by less than 10%, whichever way the wall runs", async () => {
    const periods = await run({ backend, width: 128, height: 128 }, async (stage, { B, fieldOf, pictureOf }) => {
      stage.evenLight();
      const texture = pictureOf(64, 64, (x, y) => Array(3).fill((x >> 5) ^ (y >> 5) ? 255 : 30));
      const terrain = await stage.plain(
        fieldOf(2, 2, 1, 1, () => 0),
        { material: { antiTiling: false, detail: { strength: 0 }, layers: [{ texture, scale: 4 }] } },
      );
      const measure = async (degrees) => {
        const [east, north] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
        await terrain.updateAsync({
          source: { field: fieldOf(65, 65, 1, 1, (x, z) => Math.tan((80 * Math.PI) / 180) * (x * east + z * north)) },
        });
        stage.lookDown(0, 0, 32);
        stage.look(terrain.getNormalAtCoordinates(0, 0).scale(20).asArray(), B.Vector3.Zero().asArray());
        const frame = stage.frame();
        // Metres from one edge of a square to the next but one, along the cleanest of a few lines.
        const period = (pixelAt) =>
          Math.min(
            ...[3, 6].map((line) => {
              const edges = Array.from({ length: 127 }, (_, k) => k).filter(
                (k) => frame.at(...pixelAt(k, line))[0] > 140 !== frame.at(...pixelAt(k + 1, line))[0] > 140,
              );
              return (2 * (edges.at(-1) - edges[0])) / (edges.length - 1) / 4;
            }),
          );
        return [period((k, line) => [k, 64 + line]), period((k, line) => [64 + line, k])];
      };
      const periods = [];
      for (const degrees of [0, 90, 225, 12, 122]) periods.push(...(await measure(degrees)));
      await terrain.updateAsync({ material: { layers: [{ texture, scale: 1, triplanar: false }] } });
      return { triplanar: periods, fromAbove: (await measure(0))[1] };
    });
    expect(periods.triplanar).toEqual(near(Array(10).fill(4), 0.4));
    expect(periods.fromAbove).toBeCloseTo(1 / Math.cos((80 * Math.PI) / 180), 0);
  });

  test("anti-tiling cuts the autocorrelation at the tile's period at least five times", async () => {
    const [tiled, shuffled] = await run({ backend, width: 256, height: 256 }, async (stage, { fieldOf }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 32);
      const terrain = await stage.plain(
        fieldOf(33, 33, 2, 2, () => 0),
        { material: { layers: [{ texture: "gravel", scale: 4, variation: 0 }] } },
      );
      const peak = (antiTiling) => {
        void terrain.updateAsync({ material: { antiTiling } });
        const green = Array.from(stage.frame().data.filter((_, at) => at % 4 === 1));
        const mean = green.reduce((sum, value) => sum + value) / green.length;
        const product = (lag) =>
          green.reduce((sum, value, at) => sum + (value - mean) * (green[(at + lag) % green.length] - mean), 0);
        return Math.max(product(32), product(32 * 256)) / product(0);
      };
      return [peak(false), peak(true)];
    });
    expect(tiled).toBeGreaterThan(0.9);
    expect(shuffled).toBeLessThan(tiled / 5);
  });

  test("textures come from URLs, packed maps and Babylon textures, with either normal convention", async () => {
    const seen = await run({ backend, allow: "404" }, async (stage, { B, fieldOf, pictureOf }) => {
      const even = stage.evenLight();
      stage.lookDown(20, -15, 40);
      const errors = [];
      const material = { antiTiling: false, detail: { strength: 0 }, layers: [{ texture: "/missing.png" }] };
      const terrain = await stage.plain(
        fieldOf(65, 65, 2, 2, () => 0),
        { material },
        (node) => node.onErrorObservable.add((error) => errors.push(error.message)),
      );
      const show = async (texture) => {
        await terrain.updateAsync({ material: { layers: [{ texture, scale: 30 }] } });
        await terrain.whenCompleteAsync();
        const frame = stage.frame();
        return [frame.at(60, 30), frame.at(60, 90)];
      };
      const redOverBlue = pictureOf(16, 16, (x, y) => (y < 8 ? [255, 0, 0] : [0, 0, 255]));
      const seen = {
        broken: await show("/broken.png"),
        url: await show(redOverBlue),
        object: await show(new B.Texture(redOverBlue, stage.scene)),
        packed: await show({ albedoHeight: "/packed.png" }),
      };
      even.dispose();
      // A low sun in the north, on a normal that leans up the picture in OpenGL's convention.
      new B.DirectionalLight("sun", new B.Vector3(0, -0.5, -1), stage.scene).intensity = 3;
      const lit = async (normalConvention) =>
        (
          await show({
            albedo: pictureOf(1, 1, () => [200, 200, 200]),
            normal: pictureOf(4, 4, () => [128, 200, 230]),
            normalConvention,
          })
        )[0][0];
      return { ...seen, errors, opengl: await lit("opengl"), directx: await lit("directx") };
    });
    const grey = near([128, 128, 128]);
    expect(seen).toMatchObject({
      broken: [grey, grey],
      url: [RED, BLUE],
      object: [RED, BLUE],
      packed: [near([200, 100, 50]), near([200, 100, 50])],
    });
    expect(seen.errors).toEqual([expect.stringMatching(/missing\.png.*404/), expect.stringMatching(/broken\.png/)]);
    expect([seen.opengl > 160, seen.directx < 40]).toEqual([true, true]);
  });

  test("where layers meet, the one whose texture stands higher wins; detail fades with distance", async () => {
    const seen = await run({ backend }, async (stage, { fieldOf, pictureOf }) => {
      stage.evenLight();
      stage.lookDown(20, -15, 40, 5);
      const flat = (colour) => pictureOf(1, 1, () => colour);
      const layers = [
        { texture: { albedo: flat([255, 0, 0]) } },
        {
          opacity: 0.5,
          scale: 40,
          texture: { albedo: flat([0, 255, 0]), height: pictureOf(16, 1, (x) => Array(3).fill(x < 8 ? 255 : 0)) },
        },
      ];
      const terrain = await stage.plain(
        fieldOf(65, 65, 2, 2, () => 0),
        { material: { layers, antiTiling: false, heightBlending: 1, detail: { strength: 0 } } },
      );
      const blended = [40, 120].map((x) =>
        stage
          .frame()
          .at(x, 60)
          .findIndex((value) => value > 240),
      );
      // All that an orthographic camera sees would else be about equally far.
      terrain.lodTarget = stage.camera;
      await terrain.updateAsync({
        material: {
          layers: [{ texture: "#808080" }],
          detail: { texture: flat([90, 90, 90]), strength: 1, distance: 20 },
        },
      });
      await terrain.whenCompleteAsync();
      const frame = stage.frame();
      return { blended, close: frame.at(80, 60)[0], far: frame.at(1, 1)[0] };
    });
    expect(seen).toEqual({ blended: [1, 0], close: near([96], 6)[0], far: near([128], 3)[0] });
  });

  test("a ridge's shadow is as long as the sun's altitude says, and dims no other light", async () => {
    const seen = await run({ backend, width: 200, height: 20 }, async (stage, { B, fieldOf }) => {
      stage.lookDown(0, 0, 20_000, 5000);
      const sun = Object.assign(new B.DirectionalLight("sun", new B.Vector3(1, -0.25, 0), stage.scene), {
        intensity: 8,
        diffuse: new B.Color3(1, 0, 0),
      });
      Object.assign(new B.DirectionalLight("fill", new B.Vector3(1, -0.5, 0), stage.scene), {
        intensity: 4,
        diffuse: new B.Color3(0, 1, 0),
      });
      Object.assign(stage.evenLight(), { diffuse: new B.Color3(0, 0, 1), groundColor: new B.Color3(0, 0, 1) });
      const terrain = await stage.plain(
        fieldOf(401, 201, 50, 50, (x) => Math.max(0, 1000 - 2 * Math.abs(x))),
        { material: { selfShadows: true, occlusion: 1 } },
      );
      const shadow = async () => {
        await terrain.whenCompleteAsync();
        const frame = stage.frame();
        const linear = (x) => frame.at(x, 10)[0] ** 2.2;
        const dark = Array.from({ length: 200 }, (_, x) => x).filter(
          (x) => linear(x) < 0.5 * Math.max(linear(0), linear(199)),
        );
        return { from: (dark[0] - 100) / 10, to: (dark.at(-1) - 99) / 10, frame };
      };
      const east = await shadow();
      const effect = terrain.material.getEffect();
      sun.direction.set(-1, -0.5, 0);
      const west = await shadow();
      return {
        east: east.to,
        west: west.from,
        foot: east.frame.at(107, 10),
        open: east.frame.at(195, 10),
        compiled: effect !== terrain.material.getEffect(),
      };
    });
    expect([seen.east, seen.west]).toEqual(near([4, -2], 0.2));
    expect(seen.foot).toEqual(near([0, seen.open[1], 0.87 * seen.open[2]], 6));
    expect(seen.compiled).toBe(false);
  });

  test("the debug views show levels, morph, normals, slope, layers and wires, and a frozen LOD shows its culling", async () => {
    const seen = await run({ backend }, async (stage, { fieldOf }) => {
      stage.lookDown(0, 0, 400, 2);
      stage.camera.minZ = -200;
      const terrain = await stage.plain(
        fieldOf(513, 513, 1, 1, (x) => 0.5 * x),
        { material: { layers: [{ texture: "#000" }, { texture: "#000", height: [40, 999] }] } },
      );
      // An orthographic view by itself has one level all over.
      terrain.lodTarget = stage.camera;
      const show = async (debug, ...columns) => (
        await terrain.updateAsync({ debug }),
        columns.map((x) => stage.frame().at(x, 60))
      );
      const distinct = (colours) => new Set(colours.map(String)).size;
      const seen = {
        levels: distinct(await show("levels", 80, 100, 150)),
        layers: distinct(await show("layers", 20, 60, 150)),
        normals: await show("normals", 80),
        slope: await show("slope", 80),
        morph: (await show("morph", 85, 127)).map(([red, green]) => red > green),
      };
      const open = () => stage.frame().data.filter((value, at) => at % 4 === 1 && value === 0).length / (160 * 120);
      stage.lookDown(0, 0, 10, 2);
      await show("wireframe");
      seen.wires = open();
      await show("levels");
      terrain.freezeLod = true;
      stage.lookDown(0, 0, 400, 2);
      return { ...seen, frozen: open() };
    });
    expect(seen).toMatchObject({
      levels: 2,
      layers: 2,
      normals: [near([70, 242, 128], 3)],
      slope: [near([75, 75, 75], 2)],
      morph: [false, true],
    });
    expect([seen.wires > 0.6 && seen.wires < 0.95, seen.frozen > 0.9 && seen.frozen < 1]).toEqual([true, true]);
  });
});
