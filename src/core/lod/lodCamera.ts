import { clamp } from "../clamp.js";
import type { Viewpoint } from "./clipmap.js";

/**
 * A camera as the LOD methods see it. Its column, row and height are the point that detail follows, which mostly is where
 * the camera stands. Directions are east, up and south, on the land as it is stretched.
 */
export class LodCamera implements Viewpoint {
  column = NaN;
  row = NaN;
  altitude = NaN;
  /** In metres above the land's zero. */
  height = NaN;
  /** From that point to where the middle ray of the picture starts: columns, metres up and rows. */
  readonly offset = new Float64Array(3);
  /** The land's scale on each axis, over its mean scale along the ground. A scale that is the same on all changes nothing. */
  readonly stretch = Float64Array.of(1, 1, 1);
  /** The user has named the point. */
  pinned = false;
  orthographic = false;
  /** The direction of view; then from the picture's middle to its right edge, and to its top, at a depth of one metre. */
  readonly axes = Float64Array.of(0, 0, -1, 0.75, 0, 0, 0, 0.42, 0);
  /** The length of the longer of those two. */
  radius = 0.75;
  /** How far detail goes by what the camera sees, from 0 for a usual lens to 1 for an orthographic one, or a long one that looks down. */
  framing = 0;
  /** The most pixels that one metre can cover at a distance of one metre, as `ViewDistance` measures distances. */
  focal = 1000.5;

  /** Call it after setting `axes` and `orthographic`. */
  measure(pixelRows: number): void {
    const { axes, orthographic } = this;
    const right = axes[3] * axes[3] + axes[4] * axes[4] + axes[5] * axes[5];
    const up = axes[6] * axes[6] + axes[7] * axes[7] + axes[8] * axes[8];
    const radius = (this.radius = Math.sqrt(Math.max(right, up)));
    // From a lens of 39° to one of 17°, and from 14° below the horizon to 27°.
    this.framing = orthographic ? 1 : clamp(1.75 - 5 * radius, 0, 1) * clamp(-1.25 - 5 * axes[1], 0, 1);
    // A metre is largest in a corner of the picture.
    const focal = (pixelRows / 2 / Math.sqrt(up)) * (orthographic ? 1 : 1 + right + up) * radius ** this.framing;
    // In whole pixels, or rounding would seem to change the lens as the camera turns.
    this.focal = Math.ceil(focal - 1e-3);
  }
}
