import { centreIndex } from "../field/surface.js";
import type { LoadedSource } from "./loadedSource.js";

/**
 * Where a source's samples lie about the terrain's node. Converts between columns and rows, and local positions:
 * metres east (x), up (y) and north (z) of the node.
 */
export class GridFrame {
  constructor(protected readonly source: LoadedSource) {}

  columnAt(east: number): number {
    const { grid, placement } = this.source;
    return centreIndex(grid.columns) + (east - placement.offsetX) / grid.cellSizeX;
  }

  rowAt(north: number): number {
    const { grid, placement } = this.source;
    return centreIndex(grid.rows) - (north - placement.offsetZ) / grid.cellSizeZ;
  }

  eastAt(column: number): number {
    return (column - this.columnAt(0)) * this.source.grid.cellSizeX;
  }

  northAt(row: number): number {
    return (this.rowAt(0) - row) * this.source.grid.cellSizeZ;
  }

  /** A height above the sea: with the Earth's curvature, which is part of the samples, taken out again. */
  elevationOf(east: number, north: number, height: number): number {
    const { sagX, sagZ } = this.source.placement;
    return height + sagX * east * east + sagZ * north * north;
  }
}
