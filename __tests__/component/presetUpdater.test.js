import { parsePreset, TerrainError } from "../../src/core/index.ts";
import { PresetUpdater } from "../../src/component/presetUpdater.ts";

/** An updater that shows seed 1, on a stage whose loads end when the test says. */
async function setUp() {
  const log = { loads: [], shown: [], discarded: [], errors: [] };
  const updater = new PresetUpdater(
    {
      prepareAsync: ({ source }, signal) =>
        new Promise((resolve, reject) => log.loads.push({ signal, reject, finish: () => resolve(source.seed) })),
      discard: (land) => log.discarded.push(land),
      show: (preset, land) => log.shown.push([preset.debug, land]),
      aim() {},
      fail: (error) => log.errors.push(error.code),
    },
    parsePreset({ source: { seed: 1 } }),
  );
  const first = updater.set(updater.preset);
  log.loads.pop().finish();
  await first;
  log.shown.length = 0;
  return { updater, ...log };
}

test("a change that needs no land shows at once and loads nothing", async () => {
  const { updater, loads, shown } = await setUp();
  void updater.update({ debug: "slope" });
  expect([loads, shown]).toEqual([[], [["slope", undefined]]]);
});

test("a new source cancels the one before, and both calls settle with the last", async () => {
  const { updater, loads, shown, discarded } = await setUp();
  const calls = [updater.update({ source: { seed: 2 } }), updater.update({ source: { seed: 3 } })];
  expect(loads.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  for (const load of loads) load.finish();
  await Promise.all(calls);
  expect([shown, discarded, updater.preset.source.seed]).toEqual([[["none", 3]], [2], 3]);
});

test("going back to the shown source ends the load", async () => {
  const { updater, loads } = await setUp();
  await Promise.all([updater.update({ source: { seed: 2 } }), updater.update({ source: { seed: 1 } })]);
  expect([loads.length, loads[0].signal.aborted, updater.loading]).toEqual([1, true, false]);
});

test("a failed source keeps the last good land, and the other changes made meanwhile", async () => {
  const { updater, loads, errors } = await setUp();
  const call = updater.update({ source: { seed: 2 }, lod: { ringSize: 128 } });
  void updater.update({ debug: "levels" });
  loads[0].reject(new TerrainError("load-failed", "gone"));
  await expect(call).rejects.toThrow("gone");
  expect(updater.preset).toMatchObject({ source: { seed: 1 }, lod: { ringSize: 256 }, debug: "levels" });
  expect(errors).toEqual(["load-failed"]);
});

test("a bad change leaves a running load alone; cancel ends it", async () => {
  const { updater, loads } = await setUp();
  const call = updater.update({ source: { seed: 2 } });
  expect(() => updater.update({ debug: "nope" })).toThrow("debug must be one of");
  expect(loads[0].signal.aborted).toBe(false);
  updater.cancel();
  await expect(call).rejects.toMatchObject({ code: "cancelled" });
});
