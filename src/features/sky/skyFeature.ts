import type { TerrainPreset } from "../../core/preset/presetFields.js";
import type { SkySettings } from "../../core/preset/skyFields.js";
import { equal } from "../../core/schema/values.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { acquireSky, type SkyLease } from "./sharedSky.js";
import type { Skydome } from "./skydome.js";

/** A terrain's share in the scene's sky. */
export class SkyFeature implements TerrainFeature {
  private lease?: SkyLease;
  private settings?: TerrainPreset["sky"];

  constructor(private readonly host: FeatureHost) {}

  get sky(): Skydome | undefined {
    return this.lease?.sky;
  }

  /** The sky's settings as they are now, which the next `show` compares its own with. */
  readSettings(): SkySettings | undefined {
    return (this.settings = this.sky?.toSettings());
  }

  show({ sky, lod }: TerrainPreset, model?: TerrainModel): void {
    if (sky && !equal(sky, this.settings)) {
      const before = this.lease;
      this.settings = sky;
      this.lease = acquireSky(this.host.node.getScene(), sky);
      before?.release();
      this.host.firstFrameTasks.start(this.lease.sky.whenReadyAsync().then(() => this.update()));
    }
    if (model) this.sky?.setLandSize(model.endless && "viewDistance" in lod ? lod.viewDistance : model.size);
  }

  /** The user may turn the sky's shadows on through the sky itself, so this looks every frame. */
  update(): void {
    const { mesh } = this.host.renderer;
    const casters = this.sky?.shadowGenerator?.getShadowMap()?.renderList;
    if (casters && !casters.includes(mesh)) casters.push(mesh);
  }

  dispose(): void {
    this.lease?.release();
    this.lease = undefined;
  }
}
