// The four bases in three dimensions, for spheres. Like the plane ones, they span about −0.5 to 0.5.
import type { Basis } from "../noiseFields.js";
import { fade, fadeSlope, TINY, type NoiseSample } from "./bases.js";
import { rippleCosine, RIPPLES, rippleSine } from "./gullies.js";
import { hash, STEP_X, STEP_Y, STEP_Z } from "./hash.js";

export type SpaceBasis = (seed: number, x: number, y: number, z: number, out: NoiseSample) => void;

const hashAt = (seed: number, i: number, j: number, k: number): number =>
  hash((seed + Math.imul(i, STEP_X) + Math.imul(j, STEP_Y) + Math.imul(k, STEP_Z)) | 0);

/** Ten of the bits, as a number from −0.5 to 0.5. */
const component = (bits: number, index: number): number => (((bits << (10 * index)) >> 22) + 0.5) / 1024;

/** Blends the eight corners of a cell, each a constant (value noise) or a ramp through the corner (Perlin noise). */
function latticeBasis(ramps: boolean): SpaceBasis {
  return (seed, x, y, z, out) => {
    const i = Math.floor(x);
    const j = Math.floor(y);
    const k = Math.floor(z);
    const fadeX = fade(x - i);
    const fadeY = fade(y - j);
    const fadeZ = fade(z - k);
    const slopeX = fadeSlope(x - i);
    const slopeY = fadeSlope(y - j);
    const slopeZ = fadeSlope(z - k);
    out.value = out.dx = out.dy = out.dz = 0;
    for (let corner = 0; corner < 8; corner++) {
      const a = corner & 1;
      const b = (corner >> 1) & 1;
      const c = corner >> 2;
      const bits = hashAt(seed, i + a, j + b, k + c);
      const gx = ramps ? 1.5 * component(bits, 0) : 0;
      const gy = ramps ? 1.5 * component(bits, 1) : 0;
      const gz = ramps ? 1.5 * component(bits, 2) : 0;
      const value = ramps ? gx * (x - i - a) + gy * (y - j - b) + gz * (z - k - c) : bits / 4294967296;
      const wx = a ? fadeX : 1 - fadeX;
      const wy = b ? fadeY : 1 - fadeY;
      const wz = c ? fadeZ : 1 - fadeZ;
      out.value += wx * wy * wz * value;
      out.dx += wy * wz * (wx * gx + (2 * a - 1) * slopeX * value);
      out.dy += wx * wz * (wy * gy + (2 * b - 1) * slopeY * value);
      out.dz += wx * wy * (wz * gz + (2 * c - 1) * slopeZ * value);
    }
  };
}

const simplex: SpaceBasis = (seed, x, y, z, out) => {
  const skew = (x + y + z) / 3;
  const i = Math.floor(x + skew);
  const j = Math.floor(y + skew);
  const k = Math.floor(z + skew);
  const u = x + skew - i;
  const v = y + skew - j;
  const w = z + skew - k;
  // The path through the tetrahedron steps along the largest coordinate first.
  const rankU = Number(u < v) + Number(u < w);
  const rankV = Number(v <= u) + Number(v < w);
  const rankW = 3 - rankU - rankV;
  out.value = out.dx = out.dy = out.dz = 0;
  for (let corner = 0; corner < 4; corner++) {
    const a = Number(rankU < corner);
    const b = Number(rankV < corner);
    const c = Number(rankW < corner);
    const unskew = (u + v + w - corner) / 6;
    const px = u - a - unskew;
    const py = v - b - unskew;
    const pz = w - c - unskew;
    const reach = 0.5 - px * px - py * py - pz * pz;
    if (reach <= 0) continue;
    const bits = hashAt(seed, i + a, j + b, k + c);
    const ramp = component(bits, 0) * px + component(bits, 1) * py + component(bits, 2) * pz;
    const cubed = 90 * reach * reach * reach;
    out.value += cubed * reach * ramp;
    out.dx += cubed * (reach * component(bits, 0) - 8 * ramp * px);
    out.dy += cubed * (reach * component(bits, 1) - 8 * ramp * py);
    out.dz += cubed * (reach * component(bits, 2) - 8 * ramp * pz);
  }
};

const worley: SpaceBasis = (seed, x, y, z, out) => {
  const i = Math.floor(x);
  const j = Math.floor(y);
  const k = Math.floor(z);
  let nearest = Infinity;
  for (let c = -1; c <= 1; c++) {
    for (let b = -1; b <= 1; b++) {
      for (let a = -1; a <= 1; a++) {
        const bits = hashAt(seed, i + a, j + b, k + c);
        const px = x - i - a - 0.5 - 0.875 * component(bits, 0);
        const py = y - j - b - 0.5 - 0.875 * component(bits, 1);
        const pz = z - k - c - 0.5 - 0.875 * component(bits, 2);
        const squared = px * px + py * py + pz * pz;
        if (squared >= nearest) continue;
        nearest = squared;
        out.dx = px;
        out.dy = py;
        out.dz = pz;
      }
    }
  }
  const distance = Math.sqrt(nearest + TINY);
  out.value = distance - 0.5;
  out.dx /= distance;
  out.dy /= distance;
  out.dz /= distance;
};

/** Ripples across the direction that `out` holds as its gradient. Each corner of the cell starts them at a phase of its own. */
export const spaceRipples: SpaceBasis = (seed, x, y, z, out) => {
  out.value = out.sine = 0;
  for (let corner = 0; corner < 8; corner++) {
    const i = Math.floor(x) + (corner & 1);
    const j = Math.floor(y) + ((corner >> 1) & 1);
    const k = Math.floor(z) + (corner >> 2);
    const weight = fade(1 - Math.abs(x - i)) * fade(1 - Math.abs(y - j)) * fade(1 - Math.abs(z - k));
    const turns =
      ((x - i) * out.dx + (y - j) * out.dy + (z - k) * out.dz) * RIPPLES + component(hashAt(seed, i, j, k), 0);
    out.value += weight * rippleCosine(turns);
    out.sine += weight * rippleSine(turns);
  }
};

export const spaceBases: Record<Basis, SpaceBasis> = {
  value: latticeBasis(false),
  perlin: latticeBasis(true),
  simplex,
  worley,
};
