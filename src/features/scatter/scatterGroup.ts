import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { clamp } from "../../core/clamp.js";
import type { XYZ } from "../../core/field/surface.js";
import { ScatterCells } from "../../core/scatter/cells.js";
import {
  INSTANCE_FLOATS,
  REACH,
  RISE_X,
  RISE_Z,
  type ScatterSurface,
  type ScatterPlacer,
} from "../../core/scatter/placement.js";
import type { ScatterSettings } from "../../core/scatter/scatterFields.js";
import { LONGEST_SHADOW, type ShadeCanvas } from "../../core/shading/shadeCanvas.js";
import type { ShadeCaster } from "../props/groundShade.js";
import type { PropContext } from "../props/propContext.js";
import { InstanceBatch } from "./instanceBatch.js";
import type { Prototype } from "./prototype.js";

/** Shares of a level's far end by which the eyes may move before its buffer is filled again. */
const FADING_DRIFT = 0.06;
const PLAIN_DRIFT = 0.02;
/** The share of the sunlight that leaves stop. */
const SHADE = 0.92;

/** One entry of `scatter`: its cells, the batches that draw them, and their shade on the ground. */
export class ScatterGroup implements ShadeCaster {
  readonly cells: ScatterCells;
  readonly meshes: Mesh[];
  private readonly batches: InstanceBatch[];
  /** How far from its foot an instance can shade the ground. */
  private readonly shadeReach: number;

  constructor(
    private readonly settings: ScatterSettings,
    private readonly prototype: Prototype,
    placement: ScatterPlacer,
    ground: ScatterSurface,
    private readonly props: PropContext,
  ) {
    const { levels, fades, silhouette } = prototype;
    this.cells = new ScatterCells(placement, ground);
    this.meshes = levels.flatMap((level) => level.meshes);
    // Levels that do not fade are filled together, or an instance could be in two of them, or in none.
    const together = PLAIN_DRIFT * Math.min(placement.distance, ...levels.map((level) => 4 * level.to));
    this.batches = levels.map((level) => {
      const tolerance = fades ? FADING_DRIFT * Math.min(level.to, placement.distance) : together;
      return new InstanceBatch(level, this.cells, props, tolerance, fades ? tolerance : 0, settings.scale[1]);
    });
    this.shadeReach =
      silhouette && settings.shadows
        ? settings.scale[1] * (LONGEST_SHADOW * silhouette.height + 2 * silhouette.radius)
        : 0;
    if (this.shadeReach > 0) props.shade.casters.add(this);
  }

  /** With `showChanges`, the cells that were placed since the last time are drawn. */
  update(showChanges: boolean): void {
    const { cells, batches, props } = this;
    cells.follow(props.eyes);
    if (showChanges && cells.changedAt < Infinity) {
      for (const batch of batches)
        batch.stale ||=
          !this.prototype.fades || cells.changedAt < 1.2 * batch.level.to + 0.1 * cells.placement.distance;
      if (this.shadeReach > 0) props.shade.invalidate(cells.changed, this.shadeReach);
      cells.forgetChanges();
    }
    for (let at = 0; at < batches.length; at++) batches[at].update(this.settings.shadows);
    for (let at = 0; this.prototype.fades && at < this.meshes.length; at++) props.matchDepth(this.meshes[at]);
  }

  cast(canvas: ShadeCanvas, eye: XYZ): void {
    const {
      cells,
      shadeReach,
      props: { northSign, frame },
    } = this;
    const silhouette = this.prototype.silhouette!;
    const { cellSize } = cells.placement;
    if (4 * silhouette.radius * this.settings.scale[1] < canvas.texel) return;
    // Only what stands up-sun of the canvas can reach it from afar.
    const rim = 2 * Math.max(canvas.texel, silhouette.radius * this.settings.scale[1]);
    const west = canvas.west - rim - Math.max(0, canvas.sun.east) * shadeReach;
    const east = canvas.east + rim - Math.min(0, canvas.sun.east) * shadeReach;
    const south = canvas.south - rim - Math.max(0, canvas.sun.north) * shadeReach;
    const north = canvas.north + rim - Math.min(0, canvas.sun.north) * shadeReach;
    for (const { x, z, instances } of cells.all.values()) {
      if (x * cellSize > east || (x + 1) * cellSize < west || z * cellSize > north || (z + 1) * cellSize < south)
        continue;
      for (let at = 0; at < instances.length; at += INSTANCE_FLOATS) {
        const footX = x * cellSize + instances[at + 12];
        const footZ = z * cellSize + instances[at + 14] * northSign;
        if (footX < west || footX > east || footZ < south || footZ > north) continue;
        // As shaders/scatterVertex shrinks the instance.
        const grown = clamp(
          6 -
            (6 * Math.sqrt((footX - eye.x) ** 2 + (instances[at + 13] - eye.y) ** 2 + (footZ - eye.z) ** 2)) /
              instances[at + REACH],
          0,
          1,
        );
        if (grown === 0) continue;
        const size = Math.sqrt(instances[at + 4] ** 2 + instances[at + 5] ** 2 + instances[at + 6] ** 2);
        const stretch = canvas.stretch(instances[at + RISE_X], instances[at + RISE_Z] * northSign, frame.exaggeration);
        const tipX = footX + canvas.sun.east * silhouette.height * size * stretch;
        const tipZ = footZ + canvas.sun.north * silhouette.height * size * stretch;
        if (
          Math.max(footX, tipX) < canvas.west - rim ||
          Math.min(footX, tipX) > canvas.east + rim ||
          Math.max(footZ, tipZ) < canvas.south - rim ||
          Math.min(footZ, tipZ) > canvas.north + rim
        )
          continue;
        canvas.figure(footX, footZ, silhouette, size, stretch, SHADE * grown);
      }
    }
  }

  restore(): void {
    for (const batch of this.batches) batch.restore();
  }

  dispose(): void {
    this.props.shade.remove(this);
    for (const mesh of this.meshes) mesh.dispose();
    this.prototype.dispose();
  }
}
