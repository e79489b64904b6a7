import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { GridWindow } from "../../core/field/pagedGrid.js";
import { words } from "../../core/field/rgbaImage.js";
import type { ShadingMap } from "../../core/shading/shadingJobs.js";
import {
  createShadingMapAsync,
  shadingFollowsCamera,
  shadingPool,
  shadingWindow,
} from "../../core/shading/shadingMap.js";
import { throwIfCancelled } from "../../core/terrainError.js";
import { retryOnceAsync } from "../../core/workers/retryOnce.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { RenderContext } from "../renderContext.js";

/** No horizon, the whole sky, no erosion. */
const NEUTRAL = Uint8Array.of(0, 255, 0, 127);
/** In degrees. Less than this moves a shadow by under a texel in a few hundred. */
const AZIMUTH_TOLERANCE = 0.25;
/** A map that follows the camera is made anew once that is this share of its width from its middle. */
const DRIFT = 0.08;
/** The map follows edits once they have rested for this long, so a drag costs one map and not one a dab. */
const REST_MS = 250;
/** An edited map is compared with the last, and uploaded, in bands of this many rows. */
const BAND_ROWS = 32;

/** Horizon, occlusion and erosion over the whole land, or around the camera on a very large one. Workers keep it in step with the sun. */
export class ShadingTexture {
  private readonly array: ArrayTexture;
  private model?: TerrainModel;
  private maxSize = 0;
  private occlusion = false;
  private abort = new AbortController();
  /** Stays set when the work has failed twice, which ends the attempts. */
  private working = false;
  private map?: ShadingMap;
  /** Of the map on the GPU. */
  private window: GridWindow = { column: 0, row: 0, columns: 1, rows: 1, stride: 1 };
  private azimuth = NaN;
  private revision?: number;
  private reshapedAt = 0;

  constructor(private readonly context: RenderContext) {
    this.array = new ArrayTexture("terrain shading", context, { format: "rgba8" });
  }

  /** `model` is left out when the material has no use for the map. */
  set(model: TerrainModel | undefined, maxSize: number, occlusion: boolean): void {
    if (model === this.model && maxSize === this.maxSize && occlusion === this.occlusion) return;
    this.model = model;
    this.maxSize = maxSize;
    this.occlusion = occlusion;
    this.reset();
  }

  reset(): void {
    this.abort.abort();
    this.abort = new AbortController();
    this.working = false;
    this.map = undefined;
    this.array.resize(1, 1, 1);
    this.array.writeSlice(0, NEUTRAL);
  }

  /** Starts work if the map is out of date and none is under way. `azimuth` is NaN when there is no sun to hide. */
  update(azimuth: number, column: number, row: number): void {
    const { model, window } = this;
    if (!model || this.working) return;
    const width = window.columns * window.stride;
    const { grid } = model;
    const revision = grid.inMemory ? undefined : grid.revision;
    const distance = Math.max(Math.abs(column - window.column - width / 2), Math.abs(row - window.row - width / 2));
    const drifted =
      revision !== this.revision ||
      model.reshapedAt !== this.reshapedAt ||
      (shadingFollowsCamera(grid) && distance > DRIFT * width);
    this.revision = revision;
    const turned =
      Number.isNaN(azimuth) !== Number.isNaN(this.azimuth) || Math.abs(azimuth - this.azimuth) > AZIMUTH_TOLERANCE;
    if (this.map && !drifted && !turned) return;
    this.working = true;
    const work = (again: boolean): Promise<void> => {
      // A worker that crashes takes the map with it.
      if (again) this.map = undefined;
      if (this.map && !drifted) return this.computeAsync(model, azimuth);
      const stays = this.map && !(shadingFollowsCamera(grid) && distance > DRIFT * width);
      return this.computeAsync(model, azimuth, stays ? window : shadingWindow(grid, this.maxSize, column, row));
    };
    this.context.tasks.start(retryOnceAsync(work, this.context.tasks.report, this.abort.signal));
  }

  bind(effect: Effect): void {
    const { anchor } = this.context;
    const { column, row, columns, rows, stride } = this.window;
    const u = ((anchor.column - column) / stride + 0.5) / columns;
    const v = ((anchor.row - row) / stride + 0.5) / rows;
    effect.setFloat4("terrainShadingUV", 1 / (stride * columns), 1 / (stride * rows), u, v);
    effect.setTexture("terrainShading", this.array.texture);
  }

  dispose(): void {
    this.abort.abort();
    this.model = this.map = undefined;
    this.array.dispose();
  }

  private async computeAsync(model: TerrainModel, azimuth: number, newWindow?: GridWindow): Promise<void> {
    const { signal } = this.abort;
    const options = ({ heights, texels }: ShadingMap) => ({
      signal,
      transfer: [heights.buffer, texels.buffer] as ArrayBuffer[],
    });
    const resting = (): number =>
      this.map && model.reshapedAt !== this.reshapedAt ? model.reshapedAt + REST_MS - performance.now() : 0;
    while (resting() > 0) await new Promise((resolve) => setTimeout(resolve, resting()));
    throwIfCancelled(signal);
    if (newWindow) this.reshapedAt = model.reshapedAt;
    const before = newWindow === this.window ? this.map?.texels : undefined;
    let map = newWindow ? await createShadingMapAsync(model.grid, newWindow, signal) : this.map!;
    if (newWindow && this.occlusion) map = await shadingPool.run("occlusion", { map }, options(map));
    if (!Number.isNaN(azimuth)) map = await shadingPool.run("horizon", { map, azimuth }, options(map));
    else for (let at = 0; at < map.texels.length; at += 4) map.texels[at] = 0;
    throwIfCancelled(signal);
    this.map = map;
    this.window = newWindow ?? this.window;
    this.azimuth = azimuth;
    this.array.resize(map.columns, map.rows, 1);
    if (before) this.writeChanges(before, map);
    else this.array.writeSlice(0, map.texels);
    this.working = false;
  }

  private writeChanges(before: Uint8Array, { texels, columns, rows }: ShadingMap): void {
    const [old, now] = [words(before), words(texels)];
    for (let top = 0; top < rows; top += BAND_ROWS) {
      const height = Math.min(BAND_ROWS, rows - top);
      let [west, east] = [columns, -1];
      for (let start = top * columns; start < (top + height) * columns; start += columns) {
        for (let column = 0; column < columns; column++) {
          if (old[start + column] === now[start + column]) continue;
          west = Math.min(west, column);
          east = Math.max(east, column);
        }
      }
      if (east < 0) continue;
      const width = east - west + 1;
      const band = new Uint8Array(4 * width * height);
      for (let row = 0; row < height; row++)
        band.set(texels.subarray(4 * ((top + row) * columns + west)).subarray(0, 4 * width), 4 * row * width);
      this.array.write(west, top, 0, width, height, band);
    }
  }
}
