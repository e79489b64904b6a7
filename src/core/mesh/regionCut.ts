// Cuts triangles at the four sides of a region of the world.
import { areaOf } from "./delaunay.js";
import { gridPointOf, valueAt, type GridToWorld, type WorldRect } from "./meshFrame.js";
import { RegionSeam } from "./regionSeam.js";

/** A point of the mesh, on the grid and in the world. */
export interface Vertex {
  column: number;
  height: number;
  row: number;
  /** The world's x and z. */
  at: [number, number];
  /** Its number in the triangulation, if it lies there and on no side. */
  point?: number;
}

interface RegionSide {
  /** 0 if it bounds x, and 1 for z. */
  axis: number;
  limit: number;
  /** 1 if the region lies above the limit, and −1 if below. */
  inward: number;
  seam?: RegionSeam;
}

/** As a share of a coordinate: nearer than this, two points may be one in 32 bits. */
const ROUNDING = 2 ** -22;

/** Where a triangle lies. */
export const Overlap = { inside: 0, atSide: 1, outside: 2 } as const;

export class RegionCut {
  private readonly sides: RegionSide[];
  /** In world metres. What is this near to a side counts as on it. */
  private readonly snap: number;

  constructor(
    private readonly toWorld: GridToWorld,
    private readonly region: WorldRect,
  ) {
    const { minX, maxX, minZ, maxZ } = region;
    const limits = [minX, maxX, minZ, maxZ];
    this.sides = limits.map((limit, side) => ({ axis: side >> 1, limit, inward: side & 1 ? -1 : 1 }));
    this.snap = Math.min(ROUNDING * Math.max(...limits.map(Math.abs)), (maxX - minX) / 1000, (maxZ - minZ) / 1000);
  }

  /** Lays a seam along each side, which the cut's vertices then follow. The land must be upright. */
  addSeams(heightAt: (column: number, row: number) => number, tolerance: number): void {
    const { minX, maxX, minZ, maxZ } = this.region;
    for (const side of this.sides) {
      const span = side.axis === 0 ? [minZ, maxZ] : [minX, maxX];
      const [from, to] = span.map((position) => gridPointOf(this.toWorld, ...pointOn(side, position)));
      side.seam = new RegionSeam(span, from, to, heightAt, tolerance);
    }
  }

  /** Two bits for each side: whether the point is beyond it, and whether it is on it or beyond. */
  codeOf(column: number, height: number, row: number): number {
    const { toWorld, snap, region } = this;
    const x = valueAt(toWorld[0], column, height, row);
    const z = valueAt(toWorld[2], column, height, row);
    const bits = (depth: number): number => (depth < -snap ? 0x11 : depth <= snap ? 1 : 0);
    return (
      bits(x - region.minX) | (bits(region.maxX - x) << 1) | (bits(z - region.minZ) << 2) | (bits(region.maxZ - z) << 3)
    );
  }

  /** Of a triangle, by its corners' codes. */
  static overlapOf(a: number, b: number, c: number): number {
    return a & b & c & 0xf ? Overlap.outside : a | b | c ? Overlap.atSide : Overlap.inside;
  }

  vertexAt(column: number, height: number, row: number, point: number): Vertex {
    const [x, , z] = this.toWorld;
    return this.snapped({
      column,
      height,
      row,
      at: [valueAt(x, column, height, row), valueAt(z, column, height, row)],
      point,
    });
  }

  /** Calls `emit` with the triangles of what lies inside. Sutherland and Hodgman 1974. */
  cut(triangle: Vertex[], emit: (a: Vertex, b: Vertex, c: Vertex) => void): void {
    let polygon = triangle;
    for (const side of this.sides) {
      const depthOf = ({ at }: Vertex): number => (at[side.axis] - side.limit) * side.inward;
      polygon = polygon.flatMap((from, index, all) => {
        const to = all[(index + 1) % all.length];
        const kept = depthOf(from) >= 0 ? [from] : [];
        if (depthOf(from) * depthOf(to) >= 0) return kept;
        // Always from the inside out, so that both triangles at an edge get the same bits.
        const [inner, outer] = kept.length > 0 ? [from, to] : [to, from];
        const crossing = between(inner, outer, depthOf(inner) / (depthOf(inner) - depthOf(outer)));
        crossing.at[side.axis] = side.limit;
        return [...kept, this.snapped(crossing)];
      });
    }
    for (const [a, b, c] of bestFan(polygon)) this.followSeams(a, b, c, emit);
  }

  private snapped(vertex: Vertex): Vertex {
    for (const { axis, limit } of this.sides) {
      if (Math.abs(vertex.at[axis] - limit) > this.snap) continue;
      vertex.at[axis] = limit;
      vertex.point = undefined;
    }
    return vertex;
  }

  /** Splits a triangle wherever a seam bends along one of its edges. */
  private followSeams(a: Vertex, b: Vertex, c: Vertex, emit: (a: Vertex, b: Vertex, c: Vertex) => void): void {
    for (const [from, to, apex] of [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ]) {
      const side = this.sides.find(({ axis, limit }) => from.at[axis] === limit && to.at[axis] === limit);
      if (!side?.seam) continue;
      const [start, end] = [from.at[1 - side.axis], to.at[1 - side.axis]];
      const first = side.seam.indexAfter(Math.min(start, end) + this.snap);
      const beyond = side.seam.indexAfter(Math.max(start, end) - this.snap);
      if (first >= beyond) continue;
      const position = side.seam.positions[(first + beyond) >> 1];
      const bend = { ...between(from, to, (position - start) / (end - start)), at: pointOn(side, position) };
      this.followSeams(from, bend, apex, emit);
      return this.followSeams(bend, to, apex, emit);
    }
    emit(this.onSeam(a), this.onSeam(b), this.onSeam(c));
  }

  private onSeam(vertex: Vertex): Vertex {
    const side = this.sides.find(({ axis, limit }) => vertex.at[axis] === limit);
    const height = side?.seam?.heightAt(vertex.at[1 - side.axis]) ?? NaN;
    return Number.isNaN(height) ? vertex : { ...vertex, height };
  }
}

const pointOn = ({ axis, limit }: RegionSide, position: number): [number, number] =>
  axis === 0 ? [limit, position] : [position, limit];

function between(from: Vertex, to: Vertex, share: number): Vertex {
  const mix = (a: number, b: number): number => a + share * (b - a);
  return {
    column: mix(from.column, to.column),
    height: mix(from.height, to.height),
    row: mix(from.row, to.row),
    at: [mix(from.at[0], to.at[0]), mix(from.at[1], to.at[1])],
  };
}

/** Of the fans that fill a convex polygon, the one whose smallest triangle is largest: a sliver may turn over when it is rounded. */
function bestFan(polygon: Vertex[]): Vertex[][] {
  let [best, bestArea] = [[] as Vertex[][], -Infinity];
  polygon.forEach((hub, first) => {
    const corner = (index: number): Vertex => polygon[(first + index) % polygon.length];
    const fan = polygon.slice(2).map((_, index) => [hub, corner(index + 1), corner(index + 2)]);
    const area = Math.min(...fan.map(([a, b, c]) => areaOf(a.column, a.row, b.column, b.row, c.column, c.row)));
    if (area > bestArea) [best, bestArea] = [fan, area];
  });
  return best;
}
