import { touchesOf } from "../edit/change.js";
import { EditedSurface } from "../edit/editedSurface.js";
import { readEdits, writeEdits } from "../edit/editFile.js";
import type { Edits } from "../edit/sheet.js";
import type { Stroke } from "../edit/strokeFields.js";
import { applyStrokes, parseStrokes } from "../edit/strokes.js";
import type { HeightField } from "../field/heightField.js";
import { castRay } from "../field/pagedGrid.js";
import { surfaceHeight, type RayHit, type XYZ } from "../field/surface.js";
import type { TerrainPreset } from "../preset/presetFields.js";
import { invalidSetting } from "../schema/parse.js";
import { GridFrame } from "./gridFrame.js";
import type { Ground, GroundOptions } from "./ground.js";
import type { LoadedSource } from "./loadedSource.js";
import { loadSourceAsync } from "./loadSource.js";

export class EditedGround implements Ground {
  private readonly land: EditedSurface;

  private constructor(
    private readonly source: LoadedSource,
    private readonly edits: Edits,
    private readonly layerCount: number,
  ) {
    this.land = new EditedSurface(source.grid, source.placement, edits);
    this.land.refresh(touchesOf(edits.sheets));
  }

  static async loadAsync(
    { source, material }: TerrainPreset,
    { edits, name = "The edits file", ...options }: GroundOptions,
  ): Promise<Ground> {
    // Read first, so that a bad file costs no land.
    const sheets = edits === undefined ? [] : readEdits(edits, name);
    const loaded = await loadSourceAsync(source.type === "tiles" ? { ...source, imagery: false } : source, options);
    return new EditedGround(loaded, { sheets }, material.layers.length);
  }

  get heightField(): HeightField | null {
    return this.land.grid.inMemory ? this.land.grid : null;
  }

  heightAt(x: number, z: number): number {
    const { offsetX, offsetZ } = this.source.placement;
    const height = surfaceHeight(this.land.grid, x - offsetX, z - offsetZ);
    this.source.computed?.throwIfFailed();
    return height;
  }

  raycast(origin: XYZ, direction: XYZ, maxDistance = Infinity): RayHit | null {
    const { grid } = this.land;
    const { offsetX, offsetZ } = this.source.placement;
    if (grid.columns === Infinity && !Number.isFinite(maxDistance))
      throw invalidSetting("maxDistance", `must be finite on endless land, but is ${maxDistance}`);
    const from = { x: origin.x - offsetX, y: origin.y, z: origin.z - offsetZ };
    const hit = castRay(grid, from, direction, maxDistance);
    this.source.computed?.throwIfFailed();
    return hit && { ...hit, point: { x: hit.point.x + offsetX, y: hit.point.y, z: hit.point.z + offsetZ } };
  }

  async whenDetailedAsync(x: number, z: number, radius = 0, signal?: AbortSignal): Promise<void> {
    const { stream } = this.source;
    if (!stream) return;
    const frame = new GridFrame(this.source);
    try {
      await stream.whenDetailedAsync(frame.columnAt(x), frame.rowAt(z), radius, signal);
    } finally {
      // No frame will come to take these.
      stream.levels.arrived.length = stream.levels.refined.length = 0;
    }
  }

  apply(strokes: Stroke | readonly Stroke[]): boolean {
    const change = applyStrokes(this.land, parseStrokes(strokes, this.layerCount));
    if (change) this.land.refresh(change.touches(this.edits));
    this.source.computed?.throwIfFailed();
    return change !== undefined;
  }

  save(): Uint8Array<ArrayBuffer> {
    return writeEdits(this.edits.sheets);
  }

  dispose(): void {
    this.source.stream?.levels.dispose();
  }
}
