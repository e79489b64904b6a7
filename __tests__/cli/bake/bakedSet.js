// Bakes, and reads the result with other people's code: pngjs, the pmtiles reader and GDAL.
import fs from "node:fs";
import path from "node:path";
import { unzipSync } from "fflate";
import { PMTiles } from "pmtiles";
import { PNG } from "pngjs";
import { run } from "../../../src/cli/run.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { HeightField } from "../../../src/core/field/heightField.js";
import { parseTileSetManifest } from "../../../src/core/stream/tileSetFormat.js";
import { scratch, translate } from "../../support/gdal.js";
import { readData } from "../../support/sharedData.js";

export const HALF_SIDE = Math.PI * 6378137;

export async function bakeCommand(words, isTTY = false) {
  const streams = { out: "", err: "" };
  const into = (name) => ({ write: (text) => (streams[name] += text), isTTY });
  const code = await run(["bake", "--workers", "0", ...words.map(String)], {
    stdout: into("out"),
    stderr: into("err"),
  });
  return { code, ...streams };
}

export async function bake(words, name = "set") {
  const output = scratch(name);
  expect(await bakeCommand(["-o", output, ...words])).toMatchObject({ code: 0, err: "" });
  return output;
}

export const manifestOf = (set) =>
  parseTileSetManifest(JSON.parse(fs.readFileSync(path.join(set, "tiles.json"), "utf8")), set);
export const factsOf = (set) => manifestOf(set)["babylon-terrain"];

/** The bytes of every file in a folder, by relative path. */
export function filesIn(folder) {
  const names = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile())
    .sort();
  return new Map(names.map((name) => [name.replaceAll("\\", "/"), fs.readFileSync(path.join(folder, name))]));
}

export function tilesIn(set, pyramid) {
  return [...filesIn(path.join(set, pyramid))].map(([name, bytes]) => {
    const [z, x, y] = name.split(/[/.]/).map(Number);
    return { z, x, y, bytes, file: path.join(set, pyramid, name) };
  });
}

/** A function from a pixel of a zoom to its RGBA, which is undefined where there is no tile. */
export function pixelsOf(set, pyramid) {
  const tiles = new Map(tilesIn(set, pyramid).map((tile) => [(tile.x * 2 ** 22 + tile.y) * 32 + tile.z, tile]));
  return (zoom, column, row) => {
    const tile = tiles.get(((column >> 8) * 2 ** 22 + (row >> 8)) * 32 + zoom);
    if (!tile) return undefined;
    tile.data ??= PNG.sync.read(
      tile.bytes[0] === 0x89 ? tile.bytes : fs.readFileSync(translate(tile.file, "tile.png")),
    ).data;
    const at = 4 * ((row & 255) * 256 + (column & 255));
    return [tile.data[at], tile.data[at + 1], tile.data[at + 2], tile.data[at + 3]];
  };
}

/** By the formulas that Mapzen and Mapbox publish. */
export function heightsOf(set) {
  const pixelAt = pixelsOf(set, "heights");
  const { encoding } = manifestOf(set);
  return (zoom, column, row) => {
    const rgba = pixelAt(zoom, column, row);
    if (!rgba?.[3]) return NaN;
    return encoding === "terrarium"
      ? rgba[0] * 256 + rgba[1] + rgba[2] / 256 - 32768
      : (rgba[0] * 65536 + rgba[1] * 256 + rgba[2]) / 10 - 10000;
  };
}

export function gridOf(columns, rows, valueAt) {
  const values = new Float32Array(columns * rows);
  for (let row = 0, at = 0; row < rows; row++)
    for (let column = 0; column < columns; column++) values[at++] = valueAt(column, row);
  return values;
}

/** The samples of a real .hgt file, zipped or not, with NaN in its voids. */
export function srtmSamples(name) {
  const bytes = Buffer.from(
    name.endsWith(".zip") ? Object.values(unzipSync(readData(name)))[0] : readData(name),
  ).swap16();
  const samples = new Float32Array(new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2));
  for (let at = 0; at < samples.length; at++) if (samples[at] === -32768) samples[at] = NaN;
  return samples;
}

/** A GeoTIFF whose north-western corner is at (west, north), with `heightAt(x, y)` at the middle of each cell. */
export async function elevationFile({ west = 0, north = 0, step = 10, columns, rows = columns, crs }, heightAt) {
  const heights = gridOf(columns, rows, (column, row) =>
    heightAt(west + (column + 0.5) * step, north - (row + 0.5) * step),
  );
  const georeference = { crs, west: west + step / 2, north: north - step / 2, stepX: step, stepY: step };
  return scratch(
    "land.tif",
    await writeHeightField(new HeightField({ columns, rows, heights, cellSizeX: step, georeference }), "tif"),
  );
}

/** The same for a PNG with a world file. `colourAt` returns RGB or RGBA. */
export function pictureFile({ west = 0, north = 0, step = 10, columns, rows = columns }, colourAt) {
  const png = new PNG({ width: columns, height: rows });
  const pixels = new Uint8ClampedArray(png.data.buffer, png.data.byteOffset, png.data.length).fill(255);
  for (let i = 0; i < columns * rows; i++)
    pixels.set(colourAt(west + ((i % columns) + 0.5) * step, north - (Math.floor(i / columns) + 0.5) * step), 4 * i);
  const file = scratch("picture.png", PNG.sync.write(png, { filterType: 0, deflateLevel: 1 }));
  fs.writeFileSync(file.replace(/png$/, "pgw"), [step, 0, 0, -step, west + step / 2, north - step / 2].join("\n"));
  return file;
}

export function openArchive(file, start = 0) {
  const bytes = fs.readFileSync(file);
  const getBytes = async (offset, length) => ({
    data: new Uint8Array(bytes.subarray(start + offset, start + offset + length)).buffer,
  });
  return new PMTiles({ getKey: () => `${file} ${start}`, getBytes });
}
