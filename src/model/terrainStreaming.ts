import type { TileStatus, TileStream } from "../core/stream/tileStream.js";
import type { TerrainTransform } from "./terrainTransform.js";

/** A tile that is in memory or on its way, and the rectangle of the world that it covers. */
export interface TerrainTile extends TileStatus {
  /** The least world x. */
  minX: number;
  /** The greatest world x. */
  maxX: number;
  /** The least world z. */
  minZ: number;
  /** The greatest world z. */
  maxZ: number;
}

/** The state of a terrain whose source is of type "tiles". */
export interface TerrainStreaming {
  /** Whom to credit. It comes from the server and may hold HTML: show it as text, or sanitize it. */
  readonly attribution: string;
  /** Of decoded tiles in memory. */
  readonly cachedBytes: number;
  /** The whole land in world coordinates. */
  readonly bounds: Pick<TerrainTile, "minX" | "maxX" | "minZ" | "maxZ"> & { minY: number; maxY: number };
  /** For debug views; coarse tiles come first. */
  listTiles(): TerrainTile[];
}

export function describeStream(stream: TileStream, transform: TerrainTransform): TerrainStreaming {
  return {
    attribution: stream.attribution,
    get cachedBytes() {
      return stream.loader.cachedBytes;
    },
    get bounds() {
      return transform.boundsOf(0, 0, stream.grid.columns - 1, stream.grid.rows - 1);
    },
    listTiles: () =>
      stream
        .listTiles()
        .map(({ west, north, cells, ...status }) => ({
          ...status,
          ...transform.regionOf(west, north, west + cells, north + cells),
        })),
  };
}
