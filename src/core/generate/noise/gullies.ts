// The reference for the gullied fractal: erosion's look from one point's noise alone, so that it suits endless land.
// Past the first octaves, each is a patchwork of ripples that run down the slope so far. Their own slopes turn the next
// octave's ripples, which therefore branch off them. The idea is Clay John's (2018).
import { NoiseSample } from "./bases.js";
import { BROAD_OCTAVES, type NoisePlan, type Octave } from "./noisePlan.js";

/** One place in the noise. */
export interface NoisePoint {
  /** Evaluates an octave there, moved by (x, y, z) feature sizes. */
  evaluate(octave: Octave, x: number, y: number, z: number, out: NoiseSample): void;
  /** Ripples that run along the slope that `out` holds as its gradient, which becomes the unit direction across them. */
  ripple(octave: Octave, x: number, y: number, z: number, out: NoiseSample): void;
  readonly dimensions: 2 | 3;
}

const f = Math.fround;

/** Ripples in a lattice cell. */
export const RIPPLES = 0.875;

/** Adding this in single precision rounds to a whole number, with ties to even, as WebAssembly's `nearest` does. */
const ROUNDER = 12582912;
const phaseOf = (turns: number): number => f(turns - (f(turns + ROUNDER) - ROUNDER));
const parabola = (phase: number): number => f(phase * f(0.5 - Math.abs(phase)));

/** A sixteenth of the sine and of the cosine of `turns`, roughly. */
export const rippleSine = (turns: number): number => parabola(phaseOf(turns));
export const rippleCosine = (turns: number): number => parabola(f(0.25 - Math.abs(phaseOf(turns))));

function easeOut(value: number): number {
  const t = Math.min(1, value);
  return f(t * f(2 - t));
}

const noise = new NoiseSample();

/** (x, y, z) is the warp. */
export function gulliedAt({ octaves }: NoisePlan, point: NoisePoint, x: number, y: number, z: number): number {
  let sum = 0;
  let slopeX = 0;
  let slopeY = 0;
  let slopeZ = 0;
  // Ripples fade out on crests and in beds, where `level` goes on as the octave before left it. That keeps both sharp.
  let freedom = 0;
  let level = 0;
  for (let index = 0; index < octaves.length; index++) {
    const { amplitude, frequency } = octaves[index];
    let steer: number;
    if (index < BROAD_OCTAVES) {
      point.evaluate(octaves[index], x, y, z, noise);
      const share = index === 0 ? amplitude : f(amplitude * 0.625);
      sum = f(sum + f(share * noise.value));
      steer = f(share * frequency);
    } else {
      if (index === BROAD_OCTAVES) {
        freedom = easeOut(f(1.5 * f(Math.sqrt(f(f(f(slopeX * slopeX) + f(slopeY * slopeY)) + f(slopeZ * slopeZ))))));
        level = Math.max(-1, Math.min(1, sum * 4));
      }
      noise.dx = slopeX;
      noise.dy = slopeY;
      noise.dz = slopeZ;
      point.ripple(octaves[index], x, y, z, noise);
      // Where neighbouring ripples cancel out, this lifts them again.
      const gain = f(1 / f(Math.sqrt(f(f(f(noise.value * noise.value) + f(noise.sine * noise.sine)) + 0.1875 / 256))));
      const sine = f(noise.sine * gain);
      const pointed = f(f(noise.value * gain) * f(1 - f(0.375 * Math.abs(sine))));
      level = f(level + f(freedom * f(pointed - level)));
      sum = f(sum + f(amplitude * 0.125 * level));
      steer = f(f(f(f(amplitude * frequency) * -0.625) * freedom) * sine);
      freedom = f(easeOut(freedom) * easeOut(f(1.25 * Math.abs(sine))));
    }
    slopeX = f(slopeX + f(steer * noise.dx));
    slopeY = f(slopeY + f(steer * noise.dy));
    slopeZ = f(slopeZ + f(steer * noise.dz));
  }
  return sum;
}
