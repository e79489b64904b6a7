// Builds the triangles of the built-in models, in metres, with the origin on the ground.
import { LEAVES, SOLID, type Atlas, type Region } from "./atlas.js";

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

/** `u` and `v` run from 0 to 1 across the grid's region of the atlas. */
type ModelVertex = ReturnType<Lighting> & { at: ModelPoint; u: number; v: number };

export class ModelGeometry {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly uvs: number[] = [];
  /** Linear RGBA: the shade that the model casts on itself. */
  readonly colors: number[] = [];
  readonly indices: number[] = [];

  /** Stretches the leaves' picture over rows of points, its foot on the first row. */
  sheet(rows: readonly (readonly ModelPoint[])[], lighting: Lighting, brightness = 1): void {
    this.grid(LEAVES, rows.length, rows[0].length, (row, column) => {
      const at = rows[row][column];
      const { normal, light } = lighting(at);
      return { at, normal, u: column / (rows[0].length - 1), v: row / (rows.length - 1), light: light * brightness };
    });
  }

  /** A trunk or limb through points, each with its radius and its light. */
  tube(path: readonly { at: ModelPoint; radius: number; light: number }[], sides: number): void {
    this.grid(SOLID, path.length, sides + 1, (row, column) => {
      const { at, radius, light } = path[row];
      const out = toward((2 * Math.PI * column) / sides);
      // The bark runs to and fro, so that it needs no seam.
      const u = Math.abs((2 * column) / sides - 1);
      return { at: add(at, out, radius), normal: add(out, [0, 0.25, 0]), u, v: row % 2, light };
    });
  }

  grid(region: Region, rows: number, columns: number, vertexAt: (row: number, column: number) => ModelVertex): void {
    const first = this.positions.length / 3;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const vertex = vertexAt(row, column);
        this.positions.push(...vertex.at);
        this.normals.push(...unit(vertex.normal));
        this.uvs.push(region.u + region.width * vertex.u, region.v + region.height * vertex.v);
        this.colors.push(vertex.light, vertex.light, vertex.light, 1);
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
