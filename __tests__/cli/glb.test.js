import fs from "node:fs";
import { run } from "../../src/cli/run.js";
import { scratch } from "../support/gdal.js";
import { facesUp, readGlb } from "../support/glb.js";
import { compareWithLand } from "../support/meshReference.js";

async function cli(...words) {
  const result = { out: "", err: "" };
  const [stdout, stderr] = ["out", "err"].map((key) => ({ write: (text) => (result[key] += text) }));
  result.code = await run(words, { stdout, stderr });
  return result;
}

const [COLUMNS, ROWS, CELL] = [61, 41, 5];

function sample(column, row) {
  const missing = column < 0 || row < 0 || column >= COLUMNS || row >= ROWS || (column === 20 && row === 10);
  return missing ? NaN : Math.round(8 * (900 + 30 * Math.sin(column / 11) * Math.cos(row / 8) + row)) / 8;
}

function writeInput() {
  const lines = Array.from({ length: ROWS }, (_, row) =>
    Array.from({ length: COLUMNS }, (_, column) => sample(column, row) || -9999).join(" "),
  );
  const header = `ncols ${COLUMNS}\nnrows ${ROWS}\nxllcorner 500000\nyllcorner 0\ncellsize ${CELL}\nNODATA_value -9999`;
  const file = scratch("hills.asc");
  fs.writeFileSync(file, [header, ...lines].join("\n"));
  return file;
}

test.each([
  [[], 0.5],
  [["--max-error", "2"], 2],
])("convert %j writes a valid .glb within %s m, with north along −Z and its void open", async (flags, maxError) => {
  const file = scratch(`hills-${maxError}.glb`);
  const { code, out, err } = await cli("convert", writeInput(), "-o", file, ...flags);
  expect([code, err]).toEqual([0, ""]);
  const { positions, normals, uvs, triangles } = await readGlb(fs.readFileSync(file));
  expect(out).toBe(`${file}: ${triangles.length} triangles, within ${maxError} m of 61 × 41 samples\n`);
  const toGrid = ([x, y, z]) => [x / CELL + 30, z / CELL + 20, y];
  const { error, area, onGround } = compareWithLand(
    triangles.map((triangle) => triangle.map(toGrid)),
    sample,
  );
  expect(error).toBeGreaterThan(0.8 * maxError);
  expect(error).toBeLessThan(maxError + 1e-6);
  expect([area, onGround]).toEqual([60 * 40 - 4, expect.closeTo(60 * 40 - 4, 6)]);
  expect(triangles.every(facesUp)).toBe(true);
  for (let vertex = 0; vertex < uvs.length / 2; vertex++) {
    const [column, row] = toGrid(positions.subarray(3 * vertex));
    expect([uvs[2 * vertex], uvs[2 * vertex + 1]]).toEqual([expect.closeTo(column / 60), expect.closeTo(row / 40)]);
    expect(normals[3 * vertex + 1]).toBeGreaterThan(0.5);
  }
});

test("generate writes one too", async () => {
  const file = scratch("alps.glb");
  expect(await cli("generate", "alps", "--resolution", "33", "--max-error", "0", "-o", file)).toMatchObject({
    code: 0,
  });
  expect((await readGlb(fs.readFileSync(file))).triangles).toHaveLength(2 * 32 * 32);
});

test.each([
  [["--max-error", "1"], "a.tif", /--max-error is for a mesh/],
  [["--max-error", "-1"], "a.glb", /--max-error must be a number from 0/],
  [["--hillshade"], "a.glb", /must end in .png/],
])("%j with %s is a mistake in the command line", async (flags, name, message) => {
  expect(await cli("convert", writeInput(), "-o", scratch(name), ...flags)).toMatchObject({
    code: 2,
    err: expect.stringMatching(message),
  });
});
