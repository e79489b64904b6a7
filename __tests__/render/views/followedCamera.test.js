// Which point detail follows, and what is selected for it. Nothing is drawn.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { AppendSceneAsync, LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { Scene } from "@babylonjs/core/scene.js";
import { fieldOf, headless } from "../../support/headless.js";
import { seeded } from "../../support/seeded.js";

const hills = (x, z) => 60 * Math.sin(x / 310) * Math.cos(z / 230) + 2 * Math.sin(x / 23) * Math.cos(z / 17);
const FIELD = fieldOf(513, 513, 8, 8, hills);
const METHODS = [
  { type: "clipmap", pixelError: 0.5 },
  { type: "quadtree", pixelError: 2 },
  { type: "tessellation", detail: 0.3 },
  { type: "two-level", size: [96, 256] },
];

function viewOf({ system: { renderer } }) {
  renderer.update();
  return renderer.views.primary;
}

/** In the world. */
function pointOf(terrain) {
  const { column, height, row } = viewOf(terrain).viewpoint;
  return terrain.system.model.transform.fromGrid(column, height, row, new Vector3());
}

/** Each patch as its pattern and place. */
function patchesOf(terrain) {
  const { boxes, patterns, count } = viewOf(terrain).geometry.patches;
  return new Set(
    Array.from(
      { length: count },
      (_, at) => `${patterns[at]} ${boxes[6 * at]} ${boxes[6 * at + 2]} ${boxes[6 * at + 3]}`,
    ),
  );
}

const shareApart = (a, b) => 1 - [...a].filter((patch) => b.has(patch)).length / Math.max(a.size, b.size);

function look(camera, from, to, span) {
  camera.position.copyFrom(from);
  camera.setTarget(to);
  Object.assign(camera, { mode: span ? 1 : 0, minZ: 0.0001, maxZ: 100_000 });
  if (span) Object.assign(camera, { orthoLeft: -span, orthoRight: span, orthoTop: span / 2, orthoBottom: -span / 2 });
}

describe.each(METHODS)("$type", (lod) => {
  test.each([false, true])(
    "selects for a land on a table, or with exaggerated heights, what it does for the same land unscaled (right-handed: %s)",
    async (rightHanded) => {
      const steep = fieldOf(513, 513, 8, 8, (x, z) => 3 * hills(x, z));
      const plain = await headless(steep, { rightHanded, preset: { lod } });
      const scaled = await headless(FIELD, { rightHanded, preset: { lod, transform: "full" } });
      const table = new TransformNode("table", scaled.scene);
      table.scaling.setAll(1 / 4096);
      table.rotation.y = 0.7;
      table.position.set(0.2, 0.8, -0.1);
      scaled.terrain.parent = table;
      scaled.terrain.scaling.y = 3;
      const onTable = (point) => Vector3.TransformCoordinates(point, table.computeWorldMatrix(true));
      const random = seeded(5);
      const all = [];
      for (const span of [0, 0, 0, 300, 1500]) {
        const from = new Vector3(4000 * random() - 2000, 200 + 1500 * random(), 4000 * random() - 2000);
        const to = new Vector3(2000 * random() - 1000, 0, 2000 * random() - 1000);
        look(plain.camera, from, to, span);
        look(scaled.camera, onTable(from), onTable(to), span / 4096);
        all.push(patchesOf(plain.terrain));
        // Rounding in the table's matrices may tip a patch that is about to split.
        expect(shareApart(all.at(-1), patchesOf(scaled.terrain))).toBeLessThan(0.02);
      }
      expect(shareApart(all[0], all[3])).toBeGreaterThan(0.02);
    },
  );

  test("has every sample at lodTarget, wherever the camera is", async () => {
    const { terrain, camera } = await headless(FIELD, { preset: { lod } });
    const cellAtCorner = () => {
      const { boxes, records, patterns, count, stride } = viewOf(terrain).geometry.patches;
      const levels = Array.from({ length: count }, (_, at) => at)
        .filter(
          (at) => patterns[at] !== 10 && [0, 2].every((k) => boxes[6 * at + k] <= 41 && boxes[6 * at + k + 3] > 41),
        )
        .map((at) => records[stride * at + 2]);
      return 2 ** Math.min(...levels);
    };
    look(camera, new Vector3(1800, 3000, -1800), new Vector3(1700, 0, -1700));
    expect(cellAtCorner()).toBeGreaterThan(1);
    terrain.lodTarget = new Vector3(-1720, hills(-1720, 1720), 1720);
    expect(cellAtCorner()).toBe(1);
  });
});

test("an orthographic camera's point lies over the ground in the middle of its picture, also on a scaled rig", async () => {
  const { terrain, camera, scene } = await headless(FIELD);
  const random = seeded(2);
  for (let pose = 0; pose < 40; pose++) {
    const [x, z, heading, pitch] = [3000 * random() - 1500, 3000 * random() - 1500, 7 * random(), 0.5 + random()];
    const back = new Vector3(Math.sin(heading), Math.tan(pitch), Math.cos(heading)).normalize();
    const from = new Vector3(x, 0, z).add(back.scale(500 + 8000 * random()));
    const size = pose % 2 ? 10 : 1;
    camera.parent = Object.assign(new TransformNode("rig", scene), { scaling: new Vector3(size, size, size) });
    look(camera, from.scale(1 / size), new Vector3(x / size, 0, z / size), 20 / size);
    const hit = terrain.intersectsRay(new Ray(from, back.negate(), 1e5)).pickedPoint;
    expect(Vector3.Distance(pointOf(terrain), hit.add(new Vector3(0, 20, 0)))).toBeLessThan(4);
  }
});

test("that point glides as the middle of the picture slips off a ridge", async () => {
  const ridge = fieldOf(257, 257, 8, 8, (x) => Math.max(0, 300 - 2 * Math.abs(x)));
  const { terrain, camera } = await headless(ridge);
  const places = [];
  for (let lift = 200; lift < 400; lift += 0.25) {
    look(camera, new Vector3(-2000, 1000 + lift, 0), new Vector3(0, lift, 0), 100);
    places.push(pointOf(terrain).x);
  }
  expect(places[0]).toBeLessThan(0);
  expect(places.at(-1)).toBeGreaterThan(700);
  expect(Math.max(...places.slice(1).map((x, at) => Math.abs(x - places[at])))).toBeLessThan(10);
});

test("a usual lens keeps its detail where it stands, however it looks, and so does a long one that looks ahead", async () => {
  const { terrain, camera } = await headless(FIELD);
  const from = new Vector3(100, 900, -300);
  for (const [fov, to] of [
    [0.8, [101, 0, -300]],
    [0.8, [900, 0, 0]],
    [0.05, [2000, 800, 0]],
  ]) {
    look(Object.assign(camera, { fov }), from, new Vector3(...to));
    expect(Vector3.Distance(pointOf(terrain), camera.position)).toBeLessThan(1e-9);
  }
});

describe("lodTarget", () => {
  const SMALL = fieldOf(17, 17, 8, 8, hills);

  test("follows a node or a vector as it moves, and goes back to the camera", async () => {
    const { terrain, camera, scene } = await headless(SMALL, { position: [5, 6, 7] });
    const player = Object.assign(new TransformNode("player", scene), { parent: new TransformNode("ship", scene) });
    terrain.lodTarget = player;
    player.parent.position.set(10, 2, 0);
    player.position.z = 30;
    expect(pointOf(terrain).asArray()).toEqual([10, 2, 30]);
    player.position.z = NaN;
    expect(pointOf(terrain).asArray()).toEqual([10, 2, 30]);
    player.dispose();
    expect(terrain.lodTarget).toBe(null);
    expect(pointOf(terrain).asArray()).toEqual(camera.position.asArray());
    terrain.lodTarget = Vector3.Zero();
    terrain.lodTarget.x = 12;
    expect(pointOf(terrain).asArray()).toEqual([12, 0, 0]);
    terrain.lodTarget = new FreeCamera("other", new Vector3(1, 2, 4), scene);
    expect(pointOf(terrain).asArray()).toEqual([1, 2, 4]);
    terrain.lodTarget = null;
    expect(pointOf(terrain).asArray()).toEqual(camera.position.asArray());
  });

  test.each([["player"], [[1, 2, 3]], [new Vector3(NaN, 0, 0)]])("refuses %p, and stays as it was", async (bad) => {
    const { terrain, camera } = await headless(SMALL);
    terrain.lodTarget = camera;
    expect(() => (terrain.lodTarget = bad)).toThrow(/lodTarget.*must be a finite Vector3, a node or null/);
    expect(terrain.lodTarget).toBe(camera);
  });

  test("is cloned, and saved with a scene, also one that is loaded into an asset container", async () => {
    const { terrain, scene } = await headless(SMALL);
    const options = { pluginExtension: ".babylon" };
    const saved = () => `data:${JSON.stringify(SceneSerializer.Serialize(scene))}`;
    const load = async () => {
      const other = new Scene(scene.getEngine());
      await AppendSceneAsync(saved(), other, options);
      return [other.getNodeByName("terrain").lodTarget, other];
    };
    expect((await load())[0]).toBe(null);
    terrain.lodTarget = new Vector3(1, 2, 3);
    expect((await load())[0].asArray()).toEqual([1, 2, 3]);
    terrain.lodTarget = CreateBox("player", {}, scene);
    const [target, loaded] = await load();
    expect(target === loaded.getMeshByName("player") && target.name).toBe("player");

    const other = new Scene(scene.getEngine());
    (await LoadAssetContainerAsync(saved(), other, options)).addAllToScene();
    other.activeCamera = other.cameras[0];
    other.render();
    expect(other.getNodeByName("terrain").lodTarget?.getScene() === other).toBe(true);
    expect(terrain.clone("copy").lodTarget === terrain.lodTarget).toBe(true);
  });
});
