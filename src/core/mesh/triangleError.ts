// How far a triangle between three samples strays from the surface. Both are flat in pieces, so the gap is largest at a
// sample, or where one of the triangle's edges crosses an edge of the surface.
import { areaOf, type Delaunay } from "./delaunay.js";

/** Heights row by row; NaN for no data. */
export interface MeshSamples {
  heights: Float32Array;
  columns: number;
  rows: number;
}

/** Measures triangles that have no hole under them. */
export class TriangleError {
  /** Of the last triangle: its error, and the sample to insert against it. */
  error = 0;
  sample = 0;
  private triangle = 0;

  constructor(
    private readonly samples: MeshSamples,
    private readonly mesh: Delaunay,
  ) {}

  /** Whether the triangle strays further than `tolerance` anywhere. */
  exceeds(triangle: number, tolerance: number): boolean {
    const { points, corners } = this.mesh;
    const a = 2 * corners[3 * triangle];
    const b = 2 * corners[3 * triangle + 1];
    const c = 2 * corners[3 * triangle + 2];
    this.triangle = triangle;
    this.error = tolerance;
    this.scanInside(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1]);
    if (this.error > tolerance) return true;
    this.scanEdge(points[a], points[a + 1], points[b], points[b + 1]);
    this.scanEdge(points[b], points[b + 1], points[c], points[c + 1]);
    this.scanEdge(points[c], points[c + 1], points[a], points[a + 1]);
    return this.error > tolerance;
  }

  private scanInside(ax: number, ay: number, bx: number, by: number, cx: number, cy: number): void {
    const { heights, columns } = this.samples;
    const area = areaOf(ax, ay, bx, by, cx, cy);
    // By Pick's theorem, so small a triangle holds no sample but its corners.
    if (area === 1) return;
    const [a, b, c] = [ay * columns + ax, by * columns + bx, cy * columns + cx];
    const base = heights[a];
    const east = ((heights[b] - base) * (cy - ay) - (heights[c] - base) * (by - ay)) / area;
    const south = ((heights[c] - base) * (bx - ax) - (heights[b] - base) * (cx - ax)) / area;
    let worst = this.error;
    for (let y = Math.min(ay, by, cy), bottom = Math.max(ay, by, cy); y <= bottom; y++) {
      // An edge that runs north bounds the row on its west, and one that runs south on its east.
      const ab = ax + ((bx - ax) * (y - ay)) / (by - ay);
      const bc = bx + ((cx - bx) * (y - by)) / (cy - by);
      const ca = cx + ((ax - cx) * (y - cy)) / (ay - cy);
      const left = Math.ceil(Math.max(by < ay ? ab : 0, cy < by ? bc : 0, ay < cy ? ca : 0)) | 0;
      const right = Math.min(by > ay ? ab : columns, cy > by ? bc : columns, ay > cy ? ca : columns) | 0;
      const start = base + south * (y - ay) - east * ax;
      for (let x = left, at = y * columns + left; x <= right; x++, at++) {
        const error = Math.abs(start + east * x - heights[at]);
        if (error <= worst || at === a || at === b || at === c) continue;
        worst = error;
        this.sample = at;
      }
    }
    this.error = worst;
  }

  private scanEdge(ax: number, ay: number, bx: number, by: number): void {
    const { heights, columns } = this.samples;
    const from = ay * columns + ax;
    const rise = heights[by * columns + bx] - heights[from];
    const across = bx - ax;
    const down = by - ay;
    this.scanCrossings(from, rise, across, 1, down, columns);
    this.scanCrossings(from, rise, down, columns, across, 1);
    this.scanCrossings(from, rise, across - down, 1, down, columns + 1);
  }

  /**
   * Checks where an edge crosses one family of the surface's lines: columns, rows or diagonals. From the sample `from`,
   * the edge goes `lines` times `lineStep` across them, and `along` times `alongStep` along them.
   */
  private scanCrossings(
    from: number,
    rise: number,
    lines: number,
    lineStep: number,
    along: number,
    alongStep: number,
  ): void {
    const { heights, columns } = this.samples;
    const count = Math.abs(lines);
    const step = lines < 0 ? -lineStep : lineStep;
    for (let line = 1; line < count; line++) {
      const position = (along * line) / count;
      const whole = Math.floor(position) | 0;
      const share = position - whole;
      if (share === 0) continue;
      const at = from + line * step + whole * alongStep;
      const surface = heights[at] + share * (heights[at + alongStep] - heights[at]);
      const error = Math.abs(heights[from] + (rise * line) / count - surface);
      if (error <= this.error) continue;
      this.error = error;
      // The crossed edge is a Delaunay edge, so at least one of its ends lies in the triangle's circle.
      const nearer = share < 0.5 ? at : at + alongStep;
      const helps = this.mesh.encircles(this.triangle, nearer % columns, Math.floor(nearer / columns));
      this.sample = helps ? nearer : 2 * at + alongStep - nearer;
    }
  }
}
