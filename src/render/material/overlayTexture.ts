import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { ArrayTexture, type GpuContext } from "../../gpu/arrayTexture.js";

/** A texture that the terrain's shader reads and a feature fills. */
export class OverlayTexture {
  readonly array: ArrayTexture;
  /** While there is a source it sets the uniforms. `forget` is for a lost context. */
  source?: { bind(effect: Effect): void; forget(): void };

  /** Without a source, `switchUniform` is zero, which draws nothing. */
  constructor(
    private readonly sampler: string,
    private readonly switchUniform: string,
    format: "rgba8" | "rgba32f",
    gpu: GpuContext,
  ) {
    this.array = new ArrayTexture(sampler, gpu, { format, repeat: true });
  }

  bind(effect: Effect): void {
    effect.setTexture(this.sampler, this.array.texture);
    if (this.source) this.source.bind(effect);
    else effect.setFloat4(this.switchUniform, 0, 0, 0, 0);
  }

  clear(): void {
    this.source = undefined;
    this.array.resize(1, 1, 1);
  }

  dispose(): void {
    this.array.dispose();
  }
}
