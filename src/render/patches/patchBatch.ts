import type { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { XYZ } from "../../core/field/surface.js";
import type { PatchList } from "../../core/lod/patchList.js";
import { PATTERN_COUNT } from "../../core/lod/patterns.js";
import { ArrayTexture, type GpuContext } from "../../gpu/arrayTexture.js";
import type { TerrainModel } from "../../model/terrainModel.js";

/** Texels in a row of the texture; shaders/terrainDisplace knows it too. */
const WIDTH = 256;

/** Clip space is −w ≤ x, y ≤ w and z ≤ w under every depth convention: the axis and sign of each plane. */
const AXES = [0, 0, 1, 1, 2];
const SIGNS = [1, -1, 1, -1, -1];
export const SIDE_PLANES = 4;
export const ALL_PLANES = 5;

const corner: XYZ = { x: 0, y: 0, z: 0 };

/**
 * The patches that one pass can see, in a texture that instances index. Each pass of a frame has its own, so mirrors and
 * shadow cascades cull for themselves, and on WebGPU no pass overwrites what an earlier one has yet to draw.
 */
export class PatchBatch {
  readonly array: ArrayTexture;
  /** Of each pattern. */
  readonly counts = new Int32Array(PATTERN_COUNT);
  triangles = 0;
  private visible = new Float32Array(0);
  private readonly planes = new Float64Array(4 * ALL_PLANES);
  private version = -1;

  constructor(gpu: GpuContext) {
    this.array = new ArrayTexture("terrain patches", gpu, { format: "rgba32f" });
  }

  /** Does nothing while the patches and the frustum stay the same. */
  update(patches: PatchList, model: TerrainModel, viewProjection: Matrix, planeCount: number): void {
    if (!this.takePlanes(model, viewProjection, planeCount) && patches.version === this.version) return;
    this.version = patches.version;
    if (this.visible.length < patches.records.length) {
      this.array.resize(WIDTH, Math.ceil(patches.records.length / 4 / WIDTH), 1);
      this.visible = new Float32Array(4 * WIDTH * this.array.height);
    }
    this.triangles = patches.cull(this.planes, planeCount, this.counts, this.visible);
    let texels = 0;
    for (let pattern = 0; pattern < PATTERN_COUNT; pattern++) texels += (this.counts[pattern] * patches.stride) / 4;
    if (texels > 0) this.array.write(0, 0, 0, WIDTH, Math.ceil(texels / WIDTH), this.visible);
  }

  forget(): void {
    this.version = -1;
  }

  /** The frustum's planes (Gribb and Hartmann 2001) over columns, heights and rows. Returns whether they changed. */
  private takePlanes(model: TerrainModel, { m }: Matrix, planeCount: number): boolean {
    const { cellSizeX, cellSizeZ } = model.grid;
    const { axes, scale } = model.transform;
    model.transform.fromGrid(0, 0, 0, corner);
    let changed = false;
    for (let plane = 0; plane < planeCount; plane++) {
      const axis = AXES[plane];
      const sign = SIGNS[plane];
      const x = m[3] + sign * m[axis];
      const y = m[7] + sign * m[4 + axis];
      const z = m[11] + sign * m[8 + axis];
      // Pushed out by a cell, which covers the rounding in a 32-bit matrix far from the origin.
      const slack = cellSizeX * scale.x * Math.sqrt(x * x + y * y + z * z);
      const distance = m[15] + sign * m[12 + axis] + x * corner.x + y * corner.y + z * corner.z + slack;
      const across = (x * axes[0] + y * axes[1] + z * axes[2]) * cellSizeX;
      const up = x * axes[3] + y * axes[4] + z * axes[5];
      const down = (x * axes[6] + y * axes[7] + z * axes[8]) * -cellSizeZ;
      const at = 4 * plane;
      const { planes } = this;
      changed ||=
        planes[at] !== across || planes[at + 1] !== up || planes[at + 2] !== down || planes[at + 3] !== distance;
      planes[at] = across;
      planes[at + 1] = up;
      planes[at + 2] = down;
      planes[at + 3] = distance;
    }
    return changed;
  }
}
