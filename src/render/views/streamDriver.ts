import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { TileStatus, TileStream } from "../../core/stream/tileStream.js";
import type { GpuUsage } from "../../gpu/arrayTexture.js";
import type { ClipmapTexture } from "./clipmapTexture.js";
import type { UploadQueue } from "./lodGeometry.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { CameraView } from "./cameraView.js";
import { StreamedView } from "./streamedView.js";

/** A tile that is in memory or on its way, and the rectangle of the world that it covers. */
export interface TerrainTile extends TileStatus {
  /** The least world x. */
  minX: number;
  /** The greatest world x. */
  maxX: number;
  /** The least world z. */
  minZ: number;
  /** The greatest world z. */
  maxZ: number;
}

/** The state of a terrain whose source is of type "tiles". */
export interface TerrainStreaming {
  /** Whom to credit. It comes from the server and may hold HTML: show it as text, or sanitize it. */
  readonly attribution: string;
  /** Of decoded tiles in memory. */
  readonly cachedBytes: number;
  /** The whole land in world coordinates. */
  readonly bounds: Pick<TerrainTile, "minX" | "maxX" | "minZ" | "maxZ"> & { minY: number; maxY: number };
  /** For debug views; coarse tiles come first. */
  listTiles(): TerrainTile[];
}

/** With no frame for this long, nobody is drawing, and whoever waits has to do the uploads. */
const NO_FRAMES_MS = 200;

/** Ties a stream of tiles to the views of its land. */
export class LandStreaming implements TerrainStreaming {
  private views: readonly CameraView[] = [];
  private lastFrame = -Infinity;

  constructor(
    private readonly stream: TileStream,
    private readonly land: TerrainModel,
  ) {}

  get attribution(): string {
    return this.stream.attribution;
  }

  get cachedBytes(): number {
    return this.stream.loader.cachedBytes;
  }

  get bounds(): TerrainStreaming["bounds"] {
    const { columns, rows, minHeight, maxHeight } = this.stream.grid;
    return {
      ...this.rectangleOf(0, 0, columns - 1, rows - 1),
      minY: minHeight + this.land.node.y,
      maxY: maxHeight + this.land.node.y,
    };
  }

  /** The picture will still change, even if the cameras stay where they are. */
  get busy(): boolean {
    return (
      this.stream.loader.busy ||
      this.stream.levels.isFading ||
      this.land.levels.arrived.length > 0 ||
      this.views.some((view) => view.streamed!.busy)
    );
  }

  listTiles(): TerrainTile[] {
    return this.stream
      .listTiles()
      .map(({ west, north, cells, ...status }) => ({ ...status, ...this.rectangleOf(west, north, cells, cells) }));
  }

  whenDetailedAsync(x: number, z: number, radius: number, signal?: AbortSignal): Promise<void> {
    return this.stream.whenDetailedAsync(this.land.columnAt(x), this.land.rowAt(z), radius, signal);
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

  createView(
    scene: Scene,
    ledger: GpuUsage,
    heights: UploadQueue | ClipmapTexture,
    surface: ClipmapTexture,
  ): StreamedView {
    return new StreamedView(scene, ledger, this.stream, heights, surface);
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
  follow(views: readonly CameraView[], camera: Camera | null): void {
    const { stream, land } = this;
    let moved = views !== this.views;
    let drawn = true;
    this.views = views;
    for (let at = 0; at < views.length; at++) {
      const { imagery, heights } = views[at].streamed!;
      if (imagery?.windows.aim(views[at].viewpoint)) moved = true;
      drawn &&= heights.empty;
    }
    if (moved && stream.imagery) stream.wantImagery(views.flatMap((view) => view.streamed!.imagery!.windows.wanted));
    // A right-handed camera looks along its negative z axis.
    const matrix = camera?.getViewMatrix().m;
    stream.motion.headingColumn = matrix ? -land.south * matrix[2] : 0;
    stream.motion.headingRow = matrix ? -matrix[10] : 0;
    stream.follow(views[0].viewpoint, drawn);
  }

  upload(): void {
    const { views } = this;
    for (let at = 0; at < views.length; at++)
      views[at].streamed!.upload((1e6 * this.stream.settings.uploadBudget) / views.length);
  }

  private rectangleOf(
    column: number,
    row: number,
    columns: number,
    rows: number,
  ): Pick<TerrainTile, "minX" | "maxX" | "minZ" | "maxZ"> {
    const { land } = this;
    const edges = [land.zOf(row), land.zOf(row + rows)];
    return {
      minX: land.xOf(column),
      maxX: land.xOf(column + columns),
      minZ: Math.min(...edges),
      maxZ: Math.max(...edges),
    };
  }
}
