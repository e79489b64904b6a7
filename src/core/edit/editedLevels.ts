import type { HeightRange } from "../field/minMaxPyramid.js";
import type { GridWindow } from "../field/pagedGrid.js";
import { clampIndex, type Grid } from "../field/surface.js";
import { FieldLevels } from "../lod/fieldLevels.js";
import { bilinear, PATCH_CELLS, type LevelRect, type Levels, type Rect } from "../lod/levels.js";
import type { EditedSurface } from "./editedSurface.js";
import { rectBetween } from "./rects.js";

/** No LOD method has more on endless land. */
const ENDLESS_LEVELS = 20;
/** One cell of tessellation may span 2⁶ samples, however small the land. */
const LEAST_LEVELS = 7;

const samples: GridWindow = { column: 0, row: 0, columns: 0, rows: 0, stride: 1 };
const patch: Rect = { column: 0, row: 0, columns: PATCH_CELLS + 1, rows: PATCH_CELLS + 1 };
const patchHeights = new Float32Array(patch.columns * patch.rows);

/** The levels of a land with its edits. Coarse levels skip samples, so they read the same sparse layer as the finest one. */
export class EditedLevels implements Levels {
  readonly grid: Grid;
  readonly arrived: LevelRect[];
  /** Of a field, the levels of its edited copy; else the base's own. */
  private readonly inner: Levels;
  private readonly baked: boolean;

  /** Made before the land's first `refresh`, so that a hole that was cut does not count as one of the source's. */
  constructor(
    private readonly surface: EditedSurface,
    private readonly base: Levels,
  ) {
    this.grid = surface.grid;
    this.arrived = base.arrived;
    this.inner = surface.grid.inMemory ? new FieldLevels(surface.grid) : base;
    this.baked = this.inner !== base;
  }

  get minHeight(): number {
    return this.surface.grid.minHeight || 0;
  }

  get maxHeight(): number {
    return this.surface.grid.maxHeight || 0;
  }

  get hasHoles(): boolean {
    return this.base.hasHoles || this.surface.wasCut;
  }

  get pending(): number {
    return this.base.pending;
  }

  /** Tells each level of a rectangle of the finest one. */
  announce({ column, row, columns, rows }: Rect): void {
    const cells = Math.max(this.grid.columns, this.grid.rows) - 1;
    const count = cells === Infinity ? ENDLESS_LEVELS : Math.max(LEAST_LEVELS, Math.ceil(Math.log2(cells)) + 1);
    for (let level = 0, stride = 1; level < count; level++, stride *= 2) {
      const [east, south] = [Math.ceil((column + columns - 1) / stride), Math.ceil((row + rows - 1) / stride)];
      this.arrived.push({ level, ...rectBetween(column >> level, row >> level, east, south) });
    }
  }

  read(level: number, rect: Rect, heights: Float32Array): void {
    this.inner.read(level, rect, heights);
    if (this.baked) return;
    samples.stride = 1 << level;
    samples.column = rect.column * samples.stride;
    samples.row = rect.row * samples.stride;
    samples.columns = rect.columns;
    samples.rows = rect.rows;
    this.surface.overlay.applyTo(samples, heights);
  }

  /** Under a hole that was cut, the ground as it would be. */
  standIn(level: number, column: number, row: number): number {
    const x = column * (1 << level);
    const y = row * (1 << level);
    // Endless land would compute the sample again, only to find a hole of its own.
    if (this.grid.columns === Infinity && !this.surface.overlay.mayTouch(x, y, x, y))
      return this.base.standIn(level, column, row);
    const height = this.surface.solidHeight(clampIndex(x, this.grid.columns), clampIndex(y, this.grid.rows));
    return height === height ? height : this.base.standIn(level, column, row);
  }

  patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    if (!this.inner.patchRange(level, column, row, result)) return false;
    const stride = 1 << level;
    if (
      this.baked ||
      !this.surface.overlay.mayTouch(
        column * stride,
        row * stride,
        (column + PATCH_CELLS) * stride,
        (row + PATCH_CELLS) * stride,
      )
    )
      return true;
    // Textures may hold any mixture of tiles that are still coming, or sketches of them.
    if (this.grid.columns !== Infinity || this.base.pending > 0) {
      result.min = this.minHeight;
      result.max = this.maxHeight;
      return true;
    }
    patch.column = column;
    patch.row = row;
    this.read(level, patch, patchHeights);
    for (const height of patchHeights) {
      if (height < result.min) result.min = height;
      if (height > result.max) result.max = height;
    }
    return true;
  }

  storedError(level: number, column: number, row: number): number {
    return this.base.storedError?.(level, column, row) ?? NaN;
  }

  isReshaped(level: number, column: number, row: number): boolean {
    const stride = 1 << level;
    return this.surface.overlay.placed.some((sheet) =>
      sheet.reshapes(column * stride, row * stride, (column + PATCH_CELLS) * stride, (row + PATCH_CELLS) * stride),
    );
  }

  groundNear(column: number, row: number): number {
    const u = clampIndex(column, this.grid.columns);
    const v = clampIndex(row, this.grid.rows);
    const i = Math.floor(u);
    const j = Math.floor(v);
    const ground = this.base.groundNear(u, v);
    if (!this.surface.overlay.mayTouch(i, j, i + 1, j + 1)) return ground;
    return (
      ground +
      bilinear(this.liftAt(i, j), this.liftAt(i + 1, j), this.liftAt(i, j + 1), this.liftAt(i + 1, j + 1), u - i, v - j)
    );
  }

  want(rects: readonly LevelRect[]): void {
    this.base.want(rects);
  }

  whenResidentAsync(): Promise<void> {
    return this.base.whenResidentAsync();
  }

  dispose(): void {
    this.base.dispose();
  }

  private liftAt(column: number, row: number): number {
    const i = clampIndex(column, this.grid.columns);
    const j = clampIndex(row, this.grid.rows);
    const ground = this.base.groundNear(i, j);
    return this.surface.overlay.solidHeight(ground, i, j) - Math.fround(ground);
  }
}
