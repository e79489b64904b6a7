import type { LevelRect } from "../core/lod/levels.js";
import { PIECE_ROWS, ToroidalWindow } from "../core/lod/toroidalWindow.js";
import { aimTarget, emptyTargets, WINDOW_STEP, type GridPoint, type GridSize } from "../core/lod/windowTargets.js";
import type { ArrayTexture } from "./arrayTexture.js";

/** `value` less the nearest multiple of `period`. */
export function wrap(value: number, period: number): number {
  return value - Math.round(value / period) * period;
}

/** A texture array that follows a point: a toroidal window for each level, each covering twice the width of the last. */
export abstract class ToroidalTexture {
  readonly windows: ToroidalWindow[];
  /** Where each window should be. */
  readonly targets: LevelRect[];

  /** Windows are `size` texels wide, and move by `step` at a time. */
  constructor(
    readonly array: ArrayTexture,
    readonly size: number,
    readonly topLevel: number,
    private readonly step = WINDOW_STEP,
  ) {
    this.targets = emptyTargets(topLevel + 1);
    this.windows = this.targets.map(({ level }) => new ToroidalWindow(level, size, (piece) => this.fill(piece)));
  }

  /** Centres the targets on a point of a grid, and empties those below `finestLevel`. Returns whether any changed. */
  aim(grid: GridSize, centre: GridPoint, finestLevel = 0): boolean {
    let changed = false;
    for (let level = 0; level <= this.topLevel; level++) {
      if (aimTarget(this.targets[level], grid, centre, level < finestLevel ? 0 : this.size, this.step)) changed = true;
    }
    return changed;
  }

  /** Brings the windows to their targets. One that is not needed stays where it was. */
  move(): void {
    const { windows, targets } = this;
    for (let level = 0; level <= this.topLevel; level++)
      if (targets[level].columns > 0) windows[level].moveTo(targets[level]);
  }

  /** The first `move`, a band at a time. */
  *fillInSteps(): Generator<void> {
    for (const target of this.targets) {
      for (let rows = 0; rows < target.rows; rows += PIECE_ROWS) {
        yield this.windows[target.level].moveTo({ ...target, rows: Math.min(target.rows, rows + PIECE_ROWS) });
      }
    }
  }

  /** For a lost context: the next `move` writes everything. */
  forget(): void {
    for (const window of this.windows) window.forget();
  }

  /** A column or row of level 0 that has the same texel on every level, and is small enough for a shader's floats. */
  wrap(index: number): number {
    return wrap(index, this.size << this.topLevel);
  }

  /** Works out a piece that has entered a window, or has changed, and passes it to `write`. */
  protected abstract fill(piece: LevelRect): void;

  protected write(piece: LevelRect, texels: Uint8Array | Float32Array, slice = piece.level): void {
    const mask = this.size - 1;
    this.array.write(piece.column & mask, piece.row & mask, slice, piece.columns, piece.rows, texels);
  }
}
