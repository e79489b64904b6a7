// Builds the triangles of the built-in models, in metres, with the origin on the ground.
import { LEAVES, SOLID, type Atlas } from "./atlas.js";

export type ModelPoint = readonly number[];

export const add = (a: ModelPoint, b: ModelPoint, times = 1): ModelPoint =>
  a.map((value, axis) => value + times * b[axis]);
export const cross = (a: ModelPoint, b: ModelPoint): ModelPoint => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
export const unit = (a: ModelPoint): ModelPoint => add([0, 0, 0], a, 1 / (Math.hypot(...a) || 1));
/** The unit vector at a compass heading and an angle above the horizon. */
export const toward = (heading: number, rise = 0): ModelPoint => [
  Math.cos(heading) * Math.cos(rise),
  Math.sin(rise),
  Math.sin(heading) * Math.cos(rise),
];

/** Leaves are lit as the crown that they are part of, and not as the flat cards that they are drawn on. */
export type Lighting = (point: ModelPoint) => { normal: ModelPoint; light: number };

export class ModelGeometry {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly uvs: number[] = [];
  /** Linear RGBA: the shade that the model casts on itself. */
  readonly colors: number[] = [];
  readonly indices: number[] = [];

  vertex(position: ModelPoint, normal: ModelPoint, u: number, v: number, light: number): number {
    this.normals.push(...unit(normal));
    this.uvs.push(u, v);
    this.colors.push(light, light, light, 1);
    return this.positions.push(...position) / 3 - 1;
  }

  /** Stretches the leaves' picture over rows of points, its foot on the first row. */
  sheet(rows: readonly (readonly ModelPoint[])[], lighting: Lighting, brightness = 1): void {
    this.grid(rows.length, rows[0].length, (row, column) => {
      const { normal, light } = lighting(rows[row][column]);
      this.vertex(
        rows[row][column],
        normal,
        LEAVES.u + (LEAVES.width * column) / (rows[0].length - 1),
        LEAVES.v + (LEAVES.height * row) / (rows.length - 1),
        light * brightness,
      );
    });
  }

  /** A trunk or limb through points, each with its radius and its light. */
  tube(path: readonly { at: ModelPoint; radius: number; light: number }[], sides: number): void {
    this.grid(path.length, sides + 1, (row, column) => {
      const { at, radius, light } = path[row];
      const out = toward((2 * Math.PI * column) / sides);
      // The bark runs to and fro, so that it needs no seam.
      this.vertex(
        add(at, out, radius),
        add(out, [0, 0.25, 0]),
        SOLID.u + SOLID.width * Math.abs((2 * column) / sides - 1),
        SOLID.v + SOLID.height * (row % 2),
        light,
      );
    });
  }

  /** `addVertex` adds one vertex each time. */
  grid(rows: number, columns: number, addVertex: (row: number, column: number) => void): void {
    const first = this.positions.length / 3;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        addVertex(row, column);
        const at = first + row * columns + column;
        if (row > 0 && column > 0) this.indices.push(at, at - 1, at - columns - 1, at, at - columns - 1, at - columns);
      }
    }
  }
}

export interface Model {
  atlas: Atlas;
  near: ModelGeometry;
  /** What is drawn beyond `nearDistance`: a simpler shape, or the model's portrait on a card. */
  far?: ModelGeometry | "portrait";
  nearDistance: number;
  /** Metres by which the wind moves the top. */
  sway: number;
  castsShadows: boolean;
  /** Metres up to which it lies in the shade that is on the ground. */
  shadedHeight: number;
}
