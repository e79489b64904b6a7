// One land, made twice: by Babylon's `CreateGroundFromHeightMap`, and as a terrain. It runs in Node and in a page.
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { CreateGroundFromHeightMap } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { HeightField, TerrainComponent } from "../../src/index.js";

export const KINDS = ["babylon", "terrain"];

/** The land is 128 m square, with a sample every 2 m. */
export const SAMPLES = 65;
export const CELL = 2;
export const SIZE = (SAMPLES - 1) * CELL;
const TOP = 25.5;

/** Recast's settings for either twin. */
export const NAVIGATION = {
  cs: 0.5,
  ch: 0.2,
  walkableSlopeAngle: 25,
  walkableHeight: 10,
  walkableClimb: 3,
  walkableRadius: 1,
  maxEdgeLen: 12,
  maxSimplificationError: 1.3,
  minRegionArea: 8,
  mergeRegionArea: 20,
  maxVertsPerPoly: 6,
  detailSampleDist: 6,
  detailSampleMaxError: 1,
};

/** A hill of 20 m, 10 m west and 20 m north of the middle, on rolling ground. No turn or mirroring maps it onto itself. */
const hills = (east, north) =>
  3 + 20 * Math.exp(-((east + 10) ** 2 + (north - 20) ** 2) / 400) + 1.5 * Math.sin(east / 11) * Math.cos(north / 14);

/**
 * `node` is what a user moves, turns and asks for heights; `mesh` is what goes into Babylon's lists. Both are grey.
 * `height(x, z)` is rounded to a decimetre, from 0 to 25.5 m, which a picture of 8 bits holds.
 */
export async function createTwin(scene, kind, { height = hills, preset = {} } = {}) {
  const levels = Array.from({ length: SAMPLES ** 2 }, (_, at) =>
    Math.round(10 * height((at % SAMPLES) * CELL - SIZE / 2, SIZE / 2 - Math.floor(at / SAMPLES) * CELL)),
  );
  return kind === "babylon" ? createBabylons(scene, levels) : createTerrain(scene, levels, preset);
}

async function createBabylons(scene, levels) {
  // Babylon's first row is at +z in any scene, and a terrain's is north, which is −z in a right-handed one.
  const rows = Array.from({ length: SAMPLES }, (_, row) => levels.slice(row * SAMPLES, (row + 1) * SAMPLES));
  if (scene.useRightHandedSystem) rows.reverse();
  const data = Uint8Array.from(rows.flat().flatMap((level) => [level, 0, 0, 255]));
  const mesh = await new Promise((onReady) =>
    CreateGroundFromHeightMap(
      "ground",
      { data, width: SAMPLES, height: SAMPLES },
      { width: SIZE, height: SIZE, subdivisions: SAMPLES - 1, maxHeight: TOP, colorFilter: Color3.Red(), onReady },
      scene,
    ),
  );
  mesh.material = Object.assign(new StandardMaterial("grey", scene), {
    diffuseColor: Color3.FromHexString("#808080"),
    specularColor: Color3.Black(),
  });
  mesh.receiveShadows = true;
  return { node: mesh, mesh };
}

async function createTerrain(scene, levels, preset) {
  const heights = Float32Array.from(levels, (level) => (TOP * level) / 255);
  const node = new TerrainComponent("ground", scene, {
    source: { type: "field", field: new HeightField({ columns: SAMPLES, rows: SAMPLES, cellSizeX: CELL, heights }) },
    sky: false,
    material: { layers: [{ texture: "#808080" }], selfShadows: false, occlusion: 0 },
    ...preset,
  });
  await node.whenCompleteAsync();
  return { node, mesh: node.meshes[0] };
}
