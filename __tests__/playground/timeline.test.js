import fc from "fast-check";
import { nextLodType } from "../../playground/state/lod.ts";
import { Session } from "../../playground/state/session.ts";
import { Timeline } from "../../playground/state/timeline.ts";
import { parsePreset, TerrainEditor } from "../../src/index.js";
import { headless } from "../support/headless.js";

test("any run of strokes, settings and new lands is undone and redone one step at a time, in its order", async () => {
  const actions = fc.array(fc.constantFrom("stroke", "setting", "land", "clear"), { minLength: 3, maxLength: 7 });
  await fc.assert(
    fc.asyncProperty(actions, async (run) => {
      const { terrain } = await headless({ resolution: 9, cellSize: 8, octaves: 1 });
      const history = { presets: [terrain.toPreset()], index: 0 };
      const session = new Session(terrain, history, history);
      const timeline = new Timeline(session, new TerrainEditor(terrain));
      const state = async () => (
        await session.settled,
        [terrain.toPreset().material.occlusion, terrain.getHeightAtCoordinates(0, 0)]
      );
      const states = [await state()];
      for (const [at, action] of run.entries()) {
        const next = { ...session.preset, material: { ...session.preset.material, occlusion: at / 64 } };
        if (action === "clear" && timeline.editor.isEmpty) continue;
        if (action === "stroke") timeline.editor.apply({ type: "raise", x: 0, z: 0 });
        await {
          stroke: () => timeline.record(),
          setting: () => session.commit(next),
          land: () => timeline.open(next),
          clear: () => timeline.clearEdits(),
        }[action]();
        states.push(await state());
        if (action === "land") expect(states.at(-1)[1]).toBe(states[0][1]);
      }
      const walked = [];
      while (timeline.canUndo) walked.push(await state(timeline.undo()));
      while (timeline.canRedo) walked.push(await state(timeline.redo()));
      expect(walked).toEqual([...states.slice(0, -1).reverse(), ...states.slice(1)]);
    }),
    { seed: 9, numRuns: 10 },
  );
});

test("endless land goes through only the LOD methods that can draw it", () => {
  expect(
    ["clipmap", "quadtree"].map((type) => nextLodType(parsePreset({ source: { endless: true }, lod: { type } }))),
  ).toEqual(["quadtree", "clipmap"]);
});
