import type { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { noise } from "../../core/textures/noise.js";
import { createPixelTexture, REPEAT } from "../../gpu/pixelTexture.js";

const SIZE = 256;

/** Red and green are the slopes of wind waves; blue and alpha are broad noise for gusts. */
export function createWaveTexture(scene: Scene): RawTexture {
  const height = noise(SIZE, 3, { cells: 9, rows: 17, octaves: 3, gain: 0.42 });
  const gusts = noise(SIZE, 8, { cells: 4, rows: 7, octaves: 5, gain: 0.55 });
  const bends = noise(SIZE, 9, { cells: 6, octaves: 2 });
  const at = (x: number, y: number): number => height[(y & (SIZE - 1)) * SIZE + (x & (SIZE - 1))];
  const pixels = new Uint8ClampedArray(4 * SIZE * SIZE);
  for (let y = 0, i = 0; y < SIZE; y++) {
    for (let x = 0; x < SIZE; x++, i++) {
      pixels[4 * i] = 127.5 + 70 * (at(x - 1, y) - at(x + 1, y));
      pixels[4 * i + 1] = 127.5 + 70 * (at(x, y - 1) - at(x, y + 1));
      pixels[4 * i + 2] = 127.5 + 40 * gusts[i];
      pixels[4 * i + 3] = 127.5 + 40 * bends[i];
    }
  }
  return createPixelTexture(pixels, scene, { ...REPEAT, name: "water waves" });
}
