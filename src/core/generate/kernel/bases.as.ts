// Each basis turns a row of KEY, U and V into VALUE and, when asked, DX and DY. `end` is the row's length in bytes.
// The loops test at their foot, as V8 then keeps the constants out of them.
import {
  add, all, DX, DY, fade, FADE_SLOPE_U, FADE_U, fadeSlope, GRADIENT_SCALE, gradientX, gradientY, hash, KEY, mix, mul,
  step, STEP_X, STEP_Y, sub, U, V, VALUE, VALUE_SCALE, valueAt,
} from "./lanes.as";

export enum BasisCode { Value, Perlin, Simplex, Worley }

@inline function value(end: usize, gradient: bool): void {
  let at: usize = 0;
  do {
    const key = v128.load(at, KEY), u = v128.load(at, U), v = v128.load(at, V);
    const nw = valueAt(key), ne = valueAt(step(key, STEP_X));
    const sw = valueAt(step(key, STEP_Y)), se = valueAt(step(key, STEP_X + STEP_Y));
    const fadeU = fade(u), fadeV = fade(v);
    const top = mix(nw, ne, fadeU), bottom = mix(sw, se, fadeU);
    v128.store(at, mul(mix(top, bottom, fadeV), all(VALUE_SCALE)), VALUE);
    if (gradient) {
      v128.store(at, mul(mul(fadeSlope(u), mix(sub(ne, nw), sub(se, sw), fadeV)), all(VALUE_SCALE)), DX);
      v128.store(at, mul(mul(fadeSlope(v), sub(bottom, top)), all(VALUE_SCALE)), DY);
    }
  } while ((at += 16) < end);
}

/** The first pass leaves the top lattice row's share in the outputs; the second blends in the bottom row's. */
@inline function perlinRow(end: usize, bottom: bool, gradient: bool): void {
  let at: usize = 0;
  do {
    const key = bottom ? step(v128.load(at, KEY), STEP_Y) : v128.load(at, KEY);
    const u = v128.load(at, U), v = v128.load(at, V);
    const fromRow = bottom ? sub(v, all(1)) : v;
    const west = hash(key), east = hash(step(key, STEP_X));
    const westX = gradientX(west), westY = gradientY(west), eastX = gradientX(east), eastY = gradientY(east);
    const fromWest = mul(westX, u), fromEast = mul(eastX, sub(u, all(1)));
    const fadeU = bottom ? v128.load(at, FADE_U) : fade(u);
    const slopeU = !gradient ? u : bottom ? v128.load(at, FADE_SLOPE_U) : fadeSlope(u);
    if (!bottom) v128.store(at, fadeU, FADE_U);
    if (!bottom && gradient) v128.store(at, slopeU, FADE_SLOPE_U);
    let dx = add(mix(westX, eastX, fadeU), mul(slopeU, add(sub(fromEast, fromWest), mul(sub(eastY, westY), fromRow))));
    let dy = mix(westY, eastY, fadeU);
    let share = add(mix(fromWest, fromEast, fadeU), mul(dy, fromRow));
    if (bottom) {
      const top = v128.load(at, VALUE), fadeV = fade(v);
      if (gradient) {
        dx = mul(mix(v128.load(at, DX), dx, fadeV), all(GRADIENT_SCALE));
        dy = mul(add(mix(v128.load(at, DY), dy, fadeV), mul(fadeSlope(v), sub(share, top))), all(GRADIENT_SCALE));
      }
      share = mul(mix(top, share, fadeV), all(GRADIENT_SCALE));
    }
    v128.store(at, share, VALUE);
    if (gradient) {
      v128.store(at, dx, DX);
      v128.store(at, dy, DY);
    }
  } while ((at += 16) < end);
}

@inline function addCornerTo(address: usize, share: v128, corner: i32): void {
  const sum = add(corner == 0 ? all(0) : v128.load(address), share);
  v128.store(address, corner == 2 ? mul(sum, all(70 * GRADIENT_SCALE)) : sum);
}

@inline function simplexCorner(end: usize, corner: i32, gradient: bool): void {
  let at: usize = 0;
  do {
    let key = v128.load(at, KEY), u = v128.load(at, U), v = v128.load(at, V);
    if (corner == 1) {
      const east = f32x4.gt(u, v);
      key = i32x4.add(step(key, STEP_Y), v128.and(east, i32x4.splat(STEP_X - STEP_Y)));
      u = sub(u, v128.and(all(1), east));
      v = sub(v, v128.andnot(all(1), east));
    } else if (corner == 2) {
      key = step(key, STEP_X + STEP_Y);
      u = sub(u, all(1));
      v = sub(v, all(1));
    }
    const unskew = mul(add(u, v), all(0.21132486540518713));
    const x = sub(u, unskew), y = sub(v, unskew);
    const bits = hash(key), gx = gradientX(bits), gy = gradientY(bits);
    const reach = f32x4.pmax(all(0), sub(sub(all(0.5), mul(x, x)), mul(y, y)));
    const squared = mul(reach, reach), weight = mul(squared, squared);
    const ramp = add(mul(gx, x), mul(gy, y));
    addCornerTo(VALUE + at, mul(weight, ramp), corner);
    if (gradient) {
      const falloff = mul(mul(mul(squared, reach), ramp), all(8));
      addCornerTo(DX + at, sub(mul(weight, gx), mul(falloff, x)), corner);
      addCornerTo(DY + at, sub(mul(weight, gy), mul(falloff, y)), corner);
    }
  } while ((at += 16) < end);
}

/** Keeps the squared distance to the nearest point so far in VALUE, and the way from it in DX and DY. */
@inline function worleyCell(end: usize, column: i32, row: i32, gradient: bool): void {
  const keyStep = i32x4.splat(column * STEP_X + row * STEP_Y), centreU = all(<f32>column + 0.5), centreV = all(<f32>row + 0.5);
  const jitter = all(0.875 * VALUE_SCALE);
  let at: usize = 0;
  do {
    const bits = hash(i32x4.add(v128.load(at, KEY), keyStep));
    const x = sub(sub(v128.load(at, U), centreU), mul(f32x4.convert_i32x4_s(bits), jitter));
    const y = sub(sub(v128.load(at, V), centreV), mul(f32x4.convert_i32x4_s(i32x4.shl(bits, 12)), jitter));
    const squared = add(mul(x, x), mul(y, y)), nearest = v128.load(at, VALUE);
    v128.store(at, f32x4.pmin(nearest, squared), VALUE);
    if (gradient) {
      const nearer = f32x4.lt(squared, nearest);
      v128.store(at, v128.bitselect(x, v128.load(at, DX), nearer), DX);
      v128.store(at, v128.bitselect(y, v128.load(at, DY), nearer), DY);
    }
  } while ((at += 16) < end);
}

@inline function worley(end: usize, gradient: bool): void {
  for (let at: usize = 0; at < end; at += 16) v128.store(at, all(8), VALUE);
  for (let row = -1; row <= 1; row++) for (let column = -1; column <= 1; column++) worleyCell(end, column, row, gradient);
  let at: usize = 0;
  do {
    const distance = f32x4.sqrt(add(v128.load(at, VALUE), all(1e-12)));
    v128.store(at, sub(distance, all(0.5)), VALUE);
    if (gradient) {
      v128.store(at, f32x4.div(v128.load(at, DX), distance), DX);
      v128.store(at, f32x4.div(v128.load(at, DY), distance), DY);
    }
  } while ((at += 16) < end);
}

@inline function evaluate(basis: BasisCode, end: usize, gradient: bool): void {
  if (basis == BasisCode.Value) {
    value(end, gradient);
  } else if (basis == BasisCode.Perlin) {
    perlinRow(end, false, gradient);
    perlinRow(end, true, gradient);
  } else if (basis == BasisCode.Simplex) {
    simplexCorner(end, 0, gradient);
    simplexCorner(end, 1, gradient);
    simplexCorner(end, 2, gradient);
  } else {
    worley(end, gradient);
  }
}

/** A constant flag makes the compiler write each loop twice, with and without the gradient. */
export function evaluateBasis(basis: BasisCode, end: usize, gradient: bool): void {
  if (gradient) evaluate(basis, end, true);
  else evaluate(basis, end, false);
}
