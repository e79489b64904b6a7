import { Animation } from "@babylonjs/core/Animations/animation.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { AppendSceneAsync, LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { Scene } from "@babylonjs/core/scene.js";
import { HeightField, TerrainComponent, TerrainEditor } from "../../src/index.js";
import { formOf } from "../../src/component/terrainForm.ts";
import { roughField } from "../support/fields.js";
import { headless } from "../support/headless.js";
import { bitsOf, THREE_LAYERS } from "../support/strokes.js";

const GENERATED = { type: "generator", resolution: 33, cellSize: 2, maxHeight: 40, featureSize: 60, seed: 4 };
const STROKES = [
  { type: "noise", x: 3, z: 4 },
  { type: "paint", x: -9, z: 0, radius: 6, layer: 2 },
  { type: "hole", x: 9, z: -9, radius: 3 },
];

async function editedTerrain(source = GENERATED, options = {}) {
  const stage = await headless(source, { ...options, preset: { material: THREE_LAYERS, ...options.preset } });
  new TerrainEditor(stage.terrain).apply(STROKES);
  return stage;
}

const engine = new NullEngine();
afterEach(() => {
  for (const scene of [...engine.scenes]) scene.dispose();
  jest.restoreAllMocks();
});
afterAll(() => engine.dispose());

const textOf = (json) => `data:${JSON.stringify(json)}`;
const savedIn = (json) => json.transformNodes.find((node) => node.type === "TerrainComponent").terrain;

async function load(json) {
  const scene = new Scene(engine);
  await AppendSceneAsync(textOf(json), scene, { pluginExtension: ".babylon" });
  return scene.getTransformNodeByName("terrain");
}

const surfaceOf = (terrain) =>
  bitsOf(
    Float64Array.from({ length: 2 * 900 }, (_, at) => {
      const [x, z] = [1.7 * ((at >> 1) % 30) - 25, 1.7 * Math.floor(at / 60) - 25];
      return at & 1 ? terrain.getLayerAtCoordinates(x, z) : terrain.getHeightAtCoordinates(x, z);
    }),
  );

test.each([false, true])(
  "a scene keeps its terrain's preset, edits, place and family, and none of its meshes (right-handed: %s)",
  async (rightHanded) => {
    const { scene, terrain } = await editedTerrain(GENERATED, {
      rightHanded,
      position: [1, 2, 3],
      preset: { lod: { type: "quadtree" } },
    });
    terrain.parent = new TransformNode("world", scene);
    terrain.parent.position.x = 2;
    terrain.metadata = { level: 7 };
    terrain.animations.push(new Animation("sink", "position.y", 30, Animation.ANIMATIONTYPE_FLOAT));
    terrain.animations[0].setKeys([
      { frame: 0, value: 2 },
      { frame: 30, value: 0 },
    ]);
    CreateBox("hut", {}, scene).parent = terrain;
    const json = SceneSerializer.Serialize(scene);
    expect([
      json.meshes.map(({ name }) => name),
      json.geometries.vertexData.length,
      json.transformNodes.length,
    ]).toEqual([["hut"], 1, 2]);
    expect(json.materials.filter(({ name }) => name !== "default material")).toEqual([]);

    const loaded = await load(json);
    expect(loaded).toBeInstanceOf(TerrainComponent);
    // Saved again before its land is there, it has lost nothing.
    expect(loaded.serialize().terrain).toEqual(savedIn(json));
    await loaded.whenReadyAsync();
    expect(surfaceOf(loaded)).toBe(surfaceOf(terrain));
    expect([loaded.toPreset(), loaded.parent.name, loaded.metadata, loaded.animations[0].name]).toEqual([
      terrain.toPreset(),
      "world",
      { level: 7 },
      "sink",
    ]);
    expect(loaded.getScene().getMeshByName("hut").parent === loaded).toBe(true);
    expect([loaded.getScene().transformNodes.length, new TerrainEditor(loaded).canUndo]).toEqual([2, false]);
    expect(loaded.serialize().terrain).toEqual(savedIn(json));
  },
);

test("a HeightField is saved with every bit, its place on Earth and its maps, beneath its edits", async () => {
  const rough = roughField({ columns: 41, rows: 23, cellSizeX: 1.5, cellSizeZ: 2.3, holes: 0.02 });
  const map = (share) => rough.heights.map((_, at) => (at % 7) * share);
  const georeference = { crs: "EPSG:32632", west: 500_000, north: 5_000_000, stepX: 1.5, stepY: 2.3 };
  const field = new HeightField({
    ...rough,
    georeference,
    maps: { flow: map(0.1), sediment: map(0.05), wear: map(0.01) },
  });
  const { scene, terrain } = await editedTerrain(field);
  const loaded = await load(await SceneSerializer.SerializeAsync(scene));
  await loaded.whenReadyAsync();
  expect({ ...loaded.toPreset().source.field }).toEqual({ ...field });
  expect(surfaceOf(loaded)).toBe(surfaceOf(terrain));
});

test("textures are saved by URL and meshes by name; what cannot or should not be saved is named, and can be set again", async () => {
  const warn = jest.spyOn(Logger, "Warn").mockImplementation(() => undefined);
  const tile = () => new Float32Array(256).fill(5);
  const { scene, terrain } = await editedTerrain({
    type: "tiles",
    tile,
    maxZoom: 1,
    cellSize: 2,
    headers: { "X-Key": "secret" },
  });
  const layers = [
    new Texture("moss.png", scene),
    RawTexture.CreateRGBATexture(new Uint8Array(4), 1, 1, scene),
    "rock",
  ].map((texture) => ({ texture }));
  await terrain.updateAsync({ material: { layers }, scatter: [{ mesh: CreateBox("menhir", {}, scene) }] });
  await terrain.whenCompleteAsync();
  const json = SceneSerializer.Serialize(scene);
  const { material, scatter } = savedIn(json).preset;
  expect([material.layers[0].texture, scatter[0].mesh, JSON.stringify(json).includes("secret")]).toEqual([
    "moss.png",
    "menhir",
    false,
  ]);
  expect(warn.mock.calls.map(([message]) => /: (\S+) of "terrain" is not saved/.exec(message)[1])).toEqual([
    "source.tile",
    "source.headers",
    "material.layers[1].texture",
  ]);

  const loaded = await load(json);
  expect(loaded.toPreset().source.tile).toThrow(/source\.tile is a function, which a scene file cannot hold/);
  await loaded.updateAsync({ source: { tile } });
  await loaded.whenCompleteAsync();
  expect(surfaceOf(loaded)).toBe(surfaceOf(terrain));
});

test("a mesh whose name cannot bring it back is warned of, and the terrain still loads, with its GeoJSON", async () => {
  const warn = jest.spyOn(Logger, "Warn").mockImplementation(() => undefined);
  const { scene, terrain } = await editedTerrain();
  const data = {
    type: "Feature",
    properties: { built: new Date(0) },
    geometry: { type: "Point", coordinates: [0, 0] },
  };
  await terrain.updateAsync({
    scatter: ["rock", ""].map((name) => ({ mesh: CreateBox(name, {}, scene) })),
    drape: [{ data }],
  });
  const loaded = await load(SceneSerializer.Serialize(scene));
  expect(warn.mock.calls.map(([message]) => message)).toEqual([
    expect.stringMatching(/scatter\[0].mesh .* built-in/),
    expect.stringMatching(/scatter\[1].mesh .* without a name/),
  ]);
  loaded.onErrorObservable.add(() => undefined);
  await loaded.whenReadyAsync();
  expect(loaded.toPreset().drape[0].data.properties).toEqual({ built: "1970-01-01T00:00:00.000Z" });
});

test.each([
  ["a newer terrain", (saved) => (saved.version = 2), /^The saved terrain "terrain" is of version 2/],
  ["a version as text", (saved) => (saved.version = "1"), /its version must be the number 1, but is "1"/],
  [
    "a newer preset",
    (saved) => (saved.preset.version = 2),
    /^The saved terrain "terrain" cannot be used: version is 2/,
  ],
  [
    "a bad setting",
    (saved) => (saved.preset.lod = { type: "roam" }),
    /^The saved terrain "terrain" cannot be used: lod\.type must be/,
  ],
  ["no preset", (saved) => delete saved.preset, /^The saved terrain "terrain" is damaged: it lacks/],
  [
    "too few heights",
    (saved) => (saved.preset.source.field.heights = "AAAA"),
    /is damaged: source\.field\.heights does not hold 30 × 30 samples/,
  ],
  ["edits that are not Base64", (saved) => (saved.edits += "?"), /is damaged: edits is not Base64/],
  [
    "edits that are cut short",
    (saved) => (saved.edits = saved.edits.slice(0, 80)),
    /^The edits file of "terrain" is cut short/,
  ],
])(
  "%s in a scene is refused by name, while the rest loads and saving again loses nothing",
  async (_, damage, message) => {
    jest.spyOn(Logger, "Error").mockImplementation(() => undefined);
    const { scene } = await editedTerrain(roughField({ columns: 30, rows: 30 }));
    CreateBox("hut", {}, scene);
    const json = SceneSerializer.Serialize(scene);
    damage(savedIn(json));
    const loaded = await load(json);
    await expect(loaded.whenReadyAsync()).rejects.toThrow(message);
    await expect(loaded.updateAsync({ water: {} })).rejects.toThrow(message);
    const form = formOf(loaded);
    form.rows.find(({ path }) => path === "debug").control.set("slope");
    while (form.busy) await new Promise((resolve) => setTimeout(resolve));
    expect(form.problem).toMatch(message);
    expect(loaded.clone("twin").serialize().terrain).toEqual(savedIn(json));
    loaded.getScene().render();
    expect([loaded.getHeightAtCoordinates(0, 0), loaded.getScene().getMeshByName("hut").name]).toEqual([NaN, "hut"]);
    expect(loaded.serialize().terrain).toEqual(savedIn(json));
  },
);

test("in an asset container, a terrain is drawn only while it is added to the scene, and goes with the container", async () => {
  const json = SceneSerializer.Serialize((await editedTerrain()).scene);
  const { scene } = await headless(GENERATED);
  const meshCount = scene.meshes.length;
  const container = await LoadAssetContainerAsync(textOf(json), scene, { pluginExtension: ".babylon" });
  const [terrain] = container.transformNodes;
  await terrain.whenReadyAsync();
  const isDrawn = () => (scene.render(), terrain.meshes[0].isEnabled());
  expect([isDrawn(), (container.addAllToScene(), isDrawn()), (container.removeAllFromScene(), isDrawn())]).toEqual([
    false,
    true,
    false,
  ]);
  container.dispose();
  expect(scene.meshes.length).toBe(meshCount);
});

test.each([
  ["clone", (terrain) => terrain.clone("twin")],
  ["instantiateHierarchy", (terrain) => terrain.instantiateHierarchy()],
])("%s gives a terrain with edits of its own and the user's children", async (_, copy) => {
  const { scene, terrain } = await editedTerrain(GENERATED, { position: [1, 2, 3] });
  CreateBox("hut", {}, scene).parent = terrain;
  const before = surfaceOf(terrain);
  const twin = copy(terrain);
  // An editor that is made at once already holds the edits.
  const editor = new TerrainEditor(twin);
  expect(editor.isEmpty).toBe(false);
  await twin.whenReadyAsync();
  expect([surfaceOf(twin), twin.getChildren().length, scene.meshes.length]).toEqual([before, 2, 4]);
  editor.clear();
  expect([surfaceOf(twin) === before, surfaceOf(terrain) === before]).toEqual([false, true]);
});
