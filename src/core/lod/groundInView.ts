import { clamp } from "../clamp.js";
import { clampIndex, type XYZ } from "../field/surface.js";
import type { Levels } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";

/**
 * Moves `point` (column, height, row) from the start of a camera's middle ray, by the camera's `framing`, to above the ground
 * in the middle of its picture: as high as half the picture is wide there. The camera sees `range` metres far.
 *
 * The depth of that ground is a mean over the picture's middle column. One ray's would leap as it slips off a ridge.
 */
export function moveOverGroundInView(levels: Levels, camera: LodCamera, range: number, point: XYZ): void {
  const { grid } = levels;
  const { axes, stretch, orthographic, framing, radius } = camera;
  const east = axes[0] / stretch[0] / grid.cellSizeX;
  const south = axes[2] / stretch[2] / grid.cellSizeZ;
  const halfHeight = Math.hypot(axes[6], axes[7], axes[8]);
  // Of the column: the share that has met no ground yet, and the share that has, with the sum of its depths.
  let open = 1;
  let met = 0;
  let sum = 0;
  for (let depth = 0, step = 0, before = 0, haste = 0.25; open > 0 && depth - step < range; depth += step) {
    const size = orthographic ? 1 : depth + grid.cellSizeX;
    const column = point.x + depth * east;
    const row = point.z + depth * south;
    const outside = Math.hypot(column - clampIndex(column, grid.columns), row - clampIndex(row, grid.rows));
    // Beside a finite land its edge runs on for as far as the picture reaches, and then falls away.
    const gap =
      (point.y - levels.groundNear(column, row)) * stretch[1] +
      depth * axes[1] +
      4 * Math.max(0, outside * grid.cellSizeX - radius * size);
    const clear = 0.5 + gap / (2 * halfHeight * size);
    const left = clamp(clear, 0, open);
    if (depth > 0 && left < open) {
      met += open - left;
      sum += (open - left) * (depth - (step * ((open + left) / 2 - clear)) / (before - clear));
    }
    open = left;
    before = clear;
    // Ever longer steps bound the work for a ray that skims the ground.
    step = Math.max(halfHeight * size, gap) * (haste *= 1.03);
  }
  const depth = met && sum / met;
  const column = clampIndex(point.x + depth * east, grid.columns);
  const row = clampIndex(point.z + depth * south, grid.rows);
  const above = orthographic ? radius : met ? radius * depth : Math.abs(point.y - levels.groundNear(column, row));
  point.x += (column - point.x) * framing;
  point.y += (levels.groundNear(column, row) + above / stretch[1] - point.y) * framing;
  point.z += (row - point.z) * framing;
}
