import type { JobContext } from "../workers/jobs.js";

/** A long computation. It yields the fraction done about every millisecond, which is where the calling thread may pause it. */
export type Work<T = void> = Generator<number, T>;

/** Runs `work` as the stretch from `from` to `to` of a larger one. */
export function* part<T>(work: Work<T>, from: number, to = from): Work<T> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    yield from + (to - from) * step.value;
  }
}

/** Calls `body` on runs of indices that cover [0, count). The loops stay in plain functions, which engines optimize best. */
export function* inRuns(count: number, runLength: number, body: (start: number, end: number) => void): Work {
  for (let start = 0; start < count; start += runLength) {
    body(start, Math.min(count, start + runLength));
    yield start / count;
  }
}

/** One pass over an array. It may be paused, but is too quick to count as progress. */
export function eachRun(count: number, body: (start: number, end: number) => void): Work {
  return part(inRuns(count, 16384, body), 0);
}

export function eachRow(rows: number, body: (row: number) => void): Work {
  return inRuns(rows, 1, body);
}

export function finish<T>(work: Work<T>): T {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

export async function finishAsync<T>(work: Work<T>, context: JobContext): Promise<T> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    const pause = context.progress(step.value);
    if (pause) await pause;
  }
}
