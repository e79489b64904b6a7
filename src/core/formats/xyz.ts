// XYZ: one point of a regular grid a line, in any order, with gaps. Read twice, so that no list of points is kept.
import { DEGREES } from "../geo/crs.js";
import { checkGridSize } from "../geo/limits.js";
import type { TerrainError } from "../terrainError.js";
import type { JobContext } from "../workers/jobs.js";
import { standsApart } from "./calibrate.js";
import { opensRemark } from "./numbers.js";
import { cutShort, invalidFile, rangeOf, type DecodeInput, type Raster } from "./raster.js";
import { asUtf8, detectDialect, END, LINE_END, NUMBER, Scanner, WORD, type Dialect } from "./scanner.js";

const COLUMN_NAMES = [
  /^(x|e|east(ing|ings)?|lon(g|gitude)?|lng|rechtswert|ost)$/,
  /^(y|n|north(ing|ings)?|lat(itude)?|hochwert|nord)$/,
  /^(z|h|height|elev(ation)?|alt(itude)?|value|dem|hoehe)$/,
];
/** More different coordinates than this along one axis are scattered points. */
const MAX_LINES = 1 << 17;
/** In cells: how far rounding may have moved a coordinate. */
const TOLERANCE = 0.2;
/** The tops of the 16-bit ranges, which GDAL writes out as if they were heights. */
const HIGH_MARKERS = [32767, 65535];

interface Table {
  bytes: Uint8Array;
  dialect: Dialect;
  start: number;
  places: number[];
  degrees: boolean;
}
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

/** Skips titles, and takes the order of the columns from the last line that names them. */
function findTable(bytes: Uint8Array, { settings }: DecodeInput): Table {
  const dialect = detectDialect(bytes, settings.decimalMark, false);
  const scanner = new Scanner(bytes, 0, dialect);
  const table: Table = {
    bytes,
    dialect,
    start: 0,
    places: settings.columnOrder === "yxz" ? [1, 0, 2] : [0, 1, 2],
    degrees: false,
  };
  let named = false;
  for (let token = LINE_END; token !== END && scanner.at < 1 << 16;) {
    table.start = scanner.at;
    const words: [number, string][] = [];
    const numbers: number[] = [];
    for (token = scanner.next(); token === NUMBER || token === WORD; token = scanner.next()) {
      if (token === NUMBER) numbers.push(scanner.column);
      else words.push([scanner.column, scanner.text.toLowerCase()]);
    }
    // An empty first column moves the table to the right.
    const shift = named || words.length > 0 ? 0 : numbers[0];
    if (table.places.every((place) => numbers.includes(place + shift)))
      return { ...table, places: table.places.map((place) => place + shift) };
    // A first point with one bad cell is no title, and is reported like any other.
    const damaged = named || (words.length === 1 && /\d|#./.test(words[0][1]));
    if (numbers.length >= 2 && damaged && !opensRemark(words[0]?.[1].toUpperCase() ?? "")) return table;
    // Apart from the names, a line split at spaces may hold a comment sign and units.
    const names = dialect.delimiter
      ? words
      : words.filter(([, word]) => !/^(#|\/\/|%|[([].*)$/.test(word)).map(([, word], i): [number, string] => [i, word]);
    const found = COLUMN_NAMES.map((pattern) =>
      names.find(([, word]) => word.split(/[^a-z]+/).some((part, i) => i < 3 && pattern.test(part))),
    );
    const places = found.map((name) => name?.[0] ?? -1);
    if (places[0] < 0 || places[1] < 0 || places[0] === places[1] || settings.columnOrder) continue;
    if (places[2] < 0 || places.indexOf(places[2]) < 2) places[2] = Math.max(places[0], places[1]) + 1;
    Object.assign(table, { places, degrees: /\b(lon|lng)/.test(found[0]![1]) });
    named = true;
  }
  throw invalidFile("has no lines of x, y and z");
}

async function forEachPoint(
  { bytes, dialect, start, places }: Table,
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
  const table = findTable(asUtf8(input.bytes), input);
  const [xs, ys] = [new Set<number>(), new Set<number>()];
  let [points, lastY] = [0, NaN];
  await forEachPoint(
    table,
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
  return {
    columns,
    rows,
    heights,
    noDataValue: HIGH_MARKERS.includes(highest) && standsApart(heights, highest) ? highest : undefined,
    georeference: {
      crs: table.degrees && Math.abs(top) <= 90 ? DEGREES : undefined,
      west: east.first,
      north: top,
      stepX: east.step,
      stepY: north.step,
    },
  };
}
