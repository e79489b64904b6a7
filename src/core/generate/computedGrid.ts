import type { GridWindow, PagedGrid } from "../field/pagedGrid.js";
import type { WindowReader } from "./domain.js";
import type { Span } from "./raster.js";
import { readInSlicesAsync } from "./slices.js";

/** Queries and rays ask for the same samples again and again, so the last are kept in a table that wraps around. */
const TABLE = 128;

/** Endless land that a user's function has a part in. It is computed on this thread, and no sample before it is asked for. */
export class ComputedGrid implements PagedGrid {
  readonly inMemory = false;
  readonly columns = Infinity;
  readonly rows = Infinity;
  readonly cellSizeX: number;
  readonly cellSizeZ: number;
  minHeight: number;
  maxHeight: number;
  /** One has been met. */
  hasHoles = false;
  /** Samples that are in memory elsewhere, which saves a call. */
  resident?: (column: number, row: number) => number | undefined;
  /** The column, row and height in each slot. */
  private readonly table = new Float64Array(3 * TABLE * TABLE).fill(NaN);
  private readonly point: GridWindow = { column: 0, row: 0, columns: 1, rows: 1, stride: 1 };
  private readonly height = new Float32Array(1);

  /** `span` widens to hold every sample that is computed. */
  constructor(
    private readonly compute: WindowReader,
    cellSize: number,
    span: Span,
    readonly unbounded: boolean,
  ) {
    this.cellSizeX = this.cellSizeZ = cellSize;
    [this.minHeight, this.maxHeight] = span.map(Math.fround);
  }

  sample(column: number, row: number): number {
    const { table, point, height } = this;
    const at = 3 * ((row & (TABLE - 1)) * TABLE + (column & (TABLE - 1)));
    if (table[at] === column && table[at + 1] === row) return table[at + 2];
    if (!Number.isFinite(column + row)) return NaN;
    const known = this.resident?.(column, row);
    if (known !== undefined) return known;
    point.column = column;
    point.row = row;
    this.read(point, height);
    // A hole is not kept, as it may be a failure, which whoever asks next must hear of too.
    if (Number.isNaN(height[0])) return NaN;
    table[at] = column;
    table[at + 1] = row;
    return (table[at + 2] = height[0]);
  }

  readAsync(window: GridWindow, signal?: AbortSignal): Promise<Float32Array> {
    return readInSlicesAsync(this.read, window, new Float32Array(window.columns * window.rows), { signal });
  }

  private readonly read: WindowReader = (window, heights) => {
    this.compute(window, heights);
    for (let at = 0; at < heights.length; at++) {
      const height = heights[at];
      if (height < this.minHeight) this.minHeight = height;
      else if (height > this.maxHeight) this.maxHeight = height;
      else if (height !== height) this.hasHoles = true;
    }
  };
}
