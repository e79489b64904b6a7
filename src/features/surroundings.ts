import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import type { WaterSettings } from "../core/preset/waterFields.js";
import { equal } from "../core/schema/values.js";
import { asTerrainError, type TerrainError } from "../core/terrainError.js";
import type { TerrainModel } from "../model/terrainModel.js";
import { acquireSky, type SkyLease } from "./sky/sharedSky.js";
import type { Skydome } from "./sky/skydome.js";
import type { Water } from "./water/water.js";

/** A terrain's sky and water. A part that fails is reported, and the land is drawn without it. */
export class Surroundings {
  water?: Water;
  readonly meshes: readonly Mesh[];
  private lease?: SkyLease;
  private skySettings: TerrainPreset["sky"] = false;
  private waterSettings: WaterSettings | false = false;
  private work: Promise<void> = Promise.resolve();
  private pending = 0;

  constructor(
    readonly node: TransformNode,
    private readonly mesh: Mesh,
    private readonly onError: (error: TerrainError) => void,
  ) {
    this.meshes = [mesh];
  }

  get sky(): Skydome | null {
    return this.lease?.sky ?? null;
  }

  get loading(): boolean {
    return this.pending > 0;
  }

  /** The sky's settings as they are now, which the next `show` compares its own with. */
  readSky(): TerrainPreset["sky"] {
    return (this.skySettings = this.sky?.toSettings() ?? false);
  }

  /** Water waits for the land, or it would be seen alone. */
  show({ sky, water, lod }: TerrainPreset, land: TerrainModel | undefined): void {
    if (!equal(sky, this.skySettings)) {
      const before = this.lease;
      this.skySettings = sky;
      this.lease = sky ? acquireSky(this.node.getScene(), sky) : undefined;
      before?.release();
      this.enqueue(() => this.settleSkyAsync());
    }
    if (!land) return;
    this.sky?.setLandSize(land.endless && "viewDistance" in lod ? lod.viewDistance : land.size);
    if (equal(water, this.waterSettings)) return;
    this.waterSettings = water;
    if (water && this.water) this.water.update(water);
    else this.enqueue(() => this.settleWaterAsync());
  }

  /** The user may turn the sky's shadows on through the sky itself, so this looks every frame. */
  update(): void {
    const casters = this.sky?.shadowGenerator?.getShadowMap()?.renderList;
    if (casters && !casters.includes(this.mesh)) casters.push(this.mesh);
  }

  async whenReadyAsync(): Promise<void> {
    while (this.loading) await this.work;
  }

  dispose(): void {
    this.lease?.release();
    this.water?.dispose();
    this.lease = this.water = undefined;
    this.waterSettings = false;
  }

  private enqueue(step: () => Promise<void>): void {
    this.pending++;
    this.work = this.work
      .then(step)
      .catch((error: unknown) => this.onError(asTerrainError(error)))
      .finally(() => this.pending--);
  }

  private async settleSkyAsync(): Promise<void> {
    await this.sky?.whenReadyAsync();
    this.update();
  }

  /** The settings may change, or the terrain be disposed, at each `await`. */
  private async settleWaterAsync(): Promise<void> {
    if (this.waterSettings && !this.water) {
      const { Water } = await import("./water/water.js");
      if (this.waterSettings) this.water = await Water.createAsync(this.node.getScene(), this.waterSettings, this);
    }
    if (this.waterSettings) return this.water?.update(this.waterSettings);
    this.water?.dispose();
    this.water = undefined;
  }
}
