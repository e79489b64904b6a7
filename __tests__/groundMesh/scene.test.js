// What a scene does with any mesh. Each feature is tried on both twins, in one flat colour unless it is about light.
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";

const run = useScenes({ entry: require.resolve("./scenePage.js") });

/** Each runs in the page. It may return a function that takes the picture. */
const FEATURES = {
  visibility: ({ mesh }) => void (mesh.visibility = 0.4),
  "visibility under a pre-pass": ({ B, scene, stage, mesh }) => {
    const ssao = Object.assign(new B.SSAO2RenderingPipeline("ssao", scene, 1, [stage.camera]), { totalStrength: 0 });
    mesh.visibility = 0.4;
    mesh.onDisposeObservable.add(() => ssao.dispose());
  },
  "forced wireframes": ({ scene, mesh, stage }) => {
    scene.forceWireframe = true;
    stage.lookDown(20, -30, 24);
    mesh.onDisposeObservable.add(() => ((scene.forceWireframe = false), (stage.camera.mode = 0)));
  },
  isVisible: ({ mesh }) => void (mesh.isVisible = false),
  "a layer mask": ({ mesh }) => void (mesh.layerMask = 0x10000000),
  "a rendering group": ({ B, scene, mesh }) => {
    B.CreateBox("box", { size: 50 }, scene).position.set(0, 20, -40);
    mesh.renderingGroupId = 1;
  },
  "a light that excludes it": ({ light, mesh }) => void light.excludedMeshes.push(mesh),
  "a bounding box": ({ scene, mesh }) => {
    scene.getBoundingBoxRenderer().frontColor.set(0, 1, 0);
    mesh.showBoundingBox = true;
  },
  "a selection octree": ({ scene, stage }) => {
    scene.createOrUpdateSelectionOctree(1, 2);
    stage.look([-50, 30, 60], [0, 0, 0]);
  },
  "the scene optimizer's merging": ({ B, scene }) => {
    for (const x of [-30, 30]) B.CreateBox("box", { size: 20 }, scene).position.set(x, 20, -30);
    new B.MergeMeshesOptimization().apply(scene);
  },
  "no fog": ({ B, scene, mesh }) => {
    Object.assign(scene, { fogMode: B.Scene.FOGMODE_EXP, fogDensity: 0.1 });
    B.CreateBox("box", { size: 30 }, scene).position.set(0, 20, -30);
    mesh.applyFog = false;
  },
  "a reflection probe": ({ B, scene, mesh }) => {
    const probe = new B.ReflectionProbe("probe", 64, scene);
    probe.renderList.push(mesh);
    probe.position.set(0, 30, 0);
    const box = B.CreateBox("box", { size: 50 }, scene);
    box.position.set(0, 25, -30);
    box.material = new B.StandardMaterial("mirror", scene);
    Object.assign(box.material, { disableLighting: true, reflectionTexture: probe.cubeTexture });
  },
  "a screenshot from another camera": ({ B, scene, stage }) => {
    const camera = new B.FreeCamera("other", B.Vector3.Zero(), scene);
    stage.look([90, 30, 20], [0, 5, 0], camera);
    return async () => {
      const timer = setInterval(stage.render, 10);
      const url = await B.CreateScreenshotUsingRenderTargetAsync(stage.engine, camera, { width: 96, height: 72 });
      clearInterval(timer);
      const context = new OffscreenCanvas(96, 72).getContext("2d");
      context.drawImage(await createImageBitmap(await (await fetch(url)).blob()), 0, 0);
      return context.getImageData(0, 0, 96, 72);
    };
  },
  "clustered lights": ({ B, scene, light }) => {
    light.intensity = 0;
    const lamp = new B.PointLight("lamp", new B.Vector3(20, 30, -20), scene, true);
    Object.assign(lamp, { intensity: 4000, range: 300 });
    new B.ClusteredLightContainer("lamps", [lamp], scene);
  },
};

/** The others are the same code on both back ends. */
const ON_WEBGPU = ["visibility", "visibility under a pre-pass", "clustered lights"];

describe.each(BACKENDS)("%s", (backend) => {
  test.each(backend === "webgpu" && !SOAK ? ON_WEBGPU : Object.keys(FEATURES))(
    "with %s the terrain is drawn like Babylon's ground",
    async (name) => {
      const options = { backend, feature: String(FEATURES[name]), width: 96, height: 72 };
      const { error, effect } = await run(options, async (stage, { B, createTwin, difference }, { feature }) => {
        const pictures = [];
        for (const kind of ["babylon", "terrain"]) {
          const { scene } = stage;
          stage.look([0, 70, -125], [0, 0, 0]);
          const light = stage.evenLight();
          const { node, mesh } = await createTwin(scene, kind);
          if (kind === "babylon")
            mesh.material = Object.assign(new B.PBRMaterial("peer", scene), {
              albedoColor: B.Color3.Gray().toLinearSpace(),
              metallic: 0,
              roughness: 0.9,
              specularIntensity: 0.35,
            });
          const without = await stage.settledFrame();
          const take = (0, eval)(feature)({ B, stage, scene, node, mesh, light }) ?? stage.frame;
          await stage.settledFrame();
          await stage.settledFrame();
          pictures.push({ without, frame: await take() });
          for (const part of [node, ...scene.meshes, ...scene.lights, ...(scene.reflectionProbes ?? [])])
            part.dispose();
          scene.fogMode = 0;
          scene._selectionOctree = undefined;
        }
        const [theirs, ours] = pictures;
        return { error: difference(ours.frame, theirs.frame), effect: difference(theirs.without, theirs.frame) };
      });
      expect(error).toBeLessThan(1);
      expect(effect).toBeGreaterThan(4 * error + 1);
    },
  );
});

test("a fast snapshot gets one warning, and the standard one none", async () => {
  const counts = await run({ backend: "webgpu", allow: "fast snapshot" }, async (stage, { B, createTwin }) => {
    const { engine } = stage;
    await createTwin(stage.scene, "terrain");
    return [0, 1].map((snapshotRenderingMode) => {
      Object.assign(engine, { snapshotRenderingMode, snapshotRendering: true });
      for (let frame = 0; frame < 3; frame++) stage.render();
      engine.snapshotRendering = false;
      return B.Logger.LogCache.split("SNAPSHOTRENDERING_STANDARD").length - 1;
    });
  });
  expect(counts).toEqual([0, 1]);
});
