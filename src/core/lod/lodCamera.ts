import type { Viewpoint } from "./clipmap.js";

/** A camera as the LOD methods see it. Directions are east, up and south. */
export class LodCamera implements Viewpoint {
  column = NaN;
  row = NaN;
  altitude = NaN;
  /** In metres above the land's zero. */
  height = NaN;
  orthographic = false;
  /** The direction of view; then from the picture's middle to its right edge, and to its top, at a depth of one metre. */
  readonly axes = Float64Array.of(0, 0, -1, 0.75, 0, 0, 0, 0.42, 0);
  /** The most pixels that one metre can cover at a distance of one metre, which it does in a corner of the picture. */
  focal = 1000.5;
  /** Beyond this distance things get no smaller: infinite, except for an orthographic camera. */
  maxDistance = Infinity;

  /** Call it after setting `axes` and `orthographic`. */
  measure(pixelRows: number): void {
    const { axes } = this;
    const right = axes[3] * axes[3] + axes[4] * axes[4] + axes[5] * axes[5];
    const up = axes[6] * axes[6] + axes[7] * axes[7] + axes[8] * axes[8];
    const scale = pixelRows / 2 / Math.sqrt(up);
    // In whole pixels, or rounding would seem to change the lens as the camera turns.
    this.focal = Math.ceil(this.orthographic ? pixelRows : scale * (1 + right + up));
    this.maxDistance = this.orthographic ? this.focal / scale : Infinity;
  }

  /** Writes the four sides of the frustum, as `PatchList.cull` takes them. */
  sidePlanes(cell: { cellSizeX: number; cellSizeZ: number }, planes: Float64Array): void {
    const { axes, orthographic } = this;
    for (let side = 0; side < 4; side++) {
      const at = side < 2 ? 3 : 6;
      const inward =
        (side & 1 ? 1 : -1) / (axes[at] * axes[at] + axes[at + 1] * axes[at + 1] + axes[at + 2] * axes[at + 2]);
      const depth = orthographic ? 0 : 1;
      const a = (planes[4 * side] = (inward * axes[at] + depth * axes[0]) * cell.cellSizeX);
      const b = (planes[4 * side + 1] = inward * axes[at + 1] + depth * axes[1]);
      const c = (planes[4 * side + 2] = (inward * axes[at + 2] + depth * axes[2]) * cell.cellSizeZ);
      planes[4 * side + 3] = 1 - depth - a * this.column - b * this.height - c * this.row;
    }
  }
}
