// Files as version 1 of each format wrote them. They are never made again: a new version gets a folder of its own.
// All but the preset hold the plane 50 + x/4 + z/5.
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { AppendSceneAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { loadGroundAsync, parsePreset, TerrainEditor } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";
import { serve } from "../support/streams.js";

const stored = (name) => fs.readFileSync(path.join(__dirname, "v1", name));
const plane = (x, z) => 50 + x / 4 + z / 5;

/** A hill of 8 m, a pad at 42 m, a hole and paint of layer 2, one in each quarter. */
const PLACES = [
  [-16, 15],
  [16, 15],
  [-16, -15],
  [16, -15],
];
const EDITED = [plane(-16, 15) + 8, 42, NaN, plane(16, -15)];

test("a preset keeps every value, and gives the land that it gave then", async () => {
  expect(parsePreset(stored("preset.json"))).toMatchObject(JSON.parse(stored("preset.json")));
  const ground = await loadGroundAsync(stored("preset.json"), { workers: 0 });
  expect([ground.heightAt(0, 0), ground.heightAt(-37, 21), ground.heightAt(50, -60)]).toEqual([
    43.16005325317383, 53.31941509246826, 23.89657497406006,
  ]);
});

test("a scene opens with its terrain and edits", async () => {
  const { scene } = await headless(fieldOf(2, 2, 1, 1, plane));
  await AppendSceneAsync(`data:${stored("scene.babylon")}`, scene, { pluginExtension: ".babylon" });
  const terrain = scene.getTransformNodeByName("valley");
  await terrain.whenReadyAsync();
  expect(PLACES.map(([x, z]) => terrain.getHeightAtCoordinates(x, z) - 100)).toEqual(EDITED);
  expect(PLACES.map(([x, z]) => terrain.getLayerAtCoordinates(x, z))).toEqual([0, 0, -1, 2]);
});

test("edits open in an editor", async () => {
  const { terrain } = await headless(fieldOf(17, 13, 4, 5, plane), {
    preset: { material: JSON.parse(stored("preset.json")).material },
  });
  new TerrainEditor(terrain).load(stored("valley.edits"));
  expect(PLACES.map(([x, z]) => terrain.getHeightAtCoordinates(x, z))).toEqual(EDITED);
  expect(terrain.getLayerAtCoordinates(16, -15)).toBe(2);
});

test.each(["set/tiles.json", "set.pmtiles"])(
  "the baked %s opens, and takes the edits that were made on its source",
  async (name) => {
    const { url } = await serve(stored);
    const ground = await loadGroundAsync(
      { source: { type: "tiles", url: `${url}/${name}` } },
      { edits: stored("valley.edits") },
    );
    await ground.whenDetailedAsync(0, 0, 50);
    expect([...PLACES, [31, 29]].map(([x, z]) => ground.heightAt(x, z))).toEqual([...EDITED, plane(31, 29)]);
    ground.dispose();
  },
);

test("the edits file can be read from its description in docs/editing.md alone", () => {
  const file = stored("valley.edits");
  const body = zlib.inflateSync(file.subarray(16, -4));
  expect([
    file.toString("latin1", 0, 4),
    file.readUInt32LE(4),
    file.readUInt32LE(8),
    file.readUInt32LE(12),
    file.readUInt32LE(file.length - 4),
  ]).toEqual(["BTED", 1, file.length - 20, body.length, zlib.crc32(file.subarray(0, -4))]);
  expect([body.readInt32LE(0), ...[4, 12, 20, 28].map((at) => body.readDoubleLE(at))]).toEqual([1, -32, 30, 4, 5]);
  const channels = {};
  for (let count = body.readInt32LE(36), start = 40; count > 0; count--, start += 12 + 4096) {
    const bits = new Int32Array(1024);
    const at = (column, row) => (column < 0 || row < 0 ? 0 : bits[32 * row + column]);
    for (let index = 0; index < 1024; index++) {
      const [column, row] = [index % 32, index >> 5];
      const word = [0, 1, 2, 3].reduce((sum, rank) => sum + body[start + 12 + 1024 * rank + index] * 256 ** rank, 0);
      bits[index] =
        (word % 2 ? -(word + 1) / 2 : word / 2) + at(column - 1, row) + at(column, row - 1) - at(column - 1, row - 1);
    }
    channels[body.readInt32LE(start + 8)] = PLACES.map(
      ([x, z]) => new Float32Array(bits.buffer)[32 * ((30 - z) / 5) + (x + 32) / 4],
    );
  }
  expect(channels).toEqual({ 0: [8, 42, 0, 0], 1: [0, 1, 0, 0], 2: [0, 0, 1, 0], 6: [0, 0, 0, 1] });
});
