import type { GridWindow } from "../field/pagedGrid.js";
import { surfaceHeight, type Grid } from "../field/surface.js";
import type { JobContext } from "../workers/jobs.js";
import { isUpright, type WorldRect } from "./meshFrame.js";
import { MeshWriter, type MeshData, type MeshLayout } from "./meshWriter.js";
import { Overlap, RegionCut, type Vertex } from "./regionCut.js";
import type { MeshSamples } from "./triangleError.js";
import { everyTriangle, triangulate, type Triangulation } from "./triangulate.js";

export interface MeshJob extends MeshLayout {
  /** The heights of `around`. */
  heights: Float32Array;
  /** The samples to triangulate, and those with one more on each side where the land has it, for the normals. */
  window: GridWindow;
  around: GridWindow;
  region?: WorldRect;
  /** In the grid's own heights. */
  tolerance: number;
}

/**
 * The share of the tolerance that a triangle at a seam may use. The seam may use what is left of twice that: moving the
 * triangle's rim onto it adds both their errors to the triangle's own.
 */
const AT_SEAM = 0.4;
const TRIANGLES_PER_STEP = 1024;

function samplesOf({ heights, window: { column, row, columns, rows }, around }: MeshJob): MeshSamples {
  if (columns * rows === heights.length) return { heights, columns, rows };
  const inner = new Float32Array(columns * rows);
  for (let y = 0; y < rows; y++) {
    const start = (row - around.row + y) * around.columns + column - around.column;
    inner.set(heights.subarray(start, start + columns), y * columns);
  }
  return { heights: inner, columns, rows };
}

/** In the land's own columns and rows, so that the bits do not depend on the window. */
function surfaceOf({ heights, around }: MeshJob): (column: number, row: number) => number {
  const sample = (column: number, row: number): number => {
    const [x, y] = [column - around.column, row - around.row];
    return x >= 0 && y >= 0 && x < around.columns && y < around.rows ? heights[y * around.columns + x] : NaN;
  };
  const grid: Grid = { columns: Infinity, rows: Infinity, cellSizeX: 1, cellSizeZ: 1, sample };
  return (column, row) => surfaceHeight(grid, column, -row);
}

function triangulateFor(job: MeshJob, samples: MeshSamples, cut?: RegionCut): Generator<number, Triangulation> {
  const { window, tolerance } = job;
  if (tolerance === 0) return everyTriangle(samples);
  // Under a tilt, the ground between three points outside the region may still reach into it.
  if (!cut || !isUpright(job.toWorld)) return triangulate(samples, () => tolerance);
  cut.addSeams(surfaceOf(job), (1 - 2 * AT_SEAM) * tolerance);
  const tolerances = [tolerance, AT_SEAM * tolerance, Infinity];
  const codeOf = (points: Int32Array, at: number): number =>
    cut.codeOf(window.column + points[at], 0, window.row + points[at + 1]);
  return triangulate(
    samples,
    (points, a, b, c) => tolerances[RegionCut.overlapOf(codeOf(points, a), codeOf(points, b), codeOf(points, c))],
  );
}

function* write(job: MeshJob, samples: MeshSamples, { points, corners }: Triangulation, cut?: RegionCut) {
  const writer = new MeshWriter(job, job.heights, job.around, points.length / 2, corners.length);
  const columnOf = (point: number): number => job.window.column + points[2 * point];
  const rowOf = (point: number): number => job.window.row + points[2 * point + 1];
  const heightOf = (point: number): number =>
    samples.heights[points[2 * point + 1] * samples.columns + points[2 * point]];
  const codeOf = (point: number): number => cut?.codeOf(columnOf(point), heightOf(point), rowOf(point)) ?? 0;
  const indexOf = (point: number): number => writer.pointAt(point, columnOf(point), heightOf(point), rowOf(point));
  const vertexOf = (point: number): Vertex => cut!.vertexAt(columnOf(point), heightOf(point), rowOf(point), point);
  const emit = (a: Vertex, b: Vertex, c: Vertex): void =>
    writer.triangle(writer.vertexOf(a), writer.vertexOf(b), writer.vertexOf(c));
  for (let first = 0; first < corners.length; first += 3) {
    const [a, b, c] = [corners[first], corners[first + 1], corners[first + 2]];
    const overlap = RegionCut.overlapOf(codeOf(a), codeOf(b), codeOf(c));
    if (overlap === Overlap.inside) writer.triangle(indexOf(a), indexOf(b), indexOf(c));
    else if (overlap === Overlap.atSide) cut!.cut([a, b, c].map(vertexOf), emit);
    if (first % TRIANGLES_PER_STEP === 0) yield first / corners.length;
  }
  return writer.finish();
}

async function runAsync<T>(steps: Generator<number, T>, report: JobContext["progress"]): Promise<T> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = report(step.value);
    if (pause) await pause;
  }
}

export const jobs = {
  async mesh(job: MeshJob, context: JobContext): Promise<MeshData> {
    const samples = samplesOf(job);
    const cut = job.region && new RegionCut(job.toWorld, job.region);
    const triangles = await runAsync(triangulateFor(job, samples, cut), (done) => context.progress(0.9 * done));
    return runAsync(write(job, samples, triangles, cut), (done) => context.progress(0.9 + 0.1 * done));
  },
};
