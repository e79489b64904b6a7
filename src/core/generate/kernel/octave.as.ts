// Where a tile's samples lie in the lattice of one octave.
import { BasisCode } from "./bases.as";
import { PUSH_X, PUSH_Y } from "./fractals.as";
import {
  add, all, fade, GRADIENT_SCALE, gradientX, gradientY, hash, KEY, mix, mul, ROW, step, STEP_X, STEP_Y, sub, U, V, VALUE, VALUE_SCALE, valueAt,
} from "./lanes.as";

/** An octave of the plan, as the caller writes it. */
@unmanaged
export class PackedOctave {
  uColumn: f64;
  uRow: f64;
  uShift: f64;
  vColumn: f64;
  vRow: f64;
  vShift: f64;
  frequency: f64;
  amplitude: f64;
  seed: f64;
}

// An octave's table: the columns' share of the key and of the place in the cell, and two cached lattice rows.
const COLUMN_KEY = 0;
const COLUMN_U = ROW;
const COLUMN_V = 2 * ROW;
const LATTICE_ROWS = 3 * ROW;
const CACHED_CELL = 7 * ROW;
export const TABLE_SIZE = 7 * ROW + 64;

/** Added to a whole number below 2²², this leaves the number plus BIAS_BITS in the float's bits: a conversion in one step. */
const BIAS: f32 = 12582912;
const BIAS_BITS = 0x4b400000;

@inline function snap(coordinate: f64): f64 {
  return floor(coordinate * 4194304) / 4194304;
}

@inline function fractionOf(coordinate: f64): f32 {
  return <f32>(coordinate - floor(coordinate));
}

/** Modulo 2³², as JavaScript converts it. */
@inline function cellOf(coordinate: f64): i32 {
  const cell = floor(coordinate);
  return <i32>(<i64>(cell - floor(cell / 4294967296) * 4294967296));
}

export function tabulateColumns(octave: PackedOctave, table: usize, column: f64, stride: f64, end: usize): void {
  const seed = <i32>octave.seed, turned = octave.vColumn != 0;
  for (let at = table; at < table + end; at += 4, column += stride) {
    const u = snap(column * octave.uColumn + octave.uShift), v = turned ? snap(column * octave.vColumn) : 0;
    store<i32>(at, seed + cellOf(u) * STEP_X + (turned ? cellOf(v) * STEP_Y : 0), COLUMN_KEY);
    store<f32>(at, fractionOf(u), COLUMN_U);
    store<f32>(at, turned ? fractionOf(v) : 0, COLUMN_V);
  }
  store<f64>(table, NaN, CACHED_CELL);
}

@inline function locateRow(octave: PackedOctave, table: usize, row: f64, end: usize, pushed: bool, skewed: bool): void {
  const uOfRow = snap(row * octave.uRow), vOfRow = snap(row * octave.vRow + octave.vShift);
  const rowKey = i32x4.splat(cellOf(uOfRow) * STEP_X + cellOf(vOfRow) * STEP_Y - (pushed ? BIAS_BITS * (STEP_X + STEP_Y) : 0));
  const rowU = all(fractionOf(uOfRow)), rowV = all(fractionOf(vOfRow)), frequency = all(<f32>octave.frequency);
  let at: usize = 0;
  do {
    let u = add(v128.load(table + at, COLUMN_U), rowU), v = add(v128.load(table + at, COLUMN_V), rowV);
    let key = i32x4.add(v128.load(table + at, COLUMN_KEY), rowKey);
    if (pushed) {
      const x = v128.load(at, PUSH_X), y = v128.load(at, PUSH_Y), skew = mul(add(x, y), all(0.3660254037844386));
      u = add(u, mul(skewed ? add(x, skew) : x, frequency));
      v = add(v, mul(skewed ? add(y, skew) : y, frequency));
      const cellU = f32x4.floor(u), cellV = f32x4.floor(v);
      key = i32x4.add(key, i32x4.mul(add(cellU, all(BIAS)), i32x4.splat(STEP_X)));
      key = i32x4.add(key, i32x4.mul(add(cellV, all(BIAS)), i32x4.splat(STEP_Y)));
      u = sub(u, cellU);
      v = sub(v, cellV);
    } else {
      // Two fractions carry one cell at most.
      const carryU = f32x4.ge(u, all(1)), carryV = f32x4.ge(v, all(1));
      key = i32x4.add(key, i32x4.add(v128.and(carryU, i32x4.splat(STEP_X)), v128.and(carryV, i32x4.splat(STEP_Y))));
      u = sub(u, v128.and(carryU, all(1)));
      v = sub(v, v128.and(carryV, all(1)));
    }
    v128.store(at, key, KEY);
    v128.store(at, u, U);
    v128.store(at, v, V);
  } while ((at += 16) < end);
}

/** A row that runs along the lattice has one v, and the columns' own u. */
function locateAligned(octave: PackedOctave, table: usize, row: f64, end: usize): void {
  const coordinate = snap(row * octave.vRow + octave.vShift);
  const rowKey = i32x4.splat(cellOf(coordinate) * STEP_Y), v = all(fractionOf(coordinate));
  let at: usize = 0;
  do {
    v128.store(at, i32x4.add(v128.load(table + at, COLUMN_KEY), rowKey), KEY);
    v128.store(at, v128.load(table + at, COLUMN_U), U);
    v128.store(at, v, V);
  } while ((at += 16) < end);
}

/** Fills KEY, U and V for one row of samples. */
export function locate(octave: PackedOctave, table: usize, row: f64, end: usize, pushed: bool, basis: BasisCode): void {
  if (!pushed && octave.uRow == 0 && octave.vColumn == 0) locateAligned(octave, table, row, end);
  else if (!pushed) locateRow(octave, table, row, end, false, false);
  else if (basis == BasisCode.Simplex) locateRow(octave, table, row, end, true, true);
  else locateRow(octave, table, row, end, true, false);
}

/** Even and odd lattice rows take turns in the cache, so that the bottom one becomes the top without a copy. */
@inline function latticeRow(table: usize, cell: i32): usize {
  return table + LATTICE_ROWS + (cell & 1) * 2 * ROW;
}

/** Stores, for each column, the noise on a lattice row and its slope away from that row. */
function cacheLatticeRow(basis: BasisCode, table: usize, cell: i32, end: usize): void {
  const cache = latticeRow(table, cell), rowKey = i32x4.splat(cell * STEP_Y);
  let at: usize = 0;
  if (basis == BasisCode.Value) {
    do {
      const key = i32x4.add(v128.load(table + at, COLUMN_KEY), rowKey);
      v128.store(cache + at, mul(mix(valueAt(key), valueAt(step(key, STEP_X)), fade(v128.load(table + at, COLUMN_U))), all(VALUE_SCALE)));
      v128.store(cache + at, all(0), ROW);
    } while ((at += 16) < end);
    return;
  }
  do {
    const key = i32x4.add(v128.load(table + at, COLUMN_KEY), rowKey), u = v128.load(table + at, COLUMN_U), fadeU = fade(u);
    const west = hash(key), east = hash(step(key, STEP_X));
    v128.store(cache + at, mul(mix(mul(gradientX(west), u), mul(gradientX(east), sub(u, all(1))), fadeU), all(GRADIENT_SCALE)));
    v128.store(cache + at, mul(mix(gradientY(west), gradientY(east), fadeU), all(GRADIENT_SCALE)), ROW);
  } while ((at += 16) < end);
}

/**
 * Value or Perlin noise on a grid that runs along the lattice. All sample rows between two lattice rows share the
 * hashing, and cost seven operations a sample. Adds the octave to `sums` as fBm does or, if that is 0, leaves it in VALUE.
 */
@inline export function evaluateAligned(basis: BasisCode, octave: PackedOctave, table: usize, row: f64, end: usize, sums: usize): void {
  const coordinate = snap(row * octave.vRow + octave.vShift), cell = cellOf(coordinate);
  const moved = floor(coordinate) - load<f64>(table, CACHED_CELL);
  if (moved != 0) {
    if (moved != 1) cacheLatticeRow(basis, table, cell, end);
    cacheLatticeRow(basis, table, cell + 1, end);
    store<f64>(table, floor(coordinate), CACHED_CELL);
  }
  const above = latticeRow(table, cell), below = latticeRow(table, cell + 1);
  const v = all(fractionOf(coordinate)), fromBelow = sub(v, all(1)), fadeV = fade(v), amplitude = all(<f32>octave.amplitude);
  let at: usize = 0;
  if (sums) {
    do v128.store(sums + at, add(v128.load(sums + at), mul(amplitude, between(above + at, below + at, v, fromBelow, fadeV))));
    while ((at += 16) < end);
  } else {
    do v128.store(at, between(above + at, below + at, v, fromBelow, fadeV), VALUE);
    while ((at += 16) < end);
  }
}

@inline function between(above: usize, below: usize, fromAbove: v128, fromBelow: v128, fadeV: v128): v128 {
  return mix(add(v128.load(above), mul(v128.load(above, ROW), fromAbove)), add(v128.load(below), mul(v128.load(below, ROW), fromBelow)), fadeV);
}
