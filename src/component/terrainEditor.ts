import { readEdits } from "../core/edit/editFile.js";
import type { ParsedStroke, Stroke } from "../core/edit/strokeFields.js";
import { applyStrokes, parseStrokes } from "../core/edit/strokes.js";
import { TerrainError } from "../core/terrainError.js";
import { locateAnywhere } from "../model/queries.js";
import type { TerrainModel } from "../model/terrainModel.js";
import type { TerrainComponent } from "./terrainComponent.js";
import { EditingFeature } from "../features/editing/editingFeature.js";

/**
 * Sculpts and paints a terrain at run time. Edits are a sparse layer over the source, so they stay when the land is
 * regenerated or its tiles come and go. They belong to the terrain: all its editors share them, and one history.
 */
export class TerrainEditor {
  private readonly editing: EditingFeature;

  constructor(
    /** The terrain that it edits. */
    readonly terrain: TerrainComponent,
  ) {
    if (!terrain?.system) throw new TerrainError("invalid-setting", "TerrainEditor needs a TerrainComponent.");
    this.editing = terrain.system.startEditing(EditingFeature);
  }

  /** There is a step to undo. */
  get canUndo(): boolean {
    return this.editing.history.canUndo;
  }

  /** There is an undone step to redo. */
  get canRedo(): boolean {
    return this.editing.history.canRedo;
  }

  /** The terrain has no edits. */
  get isEmpty(): boolean {
    return this.editing.edits.sheets.length === 0;
  }

  /**
   * Applies a stroke, or a list of them as one step, in world coordinates. Queries answer with it at once, and the next frame shows it.
   * Returns whether anything changed. A bad stroke throws a `TerrainError`, and none of the list is applied.
   */
  apply(strokes: Stroke | readonly Stroke[]): boolean {
    const { model, preset } = this.terrain.system;
    const parsed = parseStrokes(strokes, preset.material.layers.length);
    if (!model)
      throw new TerrainError(
        "invalid-setting",
        this.terrain.isDisposed()
          ? "The terrain has been disposed."
          : "The terrain is not ready yet: await whenReadyAsync() before editing it.",
      );
    return this.editing.stroke(
      model,
      parsed.map((stroke) => fromWorld(stroke, model)),
      (surface, local) => applyStrokes(surface, local, model.transform.scale),
    );
  }

  /** Makes all that follows, until `endStep`, one step to undo: the dabs of a drag, say. */
  beginStep(): void {
    this.editing.history.begin();
  }

  /** Ends the step that `beginStep` began. */
  endStep(): void {
    this.editing.history.end();
  }

  /** Restores every bit. Returns false if there is no step to undo. */
  undo(): boolean {
    return this.editing.announce(this.editing.history.undo());
  }

  /** Returns false if there is no step to redo. */
  redo(): boolean {
    return this.editing.announce(this.editing.history.redo());
  }

  /** Removes all edits, as a step that can be undone. */
  clear(): void {
    this.editing.replace([]);
  }

  /** The edits alone, without the land beneath them or the history. `loadGroundAsync` reads them without Babylon. */
  save(): Uint8Array<ArrayBuffer> {
    return this.editing.save();
  }

  /**
   * Replaces all edits with saved ones, as a step that can be undone; the land need not be ready. A damaged or newer file
   * throws a `TerrainError` that calls it `name`, and the terrain stays as it was.
   */
  load(bytes: Uint8Array | ArrayBuffer, name = "The edits file"): void {
    this.editing.replace(readEdits(bytes, name));
  }
}

/** To the world's units along the land's own east, up and north, from the terrain's node. */
function fromWorld(stroke: ParsedStroke, model: TerrainModel): ParsedStroke {
  const { transform } = model;
  const { scale } = transform;
  const place = ({ x, z }: { x: number; z: number }, height: number | undefined) => {
    const ground = locateAnywhere(model, x, z);
    const y = height === undefined ? undefined : transform.toLocal({ x, y: height, z }, { x, y: 0, z }).y * scale.y;
    return { x: ground.x * scale.x, y, z: ground.z * scale.z };
  };
  if ("points" in stroke) return { ...stroke, points: stroke.points.map((point) => place(point, point.y)) };
  const { x, y, z } = place(stroke, "height" in stroke ? stroke.height : undefined);
  return { ...stroke, x, z, ...(y !== undefined && { height: y }) };
}
