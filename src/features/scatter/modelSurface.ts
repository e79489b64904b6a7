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

  constructor(private readonly props: PropContext) {}

  get northSign(): number {
    return this.props.northSign;
  }

  surfaceAt(east: number, north: number, normal: XYZ): number {
    return this.props.model.heightAt(east, north, normal);
  }

  elevationOf(east: number, north: number, height: number): number {
    return this.props.model.transform.elevationOf(east, north, height);
  }

  isFree(east: number, north: number, elevation: number): boolean {
    return elevation > this.waterLevel + SHORE && !this.props.isTaken?.(east, north);
  }

  shareOf(layers: readonly number[], east: number, north: number): number {
    const { weights } = this;
    this.props.model.layerRules!.weightsAt(east, north, weights);
    let share = 0;
    for (let at = 0; at < layers.length; at++) share += weights[layers[at]];
    return share;
  }
}
