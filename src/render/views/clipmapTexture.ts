import type { Scene } from "@babylonjs/core/scene.js";
import type { Viewpoint } from "../../core/lod/clipmap.js";
import { readSolid } from "../../core/lod/levelRects.js";
import type { HasLevels, LevelRect, Rect } from "../../core/lod/levels.js";
import { packDensity, packSurface } from "../../core/lod/surfaceTexels.js";
import { PIECE_ROWS, ToroidalWindow } from "../../core/lod/toroidalWindow.js";
import { aimTarget, emptyTargets } from "../../core/lod/windowTargets.js";
import { ArrayTexture, type GpuUsage } from "../../gpu/arrayTexture.js";

const MAX_SIZE = 1024;

let scratch: { heights: Float32Array; texels: Uint32Array; bytes: Uint8Array } | undefined;

function createScratch(): NonNullable<typeof scratch> {
  const texels = new Uint32Array(MAX_SIZE * PIECE_ROWS);
  return { heights: new Float32Array((MAX_SIZE + 2) * (PIECE_ROWS + 2)), texels, bytes: new Uint8Array(texels.buffer) };
}

/** One toroidal window for each level, in the slices of a texture array: heights for vertices, or normals for pixels. */
export class ClipmapTexture {
  readonly array: ArrayTexture;
  readonly windows: ToroidalWindow[];
  /** Where each window should be. */
  readonly targets: LevelRect[];

  constructor(
    scene: Scene,
    ledger: GpuUsage,
    private readonly land: HasLevels,
    private readonly kind: "heights" | "surface" | "density",
    readonly size: number,
    levelCount: number,
  ) {
    this.array = new ArrayTexture(`terrain ${kind}`, scene, ledger, {
      format: kind === "heights" ? "r32f" : "rgba8",
      repeat: true,
    });
    this.array.resize(size, size, levelCount);
    this.windows = Array.from(
      { length: levelCount },
      (_, level) => new ToroidalWindow(level, size, (piece) => this.fill(piece)),
    );
    this.targets = emptyTargets(levelCount);
  }

  /** Centres the targets on a viewpoint, and empties those below `finestLevel`. Returns whether any changed. */
  aim(viewpoint: Viewpoint, finestLevel: number): boolean {
    let changed = false;
    for (let level = 0; level < this.targets.length; level++)
      changed =
        aimTarget(this.targets[level], this.land.levels.grid, viewpoint, level < finestLevel ? 0 : this.size) ||
        changed;
    return changed;
  }

  /** Brings the windows to their targets. One that is not needed stays where it was. */
  move(): void {
    for (let level = 0; level < this.windows.length; level++)
      if (this.targets[level].columns > 0) this.windows[level].moveTo(this.targets[level]);
  }

  /** The first `move`, a band at a time. */
  *fillInSteps(): Generator<void> {
    for (const target of this.targets) {
      for (let rows = 0; rows < target.rows; rows += PIECE_ROWS) {
        this.windows[target.level].moveTo({ ...target, rows: Math.min(target.rows, rows + PIECE_ROWS) });
        yield;
      }
    }
  }

  refresh(level: number, rect: Rect): void {
    this.windows[level]?.refresh(rect, this.kind === "heights" ? 0 : 1);
  }

  private fill(piece: LevelRect): void {
    const { levels } = this.land;
    const { level, column, row, columns, rows } = piece;
    const { heights, texels, bytes } = (scratch ??= createScratch());
    if (this.kind === "heights") readSolid(levels, piece, heights);
    else packSurface(levels, piece, heights, texels);
    if (this.kind === "density") packDensity(levels.grid, piece, heights, bytes);
    this.array.write(
      column & (this.size - 1),
      row & (this.size - 1),
      level,
      columns,
      rows,
      this.kind === "heights" ? heights : bytes,
    );
  }
}
