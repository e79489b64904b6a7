// Operations on square images whose size is a power of two and whose edges wrap.
import { sampleCell } from "../field/resample.js";

export const mix = (from: number, to: number, amount: number): number => from + (to - from) * amount;

/** 0 at `from`, 1 at `to`, smooth between; `from` may be the larger. */
export function ramp(from: number, to: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

export function mean(image: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < image.length; i++) sum += image[i];
  return sum / image.length;
}

/** The pixel under a point given in tiles. */
export function indexAt(size: number, x: number, y: number): number {
  return (Math.floor(y * size) & (size - 1)) * size + (Math.floor(x * size) & (size - 1));
}

/** Reads each pixel from `across` × `byX` and `down` × `byY` tiles away. */
export function warp(
  image: Float32Array,
  size: number,
  byX: Float32Array,
  byY: Float32Array,
  across: number,
  down = across,
): Float32Array {
  const result = new Float32Array(image.length);
  const mask = size - 1;
  for (let y = 0, i = 0; y < size; y++) {
    for (let x = 0; x < size; x++, i++) {
      const u = x + size * (1 + across * byX[i]);
      const v = y + size * (1 + down * byY[i]);
      const left = u | 0;
      const top = v | 0;
      const east = ((left + 1) & mask) - (left & mask);
      const south = (((top + 1) & mask) - (top & mask)) * size;
      result[i] = sampleCell(image, (top & mask) * size + (left & mask), east, south, u - left, v - top);
    }
  }
  return result;
}

/** A box blur that reaches `radius` tiles, and at least a pixel. */
export function blur(image: Float32Array, size: number, radius: number): Float32Array {
  const reach = Math.max(1, Math.round(radius * size));
  const mask = size - 1;
  const share = 1 / (2 * reach + 1);
  const across = new Float32Array(image.length);
  for (let row = 0; row < image.length; row += size) {
    let sum = 0;
    for (let x = -reach; x <= reach; x++) sum += image[row + (x & mask)];
    for (let x = 0; x < size; x++) {
      across[row + x] = sum * share;
      sum += image[row + ((x + reach + 1) & mask)] - image[row + ((x - reach) & mask)];
    }
  }
  const result = new Float32Array(image.length);
  const sums = new Float64Array(size);
  for (let y = -reach; y <= reach; y++) for (let x = 0; x < size; x++) sums[x] += across[(y & mask) * size + x];
  for (let y = 0; y < size; y++) {
    const entering = ((y + reach + 1) & mask) * size;
    const leaving = ((y - reach) & mask) * size;
    for (let x = 0; x < size; x++) {
      result[y * size + x] = sums[x] * share;
      sums[x] += across[entering + x] - across[leaving + x];
    }
  }
  return result;
}
