import { clamp } from "../clamp.js";
import type { Grid } from "../field/surface.js";
import type { TwoLevelSettings } from "./lodFields.js";
import type { CoarseMesh } from "./coarseMesh.js";
import type { LodCamera } from "./lodCamera.js";

/** Rays through the picture, whose hits stand for the land's projected area. Odd numbers give it a middle one. */
const [ACROSS, DOWN] = [11, 9];
const MIDDLE = (ACROSS * DOWN - 1) / 2;
const SIZE_STEP = 32;
/** Cells of full detail that are kept behind the nearest ground in view. */
const BEHIND = 24;
/** The square moves at most this many times as far as the camera does, so it does not leap when the view ray slips off a ridge. */
const HASTE = 3;

/** Where the fine grid of the two-level method lies, and how large it is. */
export class Focus {
  /** The middle's column and row, and half the width in cells. */
  readonly square = new Float64Array(3);
  /** The share of the land's projected area that the square holds, once it has arrived. */
  coverage = NaN;
  private size: number;
  private readonly goal = new Float64Array(3);
  /** Column and row for each ray; NaN where it misses. */
  private readonly hits = new Float64Array(2 * ACROSS * DOWN);
  /** Where the view ray meets the ground, and the nearest ground in view. */
  private readonly marks = new Float64Array(4);
  /** Column, row, height, axes and offset of the camera as it last was. */
  private readonly last = new Float64Array(15).fill(Infinity);
  private readonly ray = new Float64Array(6);
  private readonly heights = new Float64Array(1);

  constructor(
    private readonly grid: Grid,
    private readonly mesh: CoarseMesh,
    private readonly settings: TwoLevelSettings,
  ) {
    this.size = settings.size[0];
  }

  /** Returns whether the camera has moved. */
  follow(camera: LodCamera): boolean {
    const { last, square, goal, grid } = this;
    let turn = 0;
    for (let at = 0; at < 9; at++) turn = Math.max(turn, Math.abs(camera.axes[at] - last[3 + at]));
    let travel =
      Math.abs(camera.column - last[0]) +
      Math.abs(camera.row - last[1]) +
      Math.abs(camera.height - last[2]) / grid.cellSizeX;
    for (let at = 0; at < 3; at++)
      travel += Math.abs(camera.offset[at] - last[12 + at]) / (at === 1 ? grid.cellSizeX : 1);
    if (travel === 0 && turn === 0) return false;
    last[0] = camera.column;
    last[1] = camera.row;
    last[2] = camera.height;
    last.set(camera.axes, 3);
    last.set(camera.offset, 12);
    this.probe(camera);
    if (camera.framing === 1 && !camera.pinned) this.fitSize(camera);
    else this.stepSize();
    const lever = this.size + Math.abs(goal[0] - camera.column) + Math.abs(goal[1] - camera.row);
    const allowed = HASTE * (travel + turn * lever);
    const gap = Math.max(Math.abs(goal[0] - square[0]), Math.abs(goal[1] - square[1])) + Math.abs(goal[2] - square[2]);
    // A leap further than the square is wide has nothing to be smooth with.
    const share = gap <= allowed || travel > goal[2] ? 1 : allowed / gap;
    for (let at = 0; at < 3; at++) square[at] += (goal[at] - square[at]) * share;
    return true;
  }

  private stepSize(): void {
    const { size, coverage } = this.settings;
    this.aim();
    while (this.coverage > coverage[1] && this.size > size[0]) this.resize(Math.max(size[0], this.size - SIZE_STEP));
    while (this.coverage < coverage[0] && this.size < size[1]) this.resize(Math.min(size[1], this.size + SIZE_STEP));
  }

  /** In a framed view all ground matters alike, so the square holds it all; but it shrinks where its cells are smaller than pixels. */
  private fitSize({ column, row, altitude, focal }: LodCamera): void {
    const { hits } = this;
    const { size, band } = this.settings;
    let reach = 0;
    for (let at = 0; at < hits.length; at += 2)
      reach = Math.max(reach, Math.abs(hits[at] - column) || 0, Math.abs(hits[at + 1] - row) || 0);
    // The outermost rays are half a step inside the picture.
    const wanted = 2 * ((reach * DOWN) / (DOWN - 1) + band);
    const most = size[0] + (size[1] - size[0]) * clamp(focal / altitude - 1, 0, 1);
    this.resize(clamp(Math.ceil(Math.min(wanted, most) / SIZE_STEP) * SIZE_STEP, size[0], size[1]));
  }

  private resize(size: number): void {
    this.size = size;
    this.aim();
  }

  /** Centres the goal on the view ray's hit, but no further off than keeps the nearest ground in it. */
  private aim(): void {
    const { goal, marks, hits } = this;
    const half = (goal[2] = this.size / 2);
    const slack = Math.max(0, half - this.settings.band - BEHIND);
    const apart = Math.max(Math.abs(marks[0] - marks[2]), Math.abs(marks[1] - marks[3]));
    const share = apart > slack ? slack / apart : 1;
    for (let axis = 0; axis < 2; axis++) goal[axis] = marks[2 + axis] + (marks[axis] - marks[2 + axis]) * share;
    let seen = 0;
    let inside = 0;
    for (let at = 0; at < hits.length; at += 2) {
      if (hits[at] === hits[at]) seen++;
      if (Math.abs(hits[at] - goal[0]) <= half && Math.abs(hits[at + 1] - goal[1]) <= half) inside++;
    }
    this.coverage = inside / seen;
  }

  private probe(camera: LodCamera): void {
    const { ray, hits, marks, grid, heights } = this;
    const { axes, orthographic, offset, stretch } = camera;
    const column = camera.column + offset[0];
    const row = camera.row + offset[2];
    // The lattice misses small valleys, so a camera in one is lifted out of it.
    ray[0] = marks[2] = Math.max(0, Math.min(grid.columns - 1, column));
    ray[2] = marks[3] = Math.max(0, Math.min(grid.rows - 1, row));
    this.latticeAt();
    const lifted = heights[0] + (Math.min(camera.altitude, 2) * grid.cellSizeX) / stretch[1];
    const height = Math.max(camera.height + offset[1], orthographic ? -Infinity : lifted);
    let nearest = Infinity;
    for (let k = 0; k < ACROSS * DOWN; k++) {
      const right = (2 * (k % ACROSS) + 1) / ACROSS - 1;
      const up = (2 * Math.floor(k / ACROSS) + 1) / DOWN - 1;
      for (let axis = 0; axis < 3; axis++) {
        const aside = right * axes[3 + axis] + up * axes[6 + axis];
        const unit = (axis === 0 ? grid.cellSizeX : axis === 1 ? 1 : grid.cellSizeZ) * stretch[axis];
        ray[axis] = (axis === 0 ? column : axis === 1 ? height : row) + (orthographic ? aside / unit : 0);
        ray[3 + axis] = (axes[axis] + (orthographic ? 0 : aside)) / unit;
      }
      const hit = this.march(stretch[1]);
      hits[2 * k] = hit ? ray[0] : NaN;
      hits[2 * k + 1] = hit ? ray[2] : NaN;
      const distance = (ray[0] - column) ** 2 + (ray[2] - row) ** 2;
      if (!hit || distance >= nearest) continue;
      nearest = distance;
      marks[2] = ray[0];
      marks[3] = ray[2];
    }
    // A view of the sky gets the ground ahead, where the camera will look next.
    const missed = hits[2 * MIDDLE] !== hits[2 * MIDDLE];
    const ahead = this.settings.size[1];
    marks[0] = missed ? Math.max(0, Math.min(grid.columns - 1, marks[2] + ahead * axes[0])) : hits[2 * MIDDLE];
    marks[1] = missed ? Math.max(0, Math.min(grid.rows - 1, marks[3] + ahead * axes[2])) : hits[2 * MIDDLE + 1];
    // Both give way to the point that detail follows, where that is not the camera's place.
    const share = camera.pinned ? 1 : camera.framing;
    for (let at = 0; at < 4 && share > 0; at++)
      marks[at] += ((at & 1 ? camera.row : camera.column) - marks[at]) * share;
  }

  /** Moves the ray's origin to where it meets the lattice, if it does. */
  private march(perHeight: number): boolean {
    const { ray, grid, heights } = this;
    let enter = 0;
    let leave = 1e9;
    for (let axis = 0; axis < 3; axis += 2) {
      const a = (0 - ray[axis]) / (ray[3 + axis] || 1e-30);
      const b = ((axis === 0 ? grid.columns : grid.rows) - 1 - ray[axis]) / (ray[3 + axis] || 1e-30);
      enter = Math.max(enter, Math.min(a, b));
      leave = Math.min(leave, Math.max(a, b));
    }
    const shortest = (grid.cellSizeX * (1 << this.mesh.level)) / 2;
    let above = 0;
    for (let along = 0, step = enter; along + step <= leave; step = Math.max(shortest, above / 2, along / 32)) {
      along += step;
      for (let axis = 0; axis < 3; axis++) ray[axis] += step * ray[3 + axis];
      this.latticeAt();
      const gap = (ray[1] - heights[0]) * perHeight;
      if (gap <= 0) {
        for (let axis = 0; above > 0 && axis < 3; axis++) ray[axis] += ((step * gap) / (above - gap)) * ray[3 + axis];
        return true;
      }
      above = gap;
    }
    return false;
  }

  /** Puts the height under the ray's origin in `heights`: a returned number would be boxed. */
  private latticeAt(): void {
    const { lattice, side, level } = this.mesh;
    const u = this.ray[0] / (1 << level);
    const v = this.ray[2] / (1 << level);
    const x = Math.max(0, Math.min(side - 2, u | 0));
    const y = Math.max(0, Math.min(side - 2, v | 0));
    const at = y * side + x;
    const north = lattice[at] + (lattice[at + 1] - lattice[at]) * (u - x);
    const south = lattice[at + side] + (lattice[at + side + 1] - lattice[at + side]) * (u - x);
    this.heights[0] = north + (south - north) * (v - y);
  }
}
