// The one picture that a built-in model is drawn with: its leaves, its bark or stone, and its portrait for far away.
import { random } from "../../generate/noise/hash.js";

export const ATLAS_SIZE = 512;

/** sRGB, from 0 to 255. */
export type SrgbBytes = readonly number[];
/** A part of the atlas, in texture coordinates. */
export interface Region {
  u: number;
  v: number;
  width: number;
  height: number;
}

// The gaps keep mipmaps from mixing the parts.
export const LEAVES: Region = { u: 0.01, v: 0.01, width: 0.47, height: 0.47 };
export const SOLID: Region = { u: 0.04, v: 0.56, width: 0.38, height: 0.4 };
/** The whole model, from the side and from above. */
export const SIDE_VIEW: Region = { u: 0.53125, v: 0, width: 0.4375, height: 0.625 };
export const TOP_VIEW: Region = { u: 0.625, v: 0.6875, width: 0.25, height: 0.25 };

export const shade = ([r, g, b]: SrgbBytes, light: number, warmth = 0): SrgbBytes => [
  r * light * (1 + warmth),
  g * light * (1 + 0.3 * warmth),
  b * light * (1 - warmth),
];

/** A fixed run of random numbers: `dice(low, high)`. */
export type Dice = (low?: number, high?: number) => number;

export function createDice(seed: number): Dice {
  let thrown = 0;
  return (low = 0, high = 1) => low + (high - low) * random(seed, thrown++, 0);
}

/** A place in the leaves' region, whose sides run from 0 to 1. */
export type LeafPoint = readonly [x: number, y: number];

export function ahead([x, y]: LeafPoint, angle: number, distance: number): LeafPoint {
  return [x + Math.sin(angle) * distance, y + Math.cos(angle) * distance];
}

export class Atlas {
  readonly pixels = new Uint8ClampedArray(4 * ATLAS_SIZE ** 2);

  /** Clear pixels have the leaves' colour too, or filtering would give every leaf a dark rim. */
  constructor(background: SrgbBytes) {
    this.pixels.set([...background, 0]);
    const words = new Uint32Array(this.pixels.buffer);
    words.fill(words[0]);
  }

  /** A leaf, needle or twig. `width(t)` is its half width along its length. */
  stroke(
    [x, y]: LeafPoint,
    angle: number,
    length: number,
    width: (t: number) => number,
    from: SrgbBytes,
    to = from,
    curl = 0,
  ): void {
    const side = LEAVES.width * ATLAS_SIZE;
    const steps = Math.ceil(length * side);
    for (let step = 0; step <= steps; step++) {
      const t = step / steps;
      const heading = angle + curl * t * t;
      x += (Math.sin(heading) * length) / steps;
      y += (Math.cos(heading) * length) / steps;
      const radius = Math.max(0.5, width(t) * side);
      for (let across = -radius; across <= radius; across += 0.7) {
        const column = x * side + across * Math.cos(heading);
        const row = y * side - across * Math.sin(heading);
        if (column < 0 || row < 0 || column >= side || row >= side) continue;
        const at =
          4 * (Math.floor(LEAVES.v * ATLAS_SIZE + row) * ATLAS_SIZE + Math.floor(LEAVES.u * ATLAS_SIZE + column));
        // One half is a little darker, as if folded along its rib.
        for (let channel = 0; channel < 3; channel++)
          this.pixels[at + channel] = (from[channel] + (to[channel] - from[channel]) * t) * (across < 0 ? 0.92 : 1.04);
        this.pixels[at + 3] = 255;
      }
    }
  }

  /** Fills the solid region and a rim around it with blotches, `across` by `along` of the largest. Each finer size has `gain` times the contrast. */
  mottle(color: SrgbBytes, across: number, along: number, contrast: number, gain = 0.8): void {
    const half = ATLAS_SIZE / 2;
    for (let row = 10; row < half; row++) {
      for (let column = 0; column < half - 14; column++) {
        let grain = 0;
        for (let octave = 0; octave < 4; octave++)
          grain +=
            (blotch(octave, (column / half) * across * 2.3 ** octave, (row / half) * along * 2.3 ** octave) - 0.5) *
            gain ** octave;
        const at = 4 * ((half + row) * ATLAS_SIZE + column);
        for (let channel = 0; channel < 3; channel++)
          this.pixels[at + channel] = color[channel] * (1 + contrast * grain);
        this.pixels[at + 3] = 255;
      }
    }
  }
}

function blotch(seed: number, x: number, y: number): number {
  const i = Math.floor(x);
  const j = Math.floor(y);
  const west = random(seed, i, j) + (random(seed, i, j + 1) - random(seed, i, j)) * (y - j);
  const east = random(seed, i + 1, j) + (random(seed, i + 1, j + 1) - random(seed, i + 1, j)) * (y - j);
  return west + (east - west) * (x - i);
}
