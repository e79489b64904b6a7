import { equal } from "../core/schema/values.js";
import type { GroundRegion } from "../model/terrainTransform.js";
import type { FeatureHost, TerrainFeature } from "./feature.js";
import { SkyFeature } from "./sky/skyFeature.js";

type FeatureClass = new (host: FeatureHost) => TerrainFeature;

interface FeatureKind {
  /** Truthy while the feature is needed. Absent for one that is started by hand, and then stays. */
  isWanted?(host: FeatureHost): unknown;
  /** Code that only some presets need is imported here, so that the others do not download it. */
  load(): FeatureClass | Promise<FeatureClass>;
  /** The terrain's `whenReadyAsync` waits for it. After a failure it is tried again only when `isWanted` gives other settings. */
  inFirstFrame?: boolean;
}

/** In the order in which they hear of things: edits shape the ground that the others stand on. */
const KINDS = {
  editing: { load: async () => (await import("./editing/editingFeature.js")).EditingFeature },
  sky: { isWanted: ({ preset }) => preset.sky, load: () => SkyFeature },
  // Water waits for the land, or it would be seen alone.
  water: {
    isWanted: ({ preset, model }) => model && preset.water,
    load: async () => (await import("./water/waterFeature.js")).WaterFeature,
    inFirstFrame: true,
  },
  physics: {
    isWanted: ({ preset, model }) => model && preset.physics,
    load: async () => (await import("./physics/physicsFeature.js")).PhysicsFeature,
  },
  scatter: {
    isWanted: ({ preset, model }) => model && preset.scatter.length,
    load: async () => (await import("./scatter/scatterFeature.js")).ScatterFeature,
  },
  drape: {
    isWanted: ({ preset, model }) => model && preset.drape.length,
    load: async () => (await import("./drape/drapeFeature.js")).DrapeFeature,
  },
} satisfies Record<string, FeatureKind>;

type FeatureName = keyof typeof KINDS;
type FeatureOf<Name extends FeatureName> = InstanceType<Awaited<ReturnType<(typeof KINDS)[Name]["load"]>>>;

const NAMES = Object.keys(KINDS) as FeatureName[];

/** Loads, feeds and frees the features of one terrain. One that fails is reported, and the land is drawn without it. */
export class FeatureSet {
  /** By index in `NAMES`. */
  private readonly features: (TerrainFeature | undefined)[] = [];
  private readonly loading = new Set<FeatureName>();
  private readonly failedWith = new Map<FeatureName, unknown>();
  private disposed = false;

  constructor(private readonly host: FeatureHost) {}

  get<Name extends FeatureName>(name: Name): FeatureOf<Name> | undefined {
    return this.features[NAMES.indexOf(name)] as FeatureOf<Name> | undefined;
  }

  /** The feature of that name, which is made if there is none. */
  start<Name extends FeatureName>(name: Name, Feature: FeatureClass): FeatureOf<Name> {
    if (!this.get(name)) this.showOne((this.features[NAMES.indexOf(name)] = new Feature(this.host)));
    return this.get(name)!;
  }

  /** Loads a feature's code, and starts it unless it is no longer wanted by then. */
  async loadAsync(name: FeatureName): Promise<void> {
    const kind: FeatureKind = KINDS[name];
    const at = NAMES.indexOf(name);
    let feature: TerrainFeature | undefined;
    try {
      const loaded = kind.load();
      if (typeof loaded !== "function") this.loading.add(name);
      // Code that is here already starts within this call.
      const Feature = typeof loaded === "function" ? loaded : await loaded.finally(() => this.loading.delete(name));
      if (this.disposed || (kind.isWanted && !kind.isWanted(this.host))) return;
      feature = this.start(name, Feature);
      await feature.whenReadyAsync?.();
    } catch (error) {
      if (this.features[at] === feature) this.remove(at);
      if (kind.inFirstFrame) this.failedWith.set(name, kind.isWanted?.(this.host));
      throw error;
    }
  }

  /** Brings the features in line with the host's preset and model. */
  show(): void {
    const { host, features } = this;
    NAMES.forEach((name, at) => {
      const { isWanted, inFirstFrame }: FeatureKind = KINDS[name];
      const settings = isWanted?.(host);
      if (!equal(settings, this.failedWith.get(name))) this.failedWith.delete(name);
      if (isWanted && !settings) this.remove(at);
      else if (features[at]) this.showOne(features[at]);
      else if (settings && !this.loading.has(name) && !this.failedWith.has(name))
        (inFirstFrame ? host.firstFrameTasks : host.tasks).start(this.loadAsync(name));
    });
  }

  groundChanged(region: GroundRegion): void {
    for (const feature of this.features) feature?.groundChanged?.(region);
  }

  update(): void {
    for (let at = 0; at < this.features.length; at++) this.features[at]?.update?.();
  }

  dispose(): void {
    this.disposed = true;
    // The edits stay readable, as a terrain may be saved while it goes.
    for (let at = NAMES.length - 1; at >= 0; at--) {
      if (NAMES[at] === "editing") this.features[at]?.dispose();
      else this.remove(at);
    }
  }

  private showOne(feature: TerrainFeature): void {
    try {
      feature.show(this.host.preset, this.host.model);
    } catch (error) {
      this.host.tasks.start(Promise.reject(error));
    }
  }

  private remove(at: number): void {
    this.features[at]?.dispose();
    this.features[at] = undefined;
  }
}
