import type { Grid } from "../field/surface.js";
import type { LodCamera } from "./lodCamera.js";

/**
 * How far away ground counts as being, for the methods that pick detail by distance. For a usual camera that is its true
 * distance. A camera that frames its view (`LodCamera.framing`) has it nearer by its magnification, and further by how
 * far it lies outside the picture. Through an orthographic one, all ground in view is equally far.
 */
export class ViewDistance {
  /** Where true distances count from, in samples and metres. */
  column = NaN;
  height = NaN;
  row = NaN;
  /** Stretched metres for each column, each metre of height, and each row. */
  perColumn = NaN;
  perHeight = NaN;
  perRow = NaN;
  /** While this is 0, `framed` changes nothing. */
  framing = 0;
  /** The four sides of the frustum, as `PatchList.cull` takes them. They measure in stretched metres. */
  readonly planes = new Float64Array(16);
  /** The distance at which a metre covers one pixel, in a framed view. A usual one has no such bound. */
  pixelReach = Infinity;
  private factor = 1;
  private least = 0;
  private readonly now = new Float64Array(25);
  private readonly last = new Float64Array(25).fill(NaN);

  constructor(private readonly grid: Pick<Grid, "cellSizeX" | "cellSizeZ">) {}

  /** Returns whether any distance has changed. */
  follow(camera: LodCamera): boolean {
    const { now, last, grid } = this;
    const { offset, stretch, pinned, orthographic, radius } = camera;
    now[0] = this.column = camera.column + (pinned ? 0 : offset[0]);
    now[1] = this.height = camera.height + (pinned ? 0 : offset[1]);
    now[2] = this.row = camera.row + (pinned ? 0 : offset[2]);
    now[3] = this.perColumn = grid.cellSizeX * stretch[0];
    now[4] = this.perHeight = stretch[1];
    now[5] = this.perRow = grid.cellSizeZ * stretch[2];
    now[6] = this.framing = pinned ? 0 : camera.framing;
    this.factor = orthographic && !pinned ? 0 : radius ** this.framing;
    this.least = orthographic && !pinned ? radius : 0;
    now[7] = this.factor + this.least;
    now[24] = this.pixelReach = camera.focal / this.framing;
    this.takePlanes(camera);
    if (this.framing > 0) now.set(this.planes, 8);
    let changed = false;
    for (let at = 0; at < now.length; at++) changed ||= now[at] !== last[at];
    last.set(now);
    return changed;
  }

  /** What a true distance counts as within the picture. */
  inView(distance: number): number {
    return this.least + this.factor * distance;
  }

  /** The same for a box, in samples and metres, that may lie outside it. */
  framed(
    distance: number,
    west: number,
    low: number,
    north: number,
    east: number,
    high: number,
    south: number,
  ): number {
    const { planes } = this;
    let inside = 0;
    for (let at = 0; at < 16; at += 4) {
      const column = planes[at] * (planes[at] > 0 ? east : west);
      const height = planes[at + 1] * (planes[at + 1] > 0 ? high : low);
      const row = planes[at + 2] * (planes[at + 2] > 0 ? south : north);
      inside = Math.min(inside, column + height + row + planes[at + 3]);
    }
    return this.inView(distance) - this.framing * inside;
  }

  private takePlanes({ axes, orthographic, offset, column, height, row }: LodCamera): void {
    const { planes } = this;
    const depth = orthographic ? 0 : 1;
    for (let side = 0; side < 4; side++) {
      const at = side < 2 ? 3 : 6;
      const inward =
        (side & 1 ? 1 : -1) / (axes[at] * axes[at] + axes[at + 1] * axes[at + 1] + axes[at + 2] * axes[at + 2]);
      const unit = 1 / Math.sqrt(Math.abs(inward) + depth);
      const a = (planes[4 * side] = (inward * axes[at] + depth * axes[0]) * unit * this.perColumn);
      const b = (planes[4 * side + 1] = (inward * axes[at + 1] + depth * axes[1]) * unit * this.perHeight);
      const c = (planes[4 * side + 2] = (inward * axes[at + 2] + depth * axes[2]) * unit * this.perRow);
      planes[4 * side + 3] =
        (1 - depth) * unit - a * (column + offset[0]) - b * (height + offset[1]) - c * (row + offset[2]);
    }
  }
}
