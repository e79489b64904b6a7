// Adds one octave, which a basis left in VALUE, DX and DY, to a row of sums.
import { add, all, DX, DY, mul, ROW, sub, VALUE } from "./lanes.as";

export enum FractalCode { Fbm, Heterogeneous, Hybrid, Quilez, Multiplicative, Ridged, Billowy, Erosive, Swiss, Gullied }

/** How far each sample has been pushed by the warp and by earlier octaves, in feature sizes. */
export const PUSH_X = memory.data(ROW, 64);
export const PUSH_Y = memory.data(ROW, 64);
export const WEIGHT = memory.data(ROW, 64);
export const SLOPE_X = memory.data(ROW, 64);
export const SLOPE_Y = memory.data(ROW, 64);

export function pushesOctaves(fractal: FractalCode): bool {
  return fractal == FractalCode.Erosive || fractal == FractalCode.Swiss;
}

export function needsGradient(fractal: FractalCode): bool {
  return fractal == FractalCode.Quilez || fractal == FractalCode.Gullied || pushesOctaves(fractal);
}

export function startRow(fractal: FractalCode, sums: usize, end: usize): void {
  const first = all(fractal == FractalCode.Multiplicative ? 1 : 0);
  let at: usize = 0;
  do {
    v128.store(sums + at, first);
    if (fractal == FractalCode.Fbm) continue;
    v128.store(at, all(1), WEIGHT);
    v128.store(at, all(0), SLOPE_X);
    v128.store(at, all(0), SLOPE_Y);
    v128.store(at, all(0), PUSH_X);
    v128.store(at, all(0), PUSH_Y);
  } while ((at += 16) < end);
}

@inline function pushAlongGradient(at: usize, push: v128): void {
  v128.store(at, add(v128.load(at, PUSH_X), mul(push, v128.load(at, DX))), PUSH_X);
  v128.store(at, add(v128.load(at, PUSH_Y), mul(push, v128.load(at, DY))), PUSH_Y);
}

@inline function combine(fractal: FractalCode, sums: usize, end: usize, amplitude: v128, offset: v128, push: v128): void {
  let at: usize = 0;
  do {
    const n = v128.load(at, VALUE);
    let sum = v128.load(sums + at);
    if (fractal == FractalCode.Heterogeneous || fractal == FractalCode.Hybrid) {
      const band = mul(v128.load(at, WEIGHT), mul(amplitude, add(n, offset)));
      sum = add(sum, band);
      v128.store(at, fractal == FractalCode.Hybrid ? f32x4.pmin(band, all(1)) : sum, WEIGHT);
    } else if (fractal == FractalCode.Quilez) {
      const x = add(v128.load(at, SLOPE_X), v128.load(at, DX)), y = add(v128.load(at, SLOPE_Y), v128.load(at, DY));
      v128.store(at, x, SLOPE_X);
      v128.store(at, y, SLOPE_Y);
      sum = add(sum, f32x4.div(mul(amplitude, n), add(all(1), add(mul(x, x), mul(y, y)))));
    } else if (fractal == FractalCode.Multiplicative) {
      sum = mul(sum, add(mul(amplitude, n), offset));
    } else if (fractal == FractalCode.Ridged) {
      sum = add(sum, mul(amplitude, sub(all(0.5), f32x4.abs(n))));
    } else if (fractal == FractalCode.Billowy) {
      sum = add(sum, mul(amplitude, f32x4.abs(n)));
    } else if (fractal == FractalCode.Swiss) {
      const weight = v128.load(at, WEIGHT), share = mul(amplitude, weight);
      sum = add(sum, mul(share, sub(all(0.5), f32x4.abs(n))));
      pushAlongGradient(at, mul(mul(share, n), push));
      v128.store(at, mul(weight, f32x4.pmin(all(1), f32x4.pmax(all(0), add(sum, sum)))), WEIGHT);
    } else {
      sum = add(sum, mul(amplitude, n));
      if (fractal == FractalCode.Erosive) pushAlongGradient(at, mul(amplitude, push));
    }
    v128.store(sums + at, sum);
  } while ((at += 16) < end);
}

/** Each case passes a constant, so that it gets a loop of its own without branches. */
export function addOctave(fractal: FractalCode, sums: usize, end: usize, amplitude: f32, offset: f32, push: f32): void {
  const a = all(amplitude), o = all(offset), p = all(push);
  switch (fractal) {
    case FractalCode.Fbm: combine(FractalCode.Fbm, sums, end, a, o, p); break;
    case FractalCode.Heterogeneous: combine(FractalCode.Heterogeneous, sums, end, a, o, p); break;
    case FractalCode.Hybrid: combine(FractalCode.Hybrid, sums, end, a, o, p); break;
    case FractalCode.Quilez: combine(FractalCode.Quilez, sums, end, a, o, p); break;
    case FractalCode.Multiplicative: combine(FractalCode.Multiplicative, sums, end, a, o, p); break;
    case FractalCode.Ridged: combine(FractalCode.Ridged, sums, end, a, o, p); break;
    case FractalCode.Billowy: combine(FractalCode.Billowy, sums, end, a, o, p); break;
    case FractalCode.Erosive: combine(FractalCode.Erosive, sums, end, a, o, p); break;
    default: combine(FractalCode.Swiss, sums, end, a, o, p);
  }
}
