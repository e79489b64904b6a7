import { asTerrainError, cancelled, TerrainError, throwIfCancelled } from "../terrainError.js";
import type { JobMessage, JobRequest, Jobs } from "./jobs.js";
import { createPacer } from "./pacer.js";
import { coreCount, startThread, type Thread } from "./thread.js";
import { warnOnce } from "./warnOnce.js";

/** How long work is run and watched. */
export interface WorkOptions {
  /** The most worker threads to use; 0 works on the calling thread. Default: one a core, up to 8. */
  workers?: number;
  /** Aborting rejects with a `TerrainError` whose code is `"cancelled"`. */
  signal?: AbortSignal;
  /** Receives the fraction done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

interface JobOptions extends WorkOptions {
  /** Buffers of the input to move to the worker; the rest is copied. */
  transfer?: ArrayBuffer[];
  /** The job ends within milliseconds, so cancelling lets it finish unheard, which is cheaper than a new thread. */
  brief?: boolean;
}

interface Task extends JobRequest, JobOptions {
  transfer: ArrayBuffer[];
  resolve(result: unknown): void;
  reject(error: TerrainError): void;
}

interface Seat {
  pool: object;
  thread: Thread;
  /** The script has started. A failure before that means that workers are forbidden here. */
  ready: boolean;
  task?: Task;
  idleTimer?: ReturnType<typeof setTimeout>;
}

/** Long enough to outlast the pauses of a dragged slider. */
const IDLE_MS = 3000;

export function defaultWorkerCount(): number {
  return Math.min(8, coreCount());
}

/**
 * Threads that all pools together may have beyond what one may use. With none, a tile would wait for seconds of erosion,
 * and work that passes through several pools would end and start a thread at every step.
 */
const SPARE_THREADS = 4;

/** The threads of all pools. Of the idle ones, the first has rested longest. */
const seats = new Set<Seat>();
/** The pools that have jobs in their queue. One that has finished a job goes to the back. */
const waiting = new Set<WorkerPool<Jobs>>();

/** Ends idle threads until the budget has room for one more, and tells whether it has. */
function makeRoom(task: Task): boolean {
  const asked = [...seats].map((seat) => seat.task?.workers ?? 0);
  const budget = Math.max(defaultWorkerCount(), task.workers ?? 0, ...asked) + SPARE_THREADS;
  for (const seat of seats) if (seats.size >= budget && !seat.task) close(seat);
  return seats.size < budget;
}

function close(seat: Seat): void {
  clearTimeout(seat.idleTimer);
  seats.delete(seat);
  seat.thread.stop();
}

/**
 * Runs jobs on threads that start on demand and end when idle, or on the calling thread where workers are forbidden.
 * All pools share one budget of threads.
 */
export class WorkerPool<J extends Jobs> {
  private readonly queue: Task[] = [];
  private readonly watched = new WeakMap<AbortSignal, Set<Task>>();
  private source?: string;
  private forbidden = false;
  private localTurn: Promise<unknown> = Promise.resolve();

  /** Both parts load on first use: `() => import("./x.worker.ts?text")`, and the module of the `jobs` that this worker serves. */
  constructor(
    private readonly loadSource: () => Promise<{ default: string }>,
    private readonly loadJobs: () => Promise<{ jobs: J }>,
  ) {}

  async run<Name extends keyof J & string>(
    name: Name,
    input: Parameters<J[Name]>[0],
    options: JobOptions = {},
  ): Promise<Awaited<ReturnType<J[Name]>>> {
    if (options.workers !== 0) this.source ??= (await this.loadSource()).default;
    throwIfCancelled(options.signal);
    let unwatch = (): unknown => undefined;
    try {
      return (await new Promise((resolve, reject) => {
        const task: Task = { ...options, transfer: options.transfer ?? [], name, input, resolve, reject };
        if (options.signal) unwatch = this.watch(options.signal, task);
        if (options.workers === 0) return this.runHere(task);
        this.queue.push(task);
        waiting.add(this);
        WorkerPool.dispatch();
      })) as Awaited<ReturnType<J[Name]>>;
    } finally {
      unwatch();
    }
  }

  /** One listener serves all the tasks under a signal, as Node warns of a leak from the eleventh on. */
  private watch(signal: AbortSignal, task: Task): () => unknown {
    const tasks = this.watched.get(signal) ?? new Set<Task>();
    if (!this.watched.has(signal))
      signal.addEventListener("abort", () => tasks.forEach((each) => this.cancel(each)), { once: true });
    this.watched.set(signal, tasks.add(task));
    return () => tasks.delete(task);
  }

  /** One job at a time, as on a worker, so that jobs may share scratch memory. */
  private runHere(task: Task): void {
    this.localTurn = this.localTurn
      .then(async () => {
        const job = (await this.loadJobs()).jobs[task.name];
        await this.pace();
        throwIfCancelled(task.signal);
        return job(task.input as never, {
          progress: (fraction) => {
            throwIfCancelled(task.signal);
            task.onProgress?.(fraction);
            return this.pace();
          },
        });
      })
      .then(task.resolve, (error) => task.reject(asTerrainError(error)));
  }

  private readonly pace = createPacer();

  private static dispatch(): void {
    while ([...waiting].sort((a, b) => a.rank() - b.rank()).some((pool) => pool.startNext()));
  }

  /** The pool with the fewest jobs under way goes first. Among equals that are at work, an idle thread stays where it is. */
  private rank(): number {
    const busy = this.ownSeats(true).length;
    return busy > 0 && this.ownSeats(false).length > 0 ? busy - 0.5 : busy;
  }

  private ownSeats(busy: boolean): Seat[] {
    return [...seats].filter((seat) => seat.pool === this && !!seat.task === busy);
  }

  /** Tells whether anything has changed. */
  private startNext(): boolean {
    if (this.forbidden) for (const task of this.queue.splice(0)) this.runHere(task);
    const [task] = this.queue;
    if (!task) return waiting.delete(this);
    if (this.ownSeats(true).length >= (task.workers ?? defaultWorkerCount())) return false;
    const seat = this.ownSeats(false).pop() ?? (makeRoom(task) && this.openSeat());
    if (!seat) return this.forbidden;
    clearTimeout(seat.idleTimer);
    seat.task = this.queue.shift();
    seat.thread.setBusy(true);
    if (seat.ready) this.send(seat);
    return true;
  }

  private openSeat(): Seat | undefined {
    try {
      const seat: Seat = {
        pool: this,
        ready: false,
        thread: startThread(
          this.source!,
          (message) => this.receive(seat, message),
          (cause) => this.crash(seat, cause),
        ),
      };
      seats.add(seat);
      return seat;
    } catch {
      this.forbid();
    }
  }

  private send(seat: Seat): void {
    const { name, input, transfer, reject } = seat.task!;
    try {
      seat.thread.post({ name, input }, transfer);
    } catch (error) {
      reject(asTerrainError(error));
      this.release(seat);
    }
  }

  private receive(seat: Seat, message: JobMessage): void {
    if (!seats.has(seat)) return;
    if (message.kind === "ready") {
      seat.ready = true;
      return this.send(seat);
    }
    if (message.kind === "progress") return seat.task && this.report(seat.task, message.fraction);
    if (message.kind === "done") seat.task?.resolve(message.result);
    else seat.task?.reject(new TerrainError(message.code, message.message));
    this.release(seat);
  }

  private report(task: Task, fraction: number): void {
    try {
      if (!task.signal?.aborted) task.onProgress?.(fraction);
    } catch (error) {
      this.cancel(task, asTerrainError(error));
    }
  }

  private release(seat: Seat): void {
    seat.task = undefined;
    seats.delete(seat);
    seats.add(seat);
    if (waiting.delete(this)) waiting.add(this);
    seat.thread.setBusy(false);
    seat.idleTimer = setTimeout(() => close(seat), IDLE_MS);
    seat.idleTimer.unref?.();
    WorkerPool.dispatch();
  }

  private crash(seat: Seat, cause: string): void {
    if (!seats.has(seat)) return;
    close(seat);
    if (seat.ready) {
      seat.task?.reject(new TerrainError("internal", `A worker stopped: ${cause}.`));
    } else {
      this.forbid();
      this.queue.unshift(seat.task!);
      waiting.add(this);
    }
    WorkerPool.dispatch();
  }

  private forbid(): void {
    this.forbidden = true;
    warnOnce(
      "workers cannot start here (a content security policy needs worker-src blob:), so the main thread does their work.",
    );
  }

  /** A busy thread cannot be interrupted, so it is ended; the next job starts another. */
  private cancel(task: Task, reason = cancelled()): void {
    const queued = this.queue.indexOf(task);
    if (queued >= 0) this.queue.splice(queued, 1);
    for (const seat of seats) if (seat.task === task && !task.brief) close(seat);
    task.reject(reason);
    // Later, so that the other tasks under the same signal leave the queue first.
    setTimeout(() => WorkerPool.dispatch());
  }
}
