import type { GridWindow, HeightGrid, PagedGrid } from "../field/pagedGrid.js";
import type { TileStream } from "../stream/tileStream.js";
import { runPaced } from "../workers/pacer.js";
import { defaultWorkerCount, type WorkOptions } from "../workers/workerPool.js";

/** A land with its edits, and the tiles beneath them if it is streamed. */
export interface Land {
  grid: HeightGrid;
  stream?: TileStream;
}

/** Samples on a side of one read. Only a few such blocks are held at a time, so a window may be larger than a stream's cache. */
const BLOCK = 256;

/** A streamed grid would do without a tile that is lost, and a mesh must not. */
function readFinestAsync(grid: PagedGrid, stream: TileStream, block: GridWindow, signal?: AbortSignal) {
  return stream.loader.holdAsync([[stream.grid.pixelsOf({ ...block, level: 0 })]], true, signal, (lost) =>
    lost ? Promise.reject(lost) : grid.readAsync(block, signal),
  );
}

/** A copy of the finest heights of a window within the land, made without holding up a frame. */
export async function readWindowAsync(
  { grid, stream }: Land,
  window: GridWindow,
  { signal, onProgress }: WorkOptions,
): Promise<Float32Array> {
  const { column, row, columns, rows } = window;
  const heights = new Float32Array(columns * rows);
  if (grid.inMemory) {
    const copyRows = function* (): Generator<void> {
      for (let y = 0, start = row * grid.columns + column; y < rows; y++, start += grid.columns)
        yield heights.set(grid.heights.subarray(start, start + columns), y * columns);
    };
    await runPaced(copyRows(), signal);
    return heights;
  }
  const across = Math.ceil(columns / BLOCK);
  const count = across * Math.ceil(rows / BLOCK);
  let [started, done, failed] = [0, 0, false];
  const readBlocksAsync = async (): Promise<void> => {
    while (started < count && !failed) {
      const [x, y] = [(started % across) * BLOCK, Math.floor(started++ / across) * BLOCK];
      const size = { columns: Math.min(BLOCK, columns - x), rows: Math.min(BLOCK, rows - y) };
      const block = { column: column + x, row: row + y, ...size, stride: 1 };
      const part = await (stream ? readFinestAsync(grid, stream, block, signal) : grid.readAsync(block, signal));
      for (let line = 0; line < size.rows; line++)
        heights.set(part.subarray(line * size.columns, (line + 1) * size.columns), (y + line) * columns + x);
      if (!failed) onProgress?.(++done / count);
    }
  };
  try {
    await Promise.all(Array.from({ length: defaultWorkerCount() }, readBlocksAsync));
  } finally {
    failed = true;
  }
  return heights;
}
