// What a worker and the thread that feeds it agree on.
import { asTerrainError, type TerrainErrorCode } from "../terrainError.js";

export interface JobContext {
  /**
   * Reports the fraction done. A long job awaits this every few milliseconds: where it runs on the calling thread,
   * that is when frames get drawn and cancellation is noticed.
   */
  progress(fraction: number): Promise<void> | void;
}

/** Functions that run the same in a worker and on the calling thread. Inputs and results are plain data and typed arrays. */
export type Jobs = Record<string, (input: never, context: JobContext) => unknown>;

export interface JobRequest {
  name: string;
  input: unknown;
}

export type JobMessage =
  | { kind: "ready" }
  | { kind: "progress"; fraction: number }
  | { kind: "done"; result: unknown }
  | { kind: "failed"; code: TerrainErrorCode; message: string };

interface WorkerScope {
  postMessage(message: JobMessage, transfer?: ArrayBuffer[]): void;
  onmessage: ((event: { data: JobRequest }) => void) | null;
}

/** Reports come at most once a frame: each one wakes the main thread. */
const PROGRESS_MS = 16;

function buffersIn(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) found.add(value.buffer as ArrayBuffer);
  else if (typeof value === "object" && value !== null) for (const item of Object.values(value)) buffersIn(item, found);
  return found;
}

/** Runs in a worker, on the `jobs` that its `*.worker.ts` file exports. The typed arrays in a result are moved, not copied, so a job must not keep them. */
export function serveJobs(jobs: Jobs): void {
  const scope = (globalThis as unknown as { self: WorkerScope }).self;
  scope.onmessage = async ({ data }) => {
    let [reported, reportedAt] = [0, -Infinity];
    const progress = (fraction: number): void => {
      if (fraction - reported < 0.01 || performance.now() - reportedAt < PROGRESS_MS) return;
      [reported, reportedAt] = [fraction, performance.now()];
      scope.postMessage({ kind: "progress", fraction });
    };
    try {
      const result = await jobs[data.name](data.input as never, { progress });
      scope.postMessage({ kind: "done", result }, [...buffersIn(result)]);
    } catch (error) {
      const { code, message } = asTerrainError(error);
      scope.postMessage({ kind: "failed", code, message });
    }
  };
  scope.postMessage({ kind: "ready" });
}
