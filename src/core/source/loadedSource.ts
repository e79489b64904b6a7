import type { HeightGrid } from "../field/pagedGrid.js";
import type { GeoFrame } from "../geo/geoFrame.js";
import type { TileStream } from "../stream/tileStream.js";
import type { ComputedLand } from "./computedLand.js";

/** How a land lies about the terrain's node. Metres, x east and z north. */
export interface Placement {
  /** Where the centre of the grid is. */
  offsetX: number;
  offsetZ: number;
  /** The Earth's curvature is part of the grid's heights: height = elevation − sagX·x² − sagZ·z², with x and z from the node. */
  sagX: number;
  sagZ: number;
}

export const CENTRED: Placement = { offsetX: 0, offsetZ: 0, sagX: 0, sagZ: 0 };

/** What a preset's `source` resolves to. */
export interface LoadedSource {
  grid: HeightGrid;
  placement: Placement;
  /** Present for a land in a known coordinate system. */
  geo?: GeoFrame;
  /** Present for a source of tiles. */
  stream?: TileStream;
  /** Present for endless land that a user's function has a part in. */
  computed?: ComputedLand;
}
