export const CHUNK_LEVEL = 5;
export const CHUNK = 1 << CHUNK_LEVEL;
export const PLANE_BYTES = 4 * CHUNK * CHUNK;
export const PAINT_LAYERS = 32;

/**
 * What a chunk can hold for each sample; zero changes nothing. A height becomes below·(1 − fixed) + offset, so that a hill rides
 * on whatever lies beneath it while a levelled pad stays where it is. `hole` is 1 for cut, and −1 for filled again.
 * `bare` is paint that gives the ground back to the rules, and the layers' own weights follow from `paint` on.
 */
export const Channel = { offset: 0, fixed: 1, hole: 2, bare: 3, paint: 4 } as const;
export const CHANNELS = Channel.paint + PAINT_LAYERS;

/** Sample (column, row) lies at x = originX + column·cellSizeX and z = originZ − row·cellSizeZ: metres east and north of the terrain's node. */
export interface SampleLayout {
  originX: number;
  originZ: number;
  cellSizeX: number;
  cellSizeZ: number;
}

/** A square of samples. It never changes once its stroke is over, so the history shares chunks and planes rather than copying them. */
export interface Chunk {
  readonly x: number;
  readonly y: number;
  /** By channel; absent where all is zero. */
  readonly planes: (Float32Array | undefined)[];
}

/** Chunks lie less than this far from the origin, which keeps sample indices within 31 bits. */
export const CHUNK_REACH = 2 ** 24;

export const chunkKey = (x: number, y: number): number => y * 2 * CHUNK_REACH + x;
export const indexInChunk = (column: number, row: number): number =>
  ((row & (CHUNK - 1)) << CHUNK_LEVEL) | (column & (CHUNK - 1));

/** The edits that were made on one lattice. */
export class Sheet {
  readonly chunks = new Map<number, Chunk>();
  /** The samples of all chunks that it has ever held. */
  west = Infinity;
  east = -Infinity;
  north = Infinity;
  south = -Infinity;
  // Neighbouring samples are asked for in turn.
  private lastX = CHUNK_REACH;
  private lastY = CHUNK_REACH;
  private last?: Chunk;

  constructor(readonly lattice: SampleLayout) {}

  chunkAt(column: number, row: number): Chunk | undefined {
    if (!(column >= this.west && column <= this.east && row >= this.north && row <= this.south)) return undefined;
    const x = column >> CHUNK_LEVEL;
    const y = row >> CHUNK_LEVEL;
    if (x !== this.lastX || y !== this.lastY) {
      this.lastX = x;
      this.lastY = y;
      this.last = this.chunks.get(chunkKey(x, y));
    }
    return this.last;
  }

  valueAt(channel: number, column: number, row: number): number {
    return this.chunkAt(column, row)?.planes[channel]?.[indexInChunk(column, row)] ?? 0;
  }

  /** Puts a chunk, or none, in a place, and returns what was there. */
  replace(x: number, y: number, chunk: Chunk | undefined): Chunk | undefined {
    const key = chunkKey(x, y);
    const before = this.chunks.get(key);
    this.lastX = CHUNK_REACH;
    if (!chunk) {
      this.chunks.delete(key);
      return before;
    }
    this.chunks.set(key, chunk);
    this.west = Math.min(this.west, x * CHUNK);
    this.east = Math.max(this.east, (x + 1) * CHUNK - 1);
    this.north = Math.min(this.north, y * CHUNK);
    this.south = Math.max(this.south, (y + 1) * CHUNK - 1);
    return before;
  }
}

/**
 * All edits of a terrain, oldest sheet first. A land with other cells starts a new sheet, and reads the older ones by
 * interpolation: nothing is ever resampled for good.
 */
export interface Edits {
  sheets: readonly Sheet[];
}
