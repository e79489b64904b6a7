import fs from "node:fs";
import path from "node:path";
import { tileIdToZxy } from "pmtiles";
import { FIRST_BYTES, writeArchive } from "../../../src/cli/bake/pmtilesWriter.js";
import { parseTileSetManifest } from "../../../src/core/stream/tileSetFormat.js";
import { scratch } from "../../support/gdal.js";
import {
  bake,
  bakeCommand,
  elevationFile,
  filesIn,
  manifestOf,
  openArchive,
  pictureFile,
  tilesIn,
} from "./bakedSet.js";

const PLACE = { west: 600_000, north: 5_150_000, crs: "EPSG:32632" };
const slope = () => elevationFile({ ...PLACE, columns: 200 }, (x, y) => (x - y) % 700);
const TINY = ["endless", "--resolution", 40];

test("the pmtiles reader finds in one file the tiles and the manifest of the folder", async () => {
  const words = [
    await slope(),
    "--attribution",
    "© Us",
    "--imagery",
    pictureFile({ ...PLACE, columns: 300, step: 4 }, (x) => [x % 200, 90, 20]),
  ];
  const [folder, file] = [await bake(words), await bake(words, "set.pmtiles")];
  const heights = openArchive(file);
  const manifest = parseTileSetManifest(await heights.getMetadata(), file);
  const {
    imagery: { archive, ...imagery },
    ...facts
  } = manifest["babylon-terrain"];
  expect(manifestOf(folder)).toEqual({
    ...manifest,
    attribution: "© Us",
    tiles: ["heights/{z}/{x}/{y}.png"],
    "babylon-terrain": { ...facts, imagery: { ...imagery, tiles: ["imagery/{z}/{x}/{y}.jpg"] } },
  });
  for (const [name, reader, tileType, maxZoom] of [
    ["heights", heights, 2, 14],
    ["imagery", openArchive(file, archive.offset), 3, 15],
  ]) {
    const tiles = tilesIn(folder, name);
    expect(await reader.getHeader()).toMatchObject({
      tileType,
      maxZoom,
      clustered: true,
      numAddressedTiles: tiles.length,
      minLon: expect.closeTo(manifest.bounds[0], 6),
    });
    for (const { z, x, y, bytes } of tiles)
      expect(bytes.equals(new Uint8Array((await reader.getZxy(z, x, y)).data))).toBe(true);
  }
  expect(fs.readdirSync(path.dirname(file))).toEqual(["set.pmtiles"]);
});

test.each([1000, 1001, 4096])("an archive of %i tiles is read back through its directories", async (tileCount) => {
  const tiles = Array.from({ length: tileCount }, (_, i) => {
    const [z, x, y] = tileIdToZxy(i * i * 1013);
    return { z, x, y, bytes: Buffer.from(String(i).repeat(1 + (i % 50))) };
  });
  const file = scratch("many.pmtiles");
  const handle = fs.openSync(file, "w");
  const length = writeArchive(handle, 0, 0, {
    tiles,
    tileCount,
    format: "png",
    maxzoom: 20,
    bounds: [-1, -1, 1, 1],
    center: [0, 0, 0],
    metadata: {},
  });
  fs.closeSync(handle);
  const reader = openArchive(file);
  const { rootDirectoryOffset, rootDirectoryLength } = await reader.getHeader();
  expect([fs.statSync(file).size, rootDirectoryOffset + rootDirectoryLength <= FIRST_BYTES]).toEqual([length, true]);
  const read = await Promise.all(
    tiles.map(async ({ z, x, y }) => Buffer.from((await reader.getZxy(z, x, y)).data).toString()),
  );
  expect(read).toEqual(tiles.map(({ bytes }) => bytes.toString()));
  expect(await reader.getZxy(1, 0, 0)).toBeUndefined();
});

test("only --force replaces a set, and nothing replaces what is not one", async () => {
  const set = await bake([...TINY, "--relief", 1]);
  fs.writeFileSync(path.join(set, "notes.txt"), "mine");
  expect(await bakeCommand([...TINY, "-o", set])).toMatchObject({
    code: 1,
    err: expect.stringContaining("Add --force"),
  });
  expect((await bakeCommand([...TINY, "-o", `${set}/`, "--force"])).code).toBe(0);
  expect([...filesIn(set).keys()]).toEqual(["heights/0/0/0.png", "notes.txt", "tiles.json"]);

  fs.mkdirSync(path.join(set, "imagery"));
  fs.writeFileSync(path.join(set, "imagery", "scene.tif"), "my scene");
  expect((await bakeCommand([...TINY, "-o", set, "--force"])).err).toMatch(
    /holds "imagery.scene\.tif", which is not part of a baked set/,
  );
  expect(fs.readFileSync(path.join(set, "imagery", "scene.tif"), "utf8")).toBe("my scene");

  const foreign = scratch("imagery", "my photos");
  expect((await bakeCommand([...TINY, "-o", path.dirname(foreign), "--force"])).err).toMatch(
    /holds "imagery", which is not part of a baked set/,
  );
  expect((await bakeCommand([...TINY, "-o", foreign, "--force"])).err).toMatch(/is a file/);
  expect((await bakeCommand([...TINY, "-o", scratch("old.pmtiles", "old")])).err).toMatch(/exists already/);
  expect(fs.readFileSync(foreign, "utf8")).toBe("my photos");
});

test("a merge says what is missing, and uses no part that is damaged or made from other input", async () => {
  const [output, file] = [scratch("set"), await slope()];
  const words = [file, "-o", output, "--relief", 1];
  expect((await bakeCommand([...words, "--merge"])).err).toMatch(/no shard has been baked/);
  await bakeCommand([...words, "--shard", "1/2"]);
  await bakeCommand([...words, "--shard", "2/2", "--quality", 50]);
  expect((await bakeCommand([...words, "--merge"])).err).toMatch(
    /\d+ of \d+ windows are not baked.*other inputs or options/,
  );
  await bakeCommand([...words, "--shard", "2/2"]);
  for (const name of filesIn(`${output}.baking`).keys())
    if (name.endsWith(".part")) fs.truncateSync(`${output}.baking/${name}`, 5000);
  expect((await bakeCommand([...words, "--merge"])).err).toMatch(/\.part" is damaged/);
  fs.copyFileSync(await elevationFile({ ...PLACE, columns: 200 }, () => 7), file);
  expect((await bakeCommand(words)).out).toMatch(/^[^\n]* from 7 to 7 m/);
  expect(fs.readdirSync(path.dirname(output))).toEqual(["set"]);
});

test("a file system that makes no folders is named", async () => {
  const output = scratch("set");
  const mkdir = jest.spyOn(fs, "mkdirSync").mockImplementation((folder, options) => {
    throw options?.recursive
      ? new Error("Node would try for ever")
      : Object.assign(new Error("ENOENT"), { code: "ENOENT", syscall: "mkdir", path: folder });
  });
  const result = await bakeCommand([...TINY, "-o", output]).finally(() => mkdir.mockRestore());
  expect(result).toMatchObject({ code: 1, err: expect.stringContaining('set.baking" could not be written') });
});

test("a terminal shows each step's progress", async () => {
  const { err } = await bakeCommand([await slope(), "-o", scratch("set")], true);
  expect(err).toMatch(/Reading 0%.*Baking windows 100%.*Baking coarse tiles \d\d%.*Writing 100%/s);
});

test("the manual names every flag", async () => {
  const manual = ["baking.md", "cli.md"]
    .map((name) => fs.readFileSync(path.join(__dirname, "..", "..", "..", "docs", name), "utf8"))
    .join("");
  const flags = (await bakeCommand(["--help"])).out.match(/--[a-z-]+/g);
  expect([flags.length > 30, flags.filter((flag) => !manual.includes(flag))]).toEqual([true, []]);
});

test("bad input is refused by name, and leaves nothing behind", async () => {
  const [land, photo] = [await slope(), pictureFile({ ...PLACE, columns: 8, step: 100 }, () => [1, 2, 3])];
  const raw = scratch("a.r16", new Uint16Array(64).fill(65535));
  const huge = Buffer.from(fs.readFileSync(photo));
  for (const at of [16, 20]) huge.writeUInt32BE(12_000, at);
  // A start-of-frame marker that states 12,000 × 12,000 pixels.
  const hugeJpeg = Buffer.from("ffd8ffc00011082ee02ee003011100021100031100", "hex");
  const cases = [
    [[], 2, /input is missing/],
    [["alsp"], 2, /Perhaps "alps"/],
    [["alps", land], 2, /cannot be baked together/],
    [["alps", "--crs", "EPSG:4326"], 2, /--crs is for files/],
    [["alps", "--resolution", 16385], 1, /"alps" is made in one piece.*endless/],
    [[land, "--seed", 1], 2, /--seed is for a preset/],
    [[land, "--shard", "0/4"], 2, /I from 1 to N/],
    [[land, "--shard", "1/4", "--merge"], 2, /cannot be used together/],
    [[land, "--pan", photo], 2, /--pan needs --imagery/],
    [[land, "--imagery", "--force"], 2, /--imagery needs a value/],
    [[land, "--imagery", photo, "--stretch", "98,2"], 2, /--stretch must rise/],
    [[land, "--grid", "source", "--max-zoom", 3], 2, /--max-zoom is for the Web Mercator grid/],
    [[land, "--band", 2], 1, /land\.tif" has 1 band/],
    [["absent.tif"], 1, /"absent\.tif" could not be read: there is no such file/],
    [[path.dirname(land)], 1, /it is a folder/],
    [[scratch("cut.tif", fs.readFileSync(land).subarray(0, 900))], 1, /cut\.tif" is cut short/],
    [[scratch("page.tif", "<!doctype html>")], 1, /page\.tif" is an HTML page/],
    [[scratch("huge.png", huge)], 1, /huge\.png" is cut short/],
    [
      [land, "--imagery", scratch("huge.jpg", hugeJpeg)],
      1,
      /huge\.jpg" has more than 8193 × 8193 pixels.*gdal_translate/,
    ],
    [[raw], 1, /a\.r16" has a height of 65535 m.*--max-height/],
    [[raw, land], 1, /a\.r16" does not say where on Earth it lies/],
    [[await elevationFile({ columns: 9 }, () => NaN)], 1, /land\.tif" holds no heights/],
    [
      [await elevationFile({ west: 0, north: 89, step: 0.1, columns: 9, crs: "EPSG:4326" }, () => 1)],
      1,
      /--grid source/,
    ],
    [[land, "--imagery", raw], 1, /a\.r16" is no picture/],
    [[land, "--imagery", pictureFile({ columns: 8 }, () => [1, 2, 3])], 1, /picture\.png" lies elsewhere/],
    [
      [land, "--imagery", pictureFile({ ...PLACE, columns: 8 }, () => [1, 2, 3]), "--pan", photo],
      1,
      /has nothing to sharpen/,
    ],
  ];
  for (const [words, code, message] of cases) {
    const output = scratch("set");
    expect(await bakeCommand(["-o", output, ...words])).toMatchObject({ code, err: expect.stringMatching(message) });
    expect([words, fs.readdirSync(path.dirname(output))]).toEqual([words, []]);
  }
});
