// What the three-line example adds to an app that Vite builds. `node scripts/appSize.mjs FOLDER` prints it as JSON,
// for a folder from which "babylon-terrain" resolves.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "vite";

const BARE = `
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
const scene = new Scene(new Engine(document.querySelector("canvas")));
const player = new FreeCamera("camera", Vector3.Zero(), scene);
scene.getEngine().runRenderLoop(() => scene.render());`;

const WITH_MESH = `${BARE}
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
new HemisphericLight("light", Vector3.Up(), scene);
CreateBox("box").material = new PBRMaterial("box");`;

const TERRAIN = `
import { TerrainComponent, presets } from "babylon-terrain";
const terrain = new TerrainComponent("terrain", scene, presets.alps);
terrain.whenReadyAsync().then(() => (player.position.y = terrain.getHeightAtCoordinates(player.position.x, player.position.z)));`;

/** Gzipped bytes of the entry and all that it imports statically, joined, so that the figure does not depend on how chunks are cut. */
async function eagerBytes(root, code, external = []) {
  const input = path.join(root, "measured.js");
  const entry = {
    name: "entry",
    enforce: "pre",
    resolveId: (id) => (id === input ? id : null),
    load: (id) => (id === input ? code : null),
  };
  const options = {
    write: false,
    modulePreload: false,
    reportCompressedSize: false,
    rolldownOptions: { input, external },
  };
  const { output } = await build({ root, configFile: false, logLevel: "error", plugins: [entry], build: options });
  const chunks = new Set(output.filter((chunk) => chunk.isEntry));
  for (const chunk of chunks) for (const other of output) if (chunk.imports.includes(other.fileName)) chunks.add(other);
  return gzipSync([...chunks].map((chunk) => chunk.code).join("\n")).length;
}

/** `own` is this package with its dependencies; the others add the modules of Babylon's that such an app did not have yet. */
export async function appSize(root) {
  const added = async (app) => (await eagerBytes(root, app + TERRAIN)) - (await eagerBytes(root, app));
  return {
    own: await eagerBytes(root, TERRAIN, [/^@babylonjs\//]),
    bare: await added(BARE),
    withMesh: await added(WITH_MESH),
  };
}

if (import.meta.url === pathToFileURL(process.argv[1]).href)
  console.log(JSON.stringify(await appSize(path.resolve(process.argv[2]))));
