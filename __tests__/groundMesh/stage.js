// Scenes on a NullEngine for the twins, which end with the test.
import fs from "node:fs";
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Scene } from "@babylonjs/core/scene.js";
import HavokPhysics from "@babylonjs/havok";
import "../support/headless.js";
import { createTwin, KINDS } from "./twins.js";

// Babylon's WaterMaterial reads `window.name`.
globalThis.name = "";

const engines = [];
afterEach(() => engines.splice(0).forEach((engine) => engine.dispose()));

export function createScene({ rightHanded = false, floatingOrigin = false } = {}) {
  const engine = new NullEngine();
  engines.push(engine);
  const scene = new Scene(engine, { useFloatingOrigin: floatingOrigin });
  scene.useRightHandedSystem = rightHanded;
  new FreeCamera("camera", new Vector3(0, 100, 0), scene);
  return scene;
}

/** Babylon's ground and the terrain, each in a scene of its own. `place` is given the node of each. */
export async function createPair({ place, height, preset, ...options } = {}) {
  const pair = [];
  for (const kind of KINDS) {
    const scene = createScene(options);
    const twin = await createTwin(scene, kind, { height, preset: { transform: "full", ...preset } });
    place?.(twin.node);
    twin.node.computeWorldMatrix(true);
    pair.push({ ...twin, scene, kind });
  }
  return pair;
}

/** Puts the mesh's world matrix into its vertices, as Babylon's bounding spheres and Havok's shapes take no shear. */
export function bakeTransform(mesh) {
  mesh.bakeTransformIntoVertices(mesh.computeWorldMatrix(true));
  Object.assign(mesh, { parent: null, position: Vector3.Zero(), rotation: Vector3.Zero(), scaling: Vector3.One() });
  mesh.refreshBoundingInfo().computeWorldMatrix(true);
}

function parentOf(node) {
  return (node.parent = new TransformNode("parent", node.getScene()));
}

export const PLACES = {
  "at the origin": () => undefined,
  "turned and scaled": (node) => {
    node.position.set(30, -4, 12);
    node.rotation.y = 0.7;
    node.scaling.set(1.5, 2, 0.8);
  },
  "tilted under a parent": (node) => {
    parentOf(node).rotation.set(0.2, 2.5, -0.15);
    node.parent.scaling.setAll(0.5);
    node.position.set(10, 3, -20);
    node.scaling.set(2, 1, 3);
  },
  sheared: (node) => {
    parentOf(node).scaling.set(2, 1, 0.7);
    node.rotation.set(0.1, -0.9, 0);
  },
};

let havok;
export const loadHavok = () =>
  (havok ??= HavokPhysics({
    wasmBinary: fs.readFileSync(require.resolve("@babylonjs/havok").replace(/_umd\.js$/, ".wasm")),
  }));
