// Height ranges of blocks of tiles, from which a patch gets a box that is tight enough to cull it by.
import type { HeightRange } from "../field/minMaxPyramid.js";
import { clamp } from "../clamp.js";
import { PATCH_CELLS } from "../lod/levels.js";
import { pixelAt } from "./heightReader.js";
import type { TilePyramid } from "./tilePyramid.js";

/** Twice a patch, which then meets two or three blocks on average. */
const blockSizeOf = (tileSize: number): number => Math.min(2 * PATCH_CELLS, tileSize);

/** The least and the greatest height of each block, row by row. A block with no-data has no bounds, as any height may stand in there. */
export function blockRangesOf(pixels: Float32Array, tileSize: number): Float32Array {
  const block = blockSizeOf(tileSize);
  const ranges = new Float32Array(2 * (tileSize / block) ** 2);
  for (let top = 0, out = 0; top < tileSize; top += block) {
    for (let left = 0; left < tileSize; left += block) {
      let min = Infinity,
        max = -Infinity,
        whole = true;
      for (let row = top; row < top + block; row++) {
        for (let at = row * tileSize + left, end = at + block; at < end; at++) {
          const height = pixels[at];
          if (height < min) min = height;
          if (height > max) max = height;
          if (height !== height) whole = false;
        }
      }
      ranges[out++] = whole ? min : -Infinity;
      ranges[out++] = whole ? max : Infinity;
    }
  }
  return ranges;
}

/**
 * Bounds what the textures can hold of a patch: its own level, the next one, to which it morphs, and coarser ones for as
 * long as they stand in for a tile that is absent or not yet drawn in full.
 */
export function patchRangeOf(
  pyramid: TilePyramid<Float32Array>,
  level: number,
  column: number,
  row: number,
  result: HeightRange,
): void {
  const { area, tileSize, levels } = pyramid;
  const block = blockSizeOf(tileSize);
  const across = tileSize / block;
  let west = pixelAt(level, column, area.column, area.columns);
  let east = pixelAt(level, column + PATCH_CELLS, area.column, area.columns);
  let north = pixelAt(level, row, area.row, area.rows);
  let south = pixelAt(level, row + PATCH_CELLS, area.row, area.rows);
  let min = Infinity,
    max = -Infinity,
    drawn = false;
  for (let at = level; at < levels.length && !(drawn && at > level + 1); at++) {
    west = clamp(Math.floor(west), pyramid.west(at), pyramid.east(at));
    east = clamp(Math.ceil(east), west, pyramid.east(at));
    north = clamp(Math.floor(north), pyramid.north(at), pyramid.south(at));
    south = clamp(Math.ceil(south), north, pyramid.south(at));
    drawn = true;
    for (let y = Math.floor(north / block); y * block <= south; y++) {
      for (let x = Math.floor(west / block); x * block <= east; x++) {
        const tile = pyramid.get(at, Math.floor(x / across), Math.floor(y / across));
        if (!tile?.drawn) drawn = false;
        if (!tile?.ranges) continue;
        const index = 2 * ((y & (across - 1)) * across + (x & (across - 1)));
        min = Math.min(min, tile.ranges[index]);
        max = Math.max(max, tile.ranges[index + 1]);
      }
    }
    west = west / 2 - 0.25;
    east = east / 2 - 0.25;
    north = north / 2 - 0.25;
    south = south / 2 - 0.25;
  }
  result.min = drawn ? min : -Infinity;
  result.max = drawn ? max : Infinity;
}
