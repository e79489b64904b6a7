const v8 = process.getBuiltinModule("node:v8");
const { isMainThread } = process.getBuiltinModule("node:worker_threads");

/** No time is spent on it while the process, or the main thread's share of typed arrays, is smaller than this. */
const [PROCESS_BYTES, MAIN_THREAD_BYTES] = [400e6, 120e6];

let collect: (() => void) | undefined;

/**
 * V8 lets each thread gather some 64 MB of dead typed arrays, and an idle thread never frees them. Over eight workers and
 * a decoded input, that comes to more than a gigabyte.
 */
export function spareMemory(): void {
  if (
    isMainThread
      ? v8.getHeapStatistics().external_memory < MAIN_THREAD_BYTES
      : process.memoryUsage.rss() < PROCESS_BYTES
  )
    return;
  if (!collect) {
    v8.setFlagsFromString("--expose-gc");
    collect = process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void;
  }
  collect();
}
