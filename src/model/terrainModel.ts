import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { centreIndex } from "../core/field/surface.js";
import { clamp } from "../core/clamp.js";
import type { PaintLevels } from "../core/edit/paintLevels.js";
import { PATCH_CELLS, type Levels, type Rect } from "../core/lod/levels.js";
import type { LoadedSource } from "../core/source/loadedSource.js";
import type { PaintWindows } from "../render/material/paintTexture.js";
import type { LayerRules } from "./layerRules.js";
import type { ArrayTexture } from "../gpu/arrayTexture.js";
import type { LandStreaming } from "../render/views/streamDriver.js";

/** A rectangle of the world, seen from above. */
export interface GroundRegion {
  /** The least world x. */
  minX: number;
  /** The greatest world x. */
  maxX: number;
  /** The least world z. */
  minZ: number;
  /** The greatest world z. */
  maxZ: number;
}

/** Where a loaded source lies in a scene: converts between the world and the grid's columns and rows. */
export class TerrainModel {
  readonly endless: boolean;
  /** Endless or streamed: so large that texture patterns must wrap to stay precise. */
  readonly vast: boolean;
  streaming?: LandStreaming;
  /** The sign of south along the world's z axis. */
  readonly south: 1 | -1;
  /** The position of the terrain's node. */
  readonly node = new Vector3();
  /** The sample, near the camera, from which shaders count positions. */
  anchorColumn = 0;
  anchorRow = 0;

  /** The land beneath the edits. */
  readonly unedited: { source: LoadedSource; levels: Levels };
  /** When an edit last changed heights or holes, by `performance.now()`; 0 if none has. */
  reshapedAt = 0;
  /** Once any has been applied. */
  paint?: { levels: PaintLevels; createWindows(array: ArrayTexture, maxSize: number): PaintWindows };
  /** Of the material that it is shown with. */
  rules?: LayerRules;
  /** The two-level method masks its coarse mesh as if the fine grid were a hole in it. */
  masked = false;

  /** The first edit replaces `source` and `levels`, so neither may be kept. */
  constructor(
    public source: LoadedSource,
    public levels: Levels,
    rightHanded: boolean,
  ) {
    this.unedited = { source, levels };
    this.endless = source.grid.columns === Infinity;
    this.vast = "readAsync" in source.grid;
    this.south = rightHanded ? 1 : -1;
  }

  /** The longer side in metres; `Infinity` on endless land. */
  get size(): number {
    const { columns, rows, cellSizeX, cellSizeZ } = this.source.grid;
    return Math.max((columns - 1) * cellSizeX, (rows - 1) * cellSizeZ);
  }

  get discardsPixels(): boolean {
    return this.masked || this.levels.hasHoles;
  }

  /** From the world to the grid's own metres, in which x is east and z north. */
  gridX(x: number): number {
    return x - this.node.x - this.source.placement.offsetX;
  }

  gridZ(z: number): number {
    return (this.node.z - z) * this.south - this.source.placement.offsetZ;
  }

  columnAt(x: number): number {
    return centreIndex(this.source.grid.columns) + this.gridX(x) / this.source.grid.cellSizeX;
  }

  rowAt(z: number): number {
    return centreIndex(this.source.grid.rows) - this.gridZ(z) / this.source.grid.cellSizeZ;
  }

  xOf(column: number): number {
    return (column - this.columnAt(0)) * this.source.grid.cellSizeX;
  }

  zOf(row: number): number {
    return (row - this.rowAt(0)) * this.source.grid.cellSizeZ * this.south;
  }

  /**
   * Fills `weights`, by index in `material.layers`, with each layer's share of the ground at a position in samples, paint included.
   * Returns the index of the largest, or −1 where there is no ground.
   */
  layerWeightsAt(column: number, row: number, weights: Float32Array): number {
    return this.rules?.weightsAt(column, row, weights) ?? -1;
  }

  /** All of the world whose surface depends on these samples. */
  regionOf({ column, row, columns, rows }: Rect): GroundRegion {
    const [north, south] = [this.zOf(row - 1), this.zOf(row + rows)];
    return {
      minX: this.xOf(column - 1),
      maxX: this.xOf(column + columns),
      minZ: Math.min(north, south),
      maxZ: Math.max(north, south),
    };
  }

  anchorNear(column: number, row: number): void {
    const { columns, rows } = this.source.grid;
    const first = this.endless ? -Infinity : 0;
    this.anchorColumn = Math.round(clamp(column, first, columns - 1) / PATCH_CELLS) * PATCH_CELLS;
    this.anchorRow = Math.round(clamp(row, first, rows - 1) / PATCH_CELLS) * PATCH_CELLS;
  }
}

/** `value` less the nearest multiple of `period`. */
export function wrap(value: number, period: number): number {
  return value - Math.round(value / period) * period;
}
