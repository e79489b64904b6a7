import { TerrainError } from "../terrainError.js";
import type { Georeference } from "./georeference.js";
import { MinMaxPyramid } from "./minMaxPyramid.js";
import { castThroughPyramid } from "./raycast.js";
import { surfaceHeight, type RayHit, type XYZ } from "./surface.js";

/** What erosion did at each sample, from 0 to 1, laid out like the heights. */
export interface ErosionMaps {
  /** How much water passes, on a logarithmic scale: 0 on ridges, 1 in the main rivers. */
  flow: Float32Array;
  /** Material laid down. */
  sediment: Float32Array;
  /** Material carried off. */
  wear: Float32Array;
}

/** What a `HeightField` is made from. */
export interface HeightFieldInit {
  /** Samples from west to east; 2 or more. */
  columns: number;
  /** Samples from north to south; 2 or more. */
  rows: number;
  /** Metres, row by row from the northern edge, NaN for no data. Kept by reference; do not change it afterwards. */
  heights: Float32Array;
  /** Metres between columns. Default: 1. */
  cellSizeX?: number;
  /** Metres between rows. Default: `cellSizeX`. */
  cellSizeZ?: number;
  /** Where it lies on Earth, if that is known. */
  georeference?: Georeference;
  /** What erosion did, if the land was eroded. */
  maps?: ErosionMaps;
}

/** A rectangle of heights, centred on the origin, with +x east and +z north. One sample is one vertex. */
export class HeightField {
  /** Samples from west to east; 2 or more. */
  readonly columns: number;
  /** Samples from north to south; 2 or more. */
  readonly rows: number;
  /** Metres between columns. */
  readonly cellSizeX: number;
  /** Metres between rows. */
  readonly cellSizeZ: number;
  /** Metres, row by row from the northern edge, NaN for no data. Do not change them. */
  readonly heights: Float32Array;
  /** Where it lies on Earth, if that is known. */
  readonly georeference?: Georeference;
  /** What erosion did, if the land was eroded. */
  readonly maps?: ErosionMaps;
  #pyramid?: MinMaxPyramid;

  constructor(init: HeightFieldInit) {
    const { columns, rows, heights, cellSizeX = 1, cellSizeZ = cellSizeX } = init;
    for (const [name, count] of Object.entries({ columns, rows })) {
      if (!Number.isInteger(count) || count < 2)
        throw invalid(`${name} must be a whole number of 2 or more, but is ${count}`);
    }
    for (const [name, size] of Object.entries({ cellSizeX, cellSizeZ })) {
      if (!Number.isFinite(size) || size <= 0) throw invalid(`${name} must be a number above 0, but is ${size}`);
    }
    if (heights?.[Symbol.toStringTag] !== "Float32Array") throw invalid("heights must be a Float32Array");
    if (heights.length !== columns * rows)
      throw invalid(`heights must hold ${columns} × ${rows} = ${columns * rows} samples, but holds ${heights.length}`);
    this.columns = columns;
    this.rows = rows;
    this.cellSizeX = cellSizeX;
    this.cellSizeZ = cellSizeZ;
    this.heights = heights;
    this.georeference = init.georeference;
    this.maps = init.maps;
  }

  /** @internal See `HeightGrid`. */
  get inMemory(): true {
    return true;
  }

  /** The lowest sample; NaN when there is no data at all. */
  get minHeight(): number {
    const [min, max] = this.pyramid.levels[this.pyramid.topLevel].bounds;
    return min <= max ? min : NaN;
  }

  /** The highest sample; NaN when there is no data at all. */
  get maxHeight(): number {
    const [min, max] = this.pyramid.levels[this.pyramid.topLevel].bounds;
    return min <= max ? max : NaN;
  }

  /** The height of the drawn triangles at (x, z); NaN outside the field and in holes. */
  heightAt(x: number, z: number): number {
    return surfaceHeight(this, x, z);
  }

  /** The first point where a ray meets the surface, from above or below. `direction` may have any length. */
  raycast(origin: XYZ, direction: XYZ, maxDistance = Infinity): RayHit | null {
    return castThroughPyramid(this, this.pyramid, origin, direction, maxDistance);
  }

  /** The height of one sample. */
  sample(column: number, row: number): number {
    return this.heights[row * this.columns + column];
  }

  /** @internal With heights and a pyramid of its own, for edits to write to. */
  copy(): HeightField {
    const field = new HeightField({ ...this, heights: this.heights.slice() });
    field.#pyramid = this.pyramid.copy();
    return field;
  }

  /** @internal */
  get pyramid(): MinMaxPyramid {
    if (!this.#pyramid) Array.from(this.buildPyramid());
    return this.#pyramid!;
  }

  /** @internal In steps, for callers that must not hold up a frame. */
  *buildPyramid(): Generator<void> {
    if (this.#pyramid) return;
    const pyramid = new MinMaxPyramid();
    yield* pyramid.build(this.heights, this.columns, this.rows);
    this.#pyramid = pyramid;
  }
}

function invalid(problem: string): TerrainError {
  return new TerrainError("invalid-setting", `HeightField: ${problem}.`);
}
