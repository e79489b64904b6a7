import Delatin from "delatin";
import { figure, interleave, loadSource, ms, table, times } from "./measure.mjs";

const RESOLUTION = 1025;
const CASES = [
  ["hills", [1, 0.1]],
  ["alps", [5, 1]],
];

export default async function benchMesh() {
  const { generateHeightField, presets } = await loadSource("src/core/index.ts");
  const { meshLandAsync } = await loadSource("src/core/mesh/meshLand.ts");
  const rows = [];
  for (const [name, errors] of CASES) {
    const grid = await generateHeightField({ ...presets[name].source, resolution: RESOLUTION });
    const toWorld = [
      [grid.cellSizeX, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, -grid.cellSizeZ, 0],
    ];
    for (const maxError of errors) {
      const triangles = {};
      const { ours, peer } = await interleave(
        {
          async ours() {
            triangles.ours = (await meshLandAsync({ grid }, { toWorld, maxError }, { workers: 1 })).indices.length / 3;
          },
          peer() {
            const mesh = new Delatin(grid.heights, RESOLUTION, RESOLUTION);
            mesh.run(maxError);
            triangles.peer = mesh.triangles.length / 3;
          },
        },
        { rounds: 3 },
      );
      rows.push([
        `\`${name}\`, within ${maxError} m`,
        triangles.ours,
        `${figure((100 * triangles.ours) / (2 * (RESOLUTION - 1) ** 2))}%`,
        times(triangles.ours / triangles.peer),
        ms(ours),
        times(peer / ours),
      ]);
    }
  }
  return table([`${RESOLUTION}²`, "triangles", "of the grid's", "against Delatin's", "time", "times as fast"], rows);
}
