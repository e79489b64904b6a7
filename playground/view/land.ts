import type { TerrainComponent } from "babylon-terrain";

/** Where a land lies, in metres. For endless land, a square that stands for it. */
export interface Extent {
  x: number;
  z: number;
  width: number;
  depth: number;
  low: number;
  high: number;
  endless: boolean;
}

const ENDLESS_WIDTH = 24_000;

/** Endless land is taken around (x, z), in jumps, so that its map need not be drawn at each step. */
export function extentOf(terrain: TerrainComponent, x: number, z: number): Extent {
  const field = terrain.heightField;
  if (field) {
    const [width, depth] = [(field.columns - 1) * field.cellSizeX, (field.rows - 1) * field.cellSizeZ];
    const [low, high] = [terrain.position.y + (field.minHeight || 0), terrain.position.y + (field.maxHeight || 0)];
    return { x: terrain.position.x, z: terrain.position.z, width, depth, low, high, endless: false };
  }
  if (terrain.streaming) {
    const { minX, maxX, minY, maxY, minZ, maxZ } = terrain.streaming.bounds;
    const [width, depth] = [maxX - minX, maxZ - minZ];
    return { x: (minX + maxX) / 2, z: (minZ + maxZ) / 2, width, depth, low: minY, high: maxY, endless: false };
  }
  const { source } = terrain.toPreset();
  // A function's heights are known only as far as they have been drawn.
  const { minimumWorld, maximumWorld } = terrain.meshes[0].getBoundingInfo().boundingBox;
  const drawn = source.type === "function" ? [minimumWorld.y, maximumWorld.y] : [0, 1000];
  const [low, high] = source.type === "generator" ? [source.minHeight, source.maxHeight] : drawn;
  const snap = (value: number) => (Math.round((4 * value) / ENDLESS_WIDTH) * ENDLESS_WIDTH) / 4;
  return { x: snap(x), z: snap(z), width: ENDLESS_WIDTH, depth: ENDLESS_WIDTH, low, high, endless: true };
}
