import type { HeightRange } from "../field/minMaxPyramid.js";
import type { ComputedGrid } from "../generate/computedGrid.js";
import { fillHoles } from "../generate/raster.js";
import { finish } from "../generate/work.js";
import type { TerrainError } from "../terrainError.js";
import {
  EndlessLevels,
  rangeOfPatch,
  SKETCH_SAMPLES,
  SKETCH_STEP,
  TILE_SAMPLES,
  type EndlessTile,
} from "./endlessLevels.js";
import { PATCH_CELLS } from "./levels.js";

/** Sketches, which are made while a frame waits, may call the function for this long in each period. */
const SKETCH_MS = 2;
const PERIOD_MS = 16;
/** In cells: how far a camera over a hole moves between searches for ground, and how far they reach. */
const SEARCH_STEP = 8;
const SEARCH_REACH = 256;

/** The levels of endless land that a user's function has a part in: it may be slow, have holes, and have any height. */
export class ComputedLevels extends EndlessLevels {
  private periodStart = -Infinity;
  private spent = 0;
  /** Under or near a camera. It stands in where nothing better is known. */
  private lastGround: number;
  private searched = { column: NaN, row: NaN, ground: NaN };
  private readonly bridged = new WeakMap<EndlessTile, Float32Array>();

  constructor(
    override readonly grid: ComputedGrid,
    onError: (error: TerrainError) => void,
  ) {
    super(grid, onError);
    this.lastGround = grid.minHeight;
    grid.resident = (column, row) => this.residentAt(0, column, row);
  }

  override get hasHoles(): boolean {
    return this.grid.hasHoles;
  }

  /** The ground around it, continued, so that a hole's rim keeps its height on coarse levels. */
  override standIn(level: number, column: number, row: number): number {
    const tile = this.findTile(level, column, row);
    if (!tile?.heights) return this.lastGround;
    return this.bridgedOf(tile)[(row - tile.row) * TILE_SAMPLES + column - tile.column];
  }

  override patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    const tile = this.tileAt(level, column, row);
    // The land's range holds a sketch only once that is made.
    if (!tile.heights) tile.sketch ??= this.sketchOf(tile);
    if (!this.hasHoleIn(level, column, row)) return super.patchRange(level, column, row, result);
    rangeOfPatch(tile, this.bridgedOf(tile), column, row, result);
    // Other levels bridge the hole a little differently, and a patch's error counts for no more than its range.
    const margin = (this.grid.cellSizeX * 2 ** level) / 2;
    result.min -= margin;
    result.max += margin;
    return true;
  }

  /** Over a hole, the nearest ground that a search in growing squares finds, or else the last. */
  override groundNear(column: number, row: number): number {
    const ground = super.groundNear(column, row);
    if (ground === ground) return (this.lastGround = ground);
    const x = SEARCH_STEP * Math.round(column / SEARCH_STEP);
    const y = SEARCH_STEP * Math.round(row / SEARCH_STEP);
    if (x === this.searched.column && y === this.searched.row) return this.searched.ground;
    let found = NaN;
    for (let reach = SEARCH_STEP; reach <= SEARCH_REACH && Number.isNaN(found); reach *= 2) {
      for (let at = 0; at < 9 && Number.isNaN(found); at++)
        found = this.grid.sample(x + ((at % 3) - 1) * reach, y + (Math.floor(at / 3) - 1) * reach);
    }
    if (found === found) this.lastGround = found;
    this.searched = { column: x, row: y, ground: this.lastGround };
    return this.lastGround;
  }

  /** An island can hide between the samples in a hole, so there the error counts as a cell. */
  storedError(level: number, column: number, row: number): number {
    return this.hasHoleIn(level, column, row) ? this.grid.cellSizeX * 2 ** level : NaN;
  }

  /** Gives each tile that has not arrived a true sketch. */
  async sketchAllAsync(): Promise<void> {
    const tiles = this.tiles.flatMap((level) => [...level.values()]);
    await Promise.all(tiles.map((tile) => tile.heights || this.sketchAsync(tile)));
  }

  /** What there is no time for is guessed from coarser tiles, and put right in the background. */
  protected override sketchOf(tile: EndlessTile): Float32Array {
    const start = performance.now();
    if (start - this.periodStart > PERIOD_MS) [this.periodStart, this.spent] = [start, 0];
    const { level } = tile;
    const sketch = new Float32Array(SKETCH_SAMPLES ** 2);
    const end = start + SKETCH_MS - this.spent;
    let guessed = false;
    for (let at = 0; at < sketch.length; at++) {
      const column = tile.column + (at % SKETCH_SAMPLES) * SKETCH_STEP;
      const row = tile.row + Math.floor(at / SKETCH_SAMPLES) * SKETCH_STEP;
      guessed ||= performance.now() >= end;
      sketch[at] = guessed ? this.guess(level, column, row) : this.grid.sample(column * 2 ** level, row * 2 ** level);
    }
    this.spent += performance.now() - start;
    if (guessed) void this.sketchAsync(tile);
    return sketch;
  }

  private async sketchAsync(tile: EndlessTile): Promise<void> {
    const scale = 2 ** tile.level;
    const window = {
      column: tile.column * scale,
      row: tile.row * scale,
      columns: SKETCH_SAMPLES,
      rows: SKETCH_SAMPLES,
      stride: SKETCH_STEP * scale,
    };
    // Only disposal makes it fail.
    const sketch = await this.grid.readAsync(window, this.abort.signal).catch(() => undefined);
    if (!sketch || tile.heights) return;
    if (tile.wanted && tile.sketch) this.arrived.push(tile);
    tile.sketch = sketch;
  }

  /** The heights of a tile that has arrived, with its holes filled. */
  private bridgedOf(tile: EndlessTile): Float32Array {
    let heights = this.bridged.get(tile);
    if (heights) return heights;
    this.bridged.set(tile, (heights = tile.heights!.slice()));
    if (heights.every(Number.isNaN)) return heights.fill(this.lastGround);
    finish(fillHoles({ heights, columns: TILE_SAMPLES, rows: TILE_SAMPLES }));
    return heights;
  }

  private guess(level: number, column: number, row: number): number {
    for (let up = 1; level + up < this.tiles.length; up++) {
      const height = this.residentAt(level + up, column >> up, row >> up);
      if (height !== undefined) return height;
    }
    return this.lastGround;
  }

  private residentAt(level: number, column: number, row: number): number | undefined {
    const tile = this.findTile(level, column, row);
    return tile?.heights?.[(row - tile.row) * TILE_SAMPLES + column - tile.column];
  }

  private hasHoleIn(level: number, column: number, row: number): boolean {
    const tile = this.hasHoles ? this.findTile(level, column, row) : undefined;
    if (!tile?.heights) return false;
    for (let j = 0; j <= PATCH_CELLS; j++) {
      const start = (row - tile.row + j) * TILE_SAMPLES + column - tile.column;
      for (let at = start; at <= start + PATCH_CELLS; at++) if (Number.isNaN(tile.heights[at])) return true;
    }
    return false;
  }
}
