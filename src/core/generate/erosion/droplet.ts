// Erosion by particles of water, after Beyer (2015).
import type { FilterOf } from "../filterFields.js";
import { deriveSeed, random } from "../noise/hash.js";
import type { FilterRaster } from "../raster.js";
import { inRuns, type Work } from "../work.js";
import type { ErosionRecord } from "./erosionMaps.js";

/** How much of its heading a drop keeps from step to step, against the pull of a slope of 1. */
const INERTIA = 0.12;
/** The shares of the gap between load and capacity that a step closes. */
const PICK_UP = 0.15;
const SET_DOWN = 0.15;
/** Drops start block by block, which keeps the memory that they touch in the cache. */
const BLOCK = 64;

/** Moves a sample by `amount`, but not past `limit`, and returns how far it moved. */
function shift(heights: Float32Array, at: number, amount: number, limit: number): number {
  const before = heights[at];
  heights[at] = amount < 0 ? Math.max(limit, before + amount) : Math.min(limit, before + amount);
  return heights[at] - before;
}

function runDrop(
  { heights, columns, rows, cellSizeX, cellSizeZ }: FilterRaster,
  water: Float32Array,
  filter: FilterOf<"droplet">,
  x: number,
  y: number,
): void {
  const stride = Math.min(cellSizeX, cellSizeZ);
  let headingX = 0;
  let headingY = 0;
  let load = 0;
  for (let left = filter.lifetime; left > 0 && x >= 0 && y >= 0 && x < columns - 1 && y < rows - 1; left--) {
    const at = (y | 0) * columns + (x | 0);
    const u = x - (x | 0);
    const v = y - (y | 0);
    const nw = heights[at];
    const ne = heights[at + 1];
    const sw = heights[at + columns];
    const se = heights[at + columns + 1];
    const slopeX = ((ne - nw) * (1 - v) + (se - sw) * v) / cellSizeX;
    const slopeY = ((sw - nw) * (1 - u) + (se - ne) * u) / cellSizeZ;
    headingX = headingX * INERTIA - slopeX;
    headingY = headingY * INERTIA - slopeY;
    const length = Math.sqrt(headingX * headingX + headingY * headingY);
    if (length < 1e-9) return;
    headingX /= length;
    headingY /= length;
    const fall = -(slopeX * headingX + slopeY * headingY) * stride;
    // Capacity dwindles as the drop dries, so that it leaves a fan and not a heap.
    const capacity = Math.max(0, fall) * 4 * filter.strength * Math.min(1, (2 * (left - 1)) / filter.lifetime);
    const amount = (load - capacity) * (load < capacity ? PICK_UP : SET_DOWN);
    // Digging below the cell's lowest corner would leave a pit, and building above its highest a spike.
    const limit = amount < 0 ? Math.min(nw, ne, sw, se) : Math.max(nw, ne, sw, se);
    load -= shift(heights, at, amount * (1 - u) * (1 - v), limit) + shift(heights, at + 1, amount * u * (1 - v), limit);
    load -=
      shift(heights, at + columns, amount * (1 - u) * v, limit) +
      shift(heights, at + columns + 1, amount * u * v, limit);
    water[at + (u < 0.5 ? 0 : 1) + (v < 0.5 ? 0 : columns)] += 1 / filter.density;
    x += (headingX * stride) / cellSizeX;
    y += (headingY * stride) / cellSizeZ;
  }
}

export function* erodeByDroplets(land: FilterRaster, filter: FilterOf<"droplet">): Work<ErosionRecord> {
  const { heights, columns, rows } = land;
  const water = new Float32Array(heights.length);
  const seed = deriveSeed(filter.seed, 0);
  const across = Math.ceil((columns - 1) / BLOCK);
  const blocks = across * Math.ceil((rows - 1) / BLOCK);
  // Each shower is light and covers the whole land, so no block is worn down before its neighbours.
  const shower = 128;
  const drops = Math.ceil((filter.density * BLOCK * BLOCK) / shower) * shower * blocks;
  yield* inRuns(drops, shower, (start, end) => {
    const block = (start / shower) % blocks;
    const fallen = Math.floor(start / shower / blocks) * shower;
    for (let drop = start; drop < end && fallen + drop - start < filter.density * BLOCK * BLOCK; drop++) {
      const x = ((block % across) + random(seed, drop, 0)) * BLOCK;
      const y = (Math.floor(block / across) + random(seed, drop, 1)) * BLOCK;
      runDrop(land, water, filter, x, y);
    }
  });
  return { water };
}
