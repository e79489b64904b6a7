import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { PaintLevels } from "../core/edit/paintLevels.js";
import type { HeightRange } from "../core/field/minMaxPyramid.js";
import { MAX_HEIGHT, type HeightGrid } from "../core/field/pagedGrid.js";
import { surfaceHeight, surfaceNormal, type XYZ } from "../core/field/surface.js";
import { FieldLevels } from "../core/lod/fieldLevels.js";
import type { Levels, Rect } from "../core/lod/levels.js";
import type { SourceSettings } from "../core/preset/presetFields.js";
import { invalidSetting } from "../core/schema/parse.js";
import type { LoadedSource } from "../core/source/loadedSource.js";
import { loadSourceAsync } from "../core/source/loadSource.js";
import type { TerrainError } from "../core/terrainError.js";
import { runPaced } from "../core/workers/pacer.js";
import type { WorkOptions } from "../core/workers/workerPool.js";
import type { LayerRules } from "./layerRules.js";
import { describeStream, type TerrainStreaming } from "./terrainStreaming.js";
import { TerrainTransform, type GroundRegion } from "./terrainTransform.js";

/** One loaded source as a terrain holds it: heights, edits, layers and place. It needs no renderer; queries.ts asks it. */
export class TerrainModel {
  readonly transform: TerrainTransform;
  readonly endless: boolean;
  readonly streaming: TerrainStreaming | null;
  /** The heights with their edits. The first edit replaces `grid` and `levels`, so neither may be kept. */
  grid: HeightGrid;
  levels: Levels;
  /** When an edit last changed heights or holes, by `performance.now()`; 0 if none has. */
  reshapedAt = 0;
  /** Once any has been applied. */
  paint?: PaintLevels;
  /** Of the material that it is shown with. */
  layerRules?: LayerRules;

  /** `source` is the land beneath the edits. */
  private constructor(
    readonly source: LoadedSource,
    private readonly sourceLevels: Levels,
    node: TransformNode,
  ) {
    this.grid = source.grid;
    this.levels = sourceLevels;
    this.endless = source.grid.columns === Infinity;
    this.transform = new TerrainTransform(source, node, () => ({
      min: this.levels.minHeight,
      max: this.levels.maxHeight,
    }));
    this.streaming = source.stream ? describeStream(source.stream, this.transform) : null;
  }

  /** `onError` hears of parts of the land that fail to load later. A node may bring a source that is loaded already. */
  static async loadAsync(
    settings: SourceSettings,
    node: TransformNode & { readonly loadedSource?: LoadedSource },
    options: WorkOptions,
    onError: (error: TerrainError) => void,
  ): Promise<TerrainModel> {
    const rightHanded = node.getScene().useRightHandedSystem;
    const source = node.loadedSource ?? (await loadSourceAsync(settings, { ...options, rightHanded }));
    const { grid, stream, computed } = source;
    if (stream) stream.loader.onError = onError;
    if (computed) computed.onError = onError;
    if (!grid.inMemory) {
      const levels =
        (stream ?? computed)?.levels ?? new (await import("../core/lod/endlessLevels.js")).EndlessLevels(grid, onError);
      return new TerrainModel(source, levels, node);
    }
    await runPaced(grid.buildPyramid(), options.signal);
    const wild = [grid.minHeight, grid.maxHeight].find((height) => Math.abs(height) > MAX_HEIGHT);
    if (wild === undefined) return new TerrainModel(source, new FieldLevels(grid), node);
    throw invalidSetting(
      "source",
      `has a height of ${wild}, but heights must lie within ±${MAX_HEIGHT} m. Mark missing samples with NaN`,
    );
  }

  /** The longer side in metres; `Infinity` on endless land. */
  get size(): number {
    const { columns, rows, cellSizeX, cellSizeZ } = this.grid;
    return Math.max((columns - 1) * cellSizeX, (rows - 1) * cellSizeZ);
  }

  /** Elevations that the land spans, with the Earth's curvature taken out again. Edits are left aside, or one would change the look of all. */
  get elevationRange(): HeightRange {
    if (this.source.computed) return this.source.computed.elevationRange;
    const { offsetX, offsetZ, sagX, sagZ } = this.source.placement;
    const half = this.size / 2;
    const sag = this.endless ? 0 : sagX * (Math.abs(offsetX) + half) ** 2 + sagZ * (Math.abs(offsetZ) + half) ** 2;
    return { min: this.sourceLevels.minHeight, max: this.sourceLevels.maxHeight + sag };
  }

  /** At a local position. NaN where there is no ground, and then `normal` is left alone. */
  heightAt(east: number, north: number, normal?: XYZ): number {
    const { offsetX, offsetZ } = this.source.placement;
    if (normal && !surfaceNormal(this.grid, east - offsetX, north - offsetZ, normal)) return NaN;
    return surfaceHeight(this.grid, east - offsetX, north - offsetZ);
  }

  /** All of the world whose surface depends on these samples. */
  regionOf({ column, row, columns, rows }: Rect): GroundRegion {
    return this.transform.regionOf(column - 1, row - 1, column + columns, row + rows);
  }

  /** Around a point of the world. Only streamed land has anything to wait for. */
  async whenDetailedAsync(x: number, z: number, radius: number, signal?: AbortSignal): Promise<void> {
    const { transform } = this;
    let [east, north] = [transform.eastOf(x, z), transform.northOf(x, z)];
    let reach = radius / Math.min(transform.scale.x, transform.scale.z);
    if (!transform.upright && radius >= 0) {
      const area = transform.areaOf({ minX: x - radius, maxX: x + radius, minZ: z - radius, maxZ: z + radius });
      [east, north] = [(area.west + area.east) / 2, (area.south + area.north) / 2];
      reach = Math.max(area.east - east, area.north - north);
    }
    await this.source.stream?.whenDetailedAsync(transform.columnAt(east), transform.rowAt(north), reach, signal);
  }

  dispose(): void {
    this.levels.dispose();
  }
}
