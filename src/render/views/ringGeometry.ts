import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Clipmap } from "../../core/lod/clipmap.js";
import { PATCH_CELLS, type LevelRect } from "../../core/lod/levels.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import type { PatchList } from "../../core/lod/patchList.js";
import { WINDOW_STEP } from "../../core/lod/windowTargets.js";
import type { ClipmapSettings } from "../../core/lod/lodFields.js";
import { ClipmapTexture } from "./clipmapTexture.js";
import type { LodGeometry, GeometryContext, LodPlan } from "./lodGeometry.js";
import type { TerrainModel } from "../../model/terrainModel.js";

/** A clipmap's rings, with their heights in one toroidal window a level. */
export class RingGeometry implements LodGeometry {
  readonly patches: PatchList;
  readonly targets: readonly LevelRect[];
  readonly reach: number;
  readonly heights: ClipmapTexture;
  private readonly clipmap: Clipmap;
  private readonly model: TerrainModel;
  private stale = true;

  constructor(
    context: GeometryContext,
    readonly ringSize: number,
  ) {
    const { model, lod } = context;
    const { levelCount, patches } = (this.clipmap = new Clipmap(
      model,
      ringSize,
      (lod as ClipmapSettings).viewDistance,
    ));
    this.model = model;
    this.patches = patches;
    this.reach = (ringSize / 2 + PATCH_CELLS) << (levelCount - 1);
    this.heights = new ClipmapTexture(
      context,
      "heights",
      2 ** Math.ceil(Math.log2(ringSize + 2 * PATCH_CELLS + 2 * WINDOW_STEP)),
      levelCount - 1,
    );
    this.targets = this.heights.targets;
  }

  aim(camera: LodCamera): boolean {
    return this.heights.aim(this.model.grid, camera, this.clipmap.finestLevelAt(camera));
  }

  update(camera: LodCamera): void {
    this.heights.move();
    this.clipmap.update(camera, this.stale);
    this.stale = false;
  }

  fillInSteps(): Generator<void> {
    return this.heights.fillInSteps();
  }

  refresh(rect: LevelRect): void {
    // Holes make patches come and go.
    if (!this.model.grid.inMemory || this.model.levels.hasHoles) this.stale = true;
    else this.clipmap.rebound(rect);
    this.heights.refresh(rect);
  }

  forget(): void {
    this.heights.forget();
  }

  bind(effect: Effect): void {
    const { clipmap, heights } = this;
    effect.setFloat4(
      "terrainRings",
      clipmap.morphStart,
      1 / (clipmap.morphEnd - clipmap.morphStart),
      clipmap.levelCount - 1,
      heights.size - 1,
    );
    effect.setTexture("terrainHeights", heights.array.texture);
  }

  dispose(): void {
    this.heights.array.dispose();
  }
}

/** Rings of a given size need to know nothing about the land. */
export const RING_PLAN: LodPlan = {
  suits: (lod) => lod.type === "clipmap" && lod.pixelError === undefined,
  createGeometry: (context) => new RingGeometry(context, (context.lod as ClipmapSettings).ringSize),
};
