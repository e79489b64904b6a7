/** Twice the signed area of a triangle: positive for north-west, north-east, south-east, as columns and rows count. */
export const areaOf = (ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number =>
  (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);

const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);

export function grown(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const larger = new Int32Array(2 * length);
  larger.set(array);
  return larger;
}

/**
 * A Delaunay triangulation of some samples of a rectangle, grown by Lawson's flips. Points on one circle are decided as
 * if the diagonal from north-west to south-east were a little shorter than the other. So each edge of the land's own
 * triangles is an edge here as soon as both its ends are points.
 */
export class Delaunay {
  /** A column and a row for each point. */
  points: Int32Array;
  pointCount = 4;
  /** Three points for each triangle. Edge e runs from `corners[e]` to the triangle's next corner. */
  corners: Int32Array = Int32Array.of(0, 1, 2, 0, 2, 3);
  triangleCount = 2;
  /** The triangles that the last `insert` made or changed, some of them more than once. */
  readonly changed: number[] = [];
  /** The same edge in the neighbouring triangle; −1 on the rectangle's sides. */
  private twins: Int32Array = Int32Array.of(-1, -1, 3, 2, -1, -1);
  private readonly suspects: number[] = [];

  constructor(columns: number, rows: number) {
    this.points = Int32Array.of(0, 0, columns - 1, 0, columns - 1, rows - 1, 0, rows - 1);
  }

  /** Adds a sample, unless it is a point already. The search for it starts at triangle `near`. */
  insert(x: number, y: number, near: number): void {
    const { changed, suspects } = this;
    changed.length = 0;
    let first = 3 * near;
    let onEdge = -1;
    for (let edge = first, touched = 0; edge < first + 3; edge++) {
      const side = this.sideOf(edge, x, y);
      if (side < 0) {
        first = this.twins[edge] - (this.twins[edge] % 3);
        edge = first - 1;
        onEdge = -1;
        touched = 0;
      } else if (side === 0) {
        if (++touched === 2) return;
        onEdge = edge;
      }
    }
    const point = this.pointCount++;
    this.points = grown(this.points, 2 * this.pointCount);
    this.points[2 * point] = x;
    this.points[2 * point + 1] = y;
    this.corners = grown(this.corners, 3 * this.triangleCount + 6);
    this.twins = grown(this.twins, 3 * this.triangleCount + 6);
    if (onEdge < 0) this.splitTriangle(first, point);
    else this.splitEdge(onEdge, point);
    while (suspects.length > 0) this.flipIfWrong(suspects.pop()!);
  }

  /** Whether inserting that sample would do away with the triangle. */
  encircles(triangle: number, x: number, y: number): boolean {
    const { points, corners } = this;
    const a = 2 * corners[3 * triangle];
    const b = 2 * corners[3 * triangle + 1];
    const c = 2 * corners[3 * triangle + 2];
    const ax = points[a] - x;
    const ay = points[a + 1] - y;
    const bx = points[b] - x;
    const by = points[b + 1] - y;
    const cx = points[c] - x;
    const cy = points[c + 1] - y;
    const bc = bx * cy - by * cx;
    const ca = cx * ay - cy * ax;
    const ab = ax * by - ay * bx;
    const inside = (ax * ax + ay * ay) * bc + (bx * bx + by * by) * ca + (cx * cx + cy * cy) * ab;
    return inside === 0 ? ax * ay * bc + bx * by * ca + cx * cy * ab < 0 : inside > 0;
  }

  private sideOf(edge: number, x: number, y: number): number {
    const { points, corners } = this;
    const from = 2 * corners[edge];
    const to = 2 * corners[next(edge)];
    return areaOf(points[from], points[from + 1], points[to], points[to + 1], x, y);
  }

  /** Writes the triangle from `from` to `to` to the new point. `outer` is the twin of its first edge, which may need a flip. */
  private write(first: number, from: number, to: number, point: number, outer: number): void {
    const { corners } = this;
    corners[first] = from;
    corners[first + 1] = to;
    corners[first + 2] = point;
    this.join(first, outer);
    this.suspects.push(first);
    this.changed.push(first / 3);
  }

  private join(edge: number, twin: number): void {
    if (edge >= 0) this.twins[edge] = twin;
    if (twin >= 0) this.twins[twin] = edge;
  }

  private splitTriangle(first: number, point: number): void {
    const { corners, twins } = this;
    const second = 3 * this.triangleCount++;
    const third = 3 * this.triangleCount++;
    this.write(second, corners[first + 1], corners[first + 2], point, twins[first + 1]);
    this.write(third, corners[first + 2], corners[first], point, twins[first + 2]);
    this.write(first, corners[first], corners[first + 1], point, twins[first]);
    this.join(first + 1, second + 2);
    this.join(second + 1, third + 2);
    this.join(third + 1, first + 2);
  }

  private splitEdge(edge: number, point: number): void {
    const twin = this.twins[edge];
    const added = this.halve(edge, point);
    const addedBeyond = twin < 0 ? -1 : this.halve(twin, point);
    this.join(edge - (edge % 3) + 2, twin < 0 ? -1 : addedBeyond + 1);
    this.join(added + 1, twin < 0 ? -1 : twin - (twin % 3) + 2);
  }

  /** Splits one triangle at a point on its edge, and returns the first edge of the new half. */
  private halve(edge: number, point: number): number {
    const { corners, twins } = this;
    const first = edge - (edge % 3);
    const after = next(edge);
    const before = next(after);
    const added = 3 * this.triangleCount++;
    this.write(added, corners[before], corners[edge], point, twins[before]);
    this.write(first, corners[after], corners[before], point, twins[after]);
    this.join(first + 1, added + 2);
    return added;
  }

  /** `edge` is the first of its triangle, and lies opposite the new point. */
  private flipIfWrong(edge: number): void {
    const { corners, twins, points } = this;
    const twin = twins[edge];
    if (twin < 0) return;
    const after = next(twin);
    const before = next(after);
    const far = corners[before];
    const x = points[2 * far];
    const y = points[2 * far + 1];
    if (!this.encircles(edge / 3, x, y)) return;
    // The circle test rounds for triangles of many thousand cells, and must not fold one over.
    if (this.sideOf(edge + 1, x, y) <= 0 || this.sideOf(edge + 2, x, y) <= 0) return;
    const beyond = twin - (twin % 3);
    const to = corners[edge + 1];
    const point = corners[edge + 2];
    const outer = twins[before];
    const spoke = twins[edge + 1];
    this.write(edge, corners[edge], far, point, twins[after]);
    this.write(beyond, far, to, point, outer);
    this.join(beyond + 1, spoke);
    this.join(edge + 1, beyond + 2);
  }
}
