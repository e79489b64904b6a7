import { SeaMaterial } from "../../src/features/water/seaMaterial.js";
import { TerrainEditor } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";

// Babylon's WaterMaterial names its textures after `window.name`.
globalThis.name = "";

const ramp = () => fieldOf(33, 33, 2, 2, (x) => x / 10);
const watersIn = (scene) => scene.meshes.filter(({ name }) => name === "water");

test("a terrain that is saved while it is disposed still has its edits", async () => {
  const { terrain } = await headless(ramp());
  new TerrainEditor(terrain).apply({ type: "raise", x: 0, z: 0, radius: 20, amount: 5 });
  const save = () => [terrain.serialize().terrain.edits, new TerrainEditor(terrain).save()];
  const before = save();
  let during;
  terrain.onDisposeObservable.add(() => (during = save()));
  terrain.dispose();
  expect(before[0]).toBeDefined();
  expect(during).toEqual(before);
});

test("water is at its level before the first frame", async () => {
  const { scene } = await headless(ramp(), { position: [0, 3, 0], preset: { water: { level: 40 } } });
  expect(watersIn(scene).map(({ position }) => position.y)).toEqual([43]);
});

test("water that fails is reported once, and tried again when its own settings change", async () => {
  const { scene, terrain } = await headless(ramp());
  const errors = [];
  terrain.onErrorObservable.clear();
  terrain.onErrorObservable.add(({ message }) => errors.push(message));
  const broken = jest.spyOn(SeaMaterial.prototype, "isReadyForSubMesh").mockImplementation(() => {
    throw new Error("no shader");
  });
  await terrain.updateAsync({ water: { level: 1 } });
  await terrain.updateAsync({ material: { occlusion: 0.3 } });
  broken.mockRestore();
  expect([errors, watersIn(scene).length]).toEqual([[expect.stringContaining("no shader")], 0]);
  await terrain.updateAsync({ water: { level: 2 } });
  expect([errors.length, watersIn(scene).length]).toEqual([1, 1]);
});

test.each([0, 1, 5, 20])(
  "water that is turned off and on again after %d turns of the event loop is there once",
  async (turns) => {
    const { scene, terrain } = await headless(ramp());
    const changes = [terrain.updateAsync({ water: {} })];
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    await Promise.all([
      ...changes,
      terrain.updateAsync({ water: false }),
      terrain.updateAsync({ water: { level: 2 } }),
    ]);
    expect(watersIn(scene).map(({ position }) => position.y)).toEqual([2]);
  },
);
