import type { XYZ } from "../../core/field/surface.js";
import { MAX_LAYERS } from "../../core/preset/materialFields.js";
import type { ScatterSurface } from "../../core/scatter/placement.js";
import type { PropContext } from "../props/propContext.js";

/** Metres above the water's level in which nothing stands. */
const SHORE = 0.3;

/** A terrain's land, as placement asks for it. */
export class ModelSurface implements ScatterSurface {
  waterLevel = -Infinity;
  private readonly weights = new Float32Array(MAX_LAYERS);

  constructor(private readonly site: PropContext) {}

  get northSign(): number {
    return this.site.northSign;
  }

  surfaceAt(east: number, north: number, normal: XYZ): number {
    return this.site.surfaceAt(east, north, normal);
  }

  elevationOf(east: number, north: number, height: number): number {
    const { sagX, sagZ } = this.site.land.source.placement;
    return height + sagX * east * east + sagZ * north * north;
  }

  isFree(east: number, north: number, elevation: number): boolean {
    return elevation > this.waterLevel + SHORE && !this.site.isTaken?.(east, north);
  }

  shareOf(layers: readonly number[], east: number, north: number): number {
    const {
      weights,
      site: { land, northSign },
    } = this;
    land.layerWeightsAt(land.columnAt(land.node.x + east), land.rowAt(land.node.z + north * northSign), weights);
    let share = 0;
    for (let at = 0; at < layers.length; at++) share += weights[layers[at]];
    return share;
  }
}
