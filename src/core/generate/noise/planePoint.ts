import type { Basis } from "../noiseFields.js";
import { fade, mix, planeBases, TINY, valueAt, type BasisFunction, type NoiseSample } from "./bases.js";
import { rippleCosine, RIPPLES, rippleSine, type NoisePoint } from "./gullies.js";
import { STEP_X, STEP_Y } from "./hash.js";
import { SKEW, type Octave } from "./noisePlan.js";

const f = Math.fround;

/** Keeps 22 bits of fraction, so that two fractions add up exactly in single precision. */
const snap = (coordinate: number): number => Math.floor(coordinate * 4194304) / 4194304;
const fractionOf = (coordinate: number): number => coordinate - Math.floor(coordinate);

/**
 * A sample of a plane grid. Each lattice coordinate is a column's part plus a row's part. Both are split into cell and
 * fraction in double precision, so the land is as detailed far from the origin as near it.
 */
export class PlanePoint implements NoisePoint {
  readonly dimensions = 2;
  private readonly basis: BasisFunction;
  private column = 0.5;
  private row = 0.5;
  private key = 0;
  private u = 0.5;
  private v = 0.5;

  constructor(basis: Basis) {
    this.basis = planeBases[basis];
  }

  moveTo(column: number, row: number): void {
    this.column = column;
    this.row = row;
  }

  evaluate(octave: Octave, x: number, y: number, _z: number, out: NoiseSample): void {
    this.locate(octave, x, y);
    this.basis(this.key, this.u, this.v, out);
    out.dz = 0;
  }

  ripple(octave: Octave, x: number, y: number, _z: number, out: NoiseSample): void {
    this.locate(octave, x, y);
    const { dx, dy } = out;
    const scale = f(1 / f(Math.sqrt(f(f(f(dx * dx) + f(dy * dy)) + TINY))));
    out.dx = f(-dy * scale);
    out.dy = f(dx * scale);
    this.rippleRow(this.key, this.v, out);
    const { value, sine } = out;
    this.rippleRow(this.key + STEP_Y, f(this.v - 1), out);
    out.value = mix(value, out.value, fade(this.v));
    out.sine = mix(sine, out.sine, fade(this.v));
  }

  /** Each corner of the cell starts its ripples at a phase of its own. */
  private rippleRow(key: number, v: number, out: NoiseSample): void {
    const x = f(out.dx * RIPPLES);
    const across = f(f(this.u * x) + f(v * f(out.dy * RIPPLES)));
    const west = f(across + valueAt(key));
    const east = f(f(across - x) + valueAt(key + STEP_X));
    out.value = mix(rippleCosine(west), rippleCosine(east), fade(this.u));
    out.sine = mix(rippleSine(west), rippleSine(east), fade(this.u));
  }

  private locate(octave: Octave, x: number, y: number): void {
    const uOfColumn = snap(this.column * octave.uColumn + octave.uShift);
    const vOfColumn = snap(this.column * octave.vColumn);
    const uOfRow = snap(this.row * octave.uRow);
    const vOfRow = snap(this.row * octave.vRow + octave.vShift);
    const skew = octave.skewed ? f(f(x + y) * f(SKEW)) : 0;
    const u = f(fractionOf(uOfColumn) + fractionOf(uOfRow) + f(f(x + skew) * octave.frequency));
    const v = f(fractionOf(vOfColumn) + fractionOf(vOfRow) + f(f(y + skew) * octave.frequency));
    const cellU = (Math.floor(uOfColumn) | 0) + (Math.floor(uOfRow) | 0) + Math.floor(u);
    const cellV = (Math.floor(vOfColumn) | 0) + (Math.floor(vOfRow) | 0) + Math.floor(v);
    this.key = (octave.seed + Math.imul(cellU, STEP_X) + Math.imul(cellV, STEP_Y)) | 0;
    this.u = f(fractionOf(u));
    this.v = f(fractionOf(v));
  }
}
