import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { EVERYWHERE, type Area } from "../../core/field/area.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { ScatterPlacer } from "../../core/scatter/placement.js";
import { BUILT_IN_MODELS, isModelName, type ScatterSettings } from "../../core/scatter/scatterFields.js";
import { invalidSetting } from "../../core/schema/parse.js";
import { equal } from "../../core/schema/values.js";
import { runPaced } from "../../core/workers/pacer.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { PropContext } from "../props/propContext.js";
import { ModelSurface } from "./modelSurface.js";
import { createOwnPrototype } from "./ownPrototype.js";
import type { Prototype } from "./prototype.js";
import { ScatterGroup } from "./scatterGroup.js";

/** While cells are being placed, they are sent to the GPU this often. */
const SHOW_EVERY_MS = 200;

interface ScatterEntry {
  /** The settings, and the indices of their layers. */
  key: [ScatterSettings, number[] | undefined];
  abort: AbortController;
  group?: ScatterGroup;
}

/** Draws a preset's `scatter`. Cells are placed between frames, the most urgent first. */
export class ScatterFeature implements TerrainFeature {
  private readonly props: PropContext;
  private readonly ground: ModelSurface;
  private readonly observers: { remove(): void }[];
  private readonly compiled = new WeakSet<Mesh>();
  private entries: ScatterEntry[] = [];
  private groups: ScatterGroup[] = [];
  private model?: TerrainModel;
  /** What placement depends on besides the land. */
  private rules: unknown;
  private placing = false;
  private shownAt = -Infinity;

  constructor(private readonly host: FeatureHost) {
    this.props = PropContext.of(host);
    this.ground = new ModelSurface(this.props);
    this.observers = [
      this.props.onTakenChangedObservable.add(() => this.invalidate(EVERYWHERE)),
      this.props.scene
        .getEngine()
        .onContextRestoredObservable.add(() => this.groups.forEach((group) => group.restore())),
    ];
  }

  show({ scatter, material, water }: TerrainPreset, model: TerrainModel): void {
    const { props, entries: before } = this;
    props.model = model;
    this.ground.waterLevel = water ? water.level : -Infinity;
    if (model !== this.model) for (const group of this.groups) group.cells.clear();
    this.model = model;
    const rules = [material.layers, material.classMap, this.ground.waterLevel];
    if (!equal(rules, this.rules)) this.invalidate(EVERYWHERE);
    this.rules = rules;

    this.entries = scatter.map((settings, index) => {
      const { layers } = settings;
      const key: ScatterEntry["key"] = [
        settings,
        layers &&
          [...material.layers.keys()].filter((at) =>
            layers.some((layer) => layer === at || layer === material.layers[at].texture),
          ),
      ];
      const same = before.findIndex((entry) => equal(entry.key, key));
      if (same >= 0) return before.splice(same, 1)[0];
      const entry = { key, abort: new AbortController() };
      this.host.tasks.start(this.createGroupAsync(entry, index));
      return entry;
    });
    this.remove(before);
  }

  groundChanged(region: GroundRegion): void {
    this.invalidate(this.props.model.transform.areaOf(region));
  }

  update(): void {
    const { props, groups, host } = this;
    props.follow();
    const showChanges = !this.placing || performance.now() - this.shownAt > SHOW_EVERY_MS;
    if (showChanges) this.shownAt = performance.now();
    for (let at = 0; at < groups.length; at++) {
      groups[at].update(showChanges);
      this.compile(groups[at].meshes);
    }
    if (!this.placing && host.renderer.mesh.isEnabled() && this.mostUrgent()) {
      this.placing = true;
      host.tasks.start(runPaced(this.place()).finally(() => (this.placing = false)));
    } else if (showChanges) {
      props.repaintShade();
    }
  }

  dispose(): void {
    for (const observer of this.observers) observer.remove();
    this.remove(this.entries.splice(0));
  }

  private async createGroupAsync(entry: ScatterEntry, index: number): Promise<void> {
    const {
      key: [settings, layers],
      abort: { signal },
    } = entry;
    const { mesh } = settings;
    const meshName = typeof mesh === "string" ? mesh : (mesh as TransformNode).name;
    const name = `${this.host.node.name} scatter ${index}`;
    const placement = new ScatterPlacer(settings, meshName, layers, this.ground);
    let prototype: Prototype;
    if (isModelName(mesh)) {
      if (placement.distance === 0) return;
      const [{ createModelAsync }, { createBuiltInPrototype }] = await Promise.all([
        import("../../core/scatter/models/createModel.js"),
        import("./builtInPrototype.js"),
      ]);
      const model = await createModelAsync(mesh, settings.color, signal);
      if (signal.aborted) return;
      prototype = createBuiltInPrototype(`${name} ${mesh}`, model, this.props);
    } else {
      const { scene } = this.props;
      const root =
        typeof mesh === "string"
          ? (scene.getMeshByName(mesh) ?? scene.getTransformNodeByName(mesh))
          : (mesh as TransformNode);
      if (!root) {
        // The next change of the preset looks for it again.
        entry.key = [{ ...settings, mesh: "" }, layers];
        throw invalidSetting(
          `scatter[${index}].mesh`,
          `is ${JSON.stringify(mesh)}, which is neither in the scene nor one of ${Object.keys(BUILT_IN_MODELS).join(", ")}`,
        );
      }
      prototype = createOwnPrototype(name, root, `scatter[${index}].mesh`);
    }
    this.groups.push((entry.group = new ScatterGroup(settings, prototype, placement, this.ground, this.props)));
  }

  private remove(entries: readonly ScatterEntry[]): void {
    for (const { abort, group } of entries) {
      abort.abort();
      group?.dispose();
    }
    this.groups = this.entries.flatMap(({ group }) => group ?? []);
  }

  private invalidate(area: Area): void {
    for (const group of this.groups) group.cells.invalidate(area);
  }

  private mostUrgent(): ScatterGroup | undefined {
    let best: ScatterGroup | undefined;
    for (let at = 0; at < this.groups.length; at++)
      if (this.groups[at].cells.urgency < (best?.cells.urgency ?? Infinity)) best = this.groups[at];
    return best;
  }

  private *place(): Generator<void> {
    for (let group = this.mostUrgent(); group; group = this.mostUrgent()) yield group.cells.work();
  }

  private compile(meshes: readonly Mesh[]): void {
    for (let at = 0; at < meshes.length; at++) {
      if (!meshes[at].isVisible || this.compiled.has(meshes[at])) continue;
      this.compiled.add(meshes[at]);
      this.props.compile(meshes[at]);
    }
  }
}
