import type { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { noise } from "../../core/textures/noise.js";
import { createPixelTexture, REPEAT } from "../../gpu/pixelTexture.js";

const SIZE = 256;

/** Red is the outline of the clouds, green their billows, blue the high streaks. */
export function createCloudTexture(name: string, scene: Scene): RawTexture {
  const outline = noise(SIZE, 5, { cells: 8, octaves: 5, gain: 0.47 });
  const fields = noise(SIZE, 2, { cells: 3 });
  const billows = [12, 25, 51].map((cells) => noise(SIZE, cells, { cells }));
  const streaks = noise(SIZE, 4, { cells: 3, rows: 7, octaves: 6, gain: 0.62 });
  const pixels = new Uint8ClampedArray(4 * SIZE * SIZE);
  for (let i = 0; i < SIZE * SIZE; i++) {
    pixels[4 * i] = 128 + 36 * outline[i] + 17 * fields[i];
    pixels[4 * i + 1] = 36 + 60 * Math.abs(billows[0][i]) + 36 * Math.abs(billows[1][i]) + 20 * Math.abs(billows[2][i]);
    pixels[4 * i + 2] = 80 + 60 * streaks[i];
  }
  const settings = { ...REPEAT, name, anisotropicFilteringLevel: 1 };
  return createPixelTexture(pixels, scene, settings, Texture.BILINEAR_SAMPLINGMODE);
}
