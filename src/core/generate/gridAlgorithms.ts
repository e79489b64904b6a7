// Algorithms that build a whole finite land at once, and cannot answer for a single point.
import { plainNoise, pushesOf } from "./domain.js";
import { cosDegrees, pow, sinDegrees } from "./exactMath.js";
import type { GeneratorSettings } from "./generatorFields.js";
import type { Kernel } from "./kernel/kernel.js";
import { deriveSeed, random } from "./noise/hash.js";
import { bilinear, centredWindow, rowsOf, type HeightRaster } from "./raster.js";
import { eachRow, part, type Work } from "./work.js";

/** Lifts one side of each of many random lines, by less each time (Krten 1994; Shankel 2000). */
function* faults({ resolution, faults: count, seed }: GeneratorSettings): Work<HeightRaster> {
  const key = deriveSeed(seed, 0);
  const lines = Array.from({ length: count }, (_, index) => {
    const bearing = 360 * random(key, index, 0);
    // Lines cross the circle around the land evenly, so its corners are as rough as its middle.
    return {
      x: sinDegrees(bearing),
      y: cosDegrees(bearing),
      distance: (random(key, index, 1) - 0.5) * Math.SQRT2 * (resolution - 1),
      lift: 1 - index / count,
    };
  });
  const heights = new Float32Array(resolution * resolution);
  const middle = (resolution - 1) / 2;
  // A line cuts a row once, so a row is the running sum of its steps.
  const steps = new Float64Array(resolution);
  yield* eachRow(resolution, (row) => {
    steps.fill(0);
    for (const { x, y, distance, lift } of lines) {
      const atWestEdge = (row - middle) * y - middle * x - distance;
      const crossing = Math.ceil(-atWestEdge / x);
      steps[0] += atWestEdge > 0 ? lift : 0;
      if (crossing > 0 && crossing < resolution) steps[crossing] += atWestEdge > 0 ? -lift : lift;
    }
    for (let column = 0, height = 0; column < resolution; column++)
      heights[row * resolution + column] = height += steps[column];
  });
  return { columns: resolution, rows: resolution, heights };
}

/** Midpoint displacement (Fournier, Fussell and Carpenter 1982), on the first grid of 2ⁿ + 1 that is fine enough. */
function* diamondSquare({ resolution, hurst, seed }: GeneratorSettings): Work<HeightRaster> {
  let cells = 1;
  while (cells < resolution - 1) cells *= 2;
  const side = cells + 1;
  const heights = new Float32Array(side * side);
  for (const [corner, at] of [0, cells, cells * side, side * side - 1].entries())
    heights[at] = random(deriveSeed(seed, 0), corner, 0) - 0.5;
  for (let half = cells / 2, level = 1; half >= 1; half /= 2, level++) {
    const key = deriveSeed(seed, level);
    const amplitude = pow(2, -hurst * (level - 1));
    const down = half * side;
    const count = cells / half;
    const displace = (i: number, j: number, mean: (at: number) => number): void => {
      const at = j * down + i * half;
      heights[at] = mean(at) + amplitude * (random(key, i, j) - 0.5);
    };
    const ofCorners = (at: number): number =>
      (heights[at - down - half] + heights[at - down + half] + heights[at + down - half] + heights[at + down + half]) /
      4;
    const ofRow = (at: number): number => (heights[at - half] + heights[at + half]) / 2;
    const ofColumn = (at: number): number => (heights[at - down] + heights[at + down]) / 2;
    const ofSides = (at: number): number => (ofRow(at) + ofColumn(at)) / 2;
    const diamonds = (row: number): void => {
      for (let i = 1; i < count; i += 2) displace(i, 2 * row + 1, ofCorners);
    };
    const squares = (j: number): void => {
      for (let i = 1 - (j % 2); i <= count; i += 2)
        displace(i, j, j % count === 0 ? ofRow : i % count === 0 ? ofColumn : ofSides);
    };
    yield* part(eachRow(count / 2, diamonds), 1 / (4 * half * half));
    yield* part(eachRow(count + 1, squares), 1 / (2 * half * half));
  }
  return { columns: side, rows: side, heights };
}

/** Folds a position back into [0, last]. */
function mirror(position: number, last: number): number {
  return last - Math.abs(position - 2 * last * Math.floor(position / (2 * last)) - last);
}

/** Reads `source` at the land's samples, moved by the stretch and the warp. */
function* distort(source: HeightRaster, settings: GeneratorSettings, kernel?: Kernel): Work<Float32Array> {
  const { resolution, cellSize, featureSize, warp, stretch, stretchDirection } = settings;
  const window = centredWindow({ columns: resolution, rows: resolution });
  const heights = new Float32Array(resolution * resolution);
  const pushes = pushesOf(
    { ...plainNoise(settings.seed, featureSize), basis: settings.basis },
    { cellSizeX: cellSize, cellSizeZ: cellSize, kernel },
  );
  const east = sinDegrees(stretchDirection);
  const south = -cosDegrees(stretchDirection);
  const last = source.columns - 1;
  const scale = last / (resolution - 1);
  const reach = (warp * featureSize) / cellSize;
  yield* eachRow(resolution, (row) => {
    const [pushX, pushY] = pushes.map((read) => read(rowsOf(window, row, row + 1)));
    for (let column = 0; column < resolution; column++) {
      const along = ((window.column + column) * east + (window.row + row) * south) * (1 / stretch - 1);
      const x = (column + along * east + reach * pushX[column]) * scale;
      const y = (row + along * south + reach * pushY[column]) * scale;
      heights[row * resolution + column] = bilinear(source, mirror(x, last), mirror(y, last));
    }
  });
  return heights;
}

/** Heights in no particular unit. */
export function* buildGrid(settings: GeneratorSettings, kernel?: Kernel): Work<Float32Array> {
  const source = yield* part(settings.algorithm === "faults" ? faults(settings) : diamondSquare(settings), 0, 0.7);
  if (source.columns === settings.resolution && settings.warp === 0 && settings.stretch === 1) return source.heights;
  return yield* part(distort(source, settings, kernel), 0.7, 1);
}
