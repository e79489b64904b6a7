import type { Stroke } from "../edit/strokeFields.js";
import type { HeightField } from "../field/heightField.js";
import type { RayHit, XYZ } from "../field/surface.js";
import type { WorkOptions } from "../workers/workerPool.js";

/** A terrain's surface with its edits, without Babylon. Positions are metres east (x), up (y) and north (z) of the terrain's node. */
export interface Ground {
  /** The edited heights; null on endless or streamed land. */
  readonly heightField: HeightField | null;
  /** What `getHeightAtCoordinates` gives, to the bit. */
  heightAt(x: number, z: number): number;
  /** The first point where a ray meets the surface. On endless land `maxDistance` must be finite. */
  raycast(origin: XYZ, direction: XYZ, maxDistance?: number): RayHit | null;
  /** On streamed land, resolves when queries within `radius` metres answer from the finest tiles; on any other, at once. */
  whenDetailedAsync(x: number, z: number, radius?: number, signal?: AbortSignal): Promise<void>;
  /** As `TerrainEditor.apply`, with no history. The same strokes in the same order give the same bits. */
  apply(strokes: Stroke | readonly Stroke[]): boolean;
  /** The file that `TerrainEditor.load` reads. */
  save(): Uint8Array<ArrayBuffer>;
  /** Ends the requests of a streamed land. */
  dispose(): void;
}

/** The options of `loadGround`. */
export interface GroundOptions extends WorkOptions {
  /** From `TerrainEditor.save`. */
  edits?: Uint8Array | ArrayBuffer;
  /** What errors call the edits. */
  name?: string;
  /** Calls the preset's functions as a right-handed scene does, with z pointing south. The ground's own z stays north. */
  rightHanded?: boolean;
}
