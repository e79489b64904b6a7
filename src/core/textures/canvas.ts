import { createRandom, noise, type NoiseOptions, type Random } from "./noise.js";

/** Red, green and blue in linear light. */
export type LinearRgb = readonly [number, number, number];

const toLinear = (value: number): number => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);

export function rgb(hex: string): LinearRgb {
  const [red, green, blue] = [1, 3, 5].map((at) => toLinear(parseInt(hex.slice(at, at + 2), 16) / 255));
  return [red, green, blue];
}

export const palette = (hexes: string): LinearRgb[] => hexes.split(" ").map(rgb);

/** The colour `amount` of the way through `colors`, times `brightness`. */
export function along(colors: readonly LinearRgb[], amount: number, brightness = 1): LinearRgb {
  const at = Math.min(0.9999, Math.max(0, amount)) * (colors.length - 1);
  const from = colors[at | 0];
  const to = colors[(at | 0) + 1];
  const far = (at % 1) * brightness;
  const near = brightness - far;
  return [from[0] * near + to[0] * far, from[1] * near + to[1] * far, from[2] * near + to[2] * far];
}

export const lit = (color: LinearRgb, brightness: number): LinearRgb => [
  color[0] * brightness,
  color[1] * brightness,
  color[2] * brightness,
];

/** A tile being painted. Positions, lengths and heights are all in tiles, so slopes are true and size does not matter. */
export class TextureCanvas {
  readonly height: Float32Array;
  readonly red: Float32Array;
  readonly green: Float32Array;
  readonly blue: Float32Array;
  readonly random: Random;

  constructor(
    readonly size: number,
    private seed: number,
  ) {
    [this.height, this.red, this.green, this.blue] = [0, 1, 2, 3].map(() => new Float32Array(size * size));
    this.random = createRandom(seed);
  }

  /** Each call gives other noise. */
  noise(options: NoiseOptions): Float32Array {
    return noise(this.size, (this.seed += 101), options);
  }

  /** Noise that differs in every pixel, from −1 to 1. */
  grain(): Float32Array {
    const random = createRandom((this.seed += 101));
    const image = new Float32Array(this.height.length);
    for (let i = 0; i < image.length; i++) image[i] = 2 * random() - 1;
    return image;
  }

  between(min: number, max: number): number {
    return min + (max - min) * this.random();
  }

  /** Covers `amount` of a pixel with a colour. */
  paint(i: number, color: LinearRgb, amount = 1, brightness = 1): void {
    this.red[i] += (color[0] * brightness - this.red[i]) * amount;
    this.green[i] += (color[1] * brightness - this.green[i]) * amount;
    this.blue[i] += (color[2] * brightness - this.blue[i]) * amount;
  }

  shade(i: number, brightness: number): void {
    this.red[i] *= brightness;
    this.green[i] *= brightness;
    this.blue[i] *= brightness;
  }
}

/** How a painted canvas becomes a texture. */
export interface TextureFinish {
  /** Multiplies the slopes in the normal map. */
  bump: number;
  /** A pixel this far below its surroundings, in tiles, is half occluded. */
  hollow: number;
  /** How far those surroundings reach, in tiles. */
  reach: number;
}

export type TexturePainter = (canvas: TextureCanvas) => TextureFinish;
