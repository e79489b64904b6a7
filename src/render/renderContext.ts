import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { clampIndex, type XYZ } from "../core/field/surface.js";
import { PATCH_CELLS } from "../core/lod/levels.js";
import type { GridPoint } from "../core/lod/windowTargets.js";
import type { BackgroundTasks } from "../core/workers/backgroundTasks.js";
import type { GpuContext } from "../gpu/arrayTexture.js";
import type { TerrainModel } from "../model/terrainModel.js";

/** The sample, near the camera, from which shaders count positions, so that their precision is the same anywhere. */
export class Anchor {
  column = 0;
  row = 0;
  readonly local: XYZ = { x: 0, y: 0, z: 0 };
  readonly world: XYZ = { x: 0, y: 0, z: 0 };

  moveNear({ grid, transform }: TerrainModel, { column, row }: GridPoint): void {
    this.column = Math.round(clampIndex(column, grid.columns) / PATCH_CELLS) * PATCH_CELLS;
    this.row = Math.round(clampIndex(row, grid.rows) / PATCH_CELLS) * PATCH_CELLS;
    this.local.x = transform.eastAt(this.column);
    this.local.z = transform.northAt(this.row);
    transform.toWorld(this.local, this.world);
  }
}

/** What detail follows in place of the cameras. A node that has been disposed no longer counts. */
export function lodTargetOf({ lodTarget }: RenderContext): Vector3 | Node | null {
  return !lodTarget || ("isDisposed" in lodTarget && lodTarget.isDisposed()) ? null : lodTarget;
}

/** What all that draws one terrain shares. */
export interface RenderContext extends GpuContext {
  readonly tasks: BackgroundTasks;
  readonly anchor: Anchor;
  lodTarget?: Vector3 | Node | null;
}
