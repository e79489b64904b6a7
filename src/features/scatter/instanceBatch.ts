import { Vector3, type Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { XYZ } from "../../core/field/surface.js";
import { MovementTracker, type ScatterCell, type ScatterCells } from "../../core/scatter/cells.js";
import { INSTANCE_FLOATS, REACH, TONE } from "../../core/scatter/placement.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import type { PropContext } from "../props/propContext.js";
import { PreviousMatrices } from "./previousMatrices.js";
import type { DetailLevel } from "./prototype.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";

const low = new Vector3();
const high = new Vector3();
const axis = new Vector3();

/** Multiplies the three axes of the matrix that starts at `start`, and leaves its position. */
function turnAxes(matrices: Float32Array, start: number, by: Matrix): void {
  for (let at = start; at < start + 12; at += 4)
    Vector3.TransformNormalToRef(axis.fromArray(matrices, at), by, axis).toArray(matrices, at);
}

/** One level of detail of one kind: the instances of all cells in one buffer, so that each of its meshes takes one draw call. */
export class InstanceBatch {
  count = 0;
  /** Its instances have changed. */
  stale = true;
  private matrices = new Float32Array(0);
  private attributes = new Float32Array(0);
  private capacityOnGpu = 0;
  private readonly mark = new MovementTracker();
  private readonly nearby: ScatterCell[] = [];
  /** Positions count from here, which keeps them exact however far the camera is from the origin. */
  private readonly origin = { east: 0, north: 0 };
  private readonly radius: number;
  private readonly previous: PreviousMatrices;
  /** The one that the buffer was filled with. */
  private unstretch?: Matrix;

  /** The eyes may move by `tolerance` before the buffer is filled again. `slack` widens the level by so much at both ends. */
  constructor(
    readonly level: DetailLevel,
    private readonly cells: ScatterCells,
    private readonly props: PropContext,
    private readonly tolerance: number,
    private readonly slack: number,
    largestScale: number,
  ) {
    const { minimum, maximum } = level.meshes.reduce(
      (box, mesh) => {
        const own = mesh.getBoundingInfo();
        return { minimum: box.minimum.minimizeInPlace(own.minimum), maximum: box.maximum.maximizeInPlace(own.maximum) };
      },
      { minimum: Vector3.Zero(), maximum: Vector3.Zero() },
    );
    this.previous = new PreviousMatrices(level.meshes);
    this.radius = largestScale * (minimum.length() + maximum.length());
    for (const mesh of level.meshes) {
      Object.assign(hideFromTools(mesh), {
        isVisible: false,
        isPickable: false,
        doNotSyncBoundingInfo: true,
        alwaysSelectAsActiveMesh: true,
      });
    }
  }

  update(castsShadows: boolean): void {
    const { props, origin, level } = this;
    this.stale ||= this.unstretch !== props.frame.unstretch;
    if (this.mark.follow(props.eyes, this.tolerance) || this.stale) this.fill();
    for (let at = 0; at < level.meshes.length; at++)
      props.keep(level.meshes[at], origin.east, origin.north, castsShadows && level.castsShadows);
    this.previous.update(this.matrices, this.count, origin.east, origin.north * props.northSign);
  }

  /** After a lost context Babylon makes a buffer only as large as its last update. */
  restore(): void {
    this.capacityOnGpu = 0;
    this.stale = true;
    this.previous.forget();
  }

  private fill(): void {
    const {
      cells,
      origin,
      nearby,
      slack,
      level,
      mark: { eyes },
    } = this;
    const { cellSize, distance } = cells.placement;
    this.stale = false;
    this.previous.stale = true;
    this.unstretch = this.props.frame.unstretch;
    this.count = nearby.length = 0;
    origin.east = Math.round(eyes[0]?.x ?? 0);
    origin.north = Math.round(eyes[0]?.z ?? 0);
    low.setAll(Infinity);
    high.setAll(-Infinity);
    for (const cell of cells.all.values())
      if (cell.instances.length > 0 && cells.distanceTo(cell, eyes) < Math.min(level.to, distance) + slack)
        nearby.push(cell);
    // Near to far, so that the depth test spares the pixels of what is hidden.
    nearby.sort((a, b) => a.distance - b.distance);
    for (const cell of nearby) this.add(cell, cell.x * cellSize, cell.z * cellSize, eyes);
    this.upload();
  }

  private add({ instances }: ScatterCell, west: number, south: number, eyes: readonly XYZ[]): void {
    const {
      origin,
      slack,
      level: { from, to },
      props: { northSign },
    } = this;
    this.reserve(this.count + instances.length / INSTANCE_FLOATS);
    const { matrices, attributes } = this;
    for (let at = 0; at < instances.length; at += INSTANCE_FLOATS) {
      const east = west + instances[at + 12];
      const height = instances[at + 13];
      const north = south + instances[at + 14] * northSign;
      let nearest = Infinity;
      let furthest = 0;
      for (let eye = 0; eye < eyes.length; eye++) {
        const apart = Math.sqrt((east - eyes[eye].x) ** 2 + (height - eyes[eye].y) ** 2 + (north - eyes[eye].z) ** 2);
        nearest = Math.min(nearest, apart);
        furthest = Math.max(furthest, apart);
      }
      // Without a shader to choose, an instance is in one level only, whatever the number of eyes.
      if (nearest >= Math.min(to, instances[at + REACH]) + slack || (slack > 0 ? furthest : nearest) < from - slack)
        continue;
      const out = 16 * this.count;
      for (let part = 0; part < 16; part++) matrices[out + part] = instances[at + part];
      if (this.unstretch) turnAxes(matrices, out, this.unstretch);
      matrices[out + 12] = east - origin.east;
      matrices[out + 14] = (north - origin.north) * northSign;
      low.minimizeInPlaceFromFloats(matrices[out + 12], height, matrices[out + 14]);
      high.maximizeInPlaceFromFloats(matrices[out + 12], height, matrices[out + 14]);
      attributes[2 * this.count] = instances[at + REACH];
      attributes[2 * this.count++ + 1] = instances[at + TONE];
    }
  }

  private reserve(count: number): void {
    if (16 * count <= this.matrices.length) return;
    const { matrices, attributes } = this;
    const capacity = Math.ceil(1.5 * count);
    (this.matrices = new Float32Array(16 * capacity)).set(matrices);
    (this.attributes = new Float32Array(2 * capacity)).set(attributes);
  }

  private upload(): void {
    const { count, matrices, attributes } = this;
    const radius = this.radius * Math.max(1, ...(this.unstretch?.m ?? []));
    const grown = count > 0 && this.capacityOnGpu !== matrices.length;
    low.addInPlaceFromFloats(-radius, -radius, -radius);
    high.addInPlaceFromFloats(radius, radius, radius);
    for (const mesh of this.level.meshes) {
      // With no instances Babylon would draw the mesh itself.
      mesh.isVisible = count > 0;
      if (count === 0) continue;
      if (grown) {
        mesh.thinInstanceSetBuffer("matrix", matrices, 16, false);
        if (this.slack > 0) mesh.thinInstanceSetBuffer("scatterInstance", attributes, 2, false);
      } else {
        mesh.thinInstancePartialBufferUpdate("matrix", matrices.subarray(0, 16 * count), 0);
        if (this.slack > 0)
          mesh.thinInstancePartialBufferUpdate("scatterInstance", attributes.subarray(0, 2 * count), 0);
      }
      mesh.thinInstanceCount = count;
      this.props.keep(mesh, this.origin.east, this.origin.north, false);
      // Shadow maps fit themselves to these bounds.
      mesh.getBoundingInfo().reConstruct(low, high, mesh.computeWorldMatrix(true));
    }
    if (grown) this.capacityOnGpu = matrices.length;
  }
}
