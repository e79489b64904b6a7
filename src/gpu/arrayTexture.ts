import { Constants } from "@babylonjs/core/Engines/constants.js";
import { RawTexture2DArray } from "@babylonjs/core/Materials/Textures/rawTexture2DArray.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { hasTextureArrays, TextureUpload } from "./babylonInternals/engine.js";
import { hideFromTools } from "./hideFromTools.js";
import "@babylonjs/core/Engines/Extensions/engine.rawTexture.js";

/** A terrain's scene, with what the terrain holds on the GPU, and what it has sent there since the last frame. */
export interface GpuContext {
  readonly scene: Scene;
  gpuBytes: number;
  uploadedBytes: number;
}

export interface ArrayTextureOptions {
  /** Float textures are only ever fetched, never filtered: phones often cannot. */
  format: "r32f" | "rg32f" | "rgba32f" | "rgba8";
  repeat?: boolean;
  mipmaps?: boolean;
  /** Of a texture with mipmaps; 8 by default. */
  anisotropy?: number;
}

const CHANNELS = { r32f: 1, rg32f: 2, rgba32f: 4, rgba8: 4 };

/** A texture array in which any rectangle of any slice can be written, which Babylon's own classes do not offer. */
export class ArrayTexture {
  /** Null on an engine without texture arrays. */
  texture: RawTexture2DArray | null = null;
  width = 0;
  height = 0;
  slices = 0;
  private bytes = 0;
  private readonly texelBytes: number;
  /** Reused, so that an upload allocates nothing. */
  private readonly upload = new TextureUpload();

  constructor(
    private readonly name: string,
    private readonly gpu: GpuContext,
    private readonly options: ArrayTextureOptions,
  ) {
    this.texelBytes = options.format === "rgba8" ? 4 : 4 * CHANNELS[options.format];
    this.resize(1, 1, 1);
  }

  /** Returns whether the size changed, in which case the content is gone. */
  resize(width: number, height: number, slices: number): boolean {
    if (width === this.width && height === this.height && slices === this.slices) return false;
    this.dispose();
    this.width = width;
    this.height = height;
    this.slices = slices;
    if (!hasTextureArrays(this.gpu.scene)) return true;
    const { format, repeat, mipmaps = false, anisotropy = 8 } = this.options;
    const float = format !== "rgba8";
    const sampling = float
      ? Constants.TEXTURE_NEAREST_SAMPLINGMODE
      : mipmaps
        ? Constants.TEXTURE_TRILINEAR_SAMPLINGMODE
        : Constants.TEXTURE_BILINEAR_SAMPLINGMODE;
    const channels =
      format === "r32f"
        ? Constants.TEXTUREFORMAT_R
        : format === "rg32f"
          ? Constants.TEXTUREFORMAT_RG
          : Constants.TEXTUREFORMAT_RGBA;
    const type = float ? Constants.TEXTURETYPE_FLOAT : Constants.TEXTURETYPE_UNSIGNED_BYTE;
    const texture = (this.texture = new RawTexture2DArray(
      null,
      width,
      height,
      slices,
      channels,
      this.gpu.scene,
      mipmaps,
      false,
      sampling,
      type,
    ));
    texture.name = this.name;
    texture.wrapU = texture.wrapV = repeat ? Constants.TEXTURE_WRAP_ADDRESSMODE : Constants.TEXTURE_CLAMP_ADDRESSMODE;
    texture.anisotropicFilteringLevel = mipmaps ? anisotropy : 1;
    hideFromTools(texture);
    this.bytes = Math.ceil(width * height * slices * this.texelBytes * (mipmaps ? 4 / 3 : 1));
    this.gpu.gpuBytes += this.bytes;
    return true;
  }

  /** `data` holds the rectangle row by row, and may be longer. */
  write(
    x: number,
    y: number,
    slice: number,
    width: number,
    height: number,
    data: Uint8Array | Float32Array,
    mipLevel = 0,
  ): void {
    const internal = this.texture?.getInternalTexture();
    const { upload } = this;
    if (!internal) return;
    this.gpu.uploadedBytes += width * height * this.texelBytes;
    upload.origin.x = x;
    upload.origin.y = y;
    upload.origin.z = slice;
    upload.width = width;
    upload.height = height;
    upload.mipLevel = mipLevel;
    upload.send(internal, CHANNELS[this.options.format], data);
  }

  /** Writes a whole slice: its image, or its chain of mipmaps. */
  writeSlice(slice: number, ...mipmaps: Uint8Array[]): void {
    mipmaps.forEach((data, level) =>
      this.write(0, 0, slice, Math.max(1, this.width >> level), Math.max(1, this.height >> level), data, level),
    );
  }

  dispose(): void {
    this.texture?.dispose();
    this.gpu.gpuBytes -= this.bytes;
    this.bytes = 0;
  }
}
