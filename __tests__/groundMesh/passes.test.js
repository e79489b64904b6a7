// Each pass of Babylon's draws Babylon's ground, and then a terrain of the same heights. What it makes of them must agree.
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { testInSoak } from "../support/skips.js";

const run = useScenes({ entry: require.resolve("./passesPage.js") });
const SIZE = { width: 128, height: 96 };

/** Each runs in the page, and turns on a pass that shows in the picture. */
const PICTURES = {
  "a glow layer": ({ B, scene }) => (new B.GlowLayer("glow", scene, { blurKernelSize: 8 }).intensity = 2),
  "a highlight on a ball behind the hill": ({ B, scene, ball }) =>
    new B.HighlightLayer("highlight", scene).addMesh(ball, B.Color3.Red()),
  "a highlight on the land": ({ B, scene, meshes }) => {
    const layer = new B.HighlightLayer("highlight", scene);
    for (const mesh of meshes) layer.addMesh(mesh, B.Color3.Red());
  },
  "a selection outline": ({ B, scene, meshes }) => {
    const layer = new B.SelectionOutlineLayer("selection", scene);
    for (const mesh of meshes) layer.addSelection(mesh);
  },
  "an outline": ({ meshes }) => meshes.map((mesh) => Object.assign(mesh, { renderOutline: true, outlineWidth: 2 })),
  "an overlay": ({ meshes }) => meshes.map((mesh) => (mesh.renderOverlay = true)),
  "volumetric light scattering": ({ B, camera, ball }) =>
    new B.VolumetricLightScatteringPostProcess("rays", 1, camera, ball, 30),
  "SSAO2 on the geometry buffer": ({ B, scene, camera }) =>
    Object.assign(new B.SSAO2RenderingPipeline("ssao", scene, 1, [camera], true), {
      radius: 40,
      totalStrength: 8,
      maxZ: 1000,
      samples: 16,
    }),
  "SSR on the geometry buffer": ({ B, scene, camera }) => {
    const lake = B.CreateGround("lake", { width: 200, height: 200 }, scene);
    lake.position.y = 7;
    lake.material = Object.assign(new B.StandardMaterial("lake", scene), { diffuseColor: B.Color3.Blue() });
    Object.assign(new B.SSRRenderingPipeline("ssr", scene, [camera], true), {
      thickness: 2,
      selfCollisionNumSkip: 8,
      blurDispersionStrength: 0,
    });
  },
  "order-independent transparency": ({ scene, ball }) => {
    ball.material.alpha = 0.5;
    ball.scaling.setAll(1.5);
    scene.useOrderIndependentTransparency = true;
  },
  "a frame graph's glow and highlight": async ({ B, scene, camera, meshes }) => {
    const graph = (scene.frameGraph = new B.FrameGraph(scene));
    const target = (name, format) =>
      graph.textureManager.createRenderTargetTexture(name, {
        size: 100,
        sizeIsPercentage: true,
        options: { formats: [format], types: [0], samples: 1 },
      });
    const add = (task, settings) => (graph.addTask(task), Object.assign(task, settings));
    const clear = add(new B.FrameGraphClearTextureTask("clear", graph), {
      color: scene.clearColor,
      clearDepth: true,
      clearStencil: true,
      targetTexture: target("colour", B.Constants.TEXTUREFORMAT_RGBA),
      depthTexture: target("depth", B.Constants.TEXTUREFORMAT_DEPTH24_STENCIL8),
    });
    const objectRendererTask = add(new B.FrameGraphObjectRendererTask("objects", graph, scene), {
      targetTexture: clear.outputTexture,
      depthTexture: clear.outputDepthTexture,
      objectList: { meshes: scene.meshes, particleSystems: [] },
      camera,
    });
    const glow = add(new B.FrameGraphGlowLayerTask("glow", graph, scene, { blurKernelSize: 8 }), {
      targetTexture: objectRendererTask.outputTexture,
      objectRendererTask,
    });
    const highlight = add(new B.FrameGraphHighlightLayerTask("highlight", graph, scene), {
      targetTexture: glow.outputTexture,
      objectRendererTask,
    });
    for (const mesh of meshes) highlight.layer.addMesh(mesh, B.Color3.Red());
    add(new B.FrameGraphCopyToBackbufferColorTask("copy", graph), { sourceTexture: highlight.outputTexture });
    await graph.buildAsync();
  },
};

/** Each runs in the page, and returns a pass's textures by name, with the difference that is allowed in each. */
const BUFFERS = {
  "depth renderers of the user's own": ({ B, scene, camera }) => {
    const mapOf = (...settings) => {
      const map = new B.DepthRenderer(scene, B.Constants.TEXTURETYPE_FLOAT, camera, ...settings).getDepthMap();
      scene.customRenderTargets.push(map);
      return map;
    };
    const [linear, ofBuffer, inView] = [mapOf(false, 1), mapOf(true, 1), mapOf(false, 1, true)];
    return () => ({ linear: [linear, 2e-4], ofBuffer: [ofBuffer, 1e-4], inView: [inView, 0.1] });
  },
  "the geometry buffer": ({ scene }) => {
    const buffer = Object.assign(scene.enableGeometryBufferRenderer(), { enableVelocity: true });
    const textureOf = (type) => buffer.getGBuffer().textures[buffer.getTextureIndex(type)];
    return () => ({ depth: [textureOf(0), 0.15], normal: [textureOf(1), 0.06], velocity: [textureOf(3), 0.005] });
  },
  "the geometry buffer's other textures": ({ scene }) => {
    const buffer = Object.assign(scene.enableGeometryBufferRenderer(), {
      enableDepth: false,
      generateNormalsInWorldSpace: true,
      enablePosition: true,
      enableVelocityLinear: true,
    });
    const textureOf = (type) => buffer.getGBuffer().textures[buffer.getTextureIndex(type)];
    return () => ({ normal: [textureOf(1), 0.06], position: [textureOf(2), 0.15], velocity: [textureOf(6), 0.001] });
  },
  "the pre-pass": ({ readPrePass }) => readPrePass({ POSITION: 0.15, VELOCITY: 2, DEPTH: 0.15 }),
  "the pre-pass's normals": ({ readPrePass }) =>
    readPrePass({ NORMAL: 0.06, WORLD_NORMAL: 8, SCREENSPACE_DEPTH: 0.001 }),
  "a frame graph's geometry task": async ({ B, scene, camera }) => {
    const graph = (scene.frameGraph = new B.FrameGraph(scene));
    graph.optimizeTextureAllocation = false;
    const task = new B.FrameGraphGeometryRendererTask("geometry", graph, scene);
    // Texture, the task's output, and the tolerance. WebGPU has room for four textures of half floats.
    const wanted = [
      ["LOCAL_POSITION", "geometryLocalPositionTexture", 0.15],
      ["WORLD_NORMAL", "geometryWorldNormalTexture", 0.03],
      ["VELOCITY_LINEAR", "geometryLinearVelocityTexture", 0.001],
      ["NORMALIZED_VIEW_DEPTH", "geometryNormViewDepthTexture", 0.001],
    ];
    const clear = Object.assign(new B.FrameGraphClearTextureTask("clear", graph), {
      clearDepth: true,
      depthTexture: graph.textureManager.createRenderTargetTexture("depth", {
        size: 100,
        sizeIsPercentage: true,
        options: { formats: [B.Constants.TEXTUREFORMAT_DEPTH32_FLOAT], types: [0], samples: 1 },
      }),
    });
    Object.assign(task, {
      camera,
      depthTexture: clear.outputDepthTexture,
      objectList: { meshes: scene.meshes, particleSystems: [] },
      textureDescriptions: wanted.map(([name]) => ({
        type: B.Constants[`PREPASS_${name}_TEXTURE_TYPE`],
        textureType: B.Constants.TEXTURETYPE_HALF_FLOAT,
        textureFormat: B.Constants.TEXTUREFORMAT_RGBA,
      })),
    });
    graph.addTask(clear);
    graph.addTask(task);
    await graph.buildAsync();
    const textureOf = (output) =>
      Object.assign(new B.Texture(null, scene), { _texture: graph.textureManager.getTextureFromHandle(task[output]) });
    const textures = wanted.map(([name, output, tolerance]) => [name, [textureOf(output), tolerance]]);
    return () => Object.fromEntries(textures);
  },
};

const VARIANTS = {
  "as it comes": {},
  "in a right-handed scene": { rightHanded: true },
  "turned, tilted and scaled": { preset: { transform: "full" }, turned: true },
  "under the quadtree": { preset: { lod: { type: "quadtree", pixelError: 0.25 } } },
};

const SAMPLE = [
  ["depth renderers of the user's own", "under the quadtree"],
  ["the geometry buffer", "turned, tilted and scaled"],
  ["the geometry buffer's other textures", "in a right-handed scene"],
  ["the pre-pass", "as it comes"],
  ["the pre-pass's normals", "turned, tilted and scaled"],
  ["a frame graph's geometry task", "in a right-handed scene"],
];

/** WebGPU is slow in software. Outside a soak it leaves out the cases whose shaders other cases run. */
const REPEATS = /ball behind|overlay|SSAO2|SSR|order-independent|depth renderers|other textures|normals|shifts/;

describe.each(BACKENDS)("%s", (backend) => {
  const whole = SOAK || backend === "webgl2";
  const sampled = (cases) => cases.filter((given) => whole || !REPEATS.test(given));
  const slowTest = whole ? test : testInSoak;

  test.each(sampled(Object.keys(PICTURES)))("the land looks like Babylon's ground with %s", async (name) => {
    const options = { backend, ...SIZE, engineOptions: { stencil: true }, pass: String(PICTURES[name]) };
    const { error, effect } = await run(options, async (stage, kit, { pass }) => {
      const twins = await kit.twinScene(stage);
      const picture = async (kind) => {
        twins.show(kind);
        await kit.settle(stage);
        return stage.frame().data;
      };
      const without = await picture("terrain");
      await (0, eval)(pass)(twins);
      const [ours, theirs] = [await picture("terrain"), await picture("babylon")];
      return { error: kit.shareApart(stage, ours, theirs, 16), effect: kit.shareApart(stage, ours, without, 16) };
    });
    expect(error).toBeLessThan(0.003);
    expect(effect).toBeGreaterThan(0.01);
  });

  const everyVariant = Object.keys(BUFFERS).flatMap((name) => Object.keys(VARIANTS).map((variant) => [name, variant]));
  test.each(SOAK ? everyVariant : sampled(SAMPLE))(
    "%s holds what it does of Babylon's ground, %s",
    async (name, variant) => {
      const options = { backend, ...SIZE, ...VARIANTS[variant], pass: String(BUFFERS[name]) };
      const results = await run(options, async (stage, kit, { pass, preset, rightHanded, turned }) => {
        const twins = await kit.twinScene(stage, preset);
        const list = await (0, eval)(pass)(twins);
        const north = rightHanded ? -1 : 1;
        // In the last frame the camera and the land move, far enough for the land's anchor to jump along both axes.
        const place = (step) => {
          stage.look([12 + 8 * step, 30, (8 * step - 52) * north], [-5, 12, 0]);
          for (const node of twins.nodes) {
            node.position.set(-2 * step, 3 * step, 0);
            if (turned) node.rotation.set(0.1, 0.5 + 0.05 * step, 0);
            if (turned) node.scaling.setAll(0.8);
          }
        };
        const read = async (kind) => {
          twins.show(kind);
          place(0);
          await kit.settle(stage);
          place(1);
          stage.render();
          return Promise.all(Object.values(list()).map(([texture]) => texture.readPixels()));
        };
        const [ours, theirs, neither] = [await read("terrain"), await read("babylon"), await read()];
        return Object.entries(list()).map(([texture, [, tolerance]], at) => ({
          texture,
          error: kit.shareApart(stage, ours[at], theirs[at], tolerance),
          effect: kit.shareApart(stage, ours[at], neither[at], tolerance),
        }));
      });
      expect(results.filter(({ error, effect }) => !(error < 0.005 && effect > 0.2))).toEqual([]);
    },
  );

  test("a hole that is cut later lets a glow through, and a second terrain outlives the first", async () => {
    const greens = await run({ backend, ...SIZE }, async (stage, kit) => {
      const { B, scene, ball, nodes, show } = await kit.twinScene(stage);
      const { node: second } = await kit.createTwin(scene, "terrain");
      show("terrain");
      stage.lookDown(0, 0, 100);
      ball.position.set(0, -15, 0);
      const glow = new B.GlowLayer("glow", scene, { blurKernelSize: 4 });
      // The ball itself is black.
      ball.material.emissiveColor = B.Color3.Black();
      glow.customEmissiveColorSelector = (mesh, _part, _material, colour) => colour.set(0, Number(mesh === ball), 0, 1);
      const green = async () => {
        await kit.settle(stage);
        const [red, green] = stage.frame().at(64, 48);
        return green > red + 100;
      };
      const both = await green();
      nodes[1].dispose();
      const one = await green();
      new kit.T.TerrainEditor(second).apply({ type: "hole", x: 0, z: 0, radius: 10 });
      return [both, one, await green()];
    });
    expect(greens).toEqual([false, false, true]);
  });

  slowTest("a million metres out, under a floating origin, velocities are those at the origin", async () => {
    const options = { backend, ...SIZE, engineOptions: { useLargeWorldRendering: true } };
    const results = await run({ ...options, pass: String(BUFFERS["the pre-pass"]) }, async (stage, kit, { pass }) => {
      const twins = await kit.twinScene(stage);
      const list = (0, eval)(pass)(twins);
      twins.show("terrain");
      twins.ball.dispose();
      const read = async (out, step) => {
        twins.nodes[1].position.set(out, 0, out);
        stage.look([out + 12, 30, out - 52], [out, 12, out]);
        await kit.settle(stage);
        stage.camera.position.x += step;
        stage.render();
        return list().VELOCITY[0].readPixels();
      };
      const [near, far, still] = [await read(0, 8), await read(1e6, 8), await read(1e6, 0)];
      return {
        error: kit.shareApart(stage, near, far, 1),
        moves: kit.shareApart(stage, far, still, 20) > 0.2,
        stillMoves: still.some((value, at) => at % 4 < 2 && still[at | 3] > 0 && Math.abs(value - 127.5) > 1),
      };
    });
    expect(results).toEqual({ error: expect.closeTo(0, 2), moves: true, stillMoves: false });
  });

  test.each([
    ["the pre-pass", false],
    ["the geometry buffer", true],
  ])("motion blur from %s leaves still land sharp, and blurs moving land as Babylon's ground", async (_, forced) => {
    const { still, error, effect } = await run({ backend, ...SIZE, forced }, async (stage, kit, { forced }) => {
      const { B, scene, camera, nodes, show } = await kit.twinScene(stage);
      const picture = async (kind, rise) => {
        show(kind);
        for (const node of nodes) node.position.y = -rise;
        await kit.settle(stage);
        for (const node of nodes) node.position.y = 0;
        return stage.frame().data;
      };
      // The blur's length goes by the time that a frame takes.
      scene.useConstantAnimationDeltaTime = true;
      const blur = new B.MotionBlurPostProcess("blur", scene, 1, camera, undefined, undefined, false, 0, false, forced);
      blur.motionStrength = 0;
      const sharp = await picture("terrain", 0);
      blur.motionStrength = 1;
      const [still, ours, theirs] = [
        await picture("terrain", 0),
        await picture("terrain", 12),
        await picture("babylon", 12),
      ];
      return {
        still: kit.shareApart(stage, still, sharp, 2),
        error: kit.shareApart(stage, ours, theirs, 16),
        effect: kit.shareApart(stage, ours, sharp, 16),
      };
    });
    expect(still).toBe(0);
    expect(error).toBeLessThan(0.003);
    expect(effect).toBeGreaterThan(0.02);
  });

  test.each(
    sampled([
      ["shifts the projection", false],
      ["reprojects its history", true],
    ]),
  )("TAA that %s smooths the land's edge as it does that of Babylon's ground", async (_, reprojectHistory) => {
    const options = { backend, ...SIZE, reprojectHistory };
    const { error, effect } = await run(options, async (stage, kit, { reprojectHistory }) => {
      const { B, scene, camera, ball, show } = await kit.twinScene(stage);
      ball.dispose();
      const picture = async (kind) => {
        show(kind);
        await kit.settle(stage);
        for (let frame = 0; frame < 16; frame++) stage.render();
        return stage.frame().data;
      };
      const jagged = await picture("terrain");
      const taa = new B.TAARenderingPipeline("taa", scene, [camera]);
      Object.assign(taa, { samples: 4, factor: 0.15, disableOnCameraMove: false, reprojectHistory });
      const [ours, theirs] = [await picture("terrain"), await picture("babylon")];
      return { error: kit.shareApart(stage, ours, theirs, 16), effect: kit.shareApart(stage, ours, jagged, 16) };
    });
    expect(error).toBeLessThan(0.001);
    expect(effect).toBeGreaterThan(0.004);
  });

  test("plants keep the velocity of the ground that they stand on when their list is made anew", async () => {
    const result = await run({ backend, ...SIZE, scatter: true }, async (stage, kit) => {
      const { scene, camera } = stage;
      const post = kit.B.CreateBox("post", { width: 3, height: 8, depth: 3 }, scene);
      post.setEnabled(false);
      stage.lookDown(0, 0, 100, 30);
      await stage.plain(
        kit.fieldOf(65, 65, 4, 4, () => 0),
        { scatter: [{ mesh: post, density: 100, distance: 80 }] },
      );
      const list = kit.readPrePass(stage, { VELOCITY: 0, DEPTH: 0 });
      await kit.settle(stage);
      const plants = scene.meshes.find((mesh) => mesh.hasThinInstances);
      const origin = plants.position.clone();
      for (let step = 0; step < 30 && plants.position.equals(origin); step++) {
        camera.position.addInPlaceFromFloats(1, 0, 2);
        stage.render();
      }
      const [velocities, depths] = await Promise.all(Object.values(list()).map(([texture]) => texture.readPixels()));
      // From above and without perspective, all that stands still moves alike.
      return {
        madeAnew: !plants.position.equals(origin),
        seen: depths.filter((depth) => depth > 20 && depth < 29).length > 100,
        strays: velocities.filter((value, at) => Math.abs(value - velocities[at % 4]) > 1).length,
      };
    });
    expect(result).toEqual({ madeAnew: true, seen: true, strays: 0 });
  });

  test("the sky has a skybox's velocity", async () => {
    const { error, effect } = await run({ backend, ...SIZE }, async (stage, kit) => {
      const { scene, camera } = stage;
      const sky = new kit.T.Skydome("sky", scene, { clouds: 0 });
      await sky.whenReadyAsync();
      const box = Object.assign(kit.B.CreateBox("box", { size: 1000, sideOrientation: 1 }, scene), {
        infiniteDistance: true,
      });
      const list = kit.readPrePass(stage, { DEPTH: 0, VELOCITY: 0 });
      const read = async (shown, turn) => {
        for (const mesh of [sky.mesh, box]) mesh.setEnabled(mesh === shown);
        camera.rotation.setAll(0);
        await kit.settle(stage);
        camera.rotation.set(turn, 2 * turn, 0);
        camera.position.x += 50;
        stage.render();
        return list().VELOCITY[0].readPixels();
      };
      const [ours, theirs, still] = [await read(sky.mesh, 0.05), await read(box, 0.05), await read(sky.mesh, 0)];
      return { error: kit.shareApart(stage, ours, theirs, 2), effect: kit.shareApart(stage, ours, still, 20) };
    });
    expect({ error, effect }).toEqual({ error: 0, effect: 1 });
  });

  slowTest("water looks the same under order-independent transparency", async () => {
    const { error, effect } = await run({ backend, ...SIZE }, async (stage, kit) => {
      const { scene, nodes, show } = await kit.twinScene(stage);
      const picture = () => kit.settle(stage).then(() => stage.frame().data);
      stage.engine.getDeltaTime = () => 0;
      show("terrain");
      const dry = await picture();
      await nodes[1].updateAsync({ water: { level: 6, waves: 0 } });
      const sorted = await picture();
      scene.useOrderIndependentTransparency = true;
      const peeled = await picture();
      return { error: kit.shareApart(stage, sorted, peeled, 8), effect: kit.shareApart(stage, sorted, dry, 8) };
    });
    expect(error).toBeLessThan(0.003);
    expect(effect).toBeGreaterThan(0.2);
  });

  test("the GPU picker finds the land, and nothing that it hides, from the first pick on", async () => {
    const [ours, theirs] = await run({ backend, ...SIZE }, async (stage, kit) => {
      const twins = await kit.twinScene(stage);
      // Whole rows: on WebGPU, Babylon never finishes reading a rectangle whose width is no multiple of 64.
      const points = Array.from({ length: 128 * 24 }, (_, at) => ({ x: at % 128, y: 4 * (at >> 7) }));
      const picks = [];
      for (const [at, kind] of [
        [1, "terrain"],
        [0, "babylon"],
      ]) {
        twins.show(kind);
        const picker = new kit.B.GPUPicker();
        picker.setPickingList([twins.meshes[at], twins.ball]);
        const { meshes } = await kit.whileDrawing(stage, picker.multiPickAsync(points));
        picker.enableDepthPicking = true;
        const { pickedPoint } = await kit.whileDrawing(stage, picker.pickAsync(60, 50));
        const nameOf = (mesh) => (mesh === twins.meshes[at] ? "land" : mesh ? mesh.name : "none");
        picks.push({ names: meshes.map(nameOf), point: pickedPoint.asArray() });
        picker.dispose();
      }
      return picks;
    });
    expect(new Set(theirs.names)).toEqual(new Set(["land", "ball", "none"]));
    expect(ours.names).toEqual(theirs.names);
    expect(ours.point).toEqual(theirs.point.map((value) => expect.closeTo(value, 1)));
  });
});
