import { Constants } from "@babylonjs/core/Engines/constants.js";
import "@babylonjs/core/Engines/Extensions/engine.rawTexture.js";
import type { ThinEngine } from "@babylonjs/core/Engines/thinEngine.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { RawTexture2DArray } from "@babylonjs/core/Materials/Textures/rawTexture2DArray.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** What one terrain holds on the GPU, and what it has sent there since the last frame. */
export interface GpuUsage {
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

/** False on WebGL1, and on the NullEngine of a server or a test. */
export function hasTextureArrays(scene: Scene): boolean {
  const engine = scene.getEngine();
  return engine.isWebGPU || (!!(engine as ThinEngine)._gl && (engine as ThinEngine).webGLVersion >= 2);
}

// WebGPU takes descriptors; these are reused so that an upload allocates nothing.
const destination = { texture: null as unknown as GPUTexture, mipLevel: 0, origin: { x: 0, y: 0, z: 0 } };
const layout = { bytesPerRow: 0 };
const extent = { width: 0, height: 0 };

/** A texture array in which any rectangle of any slice can be written, which Babylon's own classes do not offer. */
export class ArrayTexture {
  /** Null on an engine without texture arrays. */
  texture: RawTexture2DArray | null = null;
  width = 0;
  height = 0;
  slices = 0;
  private bytes = 0;
  private readonly texelBytes: number;

  constructor(
    private readonly name: string,
    private readonly scene: Scene,
    private readonly ledger: GpuUsage,
    private readonly options: ArrayTextureOptions,
  ) {
    this.texelBytes = options.format === "rgba32f" ? 16 : options.format === "rg32f" ? 8 : 4;
    this.resize(1, 1, 1);
  }

  /** Returns whether the size changed, in which case the content is gone. */
  resize(width: number, height: number, slices: number): boolean {
    if (width === this.width && height === this.height && slices === this.slices) return false;
    this.dispose();
    this.width = width;
    this.height = height;
    this.slices = slices;
    if (!hasTextureArrays(this.scene)) return true;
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
      this.scene,
      mipmaps,
      false,
      sampling,
      type,
    ));
    texture.name = this.name;
    texture.wrapU = texture.wrapV = repeat ? Constants.TEXTURE_WRAP_ADDRESSMODE : Constants.TEXTURE_CLAMP_ADDRESSMODE;
    texture.anisotropicFilteringLevel = mipmaps ? anisotropy : 1;
    texture.reservedDataStore = { hidden: true };
    this.bytes = Math.ceil(width * height * slices * this.texelBytes * (mipmaps ? 4 / 3 : 1));
    this.ledger.gpuBytes += this.bytes;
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
    const engine = this.scene.getEngine();
    if (!internal) return;
    this.ledger.uploadedBytes += width * height * this.texelBytes;
    if (engine.isWebGPU) {
      destination.texture = internal._hardwareTexture!.underlyingResource as GPUTexture;
      destination.mipLevel = mipLevel;
      destination.origin.x = x;
      destination.origin.y = y;
      destination.origin.z = slice;
      layout.bytesPerRow = width * this.texelBytes;
      extent.width = width;
      extent.height = height;
      (engine as WebGPUEngine)._device.queue.writeTexture(destination, data as Uint8Array<ArrayBuffer>, layout, extent);
      return;
    }
    const webgl = engine as ThinEngine;
    const gl = webgl._gl as WebGL2RenderingContext;
    const { format } = this.options;
    webgl._bindTextureDirectly(gl.TEXTURE_2D_ARRAY, internal, true);
    webgl._unpackFlipY(false);
    gl.texSubImage3D(
      gl.TEXTURE_2D_ARRAY,
      mipLevel,
      x,
      y,
      slice,
      width,
      height,
      1,
      format === "r32f" ? gl.RED : format === "rg32f" ? gl.RG : gl.RGBA,
      format === "rgba8" ? gl.UNSIGNED_BYTE : gl.FLOAT,
      data,
    );
    webgl._bindTextureDirectly(gl.TEXTURE_2D_ARRAY, null);
  }

  /** Writes a whole slice: its image, or its chain of mipmaps. */
  writeSlice(slice: number, ...mipmaps: Uint8Array[]): void {
    mipmaps.forEach((data, level) =>
      this.write(0, 0, slice, Math.max(1, this.width >> level), Math.max(1, this.height >> level), data, level),
    );
  }

  dispose(): void {
    this.texture?.dispose();
    this.ledger.gpuBytes -= this.bytes;
    this.bytes = 0;
  }
}
