import { hash } from "../noise/hash.js";
import type { HeightRaster, Span } from "../raster.js";
import { eachRow, eachRun, inRuns, part, type Work } from "../work.js";
import { BucketQueue } from "./bucketQueue.js";

/** Marks in `heights` for samples that the sweep has not settled. They are above any ground, so no sample drains to them. */
const enum Mark {
  Queued = 2 ** 99,
  Unseen = 2 ** 100,
}

/** Even a filled hollow falls this much towards its outlet. */
export const LEAST_SLOPE = 0.002;

/** Coarse buckets keep neighbours together in the queue, which spares the cache; only level ground needs fine ones. */
const COARSE_BUCKETS = 1 << 11;
export const FINE_BUCKETS = 1 << 16;

/** What is known of each sample, side by side, as the sweep visits them in no order that a cache could foresee. */
export const enum Trait {
  Ground,
  Ceiling,
  Slope,
  Response,
  Count,
}

/**
 * Solves one implicit step of the stream power law from the outlets upstream (Braun and Willett 2013). Samples are settled
 * from the lowest up, as in a priority flood (Barnes et al. 2014), so the same sweep routes water out of every hollow.
 *
 * A sample moves the share `Response` of the way from its `Ground` to the height at which it would have its `Slope` above
 * its settled neighbours, but not above its `Ceiling`. All arrays have a border of one sample.
 */
export class Drainage {
  readonly pitch: number;
  readonly traits: Float32Array;
  readonly heights: Float32Array;
  /** Where each sample's water goes; an outlet names itself. */
  readonly receivers: Int32Array;
  /** Every sample, each after its receiver. */
  readonly order: Int32Array;
  /** How many samples drain through each, itself included. */
  readonly catchments: Float32Array;
  private readonly queue: BucketQueue;
  private readonly offsets: Int32Array;
  private readonly leastDrop: number;
  private readonly diagonal: number;
  private outlets: { at: Int32Array; height: Float32Array } = { at: new Int32Array(0), height: new Float32Array(0) };
  private settled = 0;
  /** The highest sample of the last sweep. */
  highest = 0.5;

  constructor(
    readonly columns: number,
    readonly rows: number,
    readonly cellSizeX: number,
    readonly cellSizeZ: number,
    private readonly seed: number,
  ) {
    const pitch = (this.pitch = columns + 2);
    const length = pitch * (rows + 2);
    this.traits = new Float32Array(length * Trait.Count);
    this.heights = new Float32Array(length).fill(Mark.Queued);
    this.receivers = new Int32Array(length);
    this.order = new Int32Array(columns * rows);
    this.catchments = new Float32Array(length);
    this.queue = new BucketQueue(2 * length, FINE_BUCKETS);
    this.diagonal = Math.sqrt(cellSizeX * cellSizeX + cellSizeZ * cellSizeZ);
    this.offsets = Int32Array.of(-1, 1, -pitch, pitch, -pitch - 1, -pitch + 1, pitch - 1, pitch + 1);
    this.leastDrop = LEAST_SLOPE * cellSizeX;
  }

  /** Calls `body` with where each row starts here, and in an array without a border. Too quick to count as progress. */
  eachRow(body: (at: number, index: number) => void): Work {
    const visit = (row: number): void => body((row + 1) * this.pitch + 1, row * this.columns);
    return part(eachRow(this.rows, visit), 0);
  }

  /** One of the arrays, without its border. */
  *crop(values: Float32Array): Work<HeightRaster> {
    const { columns, rows } = this;
    const heights = new Float32Array(columns * rows);
    yield* this.eachRow((at, index) => heights.set(values.subarray(at, at + columns), index));
    return { columns, rows, heights };
  }

  /** Water may leave at these samples, at these heights, unless the sweep reaches them lower from inland. */
  setOutlets(at: number[], height: number[]): void {
    this.outlets = { at: Int32Array.from(at), height: Float32Array.from(height) };
  }

  /** `span` should hold the resulting heights; samples above it are settled in the order they are found. */
  *sweep(span: Span, fine = false): Work {
    const { heights, catchments, receivers, order, queue, outlets, columns } = this;
    queue.reset(span, fine ? FINE_BUCKETS : COARSE_BUCKETS);
    this.settled = 0;
    this.highest = -Infinity;
    yield* this.eachRow((at) => {
      heights.fill(Mark.Unseen, at, at + columns);
      catchments.fill(1, at, at + columns);
    });
    yield* eachRun(outlets.at.length, (start, end) => {
      for (let index = start; index < end; index++) queue.push(heights.length + index, outlets.height[index]);
    });
    yield* inRuns(order.length, 4096, (_start, end) => this.settleUpTo(end));
    yield* eachRun(order.length, (start, end) => {
      for (let index = order.length - 1 - start; index >= order.length - end; index--) {
        const at = order[index];
        if (receivers[at] !== at) catchments[receivers[at]] += catchments[at];
      }
    });
  }

  private settleUpTo(count: number): void {
    const { heights, traits, queue, offsets, outlets, order, cellSizeX } = this;
    let { settled, highest } = this;
    while (settled < count) {
      const item = queue.pop();
      const at = item < heights.length ? item : outlets.at[item - heights.length];
      if (heights[at] < Mark.Queued) continue;
      let unseen = this.settle(at);
      if (item !== at) {
        heights[at] = outlets.height[item - heights.length];
        this.receivers[at] = at;
      }
      order[settled++] = at;
      const height = heights[at];
      if (height > highest) highest = height;
      for (; unseen !== 0; unseen &= unseen - 1) {
        const neighbour = at + offsets[31 - Math.clz32(unseen & -unseen)];
        heights[neighbour] = Mark.Queued;
        const graded = height + traits[neighbour * Trait.Count + Trait.Slope] * cellSizeX;
        queue.push(neighbour, respond(traits, neighbour, graded));
      }
    }
    this.settled = settled;
    this.highest = highest;
  }

  /** Gives a sample its height and its receiver. Returns a bit for each neighbour that is not in the queue yet. */
  private settle(at: number): number {
    const { heights, traits, pitch, cellSizeX, cellSizeZ, diagonal } = this;
    const w = heights[at - 1],
      e = heights[at + 1],
      n = heights[at - pitch],
      s = heights[at + pitch];
    const nw = heights[at - pitch - 1],
      ne = heights[at - pitch + 1],
      sw = heights[at + pitch - 1],
      se = heights[at + pitch + 1];
    // Choices are made by index, not by branch, which the processor would guess wrong half the time.
    const toX = at - 1 + 2 * +(e < w);
    const toZ = at - pitch + 2 * pitch * +(s < n);
    const toNorth = at - pitch - 1 + 2 * +(ne < nw);
    const toSouth = at + pitch - 1 + 2 * +(se < sw);
    const toCorner = toNorth + (toSouth - toNorth) * +(heights[toSouth] < heights[toNorth]);
    const alongX = heights[toX],
      alongZ = heights[toZ],
      across = heights[toCorner];

    const slope = traits[at * Trait.Count + Trait.Slope];
    const gap = alongX - alongZ;
    let graded = lower(lower(alongX + slope * cellSizeX, alongZ + slope * cellSizeZ), across + slope * diagonal);
    // The plane through two neighbours lets a slope face any way, not only the grid's eight (Sethian 1996).
    if (gap < slope * cellSizeZ && -gap < slope * cellSizeX) {
      const squared = diagonal * diagonal;
      const rise = cellSizeX * cellSizeZ * Math.sqrt(Math.abs(slope * slope * squared - gap * gap));
      graded = lower(graded, alongZ + (gap * cellSizeZ * cellSizeZ + rise) / squared);
    }
    const moved = respond(traits, at, graded);
    const draining = lower(lower(alongX, alongZ), across) + this.leastDrop;
    const height = (heights[at] = moved > draining ? moved : draining);

    // Chance in the choice of the steepest neighbour keeps streams off the grid's directions (Fairfield and Leymarie 1991).
    const dice = hash(at ^ this.seed);
    const fallX = (height - alongX) * cellSizeZ * diagonal * (12 + (dice >>> 28));
    const fallZ = (height - alongZ) * cellSizeX * diagonal * (12 + ((dice >> 24) & 15));
    const fallAcross = (height - across) * cellSizeX * cellSizeZ * (12 + ((dice >> 20) & 15));
    const toSide = toX + (toZ - toX) * +(fallZ > fallX);
    this.receivers[at] = toSide + (toCorner - toSide) * (+(fallAcross > fallX) & +(fallAcross > fallZ));

    const mark = Mark.Queued;
    const sides = +(w > mark) | (+(e > mark) << 1) | (+(n > mark) << 2) | (+(s > mark) << 3);
    return sides | (+(nw > mark) << 4) | (+(ne > mark) << 5) | (+(sw > mark) << 6) | (+(se > mark) << 7);
  }
}

function respond(traits: Float32Array, at: number, graded: number): number {
  const ground = traits[at * Trait.Count + Trait.Ground];
  const moved = ground + traits[at * Trait.Count + Trait.Response] * (graded - ground);
  const ceiling = traits[at * Trait.Count + Trait.Ceiling];
  return moved < ceiling ? moved : ceiling;
}

function lower(a: number, b: number): number {
  const first = +(a < b);
  return first * a + (1 - first) * b;
}
