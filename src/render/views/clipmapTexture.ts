import { readSolid } from "../../core/lod/levelRects.js";
import type { LevelRect } from "../../core/lod/levels.js";
import { StaleBlocks } from "../../core/lod/staleBlocks.js";
import { packDensity, packSurface } from "../../core/lod/surfaceTexels.js";
import { PIECE_ROWS } from "../../core/lod/toroidalWindow.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import { ToroidalTexture } from "../../gpu/toroidalTexture.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GeometryContext, UploadQueue } from "./lodGeometry.js";

const MAX_SIZE = 1024;

let scratch: { heights: Float32Array; texels: Uint32Array; bytes: Uint8Array } | undefined;

function createScratch(): NonNullable<typeof scratch> {
  const texels = new Uint32Array(MAX_SIZE * PIECE_ROWS);
  return { heights: new Float32Array((MAX_SIZE + 2) * (PIECE_ROWS + 2)), texels, bytes: new Uint8Array(texels.buffer) };
}

/** The land around a camera: heights for vertices, or normals for pixels. */
export class ClipmapTexture extends ToroidalTexture implements UploadQueue {
  private readonly model: TerrainModel;
  /** On streamed land, what has changed waits here for its share of the uploads. */
  private readonly stale: StaleBlocks[];

  constructor(
    { render, model }: GeometryContext,
    private readonly kind: "heights" | "surface" | "density",
    size: number,
    topLevel: number,
  ) {
    super(
      new ArrayTexture(`terrain ${kind}`, render, { format: kind === "heights" ? "r32f" : "rgba8", repeat: true }),
      size,
      topLevel,
    );
    this.array.resize(size, size, topLevel + 1);
    this.model = model;
    this.stale = model.streaming ? this.windows.map((window) => new StaleBlocks(window)) : [];
  }

  get empty(): boolean {
    for (let level = 0; level < this.stale.length; level++)
      if (this.stale[level].any && this.targets[level].columns > 0) return false;
    return true;
  }

  /** For heights that have changed. A normal depends on its neighbours too. */
  refresh(rect: LevelRect): void {
    const rim = this.kind === "heights" ? 0 : 1;
    if (this.model.streaming) this.stale[rect.level]?.mark(rect, rim);
    else this.windows[rect.level]?.refresh(rect, rim);
  }

  /** Coarse levels first. */
  flush(budget: number): number {
    for (let level = this.stale.length - 1; level >= 0; level--) {
      // Tiles come and go under a window that is not in use, so what it holds would no longer fit the patches' boxes.
      if (this.targets[level].columns === 0) this.windows[level].forget();
      else budget = this.stale[level].flush(budget);
    }
    return budget;
  }

  protected fill(piece: LevelRect): void {
    const { levels } = this.model;
    const { heights, texels, bytes } = (scratch ??= createScratch());
    if (this.kind === "heights") readSolid(levels, piece, heights);
    else packSurface(levels, piece, heights, texels);
    if (this.kind === "density") packDensity(levels.grid, piece, heights, bytes);
    this.write(piece, this.kind === "heights" ? heights : bytes);
  }
}
