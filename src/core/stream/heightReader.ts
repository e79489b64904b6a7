// Heights at any level from whatever tiles are resident. Where a tile is absent, its parent is interpolated in its place.
import { clamp } from "../clamp.js";
import { bilinear, type Rect } from "../lod/levels.js";
import type { Tile, TilePyramid } from "./tilePyramid.js";

/** Buffers of one step of the recursion. They grow to the largest read, and then stay. */
class Scratch {
  pixels = new Float32Array(0);
  /** Where to interpolate, in pixels of the level that is read. */
  xs = new Float64Array(0);
  ys = new Float64Array(0);
  /** For each column: the pixel to its west, the step to the one east, and the share of that one. */
  wests = new Int32Array(0);
  steps = new Uint8Array(0);
  shares = new Float64Array(0);

  reserve(columns: number, rows: number): this {
    if (this.ys.length < rows) this.ys = new Float64Array(rows);
    if (this.xs.length >= columns) return this;
    [this.xs, this.shares, this.wests, this.steps] = [
      new Float64Array(columns),
      new Float64Array(columns),
      new Int32Array(columns),
      new Uint8Array(columns),
    ];
    return this;
  }
}

/** Beside a hole: no data if the nearest pixel has none, and else that pixel stands in for those that lack it. */
function besideHole(nw: number, ne: number, sw: number, se: number, u: number, v: number): number {
  const nearest = v < 0.5 ? (u < 0.5 ? nw : ne) : u < 0.5 ? sw : se;
  return bilinear(
    nw === nw ? nw : nearest,
    ne === ne ? ne : nearest,
    sw === sw ? sw : nearest,
    se === se ? se : nearest,
    u,
    v,
  );
}

/** Where a sample of a level lies among that level's pixels, along an axis on which the land has `count` samples from pixel `first` on. */
export function pixelAt(level: number, sample: number, first: number, count: number): number {
  const scale = 1 << level;
  return (first + clamp(sample * scale, 0, count - 1) + 0.5) / scale - 0.5;
}

export class HeightReader {
  private readonly scratches: Scratch[] = [];
  private fading = false;

  /** Unless `keepHoles`, a tile's missing pixels take its parent's heights. */
  constructor(
    private readonly pyramid: TilePyramid<Float32Array>,
    private readonly keepHoles: boolean,
  ) {}

  /**
   * Samples of a level as the LOD counts them: sample i is the land's sample i·2ⁿ, and the edge repeats. A pixel of that level
   * is centred between the finer ones that it covers, so the two grids differ by up to half a pixel.
   * With `fading`, new tiles count only as far as they have blended in.
   */
  read(level: number, { column, row, columns, rows }: Rect, result: Float32Array, fading: boolean): void {
    const { area } = this.pyramid;
    const { xs, ys } = this.scratchOf(level).reserve(columns, rows);
    for (let i = 0; i < columns; i++) xs[i] = pixelAt(level, column + i, area.column, area.columns);
    for (let j = 0; j < rows; j++) ys[j] = pixelAt(level, row + j, area.row, area.rows);
    this.fading = fading;
    this.interpolate(level, columns, rows, result, 0, columns);
  }

  private scratchOf(level: number): Scratch {
    return (this.scratches[level] ??= new Scratch());
  }

  /** Writes a level's heights at the positions in its scratch, into `result` from `start` on, in rows `stride` apart. */
  private interpolate(
    level: number,
    columns: number,
    rows: number,
    result: Float32Array,
    start: number,
    stride: number,
  ): void {
    const { pyramid } = this;
    const scratch = this.scratchOf(level);
    const { xs, ys, wests, steps, shares } = scratch;
    const west = clamp(Math.floor(xs[0]), pyramid.west(level), pyramid.east(level));
    const east = clamp(Math.ceil(xs[columns - 1]), west, pyramid.east(level));
    const north = clamp(Math.floor(ys[0]), pyramid.north(level), pyramid.south(level));
    const south = clamp(Math.ceil(ys[rows - 1]), north, pyramid.south(level));
    const width = east - west + 1;
    if (scratch.pixels.length < width * (south - north + 1))
      scratch.pixels = new Float32Array(width * (south - north + 1));
    const { pixels } = scratch;
    this.underlay(level, west, north, east, south, pixels);
    for (let y = pyramid.tileOf(north); y <= pyramid.tileOf(south); y++) {
      for (let x = pyramid.tileOf(west); x <= pyramid.tileOf(east); x++)
        this.overlay(level, x, y, west, north, east, south, pixels);
    }
    for (let i = 0; i < columns; i++) {
      const position = clamp(xs[i], west, east) - west;
      wests[i] = position;
      shares[i] = position - wests[i];
      steps[i] = shares[i] > 0 ? 1 : 0;
    }
    for (let j = 0; j < rows; j++) {
      const position = clamp(ys[j], north, south) - north;
      const v = position - Math.floor(position);
      const upper = (Math.floor(position) * width) | 0;
      const down = v > 0 ? width | 0 : 0;
      for (let i = 0, out = start + j * stride; i < columns; i++, out++) {
        const at = upper + wests[i];
        const next = at + steps[i];
        const height = bilinear(pixels[at], pixels[next], pixels[at + down], pixels[next + down], shares[i], v);
        result[out] =
          height === height
            ? height
            : besideHole(pixels[at], pixels[next], pixels[at + down], pixels[next + down], shares[i], v);
      }
    }
  }

  private shareOf(tile: Tile<Float32Array> | undefined): number {
    return !tile?.pixels ? 0 : this.fading ? tile.shown : 1;
  }

  private needsParent(level: number, tile: Tile<Float32Array> | undefined): boolean {
    return level < this.pyramid.rootLevel && (this.shareOf(tile) < 1 || (tile!.gaps && !this.keepHoles));
  }

  /**
   * Interpolates the next level under all tiles of a rectangle of pixels that need it. In one go: tile by tile, a
   * rectangle on a corner that every level shares would take four times as long for each level.
   */
  private underlay(
    level: number,
    west: number,
    north: number,
    east: number,
    south: number,
    result: Float32Array,
  ): void {
    const { pyramid } = this;
    const { tileSize } = pyramid;
    let left = Infinity,
      top = Infinity,
      right = -Infinity,
      bottom = -Infinity;
    for (let y = pyramid.tileOf(north); y <= pyramid.tileOf(south); y++) {
      for (let x = pyramid.tileOf(west); x <= pyramid.tileOf(east); x++) {
        if (!this.needsParent(level, pyramid.get(level, x, y))) continue;
        left = Math.min(left, Math.max(west, x * tileSize));
        top = Math.min(top, Math.max(north, y * tileSize));
        right = Math.max(right, Math.min(east + 1, (x + 1) * tileSize));
        bottom = Math.max(bottom, Math.min(south + 1, (y + 1) * tileSize));
      }
    }
    if (left > right) return;
    const columns = (right - left) | 0;
    const rows = (bottom - top) | 0;
    const stride = (east - west + 1) | 0;
    const { xs, ys } = this.scratchOf(level + 1).reserve(columns, rows);
    for (let i = 0; i < columns; i++) xs[i] = (left + i) / 2 - 0.25;
    for (let j = 0; j < rows; j++) ys[j] = (top + j) / 2 - 0.25;
    this.interpolate(level + 1, columns, rows, result, ((top - north) * stride + left - west) | 0, stride);
  }

  /** Lays one tile over its part of a rectangle of pixels. */
  private overlay(
    level: number,
    x: number,
    y: number,
    west: number,
    north: number,
    east: number,
    south: number,
    result: Float32Array,
  ): void {
    const { tileSize } = this.pyramid;
    const tile = this.pyramid.get(level, x, y);
    const share = this.shareOf(tile);
    if (share === 0) return;
    const pixels = tile!.pixels!;
    const blends = this.needsParent(level, tile);
    const left = Math.max(west, x * tileSize);
    const columns = (Math.min(east + 1, (x + 1) * tileSize) - left) | 0;
    for (let row = Math.max(north, y * tileSize); row <= south && row < (y + 1) * tileSize; row++) {
      let from = ((row - y * tileSize) * tileSize + left - x * tileSize) | 0;
      for (let out = ((row - north) * (east - west + 1) + left - west) | 0, end = out + columns; out < end; out++) {
        const height = pixels[from++];
        if (!blends) result[out] = height;
        else if (height === height)
          result[out] =
            share < 1 && result[out] === result[out] ? result[out] + (height - result[out]) * share : height;
        else if (this.keepHoles) result[out] = NaN;
      }
    }
  }
}
