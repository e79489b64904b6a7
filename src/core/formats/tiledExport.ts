// The tiles of Gaea, World Machine and Unreal, which only their names place: land_x0_y0, land_x1_y0 and so on.
import { checkGridSize } from "../geo/limits.js";
import { invalidFile, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";

export interface TileName {
  /** The name without the two numbers, which the tiles of one land share. */
  set: string;
  x: number;
  y: number;
}

export interface ExportTile extends TileName {
  raster: Raster;
}

/** Two neighbours: the second lies east of the first, or south of it. */
interface Seam {
  first: Raster;
  second: Raster;
  across: boolean;
}

export function tileNameOf(name: string): TileName | undefined {
  const found = [...name.matchAll(/([xy])[_-]??(-?\d{1,6})[_. -]?(?!\1)[xy][_-]??(-?\d{1,6})(?!\d)/gi)].at(-1);
  if (!found) return undefined;
  const [x, y] = found[1].toLowerCase() === "x" ? [found[2], found[3]] : [found[3], found[2]];
  const set = `${name.slice(0, found.index)}x*_y*${name.slice(found.index + found[0].length)}`;
  return { set, x: Number(x), y: Number(y) };
}

function seamsOf(tiles: ExportTile[], stepX: number, stepY: number): Seam[] {
  const byPlace = new Map(tiles.map(({ x, y, raster }) => [`${x} ${y}`, raster]));
  return tiles.flatMap(({ x, y, raster: first }) => {
    const second = byPlace.get(`${x + stepX} ${y + stepY}`);
    return second ? [{ first, second, across: stepX !== 0 }] : [];
  });
}

/** Summed along the seams: the `gap` between the two outer samples, and the `step` from those to the next ones in. */
function measure(seams: Seam[]): { gap: number; step: number } {
  let [gap, step] = [0, 0];
  for (const { first, second, across } of seams) {
    const at = ({ heights, columns }: Raster, along: number, line: number): number =>
      across ? heights[along * columns + line] : heights[line * columns + along];
    const [length, last] = across ? [first.rows, first.columns - 1] : [first.columns, first.rows - 1];
    for (let i = 0; i < length; i++) {
      const [near, far] = [at(first, i, last), at(second, i, 0)];
      const inward = (Math.abs(near - at(first, i, last - 1)) + Math.abs(far - at(second, i, 1))) / 2;
      if (Number.isNaN(inward)) continue;
      gap += Math.abs(near - far);
      step += inward;
    }
  }
  return { gap, step };
}

/** 1 where y grows to the south, and -1 where it grows to the north: whichever makes the rows of tiles meet. */
function directionOf(tiles: ExportTile[]): number {
  if (tiles.every(({ y }) => y === tiles[0].y)) return 1;
  const [south, north] = [1, -1].map((direction) => measure(seamsOf(tiles, 0, direction)));
  if (south.gap < 0.6 * north.gap) return 1;
  if (north.gap < 0.6 * south.gap) return -1;
  const fit = south.gap <= 2 * south.step ? "fit as well" : "fit as badly";
  throw invalidFile(
    `has rows of tiles that ${fit} in either order. Set the option "tileYAxis" to south or north, where y grows`,
  );
}

function sharesEdges(tiles: ExportTile[], direction: number): boolean {
  const { gap, step } = measure([...seamsOf(tiles, 1, 0), ...seamsOf(tiles, 0, direction)]);
  if (gap < 0.3 * step) return true;
  if (gap > 0 && gap < 3 * step) return false;
  // Level or broken seams show nothing. Tiles that share edges have an even number of cells, and so an odd one of samples.
  return tiles[0].raster.columns % 2 === 1;
}

/** Where each column or row of tiles starts, by its number, and the samples of them all. Those that are missing are as large as the first. */
function startsOf(sizes: [number, number][], overlap: number): { startOf: (index: number) => number; total: number } {
  const known = new Map(sizes);
  if (sizes.some(([index, size]) => known.get(index) !== size))
    throw invalidFile('has tiles whose sizes do not fit together. Set the option "heightFile" to the names of one set');
  const indices = [...known.keys()].sort((a, b) => a - b);
  const starts = new Map<number, number>();
  let end = 0;
  for (const [i, index] of indices.entries()) {
    if (i > 0) end += (index - indices[i - 1] - 1) * (known.get(indices[0])! - overlap);
    starts.set(index, end);
    end += known.get(index)! - overlap;
  }
  return { startOf: (index) => starts.get(index)!, total: end + overlap };
}

function checkAlike(tiles: ExportTile[]): void {
  if (new Set(tiles.map(({ x, y }) => `${x} ${y}`)).size < tiles.length)
    throw invalidFile('has two tiles for one place. Set the option "heightFile" to the names of one set');
  // Programs that shrink pictures give a black one fewer bits.
  const telling = tiles.filter(({ raster }) => raster.heights.some((height) => height !== 0));
  if (new Set(telling.map(({ raster }) => raster.fullScale)).size > 1)
    throw invalidFile(
      'has tiles with different types of sample. For RAW tiles set the option "sampleType", and for pictures "minHeight" and "maxHeight"',
    );
}

/** One land. A tile that is missing is no data. */
export function joinTiles(given: ExportTile[], { tileYAxis, tileEdges }: ReadSettings): Raster {
  // Where there is an "x-0", the dashes are not minus signs.
  const dashed = given.some(({ x, y }) => Object.is(x, -0) || Object.is(y, -0));
  const tiles = dashed ? given.map((tile) => ({ ...tile, x: Math.abs(tile.x), y: Math.abs(tile.y) })) : given;
  checkAlike(tiles);
  const checked = (axis: "x" | "y", direction: number, overlap: number) =>
    startsOf(
      tiles.map((tile) => [direction * tile[axis], axis === "x" ? tile.raster.columns : tile.raster.rows]),
      overlap,
    );
  // Seams can be compared only between tiles of one length.
  for (const axis of ["x", "y"] as const) checked(axis, 1, 0);
  const direction = tileYAxis ? (tileYAxis === "south" ? 1 : -1) : directionOf(tiles);
  const overlap = (tileEdges ? tileEdges === "shared" : sharesEdges(tiles, direction)) ? 1 : 0;
  const [across, down] = [checked("x", 1, overlap), checked("y", direction, overlap)];
  const [columns, rows] = [across.total, down.total];
  checkGridSize(columns, rows);
  const heights = new Float32Array(columns * rows).fill(NaN);
  // In a fixed order, so that a shared edge does not depend on the order of the files.
  for (const { x, y, raster } of tiles.toSorted((a, b) => a.y - b.y || a.x - b.x)) {
    const corner = down.startOf(direction * y) * columns + across.startOf(x);
    for (let row = 0; row < raster.rows; row++)
      heights.set(raster.heights.subarray(row * raster.columns, (row + 1) * raster.columns), corner + row * columns);
  }
  return { ...tiles[0].raster, columns, rows, heights, unscaled: tiles.some(({ raster }) => raster.unscaled) };
}
