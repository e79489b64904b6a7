// SRTM tiles: big-endian 16-bit metres over one degree square, named after their south-western corner.
import type { JobContext } from "../workers/jobs.js";
import { baseNameOf } from "./fileNames.js";
import { invalidFile, type DecodeInput, type Raster } from "./raster.js";
import { readGrid } from "./raw.js";

const METRES_PER_DEGREE = 111_000;

export async function decodeHgt({ bytes, name }: DecodeInput, context: JobContext): Promise<Raster> {
  const count = bytes.length / 2;
  // Beyond 50° of latitude, one-second tiles may have half as many columns.
  const [columns, rows] = count === 1801 * 3601 ? [1801, 3601] : [Math.sqrt(count), Math.sqrt(count)];
  if (!Number.isInteger(columns)) {
    throw invalidFile(
      `is cut short or no SRTM tile: it has ${bytes.length} bytes, where 1201² samples take 2884802 and 3601² take 25934402`,
    );
  }
  const raster = {
    ...(await readGrid(bytes, { columns, rows, type: "int16", littleEndian: false }, context)),
    noDataValue: -32768,
  };
  const [stepX, stepY] = [1 / (columns - 1), 1 / (rows - 1)];
  const corner = /([ns])(\d\d)_?([ew])(\d{3})/.exec(baseNameOf(name).toLowerCase());
  if (!corner || +corner[2] > 90 || +corner[4] > 180)
    return { ...raster, cellSizeX: stepY * METRES_PER_DEGREE, cellSizeZ: stepY * METRES_PER_DEGREE };
  const south = corner[1] === "s" ? -corner[2] : +corner[2];
  const west = corner[3] === "w" ? -corner[4] : +corner[4];
  return { ...raster, georeference: { crs: "EPSG:4326", west, north: south + 1, stepX, stepY } };
}
