// The JavaScript end of gdalSystems.py.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { testWithGdal } from "./gdal.js";
import { gdalPython } from "./gdalWorker.js";
import { skipTest } from "./skips.js";

function ask(input) {
  globalThis.noteUse("GDAL");
  return JSON.parse(
    execFileSync(gdalPython(), [path.join(__dirname, "gdalSystems.py")], { input, maxBuffer: 2 ** 28 }),
  );
}

/** `test` for one that needs GDAL's Python. */
export const testWithGdalSystems = fs.existsSync(gdalPython())
  ? testWithGdal
  : (name) => skipTest(name, "GDAL's Python is not installed", { excused: globalThis.QUICK });

/** Those of geographic, projected and compound systems. */
export const gdalCodes = () => ask("");

/** For each `{ crs, place?, texts?, options? }`, a GeoTIFF and what GDAL measures at its centre, or an `error`. */
export function gdalMeasures(jobs) {
  return ask(JSON.stringify(jobs)).map(({ tiff, aux, ...rest }, i) => ({
    ...jobs[i],
    ...rest,
    bytes: tiff && Buffer.from(tiff, "base64"),
    sideFiles: aux ? { "a.tif.aux.xml": Buffer.from(aux, "base64") } : {},
  }));
}

/** Between two longitudes and latitudes that are close together, on a sphere of the Earth's size. */
export function metresApart(a, b) {
  const east = ((((a[0] - b[0]) % 360) + 540) % 360) - 180;
  return 111_200 * Math.hypot(east * Math.cos((a[1] * Math.PI) / 180), a[1] - b[1]);
}

/** A grid keeps its own cells while they are within 1% of true ones, and gets the true ones otherwise. */
export function hasRightCells(found, { cells, nominal }) {
  const kept = nominal && cells.every((cell) => Math.abs(cell / nominal - 1) <= 0.01);
  // Lengths on an old datum's ellipsoid differ from those on WGS84 by a few parts in ten thousand.
  return found.every((cell, axis) => Math.abs(cell / (kept ? nominal : cells[axis]) - 1) < (kept ? 1e-9 : 3e-4));
}
