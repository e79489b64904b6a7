// What a sample of two grids over the same ground shows: the same heights, or a layer that was made from them.
import type { HeightField } from "../field/heightField.js";

/** From a column and row of one grid to the fractional ones of the same place in another. */
export type Counterpart = (column: number, row: number) => number[];

const SAMPLES_A_SIDE = 40;
/** A layer follows from the heights where they correlate by more than this. */
const FOLLOWS = 0.8;

function* placesIn({ columns, rows }: HeightField): Generator<[number, number]> {
  const [across, down] = [Math.min(columns, SAMPLES_A_SIDE), Math.min(rows, SAMPLES_A_SIDE)];
  for (let j = 0.5; j < down; j++)
    for (let i = 0.5; i < across; i++) yield [Math.floor((i * columns) / across), Math.floor((j * rows) / down)];
}

/** Of the nearest sample; undefined outside. */
function valueAt({ columns, rows, heights }: HeightField, ...place: number[]): number | undefined {
  const [column, row] = place.map(Math.round);
  return column >= 0 && column < columns && row >= 0 && row < rows ? heights[row * columns + column] : undefined;
}

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function correlation(a: number[], b: number[]): number {
  const [meanA, meanB] = [meanOf(a), meanOf(b)];
  let [ab, aa, bb] = [0, 0, 0];
  for (const [i, value] of a.entries()) {
    ab += (value - meanA) * (b[i] - meanB);
    aa += (value - meanA) ** 2;
    bb += (b[i] - meanB) ** 2;
  }
  return ab / Math.sqrt(aa * bb) || 0;
}

function voidsIn({ heights }: HeightField): number {
  let count = 0;
  for (let i = 0; i < heights.length; i++) if (heights[i] !== heights[i]) count++;
  return count;
}

/** `equal` is to rounding, `close` as two surveys are, and `fills` says that one has data where the other has none. */
export function compareHeights(
  a: HeightField,
  b: HeightField,
  aToB: Counterpart,
): { equal: boolean; close: boolean; fills: boolean } {
  const [ours, gaps]: number[][] = [[], []];
  for (const place of placesIn(a)) {
    const [here, there] = [valueAt(a, ...place)!, valueAt(b, ...aToB(...place)) ?? NaN];
    if (Number.isNaN(here + there)) continue;
    ours.push(here);
    gaps.push(Math.abs(here - there));
  }
  const relief = Math.max(...ours) - Math.min(...ours);
  const equal = gaps.every((gap) => gap <= Math.min(0.51, relief / 100));
  const close = equal || meanOf(gaps) <= 0.15 * relief;
  return { equal, close, fills: close && !equal && voidsIn(a) !== voidsIn(b) };
}

/** Whether `layer` is the slope, the aspect or a shading of `land`. */
export function isDerivedFrom(layer: HeightField, land: HeightField, landToLayer: Counterpart): boolean {
  const [values, east, south]: number[][] = [[], [], []];
  for (const [column, row] of placesIn(land)) {
    const at = (right: number, down: number): number => valueAt(land, column + right, row + down) ?? NaN;
    const value = valueAt(layer, ...landToLayer(column, row)) ?? NaN;
    const [dx, dy] = [(at(1, 0) - at(-1, 0)) / (2 * land.cellSizeX), (at(0, 1) - at(0, -1)) / (2 * land.cellSizeZ)];
    if (Number.isNaN(value + dx + dy)) continue;
    values.push(value);
    east.push(dx);
    south.push(dy);
  }
  if (values.length < 32) return false;
  const steepness = east.map((dx, i) => Math.hypot(dx, south[i]));
  const typical = meanOf(steepness);
  const bearings = east.map((dx, i) => (Math.atan2(-dx, south[i]) + 2 * Math.PI) % (2 * Math.PI));
  const shadings = Array.from({ length: 8 }, (_, sun) => (sun * Math.PI) / 8).map((angle) =>
    east.map((dx, i) => (dx * Math.cos(angle) + south[i] * Math.sin(angle)) / Math.hypot(2 * typical, steepness[i])),
  );
  return (
    [steepness, steepness.map((slope) => Math.atan(slope / typical)), bearings].some(
      (made) => correlation(values, made) > FOLLOWS,
    ) || shadings.some((made) => Math.abs(correlation(values, made)) > FOLLOWS)
  );
}

/** How many different values a sample of it has. */
export function levelsOf(field: HeightField): number {
  return new Set(Array.from(placesIn(field), (place) => valueAt(field, ...place))).size;
}

/** A mask or a map of classes has only a few values. */
export const isMask = (field: HeightField): boolean => levelsOf(field) <= 8;
