// Draws a model from the side and from above into its own atlas, for the cards that stand in for it far away.
import { SILHOUETTE_COLUMNS, SILHOUETTE_ROWS, type Silhouette } from "../../shading/shadeCanvas.js";
import { ATLAS_SIZE, SIDE_VIEW, TOP_VIEW, type Atlas, type Region } from "./atlas.js";
import { ModelGeometry, type Model, type ModelPoint } from "./shape.js";

/** Under this alpha a texel is cut away. It is below a half, so that leaves do not thin out in the mipmaps. */
export const ALPHA_CUTOFF = 0.35;
/** The view is from a little above, as most views of distant trees are. */
const TILT = 0.2;

/** A model's half width and height, with a rim that keeps the portrait clear of its region's edges. */
export function extentOf({ positions }: ModelGeometry): { radius: number; height: number } {
  let [radius, height] = [0, 0];
  for (let at = 0; at < positions.length; at += 3) {
    radius = Math.max(radius, Math.abs(positions[at]), Math.abs(positions[at + 2]));
    height = Math.max(height, positions[at + 1] + TILT * positions[at + 2]);
  }
  return { radius: 1.04 * radius, height: 1.03 * height };
}

export function* drawPortraits(shape: ModelGeometry, atlas: Atlas): Generator<void> {
  const { radius, height } = extentOf(shape);
  yield* draw(shape, atlas, SIDE_VIEW, ([x, y, z]) => [0.5 + x / (2 * radius), (y + TILT * z) / height, z]);
  yield* draw(shape, atlas, TOP_VIEW, ([x, y, z]) => [0.5 + x / (2 * radius), 0.5 + z / (2 * radius), -y]);
}

/** `project` gives a point's place in the region, from 0 to 1, and its depth. */
function* draw(
  { positions, uvs, colors, indices }: ModelGeometry,
  { pixels }: Atlas,
  region: Region,
  project: (point: ModelPoint) => ModelPoint,
): Generator<void> {
  const [left, bottom, columns, rows] = [region.u, region.v, region.width, region.height].map(
    (share) => share * ATLAS_SIZE,
  );
  const depths = new Float32Array(columns * rows).fill(Infinity);
  const seen = Array.from({ length: positions.length / 3 }, (_, vertex) =>
    project(positions.slice(3 * vertex, 3 * vertex + 3)),
  );
  const xOf = (vertex: number): number => seen[vertex][0] * columns;
  const yOf = (vertex: number): number => seen[vertex][1] * rows;
  for (let triangle = 0; triangle < indices.length; triangle += 3) {
    const [a, b, c] = indices.slice(triangle, triangle + 3);
    const [ax, ay, bx, by, cx, cy] = [xOf(a), yOf(a), xOf(b), yOf(b), xOf(c), yOf(c)];
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y < Math.min(rows, Math.max(ay, by, cy)); y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(ax, bx, cx))); x < Math.min(columns, Math.max(ax, bx, cx)); x++) {
        const s = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
        const t = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
        const r = 1 - s - t;
        if (!(r >= 0 && s >= 0 && t >= 0)) continue;
        const depth = r * seen[a][2] + s * seen[b][2] + t * seen[c][2];
        const u = r * uvs[2 * a] + s * uvs[2 * b] + t * uvs[2 * c];
        const v = r * uvs[2 * a + 1] + s * uvs[2 * b + 1] + t * uvs[2 * c + 1];
        const from = 4 * (Math.floor(v * ATLAS_SIZE) * ATLAS_SIZE + Math.floor(u * ATLAS_SIZE));
        if (depth >= depths[y * columns + x] || pixels[from + 3] === 0) continue;
        depths[y * columns + x] = depth;
        const light = (r * colors[4 * a] + s * colors[4 * b] + t * colors[4 * c]) ** (1 / 2.2);
        const to = 4 * ((bottom + y) * ATLAS_SIZE + left + x);
        for (let channel = 0; channel < 3; channel++) pixels[to + channel] = pixels[from + channel] * light;
        pixels[to + 3] = 255;
      }
    }
    yield;
  }
}

/** The side view, for the model's shade on the ground. */
export function silhouetteOf({ near, atlas: { pixels } }: Model): Silhouette {
  const cover = new Float32Array(SILHOUETTE_COLUMNS * SILHOUETTE_ROWS);
  const [left, columns, rows] = [SIDE_VIEW.u, SIDE_VIEW.width, SIDE_VIEW.height].map((share) => share * ATLAS_SIZE);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const at =
        Math.floor((y * SILHOUETTE_ROWS) / rows) * SILHOUETTE_COLUMNS + Math.floor((x * SILHOUETTE_COLUMNS) / columns);
      if (pixels[4 * (y * ATLAS_SIZE + left + x) + 3] > 0)
        cover[at] = Math.min(1, cover[at] + cover.length / (columns * rows));
    }
  }
  return { cover, ...extentOf(near) };
}

/** The corners all lie at the foot until shaders/scatterVertex spreads them by their normals, so a pass with another shader draws nothing. */
export function createCards(): ModelGeometry {
  const cards = new ModelGeometry();
  for (const view of [SIDE_VIEW, TOP_VIEW])
    cards.grid(view, 2, 2, (v, u) => ({ at: [0, 0, 0], normal: [0, 1, 0], u, v, light: 1 }));
  cards.normals.splice(0, Infinity, -1, 0, 0, 1, 0, 0, -1, 1, 0, 1, 1, 0, -1, -1, 1, 1, -1, 1, -1, 1, 1, 1, 1, 1);
  return cards;
}
