// GDAL as the judge of readers, writers and coordinates.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { findOnPath } from "../../scripts/browser.cjs";
import { readHeightField } from "../../src/core/formats/readHeightField.js";
import { startGdalWorker } from "./gdalWorker.js";
import { testWithData } from "./sharedData.js";
import { skipTest } from "./skips.js";

const installed = !!findOnPath(["gdal_translate", "gdal_translate.exe"]);

function needingGdal(register) {
  return (name, body) => {
    if (globalThis.QUICK) skipTest(name, "they need GDAL and are left to npm test", { excused: true });
    else if (!installed) skipTest(name, "GDAL is not installed");
    else
      register(
        name,
        Object.assign(() => body(), { needs: "GDAL" }),
      );
  };
}

/** `test` for a test that runs GDAL, and for one that also reads real files. No other test may run it. */
export const testWithGdal = needingGdal((name, body) => test(name, body));
export const testWithGdalAndData = needingGdal(testWithData);

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "terrain-test-"));
/** Starting GDAL takes longer than most of what it is asked to do, so it is not asked twice. */
const made = new Map();
function once(key, make) {
  globalThis.noteUse("GDAL");
  return (made.has(key) ? made : made.set(key, make())).get(key);
}
afterAll(() => {
  made.get("worker")?.close();
  fs.rmSync(folder, { recursive: true, force: true });
});

/** A path in a new, empty folder, with `content` written to it if there is any. */
export function scratch(name, content) {
  const file = path.join(fs.mkdtempSync(path.join(folder, "x")), name);
  if (content !== undefined) fs.writeFileSync(file, content);
  return file;
}

const wordsOf = (flags) => (typeof flags === "string" ? flags.split(" ").filter(Boolean) : flags);

/** `flags` is a list, or a text that is split at spaces. */
export function gdal(tool, flags, files = [], input = undefined) {
  return execFileSync(tool, [...wordsOf(flags), ...files], { encoding: "utf8", input, stdio: "pipe" });
}

/** For the calls that gdalWorker.py knows. A soak runs the programs themselves. */
function quickGdal(tool, flags, files, input) {
  const worker = !SOAK && tool !== "gdaldem" && once("worker", () => startGdalWorker(folder));
  return worker ? worker.run(tool, wordsOf(flags), files, input) : gdal(tool, flags, files, input);
}

export function translate(source, name, flags = "", tool = "gdal_translate") {
  const file = scratch(name);
  quickGdal(tool, flags, [source, file]);
  return file;
}

/** Flags that turn a file's no-data value into a mask inside a TIFF. */
export const INNER_MASK = "--config GDAL_TIFF_INTERNAL_MASK YES -mask mask,1 -a_nodata none";

export const warp = (source, name, flags) => translate(source, name, flags, "gdalwarp");
export const gdalInfo = (file) => JSON.parse(gdal("gdalinfo", "-json", [file]));

/** One band as GDAL sees it, scaled, with NaN for no data, and its georeference by sample centres. */
export function gdalRead(file, band = 1) {
  const raw = once(`${file} ${fs.statSync(file).mtimeMs}`, () =>
    translate(file, "samples.bin", "-of ENVI -ot Float64 -unscale -co INTERLEAVE=BSQ"),
  );
  const header = fs.readFileSync(raw.replace(/bin$/, "hdr"), "utf8");
  const entry = (key) => new RegExp(`^${key} *= *(.*)`, "m").exec(header)?.[1];
  const marker = Math.fround(Number(entry("data ignore value")));
  const [columns, rows] = [Number(entry("samples")), Number(entry("lines"))];
  const heights = new Float32Array(
    new Float64Array(new Uint8Array(fs.readFileSync(raw)).buffer, 8 * (band - 1) * columns * rows, columns * rows),
  );
  for (let at = 0; at < heights.length; at++) if (heights[at] === marker) heights[at] = NaN;
  const [, , , x, y, stepX, stepY] = entry("map info")?.split(",").map(Number) ?? [];
  return { columns, rows, heights, georeference: stepX && { west: x + stepX / 2, north: y - stepY / 2, stepX, stepY } };
}

export function gdalTransform(from, to, points) {
  const lines = quickGdal(
    "gdaltransform",
    ["-s_srs", from, "-t_srs", to, "-output_xy"],
    [],
    points.map((point) => `${point.join(" ")}\n`).join(""),
  );
  return lines
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
}

/** Reads a file of `scratch` with our reader; the rest of its folder are its side files. */
export function readWithSides(file, options = {}) {
  const others = fs.readdirSync(path.dirname(file)).filter((name) => name !== path.basename(file));
  const sideFiles = Object.fromEntries(
    others.map((name) => [name, fs.readFileSync(path.join(path.dirname(file), name))]),
  );
  return readHeightField(fs.readFileSync(file), { name: path.basename(file), sideFiles, ...options });
}

/** Infinity where only one of them has data. */
export function largestDifference(a, b) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++)
    if (a[i] === a[i] || b[i] === b[i])
      largest = Math.max(largest, a[i] === a[i] && b[i] === b[i] ? Math.abs(a[i] - b[i]) : Infinity);
  return largest;
}

export function expectSameSamples(field, expected, tolerance = 0) {
  expect([field.columns, field.rows]).toEqual([expected.columns, expected.rows]);
  expect(largestDifference(field.heights, expected.heights)).toBeLessThanOrEqual(tolerance);
}

/** To a hundred-thousandth of a cell, at both ends. */
export function expectSamePlace({ georeference: ours, columns, rows }, { georeference: theirs }) {
  const corners = ({ west, north, stepX, stepY }) => [
    west / theirs.stepX,
    north / theirs.stepY,
    (columns * stepX) / theirs.stepX,
    (rows * stepY) / theirs.stepY,
  ];
  expect(largestDifference(corners(ours), corners(theirs))).toBeLessThan(1e-5);
}

/** A lopsided, rough land between about −40 and 2500 m. */
export function roughHeight(column, row) {
  return Math.fround(
    900 + 11 * column - 17 * row + 300 * Math.sin(column / 7) * Math.cos(row / 5) + ((column * 31 + row * 17) % 13) / 7,
  );
}

/** An ASCII grid of 83 × 45 samples in UTM 32N, with a void, as a source for gdal_translate. */
export function roughGrid({ holes = true } = {}) {
  const line = (row) =>
    Array.from({ length: 83 }, (_, column) =>
      holes && Math.hypot(column - 20, row - 9) < 3 ? -9999 : roughHeight(column, row),
    ).join(" ");
  const header = `ncols 83\nnrows 45\nxllcorner 600010\nyllcorner 5150020\ncellsize 30\n${holes ? "NODATA_value -9999\n" : ""}`;
  const make = () =>
    translate(
      scratch("rough.asc", `${header}${Array.from({ length: 45 }, (_, row) => line(row)).join("\n")}\n`),
      "rough.tif",
      "-a_srs EPSG:32632",
    );
  return scratch("rough.tif", fs.readFileSync(once(header, make)));
}
