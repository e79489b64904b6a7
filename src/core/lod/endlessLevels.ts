import type { HeightRange } from "../field/minMaxPyramid.js";
import type { PagedGrid } from "../field/pagedGrid.js";
import { asTerrainError, type TerrainError } from "../terrainError.js";
import { retryOnceAsync } from "../workers/retryOnce.js";
import { defaultWorkerCount } from "../workers/workerPool.js";
import { bilinear, interpolateGrid, PATCH_CELLS, type LevelRect, type Levels, type Rect } from "./levels.js";

const TILE_LEVEL = 7;
const TILE_CELLS = 1 << TILE_LEVEL;
/** A tile includes its eastern and southern rim, so that each of its patches can be bounded from it alone. */
export const TILE_SAMPLES = TILE_CELLS + 1;
/** Until a tile arrives it is sketched, on this thread, from every 16th sample. */
export const SKETCH_STEP = PATCH_CELLS;
export const SKETCH_SAMPLES = TILE_CELLS / SKETCH_STEP + 1;

export interface EndlessTile extends LevelRect {
  heights?: Float32Array;
  sketch?: Float32Array;
  requested: boolean;
  wanted: boolean;
  /** In tiles from the middle of the window that wants it: the order of requests. */
  distance: number;
}

const keyOf = (x: number, y: number): number => x * 2 ** 25 + y;

/** `heights` are laid out as the tile's. */
export function rangeOfPatch(
  tile: Rect,
  heights: Float32Array,
  column: number,
  row: number,
  result: HeightRange,
): void {
  result.min = Infinity;
  result.max = -Infinity;
  for (let j = 0; j <= PATCH_CELLS; j++) {
    const start = (row - tile.row + j) * TILE_SAMPLES + column - tile.column;
    for (let at = start; at <= start + PATCH_CELLS; at++) {
      if (heights[at] < result.min) result.min = heights[at];
      if (heights[at] > result.max) result.max = heights[at];
    }
  }
}

/** The levels of endless land: tiles that workers compute as the windows around the cameras move. */
export class EndlessLevels implements Levels {
  readonly arrived: LevelRect[] = [];
  protected readonly tiles: Map<number, EndlessTile>[] = [];
  private queue: EndlessTile[] = [];
  private running = 0;
  private readonly waiting: (() => void)[] = [];
  protected readonly abort = new AbortController();

  constructor(
    readonly grid: PagedGrid,
    private readonly onError: (error: TerrainError) => void,
  ) {}

  get minHeight(): number {
    return this.grid.minHeight;
  }

  get maxHeight(): number {
    return this.grid.maxHeight;
  }

  get hasHoles(): boolean {
    return false;
  }

  get pending(): number {
    return this.queue.length + this.running;
  }

  read(level: number, rect: Rect, result: Float32Array): void {
    for (let j = 0, at = 0; j < rect.rows; j++) {
      const y = (rect.row + j) & (TILE_CELLS - 1);
      for (let i = 0; i < rect.columns;) {
        const tile = this.tileAt(level, rect.column + i, rect.row + j);
        const first = rect.column + i - tile.column;
        const end = Math.min(TILE_CELLS, first + rect.columns - i);
        const { heights } = tile;
        if (heights) for (let x = first; x < end; x++) result[at++] = heights[y * TILE_SAMPLES + x];
        else for (let x = first; x < end; x++) result[at++] = this.sketched(tile, x, y);
        i += end - first;
      }
    }
  }

  standIn(level: number, column: number, row: number): number;
  standIn(): number {
    return this.minHeight;
  }

  patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    const tile = this.tileAt(level, column, row);
    result.min = this.minHeight;
    result.max = this.maxHeight;
    if (tile.heights) rangeOfPatch(tile, tile.heights, column, row, result);
    return true;
  }

  groundNear(column: number, row: number): number {
    return interpolateGrid(this.grid, column, row, this.sample);
  }

  private readonly sample = (column: number, row: number): number => this.grid.sample(column, row);

  want(rects: readonly LevelRect[]): void {
    for (const tiles of this.tiles) tiles?.forEach((tile) => (tile.wanted = false));
    this.queue = [];
    for (const { level, column, row, columns, rows } of rects) {
      // One sample more all round: normals look at their neighbours.
      for (let y = (row - 1) >> TILE_LEVEL; y <= (row + rows) >> TILE_LEVEL; y++) {
        for (let x = (column - 1) >> TILE_LEVEL; x <= (column + columns) >> TILE_LEVEL; x++) {
          const tile = this.tileAt(level, x << TILE_LEVEL, y << TILE_LEVEL);
          if (tile.wanted) continue;
          tile.wanted = true;
          tile.distance = Math.max(
            Math.abs(x + 0.5 - (column + columns / 2) / TILE_CELLS),
            Math.abs(y + 0.5 - (row + rows / 2) / TILE_CELLS),
          );
          if (!tile.requested) this.queue.push(tile);
        }
      }
    }
    for (const tiles of this.tiles) tiles?.forEach((tile, key) => tile.wanted || tiles.delete(key));
    // Taken from the end: what lies under the rings first, and there the coarse levels first.
    this.queue.sort((a, b) => Math.round(b.distance) - Math.round(a.distance) || a.level - b.level);
    this.request();
  }

  whenResidentAsync(): Promise<void> {
    return this.pending === 0 ? Promise.resolve() : new Promise((resolve) => this.waiting.push(resolve));
  }

  dispose(): void {
    this.queue = [];
    this.tiles.length = 0;
    this.abort.abort();
  }

  /** Enough requests to keep the workers busy while this thread draws a frame; the rest wait here, where they can be dropped. */
  private request(): void {
    while (this.queue.length > 0 && this.running < 4 * defaultWorkerCount()) void this.load(this.queue.pop()!);
    if (this.pending === 0) for (const resolve of this.waiting.splice(0)) resolve();
  }

  private async load(tile: EndlessTile): Promise<void> {
    const stride = 1 << tile.level;
    const { signal } = this.abort;
    tile.requested = true;
    this.running++;
    try {
      const area = {
        column: tile.column * stride,
        row: tile.row * stride,
        columns: TILE_SAMPLES,
        rows: TILE_SAMPLES,
        stride,
      };
      tile.heights = await retryOnceAsync(() => this.grid.readAsync(area, signal), this.onError, signal);
      // A tile that was never sketched was never read, so nothing drawn is out of date.
      if (tile.wanted && tile.sketch) this.arrived.push(tile);
      tile.sketch = undefined;
    } catch (error) {
      tile.requested = false;
      if (!signal.aborted) this.onError(asTerrainError(error));
    }
    this.running--;
    this.request();
  }

  protected findTile(level: number, column: number, row: number): EndlessTile | undefined {
    // Beyond 32 bits the shifts would wrap round, to a tile near the origin.
    if ((column | 0) !== column || (row | 0) !== row) return undefined;
    return this.tiles[level]?.get(keyOf(column >> TILE_LEVEL, row >> TILE_LEVEL));
  }

  protected tileAt(level: number, column: number, row: number): EndlessTile {
    const x = column >> TILE_LEVEL;
    const y = row >> TILE_LEVEL;
    const tiles = (this.tiles[level] ??= new Map());
    const key = keyOf(x, y);
    let tile = tiles.get(key);
    if (!tile) {
      tile = {
        level,
        column: x << TILE_LEVEL,
        row: y << TILE_LEVEL,
        columns: TILE_CELLS,
        rows: TILE_CELLS,
        requested: false,
        wanted: false,
        distance: 0,
      };
      tiles.set(key, tile);
    }
    return tile;
  }

  private sketched(tile: EndlessTile, x: number, y: number): number {
    const sketch = (tile.sketch ??= this.sketchOf(tile));
    const u = x / SKETCH_STEP;
    const v = y / SKETCH_STEP;
    const at = (v | 0) * SKETCH_SAMPLES + (u | 0);
    return bilinear(
      sketch[at],
      sketch[at + 1],
      sketch[at + SKETCH_SAMPLES],
      sketch[at + SKETCH_SAMPLES + 1],
      u - (u | 0),
      v - (v | 0),
    );
  }

  protected sketchOf({ level, column, row }: EndlessTile): Float32Array {
    return Float32Array.from({ length: SKETCH_SAMPLES ** 2 }, (_, at) =>
      this.grid.sample(
        (column + (at % SKETCH_SAMPLES) * SKETCH_STEP) * 2 ** level,
        (row + Math.floor(at / SKETCH_SAMPLES) * SKETCH_STEP) * 2 ** level,
      ),
    );
  }
}
