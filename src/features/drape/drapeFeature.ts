import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { DrapeSettings } from "../../core/drape/drapeFields.js";
import { MAX_GEOJSON_BYTES, parseGeoJson, readGeoJson, type Figures } from "../../core/drape/geoJson.js";
import { locate } from "../../core/drape/locate.js";
import { ShapeTree, TREE_COLUMNS, type GroundShape } from "../../core/drape/shapeTree.js";
import { Styler } from "../../core/drape/styles.js";
import type { Area } from "../../core/field/area.js";
import { nameOfUrl } from "../../core/formats/fileNames.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { equal } from "../../core/schema/values.js";
import { fetchBytesAsync } from "../../core/source/fetchBytes.js";
import { TerrainError, throwIfCancelled } from "../../core/terrainError.js";
import { runPaced } from "../../core/workers/pacer.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { PropContext } from "../props/propContext.js";
import { Buildings } from "./buildings.js";

/** Texels in a leaf of the tree that pixels read, and of the one that scatter asks. */
const DRAWN_LEAF = 10;
const ASKED_LEAF = 48;
/** Metres beside a road or a wall in which nothing is scattered. */
const VERGE = 1.2;
/** Metres from the node up to which endless or streamed land is draped: further out, 32-bit floats would blur the shapes. */
const VAST = 1_000_000;

interface DrapeEntry {
  settings: DrapeSettings;
  model: TerrainModel;
  read: Figures;
  styled: Styler;
  buildings?: Buildings;
}

/** Data counts by identity: it may be large, and the user may have changed the old object in place. */
const isSame = (a: DrapeSettings, b: DrapeSettings): boolean => a.data === b.data && equal(a, b);

function extentOf({
  source: {
    grid,
    placement: { offsetX, offsetZ },
  },
}: TerrainModel): Area {
  if (!grid.inMemory) return { west: -VAST, east: VAST, south: -VAST, north: VAST };
  const [x, z] = [((grid.columns - 1) * grid.cellSizeX) / 2, ((grid.rows - 1) * grid.cellSizeZ) / 2];
  return { west: offsetX - x, east: offsetX + x, south: offsetZ - z, north: offsetZ + z };
}

/** Draws a preset's `drape`. What is shown stays until all that replaces it is ready. */
export class DrapeFeature implements TerrainFeature {
  private readonly props: PropContext;
  private entries: DrapeEntry[] = [];
  private allBuildings: Buildings[] = [];
  private asked?: { drape: readonly DrapeSettings[]; model: TerrainModel; scattered: boolean };
  private abort = new AbortController();
  private tree?: ShapeTree;

  constructor(private readonly host: FeatureHost) {
    this.props = PropContext.of(host);
  }

  show({ drape, scatter }: TerrainPreset, model: TerrainModel): void {
    const { props } = this;
    props.model = model;
    const asked = { drape, model, scattered: scatter.length > 0 };
    if (drape.every((settings, at) => settings.data === this.asked?.drape[at]?.data) && equal(asked, this.asked))
      return;
    if (model !== this.asked?.model)
      for (const buildings of this.allBuildings) buildings.groundChanged(extentOf(model));
    this.asked = asked;
    this.abort.abort();
    this.abort = new AbortController();
    this.host.tasks.start(this.loadAsync(drape, model, asked.scattered, this.abort.signal));
  }

  groundChanged(region: GroundRegion): void {
    const area = this.props.model.transform.areaOf(region);
    for (const buildings of this.allBuildings) buildings.groundChanged(area);
  }

  update(): void {
    this.props.follow();
    for (let at = 0; at < this.allBuildings.length; at++) this.allBuildings[at].update();
    this.props.repaintShade();
  }

  bind(effect: Effect): void {
    const anchor = this.host.renderer.mesh.context.anchor.local;
    const { east, north, reach } = this.tree!;
    effect.setFloat4("terrainShapesRoot", anchor.x - east, north - anchor.z, reach, 0);
  }

  /** Writes the shapes anew. */
  forget(): void {
    const { array } = this.host.renderer.resources.shapes;
    const rows = Math.ceil(this.tree!.count / TREE_COLUMNS);
    array.resize(TREE_COLUMNS, rows, 1);
    array.write(0, 0, 0, TREE_COLUMNS, rows, this.tree!.texels);
  }

  dispose(): void {
    this.abort.abort();
    this.adopt([], undefined, undefined);
  }

  private async loadAsync(
    drape: readonly DrapeSettings[],
    model: TerrainModel,
    scattered: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const unused = [...this.entries];
    const loaded = await Promise.all(
      drape.map((settings, index) => {
        const same = unused.findIndex((entry) => entry.model === model && isSame(entry.settings, settings));
        // One entry that fails does not take the others with it.
        return same >= 0
          ? unused.splice(same, 1)[0]
          : this.createEntryAsync(settings, index, model, signal).catch(this.host.tasks.report);
      }),
    );
    const entries = loaded.flatMap((entry) => entry ?? []);
    const shapes = entries.flatMap(({ styled }) => styled.shapes);
    const taken = entries
      .filter(({ settings }) => scattered && settings.clears)
      .flatMap(({ styled }): GroundShape[] => [
        ...styled.shapes,
        ...styled.footprints.map(({ paths }) => ({ paths, closed: true, color: 0, opacity: 1 })),
      ]);
    const treeOf = (all: GroundShape[], tree: ShapeTree): Promise<ShapeTree> | undefined =>
      all.length > 0 ? runPaced(tree.build(all, extentOf(model)), signal) : undefined;
    const trees = [
      await treeOf(shapes, new ShapeTree(DRAWN_LEAF)),
      await treeOf(taken, new ShapeTree(ASKED_LEAF, VERGE)),
    ] as const;
    throwIfCancelled(signal);
    this.adopt(entries, ...trees);
  }

  private async createEntryAsync(
    settings: DrapeSettings,
    index: number,
    model: TerrainModel,
    signal: AbortSignal,
  ): Promise<DrapeEntry> {
    const { data, coordinates } = settings;
    const name = `drape[${index}].data${typeof data === "string" ? `, "${nameOfUrl(data)}",` : ""}`;
    const read =
      this.entries.find((entry) => entry.settings.data === data)?.read ??
      (await runPaced(
        readGeoJson(
          typeof data === "string"
            ? parseGeoJson(await fetchBytesAsync(data, { signal }, MAX_GEOJSON_BYTES), name)
            : data,
          name,
        ),
        signal,
      ));
    const figures = await runPaced(locate(read, coordinates, model.source.geo, extentOf(model), name), signal);
    const styled = new Styler(settings);
    await runPaced(styled.addAll(figures), signal);
    if (styled.problem) this.host.tasks.report(new TerrainError("invalid-file", `${name} ${styled.problem}.`));
    return { settings, model, read, styled };
  }

  private adopt(entries: DrapeEntry[], tree: ShapeTree | undefined, taken: ShapeTree | undefined): void {
    const { props, host } = this;
    const before = this.entries;
    this.entries = entries;
    for (const [index, entry] of entries.entries()) {
      if (entry.settings.type === "buildings")
        entry.buildings ??= new Buildings(
          `${host.node.name} buildings ${index}`,
          entry.styled.footprints,
          entry.settings,
          props,
        );
    }
    for (const entry of before) if (!entries.includes(entry)) entry.buildings?.dispose();
    this.allBuildings = entries.flatMap(({ buildings }) => buildings ?? []);

    const { shapes } = host.renderer.resources;
    this.tree = tree;
    if (tree) (shapes.source = this).forget();
    else if (shapes.source === this) shapes.clear();

    if (!taken && !props.isTaken) return;
    props.isTaken = taken && ((east, north) => taken.covers(east, north));
    props.onTakenChangedObservable.notifyObservers();
  }
}
