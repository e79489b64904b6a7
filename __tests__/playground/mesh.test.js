import { execFileSync } from "node:child_process";
import { WebIO } from "@gltf-transform/core";
import { toGlb, triangulate } from "../../playground/files/mesh.js";
import { generateHeightField } from "../../src/core/index.js";

const [columns, rows, cellSizeX, cellSizeZ] = [65, 40, 3, 5];

/** Khronos's validator, in a process of its own, as it does not run in Jest's sandbox. */
function validateGlb(input) {
  const script =
    'require("gltf-validator").validateBytes(new Uint8Array(fs.readFileSync(0))).then(({ issues }) => console.log(JSON.stringify(issues)))';
  return JSON.parse(execFileSync(process.execPath, ["-e", script], { input, cwd: __dirname }));
}

/** For each sample, the heights that the file's triangles have over it. */
async function rasterise(glb) {
  const primitive = (await new WebIO().readBinary(glb)).getRoot().listMeshes()[0].listPrimitives()[0];
  const indices = primitive.getIndices().getArray();
  const found = Array.from({ length: columns * rows }, () => []);
  const cross = (p, q, x, z) => (q[2] - p[2]) * (x - p[0]) - (q[0] - p[0]) * (z - p[2]);
  let smallestArea = Infinity;
  for (let first = 0; first < indices.length; first += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) =>
      primitive.getAttribute("POSITION").getElement(indices[first + corner], []),
    );
    const area = cross(a, b, c[0], c[2]);
    smallestArea = Math.min(smallestArea, area);
    found.forEach((list, sample) => {
      // Row 0 is north, which is −Z in glTF.
      const [x, z] = [
        ((sample % columns) - (columns - 1) / 2) * cellSizeX,
        (Math.floor(sample / columns) - (rows - 1) / 2) * cellSizeZ,
      ];
      const [u, v, w] = [cross(b, c, x, z) / area, cross(c, a, x, z) / area, cross(a, b, x, z) / area];
      if (u >= 0 && v >= 0 && w >= 0) list.push(u * a[1] + v * b[1] + w * c[1]);
    });
  }
  return { found, smallestArea, triangles: indices.length / 3 };
}

test.each([
  [4, false],
  [0.5, false],
  [2, true],
])(
  "a mesh is valid glTF, faces up and is within %s m of every sample (with a hole: %s)",
  async (maxError, withHole) => {
    const land = await generateHeightField({ resolution: columns, featureSize: 150, maxHeight: 100 }, { workers: 0 });
    const heights = land.heights.slice(0, columns * rows);
    if (withHole) for (let row = 10; row < 20; row++) heights.fill(NaN, row * columns + 30, row * columns + 45);
    const grid = { columns, rows, cellSizeX, cellSizeZ, heights };
    const glb = await toGlb(
      grid,
      triangulate(grid, maxError, () => undefined),
    );

    const { found, smallestArea, triangles } = await rasterise(glb);
    expect(smallestArea).toBeGreaterThan(0);
    expect(triangles).toBeLessThan(0.85 * 2 * (columns - 1) * (rows - 1));
    expect(found.map((list) => list.length > 0)).toEqual(Array.from(heights, (height) => !Number.isNaN(height)));
    expect(
      Math.max(...found.flatMap((list, sample) => list.map((height) => Math.abs(height - heights[sample])))),
    ).toBeLessThanOrEqual(maxError + 1e-4);
    expect(validateGlb(glb)).toMatchObject({ numErrors: 0, numWarnings: 0 });
  },
);
