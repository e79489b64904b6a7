// Runs in the browser. For each export of src/gpu/babylonInternals, what shows that Babylon's private members still do their job.
import { AssetContainer } from "@babylonjs/core/assetContainer.js";
import "@babylonjs/core/Collisions/collisionCoordinator.js";
import { GPUPicker } from "@babylonjs/core/Collisions/gpuPicker.js";
import "@babylonjs/core/Engines/Extensions/engine.multiRender.js";
import "@babylonjs/core/Engines/WebGPU/Extensions/engine.multiRender.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { ShaderStore } from "@babylonjs/core/Engines/shaderStore.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Quaternion } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox, CreateBoxVertexData } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import { PhysicsShapeBox } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import { PassPostProcess } from "@babylonjs/core/PostProcesses/passPostProcess.js";
import { TAARenderingPipeline } from "@babylonjs/core/PostProcesses/RenderPipeline/Pipelines/taaRenderingPipeline.js";
import "@babylonjs/core/PostProcesses/RenderPipeline/postProcessRenderPipelineManagerSceneComponent.js";
import { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";
import "@babylonjs/core/Rendering/prePassRendererSceneComponent.js";
import HavokPhysics from "@babylonjs/havok";
import { watchBinding } from "../../src/gpu/babylonInternals/binding.ts";
import { replaceCollisionCheck } from "../../src/gpu/babylonInternals/collisions.ts";
import { onMovedToContainer } from "../../src/gpu/babylonInternals/containers.ts";
import * as engines from "../../src/gpu/babylonInternals/engine.ts";
import * as havok from "../../src/gpu/babylonInternals/havok.ts";
import { jitterOf } from "../../src/gpu/babylonInternals/passHooks.ts";
import * as scenes from "../../src/gpu/babylonInternals/scene.ts";
import { ShaderFilePlugin } from "../../src/gpu/babylonInternals/shaderFilePlugin.ts";
import { whenCompiledAsync } from "../../src/gpu/shaderReadiness.ts";
import "../support/scenePage.js";

const { kit } = window;
const { B, T, fieldOf, difference } = kit;

const ramp = () => fieldOf(129, 129, 1, 1, (x) => x / 8);
const RED_ON_BLUE = {
  material: { layers: [{ texture: "#0000ff" }, { texture: "#ff0000", height: [0, 99], noise: 0 }] },
};
const strongest = (pixel) => "rgb"[pixel.indexOf(Math.max(...pixel))];
const failureOf = (promise) =>
  promise.then(
    () => "none",
    (error) => error.message,
  );

function boxInView(stage, material) {
  stage.look([0, 0, -3], [0, 0, 0]);
  return Object.assign(CreateBox("box", {}, stage.scene), { material });
}

class GreenPlugin extends ShaderFilePlugin {
  constructor(material, place) {
    const green = ["finalColor = vec4(0.0, 1.0, 0.0, 1.0);", "finalColor = vec4f(0.0, 1.0, 0.0, 1.0);"];
    super(
      material,
      "Green",
      200,
      {},
      { vertex: { CUSTOM_VERTEX_DEFINITIONS: ["", ""] }, fragment: { [place]: green } },
    );
  }
}

async function pluginAt(stage, place) {
  const material = new PBRMaterial(place, stage.scene);
  new GreenPlugin(material, place);
  return failureOf(whenCompiledAsync(boxInView(stage, material)));
}

async function skyAfterAFrame(stage) {
  const sky = new T.Skydome("sky", stage.scene, { clouds: 0.3 });
  await sky.whenReadyAsync();
  stage.look([0, 0, 0], [0, 1, 0.3]);
  return { sky, pixel: (await stage.settledFrame()).at(80, 60) };
}

/** A scene with a floating origin, whose Havok regions have a radius of 50 m. */
async function regionalPhysics({ engine }) {
  const scene = new B.Scene(engine, { useFloatingOrigin: true });
  const runtime = await HavokPhysics({ locateFile: () => "/havok.wasm" });
  scene.enablePhysics(B.Vector3.Zero(), new HavokPlugin(false, runtime, { floatingOriginWorldRadius: 50 }));
  const physics = scene.getPhysicsEngine();
  const nodeAt = (x) => Object.assign(new TransformNode("node", scene), { position: new B.Vector3(x, 0, 0) });
  const boxed = (body) =>
    Object.assign(body, {
      shape: new PhysicsShapeBox(B.Vector3.Zero(), Quaternion.Identity(), new B.Vector3(4, 2, 4), scene),
    });
  function regions(settle) {
    const found = new Set();
    havok.listRegions(physics, settle, found);
    return [...found];
  }
  return {
    scene,
    physics,
    nodeAt,
    boxed,
    regions,
    /** Its top is at a height of 1. */
    groundAt: (x) => boxed(havok.createBodyIn(regions(false)[0], nodeAt(x), physics)),
    controllerAt: (x) =>
      new PhysicsCharacterController(new B.Vector3(x, 2.5, 0), { capsuleHeight: 2, capsuleRadius: 0.5 }, scene),
  };
}

function fall(controller) {
  for (let step = 0; step < 20; step++) {
    controller.setVelocity(new B.Vector3(0, -2, 0));
    controller.integrate(0.05, controller.checkSupport(0.05, B.Vector3.Down()), B.Vector3.Zero());
  }
}

kit.version = NullEngine.Version;

kit.checks = {
  hasTextureArrays: ({ scene }) => [scene, new B.Scene(new NullEngine())].map(engines.hasTextureArrays),

  /** Heights, normals and the list of patches all reach the GPU this way, in every format that there is. */
  async TextureUpload(stage) {
    stage.evenLight();
    stage.lookDown(0, 0, 100);
    const terrain = await stage.plain(ramp(), RED_ON_BLUE);
    const sides = async () => stage.settledFrame().then(({ at }) => [at(20, 60), at(140, 60)].map(strongest).join(""));
    const rings = await sides();
    await terrain.updateAsync({ lod: { type: "quadtree" } });
    return [rings, await sides()];
  },

  releaseBuffer({ engine }) {
    const buffer = engine.createDynamicUniformBuffer(new Float32Array(4));
    const before = buffer.references;
    engines.releaseBuffer(engine, buffer);
    return [before, buffer.references];
  },

  async forgetLastDraw(stage) {
    stage.evenLight();
    stage.lookDown(0, 0, 170);
    await stage.plain(ramp(), RED_ON_BLUE);
    const whole = await stage.settledFrame();
    stage.engine.compatibilityMode = false;
    stage.lookDown(0, 0, 4);
    await stage.settledFrame();
    stage.lookDown(0, 0, 170);
    return difference(whole, stage.frame());
  },

  async countShaderInputs(stage) {
    const texture = () => RawTexture.CreateRGBATexture(new Uint8Array(4), 1, 1, stage.scene);
    const boxes = [{}, { diffuseTexture: texture(), emissiveTexture: texture() }].map((maps) =>
      boxInView(stage, Object.assign(new StandardMaterial("box", stage.scene), maps)),
    );
    await stage.settledFrame();
    const [plain, mapped] = boxes.map((box) =>
      engines.countShaderInputs(box.material.getEffect() ?? box.subMeshes[0].effect),
    );
    return {
      textures: mapped.textures - plain.textures,
      samplers: mapped.samplers - plain.samplers,
      varyings: mapped.varyings - plain.varyings,
    };
  },

  sceneComponentOf({ engine }) {
    const [scene, log] = [new B.Scene(engine), []];
    const create = () => ({ name: "Test", scene, register() {}, rebuild() {}, dispose: () => log.push("disposed") });
    log.push(scenes.sceneComponentOf(scene, "Test", create) === scenes.sceneComponentOf(scene, "Test", create));
    scene.dispose();
    return log;
  },

  async forgetRenderTargets(stage) {
    const target = new RenderTargetTexture("mirror", 4, stage.scene);
    boxInView(stage, Object.assign(new StandardMaterial("box", stage.scene), { reflectionTexture: target }));
    await stage.settledFrame();
    const isHeld = () =>
      Object.values(stage.scene).some((value) => Array.isArray(value?.data) && value.data.includes(target));
    const before = isHeld();
    scenes.forgetRenderTargets(stage.scene);
    return [before, isHeld()];
  },

  isInScene({ scene }) {
    const nodes = ["kept", "removed"].map((name) => new TransformNode(name, scene));
    scene.removeTransformNode(nodes[1]);
    return nodes.map(scenes.isInScene);
  },

  currentWorldMatrix({ scene }) {
    const [parent, node] = ["parent", "node"].map((name) => new TransformNode(name, scene));
    node.parent = parent;
    node.getWorldMatrix();
    parent.position.x = 7;
    const { m, updateFlag } = scenes.currentWorldMatrix(node);
    return [m[12], scenes.currentWorldMatrix(node).updateFlag === updateFlag];
  },

  async moveWaitingLinks(stage) {
    const terrain = await stage.plain(ramp());
    terrain.parent = new TransformNode("parent", stage.scene);
    terrain.freezeWorldMatrix();
    new TransformNode("child", stage.scene).parent = terrain;
    const saved = SceneSerializer.Serialize(stage.scene);
    saved.transformNodes.find(({ name }) => name === "terrain").freezeWorldMatrix = true;
    const { transformNodes } = await LoadAssetContainerAsync(
      `data:${JSON.stringify(saved)}`,
      new B.Scene(stage.engine),
      { pluginExtension: ".babylon" },
    );
    const { parent } = transformNodes.find(({ name }) => name === "child");
    await parent.whenReadyAsync();
    return [parent.getClassName(), parent.parent.name, parent.isWorldMatrixFrozen];
  },

  /** A depth renderer has an effect for each mesh, and the picker one for all. */
  async substituteEffects(stage) {
    const { scene, camera } = stage;
    stage.lookDown(0, 0, 100, 50);
    const [mesh] = (await stage.plain(fieldOf(129, 129, 1, 1, () => 10))).meshes;
    const map = new DepthRenderer(scene, undefined, camera, false, 1, true).getDepthMap();
    scene.customRenderTargets.push(map);
    const picker = new GPUPicker();
    picker.setPickingList([mesh]);
    stage.engine.runRenderLoop(() => scene.render());
    const picked = await picker.pickAsync(80, 60);
    stage.engine.stopRenderLoop();
    await stage.settledFrame();
    return [Math.round((await map.readPixels())[0]), picked?.mesh === mesh];
  },

  /** The graph writes no velocity, and none is a half in each channel. */
  async amendShaders(stage) {
    const VELOCITY = 2;
    stage.lookDown(0, 0, 100);
    await stage.plain(ramp());
    const prePass = stage.scene.enablePrePassRenderer();
    const reader = new PassPostProcess("reader", 1, stage.camera);
    reader._prePassEffectConfiguration = { name: "reader", texturesRequired: [VELOCITY] };
    for (let frame = 0; frame < 3; frame++) await stage.settledFrame();
    const [x, y, , alpha] = await prePass.getRenderTarget().textures[prePass.getIndex(VELOCITY)].readPixels();
    return [Math.abs(x - 127.5) < 1, Math.abs(y - 127.5) < 1, alpha];
  },

  async jitterOf(stage) {
    const box = boxInView(stage);
    const taa = new TAARenderingPipeline("taa", stage.scene, [stage.camera]);
    const shifts = () => stage.settledFrame().then(() => Math.abs(jitterOf(box)?.y ?? 0) > 0);
    const before = await shifts();
    taa.reprojectHistory = true;
    await shifts();
    return [before, await shifts()];
  },

  async isControllerDisposed({ scene }) {
    scene.enablePhysics(undefined, new HavokPlugin(true, await HavokPhysics({ locateFile: () => "/havok.wasm" })));
    const controller = new PhysicsCharacterController(
      B.Vector3.Zero(),
      { capsuleHeight: 2, capsuleRadius: 0.5 },
      scene,
    );
    const before = scenes.isControllerDisposed(controller);
    controller.dispose();
    return [before, scenes.isControllerDisposed(controller)];
  },

  replaceCollisionCheck({ scene }) {
    const [floor, mover] = ["floor", "mover"].map((name) => CreateBox(name, {}, scene));
    const log = [];
    floor.checkCollisions = true;
    replaceCollisionCheck(floor, (move) => {
      log.push(...[move.start, move.displacement, move.radii].map((vector) => vector.asArray()), move.freeShare());
      move.testTriangle(new B.Vector3(-9, 0, -9), new B.Vector3(0, 0, 9), new B.Vector3(9, 0, -9));
      log.push(move.freeShare());
    });
    mover.position.y = 5;
    mover.computeWorldMatrix(true);
    mover.moveWithCollisions(new B.Vector3(0, -8, 0));
    return [...log, Math.round(mover.position.y)];
  },

  onMovedToContainer({ scene }) {
    const [box, container] = [CreateBox("box", {}, scene), new AssetContainer(scene)];
    let seen;
    onMovedToContainer(box, ({ meshes }) => (seen = [meshes, scene.meshes].map((list) => list.includes(box))));
    container.moveAllFromScene();
    return seen;
  },

  async watchBinding(stage) {
    const box = boxInView(stage, Object.assign(new StandardMaterial("box", stage.scene), { wireframe: true }));
    const [isBinding, indices, seen] = [watchBinding(box), box.getIndices(), new Set()];
    box.getIndices = () => (seen.add(isBinding()), indices);
    await stage.settledFrame();
    return [[...seen], isBinding()];
  },

  regionReach: async (stage) => havok.regionReach((await regionalPhysics(stage)).physics),

  async listRegions(stage) {
    const { scene, physics, nodeAt, boxed, regions } = await regionalPhysics(stage);
    const body = boxed(new PhysicsBody(nodeAt(0), 2, false, scene));
    body.setLinearVelocity(new B.Vector3(140, 0, 0));
    body.setLinearDamping(0);
    while (body.transformNode.position.x < 60.1) physics._step(1 / 60);
    return [false, true].map((settle) => regions(settle).map(({ floatingOrigin: { x } }) => 10 * Math.ceil(x / 10)));
  },

  async createBodyIn(stage) {
    const { physics, groundAt } = await regionalPhysics(stage);
    const ground = groundAt(900);
    physics._step(1 / 60);
    const { hitPointWorld, body } = physics.raycast(new B.Vector3(900, 9, 0), new B.Vector3(900, -9, 0));
    return [hitPointWorld.x, body === ground, physics.getBodies().includes(ground)];
  },

  async moveBody(stage) {
    const { physics, groundAt } = await regionalPhysics(stage);
    const ground = groundAt(900);
    Object.assign(ground.transformNode.position, { x: 950 });
    havok.moveBody(ground);
    return [900, 950].map((x) => physics.raycast(new B.Vector3(x, 9, 0), new B.Vector3(x, -9, 0)).hasHit);
  },

  async watchControllers(stage) {
    const { physics, controllerAt } = await regionalPhysics(stage);
    const [controller, seen] = [controllerAt(0), new Set()];
    havok.watchControllers((moving, body) => seen.add(moving === controller && body === physics.getBodies()[0]));
    fall(controller);
    return [...seen];
  },

  /** Both bodies are the first of their regions. */
  async mendFarControllers(stage) {
    const { groundAt, controllerAt } = await regionalPhysics(stage);
    havok.mendFarControllers();
    groundAt(900);
    const controller = controllerAt(900);
    fall(controller);
    return controller.getPosition().y > 1.9;
  },

  thinInstanceMatricesOf(stage) {
    const [box, matrices] = [boxInView(stage), new Float32Array(32)];
    box.thinInstanceSetBuffer("matrix", matrices);
    return scenes.thinInstanceMatricesOf(box) === matrices;
  },

  async SelfDrawnMesh(stage) {
    let fillModes = [];
    const mesh = new (class extends scenes.SelfDrawnMesh {
      draw = (fillMode) => fillModes.push(fillMode);
    })("box", stage.scene);
    CreateBoxVertexData({}).applyToMesh(mesh);
    mesh.material = Object.assign(new StandardMaterial("box", stage.scene), { wireframe: true });
    stage.look([0, 0, -3], [0, 0, 0]);
    await stage.settledFrame();
    fillModes = [];
    return [stage.frame().data.every((value, at) => value === (at % 4 === 1 ? 0 : 255)), fillModes];
  },

  /** The sky is blue, and its clouds need a texture bound. */
  setEffect: async (stage) =>
    skyAfterAFrame(stage).then(({ pixel: [red, green, blue] }) => blue >= green && green > red / 2),

  async finishBinding(stage) {
    const { mesh } = (await skyAfterAFrame(stage)).sky;
    let seen;
    mesh.material.onBindObservable.add(() => (seen = mesh.material.getEffect() === mesh.subMeshes[0].effect));
    stage.render();
    return seen;
  },

  /** The mirror cuts the scene at the water's level. */
  async setWaterMesh(stage) {
    await stage.plain(ramp(), { water: { level: 7 } });
    let level;
    const mirror = stage.scene.getMaterialByName("water").reflectionTexture;
    mirror.onClearObservable.add(() => (level = Math.round(Math.abs(stage.scene.clipPlane.d))));
    await stage.settledFrame();
    return level;
  },

  async ShaderBlock(stage) {
    stage.evenLight();
    stage.lookDown(0, 0, 100);
    const { material } = await stage.plain(ramp(), RED_ON_BLUE);
    material.getBlockByName("pbr").specularIntensity = 0.125;
    await material.loadGraphAsync(material.serialize());
    return [strongest((await stage.settledFrame()).at(140, 60)), material.getBlockByName("pbr").specularIntensity];
  },

  ShaderFilePlugin: async (stage) => [
    await pluginAt(stage, "CUSTOM_FRAGMENT_BEFORE_FRAGCOLOR"),
    (await stage.settledFrame()).at(80, 60),
  ],
};

kit.pluginAt = pluginAt;

/** What a new terrain says while Babylon's light loop lacks `text`. */
kit.terrainWithout = async (stage, text) => {
  (await stage.plain(ramp())).dispose();
  const includes = ShaderStore.GetIncludesShadersStore(Number(stage.engine.isWebGPU));
  const { lightFragment } = includes;
  includes.lightFragment = lightFragment.replaceAll(text, "");
  delete includes.terrainLightFragment;
  const failure = await failureOf(stage.plain(ramp()));
  includes.lightFragment = lightFragment;
  return failure;
};
