// A user's function cannot go to a worker, and may take any time, so it is called in slices that go by the clock.
import type { GridWindow } from "../field/pagedGrid.js";
import { throwIfCancelled } from "../terrainError.js";
import { nextTask, SLICE_MS } from "../workers/pacer.js";
import type { WorkOptions } from "../workers/workerPool.js";
import type { WindowReader } from "./domain.js";

/** The most samples between two looks at the clock. A function may turn slow at any of them. */
const LONGEST_RUN = 32;
/** Runs grow while they take less than this. */
const RUN_MS = 0.25;

/** All windows of all lands take turns, so that one slice lies between two tasks however many are waiting. */
let lastTurn = Promise.resolve();

/** Calls `read` on runs of samples that cover the window, each with its part of `heights`. */
export async function readInSlicesAsync(
  read: WindowReader,
  { column, row, columns, rows, stride }: GridWindow,
  heights: Float32Array,
  { signal, onProgress }: WorkOptions,
): Promise<Float32Array> {
  const count = columns * rows;
  for (let at = 0, length = 1; at < count;) {
    await (lastTurn = lastTurn.then(nextTask));
    throwIfCancelled(signal);
    const start = performance.now();
    for (let now = start; at < count && now - start < SLICE_MS;) {
      const i = at % columns;
      const run = {
        column: column + i * stride,
        row: row + ((at - i) / columns) * stride,
        columns: Math.min(length, columns - i),
        rows: 1,
        stride,
      };
      read(run, heights.subarray(at, (at += run.columns)));
      const before = now;
      now = performance.now();
      length = now - before < RUN_MS ? Math.min(LONGEST_RUN, 2 * length) : 1;
    }
    onProgress?.(at / count);
  }
  return heights;
}
