import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { clamp } from "../../core/clamp.js";
import { PAINT_LEVELS, type PaintLevels } from "../../core/edit/paintLevels.js";
import { clampIndex } from "../../core/field/surface.js";
import type { LevelRect } from "../../core/lod/levels.js";
import { PIECE_ROWS } from "../../core/lod/toroidalWindow.js";
import { WINDOW_STEP, type GridPoint } from "../../core/lod/windowTargets.js";
import type { ArrayTexture } from "../../gpu/arrayTexture.js";
import { ToroidalTexture } from "../../gpu/toroidalTexture.js";
import type { Anchor } from "../../render/renderContext.js";

/** The paint around the camera, on the GPU: for each four painted layers, one toroidal window a level. */
export class PaintTexture extends ToroidalTexture {
  private readonly texels: Uint32Array;
  private readonly centre: GridPoint = { column: 0, row: 0 };
  private groups = 0;
  /** The texture holds zeros only, so what has no paint need not be written. */
  private blank = false;

  constructor(
    readonly paint: PaintLevels,
    array: ArrayTexture,
    readonly maxSize: number,
    private readonly anchor: Anchor,
  ) {
    const cells = Math.max(paint.size.columns, paint.size.rows) - 1;
    const size = Math.min(maxSize, 2 ** Math.ceil(Math.log2(2 * cells + 4 * WINDOW_STEP)));
    super(array, size, clamp(Math.ceil(Math.log2((4 * cells) / size)), 1, PAINT_LEVELS - 1));
    this.texels = new Uint32Array(size * PIECE_ROWS);
  }

  /** Takes the camera's position in samples. */
  update({ column, row }: GridPoint): void {
    const { paint, windows, size, centre } = this;
    if (this.groups !== paint.groups) {
      this.groups = paint.groups;
      this.blank = this.array.resize(size, size, this.groups * windows.length);
      this.forget();
    }
    for (let rect; (rect = paint.changed.pop());) windows[rect.level]?.refresh(rect, 0);
    centre.column = clampIndex(column, paint.size.columns);
    centre.row = clampIndex(row, paint.size.rows);
    this.aim(paint.size, centre);
    this.move();
    this.blank = false;
  }

  /** Sets what shaders/terrainPaint declares. */
  bind(effect: Effect): void {
    const {
      centre,
      size,
      anchor: { column, row },
    } = this;
    effect.setFloat4("terrainPaintCentre", centre.column - column, centre.row - row, this.wrap(column), this.wrap(row));
    effect.setFloat4("terrainPaintWindows", 1 / size, 1 / (size / 2 - WINDOW_STEP), this.topLevel, this.groups);
  }

  protected fill(piece: LevelRect): void {
    for (let group = 0; group < this.groups; group++) {
      if (!this.paint.read(piece.level, group, piece, this.texels) && this.blank) continue;
      this.write(piece, new Uint8Array(this.texels.buffer), group * this.windows.length + piece.level);
    }
  }
}
