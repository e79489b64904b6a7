// A line on the land: stations along it, and the samples beside it.
import { clamp } from "../clamp.js";
import type { StrokeCanvas } from "./canvas.js";
import { checkSize, samplesWithin } from "./dab.js";
import { areaOf } from "./rects.js";
import { CHUNK, CHUNK_LEVEL, chunkKey, indexInChunk } from "./sheet.js";
import type { StrokeOf } from "./strokeFields.js";

type PathPoint = StrokeOf<"road">["points"][number];

export interface StrokePath {
  x: number[];
  z: number[];
  /** Metres from the start. */
  along: number[];
  /** The height that was asked for: at points that have one, and between two such. Else NaN. */
  given: number[];
  /** No two stations are much further apart. */
  spacing: number;
}

const lengthOf = (x: number, z: number): number => Math.sqrt(x * x + z * z);

/** `reach` is how far to each side the line will act. */
export function pathThrough(
  { land: { grid }, lattice }: StrokeCanvas,
  all: readonly PathPoint[],
  curved: boolean,
  reach: number,
): StrokePath {
  const points = all.filter((point, at) => at === 0 || point.x !== all[at - 1].x || point.z !== all[at - 1].z);
  const chords = points.slice(1).map((point, at) => lengthOf(point.x - points[at].x, point.z - points[at].z));
  const cell = Math.min(lattice.cellSizeX, lattice.cellSizeZ);
  const spacing = Math.max(cell, reach / 8);
  const length = chords.reduce((sum, chord) => sum + chord, 0);
  checkSize(4 * (length / spacing), "stroke.points");
  const swept = ((length + 2 * reach) * Math.max(cell, 2 * reach)) / (lattice.cellSizeX * lattice.cellSizeZ);
  checkSize(Math.min(grid.columns * grid.rows, swept), "stroke.width along stroke.points");

  const path: StrokePath = { x: [points[0].x], z: [points[0].z], along: [0], given: [points[0].y ?? NaN], spacing };
  chords.forEach((chord, at) => {
    const [from, to] = [points[at], points[at + 1]];
    // A cubic Hermite curve. Tangents are as long as their own piece, so that a short piece beside a long one makes no loop.
    const heading = (index: number, axis: "x" | "z"): number =>
      (points[index + 1][axis] - points[index][axis]) / chords[index];
    const tangent = (other: number, axis: "x" | "z"): number =>
      (chord * (heading(at, axis) + heading(curved && chords[other] ? other : at, axis))) / 2;
    const steps = Math.ceil(chord / spacing);
    for (let step = 1; step <= steps; step++) {
      const t = step / steps;
      const [x, z] = (["x", "z"] as const).map(
        (axis) =>
          from[axis] +
          (to[axis] - from[axis]) * t * t * (3 - 2 * t) +
          t * (1 - t) * ((1 - t) * tangent(at - 1, axis) - t * tangent(at + 1, axis)),
      );
      path.along.push(path.along.at(-1)! + lengthOf(x - path.x.at(-1)!, z - path.z.at(-1)!));
      path.x.push(x);
      path.z.push(z);
      path.given.push(step === steps ? (to.y ?? NaN) : (from.y ?? NaN) * (1 - t) + (to.y ?? NaN) * t);
    }
  });
  return path;
}

/** A sample beside a path. */
export interface Beside {
  column: number;
  row: number;
  x: number;
  z: number;
  /** Metres to the nearest point of the path. */
  distance: number;
  /** The path's value there. */
  value: number;
}

/** For each sample of a square: the nearest piece so far, and a weighted sum over all that are in reach. */
interface NearestPieces {
  x: number;
  y: number;
  distances: Float64Array;
  nearest: Float64Array;
  sums: Float64Array;
  weights: Float64Array;
}

/**
 * Visits each sample within `reach` of a path, once; the cost follows the path, not its bounding box. `values` has one for each station.
 * Within `core` metres a sample gets that of the nearest point. Further out it gets more and more a mean of the path around,
 * as inside a bend the nearest point jumps, which would leave a step in the ground.
 */
export function eachBeside(
  canvas: StrokeCanvas,
  path: StrokePath,
  values: ArrayLike<number>,
  core: number,
  reach: number,
  visit: (sample: Beside) => void,
): void {
  const { originX, originZ, cellSizeX, cellSizeZ } = canvas.lattice;
  const squares = new Map<number, NearestPieces>();
  let square: NearestPieces | undefined;
  for (let piece = 0; piece < Math.max(1, path.x.length - 1); piece++) {
    const next = Math.min(piece + 1, path.x.length - 1);
    const [fromX, fromZ, toX, toZ] = [path.x[piece], path.z[piece], path.x[next], path.z[next]];
    const rect = samplesWithin(
      canvas,
      Math.min(fromX, toX) - reach,
      Math.min(fromZ, toZ) - reach,
      Math.max(fromX, toX) + reach,
      Math.max(fromZ, toZ) + reach,
    );
    const length = lengthOf(toX - fromX, toZ - fromZ) || 1;
    for (let row = rect.row; areaOf(rect) > 0 && row < rect.row + rect.rows; row++) {
      for (let column = rect.column; column < rect.column + rect.columns; column++) {
        const x = originX + column * cellSizeX - fromX;
        const z = originZ - row * cellSizeZ - fromZ;
        const t = clamp((x * (toX - fromX) + z * (toZ - fromZ)) / (length * length), 0, 1);
        const distance = lengthOf(x - t * (toX - fromX), z - t * (toZ - fromZ));
        if (distance >= reach) continue;
        if (square?.x !== column >> CHUNK_LEVEL || square.y !== row >> CHUNK_LEVEL)
          square = squareAt(squares, column >> CHUNK_LEVEL, row >> CHUNK_LEVEL);
        const at = indexInChunk(column, row);
        const value = values[piece] + (values[next] - values[piece]) * t;
        const nearness = (reach - distance) / (distance + 0.1 * reach);
        const weight = length * nearness * nearness * nearness;
        square.sums[at] += weight * value;
        square.weights[at] += weight;
        if (distance >= square.distances[at]) continue;
        square.distances[at] = distance;
        square.nearest[at] = value;
      }
    }
  }
  for (const { x, y, distances, nearest, sums, weights } of squares.values()) {
    distances.forEach((distance, at) => {
      if (distance === Infinity) return;
      const [column, row] = [x * CHUNK + (at % CHUNK), y * CHUNK + (at >> CHUNK_LEVEL)];
      const value =
        nearest[at] + (sums[at] / weights[at] - nearest[at]) * clamp((3 * (distance - core)) / (reach - core), 0, 1);
      visit({ column, row, x: originX + column * cellSizeX, z: originZ - row * cellSizeZ, distance, value });
    });
  }
}

function squareAt(squares: Map<number, NearestPieces>, x: number, y: number): NearestPieces {
  const key = chunkKey(x, y);
  const plane = (): Float64Array => new Float64Array(CHUNK * CHUNK);
  if (!squares.has(key))
    squares.set(key, { x, y, distances: plane().fill(Infinity), nearest: plane(), sums: plane(), weights: plane() });
  return squares.get(key)!;
}
