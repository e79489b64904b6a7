import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { terrainParts } from "./hideFromTools.js";

/** For `createPixelTexture`. */
export const REPEAT = { wrapU: RawTexture.WRAP_ADDRESSMODE, wrapV: RawTexture.WRAP_ADDRESSMODE };

/** A square texture of RGBA bytes, with mipmaps. `settings` are properties of the texture. */
export function createPixelTexture(
  pixels: Uint8Array | Uint8ClampedArray,
  scene: Scene,
  settings: Partial<RawTexture>,
  sampling?: number,
): RawTexture {
  const size = Math.sqrt(pixels.length / 4);
  const texture = RawTexture.CreateRGBATexture(new Uint8Array(pixels.buffer), size, size, scene, true, false, sampling);
  terrainParts.add(texture);
  return Object.assign(texture, settings);
}
