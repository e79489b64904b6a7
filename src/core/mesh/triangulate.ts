// Greedy insertion (Garland and Heckbert 1995), with an error that holds between the samples too, and with holes.
import { TerrainError } from "../terrainError.js";
import { Delaunay, grown } from "./delaunay.js";
import { TriangleError, type MeshSamples } from "./triangleError.js";

/** Triangles between samples. All have a positive `areaOf`. Some points may be unused. */
export interface Triangulation {
  /** A column and a row for each point. */
  points: Int32Array;
  corners: Int32Array;
}

/** How far a triangle may stray from the surface, given where its corners are in `points`; `Infinity` if nobody needs it. */
export type Tolerance = (points: Int32Array, a: number, b: number, c: number) => number;

/** The arrays of a mesh of this many take 450 MB. */
const MAX_TRIANGLES = 16e6;
/** Triangles wait in this many classes for each doubling of their error. Finer ones save no triangles. */
const CLASSES_PER_OCTAVE = 8;
const INSERTIONS_PER_STEP = 64;

function tooManyTriangles(): TerrainError {
  return new TerrainError(
    "too-large",
    `The mesh would have more than ${MAX_TRIANGLES / 1e6} million triangles. Allow a larger maxError, or take a smaller region.`,
  );
}

function isSolid({ heights, columns }: MeshSamples, column: number, row: number): boolean {
  const at = row * columns + column;
  return !Number.isNaN(heights[at] + heights[at + 1] + heights[at + columns] + heights[at + columns + 1]);
}

/** The surface's own triangles. */
export function* everyTriangle(samples: MeshSamples): Generator<number, Triangulation> {
  const { columns, rows } = samples;
  const points = new Int32Array(2 * columns * rows);
  const corners = new Int32Array(6 * (columns - 1) * (rows - 1));
  let count = 0;
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, at++) {
      points[2 * at] = column;
      points[2 * at + 1] = row;
      if (column === columns - 1 || row === rows - 1 || !isSolid(samples, column, row)) continue;
      corners[count] = corners[count + 3] = at;
      corners[count + 1] = at + 1;
      corners[count + 2] = corners[count + 4] = at + columns + 1;
      corners[count + 5] = at + columns;
      count += 6;
    }
    yield row / rows;
  }
  return { points, corners: corners.subarray(0, count) };
}

/** The samples that touch both a hole and the ground. */
function* findRims(samples: MeshSamples): Generator<number, number[]> {
  const { heights, columns, rows } = samples;
  const rims: number[] = [];
  if (!heights.includes(NaN)) return rims;
  for (let row = 0; row < rows; row++) {
    const [north, south] = [Math.max(0, row - 1), Math.min(rows - 2, row)];
    for (let column = 0, west = 0; column < columns; column++) {
      const cell = Math.min(columns - 2, column);
      const east = Number(isSolid(samples, cell, north)) + Number(isSolid(samples, cell, south));
      if (((column > 0 ? west : east) + east) % 4 > 0) rims.push(row * columns + column);
      west = east;
    }
    if (rims.length > MAX_TRIANGLES / 2) throw tooManyTriangles();
    yield 0;
  }
  return rims;
}

/** Afterwards each triangle lies wholly on the ground, or wholly in a hole. */
function* insertRims(samples: MeshSamples, mesh: Delaunay): Generator<number> {
  const { columns } = samples;
  const rims = yield* findRims(samples);
  // Ever more densely: in plain order, each point of a straight rim would flip a whole fan.
  for (let stride = 2 ** 24, near = 0; stride >= 1; stride /= 2) {
    for (let at = stride - 1; at < rims.length; at += 2 * stride) {
      mesh.insert(rims[at] % columns, Math.floor(rims[at] / columns), near);
      near = mesh.changed[0] ?? near;
      if (mesh.pointCount % INSERTIONS_PER_STEP === 0) yield 0;
    }
  }
}

/** Few triangles that cover the ground, each within its tolerance at every point. Yields the fraction done. */
export function* triangulate(samples: MeshSamples, toleranceOf: Tolerance): Generator<number, Triangulation> {
  const { columns, rows } = samples;
  const mesh = new Delaunay(columns, rows);
  const measure = new TriangleError(samples, mesh);
  yield* insertRims(samples, mesh);

  const isOnGround = (triangle: number): boolean => {
    const { points, corners } = mesh;
    const [a, b, c] = [2 * corners[3 * triangle], 2 * corners[3 * triangle + 1], 2 * corners[3 * triangle + 2]];
    const column = (points[a] + points[b] + points[c]) / 3;
    return isSolid(samples, column | 0, ((points[a + 1] + points[b + 1] + points[c + 1]) / 3) | 0);
  };

  /** Triangles by how far they exceed their tolerance. An entry counts only while `states` names its class. */
  const queues: number[][] = [[]];
  /** For each triangle: its class (0 if it is good), the sample to insert, and the point count when it was measured. */
  let states: Int32Array = new Int32Array(0);
  let top = 0;
  const review = (triangle: number): void => {
    if (states[3 * triangle + 2] === mesh.pointCount) return;
    states[3 * triangle + 2] = mesh.pointCount;
    states[3 * triangle] = 0;
    const { points, corners } = mesh;
    const first = 3 * triangle;
    const tolerance = toleranceOf(points, 2 * corners[first], 2 * corners[first + 1], 2 * corners[first + 2]);
    if (tolerance === Infinity || !isOnGround(triangle) || !measure.exceeds(triangle, tolerance)) return;
    const rank = 1 + Math.floor(CLASSES_PER_OCTAVE * Math.min(64, Math.log2(measure.error / tolerance)));
    while (queues.length <= rank) queues.push([]);
    queues[rank].push(triangle);
    states[3 * triangle] = rank;
    states[3 * triangle + 1] = measure.sample;
    top = Math.max(top, rank);
  };

  states = grown(states, 3 * mesh.triangleCount);
  for (let triangle = 0; triangle < mesh.triangleCount; triangle++) {
    review(triangle);
    if (triangle % INSERTIONS_PER_STEP === 0) yield 0;
  }
  const firstTop = top;
  let done = 0;
  while (top > 0) {
    const triangle = queues[top].pop();
    if (triangle === undefined) done = Math.max(done, 1 - --top / firstTop);
    if (triangle === undefined || states[3 * triangle] !== top) continue;
    const sample = states[3 * triangle + 1];
    mesh.insert(sample % columns, Math.floor(sample / columns), triangle);
    if (mesh.changed.length === 0) throw new TerrainError("internal", "The mesh cannot be brought within maxError.");
    if (mesh.triangleCount > MAX_TRIANGLES) throw tooManyTriangles();
    states = grown(states, 3 * mesh.triangleCount);
    for (let at = 0; at < mesh.changed.length; at++) review(mesh.changed[at]);
    review(triangle);
    // The first triangles are the largest, and take longest to measure.
    if (mesh.pointCount < 1000 || mesh.pointCount % INSERTIONS_PER_STEP === 0) yield done ** 3;
  }

  const { points, corners } = mesh;
  let count = 0;
  for (let triangle = 0; triangle < mesh.triangleCount; triangle++) {
    if (isOnGround(triangle)) for (let at = 3 * triangle; at < 3 * triangle + 3; at++) corners[count++] = corners[at];
    if (triangle % 4096 === 0) yield 1;
  }
  return { points: points.subarray(0, 2 * mesh.pointCount), corners: corners.subarray(0, count) };
}
