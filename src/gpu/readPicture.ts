// Pictures reach the CPU through a texture, not a 2D canvas: a canvas multiplies colour by alpha, which here holds data.
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import { GetTextureDataAsync } from "@babylonjs/core/Misc/textureTools.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { PictureSource } from "../core/preset/materialFields.js";
import { nameOfUrl } from "../core/formats/fileNames.js";
import { fetchBytesAsync } from "../core/source/fetchBytes.js";
import { messageOf, TerrainError, throwIfCancelled } from "../core/terrainError.js";
import { blankImage, type Image } from "../core/field/rgbaImage.js";

export async function readPictureAsync(picture: PictureSource, scene: Scene, signal: AbortSignal): Promise<Image> {
  return typeof picture === "string"
    ? decodePictureAsync(await fetchBytesAsync(picture, { signal }), picture, scene, signal)
    : readTextureAsync(picture as BaseTexture, signal);
}

export async function decodePictureAsync(
  bytes: Uint8Array,
  url: string,
  scene: Scene,
  signal: AbortSignal,
): Promise<Image> {
  const engine = scene.getEngine();
  const bitmap = await createImageBitmap(new Blob([bytes as Uint8Array<ArrayBuffer>]), {
    premultiplyAlpha: "none",
    colorSpaceConversion: "none",
  }).catch((cause: unknown) => {
    throw new TerrainError("invalid-file", `"${nameOfUrl(url)}" is not a picture that this browser can decode.`, {
      cause,
    });
  });
  let texture: Texture | undefined;
  try {
    throwIfCancelled(signal);
    const limit = engine.getCaps().maxTextureSize;
    if (Math.max(bitmap.width, bitmap.height) > limit)
      throw new TerrainError(
        "too-large",
        `"${nameOfUrl(url)}" is ${bitmap.width} × ${bitmap.height}; this GPU takes ${limit} a side.`,
      );
    texture = new Texture(`data:terrain-picture-${scene.getUniqueId()}`, scene, {
      buffer: bitmap,
      noMipmap: true,
      invertY: false,
    });
    return await readTextureAsync(texture, signal);
  } finally {
    texture?.dispose();
    bitmap.close();
  }
}

async function readTextureAsync(texture: BaseTexture, signal: AbortSignal): Promise<Image> {
  const failure = (cause: string): TerrainError =>
    new TerrainError("load-failed", `The texture "${texture.name}" cannot be read: ${cause}.`);
  while (!texture.isReady() || texture.loadingError) {
    if (texture.loadingError) throw failure(texture.errorObject?.message ?? "it did not load");
    if (!texture.getScene()) throw failure("it was disposed");
    await new Promise((resolve) => setTimeout(resolve, 20));
    throwIfCancelled(signal);
  }
  const { width, height } = texture.getSize();
  const pixels = await GetTextureDataAsync(texture, width, height).catch((cause: unknown) =>
    Promise.reject(failure(messageOf(cause))),
  );
  throwIfCancelled(signal);
  if (pixels.length !== 4 * width * height) throw failure("it is not an RGBA texture");
  // Babylon stores a picture bottom row first, unless told not to.
  if (!texture.getInternalTexture()?.invertY) return { width, height, pixels };
  const image = blankImage(width, height);
  for (let row = 0; row < height; row++)
    image.pixels.set(pixels.subarray(4 * width * row, 4 * width * (row + 1)), 4 * width * (height - 1 - row));
  return image;
}
