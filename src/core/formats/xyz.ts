// XYZ: one point of a regular grid a line, in any order, with gaps. Read twice, so that no list of points is kept.
import { DEGREES } from "../geo/crs.js";
import { FOOT } from "../geo/feet.js";
import { checkGridSize } from "../geo/limits.js";
import type { TerrainError } from "../terrainError.js";
import type { JobContext } from "../workers/jobs.js";
import { standsApart } from "./calibrate.js";
import { opensRemark } from "./numbers.js";
import { cutShort, invalidFile, rangeOf, type DecodeInput, type Raster } from "./raster.js";
import { asUtf8, END, NUMBER, Scanner, WORD } from "./scanner.js";
import { findTableAsync, type Table } from "./table.js";
import { chooseColumns, heightUnitOfTitle, unitOfColumn } from "./tableColumns.js";
import { wordsOf } from "./words.js";

/** More different coordinates than this along one axis are scattered points. */
const MAX_LINES = 1 << 17;
/** In cells: how far rounding may have moved a coordinate. */
const TOLERANCE = 0.2;
/** The tops of the 16-bit ranges, which GDAL writes out as if they were heights. */
const HIGH_MARKERS = [32767, 65535];

interface Axis {
  first: number;
  step: number;
  count: number;
}

function notAGrid(): TerrainError {
  return invalidFile(
    "has points that do not lie on a regular grid. Grid scattered points first, for example with gdal_grid",
  );
}

async function forEachPoint(
  { bytes, dialect, start }: Table,
  places: number[],
  visit: (x: number, y: number, z: number) => void,
  progress: JobContext["progress"],
): Promise<void> {
  const scanner = new Scanner(bytes, start, dialect);
  const [atX, atY, atZ] = places;
  const readLines = (count: number): boolean => {
    for (let line = 0; line < count; line++) {
      let [x, y, z, word] = [NaN, NaN, NaN, ""];
      let hasZ = false;
      let token = scanner.next();
      for (; token === NUMBER || token === WORD; token = scanner.next()) {
        const { column, value } = scanner;
        if (column === atX) x = value;
        else if (column === atY) y = value;
        else if (column === atZ) [z, hasZ] = [value, true];
        else continue;
        if (token === WORD) word ||= scanner.text;
        if (token === WORD && opensRemark(word)) scanner.skipLine();
      }
      // A line with neither coordinate is a remark, or the column names again.
      if (x === x || y === y) {
        if (token === END && !hasZ && !(dialect.delimiter && Number.isFinite(x + y)))
          throw cutShort("its last line has no height");
        if (word || !Number.isFinite(x + y))
          throw invalidFile(
            `has ${word ? `"${word.slice(0, 30)}"` : "a gap"} in line ${scanner.line}, where a number should be`,
          );
        visit(x, y, z);
      }
      if (token === END) return false;
    }
    return true;
  };
  while (readLines(1 << 14)) await progress(scanner.at / bytes.length);
}

function fitAxis(coordinates: Set<number>): Axis {
  const sorted = Float64Array.from(coordinates).sort();
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  const noise = 1e-7 * (last - first) + 1e-12 * Math.abs(first);
  const gaps = Array.from(sorted.subarray(1), (value, i) => value - sorted[i]).filter((gap) => gap > noise);
  if (gaps.length === 0) return { first, step: 1, count: 1 };
  const smallest = gaps.reduce((a, b) => Math.min(a, b));
  const single = gaps.filter((gap) => gap < 1.5 * smallest);
  const typical = single.reduce((sum, gap) => sum + gap) / single.length;
  const cells = gaps.reduce((sum, gap) => sum + Math.round(gap / typical), 0);
  const step = (last - first) / cells;
  if (!sorted.every((value) => Math.abs((value - first) / step - Math.round((value - first) / step)) <= TOLERANCE))
    throw notAGrid();
  return { first, step, count: cells + 1 };
}

export async function decodeXyz(input: DecodeInput, context: JobContext): Promise<Raster> {
  const { settings } = input;
  const table = await findTableAsync(asUtf8(input.bytes), settings, context);
  const chosen = chooseColumns(table.columns, settings);
  const places = chosen.map(({ place }) => place);
  const [xs, ys] = [new Set<number>(), new Set<number>()];
  let [points, lastY] = [0, NaN];
  await forEachPoint(
    table,
    places,
    (x, y) => {
      xs.add(x);
      if (y !== lastY) ys.add((lastY = y));
      points++;
      if (xs.size + ys.size > MAX_LINES) throw notAGrid();
    },
    (fraction) => context.progress(fraction / 2),
  );

  if (points === 0) throw invalidFile("has no lines of x, y and z");
  const [east, north] = [fitAxis(xs), fitAxis(ys)];
  const [columns, rows] = [east.count, north.count];
  // Scattered points lie on the grid of their last decimal.
  if (columns * rows > 100 * points) throw notAGrid();
  checkGridSize(columns, rows);
  const heights = new Float32Array(columns * rows).fill(NaN);
  await forEachPoint(
    table,
    places,
    (x, y, z) => {
      heights[
        (rows - 1 - Math.round((y - north.first) / north.step)) * columns + Math.round((x - east.first) / east.step)
      ] = z;
    },
    (fraction) => context.progress(0.5 + fraction / 2),
  );

  const highest = rangeOf(heights)[1];
  if (highest === -Infinity) throw invalidFile("has no heights: its column for z is empty or missing");
  const top = north.first + (rows - 1) * north.step;
  const degrees = wordsOf(chosen[0].name).some((word) => /^(lon|lng)/.test(word)) && Math.abs(top) <= 90;
  const [unitX, unitY, unitZ = heightUnitOfTitle(table.title)] = chosen.map(({ name }) => unitOfColumn(name));
  const unit = unitX ?? unitY ?? 1;
  // Maps are drawn in feet, but none in kilometres or centimetres.
  const inFeet = Math.abs(unit - FOOT) < 1e-3;
  const toMap = inFeet ? 1 : unit;
  // A `heightScale` that is the unit itself was set to convert it, and must not do so twice.
  const converted = Math.abs((settings.heightScale ?? NaN) / (unitZ ?? NaN) - 1) < 0.02;
  return {
    columns,
    rows,
    heights,
    scale: converted || unitZ === 1 ? undefined : unitZ,
    metresPerUnit: inFeet ? unit : undefined,
    noDataValue: HIGH_MARKERS.includes(highest) && standsApart(heights, highest) ? highest : undefined,
    georeference: {
      crs: degrees ? DEGREES : undefined,
      west: east.first * toMap,
      north: top * toMap,
      stepX: east.step * toMap,
      stepY: north.step * toMap,
    },
  };
}
