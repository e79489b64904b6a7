import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { TerrainComponent, TerrainEditor, writeHeightField } from "../../src/index.js";
import { fieldOf, headless } from "../support/headless.js";
import { meshTriangles, outlineOf } from "../support/meshReference.js";
import { seeded } from "../support/seeded.js";
import { testInSoak } from "../support/skips.js";

const hills = (x, z) => 20 + 9 * Math.sin(x / 13) * Math.cos(z / 17) + x / 10;
const FIELD = fieldOf(65, 65, 2, 2, hills);
const GENERATED = { type: "generator", resolution: 65, cellSize: 2, maxHeight: 40, featureSize: 60, octaves: 3 };
/** 512 m wide. Each zoom lies a metre above the one before. */
const tile = (zoom, x, y) =>
  Float32Array.from({ length: 256 }, (_, at) => {
    const [east, south] = [16 * x + (at % 16), 16 * y + (at >> 4)].map((pixel) => (pixel * 32) / 2 ** zoom);
    return zoom + hills(east, south);
  });
const TILES = { type: "tiles", maxZoom: 4, cellSize: 2, tile };
const SOURCES = {
  "generated land": () => GENERATED,
  "endless land": () => ({ ...GENERATED, endless: true }),
  "a field with voids": () => fieldOf(70, 55, 1.5, 2.3, (x, z) => (Math.sin(x * z) > 0.999 ? NaN : hills(x, z))),
  "a file": async () => ({
    type: "file",
    url: `data:image/tiff;base64,${Buffer.from(await writeHeightField(FIELD, "tif")).toString("base64")}`,
  }),
  "streamed tiles": () => TILES,
  "a function": () => ({ type: "function", height: hills, cellSize: 2 }),
};
/** Little land around the camera, which endless land would take long to make. */
const preset = {
  lod: { viewDistance: 100, ringSize: 128 },
  material: { layers: [{ texture: "#808080" }], quality: "low", selfShadows: false, occlusion: 0 },
};
const REGION = { minX: -20.3, maxX: 41.1, minZ: -37, maxZ: 12.5 };

const trianglesOf = (mesh) => meshTriangles(mesh.getVerticesData("position"), mesh.getIndices());

/** Drops rays on the mesh, and compares with the terrain's own answers. */
function expectToFollow(mesh, terrain, { minX, maxX, minZ, maxZ }, maxError) {
  const random = seeded(1);
  let [worst, holes] = [0, 0];
  for (let point = 0; point < 300; point++) {
    const [x, z] = [minX + random() * (maxX - minX), minZ + random() * (maxZ - minZ)];
    const { pickedPoint } = new Ray(new Vector3(x, 1e4, z), Vector3.Down(), 2e4, 0).intersectsMesh(mesh);
    const height = terrain.getHeightAtCoordinates(x, z);
    expect([x, z, !pickedPoint]).toEqual([x, z, Number.isNaN(height)]);
    if (pickedPoint) worst = Math.max(worst, Math.abs(pickedPoint.y - height));
    else holes++;
  }
  expect(worst).toBeLessThan(maxError + 1e-4);
  return { worst, holes };
}

describe.each([false, true])("right-handed: %s", (rightHanded) => {
  test.each(Object.keys(SOURCES))("a mesh of %s spans the region and follows the edited surface", async (name) => {
    const { terrain } = await headless(await SOURCES[name](), { rightHanded, position: [5, -30, -7], preset });
    new TerrainEditor(terrain).apply([
      { type: "raise", x: 20, z: 0, radius: 12, amount: 15 },
      { type: "hole", x: 0, z: -20, radius: 7 },
    ]);
    const mesh = await terrain.createMeshAsync("piece", { region: REGION, maxError: 0.3, workers: 0 });
    const { worst, holes } = expectToFollow(mesh, terrain, REGION, 0.3);
    expect(worst).toBeGreaterThan(0.03);
    expect(holes).toBeGreaterThan(5);
    const { minimumWorld: low, maximumWorld: high } = mesh.getBoundingInfo().boundingBox;
    expect([low.x, high.x, low.z, high.z]).toEqual(Object.values(REGION).map(Math.fround));
    expect([mesh.name, mesh.parent, mesh.material, mesh.getWorldMatrix().isIdentity()]).toEqual([
      "piece",
      null,
      null,
      true,
    ]);
  });

  test("u runs east and v north across the region, and normals are those of the hills", async () => {
    const { terrain } = await headless(FIELD, { rightHanded });
    const mesh = await terrain.createMeshAsync("piece", { region: REGION });
    const [positions, normals, uvs] = ["position", "normal", "uv"].map((kind) => mesh.getVerticesData(kind));
    const surface = (x, z) => hills(x, rightHanded ? -z : z);
    for (let vertex = 0; vertex < mesh.getTotalVertices(); vertex++) {
      const { x, z } = Vector3.FromArray(positions, 3 * vertex);
      const v = (z - REGION.minZ) / (REGION.maxZ - REGION.minZ);
      expect(uvs[2 * vertex]).toBeCloseTo((x - REGION.minX) / (REGION.maxX - REGION.minX), 5);
      expect(uvs[2 * vertex + 1]).toBeCloseTo(rightHanded ? 1 - v : v, 5);
      const normal = new Vector3(surface(x, z) - surface(x + 1e-4, z), 1e-4, surface(x, z) - surface(x, z + 1e-4));
      expect(Vector3.Distance(normal.normalize(), Vector3.FromArray(normals, 3 * vertex))).toBeLessThan(0.01);
    }
  });
});

test.each([
  ["turned and scaled", 0],
  ["tilted", 0.4],
])("a mesh of %s land under a parent lies where rays meet that land", async (_, tilt) => {
  const { terrain, scene } = await headless(FIELD, { rightHanded: tilt > 0, preset: { transform: "full" } });
  terrain.parent = Object.assign(new TransformNode("table", scene), { scaling: new Vector3(1.5, 3, 1.1) });
  terrain.rotation.set(tilt, 0.8, 0);
  terrain.position.set(3, -20, -9);
  const mesh = await terrain.createMeshAsync("piece", { region: REGION, maxError: 0.3, workers: 0 });
  const up = Vector3.TransformNormal(Vector3.Up(), terrain.computeWorldMatrix(true)).normalize();
  const gaps = trianglesOf(mesh).map((corners) => {
    const middle = corners.reduce((sum, corner) => sum.add(Vector3.FromArray(corner).scale(1 / 3)), Vector3.Zero());
    return Math.abs(terrain.intersectsRay(new Ray(middle.add(up.scale(10)), up.negate())).distance - 10);
  });
  expect(Math.max(...gaps)).toBeGreaterThan(0.15);
  expect(Math.max(...gaps)).toBeLessThan(0.3001);
  expect(outlineOf(mesh.getVerticesData("position"), mesh.getIndices())).toBeCloseTo(2 * (61.4 + 49.5), 3);
});

test("without options it is the whole land within a tenth of a cell, as is a region that is larger", async () => {
  const { terrain } = await headless(FIELD);
  const region = { minX: -Infinity, maxX: 1000, minZ: -64, maxZ: Infinity };
  for (const mesh of [await terrain.createMeshAsync("all"), await terrain.createMeshAsync("more", { region })]) {
    const { worst } = expectToFollow(mesh, terrain, { minX: -64, maxX: 64, minZ: -64, maxZ: 64 }, 0.2);
    expect(worst).toBeGreaterThan(0.1);
    expect(outlineOf(mesh.getVerticesData("position"), mesh.getIndices())).toBe(4 * 128);
  }
});

test("a maxError of 0 gives the land's own triangles", async () => {
  const { terrain } = await headless(FIELD);
  const mesh = await terrain.createMeshAsync("all", { maxError: 0 });
  expect([mesh.getTotalVertices(), trianglesOf(mesh).length]).toEqual([65 * 65, 2 * 64 * 64]);
  expectToFollow(mesh, terrain, REGION, 0);
});

test("it waits for the land, reports progress, and gives the same bits in a worker as without", async () => {
  const { scene } = await headless(FIELD);
  const terrain = new TerrainComponent("new", scene, {
    source: { ...GENERATED, endless: true },
    sky: false,
    ...preset,
  });
  const region = { minX: 9000, maxX: 9600, minZ: 0, maxZ: 100 };
  const progress = [];
  const mesh = await terrain.createMeshAsync("a", { region, onProgress: (done) => progress.push(done) });
  expect(trianglesOf(await terrain.createMeshAsync("b", { region, workers: 0 }))).toEqual(trianglesOf(mesh));
  expect(progress.length).toBeGreaterThan(2);
  expect(progress).toEqual([...progress].sort((a, b) => a - b));
  expect(progress.at(-1)).toBe(1);
});

test("streamed land is meshed from its finest tiles where no camera has been", async () => {
  const { terrain } = await headless({ ...TILES, tile: (zoom) => new Float32Array(256).fill(zoom) });
  expect(terrain.getHeightAtCoordinates(200, 200)).toBeLessThan(4);
  const mesh = await terrain.createMeshAsync("far", { region: { minX: 150, maxX: 250, minZ: 150, maxZ: 250 } });
  expect(new Set(trianglesOf(mesh).flatMap((triangle) => triangle.map(([, y]) => y)))).toEqual(new Set([4]));
});

// The stream tries again for many seconds before it gives a tile up.
testInSoak("a tile that fails is an error, rather than a coarser mesh", async () => {
  const failing = (zoom, x, y) => (zoom === 4 ? new Float32Array(7) : tile(zoom, x, y));
  const { terrain } = await headless({ ...TILES, tile: failing });
  terrain.onErrorObservable.clear();
  terrain.onErrorObservable.add(() => undefined);
  await expect(terrain.createMeshAsync("piece", { region: REGION })).rejects.toMatchObject({ code: "invalid-file" });
});

test.each([
  [{ region: { ...REGION, maxZ: undefined } }, "options.region.maxZ is missing"],
  [{ region: { ...REGION, minX: NaN } }, "options.region.minX must be a number"],
  [{ region: { ...REGION, minX: 50 } }, "options.region.maxX must be greater than minX, 50, but is 41.1"],
  [{ region: { ...REGION, minZ: 64, maxZ: 99 } }, /has no ground in it.*the land x from -64 to 64/],
  [{ maxError: -1 }, "options.maxError must be a number from 0"],
  [{ workers: -1 }, "options.workers must be a whole number"],
  [3, "options must be an object"],
  [{ maxErorr: 1 }, 'Perhaps "maxError" is meant'],
  [{ texture: { size: 1e5 } }, "options.texture.size must be a whole number from 16 to 8192"],
  [{ texture: true }, "needs a WebGL2 or WebGPU engine"],
])("%j is refused", async (options, message) => {
  const { terrain } = await headless(FIELD);
  await expect(terrain.createMeshAsync("bad", options)).rejects.toThrow(message);
  await expect(terrain.createMeshAsync("bad", options)).rejects.toMatchObject({ code: "invalid-setting" });
});

test("options in the place of the name are refused", async () => {
  const { terrain } = await headless(FIELD);
  await expect(terrain.createMeshAsync({ region: REGION })).rejects.toThrow("takes a name first");
});

test("endless land needs a region, and one that is not too large", async () => {
  const { terrain } = await headless({ ...GENERATED, endless: true }, { preset });
  const square = (size, from = 0) => ({ minX: from, maxX: from + size, minZ: 0, maxZ: size });
  for (const [options, code, message] of [
    [{}, "invalid-setting", /must be given/],
    [{ region: square(Infinity) }, "invalid-setting", /and finite/],
    [{ region: square(20_000) }, "too-large", /10001 × 10001 samples.*smaller region/],
    [{ region: square(8000), maxError: 0 }, "too-large", /too many for a maxError of 0/],
    [{ region: square(100, 1e12) }, "too-large", /too far out/],
  ])
    await expect(terrain.createMeshAsync("bad", options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
});

test.each(["a function", "endless land"])("when %s is replaced midway, the mesh is of the old land", async (name) => {
  const { terrain } = await headless(SOURCES[name](), { preset });
  const options = { region: { minX: -300, maxX: 3000, minZ: -10, maxZ: 10 }, workers: 0 };
  const before = await terrain.createMeshAsync("before", options);
  let replaced;
  const onProgress = () => (replaced ??= terrain.updateAsync({ source: { type: "field", field: FIELD } }));
  const during = await terrain.createMeshAsync("during", { ...options, onProgress });
  await replaced;
  expect(during.getVerticesData("position")).toEqual(before.getVerticesData("position"));
});

test("when streamed land is replaced while its tiles load, the work is cancelled", async () => {
  let onAsked;
  const asked = new Promise((resolve) => (onAsked = resolve));
  const stuck = (zoom, x, y) => (zoom === 4 ? new Promise(onAsked) : tile(zoom, x, y));
  const { terrain } = await headless({ ...TILES, tile: stuck });
  const making = terrain.createMeshAsync("piece", { region: REGION }).catch((error) => error);
  await asked;
  await terrain.updateAsync({ source: { type: "field", field: FIELD } });
  expect(await making).toMatchObject({ code: "cancelled" });
});

describe.each(["endless land", "streamed tiles"])("on %s", (name) => {
  const stops = {
    "disposing of the terrain": ({ terrain }) => terrain.dispose(),
    "disposing of the scene": ({ scene }) => scene.dispose(),
    aborting: (_, controller) => controller.abort(),
  };
  test.each(Object.keys(stops))("%s at any stage cancels, and leaves no mesh", async (how) => {
    for (const stage of [0, 0.1, 0.51, 1]) {
      const made = await headless(SOURCES[name](), { preset });
      const controller = new AbortController();
      const onProgress = (done) => done >= stage && stops[how](made, controller);
      const making = made.terrain.createMeshAsync("piece", { region: REGION, signal: controller.signal, onProgress });
      if (stage === 0) onProgress(0);
      await expect(making).rejects.toMatchObject({ code: "cancelled" });
      await new Promise((resolve) => setTimeout(resolve, 10));
      expect(made.scene.getMeshByName("piece")).toBeNull();
    }
  });
});
