import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { ATLAS_SIZE, BlockAtlas } from "../../core/lod/blockAtlas.js";
import { readSolid } from "../../core/lod/levelRects.js";
import type { LevelRect } from "../../core/lod/levels.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import type { LodMethod } from "../../core/lod/lodMethod.js";
import type { PatchList } from "../../core/lod/patchList.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { Anchor } from "../renderContext.js";
import type { GeometryContext, LodGeometry, UploadQueue } from "./lodGeometry.js";

const MOST_SAMPLES = 65 * 65;
/** Of one step of the first fill. */
const STEP_BYTES = 200_000;

/** The patches of any method but the clipmap, with a block of an atlas each: for every vertex its height, and the one it morphs to. */
export class AtlasGeometry implements LodGeometry, UploadQueue {
  readonly patches: PatchList;
  readonly targets: readonly LevelRect[];
  readonly reach: number;
  readonly heights = this;
  private readonly model: TerrainModel;
  private readonly anchor: Anchor;
  private readonly array: ArrayTexture;
  private readonly atlas = new BlockAtlas((block, x, y) => this.write(block, x, y));
  private readonly own = new Float32Array(MOST_SAMPLES);
  private readonly morphed = new Float32Array(MOST_SAMPLES);
  private readonly texels = new Float32Array(2 * MOST_SAMPLES);
  private placed = -1;
  private blockVersion = -1;

  constructor(
    { render, model }: GeometryContext,
    readonly method: LodMethod,
  ) {
    ({ patches: this.patches, targets: this.targets, reach: this.reach } = method);
    this.model = model;
    this.anchor = render.anchor;
    this.array = new ArrayTexture("terrain heights", render, { format: "rg32f" });
  }

  get empty(): boolean {
    return this.atlas.unwritten === 0;
  }

  aim(camera: LodCamera): boolean {
    return this.method.aim?.(camera) ?? false;
  }

  update(camera: LodCamera): void {
    this.select(camera);
    // On streamed land a block may keep old heights for some frames; seams close the steps.
    this.atlas.flush(this.model.streaming ? 0 : 2 ** 30 - 1, true);
  }

  *fillInSteps(camera: LodCamera): Generator<void> {
    yield this.select(camera);
    while (!this.empty) yield void this.atlas.flush(STEP_BYTES, false);
  }

  refresh(rect: LevelRect): void {
    this.method.refresh(rect);

    this.atlas.refresh(rect, rect.level - 1, rect.level);
  }

  flush(budget: number): number {
    return this.atlas.flush(budget, false);
  }

  forget(): void {
    this.atlas.forget();
  }

  bind(effect: Effect): void {
    const { focus } = this.method;
    if (focus)
      effect.setFloat4("terrainFocus", focus[0] - this.anchor.column, focus[1] - this.anchor.row, focus[2], focus[3]);
    effect.setTexture("terrainHeights", this.array.texture);
  }

  dispose(): void {
    this.array.dispose();
  }

  private select(camera: LodCamera): void {
    const { method, atlas, patches } = this;
    method.select(camera);
    if (patches.version !== this.placed) {
      atlas.place(patches);
      method.placed?.();
    }
    if (method.blockVersion !== this.blockVersion) atlas.forget();
    this.placed = patches.version;
    this.blockVersion = method.blockVersion;
    this.array.resize(ATLAS_SIZE, ATLAS_SIZE, atlas.slices);
  }

  private write(block: LevelRect, x: number, y: number): void {
    const { own, morphed, texels } = this;
    readSolid(this.model.levels, block, own);
    this.method.readTargets?.(block, morphed);
    for (let at = 0; at < block.columns * block.rows; at++) {
      texels[2 * at] = own[at];
      texels[2 * at + 1] = morphed[at];
    }
    this.array.write(x, y % ATLAS_SIZE, (y / ATLAS_SIZE) | 0, block.columns, block.rows, texels);
  }
}
