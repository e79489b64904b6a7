import { Change, touchesOf, type Touch } from "../../core/edit/change.js";
import { EditedLevels } from "../../core/edit/editedLevels.js";
import { EditedSurface } from "../../core/edit/editedSurface.js";
import { readEdits, writeEdits } from "../../core/edit/editFile.js";
import { History } from "../../core/edit/history.js";
import { PaintLevels } from "../../core/edit/paintLevels.js";
import type { Edits, Sheet } from "../../core/edit/sheet.js";
import type { ParsedStroke } from "../../core/edit/strokeFields.js";
import type { Rect } from "../../core/lod/levels.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { hasTextureArrays } from "../../gpu/babylonInternals/engine.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { QUALITY } from "../../render/material/quality.js";
import { MAX_BACKLOG } from "../../render/terrainRenderer.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { PaintTexture } from "./paintTexture.js";

/** A model that shows the edits. */
interface EditedModel {
  model: TerrainModel;
  surface: EditedSurface;
  levels: EditedLevels;
}

/** The edits of one terrain and their history, kept in step with whichever land it draws. */
export class EditingFeature implements TerrainFeature {
  readonly edits: Edits = { sheets: [] };
  readonly history: History;
  private shown?: TerrainModel;
  private edited?: EditedModel;
  private texture?: PaintTexture;

  constructor(private readonly host: FeatureHost) {
    this.history = new History(this.edits, () => host.preset.editing);
  }

  /** Lays the edits over a new land, before it is first drawn. */
  show(_preset: TerrainPreset, model?: TerrainModel): void {
    if (!model || model === this.shown) return;
    this.shown = model;
    this.edited = undefined;
    if (this.edits.sheets.length > 0) this.refresh(model, touchesOf(this.edits.sheets));
  }

  /** Keeps the paint around the camera on the GPU. */
  update(): void {
    const { mesh, resources } = this.host.renderer;
    const paint = this.shown?.paint;
    const size = QUALITY[this.host.preset.material.quality].surfaceSize;
    if (this.texture && (this.texture.paint !== paint || this.texture.maxSize !== size)) this.dropTexture();
    // With nothing to draw on, nothing takes the changes.
    if (!paint?.groups || !mesh.view || !hasTextureArrays(mesh.getScene())) return void paint?.changed.splice(0);
    resources.paint.source = this.texture ??= new PaintTexture(paint, resources.paint.array, size, mesh.context.anchor);
    this.texture.update(mesh.view.viewpoint);
  }

  dispose(): void {
    this.shown = this.edited = this.texture = undefined;
  }

  /** `draw` is passed in, so that a terrain that only loads edits does without the brushes' code. */
  stroke(
    model: TerrainModel,
    strokes: readonly ParsedStroke[],
    draw: (surface: EditedSurface, strokes: readonly ParsedStroke[]) => Change | undefined,
  ): boolean {
    return this.commit(draw(this.layOver(model).surface, strokes));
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
    this.announce(touchesOf(this.edits.sheets));
  }

  save(): Uint8Array<ArrayBuffer> {
    return writeEdits(this.edits.sheets);
  }

  /** Returns whether there was anything to show. */
  announce(touches: readonly Touch[] | undefined): boolean {
    const { model } = this.host;
    if (model && touches) this.host.edited(this.refresh(model, touches));
    if ((model?.paint?.changed.length ?? 0) > MAX_BACKLOG) this.update();
    return touches !== undefined;
  }

  private commit(change: Change | undefined): boolean {
    // Asked first: an open step takes the change apart.
    const touches = change?.touches(this.edits);
    if (change) this.history.record(change);
    return this.announce(touches);
  }

  private refresh(model: TerrainModel, touches: readonly Touch[]): Rect[] {
    const { surface, levels } = this.layOver(model);
    const { shape, paint } = surface.refresh(touches);
    for (const rect of shape) levels.announce(rect);
    if (shape.length > 0) model.reshapedAt = performance.now();
    for (const rect of paint) (model.paint ??= new PaintLevels(surface.overlay, surface.grid)).refresh(rect);
    return [...shape, ...paint];
  }

  private layOver(model: TerrainModel): EditedModel {
    if (this.edited?.model === model) return this.edited;
    const surface = new EditedSurface(model.source.grid, model.source.placement, this.edits);
    const levels = new EditedLevels(surface, model.levels);
    model.grid = surface.grid;
    model.levels = levels;
    return (this.edited = { model, surface, levels });
  }

  private dropTexture(): void {
    this.host.renderer.resources.paint.clear();
    this.texture = undefined;
  }
}
