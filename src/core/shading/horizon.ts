// Horizons by sweeping lines across the grid, each with the convex hull of the ground behind it:
// linear in the number of samples, at any distance (Timonen and Westerholm 2010).
import type { HeightField } from "../field/heightField.js";

export type HorizonInput = Pick<HeightField, "columns" | "rows" | "cellSizeX" | "cellSizeZ" | "heights">;

/**
 * Calls `visit` for each sample with the tangent of its horizon's altitude toward `azimuth` (degrees clockwise from north),
 * never below 0. Yields after each line, with the fraction done.
 */
export function* sweepHorizon(
  relief: HorizonInput,
  azimuth: number,
  visit: (sample: number, tangent: number) => void,
): Generator<number> {
  const { columns, rows, heights } = relief;
  // Lines run away from the horizon in question, one sample at a time along whichever axis they follow more closely.
  const du = -Math.sin((azimuth * Math.PI) / 180) / relief.cellSizeX;
  const dv = Math.cos((azimuth * Math.PI) / 180) / relief.cellSizeZ;
  const alongRows = Math.abs(du) >= Math.abs(dv);
  const [length, breadth, forward, sideways] = alongRows ? [columns, rows, 1, columns] : [rows, columns, columns, 1];
  const [major, minor] = alongRows ? [du, dv] : [dv, du];
  const drift = minor / Math.abs(major);
  const start = major > 0 ? 0 : (length - 1) * forward;
  const step = Math.sign(major) * forward;
  const perMetre = Math.abs(major);
  const hullAt = new Int32Array(length);
  const hullHeight = new Float32Array(length);
  // A sample lies between two lines, and takes its horizon from both.
  let previous = new Float32Array(length);
  let current = new Float32Array(length);
  const firstLine = Math.floor(Math.min(0, -drift * (length - 1))) - 1;
  const lastLine = Math.ceil(breadth + Math.max(0, -drift * (length - 1)));
  for (let line = firstLine; line <= lastLine; line++) {
    let top = -1;
    for (let k = 0; k < length; k++) {
      const shift = Math.floor(drift * k);
      const side = line + shift;
      if (side < -1 || side >= breadth) continue;
      const fraction = drift * k - shift;
      const base = start + k * step;
      const near = heights[base + Math.max(0, side) * sideways];
      const height = near + (heights[base + Math.min(breadth - 1, side + 1) * sideways] - near) * fraction;
      let rise = 0;
      if (height === height) {
        while (
          top > 0 &&
          (hullHeight[top - 1] - height) * (k - hullAt[top]) >= (hullHeight[top] - height) * (k - hullAt[top - 1])
        )
          top--;
        if (top >= 0) rise = Math.max(0, (hullHeight[top] - height) / (k - hullAt[top]));
        hullAt[++top] = k;
        hullHeight[top] = height;
      }
      current[k] = rise * perMetre;
      if (side >= 0) visit(base + side * sideways, current[k] + (previous[k] - current[k]) * fraction);
    }
    [previous, current] = [current, previous];
    yield (line - firstLine) / (lastLine - firstLine);
  }
}
