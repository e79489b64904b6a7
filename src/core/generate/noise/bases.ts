// The reference for the kernel's bases. Each operation is rounded to single precision in the kernel's order, so both
// give the same bits. Every basis spans about −0.5 to 0.5.
import type { Basis } from "../noiseFields.js";
import { latticeHash, STEP_X, STEP_Y } from "./hash.js";

const f = Math.fround;

/** A value and its gradient. */
export class NoiseSample {
  value = 0.5;
  dx = 0.5;
  dy = 0.5;
  dz = 0.5;
  /** Of ripples, whose cosine is `value`. */
  sine = 0.5;
}

/** Noise at (u, v), each from 0 to 1, within the lattice cell whose corner has `key`. */
export type BasisFunction = (key: number, u: number, v: number, out: NoiseSample) => void;

/** Sines of 16 evenly spaced directions, none along an axis, in 128ths. Their length, 0.7, gives Perlin noise its span. */
const SINES = Float32Array.from(
  [18, 50, 75, 88, 88, 75, 50, 18, -18, -50, -75, -88, -88, -75, -50, -18],
  (sine) => sine / 128,
);
const gradientX = (bits: number): number => SINES[((bits >>> 28) + 4) & 15];
const gradientY = (bits: number): number => SINES[bits >>> 28];

export const mix = (from: number, to: number, t: number): number => f(from + f(t * f(to - from)));

/** 6t⁵ − 15t⁴ + 10t³ (Perlin 2002). */
export const fade = (t: number): number => f(f(f(t * t) * t) * f(f(t * f(f(t * 6) - 15)) + 10));

export function fadeSlope(t: number): number {
  const bump = f(t * f(t - 1));
  return f(f(bump * bump) * 30);
}

export const valueAt = (key: number): number => f(latticeHash(key)) / 4294967296;

const value: BasisFunction = (key, u, v, out) => {
  const nw = valueAt(key);
  const ne = valueAt(key + STEP_X);
  const sw = valueAt(key + STEP_Y);
  const se = valueAt(key + STEP_X + STEP_Y);
  const fadeU = fade(u);
  const fadeV = fade(v);
  const top = mix(nw, ne, fadeU);
  const bottom = mix(sw, se, fadeU);
  out.value = mix(top, bottom, fadeV);
  out.dx = f(fadeSlope(u) * mix(f(ne - nw), f(se - sw), fadeV));
  out.dy = f(fadeSlope(v) * f(bottom - top));
};

/** What the two gradients of one lattice row give at `v` from that row, before the rows are blended. */
function perlinRow(key: number, u: number, v: number, out: NoiseSample): void {
  const west = latticeHash(key);
  const east = latticeHash(key + STEP_X);
  const fromWest = f(gradientX(west) * u);
  const fromEast = f(gradientX(east) * f(u - 1));
  const fadeU = fade(u);
  const rise = f(f(fromEast - fromWest) + f(f(gradientY(east) - gradientY(west)) * v));
  out.dx = f(mix(gradientX(west), gradientX(east), fadeU) + f(fadeSlope(u) * rise));
  out.dy = mix(gradientY(west), gradientY(east), fadeU);
  out.value = f(mix(fromWest, fromEast, fadeU) + f(out.dy * v));
}

const perlin: BasisFunction = (key, u, v, out) => {
  perlinRow(key, u, v, out);
  const { value: top, dx, dy } = out;
  perlinRow(key + STEP_Y, u, f(v - 1), out);
  const fadeV = fade(v);
  out.dx = mix(dx, out.dx, fadeV);
  out.dy = f(mix(dy, out.dy, fadeV) + f(fadeSlope(v) * f(out.value - top)));
  out.value = mix(top, out.value, fadeV);
};

/** (3 − √3) / 6. */
const UNSKEW = f(0.21132486540518713);
const SIMPLEX_SCALE = 70;

function addSimplexCorner(key: number, u: number, v: number, out: NoiseSample): void {
  const unskew = f(f(u + v) * UNSKEW);
  const x = f(u - unskew);
  const y = f(v - unskew);
  const bits = latticeHash(key);
  const reach = Math.max(0, f(f(0.5 - f(x * x)) - f(y * y)));
  const squared = f(reach * reach);
  const weight = f(squared * squared);
  const ramp = f(f(gradientX(bits) * x) + f(gradientY(bits) * y));
  const falloff = f(f(f(squared * reach) * ramp) * 8);
  out.value = f(out.value + f(weight * ramp));
  out.dx = f(out.dx + f(f(weight * gradientX(bits)) - f(falloff * x)));
  out.dy = f(out.dy + f(f(weight * gradientY(bits)) - f(falloff * y)));
}

/** Perlin (2001). (u, v) are skewed coordinates; the gradient is with respect to the plain ones. */
const simplex: BasisFunction = (key, u, v, out) => {
  out.value = out.dx = out.dy = 0;
  addSimplexCorner(key, u, v, out);
  if (u > v) addSimplexCorner(key + STEP_X, f(u - 1), v, out);
  else addSimplexCorner(key + STEP_Y, u, f(v - 1), out);
  addSimplexCorner(key + STEP_X + STEP_Y, f(u - 1), f(v - 1), out);
  out.value = f(out.value * SIMPLEX_SCALE);
  out.dx = f(out.dx * SIMPLEX_SCALE);
  out.dy = f(out.dy * SIMPLEX_SCALE);
};

/** Points keep a sixteenth of a cell from its sides, so that a search of nine cells finds the nearest. */
const JITTER = 0.875 / 4294967296;
export const TINY = f(1e-12);

/** Distance to the nearest of one point a cell (Worley 1996). */
const worley: BasisFunction = (key, u, v, out) => {
  let nearest = 8;
  for (let row = -1; row <= 1; row++) {
    for (let column = -1; column <= 1; column++) {
      const bits = latticeHash(key + column * STEP_X + row * STEP_Y);
      const x = f(f(u - (column + 0.5)) - f(f(bits) * JITTER));
      const y = f(f(v - (row + 0.5)) - f(f(bits << 12) * JITTER));
      const squared = f(f(x * x) + f(y * y));
      if (squared >= nearest) continue;
      nearest = squared;
      out.dx = x;
      out.dy = y;
    }
  }
  const distance = f(Math.sqrt(f(nearest + TINY)));
  out.value = f(distance - 0.5);
  out.dx = f(out.dx / distance);
  out.dy = f(out.dy / distance);
};

export const planeBases: Record<Basis, BasisFunction> = { value, perlin, simplex, worley };
