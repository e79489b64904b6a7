// Paints the shade of things that stand on the ground, seen from above. Positions are metres east and north of the terrain's node.
import { clamp } from "../clamp.js";
import type { Area } from "../field/area.js";

export const SILHOUETTE_COLUMNS = 32;
export const SILHOUETTE_ROWS = 64;

/** A model seen from the side: how much light it stops, from 0 to 1, with row 0 on the ground. */
export interface Silhouette {
  cover: Float32Array;
  radius: number;
  height: number;
}

/** No shadow is longer than this many times the height of what throws it. */
export const LONGEST_SHADOW = 5;
/** The share of the skylight that is lost right under a crown, or at the foot of a wall. */
const OCCLUSION = 0.4;
/** Just inside the silhouette's far sides. */
const LAST_U = SILHOUETTE_COLUMNS - 1e-6;
const LAST_V = SILHOUETTE_ROWS - 1e-6;

export class ShadeCanvas implements Area {
  west = 0;
  east = 0;
  south = 0;
  north = 0;
  texel = 1;
  /** The unit direction in which shadows fall, and the sine of the sun's altitude. */
  readonly sun = { east: 0, north: 1, sine: 0 };
  /** RGBA, north first: the sunlight that is lost, and the skylight. */
  readonly texels: Uint8Array;
  private columns = 0;
  private rows = 0;

  constructor(capacity: number) {
    this.texels = new Uint8Array(4 * capacity);
  }

  begin(west: number, north: number, columns: number, rows: number, texel: number): void {
    this.west = west;
    this.north = north;
    this.east = west + columns * texel;
    this.south = north - rows * texel;
    this.columns = columns;
    this.rows = rows;
    this.texel = texel;
    this.texels.fill(0, 0, 4 * columns * rows);
  }

  /** Metres of shadow for each of height, on ground that rises by so much a metre, and whose own heights are so much exaggerated. */
  stretch(riseEast = 0, riseNorth = 0, exaggeration = 1): number {
    const { east, north, sine } = this.sun;
    const fall = sine / Math.sqrt(1.0001 - sine * sine) + riseEast * east + riseNorth * north;
    return sine <= 0 ? 0 : 1 / Math.max(1 / LONGEST_SHADOW, exaggeration * fall);
  }

  /** A tree or a rock. What is narrower than a texel is painted wider and fainter. */
  figure(
    east: number,
    north: number,
    { cover, radius: modelRadius, height }: Silhouette,
    size: number,
    stretch: number,
    strength: number,
  ): void {
    const { sun, texel, texels, columns } = this;
    const radius = Math.max(modelRadius * size, texel);
    const faint = (strength * modelRadius * size) / radius;
    // Under a high sun the crown's depth counts, and no longer its height.
    const behind = radius * sun.sine ** 2;
    const length = Math.max(texel, height * size * stretch + 2 * behind);
    const middle = length / 2 - behind;
    const long = (Math.abs(sun.north) * length) / 2 + Math.abs(sun.east) * radius;
    const lastRow = sun.sine > 0 ? this.rowAt(north + middle * sun.north - long) : 0;
    // Along a row the silhouette's coordinates change by these steps, which also tell where the row enters and leaves it.
    const du = (SILHOUETTE_COLUMNS * texel * sun.north) / (2 * radius) || 1e-9;
    const dv = (SILHOUETTE_ROWS * texel * sun.east) / length || 1e-9;
    const x = this.west + 0.5 * texel - east;
    for (let row = this.rowAt(north + middle * sun.north + long); row < lastRow; row++) {
      const y = this.north - (row + 0.5) * texel - north;
      const u = SILHOUETTE_COLUMNS * (0.5 + (x * sun.north - y * sun.east) / (2 * radius));
      const v = (SILHOUETTE_ROWS * (x * sun.east + y * sun.north + behind)) / length;
      const enters = Math.max(0, ((du > 0 ? 0 : LAST_U) - u) / du, ((dv > 0 ? 0 : LAST_V) - v) / dv);
      const leaves = Math.min(columns - 1, ((du > 0 ? LAST_U : 0) - u) / du, ((dv > 0 ? LAST_V : 0) - v) / dv);
      const first = Math.ceil(Math.min(columns, enters)) | 0;
      const last = Math.floor(Math.max(-1, leaves)) | 0;
      for (let column = first, at = 4 * (row * columns + first); column <= last; column++, at += 4) {
        const share = cover[((v + column * dv) | 0) * SILHOUETTE_COLUMNS + ((u + column * du) | 0)];
        if (share > 0) texels[at] += (255 - texels[at]) * faint * share;
      }
    }
    const reach = 1.25 * radius;
    const firstColumn = this.columnAt(east - reach);
    const endColumn = this.columnAt(east + reach);
    for (let row = this.rowAt(north + reach), end = this.rowAt(north - reach); row < end; row++) {
      const y = this.north - (row + 0.5) * texel - north;
      for (let column = firstColumn, at = 4 * (row * columns + column) + 1; column < endColumn; column++, at += 4) {
        const inner = 1 - ((x + column * texel) * (x + column * texel) + y * y) / (reach * reach);
        if (inner > 0) texels[at] += (255 - texels[at]) * OCCLUSION * faint * inner;
      }
    }
  }

  /** One wall of a building, whose shadow ends `length` metres from its foot. That of a raised wall starts at `gap`. Walls that meet do not add up. */
  wall(fromEast: number, fromNorth: number, toEast: number, toNorth: number, length: number, gap = 0): void {
    const { sun, texel, texels } = this;
    const span = Math.hypot(toEast - fromEast, toNorth - fromNorth);
    const alongX = (toEast - fromEast) / span;
    const alongY = (toNorth - fromNorth) / span;
    const slant = alongX * sun.north - alongY * sun.east;
    const rim = Math.max(2.5, texel);
    const lastColumn = this.columnAt(Math.max(fromEast, toEast) + Math.max(0, sun.east * length) + rim);
    const lastRow = this.rowAt(Math.min(fromNorth, toNorth) + Math.min(0, sun.north * length) - rim);
    const firstColumn = this.columnAt(Math.min(fromEast, toEast) + Math.min(0, sun.east * length) - rim);
    const firstRow = this.rowAt(Math.max(fromNorth, toNorth) + Math.max(0, sun.north * length) + rim);
    for (let row = firstRow; row < lastRow; row++) {
      const y = this.north - (row + 0.5) * texel - fromNorth;
      for (let column = firstColumn; column < lastColumn; column++) {
        const x = this.west + (column + 0.5) * texel - fromEast;
        const at = 4 * (row * this.columns + column);
        const out = alongX * y - alongY * x;
        const along = alongX * x + alongY * y;
        const near = 1 - Math.sqrt(out * out + (along - clamp(along, 0, span)) ** 2) / rim;
        if (near > 0 && gap === 0) texels[at + 1] = Math.max(texels[at + 1], 255 * OCCLUSION * near * near);
        if (length === 0 || Math.abs(slant) < 1e-3) continue;
        // The point lies `fall` metres down-sun of the point that is `foot` metres along the wall.
        const fall = out / slant;
        const foot = (x * sun.north - y * sun.east) / slant;
        const sides = clamp(0.5 + (Math.min(foot, span - foot) * Math.abs(slant)) / texel, 0, 1);
        const tip = clamp(0.5 + ((length - fall) * Math.abs(slant)) / texel, 0, 1);
        if (fall > gap - texel) texels[at] = Math.min(255, texels[at] + 255 * sides * tip);
      }
    }
  }

  /** The underside of a raised block, whose shadow lies `gap` metres down-sun. `paths` are its outline and holes, as x, y, x, y, … */
  underside(paths: readonly (readonly number[])[], { south, north }: Area, gap: number): void {
    const [east, up] = [this.sun.east * gap, this.sun.north * gap];
    for (let row = this.rowAt(north + up); row < this.rowAt(south + up); row++) {
      const y = this.north - (row + 0.5) * this.texel - up;
      const crossings: number[] = [];
      for (const path of paths) {
        for (let at = 0, from = path.length - 2; at < path.length; from = at, at += 2) {
          const share = (y - path[from + 1]) / (path[at + 1] - path[from + 1]);
          if (path[from + 1] > y !== path[at + 1] > y)
            crossings.push(this.columnAt(east + path[from] + share * (path[at] - path[from])));
        }
      }
      crossings.sort((a, b) => a - b);
      for (let at = 0; at < crossings.length; at += 2)
        for (let column = crossings[at]; column < crossings[at + 1]; column++)
          this.texels[4 * (row * this.columns + column)] = 255;
    }
  }

  /** The first column whose middle lies east of a position, within the canvas. */
  private columnAt(east: number): number {
    return clamp(Math.round((east - this.west) / this.texel), 0, this.columns);
  }

  private rowAt(north: number): number {
    return clamp(Math.round((this.north - north) / this.texel), 0, this.rows);
  }
}
