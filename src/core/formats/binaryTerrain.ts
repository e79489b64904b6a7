// Binary Terrain 1.0 to 1.3: a header of 256 bytes, then columns from the west, each from the south.
import { checkGridSize } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { crsOfExtents, placeOfExtents, type Extents } from "./extents.js";
import { cutShort, invalidFile, lettersAt, viewOf, type DecodeInput, type Raster } from "./raster.js";
import { checkLayout } from "./raw.js";
import { samplesOf, sampleTypeOf } from "./samples.js";

const HEADER_BYTES = 256;
/** Columns that are turned at once, so that rows are written in runs. */
const STRIP = 32;

function extentsOf(view: DataView, version: number): Extents {
  const short = (at: number): number => view.getInt16(at, true);
  if (version === 0)
    return {
      edges: [26, 30, 34, 38].map((at) => view.getFloat32(at, true)),
      unit: short(22),
      zone: short(22) && short(24),
    };
  const extents = { edges: [28, 36, 44, 52].map((at) => view.getFloat64(at, true)), unit: short(22) };
  const [zone, datum] = [extents.unit && short(24), short(26)];
  // GDAL writes a datum code that is 2000 too high, and northern zones as the negative ones.
  return datum > 8000 ? { ...extents, zone: -zone, datum: datum - 2000 } : { ...extents, zone, datum };
}

export async function decodeBinaryTerrain(input: DecodeInput, context: JobContext): Promise<Raster> {
  const { bytes, settings, hasCrsBeside } = input;
  if (bytes.length < HEADER_BYTES) throw cutShort("it ends inside the Binary Terrain header");
  const version = Number(/^binterr1\.([0-3])/.exec(lettersAt(bytes, 0, 10))?.[1]);
  if (Number.isNaN(version)) throw invalidFile("is not Binary Terrain of a version from 1.0 to 1.3");
  const view = viewOf(bytes);
  const [columns, rows, size] = [view.getInt32(10, true), view.getInt32(14, true), view.getInt16(18, true)];
  checkGridSize(columns, rows);
  const type = sampleTypeOf(view.getInt16(version === 0 ? 42 : 20, true) === 1 ? "float" : "int", 8 * size);
  if (!type || (size !== 2 && size !== 4)) throw invalidFile(`is damaged: it claims samples of ${size} bytes`);
  checkLayout(bytes, { columns, rows, type, littleEndian: true, start: HEADER_BYTES });

  const heights = new Float32Array(columns * rows);
  for (let left = 0; left < columns; left += STRIP) {
    const width = Math.min(STRIP, columns - left);
    const start = HEADER_BYTES + left * rows * size;
    const strip = samplesOf(bytes.subarray(start, start + width * rows * size), type, true);
    for (let row = 0; row < rows; row++)
      for (let i = 0; i < width; i++) heights[row * columns + left + i] = strip[(i + 1) * rows - 1 - row];
    await context.progress(left / columns);
  }

  const extents = extentsOf(view, version);
  // The header cannot name most systems, so it gives way to a .prj file and to the option.
  const crs = hasCrsBeside || settings.crs ? undefined : crsOfExtents(extents);
  const scale = version === 3 ? view.getFloat32(62, true) : 0;
  return {
    columns,
    rows,
    heights,
    noDataValue: input.side?.noDataValue ?? -32768,
    scale: scale === 0 || scale === 1 ? undefined : scale,
    ...placeOfExtents(extents, crs, columns, rows),
  };
}
