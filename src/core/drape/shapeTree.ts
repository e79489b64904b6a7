// Lines and polygons in a quadtree that a pixel shader walks, so that they are sharp from any distance and need no geometry
// (after Nehab and Hoppe, "Random-Access Rendering of General Vector Graphics"). shaders/terrainDrape reads these texels:
//   node     first texel of its children or shapes; −1, or a leaf's number of texels; its mean colour as 0xrrggbb; its mean opacity
//   shape    colour; opacity; a line's half width, or OUTSIDE or INSIDE for the leaf's middle and a polygon; number of edges
//   edge     both ends, in metres east and south of the leaf's middle, ordered so that their cross product is not negative
import { clamp } from "../clamp.js";
import { include, NOWHERE, type Area } from "../field/area.js";
import { TerrainError } from "../terrainError.js";
import type { Polyline } from "./geoJson.js";
import { boundsOf } from "./locate.js";

/** Paths are in metres east and north. Without a width it is filled, by the even-odd rule. */
export interface GroundShape {
  paths: readonly Polyline[];
  closed: boolean;
  width?: number;
  color: number;
  opacity: number;
}

export const TREE_COLUMNS = 1024;
const MAX_TEXELS = TREE_COLUMNS * 4096;
const OUTSIDE = -1;
const INSIDE = -2;
/** Half the width of the smallest leaf, in metres. */
const LEAST_REACH = 0.25;
/** A leaf that cannot be split and has more texels than this is given its mean colour, so that no pixel takes long. */
const CROWDED = 256;

/** What of a shape matters to a node. Edges are in metres from the root's middle, four numbers each. */
interface Part {
  shape: GroundShape;
  edges: number[];
  inside: boolean;
}

/** Linear colour times opacity, and opacity. */
type Ink = [number, number, number, number];

const LINEAR = Float32Array.from({ length: 256 }, (_, level) => (level / 255) ** 2.2);

function distanceToEdge(x: number, y: number, edges: ArrayLike<number>, at: number): number {
  const [alongX, alongY, fromX, fromY] = [
    edges[at + 2] - edges[at],
    edges[at + 3] - edges[at + 1],
    x - edges[at],
    y - edges[at + 1],
  ];
  const t = clamp((fromX * alongX + fromY * alongY) / (alongX * alongX + alongY * alongY || 1), 0, 1);
  return Math.sqrt((fromX - t * alongX) ** 2 + (fromY - t * alongY) ** 2);
}

/** Whether an odd number of edges lies between two points. */
function separated(
  x: number,
  y: number,
  toX: number,
  toY: number,
  edges: ArrayLike<number>,
  first = 0,
  end = edges.length,
): boolean {
  let odd = false;
  for (let at = first; at < end; at += 4) {
    const [ax, ay, bx, by] = [edges[at] - x, edges[at + 1] - y, edges[at + 2] - x, edges[at + 3] - y];
    const [dx, dy] = [toX - x, toY - y];
    if (
      ax * dy >= ay * dx !== bx * dy >= by * dx &&
      ax * by > ay * bx !== (ax - dx) * (by - dy) > (ay - dy) * (bx - dx)
    )
      odd = !odd;
  }
  return odd;
}

export class ShapeTree {
  texels = new Float32Array(4 * TREE_COLUMNS);
  /** Of the texels in use. */
  count = 1;
  /** The root's middle, and half its width. */
  east = 0;
  north = 0;
  reach = 0;

  /** A node with more than `leafTexels` is split. `rim` is how far beyond the shapes `covers` holds, in metres. */
  constructor(
    private readonly leafTexels: number,
    private readonly rim = 0,
  ) {}

  /** Later shapes cover earlier ones. What lies outside `extent` may be left out. */
  *build(shapes: readonly GroundShape[], extent: Area): Generator<void, this> {
    const bounds = { ...NOWHERE };
    for (const { paths, width = 0 } of shapes) yield void include(bounds, boundsOf(paths), width / 2 + this.rim);
    const [west, east, south, north] = [
      Math.max(bounds.west, extent.west),
      Math.min(bounds.east, extent.east),
      Math.max(bounds.south, extent.south),
      Math.min(bounds.north, extent.north),
    ];
    if (!(west <= east && south <= north)) return this;
    this.reach = 0.53 * Math.max(east - west, north - south) + 1;
    // Odd offsets, so that no node's middle lies exactly on an edge with round coordinates.
    this.east = (west + east) / 2 + (this.reach * Math.SQRT2) / 101;
    this.north = (south + north) / 2 + (this.reach * Math.E) / 113;
    const parts: Part[] = [];
    for (const shape of shapes) if (shape.opacity > 0 && shape.width !== 0) yield void parts.push(this.partOf(shape));
    yield* this.fill(0, parts, 0, 0, this.reach);
    return this;
  }

  /** Whether a point lies on a shape, or within the rim of one. */
  covers(east: number, north: number): boolean {
    const { texels } = this;
    let [x, y, reach, node] = [east - this.east, this.north - north, this.reach, 0];
    if (Math.max(Math.abs(x), Math.abs(y)) >= reach) return false;
    while (texels[node + 1] < 0) {
      reach /= 2;
      node = 4 * (texels[node] + Number(x >= 0) + 2 * Number(y >= 0));
      x -= x >= 0 ? reach : -reach;
      y -= y >= 0 ? reach : -reach;
    }
    for (let at = 4 * texels[node], end = at + 4 * texels[node + 1]; at < end; at += 4 + 4 * texels[at + 3]) {
      if (this.depthIn(at, x, y) > -this.rim) return true;
    }
    return false;
  }

  private partOf(shape: GroundShape): Part {
    const edges: number[] = [];
    let beyond = 0;
    for (const path of shape.paths) {
      // A point is an edge without length.
      for (let at = 0; at < (shape.closed ? path.length : Math.max(2, path.length - 2)); at += 2) {
        const next = (at + 2) % path.length;
        edges.push(
          path[at] - this.east,
          this.north - path[at + 1],
          path[next] - this.east,
          this.north - path[next + 1],
        );
        beyond = Math.max(beyond, path[at] - this.east);
      }
    }
    return { shape, edges, inside: shape.width === undefined && separated(0, 0, beyond + 1, 0, edges) };
  }

  /** Writes a node and all below it, and returns its mean ink. */
  private *fill(node: number, parts: Part[], x: number, y: number, reach: number): Generator<void, Ink> {
    // Splitting does not part the edges of a line that is wider than the node.
    const cost = parts.reduce(
      (sum, { shape, edges }) =>
        sum + (edges.length > 0 && (shape.width ?? 0) + this.rim < 4 * reach ? 1 + edges.length / 4 : 0),
      0,
    );
    const ink: Ink = [0, 0, 0, 0];
    let [first, length] = [this.count, -1];
    if (cost > this.leafTexels && reach >= 2 * LEAST_REACH) {
      this.reserve(4);
      for (let child = 0; child < 4; child++) {
        const [childX, childY] = [x + (child & 1 ? reach : -reach) / 2, y + (child & 2 ? reach : -reach) / 2];
        const own = yield* this.fill(
          first + child,
          yield* this.narrow(parts, x, y, childX, childY, reach / 2),
          childX,
          childY,
          reach / 2,
        );
        own.forEach((value, channel) => (ink[channel] += value / 4));
      }
    } else {
      for (const part of parts) this.write(part, x, y);
      length = this.count - first;
      for (let corner = 0; corner < 4; corner++)
        this.inkAt(first, (corner & 1 ? reach : -reach) / 2, (corner & 2 ? reach : -reach) / 2, reach).forEach(
          (value, channel) => (ink[channel] += value / 4),
        );
      yield;
    }
    const color = ink
      .slice(0, 3)
      .reduce((sum, value) => 256 * sum + Math.round(255 * Math.min(1, value / (ink[3] || 1)) ** (1 / 2.2)), 0);
    if (length > CROWDED) {
      this.count = first;
      [first, length] = [this.reserve(1), 1];
      this.texels.set([color, ink[3], INSIDE, 0], 4 * first);
    }
    this.texels.set([first, length, color, ink[3]], 4 * node);
    return ink;
  }

  /** The parts of a child: what comes within half its reach of it, which is as far as the shader blurs an edge. */
  private *narrow(
    parts: readonly Part[],
    parentX: number,
    parentY: number,
    x: number,
    y: number,
    reach: number,
  ): Generator<void, Part[]> {
    const kept: Part[] = [];
    for (let index = 0; index < parts.length; index++) {
      const { shape, edges: all, inside: parentInside } = parts[index];
      const half = (shape.width ?? 0) / 2;
      const limit = 1.5 * reach + half + this.rim;
      let edges: number[] = [];
      let inside = parentInside !== (shape.width === undefined && separated(parentX, parentY, x, y, all));
      for (let at = 0; at < all.length && !(inside && half > 0); at += 4) {
        if (Math.min(all[at], all[at + 2]) > x + limit || Math.max(all[at], all[at + 2]) < x - limit) continue;
        if (Math.min(all[at + 1], all[at + 3]) > y + limit || Math.max(all[at + 1], all[at + 3]) < y - limit) continue;
        const apart = distanceToEdge(x, y, all, at);
        if (apart + 2 * reach < half) [inside, edges] = [true, []];
        else if (apart < 2 * reach + half + this.rim) edges.push(all[at], all[at + 1], all[at + 2], all[at + 3]);
      }
      if (inside && edges.length === 0 && shape.opacity === 1) kept.length = 0;
      if (inside || edges.length > 0) kept.push({ shape, edges, inside });
      if (index % 512 === 511) yield;
    }
    return kept;
  }

  private write({ shape: { color, opacity, width }, edges, inside }: Part, x: number, y: number): void {
    const first = 4 * this.reserve(1 + edges.length / 4);
    this.texels.set(
      [color, opacity, inside ? INSIDE : width === undefined ? OUTSIDE : width / 2, edges.length / 4],
      first,
    );
    for (let at = 0; at < edges.length; at += 4) {
      const [ax, ay, bx, by] = [edges[at] - x, edges[at + 1] - y, edges[at + 2] - x, edges[at + 3] - y];
      this.texels.set(ax * by >= ay * bx ? [ax, ay, bx, by] : [bx, by, ax, ay], first + 4 + at);
    }
  }

  /** Metres by which a point lies inside the shape that starts at this float; negative outside. */
  private depthIn(shape: number, x: number, y: number): number {
    const { texels } = this;
    const [kind, end] = [texels[shape + 2], shape + 4 + 4 * texels[shape + 3]];
    let apart = 1e9;
    for (let at = shape + 4; at < end; at += 4) apart = Math.min(apart, distanceToEdge(x, y, texels, at));
    return kind >= 0
      ? kind - apart
      : (kind === INSIDE) !== separated(0, 0, x, y, texels, shape + 4, end)
        ? apart
        : -apart;
  }

  /** As the shader draws the leaf that was written last. */
  private inkAt(first: number, x: number, y: number, pixel: number): Ink {
    const { texels } = this;
    const ink: Ink = [0, 0, 0, 0];
    for (let at = 4 * first; at < 4 * this.count; at += 4 + 4 * texels[at + 3]) {
      const [depth, half] = [this.depthIn(at, x, y), texels[at + 2]];
      const alpha =
        texels[at + 1] *
        (clamp(0.5 + depth / pixel, 0, 1) - (half < 0 ? 0 : clamp(0.5 + (depth - 2 * half) / pixel, 0, 1)));
      for (let channel = 0; channel < 4; channel++)
        ink[channel] += alpha * ((channel < 3 ? LINEAR[(texels[at] >> (16 - 8 * channel)) & 255] : 1) - ink[channel]);
    }
    return ink;
  }

  /** Returns the first of so many new texels. The array always holds whole rows. */
  private reserve(texels: number): number {
    this.count += texels;
    if (this.count > MAX_TEXELS)
      throw new TerrainError(
        "too-large",
        "drape has too many edges: they take more than 64 MB. Simplify the features, or leave some out.",
      );
    while (4 * this.count > this.texels.length) {
      const before = this.texels;
      (this.texels = new Float32Array(2 * before.length)).set(before);
    }
    return this.count - texels;
  }
}
