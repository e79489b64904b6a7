import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { moveOverGroundInView } from "../../core/lod/groundInView.js";
import { LodCamera } from "../../core/lod/lodCamera.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { eyeOf, readLens } from "./eye.js";

const target = new Vector3();
const origin = new Vector3();

/** Works out the point that detail follows for one camera: its own place, one over the ground that it frames, or the user's. */
export class FollowedCamera extends LodCamera {
  /** From the camera to that point, in the world. */
  readonly shift = new Vector3();
  private readonly eye: Vector3;
  private readonly start = new Vector3();
  private readonly pin = new Vector3();
  private range = 0;
  private ground = NaN;
  /** On the grid, and the ray that `point` was found for. */
  private readonly point = new Vector3();
  private readonly lastOrigin = new Vector3();
  private readonly lastAxes = new Float64Array(9);

  constructor(private readonly model: TerrainModel) {
    super();
    this.eye = model.transform.position.clone();
  }

  /** A camera or a target with no finite position leaves things as they were. */
  read(camera: Camera | null, lodTarget: Vector3 | Node | null): void {
    if (camera && Number.isFinite(camera.globalPosition.lengthSquared())) {
      this.eye.copyFrom(eyeOf(camera));
      this.range = readLens(camera, this.model, this, this.start);
    }
    if (!lodTarget) return void (this.pinned = false);
    if (lodTarget instanceof Vector3) target.copyFrom(lodTarget);
    else lodTarget.computeWorldMatrix(true).getTranslationToRef(target);
    if (!Number.isFinite(target.lengthSquared())) return;
    this.pinned = true;
    this.pin.copyFrom(target);
  }

  /** For heights that have changed. */
  forgetGround(): void {
    this.ground = this.lastOrigin.x = NaN;
  }

  /** Puts what was last read on the grid. */
  place(): void {
    const { point, offset, lastOrigin, lastAxes, axes } = this;
    const { transform, levels, grid } = this.model;
    const framed = this.framing > 0 && !this.pinned;
    transform.toGrid(this.eye.addToRef(this.start, origin), origin);
    let same = origin.equals(lastOrigin);
    for (let at = 0; same && at < 9; at++) same = axes[at] === lastAxes[at];
    if (!framed) {
      transform.toGrid(this.pinned ? this.pin : this.eye, point);
      lastOrigin.x = NaN;
    } else if (!same) {
      lastOrigin.copyFrom(origin);
      lastAxes.set(axes);
      moveOverGroundInView(levels, this, this.range, point.copyFrom(origin));
    }
    const { x: column, y: height, z: row } = point;
    if (this.ground !== this.ground || column !== this.column || row !== this.row)
      this.ground = levels.groundNear(column, row);
    offset[0] = origin.x - (this.column = column);
    offset[1] = origin.y - (this.height = height);
    offset[2] = origin.z - (this.row = row);
    this.altitude = (2 * Math.abs(height - this.ground) * this.stretch[1]) / (grid.cellSizeX + grid.cellSizeZ);
    if (framed || this.pinned) transform.fromGrid(column, height, row, this.shift).subtractInPlace(this.eye);
    else this.shift.setAll(0);
  }
}
