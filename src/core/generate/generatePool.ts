import { invalidSetting } from "../schema/parse.js";
import { throwIfCancelled } from "../terrainError.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";

export const generatePool = /* @__PURE__ */ new WorkerPool(
  () => import("./generate.worker.ts?text"),
  () => import("./generateJobs.js"),
);

export function checkWorkOptions(options: WorkOptions): void {
  if (typeof options !== "object" || options === null)
    throw invalidSetting("options", `must be an object, but is ${options}`);
  const { workers, signal, onProgress } = options;
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 0 && workers <= 64)) {
    throw invalidSetting("options.workers", `must be a whole number from 0 to 64, but is ${workers}`);
  }
  if (signal && typeof signal.addEventListener !== "function")
    throw invalidSetting("options.signal", "must be an AbortSignal, such as controller.signal");
  if (onProgress && typeof onProgress !== "function") throw invalidSetting("options.onProgress", "must be a function");
  throwIfCancelled(signal);
}

/** The options for the stretch from `from` to `to` of the work. Progress never runs backwards. */
export function stageOf({ workers, signal, onProgress }: WorkOptions, from: number, to: number): WorkOptions {
  let reported = 0;
  const report = (fraction: number): void => {
    if (fraction >= reported + 0.005 && fraction < 1) onProgress?.(from + (to - from) * (reported = fraction));
  };
  return { workers, signal, onProgress: onProgress && report };
}
