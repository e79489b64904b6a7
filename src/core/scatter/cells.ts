// Which cells of one kind are placed: those near the eyes, as far down their candidates as can be seen from there.
import type { XYZ } from "../field/surface.js";
import { CANDIDATES, INSTANCE_FLOATS, type Ground, type Placement } from "./placement.js";

/** A rectangle in metres from the terrain's node. */
export interface Area { west: number; east: number; south: number; north: number }

export interface Cell {
  readonly x: number;
  readonly z: number;
  /** Those seen from furthest first. */
  instances: Float32Array;
  /** When each instance was placed, on the clock given to `work`. */
  births: Float32Array;
  /** The ground's lowest and highest point, roughly. */
  low: number;
  high: number;
  tried: number;
  wanted: number;
  /** From the nearest eye, at the last plan. */
  distance: number;
  /** The ground has changed. The old instances are drawn until the new ones are placed. */
  stale: boolean;
}

/** The eyes may move by this share of a kind's distance before its cells are planned again. */
const DRIFT = 0.04;
/** Cells are placed as if they were this much nearer, so they are ready before they can be seen. */
const LEAD = 3 * DRIFT;

const NONE = new Float32Array(0);
const scratch = new Float32Array(CANDIDATES * INSTANCE_FLOATS);
const normal: XYZ = { x: 0, y: 1, z: 0 };

/** Where the eyes were when something was last worked out for them. Eyes have x east and z north. */
export class EyeMark {
  readonly eyes: XYZ[] = [];

  /** Takes the new positions, and returns true, if any is further than `tolerance` from its mark. */
  follow(eyes: readonly XYZ[], tolerance: number): boolean {
    let moved = eyes.length !== this.eyes.length;
    for (let at = 0; at < eyes.length && !moved; at++) moved = (eyes[at].x - this.eyes[at].x) ** 2 + (eyes[at].y - this.eyes[at].y) ** 2 + (eyes[at].z - this.eyes[at].z) ** 2 > tolerance ** 2;
    if (!moved) return false;
    this.eyes.length = eyes.length;
    for (let at = 0; at < eyes.length; at++) this.eyes[at] = Object.assign(this.eyes[at] ?? {}, eyes[at]);
    return true;
  }
}

function appended(old: Float32Array, more: number): Float32Array {
  const grown = new Float32Array(old.length + more);
  grown.set(old);
  return grown;
}

export class Cells {
  readonly all = new Map<number, Cell>();
  /** The least distance at which instances have changed since this was last set to `Infinity`. */
  changedAt = Infinity;
  /** The most urgent last. */
  private queue: Cell[] = [];
  private readonly mark = new EyeMark();

  constructor(readonly placement: Placement, private readonly ground: Ground) {}

  get pending(): number {
    return this.queue.length;
  }

  /** The distance of the next cell to be placed, as a share of the kind's. */
  get urgency(): number {
    return this.queue.length > 0 ? this.queue[this.queue.length - 1].distance / this.placement.distance : Infinity;
  }

  follow(eyes: readonly XYZ[]): void {
    const { cellSize, distance } = this.placement;
    if (distance === 0 || !this.mark.follow(eyes, DRIFT * distance)) return;
    const radius = (1 + LEAD) * distance;
    for (const { x: east, z: north } of eyes) {
      for (let z = Math.floor((north - radius) / cellSize); z * cellSize <= north + radius; z++) {
        for (let x = Math.floor((east - radius) / cellSize); x * cellSize <= east + radius; x++) {
          const key = x * 2 ** 26 + z;
          if (!this.all.has(key)) this.all.set(key, this.measured({ x, z, instances: NONE, births: NONE, low: 0, high: 0, tried: 0, wanted: 0, distance: 0, stale: false }));
        }
      }
    }
    this.all.forEach((cell, key) => {
      const apart = (eye: XYZ): number => Math.max(Math.abs((cell.x + 0.5) * cellSize - eye.x), Math.abs((cell.z + 0.5) * cellSize - eye.z));
      if (eyes.every((eye) => apart(eye) > radius + cellSize)) this.all.delete(key);
    });
    this.plan();
  }

  invalidate({ west, east, south, north }: Area): void {
    const { cellSize } = this.placement;
    let touched = false;
    for (const cell of this.all.values()) {
      if ((cell.x + 1) * cellSize < west || cell.x * cellSize > east || (cell.z + 1) * cellSize < south || cell.z * cellSize > north) continue;
      touched = cell.stale = true;
    }
    if (touched) this.plan();
  }

  /** Places the most urgent cell. Instances that take the place of others count as born long ago. */
  work(now: number): void {
    const cell = this.queue.pop();
    if (!cell) return;
    const replacing = cell.stale && cell.tried > 0;
    if (cell.stale) this.weigh(Object.assign(this.measured(cell), { instances: NONE, births: NONE, tried: 0, stale: false }));
    const count = this.placement.place(cell.x, cell.z, cell.tried, cell.wanted, scratch);
    if (count > 0 || replacing) this.changedAt = Math.min(this.changedAt, cell.distance);
    cell.tried = cell.wanted;
    if (count === 0) return;
    const before = cell.births.length;
    cell.instances = appended(cell.instances, count * INSTANCE_FLOATS);
    cell.instances.set(scratch.subarray(0, count * INSTANCE_FLOATS), before * INSTANCE_FLOATS);
    cell.births = appended(cell.births, count).fill(replacing ? -Infinity : now, before);
  }

  /** From the nearest of `eyes` to the nearest point of a cell. */
  distanceTo(cell: Cell, eyes: readonly XYZ[]): number {
    const { cellSize } = this.placement;
    let least = Infinity;
    for (let at = 0; at < eyes.length; at++) {
      const { x, y, z } = eyes[at];
      const across = Math.max(0, cell.x * cellSize - x, x - (cell.x + 1) * cellSize);
      const along = Math.max(0, cell.z * cellSize - z, z - (cell.z + 1) * cellSize);
      least = Math.min(least, across ** 2 + along ** 2 + Math.max(0, cell.low - y, y - cell.high) ** 2);
    }
    return Math.sqrt(least);
  }

  private plan(): void {
    this.queue.length = 0;
    for (const cell of this.all.values()) {
      this.weigh(cell);
      if (cell.stale || cell.wanted > cell.tried) this.queue.push(cell);
    }
    this.queue.sort((a, b) => b.distance - a.distance);
  }

  private weigh(cell: Cell): void {
    cell.distance = this.distanceTo(cell, this.mark.eyes);
    cell.wanted = this.placement.candidatesAt(Math.max(0, cell.distance - LEAD * this.placement.distance));
  }

  /** From the heights of the corners and the middle, with room for slopes of 45° between them. */
  private measured(cell: Cell): Cell {
    const { cellSize } = this.placement;
    let [low, high] = [Infinity, -Infinity];
    for (let at = 0; at < 9; at += 2) {
      const height = this.ground.surfaceAt((cell.x + (at % 3) / 2) * cellSize, (cell.z + Math.floor(at / 3) / 2) * cellSize, normal);
      low = Math.min(low, height);
      high = Math.max(high, height);
    }
    cell.low = Number.isNaN(low) ? -Infinity : low - cellSize / 2;
    cell.high = Number.isNaN(high) ? Infinity : high + cellSize / 2;
    return cell;
  }
}
