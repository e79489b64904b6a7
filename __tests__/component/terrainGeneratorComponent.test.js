import { useScenes } from "../support/sceneBrowser.js";

const run = useScenes();
// The component draws nothing itself, so one backend is enough.
const options = { backend: "webgl2", width: 32, height: 32 };

test("on its own it makes the land of its settings, once, and again when they change", async () => {
  const result = await run(options, async (_stage, { T }) => {
    const generator = new T.TerrainGeneratorComponent({ resolution: 65, filters: [{ type: "glacier" }] });
    const events = [];
    generator.onGeneratedObservable.add((field) => events.push(field.maxHeight));
    generator.onProgressObservable.add((fraction) => fraction === 1 && events.push("done"));
    await generator.whenReadyAsync();
    await generator.whenReadyAsync();
    generator.settings.maxHeight = 50;
    generator.settings.filters[0].strength = 0.2;
    await generator.whenReadyAsync();
    const direct = await T.generateHeightField(JSON.parse(JSON.stringify(generator.settings)));
    return { events, same: direct.heights.every((height, at) => height === generator.heightField.heights[at]) };
  });
  expect(result).toEqual({ events: ["done", 900, "done", 50], same: true });
});

test("attached to a node, it notices changes each frame, keeps the old land meanwhile, and drops superseded work", async () => {
  const result = await run(options, async (stage, { T }) => {
    const generator = new T.TerrainGeneratorComponent({ resolution: 33 });
    const generated = [];
    generator.onGeneratedObservable.add((field) => generated.push(field.maxHeight));
    generator.onErrorObservable.add((error) => generated.push(error.message));
    stage.camera.addBehavior(generator, true);
    await generator.whenReadyAsync();
    const shown = [];
    for (const change of [{ resolution: 4097, warp: 1 }, { maxHeight: 1 }, { resolution: 33, maxHeight: 2 }]) {
      Object.assign(generator.settings, change);
      stage.render();
      shown.push([generator.isGenerating, generator.heightField.maxHeight]);
      await new Promise((resolve) => setTimeout(resolve));
    }
    await generator.whenReadyAsync();
    stage.render();
    const idle = !generator.isGenerating;
    stage.camera.removeBehavior(generator);
    generator.settings.seed++;
    stage.render();
    return { generated, shown, idle, detached: !generator.isGenerating && generator.attachedNode === null };
  });
  expect(result).toEqual({
    generated: [900, 2],
    shown: [
      [true, 900],
      [true, 900],
      [true, 900],
    ],
    idle: true,
    detached: true,
  });
});

test("a bad setting is reported once by name, the old land stays, and mending it recovers", async () => {
  const result = await run(options, async (stage, { T }) => {
    const generator = new T.TerrainGeneratorComponent({ resolution: 33 });
    const errors = [];
    generator.onErrorObservable.add((error) => errors.push(error.message));
    stage.camera.addBehavior(generator, true);
    await generator.whenReadyAsync();
    generator.settings.octaves = NaN;
    const code = await generator.whenReadyAsync().catch((error) => error.code);
    stage.render();
    const kept = generator.heightField.columns;
    Object.assign(generator.settings, { octaves: 2, resolution: 17 });
    await generator.whenReadyAsync();
    return { errors, code, kept, mended: generator.heightField.columns };
  });
  expect(result).toEqual({
    errors: [expect.stringContaining("settings.octaves")],
    code: "invalid-setting",
    kept: 33,
    mended: 17,
  });
});

test("disposing cancels the work, and whoever waits is told", async () => {
  const result = await run(options, async (_stage, { T }) => {
    const generator = new T.TerrainGeneratorComponent({ resolution: 4097, warp: 1 });
    const waiting = generator.whenReadyAsync().catch((error) => error.code);
    generator.dispose();
    return [await waiting, generator.isGenerating, generator.heightField];
  });
  expect(result).toEqual(["cancelled", false, null]);
});

test("a terrain follows its generator's settings, and the settings follow the terrain", async () => {
  const result = await run(options, async (stage, { PLAIN }) => {
    const terrain = await stage.terrain({ ...PLAIN, source: { type: "generator", resolution: 33, maxHeight: 10 } });
    const { generator } = terrain;
    const { settings } = generator;
    const seen = [settings.maxHeight];
    for (const maxHeight of [20, 30]) {
      settings.maxHeight = maxHeight;
      stage.render();
    }
    await generator.whenReadyAsync();
    seen.push(generator.heightField.maxHeight, terrain.toPreset().source.maxHeight);
    await terrain.updateAsync({ source: { maxHeight: 40 } });
    stage.render();
    return [...seen, settings.maxHeight, generator.isGenerating];
  });
  expect(result).toEqual([10, 30, 30, 40, false]);
});

test("a terrain of loaded heights is left alone, until another generator is attached to it", async () => {
  const result = await run(options, async (stage, { T, fieldOf }) => {
    const terrain = await stage.plain(fieldOf(5, 4, 1, 1, () => 7));
    stage.render();
    await terrain.generator.whenReadyAsync();
    const before = terrain.heightField.maxHeight;
    const generator = new T.TerrainGeneratorComponent({ resolution: 33, maxHeight: 60 });
    terrain.addBehavior(generator, true);
    await generator.whenReadyAsync();
    return [before, terrain.heightField.maxHeight, terrain.generator.settings.maxHeight];
  });
  expect(result).toEqual([7, 60, 60]);
});
