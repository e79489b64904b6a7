import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";

/**
 * Where a batch's instances stood in the frame before, for motion blur and TAA. Left alone, Babylon takes the buffer of that
 * frame, which held other plants in another order.
 */
export class PreviousMatrices {
  private matrices = new Float32Array(0);
  /** Of the batch, along the meshes' axes. */
  private x = 0;
  private z = 0;
  /** The batch's matrices are no longer those that were uploaded. */
  stale = true;

  constructor(private readonly meshes: readonly Mesh[]) {}

  /** Once a frame, with the batch's matrices and the origin that they count from. */
  update(current: Float32Array, count: number, x: number, z: number): void {
    const [shiftX, shiftZ] = [x - this.x, z - this.z];
    this.x = x;
    this.z = z;
    if (!this.stale || count === 0 || !this.meshes[0].getScene().needsPreviousWorldMatrices) return;
    const grown = this.matrices.length !== current.length;
    if (grown) this.matrices = new Float32Array(current.length);
    const { matrices } = this;
    matrices.set(current.subarray(0, 16 * count));
    // Babylon takes them through the meshes' last world matrix, which was at the last origin.
    for (let at = 0; at < 16 * count; at += 16) {
      matrices[at + 12] += shiftX;
      matrices[at + 14] += shiftZ;
    }
    this.stale = shiftX !== 0 || shiftZ !== 0;
    for (const mesh of this.meshes) {
      if (grown) mesh.thinInstanceSetBuffer("previousMatrix", matrices, 16, false);
      else mesh.thinInstanceBufferUpdated("previousMatrix");
    }
  }

  /** For a lost context. */
  forget(): void {
    this.matrices = new Float32Array(0);
    this.stale = true;
  }
}
