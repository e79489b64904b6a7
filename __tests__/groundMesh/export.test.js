import { PNG } from "pngjs";
import { facesUp, readGlb } from "../support/glb.js";
import { compareWithLand } from "../support/meshReference.js";
import { useScenes } from "../support/sceneBrowser.js";

const run = useScenes({ entry: require.resolve("../support/meshPage.js") });

const MAX_ERROR = 0.2;

test.each([
  ["webgl2", false],
  ["webgpu", true],
])(
  "on %s (right-handed: %s) Babylon's exporter writes the same land, with its baked colours",
  async (backend, rightHanded) => {
    const files = await run({ backend, rightHanded, maxError: MAX_ERROR }, async (stage, kit, { maxError }) => {
      const { scene } = stage;
      const layers = [{ texture: "#208030" }, { texture: "#f0f0f0", height: [15, 100], heightBlend: 1, noise: 0 }];
      const preset = { material: { ...kit.PLAIN.material, layers, quality: "low" } };
      const ground = (await kit.createTwin(scene, "babylon")).mesh;
      const terrain = (await kit.createTwin(scene, "terrain", { preset })).node;
      const piece = await terrain.createMeshAsync("piece", { maxError, texture: { size: 128 } });
      const files = [];
      for (const mesh of [ground, piece]) {
        const { files: made } = await kit.B.GLTF2Export.GLBAsync(scene, "land", {
          shouldExportNode: (node) => node === mesh,
        });
        files.push(kit.B.EncodeArrayBufferToBase64(await made["land.glb"].arrayBuffer()));
      }
      return files;
    });
    const [theirs, ours] = await Promise.all(files.map((text) => readGlb(Buffer.from(text, "base64"))));
    expect([theirs, ours].map(({ triangles }) => triangles.every(facesUp))).toEqual([true, true]);
    expect(ours.triangles.length).toBeLessThan(theirs.triangles.length / 4);

    // The exporter mirrors a left-handed scene along x.
    const toGrid = ([x, y, z]) => (rightHanded ? [32 + x / 2, 32 + z / 2, y] : [32 - x / 2, 32 - z / 2, y]);
    const heights = new Map(
      theirs.triangles
        .flat()
        .map(toGrid)
        .map(([column, row, y]) => [`${column} ${row}`, y]),
    );
    const { error, area, onGround } = compareWithLand(
      ours.triangles.map((triangle) => triangle.map(toGrid)),
      (column, row) => heights.get(`${column} ${row}`) ?? NaN,
    );
    expect(error).toBeLessThan(MAX_ERROR + 1e-4);
    expect([area, onGround]).toEqual([64 * 64, expect.closeTo(64 * 64)]);

    const { width, height, data } = PNG.sync.read(Buffer.from(ours.material.getBaseColorTexture().getImage()));
    const seen = { low: new Set(), high: new Set() };
    for (let vertex = 0; vertex < ours.uvs.length / 2; vertex++) {
      const [column, row] = [width, height].map((size, axis) =>
        Math.min(size - 1, (ours.uvs[2 * vertex + axis] * size) | 0),
      );
      const y = ours.positions[3 * vertex + 1];
      if (Math.abs(y - 15) > 3)
        seen[y > 15 ? "high" : "low"].add(data.subarray(4 * (row * width + column)).toString("hex", 0, 3));
    }
    expect(seen).toEqual({ low: new Set(["208030"]), high: new Set(["f0f0f0"]) });
  },
);
