import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Rect } from "../core/lod/levels.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import type { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import type { TerrainModel } from "../model/terrainModel.js";
import type { GroundRegion } from "../model/terrainTransform.js";
import type { TerrainRenderer } from "../render/terrainRenderer.js";
import type { Skydome } from "./sky/skydome.js";

/** What a feature may use of its terrain. */
export interface FeatureHost {
  readonly node: TransformNode;
  readonly preset: TerrainPreset;
  /** The land that is shown, at the node's present position; none until the first is ready. */
  readonly model: TerrainModel | undefined;
  readonly renderer: Pick<TerrainRenderer, "mesh" | "resources" | "views">;
  readonly sky: Skydome | null;
  /** Work that frames do without: `whenCompleteAsync` waits for it. */
  readonly tasks: BackgroundTasks;
  /** Work that the first frame needs: `whenReadyAsync` waits for it. */
  readonly firstFrameTasks: BackgroundTasks;
  /** Tells the renderer, the other features and the user that a feature has changed these samples of the model. */
  edited(rects: readonly Rect[]): void;
}

/** An optional part of a terrain. featureSet.ts lists them all. */
export interface TerrainFeature {
  /** After every change of preset or model, before the renderer hears of it. `model` is absent only if the feature is wanted without one. */
  show(preset: TerrainPreset, model?: TerrainModel): void;
  /** Awaited once, after the first `show`. If it rejects, the feature is removed. */
  whenReadyAsync?(): Promise<void>;
  /** Heights, holes or layers have changed there: by an edit, or because tiles or masks have arrived. */
  groundChanged?(region: GroundRegion): void;
  /** Once a frame, after the terrain has followed the cameras; also while `whenCompleteAsync` waits. */
  update?(): void;
  dispose(): void;
}
