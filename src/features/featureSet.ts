import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import type { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import type { MaterialResources } from "../render/material/materialResources.js";
import type { GroundRegion, TerrainModel } from "../model/terrainModel.js";
import type { PatchMesh } from "../render/patches/patchMesh.js";

/** What an extra may use of its terrain. */
export interface FeatureHost {
  readonly node: TransformNode;
  readonly mesh: PatchMesh;
  readonly look: MaterialResources;
  /** Work started here is awaited by `whenCompleteAsync`, and its failures are reported. */
  readonly chores: BackgroundTasks;
}

/** An optional part that stands on the ground. Its code is loaded when a preset first asks for it. */
export interface TerrainFeature {
  /** After every change of preset or land. */
  show(preset: TerrainPreset, land: TerrainModel): void;
  /** Heights, holes or paint have changed there, by an edit or because finer tiles have arrived. */
  groundChanged(region: GroundRegion): void;
  /** Once a frame, after the terrain has followed the cameras; also while `whenCompleteAsync` waits. */
  update(): void;
  dispose(): void;
}

interface FeatureKind {
  isWanted(preset: TerrainPreset): boolean;
  createAsync(host: FeatureHost): Promise<TerrainFeature>;
}

const KINDS: Record<string, FeatureKind> = {
  physics: {
    isWanted: ({ physics }) => physics !== false,
    createAsync: async (host) => new (await import("./physics/physicsFeature.js")).PhysicsFeature(host),
  },
  scatter: {
    isWanted: ({ scatter }) => scatter.length > 0,
    createAsync: async (host) => new (await import("./scatter/scatterFeature.js")).ScatterFeature(host),
  },
  drape: {
    isWanted: ({ drape }) => drape.length > 0,
    createAsync: async (host) => new (await import("./drape/drapeFeature.js")).DrapeFeature(host),
  },
};

/** Loads, feeds and frees the extras of one terrain. */
export class FeatureSet {
  private readonly byName = new Map<string, TerrainFeature>();
  private readonly loading = new Map<string, Promise<TerrainFeature>>();
  private live: TerrainFeature[] = [];
  private shown?: { preset: TerrainPreset; land: TerrainModel };

  constructor(private readonly host: FeatureHost) {}

  get(name: string): TerrainFeature | undefined {
    return this.byName.get(name);
  }

  /** Resolves when an extra that is loading has been shown. */
  async whenLoadedAsync(name: string): Promise<void> {
    await this.loading.get(name);
  }

  show(preset: TerrainPreset, land: TerrainModel): void {
    this.shown = { preset, land };
    for (const [name, kind] of Object.entries(KINDS)) {
      if (!kind.isWanted(preset)) this.remove(name);
      else if (this.byName.has(name)) this.showOne(this.byName.get(name)!);
      else if (!this.loading.has(name)) this.host.chores.start(this.loadAsync(name, kind));
    }
  }

  groundChanged(region: GroundRegion): void {
    for (const extra of this.live) extra.groundChanged(region);
  }

  update(): void {
    for (let at = 0; at < this.live.length; at++) this.live[at].update();
  }

  dispose(): void {
    this.shown = undefined;
    for (const name of [...this.byName.keys()]) this.remove(name);
  }

  /** The preset may change, or the terrain be disposed, while the code loads. */
  private async loadAsync(name: string, kind: FeatureKind): Promise<void> {
    const creating = kind.createAsync(this.host).finally(() => this.loading.delete(name));
    this.loading.set(name, creating);
    const extra = await creating;
    if (!this.shown || !kind.isWanted(this.shown.preset)) return extra.dispose();
    this.byName.set(name, extra);
    this.live = [...this.byName.values()];
    this.showOne(extra);
  }

  /** An extra that fails is reported, and the land is drawn without it. */
  private showOne(extra: TerrainFeature): void {
    try {
      extra.show(this.shown!.preset, this.shown!.land);
    } catch (error) {
      this.host.chores.report(error);
    }
  }

  private remove(name: string): void {
    this.byName.get(name)?.dispose();
    if (this.byName.delete(name)) this.live = [...this.byName.values()];
  }
}
