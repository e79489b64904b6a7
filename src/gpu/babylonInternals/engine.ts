// This folder is the only one that touches Babylon's private members, which may change with any of its versions.
import type { DataBuffer } from "@babylonjs/core/Buffers/dataBuffer.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { ThinEngine } from "@babylonjs/core/Engines/thinEngine.js";
import type { WebGPUPipelineContext } from "@babylonjs/core/Engines/WebGPU/webgpuPipelineContext.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** False on WebGL1, and on the NullEngine of a server or a test. */
export function hasTextureArrays(scene: Scene): boolean {
  const engine = scene.getEngine() as ThinEngine & AbstractEngine;
  return engine.isWebGPU || (!!engine._gl && engine.webGLVersion >= 2);
}

/** A rectangle of one slice of a texture array, in the shape of WebGPU's descriptors. */
export class TextureUpload {
  texture!: GPUTexture;
  mipLevel = 0;
  readonly origin = { x: 0, y: 0, z: 0 };
  width = 0;
  height = 0;
  bytesPerRow = 0;

  /** `data` holds the rectangle row by row, with `channels` numbers a texel, and may be longer. */
  send(target: InternalTexture, channels: number, data: Uint8Array | Float32Array): void {
    const { origin, width, height } = this;
    const engine = target.getEngine();
    this.bytesPerRow = width * channels * data.BYTES_PER_ELEMENT;
    if (engine.isWebGPU) {
      this.texture = target._hardwareTexture!.underlyingResource as GPUTexture;
      return (engine as WebGPUEngine)._device.queue.writeTexture(this, data as Uint8Array<ArrayBuffer>, this, this);
    }
    const webgl = engine as ThinEngine;
    const gl = webgl._gl as WebGL2RenderingContext;
    const format = channels === 1 ? gl.RED : channels === 2 ? gl.RG : gl.RGBA;
    const type = data.BYTES_PER_ELEMENT === 1 ? gl.UNSIGNED_BYTE : gl.FLOAT;
    webgl._bindTextureDirectly(gl.TEXTURE_2D_ARRAY, target, true);
    webgl._unpackFlipY(false);
    gl.texSubImage3D(
      gl.TEXTURE_2D_ARRAY,
      this.mipLevel,
      origin.x,
      origin.y,
      origin.z,
      width,
      height,
      1,
      format,
      type,
      data,
    );
    webgl._bindTextureDirectly(gl.TEXTURE_2D_ARRAY, null);
  }
}

export function releaseBuffer(engine: AbstractEngine, buffer: DataBuffer): void {
  engine._releaseBuffer(buffer);
}

/** Outside its compatibility mode WebGPU would replay the last draw call, with its old number of instances. */
export function forgetLastDraw(engine: AbstractEngine): void {
  const webgpu = engine as WebGPUEngine;
  if (webgpu.isWebGPU && !webgpu.compatibilityMode) webgpu._currentDrawContext.fastBundle = undefined;
}

/** GPUShaderStage.FRAGMENT */
const FRAGMENT = 2;

/** What the fragment stage of a compiled WebGPU shader takes of the device. */
export function countShaderInputs(effect: Effect): { textures: number; samplers: number; varyings: number } {
  const { shaderProcessingContext } = effect.getPipelineContext() as WebGPUPipelineContext;
  const entries = shaderProcessingContext.bindGroupLayoutEntries
    .flat()
    .filter(({ visibility }) => visibility & FRAGMENT);
  return {
    textures: entries.filter(({ texture }) => texture).length,
    samplers: entries.filter(({ sampler }) => sampler).length,
    // Babylon always adds `front_facing`, which counts.
    varyings: Object.keys(shaderProcessingContext.availableVaryings).length + 1,
  };
}
