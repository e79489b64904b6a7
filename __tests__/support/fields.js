import fc from "fast-check";
import { HeightField } from "../../src/core/field/heightField.ts";
import { seeded } from "./seeded.js";

/** White noise on a slope, with a share of missing samples. */
export function roughField({ columns, rows, cellSizeX = 1, cellSizeZ = 1, seed = 1, holes = 0 }) {
  const random = seeded(seed);
  const heights = Float32Array.from({ length: columns * rows }, (_, at) =>
    random() < holes ? NaN : 10 * random() + 0.1 * (at % columns),
  );
  return new HeightField({ columns, rows, heights, cellSizeX, cellSizeZ });
}

export const anyField = (maxSide, holes = [0, 0.05]) =>
  fc.record({
    columns: fc.integer({ min: 2, max: maxSide }),
    rows: fc.integer({ min: 2, max: maxSide }),
    cellSizeX: fc.constantFrom(0.5, 1, 3.7),
    cellSizeZ: fc.constantFrom(1, 2.3),
    seed: fc.nat(),
    holes: fc.constantFrom(...holes),
  });
