// Square images of noise that wrap at their edges. Lengths are fractions of a tile, so a picture does not depend on its size.

export type Random = () => number;

/** Numbers in [0, 1), by Marsaglia's xorshift (2003). */
export function createRandom(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (Math.imul(state, 0x2c1b3c6d) >>> 8) / 0x1000000;
  };
}

export interface NoiseOptions {
  /** Lattice cells across the tile in the first octave. */
  cells: number;
  /** The same down the tile, where it differs. */
  rows?: number;
  octaves?: number;
  /** The amplitude of each octave relative to the one before. */
  gain?: number;
}

const fade = (t: number): number => t * t * (3 - 2 * t);

/** Fractal gradient noise (Perlin 1985) with mean 0 and a standard deviation near 1. Octaves finer than a pixel are left out. */
export function noise(
  size: number,
  seed: number,
  { cells, rows = cells, octaves = 1, gain = 0.5 }: NoiseOptions,
): Float32Array {
  const image = new Float32Array(size * size);
  let power = 0;
  for (let octave = 0; octave < octaves; octave++) power += gain ** (2 * octave);
  for (let octave = 0; octave < octaves && Math.max(cells, rows) << octave <= size; octave++) {
    const amplitude = (5.2 * gain ** octave) / Math.sqrt(power);
    addOctave(image, size, cells << octave, rows << octave, amplitude, createRandom(seed * 31 + octave));
  }
  return image;
}

function addOctave(
  image: Float32Array,
  size: number,
  columns: number,
  rows: number,
  amplitude: number,
  random: Random,
): void {
  // Each octave's lattice is shifted, or all would be zero at the same points.
  const shiftX = random() * columns;
  const shiftY = random() * rows;
  const gradients = new Float32Array(2 * columns * rows);
  for (let i = 0; i < gradients.length; i++) gradients[i] = (2 * random() - 1) * amplitude;
  for (let y = 0; y < size; y++) {
    const v = ((y + 0.5) * rows) / size + shiftY;
    const fy = v - Math.floor(v);
    const wy = fade(fy);
    const above = 2 * columns * (Math.floor(v) % rows);
    const below = 2 * columns * ((Math.floor(v) + 1) % rows);
    // Along a row, each lattice column contributes a straight line: an offset and a slope.
    let cell = Math.floor(shiftX) - 2;
    let [leftOffset, leftSlope, rightOffset, rightSlope] = [0, 0, 0, 0];
    for (let x = 0; x < size; x++) {
      const u = ((x + 0.5) * columns) / size + shiftX;
      while (u >= cell + 1) {
        const right = 2 * ((++cell + 1) % columns);
        leftOffset = rightOffset;
        leftSlope = rightSlope;
        rightOffset = gradients[above + right + 1] * fy * (1 - wy) + gradients[below + right + 1] * (fy - 1) * wy;
        rightSlope = gradients[above + right] * (1 - wy) + gradients[below + right] * wy;
      }
      const fx = u - cell;
      const left = leftOffset + leftSlope * fx;
      image[y * size + x] += left + fade(fx) * (rightOffset + rightSlope * (fx - 1) - left);
    }
  }
}
