import zlib from "node:zlib";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import fc from "fast-check";
import { loadGroundAsync, TerrainComponent, TerrainEditor } from "../../src/index.js";
import { roughField } from "../support/fields.js";
import { fieldOf, headless } from "../support/headless.js";
import { check, seeded } from "../support/random.js";
import { anyStroke, bitsOf, THREE_LAYERS } from "../support/strokes.js";

const preset = { material: THREE_LAYERS };
const GENERATED = { type: "generator", resolution: 65, cellSize: 2, maxHeight: 40, featureSize: 60, octaves: 3 };
/** A square of `16 << maxZoom` samples whose tiles differ from zoom to zoom. */
const tiles = (maxZoom, size = 16) => ({
  type: "tiles",
  maxZoom,
  cellSize: 2,
  tile: (z, x, y) =>
    Float32Array.from(
      { length: size * size },
      (_, at) => z + 5 * Math.sin((size * x + (at % size)) / 2 ** z) + (size * y + Math.floor(at / size)) / 2 ** z,
    ),
});
const SOURCES = {
  "a field with voids": () => ({
    type: "field",
    field: roughField({ columns: 70, rows: 45, cellSizeX: 1.5, cellSizeZ: 2.3, holes: 0.01 }),
  }),
  "endless land": () => ({ ...GENERATED, endless: true }),
  "streamed land": () => tiles(2),
};

const random = seeded(1);
const POINTS = Float64Array.from({ length: 2 * 1200 }, () => 130 * (random() - 0.5));
const heightsOf = (terrain) => terrain.getHeightsAtCoordinatesToRef(POINTS, new Float64Array(POINTS.length / 2));

/** All that a user can observe of the edits. */
function stateOf(editor) {
  const { terrain } = editor;
  const weights = new Float32Array(3 * 150);
  for (let at = 0; at < 150; at++)
    terrain.getLayerAtCoordinates(POINTS[2 * at], POINTS[2 * at + 1], weights.subarray(3 * at, 3 * at + 3));
  const field = terrain.heightField;
  return [
    bitsOf(heightsOf(terrain)),
    bitsOf(weights),
    bitsOf(editor.save()),
    field && bitsOf(field.heights),
    field?.minHeight,
    field?.maxHeight,
  ].join();
}

async function editorOf(source, options = {}) {
  const { terrain } = await headless(source, { ...options, preset: { ...preset, ...options.preset } });
  await terrain.whenDetailedAsync(0, 0, 100);
  return new TerrainEditor(terrain);
}

test.each(Object.keys(SOURCES))(
  "on %s, any strokes are undone, redone, saved and loaded bit for bit, and a server gets the same bits",
  async (name) => {
    const source = SOURCES[name]();
    const [editor, other] = [await editorOf(source), await editorOf(source)];
    const untouched = stateOf(editor);
    let changed = 0;
    await check(
      fc.asyncProperty(
        fc.array(fc.array(anyStroke(50), { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 4 }),
        async (steps) => {
          const states = [untouched];
          for (const strokes of steps) {
            editor.beginStep();
            if (strokes.filter((stroke) => editor.apply(stroke)).length > 0) states.push(stateOf(editor));
            editor.endStep();
          }
          changed += states.length - 1;
          const saved = editor.save();
          other.load(saved);
          expect(stateOf(other) === states.at(-1)).toBe(true);

          const [reading, replaying] = await Promise.all(
            [{ edits: saved }, {}].map((options) => loadGroundAsync({ ...preset, source }, options)),
          );
          for (const ground of [reading, replaying]) await ground.whenDetailedAsync(0, 0, 100);
          replaying.apply(steps.flat());
          for (const ground of [reading, replaying]) {
            expect(
              bitsOf(heightsOf(editor.terrain).map((_, at) => ground.heightAt(POINTS[2 * at], POINTS[2 * at + 1]))) ===
                bitsOf(heightsOf(editor.terrain)),
            ).toBe(true);
            expect(bitsOf(ground.save()) === bitsOf(saved)).toBe(true);
            ground.dispose();
          }

          for (const state of states.slice(0, -1).reverse())
            expect(editor.undo() && stateOf(editor) === state).toBe(true);
          for (const state of states.slice(1)) expect(editor.redo() && stateOf(editor) === state).toBe(true);
          while (editor.undo());
          expect([editor.isEmpty, stateOf(editor) === untouched]).toEqual([true, true]);
        },
      ),
      8,
    );
    expect(changed).toBeGreaterThan(10);
  },
);

test.each([false, true])(
  "strokes are in world coordinates, and edits move with the node (right-handed: %s)",
  async (rightHanded) => {
    const field = fieldOf(41, 61, 2, 1, () => 1);
    const editor = await editorOf(field, { rightHanded, position: [100, 50, -200] });
    const { terrain } = editor;
    const regions = [];
    terrain.onGroundChangedObservable.add((region) => regions.push(region));
    editor.apply({ type: "flatten", x: 110, z: -185, radius: 5, height: 58 });
    expect(regions).toEqual([{ minX: 104, maxX: 116, minZ: -190, maxZ: -180 }]);
    editor.apply({
      type: "road",
      points: [
        { x: 70, z: -220, y: 53 },
        { x: 90, z: -220, y: 53 },
      ],
      width: 2,
    });
    terrain.position.set(0, 0, 0);
    expect(
      [
        [10, 15],
        [10, -15],
        [-20, -20],
      ].map(([x, z]) => terrain.getHeightAtCoordinates(x, z)),
    ).toEqual([8, 1, 3]);
    expect(field.heights.every((height) => height === 1)).toBe(true);
    const ground = await loadGroundAsync({ source: { type: "field", field } }, { edits: editor.save() });
    expect(ground.raycast({ x: 10, y: 20, z: rightHanded ? -15 : 15 }, { x: 0, y: -1, z: 0 }).distance).toBeCloseTo(
      12,
      6,
    );
  },
);

test("paint covers the rules and earlier paint by its strength, and comes off again", async () => {
  const editor = await editorOf(fieldOf(41, 41, 1, 1, () => 0));
  const layersAt = (x, z = 0) => {
    const weights = new Float32Array(3);
    return [editor.terrain.getLayerAtCoordinates(x, z, weights), ...weights];
  };
  const near = (layer, ...weights) => [layer, ...weights.map((weight) => expect.closeTo(weight, 2))];
  editor.apply({ type: "paint", x: 0, z: 0, radius: 16, hardness: 0, layer: 1 });
  // A quarter of the way out, the fade is 1 − 3/16 + 2/64.
  expect([0, 4, 12, 17].map((x) => layersAt(x))).toEqual([
    near(1, 0, 1, 0),
    near(1, 5 / 32, 27 / 32, 0),
    near(0, 27 / 32, 5 / 32, 0),
    near(0, 1, 0, 0),
  ]);
  editor.apply({ type: "paint", x: 4, z: 0, radius: 2, layer: 2, strength: 0.6 });
  expect(layersAt(4)).toEqual(near(2, (0.4 * 5) / 32, (0.4 * 27) / 32, 0.6));
  editor.apply({ type: "unpaint", x: 0, z: 0, radius: 2, strength: 0.75 });
  expect(layersAt(0)).toEqual(near(0, 0.75, 0.25, 0));
  editor.apply({ type: "unpaint", x: 0, z: 0, radius: 40, hardness: 1 });
  expect(editor.isEmpty).toBe(true);
  editor.apply([
    {
      type: "road",
      points: [
        { x: -15, z: 0 },
        { x: 15, z: 0 },
      ],
      width: 6,
      layer: 2,
    },
    { type: "hole", x: 10, z: 10, radius: 2 },
  ]);
  expect(
    [
      [0, 2],
      [0, 4],
      [10, 10],
      [50, 0],
    ].map((point) => layersAt(...point)[0]),
  ).toEqual([2, 0, -1, -1]);
});

describe("edits outlive their land", () => {
  const EDITS = [
    { type: "raise", x: -30, z: 30, radius: 20, hardness: 0.5, amount: 7 },
    { type: "flatten", x: 30, z: 30, radius: 20, height: 11 },
    { type: "hole", x: -30, z: -30, radius: 9 },
    { type: "paint", x: 30, z: -30, radius: 20, layer: 2 },
  ];
  async function expectEditsOver(terrain, source) {
    const bare = await loadGroundAsync({ source });
    await bare.whenDetailedAsync(0, 0, 100);
    const height = (x, z) => terrain.getHeightAtCoordinates(x, z);
    expect(height(-30, 30)).toBeCloseTo(bare.heightAt(-30, 30) + 7, 4);
    expect([height(30, 30), height(-30, -30), height(0, 0), terrain.getLayerAtCoordinates(30, -30)]).toEqual([
      11,
      NaN,
      bare.heightAt(0, 0),
      2,
    ]);
    bare.dispose();
  }

  test("a hill rides on each new source and a pad stays level, whatever its cells; back on the first, every bit is there", async () => {
    const editor = await editorOf(GENERATED);
    const { terrain } = editor;
    editor.apply(EDITS);
    const first = stateOf(editor);
    for (const source of [
      { ...GENERATED, seed: 5 },
      { ...GENERATED, resolution: 97, cellSize: 1.3 },
      { ...GENERATED, endless: true },
      tiles(2),
    ]) {
      await terrain.setPresetAsync({ ...terrain.toPreset(), source });
      await terrain.whenDetailedAsync(0, 0, 100);
      await expectEditsOver(terrain, source);
      // What is done on other cells covers what was there, and can be undone.
      editor.apply([
        { type: "fill", x: -30, z: -30, radius: 15 },
        { type: "unpaint", x: 30, z: -30, radius: 10 },
        { type: "raise", x: 30, z: 30, hardness: 1 },
      ]);
      expect([
        terrain.getHeightAtCoordinates(-30, -30) > -100,
        terrain.getLayerAtCoordinates(30, -30),
        terrain.getHeightAtCoordinates(30, 30),
      ]).toEqual([true, 0, 12]);
      editor.undo();
    }
    await terrain.setPresetAsync({ ...terrain.toPreset(), source: GENERATED });
    expect(stateOf(editor) === first).toBe(true);
  });

  test("they are there again when evicted tiles come back", async () => {
    const source = { ...tiles(6, 64), cacheSize: 1 };
    const loads = [];
    const tile = (z, x, y) => (loads.push(`${z}/${x}/${y}`), source.tile(z, x, y));
    const editor = await editorOf({ ...source, tile }, { preset: { material: { ...THREE_LAYERS, quality: "low" } } });
    const { terrain } = editor;
    const { activeCamera: camera } = terrain.getScene();
    editor.apply(EDITS);
    const first = stateOf(editor);
    for (const x of [3000, -3000, 0]) {
      camera.position.set(x, 100, x);
      terrain.getScene().render();
      await terrain.whenDetailedAsync(x, x, 100);
    }
    expect(loads.filter((name) => name === "6/32/32").length).toBeGreaterThan(1);
    expect(stateOf(editor) === first).toBe(true);
    await expectEditsOver(terrain, source);
  });

  test("they can be loaded before there is a land, but not made", async () => {
    const editor = await editorOf(GENERATED);
    editor.apply(EDITS);
    const early = new TerrainEditor(
      new TerrainComponent("early", editor.terrain.getScene(), editor.terrain.toPreset()),
    );
    expect(() => early.apply(EDITS)).toThrow(/not ready yet/);
    early.load(editor.save().buffer);
    await early.terrain.whenReadyAsync();
    await expectEditsOver(early.terrain, GENERATED);
  });
});

test("the history keeps to its limits, a new stroke ends redoing, and clearing can be undone", async () => {
  const editor = await editorOf(
    fieldOf(33, 33, 1, 1, () => 0),
    { preset: { editing: { undoSteps: 3 } } },
  );
  const raise = () => editor.apply({ type: "raise", x: 0, z: 0 });
  const lowest = () => {
    while (editor.undo());
    return editor.terrain.getHeightAtCoordinates(0, 0);
  };
  for (let count = 0; count < 5; count++) raise();
  expect([lowest(), editor.canUndo, editor.canRedo]).toEqual([2, false, true]);
  raise();
  expect([editor.canRedo, editor.redo()]).toEqual([false, false]);
  editor.clear();
  expect([editor.isEmpty, editor.terrain.getHeightAtCoordinates(0, 0), lowest()]).toEqual([true, 0, 2]);
  await editor.terrain.updateAsync({ editing: { undoMemory: 0 } });
  for (let count = 0; count < 3; count++) raise();
  expect(lowest()).toBe(4);
});

test.each(["clear", "load"])(
  "a step that mixes strokes with %s is undone and redone on all the land",
  async (replace) => {
    const editor = await editorOf(GENERATED);
    const raise = (x) => editor.apply({ type: "raise", x, z: x, radius: 12 });
    raise(40);
    const saved = editor.save();
    raise(0);
    const before = stateOf(editor);
    editor.beginStep();
    raise(-40);
    editor[replace](saved);
    raise(-40);
    editor.endStep();
    const after = stateOf(editor);
    expect([editor.undo() && stateOf(editor) === before, editor.redo() && stateOf(editor) === after]).toEqual([
      true,
      true,
    ]);
  },
);

test("a line's points may be vectors, and a vector in another place is called one", async () => {
  const editor = await editorOf(fieldOf(41, 41, 1, 1, () => 0));
  editor.apply({ type: "road", points: [new Vector3(-10, 2, 0), new Vector3(10, 4, 0)] });
  editor.apply(
    JSON.parse(JSON.stringify({ type: "road", points: [new Vector3(-10, 5, 15), new Vector3(10, 7, 15)], width: 2 })),
  );
  expect(editor.terrain.getHeightAtCoordinates(0, 15)).toBeCloseTo(6, 4);
  editor.undo();
  expect(editor.terrain.getHeightAtCoordinates(0, 0)).toBeCloseTo(3, 4);
  expect(() => editor.apply({ type: "raise", x: Vector3.Zero(), z: 0 })).toThrow(
    /^stroke\.x must be .* but is an instance of Vector3/,
  );
});

test("edits from coarse cells are laid over fine endless land without a visit to each of its samples, and rays find them", async () => {
  const coarse = await loadGroundAsync({ source: { ...GENERATED, cellSize: 5000 } });
  coarse.apply([
    { type: "raise", x: 0, z: 0, radius: 20_000, amount: 900 },
    { type: "flatten", x: 60_000, z: 0, radius: 20_000, height: -700 },
  ]);
  // Some 10¹⁰ samples lie under these edits.
  const fine = await loadGroundAsync({ source: { ...GENERATED, endless: true } }, { edits: coarse.save() });
  const hits = [0, 60_000].map((x) => fine.raycast({ x, y: 2000, z: 0 }, { x: 0, y: -1, z: 0 }, 5000).point.y);
  expect(hits).toEqual([expect.closeTo(fine.heightAt(0, 0), 3), expect.closeTo(-700, 3)]);
  expect(hits[0]).toBeGreaterThan(890);
});

describe("a bad edits file is refused by name, and the terrain stays as it was", () => {
  /** The same file with another body, and true lengths and checksum. */
  function withBody(file, change) {
    const body = change(zlib.inflateSync(file.subarray(16, -4)));
    const packed = zlib.deflateSync(body);
    const result = Buffer.concat([file.subarray(0, 16), packed, Buffer.alloc(4)]);
    result.writeUInt32LE(packed.length, 8);
    result.writeUInt32LE(body.length, 12);
    result.writeUInt32LE(zlib.crc32(result.subarray(0, -4)), result.length - 4);
    return result;
  }
  const poke = (method, value, at) => (bytes) => (bytes[method](value, at), bytes);

  test.each([
    ["a newer version", poke("writeUInt32LE", 2, 4), /is of version 2, but .* up to version 1/],
    ["another format", () => Buffer.from("<!doctype html><title>Not found</title>"), /is not a file of terrain edits/],
    ["no bytes", () => "BTED", /must be a Uint8Array or an ArrayBuffer/],
    ["more at its end", (file) => Buffer.concat([file, Buffer.alloc(1)]), /checksum/],
    ["a short body", (file) => withBody(file, (body) => body.subarray(0, -1)), /ends early/],
    ["a cell size of 0", (file) => withBody(file, poke("writeDoubleLE", 0, 20)), /no valid cell size/],
    ["an unknown channel", (file) => withBody(file, poke("writeInt32LE", 99, 48)), /channel 99/],
    [
      "a height that is no number",
      (file) => withBody(file, (body) => body.fill(0xfe, 52, 52 + 4096)),
      /has a value outside/,
    ],
  ])("%s", async (_, damage, message) => {
    const editor = await editorOf(GENERATED);
    editor.apply({ type: "raise", x: 0, z: 0 });
    const bad = damage(Buffer.from(editor.save()));
    editor.apply({ type: "lower", x: 9, z: 0 });
    const before = stateOf(editor);
    expect(() => editor.load(bad, "slot1.edits")).toThrow(new RegExp(`^slot1\\.edits .*${message.source}`));
    await expect(loadGroundAsync({ source: GENERATED }, { edits: bad, name: "slot1.edits" })).rejects.toThrow(message);
    expect([stateOf(editor) === before, editor.undo(), editor.undo(), editor.undo()]).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test("cut at any length, or with any byte changed", async () => {
    const editor = await editorOf(GENERATED);
    editor.apply({ type: "hole", x: 0, z: 0, radius: 5 });
    const [file, before] = [editor.save(), stateOf(editor)];
    file.forEach((byte, at) => {
      for (const bad of [file.subarray(0, at), file.with(at, byte ^ (1 << (at % 8)))])
        expect(() => editor.load(bad)).toThrow(expect.objectContaining({ name: "TerrainError", code: "invalid-file" }));
    });
    expect(stateOf(editor) === before).toBe(true);
  });
});
