import { spanOf, type FilterRaster } from "../raster.js";
import { eachRow, inRuns, part, type Work } from "../work.js";
import { BucketQueue } from "./bucketQueue.js";
import { FINE_BUCKETS, LEAST_SLOPE } from "./drainage.js";

/**
 * Raises each hollow until it drains to the edge or the sea, by a priority flood (Barnes et al. 2014). It takes five bytes
 * a sample, so it serves lands that are too large for a `Drainage`.
 */
export function* fillHollows({ heights, columns, rows, cellSizeX }: FilterRaster, seaLevel: number): Work {
  const queue = new BucketQueue(heights.length, FINE_BUCKETS);
  queue.reset(yield* spanOf(heights), FINE_BUCKETS);
  const reached = new Uint8Array(heights.length);
  const reach = (at: number): void => {
    reached[at] = 1;
    queue.push(at, heights[at]);
  };
  const reachOutlets = (row: number): void => {
    for (let column = 0, at = row * columns; column < columns; column++, at++) {
      if (row === 0 || row === rows - 1 || column === 0 || column === columns - 1 || heights[at] <= seaLevel) reach(at);
    }
  };
  yield* part(eachRow(rows, reachOutlets), 0);
  // A step off one side lands on the other side's edge or outside the array, and neither is waiting to be reached.
  const offsets = Int32Array.of(-1, 1, -columns, columns, -columns - 1, -columns + 1, columns - 1, columns + 1);
  yield* inRuns(heights.length, 4096, (start, end) => {
    for (let count = start; count < end; count++) {
      const at = queue.pop();
      const least = heights[at] + LEAST_SLOPE * cellSizeX;
      for (let side = 0; side < 8; side++) {
        const neighbour = at + offsets[side];
        if (reached[neighbour] !== 0) continue;
        if (heights[neighbour] < least) heights[neighbour] = least;
        reach(neighbour);
      }
    }
  });
}
