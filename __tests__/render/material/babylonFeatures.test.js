// Each feature is drawn twice: with the terrain, and with Babylon's own ground mesh and PBR material. The pictures must agree.
import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);

/** Each runs in the page. `mesh` is the land; `sun` and `fill` shine already. It may return a function that takes the picture. */
const FEATURES = {
  "a directional light": ({ sun }) => sun.direction.set(-1, -0.5, 0.3),
  "a hemispheric light": ({ fill, B }) =>
    Object.assign(fill, { intensity: 1.5, groundColor: B.Color3.Red(), direction: new B.Vector3(1, 0.2, 0) }),
  "a point light": ({ B, scene }) => (new B.PointLight("lamp", new B.Vector3(20, 25, -20), scene).intensity = 6000),
  "a spot light": ({ B, scene }) =>
    (new B.SpotLight("spot", new B.Vector3(0, 60, -20), B.Vector3.Down(), 1.2, 1, scene).intensity = 40_000),
  "environment lighting": ({ B, scene }) => {
    const faces = [
      [255, 0, 0],
      [0, 0, 255],
      [0, 200, 0],
      [0, 0, 0],
      [90, 90, 90],
      [90, 90, 90],
    ].map((colour) => Uint8Array.from({ length: 256 }, (_, at) => colour[at % 4] ?? 255));
    scene.environmentTexture = new B.RawCubeTexture(scene, faces, 8, 5, 0, true);
  },
  "plain shadows, cast and received": ({ B, scene, sun, mesh }) => {
    const box = B.CreateBox("box", { size: 16 }, scene);
    box.position.set(10, 24, -30);
    sun.direction.set(1, -0.35, 0.1);
    sun.position.set(-150, 52, -15);
    Object.assign(new B.ShadowGenerator(512, sun), { usePercentageCloserFiltering: true, bias: 0.002 })
      .addShadowCaster(mesh)
      .addShadowCaster(box);
    Object.assign(sun, { shadowMinZ: 1, shadowMaxZ: 300 });
  },
  "cascaded shadows, cast and received": ({ B, scene, sun, mesh }) => {
    const box = B.CreateBox("box", { size: 16 }, scene);
    box.position.set(10, 24, -30);
    sun.direction.set(1, -0.35, 0.1);
    Object.assign(new B.CascadedShadowGenerator(512, sun), { numCascades: 2, bias: 0.005 })
      .addShadowCaster(mesh)
      .addShadowCaster(box);
  },
  fog: ({ B, scene }) => {
    Object.assign(scene, {
      fogMode: B.Scene.FOGMODE_LINEAR,
      fogStart: 110,
      fogEnd: 111,
      fogColor: new B.Color3(0.1, 0.3, 0.9),
    });
  },
  "a clip plane": ({ B, scene }) => (scene.clipPlane = new B.Plane(0, 1, 0, -4)),
  "tone mapping": ({ scene }) =>
    Object.assign(scene.imageProcessingConfiguration, { toneMappingEnabled: true, exposure: 3 }),
  "the depth renderer": ({ scene, camera }) => {
    const map = scene.enableDepthRenderer(camera, false, true).getDepthMap();
    return async () => ({ data: (await map.readPixels()).map((depth) => 2550 * depth) });
  },
  SSAO2: ({ B, scene, camera }) => {
    Object.assign(new B.SSAO2RenderingPipeline("ssao", scene, 1, [camera]), {
      radius: 40,
      totalStrength: 8,
      maxZ: 1000,
      samples: 16,
    });
  },
  "a mirror": ({ B, scene, mesh }) => {
    const reflectionTexture = Object.assign(new B.MirrorTexture("mirror", 128, scene), {
      mirrorPlane: new B.Plane(0, -1, 0, 0),
      renderList: [mesh],
    });
    B.CreateGround("lake", { width: 130, height: 130 }, scene).material = Object.assign(
      new B.StandardMaterial("lake", scene),
      { disableLighting: true, reflectionTexture },
    );
  },
  "a refraction target": ({ B, scene, mesh }) => {
    const refractionTexture = Object.assign(new B.RefractionTexture("refraction", 128, scene), {
      refractionPlane: new B.Plane(0, 1, 0, -1),
      renderList: [mesh],
      depth: 6,
    });
    B.CreateGround("lake", { width: 130, height: 130 }, scene).material = Object.assign(
      new B.StandardMaterial("lake", scene),
      { disableLighting: true, refractionTexture, indexOfRefraction: 0.6 },
    );
  },
  "two cameras in two viewports": ({ B, scene, camera }) => {
    const second = new B.FreeCamera("second", new B.Vector3(55, 25, 55), scene);
    second.setTarget(B.Vector3.Zero());
    camera.viewport = new B.Viewport(0, 0, 0.5, 1);
    second.viewport = new B.Viewport(0.5, 0, 0.5, 1);
    scene.activeCameras = [camera, second];
  },
  "logarithmic depth": ({ B, scene, mesh }) => {
    const lake = B.CreateGround("lake", { width: 130, height: 130, subdivisions: 8 }, scene);
    lake.material = new B.StandardMaterial("lake", scene);
    lake.material.useLogarithmicDepth = mesh.material.useLogarithmicDepth = true;
  },
  "reverse depth": ({ B, scene }) => {
    scene.getEngine().useReverseDepthBuffer = true;
    scene.activeCamera.getProjectionMatrix(true);
    B.CreateGround("lake", { width: 130, height: 130 }, scene);
  },
};

describe.each(BACKENDS)("%s", (backend) => {
  test.each(Object.keys(FEATURES))("the terrain is drawn like a plain mesh with %s", async (name) => {
    const { error, effect } = await run(
      { backend, feature: String(FEATURES[name]), width: 128, height: 96 },
      async (stage, { B, fieldOf, groundOf, difference }, { feature }) => {
        const { scene, camera } = stage;
        const field = fieldOf(97, 81, 1.5, 1.5, (x, z) => 12 * Math.sin(x / 13) * Math.cos(z / 19) + 0.04 * x);
        const sun = Object.assign(new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.3), scene), { intensity: 3 });
        const fill = Object.assign(new B.HemisphericLight("fill", B.Vector3.Up(), scene), { intensity: 0.2 });
        stage.look([0, 45, -105], [0, -8, -10]);
        camera.maxZ = 400;
        const terrain = await stage.plain(field);
        const ground = groundOf(scene, field);
        ground.material = Object.assign(new B.PBRMaterial("peer", scene), {
          albedoColor: B.Color3.Gray().toLinearSpace(),
          metallic: 0,
          roughness: 0.9,
          specularIntensity: 0.35,
          useHorizonOcclusion: false,
        });
        const show = (mesh) => [ground, terrain].forEach((node) => node.setEnabled(node === mesh));
        show(terrain);
        const without = stage.frame();

        // Wherever the feature lists the terrain's mesh, it gets the peer too.
        const take = (0, eval)(feature)({ B, scene, camera, sun, fill, mesh: terrain.meshes[0] });
        for (const { renderList } of scene.textures)
          if (renderList?.includes(terrain.meshes[0])) renderList.push(ground);
        ground.material.useLogarithmicDepth = terrain.material.useLogarithmicDepth;
        const picture = async (mesh) => {
          show(mesh);
          // Asking for the irradiance starts the work on it.
          if (scene.environmentTexture?.sphericalPolynomial === null)
            await scene.environmentTexture.getInternalTexture()._sphericalPolynomialPromise;
          await stage.settledFrame();
          const frame = await stage.settledFrame();
          return typeof take === "function" ? take() : frame;
        };
        const [ours, theirs] = [await picture(terrain), await picture(ground)];
        return {
          error: difference(ours, theirs),
          effect: difference(typeof take === "function" ? await picture(null) : without, ours),
        };
      },
    );
    expect(error).toBeLessThan(1);
    expect(effect).toBeGreaterThan(4 * error + 1);
  });

  test("the graph serializes and parses back to the same picture, takes a spliced block, and refuses a broken graph", async () => {
    const result = await run({ backend, allow: "build failed:\\s+input slope" }, async (stage, { B, difference }) => {
      stage.look([0, 150, -260], [0, 30, 0]);
      const layers = [{ texture: "#4a7a3a" }, { texture: "#999", slope: [25, 90] }];
      const terrain = await stage.terrain({
        source: { resolution: 129, maxHeight: 90, featureSize: 250 },
        material: { layers },
      });
      const { material } = terrain;
      const first = await stage.settledFrame();
      const json = JSON.stringify(material.serialize());
      const after = async (change) => (
        await change(),
        await terrain.whenReadyAsync(),
        difference(first, stage.frame())
      );
      const parsed = await after(() => material.loadGraphAsync(json));
      const refusals = [];
      const damaged = [
        json.replace("TerrainSplatBlock", "NoSuchBlock"),
        json.replace(/"targetConnectionName":"slope"/, '"targetConnectionName":"x"'),
        "{}",
      ];
      const kept = await after(async () => {
        for (const graph of damaged)
          refusals.push(await material.loadGraphAsync(graph).catch((error) => error.message));
      });

      const contours = await after(() => {
        const constant = (value) => Object.assign(new B.InputBlock("constant"), { value }).output;
        const [mod, line, paint] = [new B.ModBlock("mod"), new B.StepBlock("line"), new B.LerpBlock("paint")];
        const baseColor = material.getBlockByName("pbr").getInputByName("baseColor");
        material.getBlockByName("surface").getOutputByName("elevation").connectTo(mod.left);
        constant(10).connectTo(mod.right);
        mod.output.connectTo(line.value);
        constant(8).connectTo(line.edge);
        const albedo = baseColor.connectedPoint;
        albedo.disconnectFrom(baseColor);
        albedo.connectTo(paint.left);
        constant(B.Color3.Red()).connectTo(paint.right);
        line.output.connectTo(paint.gradient);
        paint.output.connectTo(baseColor);
        material.build();
      });

      // As in the Node Material Editor's preview.
      const box = B.CreateBox("preview", { size: 200 }, stage.scene);
      box.material = new B.NodeMaterial("preview", stage.scene, material.options);
      box.material.parseSerializedObject(JSON.parse(json));
      box.material.build();
      box.position.y = 60;
      const [red, green, blue] = (await stage.settledFrame()).at(80, 60);
      return {
        parsed,
        kept,
        refusals,
        contours: contours > 3,
        previewIsGrey: Math.max(red, green, blue) - Math.min(red, green, blue) < 45 && green > 40,
      };
    });
    const refusals = [/NoSuchBlock is not loaded/, /slope/, /no TerrainDisplaceBlock/].map((pattern) =>
      expect.stringMatching(pattern),
    );
    expect(result).toEqual({ parsed: 0, kept: 0, refusals, contours: true, previewIsGrey: true });
  });
});
