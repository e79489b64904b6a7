import { asTerrainError, throwIfCancelled, type TerrainError } from "../terrainError.js";

/**
 * Reports a first failure and does the work again, as another worker takes the place of one that crashed. Buffers that
 * were moved to the first are lost with it, so `work` is told when it has to make them anew.
 */
export async function retryOnceAsync<T>(
  work: (again: boolean) => Promise<T>,
  report: (error: TerrainError) => void,
  signal: AbortSignal,
): Promise<T> {
  try {
    return await work(false);
  } catch (error) {
    if (!signal.aborted) report(asTerrainError(error));
    throwIfCancelled(signal);
    return work(true);
  }
}
