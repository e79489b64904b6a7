import { BACKENDS, FULL_PAGE, useScenes } from "../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);

const POSES = {
  "turned and stretched under a parent": { parent: [1.3, 1, 0.8], rotation: [0, 0.7, 0], scaling: [0.8, 2, 1.2] },
  tilted: { parent: [1, 1, 1], rotation: [-0.4, 2, 0.25], scaling: [1, 1, 1] },
  mirrored: { parent: [1, 1, -1], rotation: [0, 0.3, 0], scaling: [1, 1.5, 1] },
};

describe.each(BACKENDS)("%s", (backend) => {
  test("a transformed land is lit, shadowed and culled like Babylon's ground", async () => {
    const errors = await run({ backend, POSES, width: 128, height: 96 }, async (stage, kit, { POSES }) => {
      const { B, fieldOf, groundOf, difference } = kit;
      const { scene } = stage;
      const field = fieldOf(97, 81, 1.5, 1.5, (x, z) => 9 * Math.sin(x / 13) * Math.cos(z / 19) + 0.04 * x);
      const sun = new B.DirectionalLight("sun", new B.Vector3(1, -0.5, 0.1), scene);
      Object.assign(sun, { intensity: 3, position: new B.Vector3(-150, 75, -15), shadowMinZ: 1, shadowMaxZ: 320 });
      new B.HemisphericLight("fill", B.Vector3.Up(), scene).intensity = 0.3;
      stage.look([0, 70, -105], [10, -8, -10]);
      const terrain = await stage.plain(field, { transform: "full" });
      const ground = groundOf(scene, field);
      ground.material = Object.assign(new B.PBRMaterial("peer", scene), {
        albedoColor: B.Color3.Gray().toLinearSpace(),
        metallic: 0,
        roughness: 0.9,
        specularIntensity: 0.35,
        useHorizonOcclusion: false,
      });
      sun.shadowFrustumSize = 260;
      Object.assign(new B.ShadowGenerator(512, sun), { usePercentageCloserFiltering: true, bias: 0.004 })
        .addShadowCaster(terrain.meshes[0])
        .addShadowCaster(ground);
      const parent = (terrain.parent = ground.parent = new B.TransformNode("parent", scene));
      const picture = (shown) => {
        for (const node of [ground, terrain]) node.setEnabled(node === shown);
        return stage.settledFrame();
      };
      const errors = {};
      let last = await picture(terrain);
      for (const [name, pose] of Object.entries(POSES)) {
        parent.scaling.set(...pose.parent);
        for (const node of [ground, terrain]) {
          node.rotation.set(...pose.rotation);
          node.scaling.set(...pose.scaling);
        }
        const ours = await picture(terrain);
        errors[name] = { error: difference(ours, await picture(ground)), change: difference(ours, last) };
        last = ours;
      }
      return errors;
    });
    expect(Object.keys(errors)).toEqual(Object.keys(POSES));
    for (const [name, { error, change }] of Object.entries(errors))
      expect({ name, error, change, alike: error < 1 && change > 10 }).toMatchObject({ name, alike: true });
  });

  test("water under an orthographic camera looks the same from any distance, and ends with the land", async () => {
    const seen = await run({ backend, width: 64, height: 64 }, async (stage, { fieldOf, difference }) => {
      stage.evenLight();
      const water = { level: 3, waves: 0, extent: "land" };
      await stage.plain(
        fieldOf(17, 17, 8, 8, (x) => 3 + x / 30),
        { water },
      );
      const from = (back) => {
        stage.lookDown(0, 0, 300);
        stage.look([-back, back, -back], [0, 0, 0]);
        stage.camera.minZ = -5000;
        return stage.settledFrame();
      };
      const [near, far] = [await from(20), await from(2000)];
      return { apart: difference(near, far), underTheLand: far.at(32, 50) };
    });
    expect(seen.apart).toBeLessThan(0.5);
    expect(seen.underTheLand).toEqual([255, 0, 255]);
  });

  test("an island with trees, a house and a sea looks the same on a tilted table, and when its heights are exaggerated", async () => {
    const options = { backend, scatter: true, rightHanded: backend === "webgl2" };
    const seen = await run(options, async (stage, { B, fieldOf, difference }) => {
      const { scene, camera } = stage;
      scene.animationsEnabled = false;
      const island = (rise) =>
        fieldOf(65, 65, 4, 4, (x, z) => rise * (20 * Math.exp(-((x + 20) ** 2 + z * z) / 3000) - 4 + Math.sin(x / 9)));
      const house = (height) => {
        const coordinates = [[0, 1, 1, 0, 0].map((x, at) => [5 + 14 * x, -20 + 10 * [0, 0, 1, 1, 0][at]])];
        const data = { type: "Feature", geometry: { type: "Polygon", coordinates }, properties: { height } };
        return [{ type: "buildings", data, windows: false }];
      };
      const sun = Object.assign(new B.DirectionalLight("sun", B.Vector3.Down(), scene), { intensity: 3 });
      const fill = Object.assign(new B.HemisphericLight("fill", B.Vector3.Up(), scene), { intensity: 0.5 });
      const terrain = await stage.plain(island(1), {
        transform: "full",
        material: {
          layers: [{ texture: "#6a8848" }, { texture: "#c8b888", aspect: [20, 160] }],
          selfShadows: true,
          occlusion: 1,
        },
        scatter: [{ mesh: "conifer", density: 25, distance: 2000, slope: [0, 90], align: 0 }],
        drape: house(12),
        water: { level: 1, waves: 0, extent: "land" },
      });
      const picture = async (matrix) => {
        const turned = (...parts) => B.Vector3.TransformNormal(new B.Vector3(...parts), matrix).normalize();
        const [from, to] = [new B.Vector3(60, 70, -150), B.Vector3.Zero()].map((point) =>
          B.Vector3.TransformCoordinates(point, matrix),
        );
        const view = B.Matrix[scene.useRightHandedSystem ? "LookAtRH" : "LookAtLH"](from, to, turned(0, 1, 0));
        camera.rotationQuaternion ??= camera.absoluteRotation.clone();
        view.invert().decompose(undefined, camera.rotationQuaternion, camera.position);
        camera.upVector = turned(0, 1, 0);
        camera.minZ = B.Vector3.Distance(from, to) / 100;
        camera.maxZ = 1000 * camera.minZ;
        sun.direction = turned(1, -0.35, 0.3);
        fill.direction = turned(0, 1, 0);
        stage.render();
        await terrain.whenCompleteAsync();
        return stage.settledFrame();
      };
      const plain = await picture(B.Matrix.Identity());
      const table = (terrain.parent = new B.TransformNode("table", scene));
      table.position.set(0.5, 0.8, 2);
      table.rotation.set(0.3, 2, -0.2);
      table.scaling.setAll(1 / 256);
      const onTable = await picture(table.computeWorldMatrix(true));

      terrain.parent = null;
      terrain.scaling.y = 2;
      stage.render();
      const level = scene.getMeshByName("water").absolutePosition.y;
      // These go by the land's own depths and slopes.
      await terrain.updateAsync({ water: false, material: { occlusion: 0, layers: [{ texture: "#6a8848" }] } });
      const exaggerated = await picture(B.Matrix.Identity());
      terrain.scaling.y = 1;
      await terrain.updateAsync({ source: { type: "field", field: island(2) }, drape: house(24) });
      const tall = await picture(B.Matrix.Identity());
      return {
        table: difference(plain, onTable),
        exaggerated: difference(exaggerated, tall),
        change: difference(plain, tall),
        level,
        beyondTheSea: plain.at(2, 2),
      };
    });
    expect(seen.table).toBeLessThan(0.05);
    expect(seen.exaggerated).toBeLessThan(1);
    expect(seen.level).toBe(2);
    expect(seen.change).toBeGreaterThan(5);
    expect(seen.beyondTheSea).toEqual([255, 0, 255]);
  });
});
