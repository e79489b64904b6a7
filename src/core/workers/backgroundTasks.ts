import { asTerrainError, type TerrainError } from "../terrainError.js";

/** Work that nobody awaits by itself. Its failures are reported, and one can wait for all of it to end. */
export class BackgroundTasks {
  private readonly running = new Set<Promise<void>>();

  constructor(private readonly onError: (error: TerrainError) => void) {}

  get busy(): boolean {
    return this.running.size > 0;
  }

  /** Reports a failure, unless it is only work that was given up. */
  readonly report = (error: unknown): void => {
    const failure = asTerrainError(error);
    if (failure.code !== "cancelled") this.onError(failure);
  };

  start(work: Promise<void>): void {
    const task: Promise<void> = work.catch(this.report).finally(() => this.running.delete(task));
    this.running.add(task);
  }

  async whenIdleAsync(): Promise<void> {
    while (this.busy) await Promise.all(this.running);
  }
}
