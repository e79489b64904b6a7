import type { XYZ } from "../field/surface.js";
import type { Rect } from "../lod/levels.js";
import { Change } from "./change.js";
import type { EditedSurface } from "./editedSurface.js";
import { rectBetween } from "./rects.js";
import { Channel, CHUNK, CHUNK_LEVEL, chunkKey, indexInChunk, Sheet, type Chunk, type SampleLayout } from "./sheet.js";

/** Paint is kept in steps of this, which makes it pack well. */
const PAINT_STEPS = 1024;

/** A chunk while a stroke writes it. */
interface Draft {
  chunk: Chunk;
  before: Chunk | undefined;
  west: number;
  east: number;
  north: number;
  south: number;
}

/**
 * What one stroke writes to, in the samples of a land. The edits stay as they are until `finish`, so a brush reads the ground
 * from before it. Brushes see the land as `scale` stretches it, so that a round dab is round in the world.
 */
export class StrokeCanvas {
  readonly lattice: SampleLayout;
  private readonly sheet: Sheet;
  private readonly shiftU: number;
  private readonly shiftV: number;
  /** There are older sheets, whose holes and paint can only be covered. */
  private readonly covers: boolean;
  private readonly drafts = new Map<number, Draft>();
  /** Of the sample that `seek` last found. */
  private draft?: Draft;
  private at = 0;

  constructor(
    readonly land: EditedSurface,
    private readonly scale: XYZ,
  ) {
    const { placed, lattice } = land.overlay;
    this.lattice = {
      originX: lattice.originX * scale.x,
      originZ: lattice.originZ * scale.z,
      cellSizeX: lattice.cellSizeX * scale.x,
      cellSizeZ: lattice.cellSizeZ * scale.z,
    };
    const top = placed.at(-1)?.aligned ? placed.at(-1) : undefined;
    this.sheet = top?.sheet ?? new Sheet(lattice);
    this.shiftU = top?.shiftU ?? 0;
    this.shiftV = top?.shiftV ?? 0;
    this.covers = placed.length > (top ? 1 : 0);
  }

  /** As if no hole had been cut. */
  heightAt(column: number, row: number): number {
    return this.land.solidHeight(column, row) * this.scale.y;
  }

  /** The same for a rectangle, row by row. */
  read({ column, row, columns, rows }: Rect): Float32Array {
    const heights = new Float32Array(columns * rows);
    for (let j = 0, at = 0; j < rows; j++)
      for (let i = 0; i < columns; i++) heights[at++] = this.heightAt(column + i, row + j);
    return heights;
  }

  /** Moves the ground by some metres, whatever lies beneath it now or later. */
  lift(column: number, row: number, metres: number): void {
    if (metres === 0 || !Number.isFinite(metres)) return;
    this.seek(column, row);
    this.plane(Channel.offset)[this.at] += metres / this.scale.y;
  }

  /** Takes the ground a share of the way to a height, and by that share frees it from what lies beneath. */
  pull(column: number, row: number, height: number, share: number): void {
    if (!(share > 0) || !Number.isFinite(height)) return;
    this.seek(column, row);
    const fixed = this.plane(Channel.fixed);
    const offset = this.plane(Channel.offset);
    fixed[this.at] = fixed[this.at] * (1 - share) + share;
    offset[this.at] = offset[this.at] * (1 - share) + (height / this.scale.y) * share;
  }

  /** Without a layer, it gives the ground back to the material's rules. */
  paint(column: number, row: number, layer: number | undefined, share: number): void {
    if (!(share > 0)) return;
    this.seek(column, row);
    const { at } = this;
    const { planes } = this.draft!.chunk;
    const own = layer === undefined ? Channel.bare : Channel.paint + layer;
    let others = 0;
    for (let channel: number = Channel.bare; channel < planes.length; channel++) {
      if (channel === own || !planes[channel]?.[at]) continue;
      const plane = this.plane(channel);
      others += plane[at] = Math.floor(plane[at] * (1 - share) * PAINT_STEPS) / PAINT_STEPS;
    }
    if (layer === undefined && !this.covers) return;
    const plane = this.plane(own);
    plane[at] = Math.min(1 - others, Math.round((plane[at] * (1 - share) + share) * PAINT_STEPS) / PAINT_STEPS);
  }

  cut(column: number, row: number, open: boolean): void {
    if (this.land.overlay.isCut(column, row) === open) return;
    this.seek(column, row);
    this.plane(Channel.hole)[this.at] = open ? 1 : this.covers ? -1 : 0;
  }

  /** Puts the stroke into the edits. Returns nothing if it made no difference. */
  finish(): Change | undefined {
    const { sheet } = this;
    const { edits } = this.land.overlay;
    const change = new Change(edits.sheets);
    let changed = false;
    for (const [key, { chunk, before, west, north, east, south }] of [...this.drafts].sort(([a], [b]) => a - b)) {
      const { x, y, planes } = chunk;
      const differs = Array.from(planes, (plane, channel) => {
        if (plane === before?.planes[channel]) return false;
        const same = isSame(plane!, before?.planes[channel] ?? ZEROS);
        planes[channel] = same ? before?.planes[channel] : isSame(plane!, ZEROS) ? undefined : plane;
        return !same;
      });
      const shape = differs.slice(0, Channel.bare).includes(true);
      const paint = differs.slice(Channel.bare).includes(true);
      if (!shape && !paint) continue;
      const other = sheet.replace(x, y, planes.some(Boolean) ? chunk : undefined);
      change.add(key, { sheet, x, y, other, shape, paint, rect: rectBetween(west, north, east, south) });
      changed = true;
    }
    if (!changed) return undefined;
    if (!edits.sheets.includes(sheet)) edits.sheets = [...edits.sheets, sheet];
    else if (sheet.chunks.size === 0) edits.sheets = edits.sheets.slice(0, -1);
    return change;
  }

  private seek(column: number, row: number): void {
    const u = column + this.shiftU;
    const v = row + this.shiftV;
    const x = u >> CHUNK_LEVEL;
    const y = v >> CHUNK_LEVEL;
    let { draft } = this;
    if (draft?.chunk.x !== x || draft.chunk.y !== y)
      draft = this.draft = this.drafts.get(chunkKey(x, y)) ?? this.startDraft(x, y, u, v);
    if (u < draft.west) draft.west = u;
    if (u > draft.east) draft.east = u;
    if (v < draft.north) draft.north = v;
    if (v > draft.south) draft.south = v;
    this.at = indexInChunk(u, v);
  }

  private startDraft(x: number, y: number, u: number, v: number): Draft {
    const before = this.sheet.chunkAt(u, v);
    const chunk = { x, y, planes: [...(before?.planes ?? [])] };
    const draft = { chunk, before, west: u, east: u, north: v, south: v };
    this.drafts.set(chunkKey(x, y), draft);
    return draft;
  }

  /** A plane of the present chunk that is this stroke's own. */
  private plane(channel: number): Float32Array {
    const { planes } = this.draft!.chunk;
    if (planes[channel] === this.draft!.before?.planes[channel]) planes[channel] = (planes[channel] ?? ZEROS).slice();
    return planes[channel]!;
  }
}

const ZEROS = new Float32Array(CHUNK * CHUNK);

function isSame(a: Float32Array, b: Float32Array): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
