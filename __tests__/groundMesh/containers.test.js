import { AssetContainer, KeepAssets } from "@babylonjs/core/assetContainer.js";
import "@babylonjs/core/Collisions/collisionCoordinator.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Meshes/groundMesh.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import { Skydome, TerrainComponent } from "../../src/index.js";
import { createPair, createScene, loadHavok } from "./stage.js";
import { createTwin } from "./twins.js";

const LISTS = ["meshes", "transformNodes", "lights", "materials", "geometries", "textures"];
const FEATURES = { sky: { clouds: 0.3 }, water: { level: 4 }, physics: {} };

let warn;
beforeEach(() => (warn = jest.spyOn(Logger, "Warn").mockImplementation(() => undefined)));
afterEach(() => {
  expect(warn.mock.calls).toEqual([]);
  jest.restoreAllMocks();
});

/** How many lands a ray through the scene meets. */
const landsIn = (scene) => scene.multiPickWithRay(new Ray(new Vector3(1, 99, 2), Vector3.Down())).length;
const namesIn = (owner) => LISTS.map((list) => owner[list].map(({ name, id }) => name ?? id).sort());
const shownIn = (scene) =>
  [...scene.meshes, ...scene.lights]
    .filter((node) => node.isEnabled())
    .map(({ name }) => name)
    .sort();
const whenReady = (scene) => Promise.all(scene.transformNodes.map((node) => node.whenCompleteAsync?.()));

function moveAll(scene, ...kept) {
  const [container, keep] = [new AssetContainer(scene), new KeepAssets()];
  keep.cameras.push(...scene.cameras);
  keep.transformNodes.push(...kept);
  container.moveAllFromScene(keep);
  return container;
}

const load = (scene, into) =>
  LoadAssetContainerAsync(`data:${JSON.stringify(SceneSerializer.Serialize(scene))}`, into, {
    pluginExtension: ".babylon",
  });

test.each([
  ["moved", false, (scene) => moveAll(scene)],
  ["moved under a mesh", true, (scene) => moveAll(scene)],
  ["loaded", false, (scene) => load(scene, createScene())],
  ["loaded under a mesh", true, (scene) => load(scene, createScene())],
  [
    "listed",
    false,
    (scene, node) => {
      const container = new AssetContainer(scene);
      container.addAllAssetsToContainer(node);
      container.removeAllFromScene();
      return container;
    },
  ],
])("%s into a container, the land comes, goes and is copied as Babylon's ground is", async (_, hasParent, contain) => {
  const counts = [];
  for (const { scene: first, node } of await createPair()) {
    if (hasParent) node.parent = new Mesh("parent", first);
    const container = await contain(first, node);
    const { scene } = container;
    const copies = [];
    const seen = [];
    for (const step of [
      () => undefined,
      () => container.addAllToScene(),
      () => container.removeAllFromScene(),
      () => copies.push(container.instantiateModelsToScene()),
      () => copies.push(container.instantiateModelsToScene(undefined, true)),
      () => container.addAllToScene(),
      () => copies.push(container.instantiateModelsToScene(undefined, false, { doNotInstantiate: false })),
      () => copies.splice(0).forEach((copy) => copy.dispose()),
      () => container.dispose(),
    ]) {
      step();
      await whenReady(scene);
      seen.push([landsIn(scene), scene.meshes.length]);
    }
    counts.push(seen);
  }
  expect(counts[1]).toEqual(counts[0]);
  expect(counts[1].map(([lands]) => lands)).toEqual([0, 1, 0, 1, 2, 3, 4, 1, 0]);
});

async function fullTerrain() {
  const scene = createScene();
  scene.enablePhysics(undefined, new HavokPlugin(false, await loadHavok()));
  const { node } = await createTwin(scene, "terrain", { preset: FEATURES });
  scene.render();
  const isSolid = () => scene.getPhysicsEngine().raycast(new Vector3(1, 99, 2), new Vector3(1, -9, 2)).hasHit;
  return { scene, terrain: node, isSolid };
}

test("sky, haze, water and colliders go and come with their terrain, and are not copied with it", async () => {
  const { scene, terrain, isSolid } = await fullTerrain();
  const state = () => (scene.render(), [shownIn(scene), scene.fogMode, isSolid()]);
  const [before, names] = [state(), namesIn(scene)];
  expect(before).toEqual([["ground patches", "sky", "sky ambient", "sky sun", "water"], expect.any(Number), true]);
  const container = moveAll(scene);
  expect(state()).toEqual([[], 0, false]);
  container.addAllToScene();
  expect([state(), namesIn(scene)]).toEqual([before, names]);
  container.removeAllFromScene();

  const { rootNodes } = container.instantiateModelsToScene((name) => name);
  expect([rootNodes.length, rootNodes[0] instanceof TerrainComponent]).toEqual([1, true]);
  container.dispose();
  await rootNodes[0].whenCompleteAsync();
  expect([terrain.isDisposed(), state()]).toEqual([true, before]);
  rootNodes[0].dispose();
  expect([scene.meshes, scene.transformNodes, scene.lights]).toEqual([[], [], []]);
});

test("a terrain that is kept loses nothing to the container", async () => {
  const { scene, terrain, isSolid } = await fullTerrain();
  const container = moveAll(scene, terrain);
  expect(
    namesIn(container)
      .flat()
      .filter((name) => name !== "default material"),
  ).toEqual([]);
  container.dispose();
  expect([landsIn(scene), isSolid()]).toEqual([1, true]);
});

test("a sky of the user's own goes into the container", () => {
  const scene = createScene();
  new Skydome("sky", scene);
  const container = moveAll(scene);
  expect([shownIn(scene), shownIn(container)]).toEqual([[], ["sky", "sky ambient", "sky sun"]]);
});
