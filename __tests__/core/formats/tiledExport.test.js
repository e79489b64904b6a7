import fs from "node:fs";
import path from "node:path";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { loadFileSourceAsync } from "../../../src/core/source/fileSource.js";
import { bake, factsOf, heightsOf, manifestOf } from "../../cli/bake/bakedSet.js";
import { expectSameSamples, largestDifference, scratch } from "../../support/gdal.js";
import { bytesOf, greyPng, gridOf, hillsAt, readZip } from "../../support/landFiles.js";

const raw = (Type) => (columns, rows, valueAt) => bytesOf(Type, gridOf(columns, rows, valueAt));
const asc = (columns, rows, valueAt) =>
  Buffer.from(
    `ncols ${columns}\nnrows ${rows}\nxllcorner 0\nyllcorner 0\ncellsize 2\n${gridOf(columns, rows, valueAt).join(" ")}\n`,
  );

/** Three tiles by two, and the land that they were cut from. */
function cut({
  nameOf = (x, y) => `land_x${x}_y${y}.png`,
  size = 17,
  shared = true,
  up = false,
  write = greyPng,
  heightAt = hillsAt,
}) {
  const step = shared ? size - 1 : size;
  const files = {};
  for (const y of [1, 0])
    for (const x of [2, 0, 1])
      files[nameOf(x, up ? 1 - y : y)] = write(size, size, (c, r) => heightAt(x * step + c, y * step + r));
  const [columns, rows] = [2 * step + size, step + size];
  return { files, land: { columns, rows, heights: gridOf(columns, rows, heightAt) } };
}

test.each([
  [{}],
  [{ up: true }],
  [{ shared: false, size: 16 }],
  [{ shared: false, size: 17, up: true }],
  [{ shared: true, size: 16 }],
  [{ nameOf: (x, y) => `Out/LAND_X0${x + 9}_Y0${y + 1}.PNG` }],
  [{ nameOf: (x, y) => `Height_y${y}_x${x}.png` }],
  [{ nameOf: (x, y) => `a_x${x - 1}_y${y - 1}.r16`, write: raw(Uint16Array) }],
  [{ nameOf: (x, y) => `tile-x-${x}-y-${y}.png` }],
  [{ nameOf: (x, y) => `x${x}y${y}/height.r32`, write: raw(Float32Array) }],
  [{ nameOf: (x, y) => `a_x${x}_y${y}.asc`, write: asc }],
])("tiles make the land that they were cut from (%#: %j)", async (how) => {
  const { files, land } = cut(how);
  expectSameSamples(await readZip(files), land);
});

test("tiles of masks and of other layers are passed over", async () => {
  const { files, land } = cut({ nameOf: (x, y) => `Height_x${x}_y${y}.png` });
  for (const layer of ["Flow", "Slope", "Combine"])
    Object.assign(files, cut({ nameOf: (x, y) => `${layer}_x${x}_y${y}.png`, heightAt: () => 9 }).files);
  expectSameSamples(await readZip(files), land);
});

test("a missing tile is no data, and tiles that do not fit are refused", async () => {
  const { files, land } = cut({ shared: false });
  delete files["land_x1_y0.png"];
  const heights = gridOf(51, 34, (c, r) => (c >= 17 && c < 34 && r < 17 ? NaN : hillsAt(c, r)));
  expectSameSamples(await readZip(files), { ...land, heights });
  await expect(readZip({ ...files, "land_x1_y0.png": greyPng(9, 9, hillsAt) })).rejects.toThrow("sizes do not fit");
});

test("minHeight and maxHeight stretch the range of the whole land, not that of each tile", async () => {
  const { files, land } = cut({ nameOf: (x, y) => `a_x${x}_y${y}.r32`, write: raw(Float32Array) });
  const [min, max] = [Math.min(...land.heights), Math.max(...land.heights)];
  const heights = land.heights.map((height) => 10 + (90 * (height - min)) / (max - min));
  expectSameSamples(await readZip(files, { minHeight: 10, maxHeight: 100 }), { ...land, heights }, 1e-4);
});

test("where the seams show nothing, the options say how tiles join", async () => {
  const islands = (c, r) => (c % 16 === 8 && r % 16 === 8 ? c + 9 * r : 0);
  const { files, land } = cut({ heightAt: islands, up: true });
  await expect(readZip(files)).rejects.toThrow(/^"a.zip\/land_x\*_y\*.png" has rows of tiles.*"tileYAxis"/);
  expectSameSamples(await readZip(files, { tileYAxis: "north" }), land);
  expect((await readZip(files, { tileYAxis: "south" })).heights[8 * 49 + 8]).toBe(islands(8, 24));
  expect((await readZip(files, { tileYAxis: "north", tileEdges: "abutting" })).columns).toBe(51);
});

test("a url list of tiles is one land, in one proportion", async () => {
  const { files, land } = cut({});
  const url = Object.entries(files).map(([name, bytes]) => `data:;base64,${bytes.toString("base64")}#${name}`);
  const { grid } = await loadFileSourceAsync(parsePreset({ source: { type: "file", url } }).source);
  const ratio = grid.heights[0] / land.heights[0];
  expectSameSamples(grid, { ...land, heights: land.heights.map((height) => height * ratio) }, 1e-4);
});

test("tiles are baked as one land, without the slopes beside them", async () => {
  const { files, land } = cut({});
  const folder = path.dirname(scratch("a"));
  files["land_slope.png"] = greyPng(9, 9, hillsAt);
  const inputs = Object.keys(files).map((name) => path.join(folder, name));
  for (const file of inputs) fs.writeFileSync(file, files[path.basename(file)]);
  const set = await bake([...inputs, "--cell-size", "30"]);
  expect(factsOf(set).grid).toMatchObject({ columns: 49, rows: 33 });
  const [heightAt, { maxzoom }] = [heightsOf(set), manifestOf(set)];
  expect(
    largestDifference(
      gridOf(49, 33, (c, r) => heightAt(maxzoom, c, r)),
      land.heights,
    ),
  ).toBe(0);
});
