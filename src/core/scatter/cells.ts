// Which cells of one kind are placed: those near the eyes, as far down their candidates as can be seen from there.
import { EVERYWHERE, include, NOWHERE, overlaps, type Area } from "../field/area.js";
import type { XYZ } from "../field/surface.js";
import { CANDIDATES, INSTANCE_FLOATS, type ScatterSurface, type ScatterPlacer } from "./placement.js";

export interface ScatterCell {
  readonly x: number;
  readonly z: number;
  readonly area: Area;
  /** Those seen from furthest first. */
  instances: Float32Array;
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
export class MovementTracker {
  readonly eyes: XYZ[] = [];

  /** Takes the new positions, and returns true, if any is further than `tolerance` from its mark. */
  follow(eyes: readonly XYZ[], tolerance: number): boolean {
    let moved = eyes.length !== this.eyes.length;
    for (let at = 0; at < eyes.length && !moved; at++) {
      const { x, y, z } = this.eyes[at];
      moved = (eyes[at].x - x) ** 2 + (eyes[at].y - y) ** 2 + (eyes[at].z - z) ** 2 > tolerance ** 2;
    }
    if (!moved) return false;
    this.eyes.length = eyes.length;
    for (let at = 0; at < eyes.length; at++) {
      const { x, y, z } = eyes[at];
      this.eyes[at] = { x, y, z };
    }
    return true;
  }
}

export class ScatterCells {
  readonly all = new Map<number, ScatterCell>();
  /** Where instances that can be seen have changed since `forgetChanges`, and the least distance at which any have. */
  readonly changed = { ...NOWHERE };
  changedAt = Infinity;
  /** The most urgent last. */
  private queue: ScatterCell[] = [];
  private readonly mark = new MovementTracker();

  constructor(
    readonly placement: ScatterPlacer,
    private readonly ground: ScatterSurface,
  ) {}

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
          if (this.all.has(key)) continue;
          const area = { west: x * cellSize, east: (x + 1) * cellSize, south: z * cellSize, north: (z + 1) * cellSize };
          const cell = { x, z, area, instances: NONE, low: 0, high: 0, tried: 0, wanted: 0, distance: 0, stale: false };
          this.all.set(key, this.measured(cell));
        }
      }
    }
    this.all.forEach((cell, key) => {
      const apart = (eye: XYZ): number =>
        Math.max(Math.abs((cell.x + 0.5) * cellSize - eye.x), Math.abs((cell.z + 0.5) * cellSize - eye.z));
      if (eyes.every((eye) => apart(eye) > radius + cellSize)) this.all.delete(key);
    });
    this.plan();
  }

  invalidate(area: Area): void {
    let touched = false;
    for (const cell of this.all.values()) if (overlaps(cell.area, area)) touched = cell.stale = true;
    if (touched) this.plan();
  }

  /** For another land. */
  clear(): void {
    this.all.clear();
    this.queue.length = this.mark.eyes.length = this.changedAt = 0;
    include(this.changed, EVERYWHERE);
  }

  forgetChanges(): void {
    this.changedAt = Infinity;
    Object.assign(this.changed, NOWHERE);
  }

  /** Places the most urgent cell. */
  work(): void {
    const cell = this.queue.pop();
    if (!cell) return;
    const replacing = cell.stale && cell.instances.length > 0;
    if (cell.stale) this.weigh(Object.assign(this.measured(cell), { instances: NONE, tried: 0, stale: false }));
    const ahead =
      cell.tried >= this.placement.candidatesAt(Math.max(0, cell.distance - DRIFT * this.placement.distance));
    const count = this.placement.place(cell.x, cell.z, cell.tried, cell.wanted, scratch);
    cell.tried = cell.wanted;
    if (count === 0 && !replacing) return;
    const before = cell.instances;
    cell.instances = new Float32Array(before.length + count * INSTANCE_FLOATS);
    cell.instances.set(before);
    cell.instances.set(scratch.subarray(0, count * INSTANCE_FLOATS), before.length);
    if (replacing || !ahead) include(this.changed, cell.area);
    this.changedAt = Math.min(this.changedAt, cell.distance);
  }

  /** From the nearest of `eyes` to the nearest point of a cell. */
  distanceTo(cell: ScatterCell, eyes: readonly XYZ[]): number {
    const { west, east, south, north } = cell.area;
    let least = Infinity;
    for (let at = 0; at < eyes.length; at++) {
      const { x, y, z } = eyes[at];
      const across = Math.max(0, west - x, x - east);
      const along = Math.max(0, south - z, z - north);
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

  private weigh(cell: ScatterCell): void {
    cell.distance = this.distanceTo(cell, this.mark.eyes);
    cell.wanted = this.placement.candidatesAt(Math.max(0, cell.distance - LEAD * this.placement.distance));
  }

  /** From the heights of the corners and the middle, with room for slopes of 45° between them. */
  private measured(cell: ScatterCell): ScatterCell {
    const { cellSize } = this.placement;
    let [low, high] = [Infinity, -Infinity];
    for (let at = 0; at < 9; at += 2) {
      const east = (cell.x + (at % 3) / 2) * cellSize;
      const north = (cell.z + Math.floor(at / 3) / 2) * cellSize;
      const height = this.ground.surfaceAt(east, north, normal);
      low = Math.min(low, height);
      high = Math.max(high, height);
    }
    cell.low = Number.isNaN(low) ? -Infinity : low - cellSize / 2;
    cell.high = Number.isNaN(high) ? Infinity : high + cellSize / 2;
    return cell;
  }
}
