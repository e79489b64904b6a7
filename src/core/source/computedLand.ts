import type { HeightRange } from "../field/minMaxPyramid.js";
import { ComputedGrid } from "../generate/computedGrid.js";
import type { WindowReader } from "../generate/domain.js";
import type { CallSite } from "../generate/filterFields.js";
import type { Span } from "../generate/raster.js";
import { ComputedLevels } from "../lod/computedLevels.js";
import type { TerrainError } from "../terrainError.js";

/** A function that takes longer than this for all that the cameras see is shown in outline first. */
const PATIENCE_MS = 3000;

/** Endless land that a user's function has a part in, and the failures that are met as more of it is computed. */
export class ComputedLand {
  readonly grid: ComputedGrid;
  readonly levels: ComputedLevels;
  /** What layer rules go by. Unlike the grid's range, it does not depend on where the cameras have been. */
  readonly elevationRange: HeightRange & { estimated: boolean };
  /** Hears of the first failure after `whenShowableAsync`. */
  onError?: (error: TerrainError) => void;
  private failure?: TerrainError;
  private onFailure?: (error: TerrainError) => void;

  /** `span` holds all heights, unless it is `estimated`. `reader` is given where to tell of failures. */
  constructor(
    reader: (onFailure: CallSite["onFailure"]) => WindowReader,
    cellSize: number,
    span: Span,
    estimated: boolean,
  ) {
    this.grid = new ComputedGrid(reader(this.fail), cellSize, span, estimated);
    this.elevationRange = { min: this.grid.minHeight, max: this.grid.maxHeight, estimated };
    this.levels = new ComputedLevels(this.grid, (error) => this.fail(() => error));
  }

  /** Waits for the levels that are wanted. Rejects if the function fails in them, so that the land before it stays. */
  async whenShowableAsync(): Promise<void> {
    const { levels } = this;
    let timer: ReturnType<typeof setTimeout> | undefined;
    this.throwIfFailed();
    await new Promise<unknown>((resolve) => {
      this.onFailure = resolve;
      timer = setTimeout(() => levels.sketchAllAsync().then(resolve), PATIENCE_MS);
      void levels.whenResidentAsync().then(resolve);
    });
    clearTimeout(timer);
    this.throwIfFailed();
    // Not at once, as it may be met in the middle of a frame or an edit, which an observer must not break into.
    this.onFailure = (error) => queueMicrotask(() => this.onError?.(error));
  }

  /** Throws the first failure since the last call. */
  throwIfFailed(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
  }

  private readonly fail = (describe: () => TerrainError): void => {
    if (this.failure) return;
    this.failure = describe();
    this.onFailure?.(this.failure);
  };
}
