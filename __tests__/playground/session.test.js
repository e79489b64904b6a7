import { withoutFunctions } from "../../playground/state/functions.ts";
import { Session } from "../../playground/state/session.ts";
import { parsePreset, TerrainError } from "../../src/core/index.ts";
import { PresetUpdater } from "../../src/component/presetUpdater.ts";

const DEAD = 666;
const seed = (value, more) => parsePreset({ source: { seed: value }, ...more });
const tick = () => new Promise((resolve) => setTimeout(resolve));

/** A session on the real updater. Previews load at once; full lands too, unless `hold` is set. */
async function open(presets, index) {
  const world = { loads: [], hold: false };
  let notify = () => {};
  const updater = new PresetUpdater(
    {
      async prepareAsync({ source }, signal) {
        world.loads.push({ source, signal });
        if (source.seed === DEAD) throw new TerrainError("load-failed", "gone");
        if (world.hold && source.resolution > 193) await new Promise(() => {});
      },
      show: () => notify(),
      discard() {},
      aim() {},
      fail() {},
    },
    presets[index],
  );
  const ready = updater.set(updater.preset);
  const terrain = {
    whenReadyAsync: () => ready,
    setPresetAsync: async (preset) => updater.set(preset),
    toPreset: () => updater.preset,
    onChangedObservable: { add: (observer) => (notify = observer) },
  };
  const history = { presets, index };
  const session = new Session(terrain, history, history);
  await session.settled;
  return { session, terrain, world };
}

test("undo gets past a step that no longer loads", async () => {
  const { session } = await open([seed(1), seed(DEAD), seed(3)], 2);
  for (let presses = 0; presses < 2; presses++) await tick(session.step(-1));
  expect([session.preset.source.seed, session.history.presets.map(({ source }) => source.seed)]).toEqual([1, [1, 3]]);
});

test("another function from the console is a step, and what is stored keeps all but the functions", async () => {
  const { session, terrain } = await open([seed(1)], 0);
  const own = () => ({ type: "function", height: () => 1 });
  const sources = [{ seed: 2, filters: [own(), { type: "cone" }] }, own(), own()];
  for (const source of sources.slice(0, 2)) await session.commit({ source, debug: "wireframe" });
  await terrain.setPresetAsync(parsePreset({ source: sources[2], debug: "wireframe" }));
  expect(session.preset.source.height).toBe(sources[2].height);
  const stored = JSON.parse(JSON.stringify(withoutFunctions(session.history))).presets.map(parsePreset);
  const rest = parsePreset({ source: { seed: 2, filters: [{ type: "cone" }] }, debug: "wireframe" });
  expect(stored).toEqual([seed(1), rest, rest, rest]);
});

test("a drag in the inspector is one step", async () => {
  const { session, terrain } = await open([seed(1)], 0);
  for (let sunAltitude = 1; sunAltitude <= 20; sunAltitude++)
    void terrain.setPresetAsync(seed(1, { sky: { sunAltitude } }));
  expect(session.history.presets.map(({ sky }) => sky.sunAltitude)).toEqual([30, 20]);
});

test("a second drag does not wait for the first one's full land, which it cancels", async () => {
  const { session, terrain, world } = await open([seed(1)], 0);
  world.hold = true;
  void session.preview(seed(2));
  void session.commit(seed(2));
  await tick();
  void session.preview(seed(3));
  await tick();
  expect(terrain.toPreset().source).toMatchObject({ seed: 3, resolution: 193 });
  expect(world.loads.slice(1).map(({ signal }) => signal.aborted)).toEqual([true, true, false]);
});
