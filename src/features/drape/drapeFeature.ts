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
import { PropContext } from "../props/propContext.js";
import type { GroundRegion, TerrainModel } from "../../model/terrainModel.js";
import type { TerrainFeature, FeatureHost } from "../featureSet.js";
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
  land: TerrainModel;
  read: Figures;
  styled: Styler;
  town?: Buildings;
}

/** Data counts by identity: it may be large, and the user may have changed the old object in place. */
const isSame = (a: DrapeSettings, b: DrapeSettings): boolean => a.data === b.data && equal(a, b);

function extentOf({
  vast,
  source: {
    grid,
    placement: { offsetX, offsetZ },
  },
}: TerrainModel): Area {
  if (vast) return { west: -VAST, east: VAST, south: -VAST, north: VAST };
  const [x, z] = [((grid.columns - 1) * grid.cellSizeX) / 2, ((grid.rows - 1) * grid.cellSizeZ) / 2];
  return { west: offsetX - x, east: offsetX + x, south: offsetZ - z, north: offsetZ + z };
}

/** Draws a preset's `drape`. What is shown stays until all that replaces it is ready. */
export class DrapeFeature implements TerrainFeature {
  private readonly site: PropContext;
  private entries: DrapeEntry[] = [];
  private towns: Buildings[] = [];
  private asked?: { drape: readonly DrapeSettings[]; land: TerrainModel; scattered: boolean };
  private abort = new AbortController();
  private tree?: ShapeTree;

  constructor(private readonly host: FeatureHost) {
    this.site = PropContext.of(host);
  }

  show({ drape, scatter, material }: TerrainPreset, land: TerrainModel): void {
    const { site } = this;
    site.land = land;
    site.occlusion = material.occlusion;
    const asked = { drape, land, scattered: scatter.length > 0 };
    if (drape.every((settings, at) => settings.data === this.asked?.drape[at]?.data) && equal(asked, this.asked))
      return;
    if (land !== this.asked?.land) for (const town of this.towns) town.groundChanged(extentOf(land));
    this.asked = asked;
    this.abort.abort();
    this.abort = new AbortController();
    this.host.chores.start(this.loadAsync(drape, land, asked.scattered, this.abort.signal));
  }

  groundChanged(region: GroundRegion): void {
    const area = this.site.areaOf(region);
    for (const town of this.towns) town.groundChanged(area);
  }

  update(): void {
    this.site.follow();
    for (let at = 0; at < this.towns.length; at++) this.towns[at].update();
    this.site.repaintShade();
  }

  bind(effect: Effect): void {
    const { anchor } = this.site;
    const { east, north, reach } = this.tree!;
    effect.setFloat4("terrainShapesRoot", anchor.x - east, north - anchor.z, reach, 0);
  }

  restore(): void {
    const { array } = this.host.look.overlays.shapes;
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
    land: TerrainModel,
    scattered: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const unused = [...this.entries];
    const loaded = await Promise.all(
      drape.map((settings, index) => {
        const same = unused.findIndex((entry) => entry.land === land && isSame(entry.settings, settings));
        // One entry that fails does not take the others with it.
        return same >= 0
          ? unused.splice(same, 1)[0]
          : this.createEntryAsync(settings, index, land, signal).catch(this.host.chores.report);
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
      all.length > 0 ? runPaced(tree.build(all, extentOf(land)), signal) : undefined;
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
    land: TerrainModel,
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
    const figures = await runPaced(locate(read, coordinates, land.source.geo, extentOf(land), name), signal);
    const styled = new Styler(settings);
    await runPaced(styled.addAll(figures), signal);
    if (styled.problem) this.host.chores.report(new TerrainError("invalid-file", `${name} ${styled.problem}.`));
    return { settings, land, read, styled };
  }

  private adopt(entries: DrapeEntry[], tree: ShapeTree | undefined, taken: ShapeTree | undefined): void {
    const { site, host } = this;
    const before = this.entries;
    this.entries = entries;
    for (const [index, entry] of entries.entries()) {
      if (entry.settings.type === "buildings")
        entry.town ??= new Buildings(
          `${host.node.name} buildings ${index}`,
          entry.styled.footprints,
          entry.settings,
          site,
        );
    }
    for (const entry of before) if (!entries.includes(entry)) entry.town?.dispose();
    this.towns = entries.flatMap(({ town }) => town ?? []);

    const { shapes } = host.look.overlays;
    this.tree = tree;
    if (tree) (shapes.source = this).restore();
    else if (shapes.source === this) shapes.clear();

    if (!taken && !site.isTaken) return;
    site.isTaken = taken && ((east, north) => taken.covers(east, north));
    site.onTakenChangedObservable.notifyObservers();
  }
}
