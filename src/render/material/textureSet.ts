import type { Scene } from "@babylonjs/core/scene.js";
import type { PictureSource, TextureSetSettings } from "../../core/preset/materialFields.js";
import { throwIfCancelled } from "../../core/terrainError.js";
import type { GeneratedTexture } from "../../core/textures/builtInTextures.js";
import { runPaced } from "../../core/workers/pacer.js";
import { blankImage, resample, words } from "../../core/field/rgbaImage.js";
import { readPictureAsync } from "../../gpu/readPicture.js";

/** Where each map's channels go, as [from, to]: 0 to 3 are albedo and height, 4 to 7 normal, occlusion and roughness. */
const CHANNELS = {
  albedoHeight: [
    [0, 0],
    [1, 1],
    [2, 2],
    [3, 3],
  ],
  normalRoughness: [
    [0, 4],
    [1, 5],
    [3, 7],
  ],
  albedo: [
    [0, 0],
    [1, 1],
    [2, 2],
  ],
  normal: [
    [0, 4],
    [1, 5],
  ],
  height: [[0, 3]],
  occlusion: [[0, 6]],
  roughness: [[0, 7]],
} as const;

/** Packs a user's maps into the layout of the built-in textures. A map that fails is reported, and left at its neutral value. */
export async function loadTextureSetAsync(
  set: Partial<TextureSetSettings>,
  size: number,
  scene: Scene,
  signal: AbortSignal,
  report: (error: unknown) => void,
): Promise<GeneratedTexture> {
  const albedoHeight = blankImage(size, size).pixels;
  const normalRoughness = blankImage(size, size).pixels;
  words(albedoHeight).fill(0x80808080);
  words(normalRoughness).fill(0xe6ff8080);
  const read = async (picture: PictureSource): Promise<Uint8Array> =>
    (await runPaced(resample(await readPictureAsync(picture, scene, signal), size, size, "tile"), signal)).pixels;
  const names = Object.keys(CHANNELS) as (keyof typeof CHANNELS)[];
  const maps = await Promise.all(names.map((name) => (set[name] ? read(set[name]).catch(report) : undefined)));
  throwIfCancelled(signal);
  maps.forEach((pixels, index) => {
    for (const [from, to] of pixels ? CHANNELS[names[index]] : []) {
      const target = to < 4 ? albedoHeight : normalRoughness;
      // Our green points down the picture.
      const flip = to === 5 && set.normalConvention !== "directx" ? 255 : 0;
      for (let at = 0; at < target.length; at += 4) target[at + (to & 3)] = pixels![at + from] ^ flip;
    }
  });
  return { albedoHeight, normalRoughness };
}
