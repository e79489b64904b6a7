// Cuts one image of a GeoTIFF into the square tiles of a pyramid, whatever the size of its own blocks.
import { withDefaultWorkers } from "../formats/decoders.js";
import { naming } from "../formats/raster.js";
import type { TiffImage } from "../formats/tiffImage.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import type { CogTile } from "./cogJobs.js";
import type { RemoteFile } from "./remoteFile.js";

const pool = new WorkerPool(
  () => import("./cog.worker.ts?text"),
  () => import("./cogJobs.js"),
);

/** Blocks with no more bytes than this between them come in one request. GDAL leaves eight. */
const GAP = 1024;
/** Blocks that are kept for the other tiles that they serve. */
const KEPT_BLOCKS = 4;

export class CogTiles {
  private readonly width: number;
  private readonly height: number;
  private readonly across: number;
  private readonly offsets: number[];
  private readonly lengths: number[];
  private readonly kept = new Map<number, Promise<Float32Array>>();

  /** `size` is that of the pyramid's tiles. Blocks that serve several of them are read under `lifetime`. */
  constructor(
    private readonly file: RemoteFile,
    private readonly tiff: TiffImage,
    private readonly size: number,
    private readonly units: Pick<CogTile, "noDataValue" | "scale" | "offset">,
    private readonly lifetime: AbortSignal,
  ) {
    const { numbers, columns } = tiff;
    [[this.width], [this.height]] = [numbers("TileWidth"), numbers("TileLength")];
    [this.offsets, this.lengths] = [numbers("TileOffsets"), numbers("TileByteCounts")];
    this.across = Math.ceil(columns / this.width);
  }

  /** Past the image's edge, the edge repeats: an overview whose size was rounded down lacks the land's last pixel. */
  async readAsync(x: number, y: number, signal: AbortSignal): Promise<Float32Array> {
    const { size, width, height, across } = this;
    const columnAt = (i: number): number => Math.min(this.tiff.columns - 1, x * size + i);
    const rowAt = (j: number): number => Math.min(this.tiff.rows - 1, y * size + j);
    const indexAt = (column: number, row: number): number =>
      Math.floor(row / height) * across + Math.floor(column / width);
    const indices: number[] = [];
    for (let row = rowAt(0) - (rowAt(0) % height); row <= rowAt(size - 1); row += height)
      for (let index = indexAt(columnAt(0), row); index <= indexAt(columnAt(size - 1), row); index++)
        indices.push(index);
    const blocks = await this.blocksAsync(indices, signal);
    if (width === size && height === size && columnAt(0) === x * size && rowAt(0) === y * size)
      return blocks.get(indices[0])!;
    const tile = new Float32Array(size * size);
    const inside = columnAt(size - 1) - columnAt(0) + 1;
    for (let j = 0; j < size; j++) {
      const row = rowAt(j);
      for (let i = 0, count; i < inside; i += count) {
        const column = columnAt(i);
        const from = (row % height) * width + (column % width);
        count = Math.min(inside - i, width - (column % width));
        tile.set(blocks.get(indexAt(column, row))!.subarray(from, from + count), j * size + i);
      }
      tile.fill(tile[j * size + inside - 1], j * size + inside, (j + 1) * size);
    }
    return tile;
  }

  private async blocksAsync(indices: number[], signal: AbortSignal): Promise<Map<number, Float32Array>> {
    const { size, width, height, offsets, lengths } = this;
    const blocks = new Map<number, Float32Array>();
    const endOf = (index: number): number => offsets[index] + lengths[index];
    const runs: number[][] = [];
    for (const index of indices) {
      const gap = offsets[index] - endOf(runs.at(-1)?.at(-1) ?? NaN);
      // GDAL leaves out the blocks that hold only no-data.
      if (!lengths[index]) blocks.set(index, new Float32Array(width * height).fill(NaN));
      else if (width > size || height > size) blocks.set(index, await this.keptAsync(index));
      else if (gap >= 0 && gap <= GAP) runs.at(-1)!.push(index);
      else runs.push([index]);
    }
    for (const run of runs) {
      const start = offsets[run[0]];
      const bytes = await this.file.readAsync(start, endOf(run.at(-1)!) - start, signal);
      const bytesOf = (index: number): Uint8Array =>
        run.length === 1 ? bytes : bytes.slice(offsets[index] - start, endOf(index) - start);
      await Promise.all(run.map(async (index) => blocks.set(index, await this.decodeAsync(index, bytesOf(index)))));
    }
    return blocks;
  }

  private keptAsync(index: number): Promise<Float32Array> {
    const { kept, file, offsets, lengths, lifetime } = this;
    if (kept.has(index)) return kept.get(index)!;
    if (kept.size === KEPT_BLOCKS) kept.delete([...kept.keys()][0]);
    const block = file
      .readAsync(offsets[index], lengths[index], lifetime)
      .then((bytes) => this.decodeAsync(index, bytes));
    block.catch(() => kept.delete(index));
    kept.set(index, block);
    return block;
  }

  private decodeAsync(index: number, bytes: Uint8Array): Promise<Float32Array> {
    const { width, height, across } = this;
    const { columns, rows, image, bands, bits, type, numbers } = this.tiff;
    const tile: CogTile = {
      bytes,
      width,
      height,
      bits,
      type,
      ...this.units,
      bands: image.planarConfiguration === 2 ? 1 : bands,
      columns: Math.min(width, columns - (index % across) * width),
      rows: Math.min(height, rows - Math.floor(index / across) * height),
      littleEndian: image.littleEndian,
      tags: Object.fromEntries(
        (["Compression", "Predictor", "LercParameters"] as const).map((tag) => [tag, numbers(tag)]),
      ),
    };
    return naming(this.file.name, () =>
      pool.run("heights", tile, { ...withDefaultWorkers<WorkOptions>({}), transfer: [bytes.buffer as ArrayBuffer] }),
    );
  }
}
