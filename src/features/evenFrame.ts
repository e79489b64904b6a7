import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TerrainTransform } from "../model/terrainTransform.js";

/** A stretch that changes by less moves nothing that can be seen. */
const TOLERANCE = 1e-4;

const [x, y, z] = [new Vector3(), new Vector3(), new Vector3()];
const next = new Matrix();

/**
 * The frame of what keeps its proportions on a stretched land, such as plants and waves: turned and tilted with the land,
 * but scaled alike on all axes. Its axes are the node's, so z is north or south by the scene's handedness.
 */
export class EvenFrame {
  /** Directions, with no translation. */
  readonly toWorld = Matrix.Identity();
  readonly fromWorld = Matrix.Identity();
  /** From this frame to the land's own metres. It is replaced, not changed, and absent while the two are the same. */
  unstretch?: Matrix;
  /** World units to one of its own. */
  scale = 1;
  /** Its units to one metre of the land's height. */
  exaggeration = 1;
  private transform?: TerrainTransform;
  private version = -1;

  follow(transform: TerrainTransform): void {
    if (transform === this.transform && transform.version === this.version) return;
    this.transform = transform;
    this.version = transform.version;
    const { axes, south } = transform;
    const scale = (this.scale = transform.groundScale);
    transform.directionToWorld(Vector3.RightReadOnly, x).normalize();
    transform.normalToWorld(Vector3.UpReadOnly, y);
    transform.directionToWorld(z.set(0, 0, -south), z);
    z.subtractInPlace(x.scale(z.dot(x))).normalize();
    this.exaggeration = (axes[3] * y.x + axes[4] * y.y + axes[5] * y.z) / scale;
    Matrix.FromXYZAxesToRef(x.scaleInPlace(scale), y.scaleInPlace(scale), z.scaleInPlace(scale), this.toWorld);
    this.toWorld.invertToRef(this.fromWorld);
    this.toWorld.multiplyToRef(transform.axesToRef(1, 1, -south, next).invert(), next);
    const isNear = ({ m }: Pick<Matrix, "m">): boolean =>
      next.m.every((value, at) => Math.abs(value - m[at]) < TOLERANCE);
    if (isNear(Matrix.IdentityReadOnly)) this.unstretch = undefined;
    else if (!this.unstretch || !isNear(this.unstretch)) this.unstretch = next.clone();
  }
}
