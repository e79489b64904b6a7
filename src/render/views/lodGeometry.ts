import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { LevelRect } from "../../core/lod/levels.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import type { LodSettings } from "../../core/lod/lodFields.js";
import type { PatchList } from "../../core/lod/patchList.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { RenderContext } from "../renderContext.js";

/** Heights that have changed and have yet to be uploaded. */
export interface UploadQueue {
  readonly empty: boolean;
  /** Returns the bytes of `budget` that are left. */
  flush(budget: number): number;
}

/** What a LOD method has selected for one camera, and the heights of its vertices on the GPU. */
export interface LodGeometry {
  readonly patches: PatchList;
  /** What should be resident, by level; some may be empty. */
  readonly targets: readonly LevelRect[];
  /** How far from the camera endless land is drawn, in samples. */
  readonly reach: number;
  /** Where changes wait for their share of the uploads on streamed land. */
  readonly heights: UploadQueue;
  /** Returns whether `targets` have changed. */
  aim(camera: LodCamera): boolean;
  /** Selects the patches, and uploads what they need. */
  update(camera: LodCamera): void;
  /** The first `update`, a little at a time. */
  fillInSteps(camera: LodCamera): Generator<void>;
  /** For heights that have changed. */
  refresh(rect: LevelRect): void;
  /** For a lost context: the next `update` writes everything. */
  forget(): void;
  bind(effect: Effect): void;
  dispose(): void;
}

export interface GeometryContext {
  render: RenderContext;
  model: TerrainModel;
  lod: LodSettings;
  /** The width of the windows of normals. */
  surfaceSize: number;
}

/** What a LOD method has worked out about a land, for all cameras. */
export interface LodPlan {
  /** Whether it serves these settings too. */
  suits(lod: LodSettings): boolean;
  createGeometry(context: GeometryContext, camera: LodCamera): LodGeometry;
  /** Whether a geometry has to be made anew for its camera. `settled` says that no more of the land is on its way. */
  outdates?(geometry: LodGeometry, lod: LodSettings, camera: LodCamera, settled: () => boolean): boolean;
  /** For heights that have changed. */
  refresh?(rect: LevelRect): void;
  /** Called once an update. */
  settle?(): void;
  /** Whether a later `settle` will still change something. */
  isSettling?(): boolean;
}
