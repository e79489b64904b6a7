// Regular grids on Earth, and where the samples of one fall in another.
import type { Georeference } from "../field/georeference.js";
import type { HeightField } from "../field/heightField.js";
import { createPacer } from "../workers/pacer.js";
import { createConverterAsync, type Pair } from "./projection.js";

export interface Lattice extends Georeference {
  columns: number;
  rows: number;
}

/** Columns and rows of a lattice, both ends included. */
export interface LatticeWindow {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** For every `span`th column and row of a window, the fractional column and row of the same place in another lattice. */
export interface ControlGrid extends LatticeWindow {
  span: number;
  across: number;
  points: Float64Array;
}

type Placed = Pick<HeightField, "georeference" | "columns" | "rows">;

export function latticeOf(grid: Placed & { georeference: Georeference }): Lattice;
export function latticeOf(grid: Placed): Lattice | undefined;
export function latticeOf({ georeference, columns, rows }: Placed): Lattice | undefined {
  return georeference && { ...georeference, columns, rows };
}

export function centreOf({ west, north, stepX, stepY, columns, rows }: Lattice): Pair {
  return [west + (stepX * (columns - 1)) / 2, north - (stepY * (rows - 1)) / 2];
}

/** Another rectangle of the same samples, from column `left` and row `top` on. */
export function reframed(anchor: Georeference, left: number, top: number, columns: number, rows: number): Lattice {
  return {
    ...anchor,
    west: anchor.west + left * anchor.stepX,
    north: anchor.north - top * anchor.stepY,
    columns,
    rows,
  };
}

/** The same rectangle with another number of samples. */
export function resized(lattice: Lattice, columns: number, rows: number): Lattice {
  return {
    ...lattice,
    columns,
    rows,
    stepX: (lattice.stepX * (lattice.columns - 1)) / (columns - 1),
    stepY: (lattice.stepY * (lattice.rows - 1)) / (rows - 1),
  };
}

/** From a column and row of one lattice to those of the other. */
async function createIndexMapAsync(
  from: Lattice,
  to: Lattice,
  subject: string,
): Promise<(column: number, row: number) => Pair> {
  const convert = await createConverterAsync(from.crs, to.crs, centreOf(to)[0], subject);
  return (column, row) => {
    const [x, y] = convert(from.west + column * from.stepX, from.north - row * from.stepY);
    return [(x - to.west) / to.stepX, (to.north - y) / to.stepY];
  };
}

/** Points around the unit square, 32 steps to a side. */
export const rimPoints = (): Pair[] =>
  Array.from({ length: 33 }, (_, i) => i / 32).flatMap((t): Pair[] => [
    [t, 0],
    [t, 1],
    [0, t],
    [1, t],
  ]);

/** The samples of `target`, however far outside it, that `source` covers when it reaches `reach` cells beyond its outer samples. */
export async function coverAsync(
  source: Lattice,
  target: Lattice,
  reach: number,
  subject: string,
): Promise<LatticeWindow> {
  const map = await createIndexMapAsync(source, target, subject);
  const along = (count: number, part: number): number => part * (count - 1 + 2 * reach) - reach;
  const rim = rimPoints()
    .map(([u, v]) => map(along(source.columns, u), along(source.rows, v)))
    .filter(([column, row]) => Number.isFinite(column + row));
  const [columns, rows] = [0, 1].map((axis) => rim.map((point) => point[axis]));
  return {
    left: Math.ceil(Math.min(...columns) - 1e-6),
    right: Math.floor(Math.max(...columns) + 1e-6),
    top: Math.ceil(Math.min(...rows) - 1e-6),
    bottom: Math.floor(Math.max(...rows) + 1e-6),
  };
}

/** Projections bend so gently that straight lines over this many cells stray by about a thousandth of one. */
const SPAN = 16;

export async function createControlGridAsync(
  target: Lattice,
  window: LatticeWindow,
  source: Lattice,
  subject: string,
  signal?: AbortSignal,
): Promise<ControlGrid> {
  const map = await createIndexMapAsync(target, source, subject);
  const pace = createPacer(signal);
  const [across, down] = [window.right - window.left, window.bottom - window.top].map(
    (cells) => Math.floor(cells / SPAN) + 2,
  );
  const points = new Float64Array(2 * across * down);
  for (let row = 0; row < down; row++) {
    for (let column = 0; column < across; column++)
      points.set(map(window.left + column * SPAN, window.top + row * SPAN), 2 * (row * across + column));
    await pace();
  }
  return { ...window, span: SPAN, across, points };
}
