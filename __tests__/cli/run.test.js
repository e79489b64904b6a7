import fs from "node:fs";
import path from "node:path";
import { run } from "../../src/cli/run.js";
import { generateHeightField } from "../../src/core/generate/generateHeightField.js";
import { presets } from "../../src/core/preset/presets.js";
import {
  expectSamePlace,
  expectSameSamples,
  gdal,
  gdalInfo,
  gdalRead,
  roughGrid,
  scratch,
  testWithGdal,
  testWithGdalAndData,
  translate,
} from "../support/gdal.js";
import { dataPath } from "../support/sharedData.js";

async function cli(words, isTTY = false) {
  const result = { out: "", err: "" };
  result.code = await run(words, {
    stdout: { write: (text) => (result.out += text) },
    stderr: { write: (text) => (result.err += text), isTTY },
  });
  return result;
}

async function convert(inputs, name, ...flags) {
  const file = scratch(name);
  expect(await cli(["convert", ...[inputs].flat(), "-o", file, ...flags])).toMatchObject({ code: 0, err: "" });
  return file;
}

const GRID = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n1 2 3\n4 5 6\n";

testWithGdalAndData("info tells what gdalinfo does", async () => {
  const { out, code } = await cli(["info", dataPath("vinschgau.tif"), "--json"]);
  const {
    size,
    bands: [band],
  } = JSON.parse(gdal("gdalinfo", "-json -mm", [dataPath("vinschgau.tif")]));
  const noDataCount = gdalRead(dataPath("vinschgau.tif")).heights.filter(Number.isNaN).length;
  expect([code, JSON.parse(out)]).toMatchObject([
    0,
    {
      columns: size[0],
      rows: size[1],
      cellSizeX: 250,
      cellSizeZ: 250,
      minHeight: band.computedMin,
      maxHeight: band.computedMax,
      noDataCount,
      crs: "EPSG:32632",
    },
  ]);
  expect((await cli(["info", dataPath("vinschgau.tif")])).out).toMatch(/^maxHeight +3863 m$/m);
});

testWithGdal(
  "convert joins files, with the side files that lie beside them, and writes a .prj beside an ASCII grid",
  async () => {
    const whole = roughGrid();
    const file = await convert(
      [
        translate(whole, "a.bil", "-of EHdr -srcwin 0 0 40 45"),
        translate(whole, "b.asc", "-of AAIGrid -srcwin 40 0 43 45"),
      ],
      "all.asc",
    );
    expectSameSamples(gdalRead(file), gdalRead(whole));
    expectSamePlace(gdalRead(file), gdalRead(whole));
    expect(gdalInfo(file).coordinateSystem.wkt).toContain("UTM zone 32N");
  },
);

testWithGdal("convert crops as gdal_translate does, by samples or by coordinates", async () => {
  const whole = roughGrid();
  const expected = gdalRead(translate(whole, "a.tif", "-srcwin 10 5 30 20"));
  for (const flags of [["--crop", "10,5,30,20"], ["--bounds=600310,5150620,601210,5151220"]]) {
    const actual = gdalRead(await convert(whole, "a.tif", ...flags));
    expectSameSamples(actual, expected);
    expectSamePlace(actual, expected);
  }
});

test("convert resamples from corner to corner, and takes negative numbers", async () => {
  const floats = async (...flags) => [
    ...new Float32Array(
      new Uint8Array(fs.readFileSync(await convert(scratch("a.asc", GRID), "a.r32", ...flags))).buffer,
    ),
  ];
  const finer = [1, 1.5, 2, 2.5, 3, 2.5, 3, 3.5, 4, 4.5, 4, 4.5, 5, 5.5, 6];
  for (const flags of [
    ["--size", "5"],
    ["--size", "5x3"],
    ["--step", "1"],
  ])
    expect(await floats(...flags)).toEqual(finer);
  expect(await floats("--min-height", "-10", "--max-height", "0")).toEqual([-10, -8, -6, -4, -2, 0]);
});

testWithGdal("the hillshade is gdaldem's", async () => {
  const source = roughGrid({ holes: false });
  const [ours, theirs] = [
    gdalRead(await convert(source, "a.png", "--hillshade")),
    gdalRead(translate(source, "b.tif", "hillshade", "gdaldem")),
  ];
  // gdaldem leaves the rim out.
  expectSameSamples({ ...ours, heights: ours.heights.map((grey, i) => grey + 0 * theirs.heights[i]) }, theirs, 1);
});

test("generate writes the land of a built-in preset or of a file, with progress on a terminal only", async () => {
  const source = { ...presets.hills.source, resolution: 33, seed: 5 };
  const expected = Buffer.from((await generateHeightField(source)).heights.buffer);
  const [a, b] = [scratch("a.r32"), scratch("b.r32")];
  expect(await cli(["generate", "hills", "--resolution", "33", "--seed", "5", "-o", a])).toMatchObject({
    code: 0,
    err: "",
    out: expect.stringContaining("33 × 33 samples"),
  });
  expect((await cli(["generate", scratch("p.json", JSON.stringify({ source })), "-o", b], true)).err).toMatch(
    /Generating \d+%/,
  );
  expect([a, b].map((file) => Buffer.compare(fs.readFileSync(file), expected))).toEqual([0, 0]);
});

test("nothing is replaced without --force, and a failure leaves nothing behind", async () => {
  const [input, output] = [scratch("a.asc", GRID), scratch("old.r32", "old")];
  const state = () => [fs.readdirSync(path.dirname(output)), fs.readFileSync(output).length];
  expect(await cli(["convert", input, "-o", output])).toMatchObject({
    code: 1,
    err: expect.stringContaining("exists already. Add --force"),
  });
  expect((await cli(["convert", scratch("cut.asc", GRID.slice(0, -3)), "-o", output, "--force"])).code).toBe(1);
  const write = fs.writeFileSync;
  const full = jest.spyOn(fs, "writeFileSync").mockImplementation((file) => {
    write(file, "half");
    throw Object.assign(new Error("ENOSPC"), { code: "ENOSPC" });
  });
  const { err } = await cli(["convert", input, "-o", output, "--force"]).finally(() => full.mockRestore());
  expect([err, ...state()]).toEqual([expect.stringContaining("the disk is full"), ["old.r32"], 3]);
  expect([(await cli(["convert", input, "-o", output, "-f"])).code, ...state()]).toEqual([0, ["old.r32"], 24]);
});

test.each([
  [["inof"], 2, 'Perhaps "info" is meant'],
  [["info"], 2, "The file is missing"],
  [["info", "a.tif", "--jsno"], 2, "Perhaps --json is meant"],
  [["info", "a.tif", "--cell-size", "big"], 2, "--cell-size must be a number"],
  [["info", "no such.tif"], 1, '"no such.tif" could not be read: there is no such file'],
  [["info", scratch("a.raw", "1234567")], 1, "--columns, --rows and --sample-type"],
  [["convert", "a.tif"], 2, "add -o FILE"],
  [["convert", "a.tif", "-o", "a.gif"], 2, "must end in one of .tif"],
  [["convert", scratch("a.asc", GRID), "-o", scratch("a.tif"), "--crop", "2,0,2,2"], 2, "from within 0,0,3,2"],
  [["convert", scratch("a.asc", GRID), "-o", scratch("a.tif"), "--size", "99999"], 1, "too large"],
  [["generate", "alsp", "-o", "a.png"], 2, 'Perhaps "alps" is meant'],
  [["generate", scratch("p.json", '{\n"source": nope\n}'), "-o", "a.png"], 1, 'p.json": The preset is not valid JSON'],
])("a mistake gets one line and an exit code (%#)", async (words, code, message) => {
  const result = await cli(words);
  expect(result).toEqual({ code, out: "", err: expect.stringContaining(message) });
  expect(result.err).toMatch(/^babylon-terrain: .*\n$/);
});

test("help goes to the standard output, and the manual names every flag in it", async () => {
  const manual = fs.readFileSync(path.join(__dirname, "..", "..", "docs", "cli.md"), "utf8");
  expect(await cli(["--help"])).toMatchObject({
    code: 0,
    out: expect.stringMatching(/info FILE[^]*convert IN[^]*generate PRESET/),
  });
  expect(await cli([])).toMatchObject({ code: 2, out: "" });
  for (const command of ["info", "convert", "generate"]) {
    const flags = (await cli([command, "-h"])).out.match(/--[a-z-]+/g);
    expect([flags.length > 4, flags.filter((flag) => !manual.includes(flag))]).toEqual([true, []]);
  }
});

test("an ASCII grid is not written beside a .prj that is not its own", async () => {
  const prj = scratch("out.prj", "EPSG:4326");
  const { code, err } = await cli(["convert", scratch("a.asc", GRID), "-o", prj.replace(/prj$/, "asc"), "--force"]);
  expect([code, fs.readdirSync(path.dirname(prj))]).toEqual([1, ["out.prj"]]);
  expect(err).toContain("in the wrong coordinate system");
});

test("convert says when it cannot write the coordinate system", async () => {
  const said = async (name, crs) =>
    (await cli(["convert", scratch("a.asc", GRID), "--crs", crs, "-o", scratch(name)])).out;
  for (const name of ["b.tif", "b.asc"]) {
    expect(await said(name, "+proj=omerc +lat_0=4 +lonc=115 +alpha=53 +ellps=GRS80")).toContain("could not be written");
    expect(await said(name, "EPSG:32632")).toMatch(/ m\n$/);
  }
});
