import type { HeightRange } from "../field/minMaxPyramid.js";
import { PATTERN_COUNT, PATTERN_TRIANGLES } from "./patterns.js";

/** The sides of a patch, as flags. */
export const Edge = { west: 1, east: 2, north: 4, south: 8 } as const;

/** How shaders/terrainDisplace reads a patch. */
export const MorphMethod = { rings: 0, seamed: 1, collapsed: 2, blended: 3, triangle: 4 } as const;

let versions = 0;

/**
 * What a LOD method selects. Each patch has a pattern, a box, and a record that goes to the GPU. A record starts with the
 * column and row in the patch's own level, the level, and flags; the rest belongs to the method.
 */
export class PatchList {
  count = 0;
  /** Changes with the content, and differs between lists. */
  version = 0;
  records = new Float32Array(0);
  /** West, lowest height, north, east, highest height, south; in samples of level 0, and metres. */
  boxes = new Float64Array(0);
  patterns = new Uint8Array(0);
  private kept = new Int32Array(0);
  private readonly next = new Int32Array(PATTERN_COUNT);

  /** `stride` is the length of a record, a multiple of 4. */
  constructor(
    readonly way: number,
    readonly stride: number,
    capacity = 1024,
  ) {
    this.grow(capacity);
  }

  get capacity(): number {
    return this.patterns.length;
  }

  /** Drops all but the first `kept` patches. */
  clear(kept = 0): void {
    this.count = kept;
    this.version = ++versions;
  }

  /** Adds a square of `cells` cells of its level, and returns where its record starts. */
  add(
    pattern: number,
    column: number,
    row: number,
    level: number,
    flags: number,
    cells: number,
    range: HeightRange,
  ): number {
    if (this.count === this.capacity) this.grow(2 * this.count);
    const { records, boxes } = this;
    const at = this.stride * this.count;
    const box = 6 * this.count;
    const scale = 1 << level;
    this.patterns[this.count++] = pattern;
    records[at] = column;
    records[at + 1] = row;
    records[at + 2] = level;
    records[at + 3] = flags;
    boxes[box] = column * scale;
    boxes[box + 1] = range.min;
    boxes[box + 2] = row * scale;
    boxes[box + 3] = (column + cells) * scale;
    boxes[box + 4] = range.max;
    boxes[box + 5] = (row + cells) * scale;
    return at;
  }

  rebound(index: number, { min, max }: HeightRange): void {
    this.boxes[6 * index + 1] = min;
    this.boxes[6 * index + 4] = max;
    this.version = ++versions;
  }

  /**
   * Finds the patches that reach the inner side of every plane, and returns their triangles. Writes how many there are of
   * each pattern, and if asked their records, pattern after pattern.
   * A plane is (a, b, c, d) with a·column + b·height + c·row + d ≥ 0 inside, in samples of level 0.
   */
  cull(planes: Float64Array, planeCount: number, counts: Int32Array, visible?: Float32Array): number {
    const { records, boxes, patterns, kept, next, stride } = this;
    let found = 0;
    counts.fill(0);
    patches: for (let index = 0, box = 0; index < this.count; index++, box += 6) {
      for (let p = 0; p < 4 * planeCount; p += 4) {
        const column = boxes[planes[p] > 0 ? box + 3 : box];
        const height = boxes[planes[p + 1] > 0 ? box + 4 : box + 1];
        const row = boxes[planes[p + 2] > 0 ? box + 5 : box + 2];
        if (planes[p] * column + planes[p + 1] * height + planes[p + 2] * row + planes[p + 3] < 0) continue patches;
      }
      kept[found++] = index;
      counts[patterns[index]]++;
    }
    let triangles = 0;
    for (let pattern = 0, start = 0; pattern < PATTERN_COUNT; start += counts[pattern++]) {
      next[pattern] = start;
      triangles += counts[pattern] * PATTERN_TRIANGLES[pattern];
    }
    for (let k = 0; visible && k < found; k++) {
      const from = stride * kept[k];
      const to = stride * next[patterns[kept[k]]]++;
      for (let i = 0; i < stride; i++) visible[to + i] = records[from + i];
    }
    return triangles;
  }

  private grow(capacity: number): void {
    const { records, boxes, patterns } = this;
    (this.records = new Float32Array(this.stride * capacity)).set(records);
    (this.boxes = new Float64Array(6 * capacity)).set(boxes);
    (this.patterns = new Uint8Array(capacity)).set(patterns);
    this.kept = new Int32Array(capacity);
  }
}
