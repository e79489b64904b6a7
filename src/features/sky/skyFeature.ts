import type { Scene } from "@babylonjs/core/scene.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import type { SkySettings } from "../../core/preset/skyFields.js";
import { equal } from "../../core/schema/values.js";
import { isInScene } from "../../gpu/babylonInternals/scene.js";
import { terrainParts } from "../../gpu/hideFromTools.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { Skydome } from "./skydome.js";

interface SharedSky {
  sky: Skydome;
  users: Set<SkyFeature>;
  /** Disabled because asset containers have taken all its terrains out of the scene. */
  parked?: boolean;
}

const shared = new WeakMap<Scene, SharedSky>();

/** A terrain's share in the one sky of its scene, which takes the settings given last and goes with the last terrain. */
export class SkyFeature implements TerrainFeature {
  sky?: Skydome;
  private entry?: SharedSky;
  private landSize?: number;
  private settings?: TerrainPreset["sky"];

  constructor(private readonly host: FeatureHost) {}

  /** The sky's settings as they are now, which the next `show` compares its own with. */
  readSettings(): SkySettings | undefined {
    return (this.settings = this.sky?.toSettings());
  }

  show({ sky }: TerrainPreset): void {
    if (sky && !equal(sky, this.settings)) {
      this.settings = sky;
      this.host.firstFrameTasks.start(
        this.join(sky)
          .whenReadyAsync()
          .then(() => this.update()),
      );
    }
    this.landSize = undefined;
    this.followLand();
  }

  /** The user may turn the sky's shadows on through the sky itself, so this looks every frame. */
  update(): void {
    this.followLand();
    this.followContainers();
    const { mesh } = this.host.renderer;
    const casters = this.sky?.shadowGenerator?.getShadowMap()?.renderList;
    if (casters && !casters.includes(mesh)) casters.push(mesh);
  }

  dispose(): void {
    if (this.entry?.users.delete(this) && this.entry.users.size === 0) this.sky!.dispose();
    this.sky = undefined;
  }

  private followContainers(): void {
    const { entry, sky } = this;
    if (!entry || !sky) return;
    const seen = isInScene(this.host.node) || [...entry.users].some(({ host }) => isInScene(host.node));
    if (seen ? entry.parked : sky.isEnabled()) sky.setEnabled(!(entry.parked = !seen));
  }

  /** The haze suits the land's size in the world. */
  private followLand(): void {
    const { model, preset } = this.host;
    if (!model) return;
    const own = model.endless && "viewDistance" in preset.lod ? preset.lod.viewDistance : model.size;
    const size = own * model.transform.groundScale;
    if (size !== this.landSize) this.sky?.setLandSize((this.landSize = size));
  }

  private join(settings: SkySettings): Skydome {
    const scene = this.host.node.getScene();
    let entry = shared.get(scene);
    // A failure is met again by `whenReadyAsync`.
    if (entry && !entry.sky.mesh.isDisposed()) entry.sky.updateAsync(settings).catch(() => undefined);
    else shared.set(scene, (entry = { sky: new Skydome("sky", scene, settings), users: new Set() }));
    const { sky } = (this.entry = entry);
    entry.users.add(this);
    for (const part of [sky.mesh, sky.mesh.material!, sky.sun, sky.ambient]) terrainParts.add(part);
    return (this.sky = sky);
  }
}
