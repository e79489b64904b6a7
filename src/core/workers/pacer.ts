import { throwIfCancelled } from "../terrainError.js";

/** How long work may hold the calling thread: a quarter of a frame at 60 Hz, as browsers may run two slices in a row. */
export const SLICE_MS = 4;

/** Returns a function to await inside a long loop. It lets the event loop run once a slice, and throws when cancelled. */
export function createPacer(signal?: AbortSignal): () => Promise<void> | void {
  let sliceStart = performance.now();
  return () => {
    throwIfCancelled(signal);
    if (performance.now() - sliceStart < SLICE_MS) return;
    return nextTask().then(() => {
      sliceStart = performance.now();
      throwIfCancelled(signal);
    });
  };
}

/** A message, not a timer: timers are clamped to 4 ms, and to a second in a hidden tab. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** Runs a generator's steps on this thread without holding up a frame, and returns its result. */
export async function runPaced<T>(steps: Iterator<unknown, T>, signal?: AbortSignal): Promise<T> {
  const pace = createPacer(signal);
  for (;;) {
    const pause = pace();
    if (pause) await pause;
    const step = steps.next();
    if (step.done) return step.value;
  }
}
