import type { GridWindow } from "../field/pagedGrid.js";
import { clampIndex, type Grid } from "../field/surface.js";
import type { Rect } from "../lod/levels.js";
import { clipTo, rectBetween } from "./rects.js";
import { Channel, CHANNELS, CHUNK, indexInChunk, type Edits, type SampleLayout, type Sheet } from "./sheet.js";

/** In cells: two lattices that differ by less are the same. */
const TOLERANCE = 1e-6;

/** A sheet as one land sees it: the land's sample (column, row) is the sheet's (column·scaleU + shiftU, row·scaleV + shiftV). */
export class PlacedSheet {
  /** Each sample of the land is one of the sheet. */
  readonly aligned: boolean;
  readonly scaleU: number;
  readonly scaleV: number;
  readonly shiftU: number;
  readonly shiftV: number;

  constructor(
    readonly sheet: Sheet,
    layout: SampleLayout,
  ) {
    const own = sheet.lattice;
    const shifts = [(layout.originX - own.originX) / own.cellSizeX, (own.originZ - layout.originZ) / own.cellSizeZ];
    this.scaleU = layout.cellSizeX / own.cellSizeX;
    this.scaleV = layout.cellSizeZ / own.cellSizeZ;
    this.aligned =
      this.scaleU === 1 &&
      this.scaleV === 1 &&
      shifts.every((shift) => Math.abs(shift - Math.round(shift)) < TOLERANCE);
    [this.shiftU, this.shiftV] = this.aligned ? shifts.map((shift) => Math.round(shift) + 0) : shifts;
  }

  /** The land's samples that depend on a rectangle of the sheet's. */
  toLand({ column, row, columns, rows }: Rect): Rect {
    const { scaleU, scaleV, shiftU, shiftV } = this;
    const rim = this.aligned ? 0 : 1;
    return rectBetween(
      Math.floor((column - rim - shiftU) / scaleU),
      Math.floor((row - rim - shiftV) / scaleV),
      Math.ceil((column + columns - 1 + rim - shiftU) / scaleU),
      Math.ceil((row + rows - 1 + rim - shiftV) / scaleV),
    );
  }

  mayTouch(west: number, north: number, east: number, south: number): boolean {
    const { sheet, scaleU, scaleV, shiftU, shiftV } = this;
    return (
      east * scaleU + shiftU > sheet.west - 1 &&
      west * scaleU + shiftU < sheet.east + 1 &&
      south * scaleV + shiftV > sheet.north - 1 &&
      north * scaleV + shiftV < sheet.south + 1
    );
  }

  /** Whether a chunk with more than paint lies under these samples of the land. */
  reshapes(west: number, north: number, east: number, south: number): boolean {
    const { sheet, scaleU, scaleV, shiftU, shiftV } = this;
    if (!this.mayTouch(west, north, east, south)) return false;
    for (const { x, y, planes } of sheet.chunks.values()) {
      if (east * scaleU + shiftU <= x * CHUNK - 1 || west * scaleU + shiftU >= (x + 1) * CHUNK) continue;
      if (south * scaleV + shiftV <= y * CHUNK - 1 || north * scaleV + shiftV >= (y + 1) * CHUNK) continue;
      if (planes[Channel.offset] || planes[Channel.fixed] || planes[Channel.hole]) return true;
    }
    return false;
  }

  /** Holes are left aside. */
  heightOver(below: number, column: number, row: number): number {
    if (!this.aligned)
      return heightFrom(below, this.valueAt(Channel.fixed, column, row), this.valueAt(Channel.offset, column, row));
    const planes = this.sheet.chunkAt(column + this.shiftU, row + this.shiftV)?.planes;
    if (!planes) return below;
    const at = indexInChunk(column + this.shiftU, row + this.shiftV);
    return heightFrom(below, planes[Channel.fixed]?.[at] ?? 0, planes[Channel.offset]?.[at] ?? 0);
  }

  holeAt(column: number, row: number): number {
    const u = Math.round(column * this.scaleU + this.shiftU);
    const v = Math.round(row * this.scaleV + this.shiftV);
    return this.sheet.valueAt(Channel.hole, u, v);
  }

  /** Lays this sheet's paint over `weights`, which holds the layers' and sums to `total`. Returns the new sum. */
  paintOver(total: number, weights: Float32Array, column: number, row: number): number {
    const u = column * this.scaleU + this.shiftU;
    const v = row * this.scaleV + this.shiftV;
    const [i, j] = [Math.floor(u), Math.floor(v)];
    let covered = 0;
    let painted = 0;
    for (let corner = 0; corner < 4; corner++) {
      const share = (corner & 1 ? u - i : 1 - u + i) * (corner & 2 ? v - j : 1 - v + j);
      const planes = share > 0 ? this.sheet.chunkAt(i + (corner & 1), j + (corner >> 1))?.planes : undefined;
      const at = indexInChunk(i + (corner & 1), j + (corner >> 1));
      for (let channel: number = Channel.bare; planes && channel < planes.length; channel++) {
        const weight = share * (planes[channel]?.[at] ?? 0);
        if (weight === 0) continue;
        if (covered === 0) own.fill(0);
        own[channel] += weight;
        covered += weight;
        if (channel !== Channel.bare) painted += weight;
      }
    }
    if (covered === 0) return total;
    const left = Math.max(0, 1 - covered);
    for (let layer = 0; layer < weights.length; layer++)
      weights[layer] = weights[layer] * left + own[Channel.paint + layer];
    return Math.min(1, total * left + painted);
  }

  private valueAt(channel: number, column: number, row: number): number {
    const { sheet } = this;
    const u = column * this.scaleU + this.shiftU;
    const v = row * this.scaleV + this.shiftV;
    const i = Math.floor(u);
    const j = Math.floor(v);
    const upper = lerp(sheet.valueAt(channel, i, j), sheet.valueAt(channel, i + 1, j), u - i);
    return lerp(upper, lerp(sheet.valueAt(channel, i, j + 1), sheet.valueAt(channel, i + 1, j + 1), u - i), v - j);
  }
}

const own = new Float64Array(CHANNELS);

/** Exact where both ends are equal. */
const lerp = (from: number, to: number, share: number): number => from + (to - from) * share;

/** A height that is wholly fixed needs no ground below it. One that is untouched keeps every bit, also the sign of a zero. */
function heightFrom(below: number, fixed: number, offset: number): number {
  return fixed === 1 ? offset : fixed === 0 && offset === 0 ? below : below * (1 - fixed) + offset;
}

/** Edits read at the samples of one land. */
export class EditOverlay {
  private sheets?: readonly Sheet[];
  private placements: PlacedSheet[] = [];

  constructor(
    readonly edits: Edits,
    readonly lattice: SampleLayout,
    private readonly size: Pick<Grid, "columns" | "rows">,
  ) {}

  get placed(): readonly PlacedSheet[] {
    if (this.sheets !== this.edits.sheets) {
      this.sheets = this.edits.sheets;
      this.placements = this.sheets.map((sheet) => new PlacedSheet(sheet, this.lattice));
    }
    return this.placements;
  }

  /** The samples of this land that a rectangle of a sheet reaches. */
  reachOf(sheet: Sheet, rect: Rect): Rect {
    return clipTo(this.size, new PlacedSheet(sheet, this.lattice).toLand(rect));
  }

  /** False only where there is surely no edit. */
  mayTouch(west: number, north: number, east: number, south: number): boolean {
    const { placed } = this;
    for (let at = 0; at < placed.length; at++) if (placed[at].mayTouch(west, north, east, south)) return true;
    return false;
  }

  /** The height as if no hole had been cut. */
  solidHeight(base: number, column: number, row: number): number {
    const { placed } = this;
    for (let at = 0; at < placed.length; at++) base = placed[at].heightOver(base, column, row);
    return Math.fround(base);
  }

  isCut(column: number, row: number): boolean {
    const { placed } = this;
    for (let at = placed.length - 1; at >= 0; at--) {
      const hole = placed[at].holeAt(column, row);
      if (hole !== 0) return hole > 0;
    }
    return false;
  }

  height(base: number, column: number, row: number): number {
    if (!this.mayTouch(column, row, column, row)) return base;
    return this.isCut(column, row) ? NaN : this.solidHeight(base, column, row);
  }

  /** Edits a window of heights in place. Past a finite land's edge the edge repeats. */
  applyTo({ column, row, columns, rows, stride }: GridWindow, heights: Float32Array): void {
    const { size } = this;
    const [west, east] = [clampIndex(column, size.columns), clampIndex(column + (columns - 1) * stride, size.columns)];
    for (let j = 0; j < rows; j++) {
      const y = clampIndex(row + j * stride, size.rows);
      if (!this.mayTouch(west, y, east, y)) continue;
      for (let i = 0, at = j * columns; i < columns; i++, at++)
        heights[at] = this.height(heights[at], clampIndex(column + i * stride, size.columns), y);
    }
  }

  /** Fills `weights` with each layer's share of the paint at a position in samples, and returns their sum. */
  paintAt(column: number, row: number, weights: Float32Array): number {
    const { placed } = this;
    let total = 0;
    weights.fill(0);
    for (let at = 0; at < placed.length; at++) total = placed[at].paintOver(total, weights, column, row);
    return total;
  }
}
