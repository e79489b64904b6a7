import type { HeightField } from "../field/heightField.js";
import type { GridWindow, HeightGrid, PagedGrid } from "../field/pagedGrid.js";
import { centreIndex } from "../field/surface.js";
import type { Rect } from "../lod/levels.js";
import type { Touch } from "./change.js";
import { EditOverlay } from "./overlay.js";
import { areaOf, joinRects } from "./rects.js";
import { Channel, CHUNK, type Edits } from "./sheet.js";

/** Endless or streamed land with edits laid over each answer. */
class EditedGrid implements PagedGrid {
  readonly inMemory = false;
  readonly columns: number;
  readonly rows: number;
  readonly cellSizeX: number;
  readonly cellSizeZ: number;
  /** How far edits have ever reached below and above the base's range. As that range widens, these stay safe. */
  drop = 0;
  rise = 0;

  constructor(
    private readonly base: PagedGrid,
    private readonly overlay: EditOverlay,
  ) {
    ({ columns: this.columns, rows: this.rows, cellSizeX: this.cellSizeX, cellSizeZ: this.cellSizeZ } = base);
  }

  get minHeight(): number {
    return this.base.minHeight - this.drop;
  }

  get maxHeight(): number {
    return this.base.maxHeight + this.rise;
  }

  get unbounded(): boolean | undefined {
    return this.base.unbounded;
  }

  get revision(): number | undefined {
    return this.base.revision;
  }

  sample(column: number, row: number): number {
    const height = this.base.sample(column, row);
    const outside = this.columns !== Infinity && !(column >= 0 && row >= 0 && column < this.columns && row < this.rows);
    return outside ? height : this.overlay.height(height, column, row);
  }

  async readAsync(window: GridWindow, signal?: AbortSignal): Promise<Float32Array> {
    const heights = await this.base.readAsync(window, signal);
    this.overlay.applyTo(window, heights);
    return heights;
  }
}

/** Where a land has changed, in its own samples. */
export interface SurfaceChange {
  shape: Rect[];
  paint: Rect[];
}

/** One land under a terrain's edits. The base is never written to: a field is copied once, and the copy kept in step. */
export class EditedSurface {
  readonly overlay: EditOverlay;
  readonly grid: HeightField | EditedGrid;
  /** A hole has been cut in it at some time. */
  wasCut = false;

  /** The centre of `base` lies `offsetX` east and `offsetZ` north of the terrain's node. Nothing shows until `refresh`. */
  constructor(
    readonly base: HeightGrid,
    { offsetX, offsetZ }: { offsetX: number; offsetZ: number },
    edits: Edits,
  ) {
    const { columns, rows, cellSizeX, cellSizeZ } = base;
    const lattice = {
      originX: offsetX - centreIndex(columns) * cellSizeX,
      originZ: offsetZ + centreIndex(rows) * cellSizeZ,
      cellSizeX,
      cellSizeZ,
    };
    this.overlay = new EditOverlay(edits, lattice, base);
    this.grid = base.inMemory ? base.copy() : new EditedGrid(base, this.overlay);
  }

  /** The height of a sample as if no hole had been cut. */
  solidHeight(column: number, row: number): number {
    return this.overlay.solidHeight(this.base.sample(column, row), column, row);
  }

  /** Catches up with edits that have changed. */
  refresh(touches: readonly Touch[]): SurfaceChange {
    const rectsOf = (kind: "shape" | "paint"): Rect[] =>
      joinRects(touches.filter((touch) => touch[kind]).map(({ sheet, rect }) => this.overlay.reachOf(sheet, rect)));
    const shape = rectsOf("shape");
    const { grid } = this;
    const stored = this.overlay.edits.sheets.reduce((sum, { chunks }) => sum + chunks.size * CHUNK * CHUNK, 0);
    if (grid.inMemory) for (const rect of shape) this.bake(grid, rect);
    // Edits that were made on coarser cells may cover any number of this land's samples.
    else if (shape.reduce((sum, rect) => sum + areaOf(rect), 0) > 4 * stored) this.bound(grid);
    else for (const rect of shape) this.measure(grid, rect);
    return { shape, paint: rectsOf("paint") };
  }

  private bake(field: HeightField, rect: Rect): void {
    const { overlay } = this;
    const { heights, columns, rows } = field;
    const original = (this.base as HeightField).heights;
    for (let row = rect.row; row < rect.row + rect.rows; row++) {
      for (let column = rect.column, at = row * columns + column; column < rect.column + rect.columns; column++, at++) {
        const cut = overlay.isCut(column, row);
        heights[at] = cut ? NaN : overlay.solidHeight(original[at], column, row);
        if (cut) this.wasCut = true;
      }
    }
    field.pyramid.update(heights, columns, rows, rect);
  }

  /** Like `measure` everywhere, but looser, from the sheets' own samples: what lies between them is a blend of them. */
  private bound(grid: EditedGrid): void {
    const { minHeight, maxHeight } = this.base;
    let [low, high] = [minHeight, maxHeight];
    for (const { chunks } of this.overlay.edits.sheets) {
      const [lowBelow, highBelow] = [low, high];
      for (const { planes } of chunks.values()) {
        const [offset, fixed] = [planes[Channel.offset], planes[Channel.fixed]];
        for (let at = 0; (offset || fixed) && at < CHUNK * CHUNK; at++) {
          const kept = 1 - (fixed?.[at] ?? 0);
          low = Math.min(low, lowBelow * kept + (offset?.[at] ?? 0));
          high = Math.max(high, highBelow * kept + (offset?.[at] ?? 0));
        }
        this.wasCut ||= planes[Channel.hole]?.includes(1) ?? false;
      }
    }
    grid.drop = Math.max(grid.drop, minHeight - Math.fround(low));
    grid.rise = Math.max(grid.rise, Math.fround(high) - maxHeight);
  }

  /** An edited height grows with the base's, so the ends of the base's range bound it without reading the land. */
  private measure(grid: EditedGrid, rect: Rect): void {
    const { overlay } = this;
    const { minHeight, maxHeight } = this.base;
    for (let row = rect.row; row < rect.row + rect.rows; row++) {
      for (let column = rect.column; column < rect.column + rect.columns; column++) {
        grid.drop = Math.max(grid.drop, minHeight - overlay.solidHeight(minHeight, column, row));
        grid.rise = Math.max(grid.rise, overlay.solidHeight(maxHeight, column, row) - maxHeight);
        this.wasCut ||= overlay.isCut(column, row);
      }
    }
  }
}
