// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- the package has no types of its own
/// <reference path="./martini.d.ts" />
import Martini from "@mapbox/martini";
import { newRect, readSolid, setSquare } from "./levelRects.js";
import type { HasLevels } from "./levels.js";

/** The mesh takes its vertices from a lattice of at most 2⁸ cells a side. */
const LATTICE_LEVEL = 8;
/** Updates without an edit after which the mesh is made again. */
const CALM_UPDATES = 20;

/** A whole land in few triangles: a bintree of right triangles, split where the error is largest. */
export class CoarseMesh {
  /** Counts the times that the mesh was made. */
  version = 0;
  /** The level of the lattice, and its samples along a side. It is square, so it may reach past the land. */
  readonly level: number;
  readonly side: number;
  /** The land's heights on the lattice. */
  readonly lattice: Float32Array;
  /** Column, height and row of three corners for each triangle, in samples of level 0. */
  corners = new Float32Array(0);
  /** Updates until it is made again; 0 when it is up to date. */
  countdown = 0;
  /** The mesh's heights on the lattice. */
  private readonly drawn: Float32Array;
  private readonly martini: Martini;

  constructor(
    private readonly land: HasLevels,
    readonly budget: number,
  ) {
    const { columns, rows } = land.levels.grid;
    const power = Math.max(2, Math.ceil(Math.log2(Math.max(columns, rows) - 1)));
    this.level = Math.max(1, power - LATTICE_LEVEL);
    this.side = (1 << (power - this.level)) + 1;
    this.lattice = new Float32Array(this.side ** 2);
    this.drawn = new Float32Array(this.side ** 2);
    this.martini = new Martini(this.side);
  }

  *buildInSteps(): Generator<void> {
    const { levels } = this.land;
    yield readSolid(levels, setSquare(newRect(), this.level, 0, 0, this.side), this.lattice);
    const tile = this.martini.createTile(this.lattice);
    let [tooFine, enough] = [0, levels.maxHeight - levels.minHeight + 1];
    let best = this.onLand(tile.getMesh(enough));
    for (let step = 0; step < 18; step++) {
      yield;
      const error = (tooFine + enough) / 2;
      const corners = this.onLand(tile.getMesh(error));
      if (corners.length > 9 * this.budget) tooFine = error;
      else [enough, best] = [error, corners];
    }
    this.corners = Float32Array.from(best);
    for (let at = 0; at < best.length; at += 9) this.rasterize(at);
    this.version++;
  }

  /** For heights that have changed. A stroke is many changes, so the mesh waits for its end. */
  refresh(): void {
    this.countdown = CALM_UPDATES;
  }

  /** Call it once an update. */
  settle(): void {
    if (this.countdown > 0 && --this.countdown === 0) Array.from(this.buildInSteps());
  }

  /** Writes the mesh's heights at a square of samples of level 0. */
  read(column: number, row: number, samples: number, heights: Float32Array): void {
    const { drawn, side, level } = this;
    const { columns, rows } = this.land.levels.grid;
    for (let j = 0, out = 0; j < samples; j++) {
      const down = Math.min(row + j, rows - 1) / (1 << level);
      const y = Math.min(side - 2, down | 0);
      const v = down - y;
      for (let i = 0; i < samples; i++) {
        const along = Math.min(column + i, columns - 1) / (1 << level);
        const x = Math.min(side - 2, along | 0);
        const u = along - x;
        const nw = drawn[y * side + x];
        const ne = drawn[y * side + x + 1];
        const sw = drawn[(y + 1) * side + x];
        const se = drawn[(y + 1) * side + x + 1];
        // A bintree's diagonals cross the cells of any level alternately, like the squares of a chessboard.
        if ((x + y) & 1)
          heights[out++] =
            u + v < 1 ? nw + (ne - nw) * u + (sw - nw) * v : se + (sw - se) * (1 - u) + (ne - se) * (1 - v);
        else heights[out++] = u > v ? nw + (ne - nw) * u + (se - ne) * v : nw + (sw - nw) * v + (se - sw) * u;
      }
    }
  }

  /** The corners of the triangles that reach the land, all turning the same way as those of the patterns. */
  private onLand({ vertices, triangles }: { vertices: Uint16Array; triangles: Uint32Array }): number[] {
    const { columns, rows } = this.land.levels.grid;
    const { level } = this;
    const corners: number[] = [];
    for (let at = 0; at < triangles.length; at += 3) {
      const [a, b, c] = [2 * triangles[at], 2 * triangles[at + 1], 2 * triangles[at + 2]];
      if (
        Math.min(vertices[a], vertices[b], vertices[c]) << level >= columns - 1 ||
        Math.min(vertices[a + 1], vertices[b + 1], vertices[c + 1]) << level >= rows - 1
      )
        continue;
      const turn =
        (vertices[b] - vertices[a]) * (vertices[c + 1] - vertices[a + 1]) -
        (vertices[b + 1] - vertices[a + 1]) * (vertices[c] - vertices[a]);
      for (const k of turn < 0 ? [a, b, c] : [c, b, a])
        corners.push(
          vertices[k] << level,
          this.lattice[vertices[k + 1] * this.side + vertices[k]],
          vertices[k + 1] << level,
        );
    }
    return corners;
  }

  private rasterize(at: number): void {
    const [ax, ah, ay, bx, bh, by, cx, ch, cy] = this.corners
      .subarray(at, at + 9)
      .map((value, k) => (k % 3 === 1 ? value : value >> this.level));
    const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    for (let y = Math.min(ay, by, cy); y <= Math.max(ay, by, cy); y++) {
      for (let x = Math.min(ax, bx, cx); x <= Math.max(ax, bx, cx); x++) {
        const b = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area;
        const c = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / area;
        if (b >= 0 && c >= 0 && b + c <= 1) this.drawn[y * this.side + x] = ah + (bh - ah) * b + (ch - ah) * c;
      }
    }
  }
}
