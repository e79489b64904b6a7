import { LateWindows } from "../../core/stream/lateWindows.js";
import type { TileStream } from "../../core/stream/tileStream.js";
import type { GpuContext } from "../../gpu/arrayTexture.js";
import type { ClipmapTexture } from "./clipmapTexture.js";
import { ImageryClipmap } from "./imageryClipmap.js";
import type { UploadQueue } from "./lodGeometry.js";

/** What a camera's view needs besides on streamed land: its imagery, and uploads that are spread over frames. */
export class StreamedView {
  readonly imagery?: ImageryClipmap;
  /** Moves the normals, in place of their texture's own `move`. */
  readonly surfaceWindows: LateWindows;

  constructor(
    gpu: GpuContext,
    private readonly stream: TileStream,
    readonly heights: UploadQueue,
    private readonly surface: ClipmapTexture,
  ) {
    this.surfaceWindows = new LateWindows(surface.windows, surface.targets);
    this.imagery = stream.imagery && new ImageryClipmap(gpu, stream.imagery);
  }

  get busy(): boolean {
    return (
      !this.heights.empty ||
      !this.surface.empty ||
      this.surfaceWindows.finestWhole > 0 ||
      (this.imagery?.windows.busy ?? false)
    );
  }

  /** Heights, imagery and normals each get a share, and pass on what they do not use. */
  upload(budget: number): void {
    let left = budget / 2 + this.heights.flush(budget / 2);
    if (this.imagery) left = left / 2 + this.imagery.windows.update(left / 2, this.stream.fadeStep);
    this.heights.flush(this.surface.flush(this.surfaceWindows.fill(left)));
  }
}
