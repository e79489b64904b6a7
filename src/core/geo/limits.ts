import { TerrainError } from "../terrainError.js";

export const MAX_SIDE = 16385;

/** For a file that is read a part at a time, and so may have any size. */
export function checkWindowedSize(columns: number, rows: number): void {
  const capped = (count: number): number => (Number.isInteger(count) ? Math.min(count, MAX_SIDE) : count);
  checkGridSize(capped(columns), capped(rows));
}

/** Call before allocating a grid whose size comes from a file. `subject` starts the message. */
export function checkGridSize(columns: number, rows: number, subject = ""): void {
  const has = `${subject} has ${columns} × ${rows} samples`.trimStart();
  const end = subject && ".";
  if (columns * rows > MAX_SIDE ** 2)
    throw new TerrainError(
      "too-large",
      `${has}, which is too large: the limit is as many as ${MAX_SIDE} × ${MAX_SIDE}${end}`,
    );
  if (!Number.isInteger(columns) || !Number.isInteger(rows) || columns < 2 || rows < 2) {
    throw new TerrainError("invalid-file", `${has}, but a terrain needs at least 2 × 2${end}`);
  }
}
