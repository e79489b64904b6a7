import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { clamp } from "../../core/clamp.js";
import { PAINT_LEVELS, type PaintLevels } from "../../core/edit/paintLevels.js";
import type { LevelRect } from "../../core/lod/levels.js";
import { PIECE_ROWS, ToroidalWindow } from "../../core/lod/toroidalWindow.js";
import type { ArrayTexture } from "../../gpu/arrayTexture.js";
import { wrap, type TerrainModel } from "../../model/terrainModel.js";

/** Windows move in steps of this many samples. */
const STEP = 16;

/** The paint around the camera, on the GPU: for each four painted layers, one toroidal window a level. */
export class PaintWindows {
  private readonly size: number;
  private readonly windows: ToroidalWindow[];
  private readonly texels: Uint32Array;
  private groups = 0;
  private column = NaN;
  private row = NaN;
  /** The texture holds zeros only, so what has no paint need not be written. */
  private blank = false;

  constructor(
    private readonly paint: PaintLevels,
    private readonly array: ArrayTexture,
    maxSize: number,
  ) {
    const cells = Math.max(paint.size.columns, paint.size.rows) - 1;
    this.size = Math.min(maxSize, 2 ** Math.ceil(Math.log2(2 * cells + 4 * STEP)));
    const top = clamp(Math.ceil(Math.log2((4 * cells) / this.size)), 1, PAINT_LEVELS - 1);
    this.windows = Array.from(
      { length: top + 1 },
      (_, level) => new ToroidalWindow(level, this.size, (piece) => this.fill(piece)),
    );
    this.texels = new Uint32Array(this.size * PIECE_ROWS);
  }

  /** Takes the camera's position in samples. */
  update(column: number, row: number): void {
    const { paint, windows, size } = this;
    if (this.groups !== paint.groups) {
      this.groups = paint.groups;
      this.blank = this.array.resize(size, size, this.groups * windows.length);
      this.forget();
    }
    while (paint.changed.length > 0) {
      const rect = paint.changed.pop()!;
      windows[rect.level]?.refresh(rect, 0);
    }
    const first = paint.size.columns === Infinity ? -Infinity : 0;
    const [lastColumn, lastRow] = [this.column, this.row];
    this.column = clamp(column, first, paint.size.columns - 1);
    this.row = clamp(row, first, paint.size.rows - 1);
    if (this.column === lastColumn && this.row === lastRow) return;
    for (const window of windows) {
      const start = (position: number): number => Math.round(position / (STEP << window.level)) * STEP - size / 2;
      window.moveTo(
        paint.clip(window.level, { column: start(this.column), row: start(this.row), columns: size, rows: size }),
      );
    }
    this.blank = false;
  }

  /** For a lost context: the next `update` writes everything. */
  forget(): void {
    for (const window of this.windows) window.forget();
    this.column = NaN;
  }

  /** Sets what shaders/terrainPaint declares. */
  bind(effect: Effect, { anchorColumn, anchorRow }: TerrainModel): void {
    const top = this.windows.length - 1;
    const period = this.size << top;
    effect.setFloat4(
      "terrainPaintCentre",
      this.column - anchorColumn,
      this.row - anchorRow,
      wrap(anchorColumn, period),
      wrap(anchorRow, period),
    );
    effect.setFloat4("terrainPaintWindows", 1 / this.size, 1 / (this.size / 2 - STEP), top, this.groups);
  }

  private fill(piece: LevelRect): void {
    const { size, texels } = this;
    for (let group = 0; group < this.groups; group++) {
      if (!this.paint.read(piece.level, group, piece, texels) && this.blank) continue;
      this.array.write(
        piece.column & (size - 1),
        piece.row & (size - 1),
        group * this.windows.length + piece.level,
        piece.columns,
        piece.rows,
        new Uint8Array(texels.buffer),
      );
    }
  }
}
