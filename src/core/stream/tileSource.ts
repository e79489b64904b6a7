import type { ColourEncoding } from "../formats/colourEncoding.js";
import type { OwnGrid, TileRange, TileSetFacts } from "./tileSetFormat.js";

export const isTileSize = (size: number): boolean => Number.isInteger(Math.log2(size)) && size >= 16 && size <= 4096;
export const TILE_SIZE_RULE = "a tile must be square, and a power of two from 16 to 4096 wide";

/** A z/x/y pyramid, wherever its bytes come from. */
export interface TileSource {
  /** For messages. */
  name: string;
  /** The likely cause, should no tile come. */
  advice?: string;
  minZoom: number;
  /** Absent where the source does not say. */
  maxZoom?: number;
  /** West, south, east and north in degrees, on the Web Mercator grid. Across the antimeridian, east is above 180. */
  bounds?: number[];
  /** Off that grid: the land's samples at `maxZoom`, and the tiles' width. */
  grid?: OwnGrid & { tileSize: number };
  encoding?: ColourEncoding;
  attribution?: string;
  /** No tiles exist but these and their ancestors. */
  coverage?: TileRange[];
  facts?: Pick<TileSetFacts, "minHeight" | "maxHeight" | "holes">;
  /** A picture file or heights, which the caller may keep; undefined where there is no such tile. */
  readAsync(z: number, x: number, y: number, signal: AbortSignal): Promise<Uint8Array | Float32Array | undefined>;
  /** The pictures that a baked set brings along. */
  openImageryAsync?(signal: AbortSignal): Promise<TileSource>;
}
