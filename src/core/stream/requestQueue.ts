import { asTerrainError, cancelled, type TerrainError } from "../terrainError.js";
import { FileReplacedError, HttpError } from "./http.js";

export interface Request {
  /** The greatest goes first. */
  need: number;
  failures: number;
  /** On the clock of `performance.now`. */
  notBefore: number;
  /** The last failure, once there have been so many that nobody should wait any longer. It is still tried now and then. */
  error?: TerrainError;
  run(signal: AbortSignal): Promise<void>;
}

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
const LONGEST_PAUSE_MS = 4000;
/** Failures of one request after which it counts as lost. */
const PATIENCE = 6;
/** Failures in a row after which the server gets one request at a time, and after which it counts as down. */
const [SUSPECT, DOWN] = [6, 12];

/** Doubles with each failure. The jitter keeps many clients from coming back at once. */
function backOff(failures: number, longest: number): number {
  return Math.min(longest, FIRST_DELAY_MS * 2 ** (failures - 1)) * (0.75 + 0.5 * Math.random());
}

const isFinal = (error: TerrainError): boolean =>
  error instanceof HttpError
    ? error.final
    : error instanceof FileReplacedError || (error.code !== "load-failed" && error.code !== "invalid-file");
const retryAfterOf = (error: TerrainError): number => (error instanceof HttpError && error.retryAfterMs) || 0;

/** For the few requests without which there is no land: they fail for good after some seconds. */
export async function retryingAsync<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (let failures = 1; ; failures++) {
    try {
      return await work();
    } catch (thrown) {
      const error = asTerrainError(thrown);
      if (signal.aborted) throw cancelled();
      if (
        isFinal(error) ||
        failures >= (error.code === "invalid-file" ? 4 : PATIENCE) ||
        retryAfterOf(error) > 2 * LONGEST_DELAY_MS
      )
        throw error;
      await sleepAsync(Math.max(retryAfterOf(error), backOff(failures, 2000)), signal);
    }
  }
}

function sleepAsync(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(signal.removeEventListener("abort", stop)), ms);
    const stop = (): void => {
      clearTimeout(timer);
      reject(cancelled());
    };
    signal.addEventListener("abort", stop, { once: true });
  });
}

/** The requests to one server: a few at a time, the most needed first, and gently while it is in trouble. */
export class RequestQueue {
  /** Set while the server counts as down. */
  outage?: TerrainError;
  private wanted: Request[] = [];
  private readonly running = new Map<Request, AbortController>();
  private streak = 0;
  private pausedUntil = 0;
  private timer?: ReturnType<typeof setTimeout>;

  /** `onSettled` follows each success or failure, with the error if it is one to tell of. It must call `set`. */
  constructor(
    private readonly maxRequests: number,
    private readonly onSettled: (error?: TerrainError) => void,
  ) {}

  isRunning(request: Request): boolean {
    return this.running.has(request);
  }

  /** Takes all that should be loaded. A request under way that is not among them is cancelled. */
  set(requests: Request[]): void {
    // An old failure says nothing of the present: only what is being retried keeps its error.
    for (const request of this.wanted) if (request.error && !requests.includes(request)) request.error = undefined;
    if (requests.length === 0) [this.outage, this.streak] = [undefined, Math.min(this.streak, SUSPECT)];
    // Those that have failed go last, or a few broken tiles would starve all others.
    this.wanted = requests.sort((a, b) => a.failures - b.failures || b.need - a.need);
    for (const [request, abort] of this.running) {
      if (requests.includes(request)) continue;
      this.running.delete(request);
      abort.abort();
    }
    this.dispatch();
  }

  private dispatch(): void {
    const now = performance.now();
    const limit = this.streak >= SUSPECT ? 1 : this.maxRequests;
    let wake = Infinity;
    clearTimeout(this.timer);
    for (const request of this.wanted) {
      if (this.running.size >= limit) return;
      if (this.running.has(request)) continue;
      const due = Math.max(request.notBefore, this.pausedUntil);
      if (due <= now) void this.runAsync(request);
      else wake = Math.min(wake, due);
    }
    if (wake < Infinity) this.timer = setTimeout(() => this.dispatch(), wake - now + 1);
  }

  private async runAsync(request: Request): Promise<void> {
    const abort = new AbortController();
    this.running.set(request, abort);
    const failure = await request.run(abort.signal).then(() => undefined, asTerrainError);
    if (abort.signal.aborted) return;
    this.running.delete(request);
    if (failure) return this.onSettled(this.noteFailure(request, failure));
    // What failed during an outage was not at fault itself.
    if (this.streak >= SUSPECT)
      for (const other of this.wanted) Object.assign(other, { notBefore: 0, error: undefined });
    this.streak = 0;
    this.outage = undefined;
    this.onSettled();
  }

  private noteFailure(request: Request, error: TerrainError): TerrainError | undefined {
    const now = performance.now();
    const known = this.outage ?? this.wanted.find((other) => other.error);
    const final = isFinal(error);
    request.failures++;
    request.notBefore = now + (final ? LONGEST_DELAY_MS : backOff(request.failures, LONGEST_DELAY_MS));
    if (final || request.failures >= PATIENCE) request.error = error;
    // One tile that keeps failing says nothing of the server.
    if (!final && request.failures <= 3) this.streak++;
    const pause = this.streak >= SUSPECT ? backOff(this.streak - SUSPECT + 1, LONGEST_PAUSE_MS) : 0;
    this.pausedUntil = Math.max(this.pausedUntil, now + Math.max(pause, retryAfterOf(error)));
    // The requests that were under way when it began all fail together, and count as one.
    if (this.running.size > 0) this.streak = Math.min(this.streak, SUSPECT);
    if (this.streak >= DOWN) this.outage = error;
    return known ? undefined : (this.outage ?? request.error);
  }
}
