import { blankImage, mipmapsOf } from "../core/field/rgbaImage.js";

export const NOISE_SIZE = 256;

/** Waves across the tile, and their amplitudes: rough for the borders of rules, smooth for bending textures, and hummocks. */
const ROUGH = [
  [4, 0.6],
  [8, 0.8],
  [16, 0.8],
  [32, 0.6],
  [64, 0.42],
  [128, 0.3],
];
const HUMMOCKS = [
  [4, 0.8],
  [8, 0.6],
  [16, 0.38],
  [32, 0.2],
  [64, 0.1],
  [128, 0.04],
];
const SMOOTH = [
  [4, 1],
  [8, 0.6],
  [16, 0.2],
];
/** The deviation of each channel, on a scale from −1 to 1. */
const DEVIATION = 0.3;

function hash(x: number, y: number, seed: number): number {
  let bits = Math.imul(x + 256 * y + 65_536 * seed + 1, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca77);
  return Math.imul(bits ^ (bits >>> 13), 0xc2b2ae3d) / 2 ** 31;
}

/** Adds one octave of value noise, its lattice shifted so that the octaves' axes do not show. */
function addOctave(sum: Float32Array, waves: number, amplitude: number, seed: number): void {
  const step = NOISE_SIZE / waves;
  const lattice = Float32Array.from(
    { length: (waves + 1) ** 2 },
    (_, at) => amplitude * hash((at % (waves + 1)) % waves, Math.floor(at / (waves + 1)) % waves, seed),
  );
  const ease = Float32Array.from({ length: step }, (_, at) => (at / step) ** 2 * (3 - (2 * at) / step));
  for (let y = 0; y < NOISE_SIZE; y++) {
    const v = ease[y % step];
    const row = ((y + 37 * seed) % NOISE_SIZE) * NOISE_SIZE;
    for (let x = 0; x < NOISE_SIZE; x++) {
      const at = Math.floor(y / step) * (waves + 1) + Math.floor(x / step);
      const west = lattice[at] + (lattice[at + waves + 1] - lattice[at]) * v;
      const east = lattice[at + 1] + (lattice[at + waves + 2] - lattice[at + 1]) * v;
      sum[row + ((x + 59 * seed) % NOISE_SIZE)] += west + (east - west) * ease[x % step];
    }
  }
}

function noiseOf(octaves: number[][], seed: number): Float32Array {
  const sum = new Float32Array(NOISE_SIZE ** 2);
  octaves.forEach(([waves, amplitude], octave) => addOctave(sum, waves, amplitude, 8 * seed + octave));
  return sum;
}

/** The downhill gradient toward a neighbour, around the tile's edges. */
function tiltOf(heights: Float32Array, dx: number, dy: number): Float32Array {
  const at = (index: number, sign: number): number =>
    heights[
      ((index + sign * dx) & (NOISE_SIZE - 1)) +
        ((Math.floor(index / NOISE_SIZE) + sign * dy) & (NOISE_SIZE - 1)) * NOISE_SIZE
    ];
  return heights.map((_, index) => at(index, -1) - at(index, 1));
}

function mipmapsOfChannels(channels: Float32Array[]): Uint8Array[] {
  const image = blankImage(NOISE_SIZE, NOISE_SIZE);
  channels.forEach((values, channel) => {
    let [sum, squares] = [0, 0];
    for (let at = 0; at < values.length; at++) [sum, squares] = [sum + values[at], squares + values[at] ** 2];
    const mean = sum / values.length;
    const scale = (127.5 * DEVIATION) / Math.sqrt(squares / values.length - mean ** 2);
    for (let at = 0; at < values.length; at++)
      image.pixels[4 * at + channel] = Math.max(0, Math.min(255, 128 + scale * (values[at] - mean)));
  });
  return mipmapsOf(image);
}

let cached: Uint8Array[][] | undefined;

/** Two slices of tiling noise, as mipmaps: two rough and two smooth noises; then hummocks' tilt and height, and a rough noise. */
export function noiseSlices(): Uint8Array[][] {
  if (cached) return cached;
  const hummocks = noiseOf(HUMMOCKS, 4);
  const slices = [
    [ROUGH, ROUGH, SMOOTH, SMOOTH].map(noiseOf),
    [tiltOf(hummocks, 1, 0), tiltOf(hummocks, 0, 1), hummocks, noiseOf(ROUGH, 5)],
  ];
  return (cached = slices.map(mipmapsOfChannels));
}
