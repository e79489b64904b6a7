// One worker thread behind the same face in browsers and Node.
import type { JobMessage, JobRequest } from "./jobs.js";

export interface Thread {
  post(request: JobRequest, transfer: ArrayBuffer[]): void;
  /** Only a busy thread keeps a Node process alive. */
  setBusy(busy: boolean): void;
  stop(): void;
}

// Asked for by name at run time, so that bundlers see no Node import.
const node = typeof process === "object" && typeof Worker === "undefined" ? process : undefined;

export function coreCount(): number {
  return node?.getBuiltinModule?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 2;
}

/** Throws, or calls `onError`, where workers are forbidden. */
export function startThread(
  source: string,
  onMessage: (message: JobMessage) => void,
  onError: (cause: string) => void,
): Thread {
  if (node) {
    const prelude = 'globalThis.self = process.getBuiltinModule("node:worker_threads").parentPort;';
    const worker = new (node.getBuiltinModule("node:worker_threads").Worker)(prelude + source, { eval: true });
    worker
      .on("message", onMessage)
      .on("error", (error) => onError(error.message))
      .on("exit", () => onError("it exited"));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  }
  const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  try {
    const worker = new Worker(url);
    worker.onmessage = (event: MessageEvent<JobMessage>) => onMessage(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      onError(event.message ?? "its script was refused");
    };
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      setBusy: () => undefined,
      stop: () => worker.terminate(),
    };
  } finally {
    URL.revokeObjectURL(url);
  }
}
