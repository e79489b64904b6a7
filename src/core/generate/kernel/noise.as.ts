// The SIMD kernel, in AssemblyScript: one tile of fractal noise a call. It works a row at a time, in short passes
// that stay in the first-level cache, so that any basis combines with any fractal.
import { BasisCode, evaluateBasis } from "./bases.as";
import { addOctave, FractalCode, needsGradient, PUSH_X, PUSH_Y, pushesOctaves, startRow } from "./fractals.as";
import { addBroadOctave, addRipples, BROAD_OCTAVES } from "./gullies.as";
import { all, mul, ROW, TILE_ROWS, VALUE } from "./lanes.as";
import { evaluateAligned, locate, PackedOctave, TABLE_SIZE, tabulateColumns } from "./octave.as";

/** The two noises of the warp come first, then up to 16 octaves. */
const WARPS = 2;
const SLOTS = WARPS + 16;

export const PLAN = memory.data(SLOTS * offsetof<PackedOctave>(), 8);
/** Rows of the result, each padded to the widest tile. */
export const TILE = memory.data(TILE_ROWS * ROW, 64);
/** The lowest and the highest value of the tile. */
export const SPAN = memory.data(8, 8);
const TABLES = memory.data(SLOTS * TABLE_SIZE, 64);

@inline function octaveAt(slot: i32): PackedOctave {
  return changetype<PackedOctave>(PLAN + slot * offsetof<PackedOctave>());
}

@inline function tableAt(slot: i32): usize {
  return TABLES + slot * TABLE_SIZE;
}

function warpRow(basis: BasisCode, warp: f32, row: f64, end: usize): void {
  for (let slot = 0; slot < WARPS; slot++) {
    locate(octaveAt(slot), tableAt(slot), row, end, false, basis);
    evaluateBasis(basis, end, false);
    const push = slot == 0 ? PUSH_X : PUSH_Y;
    for (let at: usize = 0; at < end; at += 16) v128.store(push + at, mul(all(warp), v128.load(at, VALUE)));
  }
}

function addGullied(basis: BasisCode, slot: i32, row: f64, sums: usize, end: usize, pushed: bool): void {
  const octave = octaveAt(slot), broad = slot - WARPS < BROAD_OCTAVES;
  locate(octave, tableAt(slot), row, end, pushed, broad ? basis : BasisCode.Value);
  if (broad) {
    evaluateBasis(basis, end, true);
    addBroadOctave(slot - WARPS, sums, end, <f32>octave.amplitude, <f32>octave.frequency);
  } else {
    addRipples(sums, end, <f32>octave.amplitude, <f32>octave.frequency);
  }
}

function measure(columns: i32, rows: i32): void {
  let lows = all(Infinity), highs = all(-Infinity);
  for (let row = 0; row < rows; row++) {
    const start = TILE + row * ROW;
    // Lanes past the last column hold samples from outside the tile.
    for (let column = columns; column & 3; column++) store<f32>(start + column * 4, load<f32>(start));
    for (let at = start; at < start + columns * 4; at += 16) {
      lows = f32x4.pmin(lows, v128.load(at));
      highs = f32x4.pmax(highs, v128.load(at));
    }
  }
  lows = f32x4.pmin(lows, f32x4.shuffle(lows, lows, 2, 3, 0, 1));
  highs = f32x4.pmax(highs, f32x4.shuffle(highs, highs, 2, 3, 0, 1));
  store<f32>(SPAN, min(f32x4.extract_lane(lows, 0), f32x4.extract_lane(lows, 1)));
  store<f32>(SPAN, max(f32x4.extract_lane(highs, 0), f32x4.extract_lane(highs, 1)), 4);
}

export function fillTile(
  basis: BasisCode, fractal: FractalCode, octaves: i32, offset: f32, warp: f32, push: f32,
  column: f64, row: f64, columns: i32, rows: i32, stride: f64,
): void {
  const end = <usize>((columns + 3) & ~3) * 4, last = WARPS + octaves;
  const gradient = needsGradient(fractal), pushed = warp != 0 || pushesOctaves(fractal);
  const aligned = basis <= BasisCode.Perlin && !gradient && !pushed && octaveAt(0).uRow == 0 && octaveAt(0).vColumn == 0;
  for (let slot = warp != 0 ? 0 : WARPS; slot < last; slot++) tabulateColumns(octaveAt(slot), tableAt(slot), column, stride, end);
  for (let sums = TILE; sums < TILE + rows * ROW; sums += ROW, row += stride) {
    startRow(fractal, sums, end);
    if (warp != 0) warpRow(basis, warp, row, end);
    for (let slot = WARPS; slot < last; slot++) {
      const octave = octaveAt(slot);
      if (aligned) {
        evaluateAligned(basis, octave, tableAt(slot), row, end, fractal == FractalCode.Fbm ? sums : 0);
        if (fractal == FractalCode.Fbm) continue;
      } else if (fractal == FractalCode.Gullied) {
        addGullied(basis, slot, row, sums, end, pushed);
        continue;
      } else {
        locate(octave, tableAt(slot), row, end, pushed, basis);
        evaluateBasis(basis, end, gradient);
      }
      addOctave(fractal, sums, end, <f32>octave.amplitude, offset, push);
    }
  }
  measure(columns, rows);
}

/** Maps the first `count` values of TILE as `rescaleRun` does, which in JavaScript takes half as long as fBm itself. */
export function rescaleTile(count: i32, origin: f64, scale: f64, low: f64, high: f64): void {
  const origins = f64x2.splat(origin), scales = f64x2.splat(scale), lows = f64x2.splat(low), highs = f64x2.splat(high);
  for (let at = TILE; at < TILE + count * 4; at += 8) {
    const scaled = f64x2.add(lows, f64x2.mul(f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(at)), origins), scales));
    v128.store64_lane(at, f32x4.demote_f64x2_zero(f64x2.pmin(scaled, highs)), 0);
  }
}
