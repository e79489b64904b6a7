import type { Rect } from "../lod/levels.js";
import { TerrainError, throwIfCancelled } from "../terrainError.js";
import type { DecodedTile, TileDecoder, Pixels } from "./decodeTile.js";
import { FileReplacedError } from "./http.js";
import type { Request } from "./requestQueue.js";
import { covers, type TileFacts } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";

/** What a record of a tile that does not exist counts for in the cache. */
const RECORD_BYTES = 4096;

const hasChild = ({ children }: TileFacts, x: number, y: number): boolean =>
  (children & (1 << ((x & 1) + 2 * (y & 1)))) !== 0;

/** The `{x}` of a tile. East of the antimeridian a pyramid counts on, where the source starts again. */
export const columnOf = (zoom: number, x: number): number => x % 2 ** zoom;

export class Tile<P extends Pixels> implements Request {
  need = 0;
  failures = 0;
  notBefore = 0;
  error?: TerrainError;
  pixels?: P;
  facts?: TileFacts;
  /** Some of its heights are no data. */
  gaps = false;
  /** The source has answered, with pixels or without. */
  settled = false;
  /** How far it has blended in over its parent, from 0 to 1. */
  shown = 0;
  /** Every texture holds it in full, and nothing more of its parent. */
  drawn = false;
  /** Of its heights, in blocks. */
  ranges?: Float32Array;
  /** The last plan that wanted it, and the last in which something waited for it. */
  wantedIn = 0;
  urgentIn = 0;

  constructor(
    readonly pyramid: TilePyramid<P>,
    readonly level: number,
    readonly x: number,
    readonly y: number,
  ) {}

  get bytes(): number {
    return this.pixels?.byteLength ?? RECORD_BYTES;
  }

  run(signal: AbortSignal): Promise<void> {
    return this.pyramid.loadAsync(this, signal);
  }
}

/** One round of deciding what should be resident. */
export interface ResidencyPlan {
  number: number;
  /** Is told of each wanted tile that has yet to arrive, and whose parent is here. */
  lack(tile: Tile<Pixels>, parent: Tile<Pixels>): void;
}

export interface PyramidShape {
  tileSize: number;
  /** Level 0 is this zoom, and level n the zoom n below it. */
  maxZoom: number;
  /** The pixels of level 0 that the land covers. Imagery that is coarser than the heights may cover part of a pixel. */
  area: Rect;
  /** Tiles of this level and above are always resident. */
  rootLevel: number;
}

/** The tiles of one source that are known or in memory. A resident tile's ancestors are resident too. */
export class TilePyramid<P extends Pixels> implements PyramidShape {
  tileSize: number;
  maxZoom: number;
  readonly area: Rect;
  rootLevel: number;
  readonly levels: Map<number, Tile<P>>[];
  bytes = 0;
  /** Changes whenever pixels come or go. */
  version = 0;
  /** Changes when all tiles give way to those of another file. */
  edition = 0;
  onArrival?(tile: Tile<P>): void;
  /** The source's file has been replaced. It resolves after `takeOver`. */
  onReplaced?(): Promise<void>;

  constructor(
    public source: TileSource,
    private decode: TileDecoder<P>,
    shape: PyramidShape,
  ) {
    ({ tileSize: this.tileSize, maxZoom: this.maxZoom, area: this.area, rootLevel: this.rootLevel } = shape);
    this.levels = Array.from({ length: this.rootLevel + 1 }, () => new Map());
  }

  /** The land's outermost pixels at a level. Pixel indices can pass 2³¹, so they are divided and not shifted. */
  west(level: number): number {
    return Math.floor(this.area.column / (1 << level));
  }

  north(level: number): number {
    return Math.floor(this.area.row / (1 << level));
  }

  east(level: number): number {
    return Math.ceil((this.area.column + this.area.columns) / (1 << level)) - 1;
  }

  south(level: number): number {
    return Math.ceil((this.area.row + this.area.rows) / (1 << level)) - 1;
  }

  tileOf(pixel: number): number {
    return Math.floor(pixel / this.tileSize);
  }

  /** Calls `visit` for each tile that has some of these pixels of a level, both ends included, within the land. */
  forTiles(
    level: number,
    west: number,
    north: number,
    east: number,
    south: number,
    visit: (x: number, y: number) => void,
  ): void {
    const [left, right] = [Math.max(west, this.west(level)), Math.min(east, this.east(level))];
    const [top, bottom] = [Math.max(north, this.north(level)), Math.min(south, this.south(level))];
    if (left > right || top > bottom) return;
    for (let y = this.tileOf(top); y <= this.tileOf(bottom); y++)
      for (let x = this.tileOf(left); x <= this.tileOf(right); x++) visit(x, y);
  }

  get(level: number, x: number, y: number): Tile<P> | undefined {
    return this.levels[level]?.get(this.keyOf(level, x, y));
  }

  /** For roots, and the tiles above them. */
  pin(level: number, x: number, y: number, { pixels, facts }: DecodedTile<P>): Tile<P> {
    const tile = Object.assign(this.create(level, x, y), { pixels, facts, settled: true, shown: 1, drawn: true });
    this.bytes += tile.bytes - RECORD_BYTES;
    return tile;
  }

  /** Marks a tile and its ancestors as wanted, and returns it if it is resident. A tile is asked for only once its parent has come. */
  claim(level: number, x: number, y: number, plan: ResidencyPlan, urgent: boolean): Tile<P> | undefined {
    let tile = this.get(level, x, y);
    if (level >= this.rootLevel) return tile;
    if (tile?.wantedIn !== plan.number) {
      const parent = this.claim(level + 1, x >> 1, y >> 1, plan, urgent);
      if (!parent || !this.mayExist(parent, x, y)) return undefined;
      tile ??= this.create(level, x, y);
      tile.wantedIn = plan.number;
      if (urgent) tile.urgentIn = plan.number;
      if (!tile.settled) plan.lack(tile, parent);
    }
    return tile.pixels && tile;
  }

  /** The tile, this one or an ancestor, whose absence keeps the finest data from being here. */
  awaited(level: number, x: number, y: number): Tile<P> | undefined {
    for (let up = 0; level + up < this.rootLevel; up++) {
      const tile = this.get(level + up, x >> up, y >> up);
      if (tile) return tile.settled ? undefined : tile;
    }
  }

  /** The geometric error that a baked tile states: 0 where the set has no such tile, and NaN if it has not come or states none. */
  errorOf(level: number, x: number, y: number): number {
    for (let up = 0; level + up <= this.rootLevel; up++) {
      const tile = this.get(level + up, x >> up, y >> up);
      if (!tile?.pixels) continue;
      if (!tile.facts) return NaN;
      return up === 0 ? tile.facts.error : hasChild(tile.facts, x >> (up - 1), y >> (up - 1)) ? NaN : 0;
    }
    return NaN;
  }

  async loadAsync(tile: Tile<P>, signal: AbortSignal): Promise<void> {
    const { source, decode, maxZoom } = this;
    const decoded = await readTileAsync(source, decode, maxZoom - tile.level, tile.x, tile.y, signal).catch(
      async (error): Promise<undefined> => {
        if (!(error instanceof FileReplacedError && this.onReplaced)) throw error;
        if (source === this.source) await this.onReplaced();
      },
    );
    if (signal.aborted || source !== this.source) return;
    if (decoded) checkTileSize(this.source, decoded, this.tileSize);
    Object.assign(tile, decoded, { settled: true, error: undefined });
    this.bytes += tile.bytes - RECORD_BYTES;
    this.version++;
    if (decoded) this.onArrival?.(tile);
  }

  /** Drops every tile for the roots of `other`, which covers the same pixels. */
  takeOver(other: TilePyramid<P>): void {
    for (const level of this.levels) level.forEach((tile) => this.drop(tile));
    ({
      source: this.source,
      decode: this.decode,
      tileSize: this.tileSize,
      maxZoom: this.maxZoom,
      rootLevel: this.rootLevel,
    } = other);
    const roots = other.levels
      .flatMap((level) => [...level.values()])
      .map(({ level, x, y, pixels, facts }) => this.pin(level, x, y, { pixels: pixels!, facts }));
    this.edition++;
    for (const root of roots) this.onArrival?.(root);
  }

  drop(tile: Tile<P>): void {
    this.levels[tile.level].delete(this.keyOf(tile.level, tile.x, tile.y));
    this.bytes -= tile.bytes;
    if (tile.pixels) this.version++;
    // While no frames are drawn, it stays in the list of those to blend in.
    tile.pixels = undefined;
  }

  private mayExist({ level, facts }: Tile<P>, x: number, y: number): boolean {
    const { coverage } = this.source;
    if (facts && !hasChild(facts, x, y)) return false;
    const zoom = this.maxZoom - level + 1;
    return !coverage || covers(coverage, zoom, columnOf(zoom, x), y);
  }

  private create(level: number, x: number, y: number): Tile<P> {
    const tile = new Tile(this, level, x, y);
    (this.levels[level] ??= new Map()).set(this.keyOf(level, x, y), tile);
    this.bytes += RECORD_BYTES;
    return tile;
  }

  /** Counted from the land's corner, which keeps keys small integers. */
  private keyOf(level: number, x: number, y: number): number {
    const left = this.tileOf(this.west(level));
    return (y - this.tileOf(this.north(level))) * (this.tileOf(this.east(level)) - left + 1) + x - left;
  }
}

export async function readTileAsync<P extends Pixels>(
  source: TileSource,
  decode: TileDecoder<P>,
  z: number,
  x: number,
  y: number,
  signal: AbortSignal,
): Promise<DecodedTile<P> | undefined> {
  const content = await source.readAsync(z, columnOf(z, x), y, signal);
  throwIfCancelled(signal);
  return content && decode(content, `${source.name}, tile ${z}/${columnOf(z, x)}/${y}`);
}

export function checkTileSize(source: TileSource, { pixels }: DecodedTile<Pixels>, tileSize: number): void {
  if (pixels.length === tileSize ** 2) return;
  throw new TerrainError(
    "invalid-file",
    `"${source.name}" has a tile ${Math.sqrt(pixels.length)} pixels wide among tiles of ${tileSize}.`,
  );
}
