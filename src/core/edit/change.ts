import type { Rect } from "../lod/levels.js";
import { unionOf } from "./rects.js";
import { Channel, CHUNK, PLANE_BYTES, type Chunk, type Edits, type Sheet } from "./sheet.js";

/** Where a sheet has changed, in its own samples. */
export interface Touch {
  sheet: Sheet;
  rect: Rect;
  /** Heights or holes. */
  shape: boolean;
  paint: boolean;
}

/** A place in a sheet, and the chunk that is not there now. */
export interface Swap extends Touch {
  x: number;
  y: number;
  other: Chunk | undefined;
}

/** All that some sheets hold. */
export function touchesOf(sheets: readonly Sheet[]): Touch[] {
  return sheets.flatMap((sheet) =>
    [...sheet.chunks.values()].map(({ x, y, planes }) => ({
      sheet,
      rect: { column: x * CHUNK, row: y * CHUNK, columns: CHUNK, rows: CHUNK },
      shape: planes.slice(0, Channel.bare).some(Boolean),
      paint: planes.slice(Channel.bare).some(Boolean),
    })),
  );
}

/** The difference between two states of the edits. It holds the one that is not in force, so undoing and redoing are the same exchange. */
export class Change {
  private readonly swaps = new Map<Sheet, Map<number, Swap>>();
  private exchanged = false;

  /** `otherSheets` is the list of sheets before the change. */
  constructor(private otherSheets: readonly Sheet[]) {}

  /** Of two swaps in one place, the earlier one knows what to go back to. */
  add(key: number, swap: Swap): void {
    const swaps = this.swaps.get(swap.sheet) ?? new Map<number, Swap>();
    const earlier = swaps.get(key);
    this.swaps.set(swap.sheet, swaps);
    if (!earlier) return void swaps.set(key, { ...swap });
    earlier.rect = unionOf(earlier.rect, swap.rect);
    earlier.shape ||= swap.shape;
    earlier.paint ||= swap.paint;
  }

  absorb(later: Change): void {
    for (const swaps of later.swaps.values()) swaps.forEach((swap, key) => this.add(key, swap));
  }

  /**
   * Everything in which the two states may differ. A sheet that strokes have only just begun holds nothing but their swaps;
   * one that comes back with a step that also cleared or loaded may hold anything.
   */
  touches(edits: Edits): Touch[] {
    const alone = (these: readonly Sheet[], those: readonly Sheet[]): Sheet[] =>
      these.filter((sheet) => !those.includes(sheet));
    const added = alone(edits.sheets, this.otherSheets).filter((sheet) => this.exchanged || !this.swaps.has(sheet));
    return [...this.allSwaps(), ...touchesOf([...added, ...alone(this.otherSheets, edits.sheets)])];
  }

  /** About the memory that it keeps alive. */
  bytes(edits: Edits): number {
    const dropped = this.otherSheets
      .filter((sheet) => !edits.sheets.includes(sheet))
      .flatMap((sheet) => [...sheet.chunks.values()]);
    const chunks = [...dropped, ...this.allSwaps().map((swap) => swap.other)];
    return chunks.reduce((sum, chunk) => sum + 100 + PLANE_BYTES * (chunk?.planes.filter(Boolean).length ?? 0), 0);
  }

  exchange(edits: Edits): void {
    for (const swap of this.allSwaps()) swap.other = swap.sheet.replace(swap.x, swap.y, swap.other);
    [edits.sheets, this.otherSheets] = [this.otherSheets, edits.sheets];
    this.exchanged = true;
  }

  private allSwaps(): Swap[] {
    return [...this.swaps.values()].flatMap((swaps) => [...swaps.values()]);
  }
}
