/** What kind of thing went wrong: a setting, a download, a file's content, a size limit, or work that was given up. */
export type TerrainErrorCode =
  "invalid-setting" | "load-failed" | "invalid-file" | "too-large" | "cancelled" | "internal";

/** Every failure that the library reports. The message names the field or file, and the cause. */
export class TerrainError extends Error {
  /** Tells it from other errors where `instanceof` cannot. */
  override readonly name = "TerrainError";
  /** What kind of thing went wrong. Codes are stable; messages may be reworded. */
  readonly code: TerrainErrorCode;

  constructor(code: TerrainErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return typeof error === "object" && error !== null && "message" in error ? String(error.message) : String(error);
}

export function asTerrainError(error: unknown): TerrainError {
  return error instanceof TerrainError ? error : new TerrainError("internal", messageOf(error), { cause: error });
}

export function cancelled(): TerrainError {
  return new TerrainError("cancelled", "The work was cancelled.");
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled();
}

/** Runs `work` on something new, which is disposed at once if `signal` aborts meanwhile, or else if the work fails. */
export async function disposingOnFailure<T>(
  made: { dispose(): void },
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  const dispose = (): void => made.dispose();
  signal.addEventListener("abort", dispose);
  try {
    throwIfCancelled(signal);
    return await work();
  } catch (error) {
    dispose();
    throw error;
  } finally {
    signal.removeEventListener("abort", dispose);
  }
}
