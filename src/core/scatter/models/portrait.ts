// Draws a model from the side into its own atlas, for the card that stands in for it far away.
import { ATLAS_SIZE, PORTRAIT, type Atlas } from "./atlas.js";
import { Shape } from "./shape.js";

/** Under this alpha a texel is cut away. It is below a half, so that leaves do not thin out in the mipmaps. */
export const ALPHA_CUTOFF = 0.35;
/** The view is from a little above, as most views of distant trees are. */
const TILT = 0.2;

/** A model's half width and height, with a rim that keeps the portrait clear of its region's edges. */
export function extentOf({ positions }: Shape): { radius: number; height: number } {
  let [radius, height] = [0, 0];
  for (let at = 0; at < positions.length; at += 3) {
    radius = Math.max(radius, Math.abs(positions[at]));
    height = Math.max(height, positions[at + 1] + TILT * positions[at + 2]);
  }
  return { radius: 1.04 * radius, height: 1.03 * height };
}

export function* drawPortrait(shape: Shape, { pixels }: Atlas): Generator<void> {
  const { positions, uvs, colors, indices } = shape;
  const { radius, height } = extentOf(shape);
  const [left, columns, rows] = [PORTRAIT.u * ATLAS_SIZE, PORTRAIT.width * ATLAS_SIZE, PORTRAIT.height * ATLAS_SIZE];
  const depths = new Float32Array(columns * rows).fill(Infinity);
  const xOf = (vertex: number): number => (0.5 + positions[3 * vertex] / (2 * radius)) * columns;
  const yOf = (vertex: number): number => ((positions[3 * vertex + 1] + TILT * positions[3 * vertex + 2]) / height) * rows;
  for (let triangle = 0; triangle < indices.length; triangle += 3) {
    const [a, b, c] = indices.slice(triangle, triangle + 3);
    const [ax, ay, bx, by, cx, cy] = [xOf(a), yOf(a), xOf(b), yOf(b), xOf(c), yOf(c)];
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    for (let y = Math.max(4, Math.ceil(Math.min(ay, by, cy))); y < Math.min(rows, Math.max(ay, by, cy)); y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(ax, bx, cx))); x < Math.min(columns, Math.max(ax, bx, cx)); x++) {
        const s = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
        const t = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
        const r = 1 - s - t;
        if (!(r >= 0 && s >= 0 && t >= 0)) continue;
        const depth = r * positions[3 * a + 2] + s * positions[3 * b + 2] + t * positions[3 * c + 2];
        const u = r * uvs[2 * a] + s * uvs[2 * b] + t * uvs[2 * c];
        const v = r * uvs[2 * a + 1] + s * uvs[2 * b + 1] + t * uvs[2 * c + 1];
        const from = 4 * (Math.floor(v * ATLAS_SIZE) * ATLAS_SIZE + Math.floor(u * ATLAS_SIZE));
        if (depth >= depths[y * columns + x] || pixels[from + 3] === 0) continue;
        depths[y * columns + x] = depth;
        const light = (r * colors[4 * a] + s * colors[4 * b] + t * colors[4 * c]) ** (1 / 2.2);
        const to = 4 * (y * ATLAS_SIZE + left + x);
        for (let channel = 0; channel < 3; channel++) pixels[to + channel] = pixels[from + channel] * light;
        pixels[to + 3] = 255;
      }
    }
    yield;
  }
}

/** The card's corners all lie at its foot until its shader spreads them, so a pass with another shader draws nothing. */
export function createCard(): Shape {
  const card = new Shape();
  card.grid(2, 2, (row, column) => card.vertex([0, 0, 0], [0, 1, 0], PORTRAIT.u + PORTRAIT.width * column, PORTRAIT.v + PORTRAIT.height * row, 1));
  return card;
}
