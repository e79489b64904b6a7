import type { Viewpoint } from "../lod/clipmap.js";
import { clamp } from "../clamp.js";
import { type LevelRect } from "../lod/levels.js";
import { TerrainError } from "../terrainError.js";
import { Motion } from "./motion.js";
import { StreamedGrid, type StreamedGridInit } from "./streamedGrid.js";
import { StreamedLevels } from "./streamedLevels.js";
import { TileLoader, type Feed } from "./tileLoader.js";
import { columnOf, type TilePyramid } from "./tilePyramid.js";
import type { ImagerySettings, TileSourceSettings } from "./tileSourceFields.js";

export interface StreamedImagery {
  pyramid: TilePyramid<Uint32Array>;
  /** Its finest pixels for each cell of the land. */
  density: number;
  settings: ImagerySettings;
  /** It comes from where the heights do. */
  sameServer: boolean;
}

/** A tile that is in memory or on its way. */
export interface TileStatus {
  /** What the tile holds. */
  kind: "heights" | "imagery";
  /** The `{z}` of its URL. */
  zoom: number;
  /** The `{x}`, from the west. */
  column: number;
  /** The `{y}`, from the north. */
  row: number;
  /** "cached" is resident but not needed now; "absent" is what the source does not have; "failed" will be tried again. */
  state: "resident" | "cached" | "loading" | "queued" | "failed" | "absent";
}

/** A frame that takes longer counts as this long, so that a pause does not skip a fade. */
const LONGEST_FRAME_MS = 100;
/** Pixels of each zoom that a camera shows around itself. */
const IMAGERY_REACH = 512;

/** An open tile source: its heights, its imagery, and the loading of both. */
export class TileStream {
  readonly grid: StreamedGrid;
  readonly levels: StreamedLevels;
  readonly loader: TileLoader;
  readonly motion: Motion;
  /** How far imagery blends in during this frame. */
  fadeStep = 0;
  private time = performance.now();
  /** Time that has passed without heights blending further. */
  private owedMs = 0;

  constructor(
    heights: TilePyramid<Float32Array>,
    land: StreamedGridInit,
    readonly imagery: StreamedImagery | undefined,
    readonly settings: TileSourceSettings,
    readonly attribution: string,
    lifetime: AbortController,
  ) {
    const cellSize = land.cellSizeX;
    const feeds: Feed[] = [{ pyramid: heights, density: 1, cellSize, server: 0, wanted: [] }];
    if (imagery)
      feeds.push({
        pyramid: imagery.pyramid,
        density: imagery.density,
        cellSize,
        server: imagery.sameServer ? 0 : 1,
        wanted: [],
      });
    this.motion = new Motion(1000 * settings.lookAhead);
    this.grid = new StreamedGrid(heights, land);
    this.loader = this.grid.loader = new TileLoader(feeds, this.motion, settings);
    this.levels = new StreamedLevels(this.grid, land, feeds[0], 1000 * settings.fade, () => {
      this.loader.dispose();
      lifetime.abort();
    });
    for (const level of heights.levels) level.forEach((tile) => this.grid.adopt(tile));
  }

  /** In pixels of the imagery's levels. */
  wantImagery(rects: readonly LevelRect[]): void {
    this.loader.feeds[1].wanted = rects;
    this.levels.changed = true;
  }

  /** Once a frame, after `want`. `drawn` says that the last step of fading has reached the GPU, so that the next may follow. */
  follow(viewpoint: Viewpoint, drawn: boolean, now = performance.now()): void {
    const { levels } = this;
    const elapsed = Math.max(0, Math.min(LONGEST_FRAME_MS, now - this.time));
    this.time = now;
    this.fadeStep = this.settings.fade > 0 ? elapsed / (1000 * this.settings.fade) : 1;
    this.owedMs += elapsed;
    if (drawn) {
      levels.fade(this.owedMs);
      this.owedMs = 0;
    }
    if (this.motion.follow(viewpoint, now) || levels.changed) this.loader.plan();
    levels.changed = false;
  }

  /** Loads the finest heights within `radius` metres of a position in samples, and the imagery that a camera there shows of them. */
  async whenDetailedAsync(column: number, row: number, radius: number, signal?: AbortSignal): Promise<void> {
    if (!Number.isFinite(column + row) || !(radius >= 0 && radius < Infinity)) {
      throw new TerrainError(
        "invalid-setting",
        "whenDetailedAsync needs finite coordinates, and a radius of 0 or more.",
      );
    }
    const { grid, loader } = this;
    /** Two cells more, for the triangles and the normals at the rim; but no more than `limit` pixels each way. */
    const around = ({ pyramid: { area }, density }: Feed, level: number, limit: number): LevelRect => {
      const span = (start: number, centre: number, cellSize: number, count: number): number[] => {
        const reach = Math.min(radius / cellSize + 2, (limit * 2 ** level) / density);
        return [-reach, reach].map((side) =>
          Math.floor((start + (clamp(centre + side, 0, count - 1) + 0.5) * density) / 2 ** level),
        );
      };
      const [[west, east], [north, south]] = [
        span(area.column, column, grid.cellSizeX, grid.columns),
        span(area.row, row, grid.cellSizeZ, grid.rows),
      ];
      return { level, column: west, row: north, columns: east - west + 1, rows: south - north + 1 };
    };
    const [heights, imagery] = loader.feeds;
    const finest = around(heights, 0, Infinity);
    const megabytes = Math.ceil((4 * finest.columns * finest.rows) / 1e6);
    if (megabytes > Math.ceil(this.settings.cacheSize)) {
      throw new TerrainError(
        "too-large",
        `Full detail within ${radius} m takes ${megabytes} MB, but source.cacheSize is ${this.settings.cacheSize}.`,
      );
    }
    const rects = imagery
      ? [[finest], imagery.pyramid.levels.map((_, level) => around(imagery, level, IMAGERY_REACH))]
      : [[finest]];
    const error = await loader.holdAsync(rects, true, signal, (lost) => lost);
    if (error) throw error;
  }

  /** Coarse tiles first, each with the part of the land's samples that it covers. */
  listTiles(): (TileStatus & { west: number; north: number; cells: number })[] {
    const { loader } = this;
    return loader.feeds.flatMap((feed, index) => {
      const { area, tileSize, maxZoom, rootLevel, levels } = feed.pyramid;
      const tiles = levels
        .slice(0, rootLevel + 1)
        .reverse()
        .flatMap((level) => [...level.values()]);
      return tiles
        .filter((tile) => tile.settled || loader.isWanted(tile))
        .map((tile) => {
          const { level, x, y } = tile;
          const size = tileSize * 2 ** level;
          const there = level === rootLevel || loader.isWanted(tile) ? "resident" : "cached";
          const coming = loader.isLoading(feed, tile) ? "loading" : tile.failures > 0 ? "failed" : "queued";
          return {
            kind: index === 0 ? "heights" : "imagery",
            zoom: maxZoom - level,
            column: columnOf(maxZoom - level, x),
            row: y,
            state: tile.pixels ? there : tile.settled ? "absent" : coming,
            west: (x * size - area.column) / feed.density - 0.5,
            north: (y * size - area.row) / feed.density - 0.5,
            cells: size / feed.density,
          } as const;
        });
    });
  }
}
