// Coordinate systems and tile sets on the command line.
import fs from "node:fs";
import path from "node:path";
import { run } from "../../src/cli/run.js";
import {
  expectSameSamples,
  gdal,
  gdalInfo,
  gdalRead,
  gdalTransform,
  roughGrid,
  scratch,
  testWithGdal,
  translate,
  warp,
} from "../support/gdal.js";
import { metresApart } from "../support/gdalSystems.js";
import { open, serve } from "../support/streams.js";
import { bake, bakeCommand, elevationFile, factsOf, manifestOf } from "./bake/bakedSet.js";

async function cli(...words) {
  const result = { out: "", err: "" };
  const into = (name) => ({ write: (text) => (result[name] += text) });
  result.code = await run(words, { stdout: into("out"), stderr: into("err") });
  return result;
}

async function convert(input, name, ...flags) {
  const file = scratch(name);
  expect(await cli("convert", input, "-o", file, ...flags)).toMatchObject({ code: 0, err: "" });
  return file;
}

const infoOf = async (name) => JSON.parse((await cli("info", name, "--json")).out);
const slope = (crs, { west = 600_000, north = 5_150_000, step = 30 } = {}) =>
  elevationFile(
    { west, north, step, columns: 60, rows: 40, crs },
    (x, y) => 500 + (3 * (x - west) + 2 * (y - north)) / step,
  );
const MOON = "+proj=longlat +R=1737400";

testWithGdal("convert --crs reprojects as gdalwarp does", async () => {
  const input = await slope("EPSG:32632");
  for (const [crs, name] of [
    ["EPSG:4326", "a.tif"],
    ["EPSG:31287", "a.tif"],
    ["EPSG:31287", "a.asc"],
    ["EPSG:3857", "a.tif"],
  ]) {
    const file = await convert(input, name, "--crs", crs);
    const {
      size,
      cornerCoordinates: { lowerLeft, upperRight, center },
    } = gdalInfo(file);
    const written = gdal("gdalsrsinfo", "-o wkt2 --single-line", [file]).trim();
    expect(
      metresApart(...[written, crs].map((system) => gdalTransform(system, "EPSG:4326", [center])[0])),
    ).toBeLessThan(0.05);
    const flags = `-t_srs ${crs} -te ${lowerLeft.join(" ")} ${upperRight.join(" ")} -ts ${size.join(" ")} -r bilinear -et 0 -dstnodata nan`;
    const [ours, theirs] = [gdalRead(file), gdalRead(warp(input, "b.tif", flags))];
    const inner = [...ours.heights.keys()].filter(
      (i) => Math.hypot((i % size[0]) - size[0] / 2, i / size[0] - size[1] / 2) < 15,
    );
    expect(Math.max(...inner.map((i) => Math.abs(ours.heights[i] - theirs.heights[i])))).toBeLessThan(0.05);
    expect(ours.heights.filter(Number.isFinite).length / (60 * 40)).toBeCloseTo(1, 1);
  }
});

testWithGdal("convert --crs keeps the samples of a file that is in that system, or names none", async () => {
  const named = roughGrid();
  const nameless = translate(named, "a.asc", "-of AAIGrid");
  for (const side of fs.readdirSync(path.dirname(nameless)))
    if (side !== "a.asc") fs.rmSync(path.join(path.dirname(nameless), side));
  for (const [input, crs] of [
    [named, "EPSG:32632"],
    [named, "+proj=utm +zone=32 +ellps=GRS80"],
    [nameless, "EPSG:25833"],
  ])
    expectSameSamples(gdalRead(await convert(input, "b.tif", "--crs", crs)), gdalRead(named));
  expect((await infoOf(await convert(nameless, "b.tif", "--crs", "25833"))).crs).toBe("EPSG:25833");
});

test("a --crs that cannot be honoured is refused", async () => {
  const [earth, nowhere] = [await slope("EPSG:32632"), scratch("a.r16", Buffer.alloc(2 * 9 * 9))];
  for (const [words, problem] of [
    [["convert", nowhere, "--crs", "EPSG:4326", "-o", scratch("b.tif")], /does not say where/],
    [["convert", earth, "--crs", MOON, "-o", scratch("b.tif")], /Earth.*1737.4 km/],
    [["convert", earth, "--crs", "EPSG:99999", "-o", scratch("b.tif")], /not a known coordinate system/],
    [["info", earth, "--crs", "EPSG:4326"], /is in "EPSG:32632".*convert --crs/],
    [["info", nowhere, "--crs", "EPSG:4326"], /has no coordinates/],
    [["bake", earth, "--crs", "EPSG:31287", "-o", scratch("set")], /is in "EPSG:32632".*convert --crs/],
  ]) {
    const { code, err } = await cli(...words);
    expect([code > 0, err]).toEqual([true, expect.stringMatching(problem)]);
  }
});

test("info tells of a baked set what a source finds in it, from a folder, its manifest or an archive", async () => {
  const input = await slope("EPSG:32632");
  for (const flags of [
    ["--relief", "1"],
    ["--grid", "source"],
  ]) {
    const [folder, archive] = [await bake([input, ...flags]), await bake([input, ...flags], "set.pmtiles")];
    const { grid, geo } = await open({ url: `${(await serve(() => fs.readFileSync(archive))).url}/set.pmtiles` });
    const facts = await infoOf(folder);
    expect(facts).toMatchObject({
      columns: grid.columns,
      rows: grid.rows,
      cellSizeX: expect.closeTo(grid.cellSizeX, 6),
      cellSizeZ: expect.closeTo(grid.cellSizeZ, 6),
      minHeight: factsOf(folder).minHeight,
      maxHeight: factsOf(folder).maxHeight,
      maxZoom: manifestOf(folder).maxzoom,
      crs: flags[0] === "--grid" ? "EPSG:32632" : "EPSG:3857",
      imagery: flags[0] === "--grid" ? null : "jpeg",
    });
    const east = facts.crs === "EPSG:3857" ? (facts.bounds.west + facts.bounds.east) / 2 / 111319.49079 : undefined;
    if (east) expect(east).toBeCloseTo(geo.toGeographic(0, 0, 0).longitude, 6);
    expect([await infoOf(archive), await infoOf(path.join(folder, "tiles.json"))]).toEqual([facts, facts]);
    expect((await cli("info", archive)).out).toMatch(/^encoding +terrarium$/m);
  }
});

test("info names what is wrong with a folder or file that is no baked set", async () => {
  for (const [name, problem] of [
    [path.dirname(scratch("a")), /is a folder, but no baked tile set/],
    [scratch("tiles.json", '{"tiles":[]}'), /is not a baked tile set/],
    [scratch("tiles.json", "{"), /damaged or unsupported JSON/],
    [scratch("a.pmtiles", "PMTiles"), /damaged or unsupported PMTiles/],
  ])
    expect(await cli("info", name)).toMatchObject({ code: 1, err: expect.stringMatching(problem) });
});

test("baking floats from 0 to 1 says how to give them a range", async () => {
  const input = scratch("a.r32", Buffer.from(Float32Array.from({ length: 33 * 33 }, (_, i) => i / 1088).buffer));
  const said = async (...flags) => (await bakeCommand([input, "-o", scratch("set"), ...flags])).out;
  expect(await said()).toMatch(/from 0 to 1 m\n.*--min-height and --max-height/);
  expect(await said("--min-height", "100", "--max-height", "900")).toMatch(/from 100 to 900 m\n$/);
});

test("the Moon bakes at its own size, and never as web map tiles", async () => {
  const input = await slope(MOON, { west: 10, north: 0.02, step: 0.001 });
  expect(factsOf(await bake([input])).grid.cellSizeX).toBeCloseTo((1737400 * 0.001 * Math.PI) / 180, 6);
  expect((await bakeCommand([input, "--grid", "mercator", "-o", scratch("set")])).err).toMatch(
    /1737.4 km.*--grid source/,
  );
});

testWithGdal("a national grid keeps its samples, and bakes to web map tiles in GDAL's place when asked", async () => {
  for (const [crs, place] of [
    ["EPSG:31287", { west: 250_000, north: 380_000 }],
    ["EPSG:4230", { west: -3.7, north: 40, step: 0.0003 }],
  ]) {
    const input = await slope(crs, place);
    if (crs === "EPSG:31287") expect(factsOf(await bake([input])).grid).toMatchObject({ columns: 60, cellSizeX: 30 });
    const [west, south, east, north] = manifestOf(await bake([input, "--grid", "mercator"])).bounds;
    const [centre] = gdalTransform(crs, "EPSG:4326", [gdalInfo(input).cornerCoordinates.center]);
    expect(metresApart([(west + east) / 2, (south + north) / 2], centre)).toBeLessThan(1);
  }
});

testWithGdal("a picture in degrees that names no system is baked onto the Moon", async () => {
  const input = await slope(MOON, { west: 10, north: 0.02, step: 0.001 });
  const picture = translate(input, "a.png", "-of PNG -ot Byte -scale -co WORLDFILE=YES --config GDAL_PAM_ENABLED NO");
  const { coverage, imagery } = factsOf(await bake([input, "--imagery", picture]));
  expect(imagery.coverage).toEqual(coverage);
});
