import type { GridWindow } from "../../field/pagedGrid.js";
import type { Span } from "../raster.js";
import type { Work } from "../work.js";
import { fractalAt } from "./fractals.js";
import type { NoisePoint } from "./gullies.js";
import type { NoisePlan } from "./noisePlan.js";

/** The most columns and rows that one read takes. */
export const TILE_COLUMNS = 128;
export const TILE_ROWS = 256;

/** One fractal noise over a grid. A sample's bits do not depend on the window that it is read in. */
export interface NoiseReader {
  /** How many rows of a tile take about a millisecond. */
  readonly tileRows: number;
  /** Writes a tile to `into` from index `start`, with rows `pitch` apart, and widens `span` to hold it. */
  read(tile: GridWindow, into: Float32Array, start: number, pitch: number, span: Span): void;
}

/** Reads sample by sample, in plain TypeScript. */
export function pointReader(
  plan: NoisePlan,
  point: NoisePoint & { moveTo(column: number, row: number): void },
): NoiseReader {
  return {
    tileRows: 1,
    read(tile, into, start, pitch, span) {
      for (let row = 0; row < tile.rows; row++) {
        for (let column = 0; column < tile.columns; column++) {
          point.moveTo(tile.column + column * tile.stride, tile.row + row * tile.stride);
          const value = (into[start + row * pitch + column] = fractalAt(plan, point));
          if (value < span[0]) span[0] = value;
          if (value > span[1]) span[1] = value;
        }
      }
    },
  };
}

/** Fills `into` with a window of any size, and returns the span of its values. */
export function* readWindow(reader: NoiseReader, window: GridWindow, into: Float32Array): Work<Span> {
  const { stride } = window;
  const span: Span = [Infinity, -Infinity];
  for (let row = 0; row < window.rows; row += reader.tileRows) {
    const rows = Math.min(reader.tileRows, window.rows - row);
    for (let column = 0; column < window.columns; column += TILE_COLUMNS) {
      const columns = Math.min(TILE_COLUMNS, window.columns - column);
      const tile = { column: window.column + column * stride, row: window.row + row * stride, columns, rows, stride };
      reader.read(tile, into, row * window.columns + column, window.columns, span);
      yield row / window.rows;
    }
  }
  return span;
}
