import { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox, CreateBoxVertexData } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateDecal } from "@babylonjs/core/Meshes/Builders/decalBuilder.js";
import { CSG } from "@babylonjs/core/Meshes/csg.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { RecastJSPlugin } from "@babylonjs/core/Navigation/Plugins/recastJSPlugin.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { PhysicsMotionType, PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { PhysicsShapeGroundMesh, PhysicsShapeMesh } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import "@babylonjs/core/Rendering/edgesRenderer.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { OBJExport } from "@babylonjs/serializers/OBJ/objSerializer.js";
import { STLExport } from "@babylonjs/serializers/stl/stlSerializer.js";
import { USDZExportAsync } from "@babylonjs/serializers/USDZ/usdzExporter.js";
import * as fflate from "fflate";
import { validateBytes } from "gltf-validator";
import Recast from "recast-detour";
import { TerrainComponent } from "../../src/index.js";
import { createPair, createScene, loadHavok } from "./stage.js";
import { createTwin, NAVIGATION } from "./twins.js";

// The USDZ exporter would fetch it.
globalThis.fflate = fflate;

const COARSE = { ...NAVIGATION, cs: 1, ch: 1, walkableSlopeAngle: 45, walkableHeight: 2, walkableClimb: 1 };
const aggregate = (on, type) => (twin) => new PhysicsAggregate(twin[on], PhysicsShapeType[type], { mass: 0 });
const exportGlb = async (scene, options) =>
  new Uint8Array(await (await GLTF2Export.GLBAsync(scene, "scene", options)).files["scene.glb"].arrayBuffer());

/** By the right way that the warning names. Each works on Babylon's ground. */
const MISTAKES = {
  enablePhysicsAsync: {
    "an aggregate of the mesh": aggregate("mesh", "MESH"),
    "an aggregate of the node": aggregate("node", "MESH"),
    "a box aggregate": aggregate("mesh", "BOX"),
    "a convex hull": aggregate("mesh", "CONVEX_HULL"),
    "a body": ({ node, scene }) => new PhysicsBody(node, PhysicsMotionType.STATIC, false, scene),
    "a mesh shape": ({ mesh, scene }) => new PhysicsShapeMesh(mesh, scene),
    "a ground mesh shape": ({ mesh, scene }) => new PhysicsShapeGroundMesh(mesh, scene),
  },
  "updateAsync({ material })": {
    "a standard material": ({ mesh, scene }) => (mesh.material = new StandardMaterial("stock", scene)),
    "a PBR material on the node": ({ node, scene }) => (node.material = new PBRMaterial("stock", scene)),
    "a node material": ({ mesh, scene }) => (mesh.material = NodeMaterial.CreateDefault("stock", scene)),
  },
  "the terrain itself": {
    "a moved mesh": ({ mesh }) => (mesh.position.x = 9),
    "a turned mesh": ({ mesh }) => mesh.rotate(Vector3.Up(), 1),
    "a scaled mesh": ({ mesh }) => (mesh.scaling.y = 2),
    "a child of the mesh": ({ mesh, scene }) => CreateBox("flag", {}, scene).setParent(mesh),
  },
  "meshes[0].checkCollisions": { "collisions on the node": ({ node }) => (node.checkCollisions = true) },
  createMeshAsync: {
    "glTF export": ({ scene }) => exportGlb(scene),
    "OBJ export": ({ scene }) => OBJExport.OBJ(scene.meshes, false, "", true),
    "STL export": ({ scene }) => STLExport.CreateSTL(scene.meshes, false, "scene", true),
    "USDZ export": ({ scene }) => USDZExportAsync(scene, {}),
    "a decal": ({ mesh }) => CreateDecal("decal", mesh, { position: Vector3.Zero(), normal: Vector3.Up() }),
    merging: ({ mesh, scene, kind }) => Mesh.MergeMeshes([mesh, CreateBox("box", {}, scene)], kind === "terrain"),
    "merging in slices": ({ mesh, scene }) => Mesh.MergeMeshesAsync([CreateBox("box", {}, scene), mesh], false),
    CSG: ({ mesh }) => CSG.FromMesh(mesh),
    "a navigation mesh": async ({ mesh }) => new RecastJSPlugin(await Recast()).createNavMesh([mesh], COARSE),
    "an instance": ({ mesh }) => mesh.createInstance("instance").position.set(1, 2, 3),
    "a clone of the mesh": ({ mesh }) => mesh.clone("clone"),
    "flat shading": ({ mesh }) => mesh.convertToFlatShadedMesh(),
    "flipped faces": ({ mesh }) => mesh.flipFaces(true),
    "other vertices": ({ mesh }) => CreateBoxVertexData({}).applyToMesh(mesh),
    "moving vertices": ({ mesh }) => mesh.updateMeshPositions((positions) => positions.fill(1)),
    edges: ({ mesh }) => mesh.enableEdgesRendering().disableEdgesRendering(),
  },
};

let warn;
beforeEach(() => (warn = jest.spyOn(Logger, "Warn").mockImplementation(() => undefined)));
afterEach(() => jest.restoreAllMocks());
const warnings = () => warn.mock.calls.map(([text]) => text).filter((text) => text.startsWith("babylon-terrain"));

/** What the land is drawn from. */
const partsOf = (mesh) => [
  mesh.isDisposed(),
  mesh.material.uniqueId,
  mesh.subMeshes.map(({ indexCount }) => indexCount),
  mesh.getVerticesDataKinds(),
  [...mesh.getVertexBuffer("position").getData()].join(),
  [...mesh.getWorldMatrix().m],
];

test.each(
  Object.entries(MISTAKES).flatMap(([way, all]) => Object.entries(all).map(([name, make]) => [name, way, make])),
)("%s gets one warning that names %s, and leaves the terrain whole", async (_, way, make) => {
  const [theirs, ours] = await createPair({ place: (node) => node.position.set(3, 4, 5) });
  for (const { scene } of [theirs, ours]) scene.enablePhysics(undefined, new HavokPlugin(false, await loadHavok()));
  await make(theirs);
  ours.scene.render();
  const before = partsOf(ours.mesh);
  expect(warnings()).toEqual([]);
  for (let again = 0; again < 2; again++) await make(ours);
  ours.scene.render();
  ours.scene._advancePhysicsEngineStep(16);
  expect(warnings()).toEqual([expect.stringContaining(way)]);
  expect(warnings()[0]).toContain('"ground"');
  expect(partsOf(ours.mesh)).toEqual(before);
});

test("mistakes are met right after the constructor too, as is a stock graph that is built later", async () => {
  const scene = createScene();
  scene.enablePhysics(undefined, new HavokPlugin(false, await loadHavok()));
  const terrain = new TerrainComponent("ground", scene, { source: { resolution: 33 }, sky: false });
  const [mesh] = terrain.meshes;
  new PhysicsAggregate(terrain, PhysicsShapeType.MESH, { mass: 0 });
  new PhysicsShapeMesh(mesh, scene);
  const graph = (mesh.material = new NodeMaterial("later", scene));
  graph.setToDefault();
  await new Promise((resolve) => (graph.onBuildObservable.add(resolve), graph.build()));
  await terrain.whenReadyAsync();
  expect(warnings()).toEqual(["PhysicsAggregate", "createMeshAsync", "own material"].map(expect.stringContaining));
  expect(mesh.material === terrain.material).toBe(true);
});

test("a child of the mesh stays where it is, and moves with the terrain", async () => {
  for (const { scene, node, mesh } of await createPair()) {
    scene.render();
    const flag = CreateBox("flag", {}, scene);
    flag.position.set(10, 6, 10);
    flag.setParent(mesh);
    scene.activeCamera.position.set(50, 100, 30);
    scene.render();
    node.position.x += 100;
    scene.render();
    expect(flag.computeWorldMatrix(true).getTranslation().asArray()).toEqual([110, 6, 10]);
  }
});

test("a clone and a saved scene keep the mesh's settings", async () => {
  const settings = { isPickable: false, layerMask: 2, visibility: 0.5, renderingGroupId: 1, applyFog: false };
  const { node, mesh } = await createTwin(createScene(), "terrain");
  Object.assign(mesh, settings);
  const loaded = TransformNode.Parse(JSON.parse(JSON.stringify(node.serialize())), createScene(), "");
  for (const copy of [node.clone("copy"), loaded]) {
    await copy.whenReadyAsync();
    expect(Object.keys(settings).map((key) => copy.meshes[0][key])).toEqual(Object.values(settings));
  }
});

test.each([false, true])("a scene's glTF is valid with a terrain in it (right-handed: %s)", async (rightHanded) => {
  const scene = createScene({ rightHanded });
  await createTwin(scene, "terrain", { preset: { sky: {}, water: {} } });
  const { issues } = await validateBytes(await exportGlb(scene));
  expect(issues.messages.filter(({ severity }) => severity === 0)).toEqual([]);
});

test("the right ways, and what is no mistake, get no warning", async () => {
  const scene = createScene();
  scene.enablePhysics(undefined, new HavokPlugin(false, await loadHavok()));
  const { node, mesh } = await createTwin(scene, "terrain");
  await node.enablePhysicsAsync();
  CreateBox("hut", {}, scene).parent = node;
  await exportGlb(scene, { shouldExportNode: (part) => !part.doNotSerialize });
  await USDZExportAsync(scene, {}, (part) => !part.doNotSerialize);
  new PhysicsAggregate(await node.createMeshAsync("land", { maxError: 1 }), PhysicsShapeType.MESH, { mass: 0 });
  SceneSerializer.Serialize(scene);
  for (const part of scene.meshes) part.refreshBoundingInfo();
  scene.forceWireframe = true;
  scene.render();
  const graph = NodeMaterial.Parse(node.material.serialize(), scene);
  mesh.material = graph;
  expect(mesh.material === graph).toBe(true);
  node.clone("twin").dispose(false, true);
  scene.dispose();
  expect(warnings()).toEqual([]);
});
