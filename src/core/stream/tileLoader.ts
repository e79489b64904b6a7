// Decides which tiles should be in memory, asks for them in the order of need, and keeps the cache within its budget.
import type { Viewpoint } from "../lod/clipmap.js";
import { clamp } from "../clamp.js";
import { type LevelRect } from "../lod/levels.js";
import { cancelled, type TerrainError } from "../terrainError.js";
import type { Pixels } from "./decodeTile.js";
import type { Motion } from "./motion.js";
import { RequestQueue } from "./requestQueue.js";
import type { ResidencyPlan, Tile, TilePyramid } from "./tilePyramid.js";
import type { TileSourceSettings } from "./tileSourceFields.js";

/** One pyramid and what is wanted of it. Its rectangles count pixels of their level from the corner of tile 0/0. */
export interface Feed {
  readonly pyramid: TilePyramid<Pixels>;
  /** Its finest pixels for each cell of the land, and the metres of such a cell. */
  readonly density: number;
  readonly cellSize: number;
  /** Feeds with the same number share a queue. */
  readonly server: number;
  wanted: readonly LevelRect[];
}

interface Hold {
  rects: readonly (readonly LevelRect[])[];
  /** It goes before what the cameras need, and not after. */
  first: boolean;
  /** With the reason, if some tiles are lost. */
  end(error?: TerrainError): void;
}

/** Factors on a tile's need. */
const [FIRST, LAST, AHEAD, BEHIND] = [100, 0.5, 0.25, 0.4];
/** For each level up: among tiles that look equally coarse on screen, the larger goes first. */
const COARSE_FIRST = 1.15;

export class TileLoader {
  /** Tiles that the cameras or a caller need now, and that have not come. */
  pending = 0;
  /** Some of those may still come soon. */
  busy = false;
  /** Main-thread time spent on arrivals between frames, for whoever reads it to reset. */
  idleMs = 0;
  onError?: (error: TerrainError) => void;
  private readonly queues: RequestQueue[] = [];
  private readonly holds = new Set<Hold>();
  private readonly waiting: (() => void)[] = [];
  private planNumber = 0;
  private started = false;
  private disposed = false;

  constructor(
    readonly feeds: readonly Feed[],
    private readonly motion: Motion,
    private readonly settings: TileSourceSettings,
  ) {
    for (const { server } of feeds)
      this.queues[server] ??= new RequestQueue(settings.maxRequests, (error) => this.settled(error));
  }

  get cachedBytes(): number {
    return this.feeds.reduce((sum, { pyramid }) => sum + pyramid.bytes, 0);
  }

  isLoading(feed: Feed, tile: Tile<Pixels>): boolean {
    return this.queues[feed.server].isRunning(tile);
  }

  isWanted(tile: Tile<Pixels>): boolean {
    return tile.wantedIn === this.planNumber;
  }

  /** Until then nothing is requested, so that the first picture does not compete with finer tiles. */
  start(): void {
    if (this.started) return;
    this.started = true;
    this.plan();
  }

  /** Resolves when all that is needed has come, or is lost. */
  whenIdleAsync(): Promise<void> {
    this.start();
    return this.busy ? new Promise((resolve) => this.waiting.push(resolve)) : Promise.resolve();
  }

  /** Loads these rectangles, a list for each feed, and calls `use` while they are kept. It gets the reason if some are lost. */
  async holdAsync<T>(
    rects: Hold["rects"],
    first: boolean,
    signal: AbortSignal | undefined,
    use: (error?: TerrainError) => T | Promise<T>,
  ): Promise<T> {
    let hold!: Hold;
    const ended = new Promise<TerrainError | undefined>((end) => (hold = { rects, first, end }));
    const stop = (): void => hold.end();
    signal?.addEventListener("abort", stop);
    try {
      if (signal?.aborted || this.disposed) throw cancelled();
      this.holds.add(hold);
      this.started ||= first;
      this.plan();
      const error = await ended;
      if (signal?.aborted || this.disposed) throw cancelled();
      return await use(error);
    } finally {
      signal?.removeEventListener("abort", stop);
      this.holds.delete(hold);
      // What a teleport has just waited for must last until the camera is there, so only a cancelled hold is let go at once.
      if (signal?.aborted) this.plan();
    }
  }

  plan(): void {
    if (this.disposed) return;
    const number = ++this.planNumber;
    const requests = this.queues.map((): Tile<Pixels>[] => []);
    const claim = (feed: Feed, rects: readonly LevelRect[], factor: number): void => {
      const { pyramid } = feed;
      const plan: ResidencyPlan = {
        number,
        lack: (tile, parent) => {
          tile.need = factor * needOf(feed, tile, parent, this.motion);
          requests[feed.server].push(tile);
        },
      };
      for (const rect of rects)
        forTilesOf(pyramid, rect, (x, y) => pyramid.claim(rect.level, x, y, plan, factor !== AHEAD));
    };
    for (const hold of this.holds)
      if (hold.first) hold.rects.forEach((rects, index) => claim(this.feeds[index], rects, FIRST));
    for (const feed of this.feeds) claim(feed, feed.wanted, 1);
    for (const hold of this.holds)
      if (!hold.first) hold.rects.forEach((rects, index) => claim(this.feeds[index], rects, LAST));
    this.pending = requests.reduce((sum, tiles) => sum + tiles.length, 0);
    this.busy = requests.some((tiles, server) => !this.queues[server].outage && tiles.some((tile) => !tile.error));
    if (this.motion.leadColumns !== 0 || this.motion.leadRows !== 0)
      for (const feed of this.feeds) claim(feed, this.ahead(feed), AHEAD);
    if (!this.evict())
      requests.forEach((tiles, server) => (requests[server] = tiles.filter((tile) => tile.urgentIn === number)));
    if (this.started) this.queues.forEach((queue, server) => queue.set(requests[server]));
    for (const hold of this.holds) this.review(hold);
    if (!this.busy) for (const resolve of this.waiting.splice(0)) resolve();
  }

  dispose(): void {
    this.disposed = true;
    this.pending = 0;
    this.busy = false;
    for (const queue of this.queues) queue.set([]);
    for (const hold of this.holds) hold.end();
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private settled(error?: TerrainError): void {
    const start = performance.now();
    this.plan();
    this.idleMs += performance.now() - start;
    if (error) this.onError?.(error);
  }

  /** The windows where the camera is heading, at most their own width away. */
  private ahead({ wanted, density }: Feed): LevelRect[] {
    const { leadColumns, leadRows } = this.motion;
    return wanted.map((rect) => {
      const scale = density / 2 ** rect.level;
      const shrink = Math.min(1, rect.columns / Math.abs(leadColumns * scale), rect.rows / Math.abs(leadRows * scale));
      return {
        ...rect,
        column: rect.column + Math.round(leadColumns * scale * shrink),
        row: rect.row + Math.round(leadRows * scale * shrink),
      };
    });
  }

  private review(hold: Hold): void {
    let lost: TerrainError | undefined;
    let waits = false;
    hold.rects.forEach((rects, index) => {
      const { pyramid, server } = this.feeds[index];
      for (const rect of rects) {
        forTilesOf(pyramid, rect, (x, y) => {
          const tile = pyramid.awaited(rect.level, x, y);
          const error = tile && (tile.error ?? this.queues[server].outage);
          lost ??= error;
          waits ||= tile !== undefined && !error;
        });
      }
    });
    if (!waits) hold.end(lost);
  }

  /** Drops what was wanted longest ago, and returns whether the cache is then within its budget. */
  private evict(): boolean {
    const budget = this.settings.cacheSize * 1e6;
    let bytes = this.cachedBytes;
    if (bytes <= budget) return true;
    const spare: Tile<Pixels>[] = [];
    for (const { pyramid } of this.feeds) {
      for (let level = 0; level < pyramid.rootLevel; level++)
        pyramid.levels[level].forEach((tile) => this.isWanted(tile) || spare.push(tile));
    }
    // A parent is wanted whenever its child is, so this order never leaves an orphan.
    spare.sort((a, b) => a.wantedIn - b.wantedIn || a.level - b.level);
    // A little more than it takes, so that this is not done for every tile.
    for (let at = 0; at < spare.length && bytes > 0.97 * budget; at++) {
      bytes -= spare[at].bytes;
      spare[at].pyramid.drop(spare[at]);
    }
    return bytes <= budget;
  }
}

function forTilesOf(
  pyramid: TilePyramid<Pixels>,
  { level, column, row, columns, rows }: LevelRect,
  visit: (x: number, y: number) => void,
): void {
  pyramid.forTiles(level, column, row, column + columns - 1, row + rows - 1, visit);
}

/** The angle that one of the tile's pixels spans from the camera, weighted by how much its parent is known to miss. */
function needOf(
  { pyramid: { area, tileSize }, density, cellSize }: Feed,
  { level, x, y }: Tile<Pixels>,
  { facts }: Tile<Pixels>,
  eye: Viewpoint & Motion,
): number {
  const pixel = 2 ** level / density;
  const half = (tileSize * pixel) / 2;
  const east = (2 * x + 1) * half - area.column / density - eye.column;
  const south = (2 * y + 1) * half - area.row / density - eye.row;
  const distance = Math.max(Math.abs(east) - half, Math.abs(south) - half, eye.altitude, half / 2);
  const behind = east * eye.headingColumn + south * eye.headingRow < -1.5 * half;
  const roughness = facts ? clamp(facts.error / (pixel * cellSize), 0.5, 2) : 1;
  return (pixel / distance) * roughness * COARSE_FIRST ** level * (behind ? BEHIND : 1);
}
