import type { Scene } from "@babylonjs/core/scene.js";
import type { LevelRect } from "../../core/lod/levels.js";
import { StaleBlocks } from "../../core/lod/staleBlocks.js";
import { LateWindows } from "../../core/stream/lateWindows.js";
import type { TileStream } from "../../core/stream/tileStream.js";
import type { GpuUsage } from "../../gpu/arrayTexture.js";
import type { ClipmapTexture } from "./clipmapTexture.js";
import type { UploadQueue } from "./lodGeometry.js";
import { ImageryClipmap } from "./imageryClipmap.js";

/** What a clipmap texture has yet to take from tiles that have arrived. */
class WindowUploadQueue implements UploadQueue {
  private readonly levels: StaleBlocks[];

  /** `rim` is how many samples a change reaches beyond itself. */
  constructor(
    private readonly texture: ClipmapTexture,
    private readonly rim: number,
  ) {
    this.levels = texture.windows.map((window) => new StaleBlocks(window));
  }

  get empty(): boolean {
    for (let level = 0; level < this.levels.length; level++)
      if (this.levels[level].any && this.texture.targets[level].columns > 0) return false;
    return true;
  }

  add(rect: LevelRect): void {
    this.levels[rect.level]?.mark(rect, this.rim);
  }

  /** Coarse levels first. Returns the bytes of `budget` that are left. */
  flush(budget: number): number {
    const { targets, windows } = this.texture;
    for (let level = this.levels.length - 1; level >= 0; level--) {
      // Tiles come and go under a window that is not in use, so what it holds would no longer fit the patches' boxes.
      if (targets[level].columns === 0) windows[level].forget();
      else budget = this.levels[level].flush(budget);
    }
    return budget;
  }
}

/** What a camera's view needs besides on streamed land: its imagery, and uploads that are spread over frames. */
export class StreamedView {
  readonly heights: UploadQueue;
  readonly imagery?: ImageryClipmap;
  /** Moves the normals, in place of their texture's own `move`. */
  readonly surfaceWindows: LateWindows;
  private readonly surface: UploadQueue;

  constructor(
    scene: Scene,
    ledger: GpuUsage,
    private readonly stream: TileStream,
    heights: UploadQueue | ClipmapTexture,
    surface: ClipmapTexture,
  ) {
    this.surfaceWindows = new LateWindows(surface.windows, surface.targets);
    this.heights = "flush" in heights ? heights : new WindowUploadQueue(heights, 0);
    this.surface = new WindowUploadQueue(surface, 1);
    this.imagery = stream.imagery && new ImageryClipmap(scene, ledger, stream.imagery);
  }

  get busy(): boolean {
    return (
      !this.heights.empty ||
      !this.surface.empty ||
      this.surfaceWindows.finestWhole > 0 ||
      (this.imagery?.windows.busy ?? false)
    );
  }

  refresh(rect: LevelRect): void {
    this.heights.add(rect);
    this.surface.add(rect);
  }

  /** Heights, imagery and normals each get a share, and pass on what they do not use. */
  upload(budget: number): void {
    let left = budget / 2 + this.heights.flush(budget / 2);
    if (this.imagery) left = left / 2 + this.imagery.windows.update(left / 2, this.stream.fadeStep);
    this.heights.flush(this.surface.flush(this.surfaceWindows.fill(left)));
  }
}
