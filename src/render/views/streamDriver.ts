import type { LodCamera } from "../../core/lod/lodCamera.js";
import type { TileStream } from "../../core/stream/tileStream.js";
import type { GpuContext } from "../../gpu/arrayTexture.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { ClipmapTexture } from "./clipmapTexture.js";
import type { UploadQueue } from "./lodGeometry.js";
import { StreamedView } from "./streamedView.js";

/** What a stream needs of a `CameraView`. */
type Viewer = { readonly viewpoint: LodCamera; readonly streamed?: StreamedView };

/** With no frame for this long, nobody is drawing, and whoever waits has to do the uploads. */
const NO_FRAMES_MS = 200;

/** Ties a stream of tiles to the views of its land. */
export class StreamDriver {
  private views: readonly Viewer[] = [];
  private lastFrame = -Infinity;

  constructor(
    private readonly stream: TileStream,
    private readonly model: TerrainModel,
  ) {}

  /** The picture will still change, even if the cameras stay where they are. */
  get busy(): boolean {
    return (
      this.stream.loader.busy ||
      this.stream.levels.isFading ||
      this.model.levels.arrived.length > 0 ||
      this.views.some((view) => view.streamed!.busy)
    );
  }

  /** Resolves when no longer `busy`. `update` stands in for frames while none are drawn. */
  async whenSettledAsync(update: () => void): Promise<void> {
    while (this.busy) {
      const drawing = performance.now() - this.lastFrame < NO_FRAMES_MS;
      await new Promise((resolve) => setTimeout(resolve, drawing ? 16 : 0));
      await this.stream.loader.whenIdleAsync();
      if (this.views.length === 0) return;
      if (!drawing) update();
    }
  }

  createView(gpu: GpuContext, heights: UploadQueue, surface: ClipmapTexture): StreamedView {
    return new StreamedView(gpu, this.stream, heights, surface);
  }

  /** Returns the main-thread time that arrivals have taken since the last frame. */
  beginFrame(): number {
    const { loader } = this.stream;
    const { idleMs } = loader;
    this.lastFrame = performance.now();
    loader.start();
    loader.idleMs = 0;
    return idleMs;
  }

  /** After the views have been aimed. The first view's camera decides the order of requests. */
  follow(views: readonly Viewer[]): void {
    const { stream } = this;
    let moved = views !== this.views;
    let drawn = true;
    this.views = views;
    for (let at = 0; at < views.length; at++) {
      const { imagery, heights } = views[at].streamed!;
      if (imagery?.windows.aim(views[at].viewpoint)) moved = true;
      drawn &&= heights.empty;
    }
    if (moved && stream.imagery) stream.wantImagery(views.flatMap((view) => view.streamed!.imagery!.windows.wanted));
    const { axes, pinned, framing } = views[0].viewpoint;
    // Where detail follows another point than the camera, what lies behind that point is seen too.
    const ahead = pinned ? 0 : 1 - framing;
    stream.motion.headingColumn = ahead * axes[0];
    stream.motion.headingRow = ahead * axes[2];
    stream.follow(views[0].viewpoint, drawn);
  }

  upload(): void {
    const { views } = this;
    for (let at = 0; at < views.length; at++)
      views[at].streamed!.upload((1e6 * this.stream.settings.uploadBudget) / views.length);
  }
}
