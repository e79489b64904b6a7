import type { Area } from "../core/field/area.js";
import type { GridExtent } from "../core/mesh/meshFrame.js";
import type { TerrainModel } from "./terrainModel.js";

/** A square of a sheet: its south-western pixel, and the local area that it shows. It may reach beyond the sheet. */
export interface SheetTile extends Area {
  column: number;
  row: number;
}

/** A picture of a part of the land, that is put together from square tiles. */
export class PictureSheet {
  readonly columns: number;
  readonly rows: number;
  /** Red, green, blue and alpha, from the southern row on, as render targets and UVs count. */
  readonly pixels: Uint8Array;
  readonly tiles: SheetTile[] = [];
  /** In pixels, and in local metres. */
  readonly tileSize: number;
  readonly tileWidth: number;

  /** `size` is the longer side in pixels. */
  constructor({ transform }: TerrainModel, extent: GridExtent, size: number, maxTileSize: number) {
    const [west, south] = [transform.eastAt(extent.west), transform.northAt(extent.south)];
    const sides = [transform.eastAt(extent.east) - west, transform.northAt(extent.north) - south];
    [this.columns, this.rows] = sides.map((side) => Math.max(1, Math.round((size * side) / Math.max(...sides))));
    this.pixels = new Uint8Array(4 * this.columns * this.rows);
    const step = (this.tileSize = Math.min(size, maxTileSize));
    const [width, height] = [(step * sides[0]) / this.columns, (step * sides[1]) / this.rows];
    this.tileWidth = Math.max(width, height);
    for (let row = 0; row < this.rows; row += step) {
      const line: SheetTile[] = [];
      for (let column = 0; column < this.columns; column += step) {
        const corner = { west: west + (width * column) / step, south: south + (height * row) / step };
        line.push({ column, row, ...corner, east: corner.west + width, north: corner.south + height });
      }
      // To and fro, so that each tile finds most of the land around it loaded.
      this.tiles.push(...((row / step) % 2 ? line.reverse() : line));
    }
  }

  paste({ column, row }: SheetTile, pixels: Uint8Array): void {
    const { tileSize, columns, rows } = this;
    const width = Math.min(tileSize, columns - column);
    for (let line = 0; line < Math.min(tileSize, rows - row); line++) {
      const start = 4 * line * tileSize;
      this.pixels.set(pixels.subarray(start, start + 4 * width), 4 * ((row + line) * columns + column));
    }
  }
}
