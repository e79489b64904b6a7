import type { LevelRect } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";
import type { PatchList } from "./patchList.js";

/** Within this many cells of the camera every method draws every sample, so that what stands on the ground touches it. */
export const NEAR_CELLS = 48;
/** Metres of error that are no reason for another triangle, however near. */
export const FLAT = 0.001;

/** The usual length of a record, and where in it the atlas writes the position of the patch's block. */
export const BLOCK_STRIDE = 12;
export const BLOCK_AT = 4;

/** A LOD method, for one camera, whose patches each have their own block of heights in an atlas. */
export interface LodMethod {
  readonly patches: PatchList;
  /** The levels that should be resident, on land that is not all in memory. */
  readonly targets: readonly LevelRect[];
  /** How far from the camera endless land is drawn, in samples. */
  readonly reach: number;
  /** Changes when all blocks have to be read again. */
  readonly blockVersion: number;
  /** What `terrainFocus` in shaders/terrainLand describes. */
  readonly focus?: Float64Array;
  /** Returns whether `targets` have changed. */
  aim?(camera: LodCamera): boolean;
  /** Selects the patches, unless they would be the same ones. */
  select(camera: LodCamera): void;
  /** Called when the atlas has written the positions of a new selection's blocks. */
  placed?(): void;
  /** For heights that have changed. */
  refresh(rect: LevelRect): void;
  /** Writes what the vertices of a block morph to, row by row. */
  readTargets?(block: LevelRect, heights: Float32Array): void;
}
