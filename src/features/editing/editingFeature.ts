import { Change, touchesOf, type Touch } from "../../core/edit/change.js";
import { EditedSurface } from "../../core/edit/editedSurface.js";
import { EditedLevels } from "../../core/edit/editedLevels.js";
import { readEdits, writeEdits } from "../../core/edit/editFile.js";
import { History } from "../../core/edit/history.js";
import { PaintLevels } from "../../core/edit/paintLevels.js";
import type { Edits, Sheet } from "../../core/edit/sheet.js";
import type { ParsedStroke } from "../../core/edit/strokeFields.js";
import type { Rect } from "../../core/lod/levels.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { PaintWindows } from "../../render/material/paintTexture.js";

/** What editing needs of its terrain. */
export interface EditHost {
  readonly preset: TerrainPreset;
  readonly land: TerrainModel | undefined;
  /** The land that is drawn has been edited in these rectangles of its samples. */
  edited(rects: readonly Rect[]): void;
}

/** A land that shows the edits. */
interface Dressed {
  land: TerrainModel;
  edited: EditedSurface;
  levels: EditedLevels;
}

function paintOf({ overlay, grid }: EditedSurface): NonNullable<TerrainModel["paint"]> {
  const levels = new PaintLevels(overlay, grid);
  return { levels, createWindows: (array, maxSize) => new PaintWindows(levels, array, maxSize) };
}

/** The edits of one terrain and their history, kept in step with whichever land it draws. */
export class EditingFeature {
  readonly edits: Edits = { sheets: [] };
  readonly history: History;
  private dressed?: Dressed;

  constructor(readonly host: EditHost) {
    this.history = new History(this.edits, () => host.preset.editing);
  }

  /** Lays the edits over a new land, before it is first drawn. */
  adopt(land: TerrainModel): void {
    this.dressed = undefined;
    if (this.edits.sheets.length > 0) this.refresh(land, touchesOf(this.edits.sheets));
  }

  /** `draw` is passed in, so that a terrain that only loads edits does without the brushes' code. */
  stroke(
    land: TerrainModel,
    strokes: readonly ParsedStroke[],
    draw: (land: EditedSurface, strokes: readonly ParsedStroke[]) => Change | undefined,
  ): boolean {
    return this.commit(draw(this.dress(land).edited, strokes));
  }

  /** Replaces all edits, as a step that can be undone. */
  replace(sheets: readonly Sheet[]): void {
    const { edits } = this;
    if (sheets.length + edits.sheets.length === 0) return;
    const change = new Change(edits.sheets);
    edits.sheets = sheets;
    this.commit(change);
  }

  /** Starts from saved edits, with no step to undo. */
  restore(bytes: Uint8Array, name: string): void {
    this.edits.sheets = readEdits(bytes, name);
    this.show(touchesOf(this.edits.sheets));
  }

  save(): Uint8Array<ArrayBuffer> {
    return writeEdits(this.edits.sheets);
  }

  /** Returns whether there was anything to show. */
  show(touches: readonly Touch[] | undefined): boolean {
    const { land } = this.host;
    if (land && touches) this.host.edited(this.refresh(land, touches));
    return touches !== undefined;
  }

  private commit(change: Change | undefined): boolean {
    // Asked first: an open step takes the change apart.
    const touches = change?.touches(this.edits);
    if (change) this.history.record(change);
    return this.show(touches);
  }

  private refresh(land: TerrainModel, touches: readonly Touch[]): Rect[] {
    const { edited, levels } = this.dress(land);
    const { shape, paint } = edited.refresh(touches);
    for (const rect of shape) levels.announce(rect);
    if (shape.length > 0) land.reshapedAt = performance.now();
    for (const rect of paint) (land.paint ??= paintOf(edited)).levels.refresh(rect);
    return [...shape, ...paint];
  }

  private dress(land: TerrainModel): Dressed {
    if (this.dressed?.land === land) return this.dressed;
    const edited = new EditedSurface(land.source.grid, land.source.placement, this.edits);
    const levels = new EditedLevels(edited, land.levels);
    land.source = { ...land.source, grid: edited.grid };
    land.levels = levels;
    return (this.dressed = { land, edited, levels });
  }
}
