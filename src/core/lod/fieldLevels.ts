import { clamp } from "../clamp.js";
import type { HeightField } from "../field/heightField.js";
import { LEAF_LEVEL, type HeightRange } from "../field/minMaxPyramid.js";
import { interpolateGrid, PATCH_LEVEL, type LevelRect, type Levels, type Rect } from "./levels.js";

/** The levels of a field in memory. Coarse levels skip samples rather than average them, so every vertex lies on the true surface. */
export class FieldLevels implements Levels {
  readonly minHeight: number;
  readonly maxHeight: number;
  readonly hasHoles: boolean;
  readonly pending = 0;
  readonly arrived: LevelRect[] = [];
  private readonly range: HeightRange = { min: 0, max: 0 };

  constructor(readonly grid: HeightField) {
    this.minHeight = grid.minHeight || 0;
    this.maxHeight = grid.maxHeight || 0;
    this.hasHoles = grid.pyramid.hasHoles;
  }

  read(level: number, rect: Rect, result: Float32Array): void {
    const { heights, columns, rows } = this.grid;
    for (let j = 0, at = 0; j < rect.rows; j++) {
      const start = clamp((rect.row + j) << level, 0, rows - 1) * columns;
      for (let i = 0; i < rect.columns; i++)
        result[at++] = heights[start + clamp((rect.column + i) << level, 0, columns - 1)];
    }
  }

  /** The lowest height of the smallest pyramid node around the sample that has any. */
  standIn(level: number, column: number, row: number): number {
    const { pyramid, columns, rows } = this.grid;
    for (let n = LEAF_LEVEL; n <= pyramid.topLevel; n++) {
      const { min } = pyramid.rangeAt(
        n,
        clamp(column << level, 0, columns - 1),
        clamp(row << level, 0, rows - 1),
        this.range,
      );
      if (min !== Infinity) return min;
    }
    return 0;
  }

  patchRange(level: number, column: number, row: number, result: HeightRange): boolean {
    const { pyramid, columns, rows } = this.grid;
    if (column < 0 || row < 0 || column << level >= columns - 1 || row << level >= rows - 1) return false;
    pyramid.rangeAt(level + PATCH_LEVEL, column << level, row << level, result);
    if (result.min > result.max) return false;
    // A stand-in on the patch's rim comes from the neighbouring node, so only the whole land's range is sure to hold it.
    if (this.hasHoles) pyramid.rangeAt(pyramid.topLevel, 0, 0, result);
    return true;
  }

  groundNear(column: number, row: number): number {
    return interpolateGrid(this.grid, column, row, this.solid);
  }

  private readonly solid = (column: number, row: number): number => {
    const height = this.grid.sample(column, row);
    return height === height ? height : this.standIn(0, column, row);
  };

  // All of a field is resident all the time.
  want(): void {}
  async whenResidentAsync(): Promise<void> {}
  dispose(): void {}
}
