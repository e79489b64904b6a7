// Closes the gaps between the patches of a quadtree. Of two neighbours the smaller one puts up a wall from its own edge to
// the other's, whose heights shaders/terrainDisplace reads from the other's block. Unlike a skirt, that hangs below neither.
import { BLOCK_AT } from "./lodMethod.js";
import type { PatchList } from "./patchList.js";

/** After its block, a record has the patch's morph, and the most metres by which a neighbour's edge can lie off its own. */
export const MORPH_AT = 6;
export const GAP_AT = 7;
/**
 * Then come four numbers for each of the sides west, east, north and south: the texel that the neighbour's block would have
 * for column 0 and row 0, its level and its morph. A level of −1 is a side without a wall.
 */
export const SEAMS_AT = 8;
export const SEAMED_STRIDE = SEAMS_AT + 16;

/** A part of the tree is the number of a patch, this where it has no ground, or a lower number for a node that has split. */
export const NO_GROUND = -1;

export class Seams {
  /** For each node that has split: its parts north-west, north-east, south-west and south-east. */
  private readonly parts: number[] = [];
  private partCount = 0;
  /** For each wall: the patch, its side, and the neighbour. */
  private readonly walls: number[] = [];
  private wallCount = 0;

  constructor(private readonly patches: PatchList) {}

  clear(): void {
    this.partCount = this.wallCount = 0;
  }

  /** Joins the four parts that start at `from`, and returns the node that they make. */
  split(parts: Int32Array, from: number): number {
    const node = -2 - this.partCount;
    for (let k = 0; k < 4; k++) this.parts[this.partCount++] = parts[from + k];
    for (let k = 0; k < 2; k++) {
      this.join(parts[from + 2 * k], parts[from + 2 * k + 1], false);
      this.join(parts[from + k], parts[from + k + 2], true);
    }
    return node;
  }

  /** `second` lies east of `first`, or with `southward` south of it. */
  join(first: number, second: number, southward: boolean): void {
    if (first === NO_GROUND || second === NO_GROUND) return;
    if (first >= 0 && second >= 0) return this.addWall(first, second, southward ? 2 : 0);
    for (let k = 0; k < 2; k++) {
      const near = southward ? k : 2 * k;
      this.join(
        first < 0 ? this.parts[-2 - first + near + (southward ? 2 : 1)] : first,
        second < 0 ? this.parts[-2 - second + near] : second,
        southward,
      );
    }
  }

  /** Completes the records, once the atlas has placed the blocks. */
  write(): void {
    const { walls } = this;
    const { records, count } = this.patches;
    for (let patch = 0; patch < count; patch++)
      for (let side = 0; side < 4; side++) records[SEAMED_STRIDE * patch + SEAMS_AT + 4 * side + 2] = -1;
    for (let at = 0; at < this.wallCount; at += 3) {
      const to = SEAMED_STRIDE * walls[at] + SEAMS_AT + 4 * walls[at + 1];
      const from = SEAMED_STRIDE * walls[at + 2];
      records[to] = records[from + BLOCK_AT] - records[from];
      records[to + 1] = records[from + BLOCK_AT + 1] - records[from + 1];
      records[to + 2] = records[from + 2];
      records[to + 3] = records[from + MORPH_AT];
    }
  }

  /** `side` is the one that `second` turns to `first`. The wall goes to the one that has a vertex wherever the other has. */
  private addWall(first: number, second: number, side: number): void {
    const { walls } = this;
    const { records, boxes } = this.patches;
    const larger =
      boxes[6 * first + 3] - boxes[6 * first] - (boxes[6 * second + 3] - boxes[6 * second]) ||
      records[SEAMED_STRIDE * first + 2] - records[SEAMED_STRIDE * second + 2];
    const patch = (walls[this.wallCount++] = larger > 0 ? second : first);
    walls[this.wallCount++] = larger > 0 ? side : side + 1;
    const other = (walls[this.wallCount++] = larger > 0 ? first : second);
    // The patch's box has to hold the wall too.
    const gap = records[SEAMED_STRIDE * patch + GAP_AT];
    const low = 6 * patch + 1;
    const high = low + 3;
    boxes[low] = Math.min(boxes[low], Math.max(boxes[6 * other + 1], boxes[low] - gap));
    boxes[high] = Math.max(boxes[high], Math.min(boxes[6 * other + 4], boxes[high] + gap));
  }
}
