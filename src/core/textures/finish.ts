import { halveGrid } from "../field/resample.js";
import type { BuiltInTexture, GeneratedTexture } from "./builtInTextures.js";
import { rgb, type TextureCanvas, type TextureFinish } from "./canvas.js";
import { blur, mean, mix } from "./images.js";

/** The share of the occlusion that goes into the albedo: sunlight, too, is mostly kept out of narrow gaps. */
const BAKED_OCCLUSION = 0.6;
const STEPS = 4095;
const SRGB = Uint8Array.from({ length: STEPS + 1 }, (_, step) => {
  const light = step / STEPS;
  return Math.round(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));
});

/** Each height's rank from 0 to 1, so that every texture blends by height alike. */
function ranks(height: Float32Array): Float32Array {
  let [min, max] = [Infinity, -Infinity];
  for (let i = 0; i < height.length; i++) {
    min = Math.min(min, height[i]);
    max = Math.max(max, height[i]);
  }
  const perStep = STEPS / (max - min);
  const below = new Float64Array(STEPS + 2);
  for (let i = 0; i < height.length; i++) below[(((height[i] - min) * perStep) | 0) + 1]++;
  for (let step = 1; step < below.length; step++) below[step] += below[step - 1];
  const result = new Float32Array(height.length);
  for (let i = 0; i < height.length; i++) {
    const step = ((height[i] - min) * perStep) | 0;
    result[i] = (below[step] + below[step + 1]) / 2 / height.length;
  }
  return result;
}

function occlusionOf({ height, size }: TextureCanvas, { hollow, reach }: TextureFinish): Float32Array {
  const near = blur(height, size, reach / 4);
  const far = blur(near, size, reach);
  for (let i = 0; i < height.length; i++)
    far[i] = 1 / (1 + (Math.max(0, near[i] - height[i]) + 0.6 * Math.max(0, far[i] - height[i])) / hollow);
  return far;
}

function normalsOf({ height, size }: TextureCanvas, bump: number): Float32Array[] {
  const mask = size - 1;
  const [across, down] = [new Float32Array(height.length), new Float32Array(height.length)];
  for (let y = 0, i = 0; y < size; y++) {
    for (let x = 0; x < size; x++, i++) {
      const dx = 0.5 * bump * size * (height[y * size + ((x - 1) & mask)] - height[y * size + ((x + 1) & mask)]);
      const dy = 0.5 * bump * size * (height[((y - 1) & mask) * size + x] - height[((y + 1) & mask) * size + x]);
      // Steps are cliffs one pixel wide; the last factor keeps their normals off the horizon.
      const shrink = 1 / Math.sqrt(1 + (dx * dx + dy * dy) * 1.3);
      across[i] = dx * shrink;
      down[i] = dy * shrink;
    }
  }
  return [across, down];
}

/** Derives normals and occlusion from the heights, grades the albedo to the declared mean, and packs it all at `size`. */
export function finishTexture(
  canvas: TextureCanvas,
  finish: TextureFinish,
  { color, roughness }: BuiltInTexture,
  size: number,
): GeneratedTexture {
  const fullOcclusion = occlusionOf(canvas, finish);
  for (let i = 0; i < fullOcclusion.length; i++) canvas.shade(i, mix(1, fullOcclusion[i], BAKED_OCCLUSION));
  let images = [canvas.red, canvas.green, canvas.blue, canvas.height, fullOcclusion, ...normalsOf(canvas, finish.bump)];
  for (let width = canvas.size; width > size; width /= 2) images = images.map((image) => halveGrid(image, width));
  const [, , , height, occlusion, across, down] = images;

  const albedoHeight = new Uint8Array(4 * size * size);
  rgb(color).forEach((target, channel) => {
    const image = images[channel];
    const gain = (STEPS * target) / mean(image);
    for (let i = 0; i < image.length; i++)
      albedoHeight[4 * i + channel] = SRGB[Math.max(0, Math.min(STEPS, image[i] * gain + 0.5)) | 0];
  });
  const rank = ranks(height);
  const normalRoughness = new Uint8Array(4 * size * size);
  const [leanAcross, leanDown] = [mean(across), mean(down)];
  for (let i = 0; i < rank.length; i++) {
    albedoHeight[4 * i + 3] = 255 * rank[i] + 0.5;
    // Ledges lean one way on the whole, which would tilt the ground from afar.
    normalRoughness[4 * i] = Math.max(0, Math.min(255, 128 + 127.5 * (across[i] - leanAcross)));
    normalRoughness[4 * i + 1] = Math.max(0, Math.min(255, 128 + 127.5 * (down[i] - leanDown)));
    normalRoughness[4 * i + 2] = 255 * occlusion[i] + 0.5;
    // What stands out is worn smooth; dust gathers in the hollows.
    normalRoughness[4 * i + 3] = 255 * Math.min(1, roughness + 0.1 * (0.5 - rank[i])) + 0.5;
  }
  return { albedoHeight, normalRoughness };
}
