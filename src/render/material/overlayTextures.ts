import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { ArrayTexture, type GpuUsage } from "../../gpu/arrayTexture.js";

/** A texture that the terrain's shader reads and an extra fills. */
export class OverlayTexture {
  readonly array: ArrayTexture;
  /** While there is a source it sets the uniforms. Until then they are zero, which draws nothing. */
  source?: { bind(effect: Effect): void; restore(): void };

  constructor(
    private readonly sampler: string,
    private readonly switchUniform: string,
    format: "rgba8" | "rgba32f",
    scene: Scene,
    ledger: GpuUsage,
  ) {
    this.array = new ArrayTexture(sampler, scene, ledger, { format, repeat: true });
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
}

/** What scatter and draping put on the ground. The preset decides on the shader, so it need not compile again when their code arrives. */
export class OverlayTextures {
  readonly shade: OverlayTexture;
  readonly shapes: OverlayTexture;
  defines = { TERRAIN_SHADE: false, TERRAIN_DRAPE: false };

  constructor(scene: Scene, ledger: GpuUsage) {
    this.shade = new OverlayTexture("terrainShadeMap", "terrainShadeScale", "rgba8", scene, ledger);
    this.shapes = new OverlayTexture("terrainShapes", "terrainShapesRoot", "rgba32f", scene, ledger);
  }

  set({ scatter, drape }: TerrainPreset): void {
    const draped = (kind: string): boolean => drape.some(({ type }) => type === kind);
    this.defines = { TERRAIN_SHADE: scatter.length > 0 || draped("buildings"), TERRAIN_DRAPE: draped("ground") };
  }

  bind(effect: Effect): void {
    if (this.defines.TERRAIN_SHADE) this.shade.bind(effect);
    if (this.defines.TERRAIN_DRAPE) this.shapes.bind(effect);
  }

  restore(): void {
    this.shade.source?.restore();
    this.shapes.source?.restore();
  }

  dispose(): void {
    this.shade.array.dispose();
    this.shapes.array.dispose();
  }
}
