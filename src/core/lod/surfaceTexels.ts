import type { Grid } from "../field/surface.js";
import { bendAt } from "./density.js";
import { lastIndex, type LevelRect, type Levels, type Rect } from "./levels.js";

const padded: Rect = { column: 0, row: 0, columns: 0, rows: 0 };

/** 127 is zero, so that level ground is stored exactly. */
const toByte = (signed: number): number => (signed * 127 + 127.5) | 0;

/** Metres between the two neighbours of a sample: less at a finite land's edge. */
function span(index: number, level: number, count: number, cellSize: number): number {
  if (count === Infinity || (index > 0 && index < lastIndex(count, level) - 1)) return (2 << level) * cellSize;
  return (Math.min(count - 1, (index + 1) << level) - Math.max(0, (index - 1) << level)) * cellSize;
}

/**
 * Packs what shading needs of each sample into four bytes: the normal's east and south components, the curvature
 * (change of gradient across a cell, positive on ridges), and 255 in holes. `scratch` holds the piece and a rim of one sample.
 */
export function packSurface(levels: Levels, piece: LevelRect, scratch: Float32Array, texels: Uint32Array): void {
  const { level, columns, rows } = piece;
  const { grid } = levels;
  const width = columns + 2;
  padded.column = piece.column - 1;
  padded.row = piece.row - 1;
  padded.columns = width;
  padded.rows = rows + 2;
  levels.read(level, padded, scratch);
  const lastInner = lastIndex(grid.columns, level) - 2;
  const innerX = 1 / ((2 << level) * grid.cellSizeX);
  for (let j = 0, out = 0; j < rows; j++) {
    const perZ = 1 / span(piece.row + j, level, grid.rows, grid.cellSizeZ);
    for (let i = 0, at = (j + 1) * width + 1; i < columns; i++, at++) {
      const column = piece.column + i;
      const perX = column > 0 && column <= lastInner ? innerX : 1 / span(column, level, grid.columns, grid.cellSizeX);
      const here = scratch[at];
      let west = scratch[at - 1];
      let east = scratch[at + 1];
      let north = scratch[at - width];
      let south = scratch[at + width];
      if (Number.isNaN(here + west + east + north + south)) {
        if (here !== here) {
          texels[out++] = 0xff7f7f7f;
          continue;
        }
        west = beside(west, here, east);
        east = beside(east, here, west);
        north = beside(north, here, south);
        south = beside(south, here, north);
      }
      const x = (west - east) * perX;
      const z = (north - south) * perZ;
      const scale = 1 / Math.sqrt(x * x + z * z + 1);
      const curvature = (2 * here - west - east) * perX + (2 * here - north - south) * perZ;
      texels[out++] =
        toByte(x * scale) |
        (toByte(z * scale) << 8) |
        (toByte(curvature < -1 ? -1 : curvature > 1 ? 1 : curvature) << 16);
    }
  }
}

/** After `packSurface`: puts the root of the density in place of the curvature, for the debug view. */
export function packDensity(
  { cellSizeX, cellSizeZ }: Grid,
  { level, columns, rows }: LevelRect,
  scratch: Float32Array,
  bytes: Uint8Array,
): void {
  const cell = ((cellSizeX + cellSizeZ) / 2) * 2 ** level;
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++)
      bytes[4 * (j * columns + i) + 2] = toByte(
        Math.min(1, Math.sqrt(bendAt(scratch, (j + 1) * (columns + 2) + i + 1, columns + 2) / cell)) || 0,
      );
  }
}

/** A missing neighbour continues the slope from the other side. */
function beside(height: number, here: number, opposite: number): number {
  return height === height ? height : opposite === opposite ? 2 * here - opposite : here;
}
