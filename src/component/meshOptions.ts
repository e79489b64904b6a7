import type { WorkOptions } from "../core/workers/workerPool.js";
import type { GroundRegion } from "../model/terrainTransform.js";

/** What `createMeshAsync` makes, and how its work is watched. */
export interface TerrainMeshOptions extends WorkOptions {
  /** The part of the world to make a mesh of. Default: the whole land. Endless land needs one. */
  region?: GroundRegion;
  /** How far in metres the mesh may lie above or below the surface. Default: a tenth of a cell's width. */
  maxError?: number;
  /** Bakes the material's unlit colour into the texture of a `PBRMaterial`. `size` is its longer side in pixels, 1024 by default. */
  texture?: boolean | { size?: number };
}
