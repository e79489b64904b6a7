// The slow and obvious check of a mesh: each of its triangles is cut by each triangle of the land under it. Both are
// flat on every piece, so the gap between them is largest at a corner of one.

const cross = (a, b, p) => (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);

export const areaOf = (polygon) =>
  polygon.reduce((sum, p, at) => sum + cross(polygon[0], polygon.at(at - 1), p), 0) / 2;

/** The part of a convex polygon where `depthOf` is not negative. Points may have any number of coordinates. */
export function clip(polygon, depthOf) {
  return polygon.flatMap((p, at) => {
    const q = polygon[(at + 1) % polygon.length];
    const [a, b] = [depthOf(p), depthOf(q)];
    const crossing = a * b < 0 ? [p.map((value, axis) => value + ((q[axis] - value) * a) / (a - b))] : [];
    return a >= 0 ? [p, ...crossing] : crossing;
  });
}

/** A cell's two triangles as [column, row, height]; none in a hole. */
function trianglesOf(sample, column, row) {
  const corner = (across, down) => [column + across, row + down, sample(column + across, row + down)];
  const [nw, ne, se, sw] = [corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)];
  if (Number.isNaN(nw[2] + ne[2] + se[2] + sw[2])) return [];
  return [
    [nw, ne, se],
    [nw, se, sw],
  ];
}

function* groundUnder(sample, points) {
  const [columns, rows] = [0, 1].map((axis) => points.map((point) => point[axis]));
  for (let row = Math.floor(Math.min(...rows)); row < Math.max(...rows); row++)
    for (let column = Math.floor(Math.min(...columns)); column < Math.max(...columns); column++)
      yield* trianglesOf(sample, column, row);
}

export function meshTriangles(positions, indices) {
  const vertex = (index) => [...positions.slice(3 * index, 3 * index + 3)];
  return Array.from({ length: indices.length / 3 }, (_, at) => [0, 1, 2].map((k) => vertex(indices[3 * at + k])));
}

/**
 * `triangles` hold [column, row, height], and `sample(column, row)` is NaN off the land. Returns the largest difference
 * in height, and in cells: the mesh's area, the part of it that has ground under it, and the part that is turned over.
 */
export function compareWithLand(triangles, sample) {
  const facing = Math.sign(triangles.reduce((sum, triangle) => sum + areaOf(triangle), 0));
  const result = { error: 0, area: 0, onGround: 0, turned: 0 };
  for (const triangle of triangles) {
    result.area += Math.abs(areaOf(triangle));
    result.turned += Math.max(0, -facing * areaOf(triangle));
    for (const [a, b, c] of groundUnder(sample, triangle)) {
      const sides = [(p) => cross(b, c, p), (p) => cross(c, a, p), (p) => cross(a, b, p)];
      const piece = sides.reduce(clip, triangle);
      result.onGround += Math.abs(areaOf(piece));
      for (const p of piece) {
        const ground = sides[0](p) * a[2] + sides[1](p) * b[2] + sides[2](p) * c[2];
        result.error = Math.max(result.error, Math.abs(p[2] - ground));
      }
    }
  }
  return result;
}

/** In cells, the area of the ground between two corners whose place in the world, by `toWorld`, is within a region. */
export function groundAreaIn({ minX, maxX, minZ, maxZ }, sample, corners, toWorld) {
  const sides = [(p) => p[3] - minX, (p) => maxX - p[3], (p) => p[5] - minZ, (p) => maxZ - p[5]];
  let area = 0;
  for (const triangle of groundUnder(sample, corners)) {
    const placed = triangle.map((point) => [...point, ...toWorld(point)]);
    area += areaOf(sides.reduce(clip, placed));
  }
  return area;
}

/** The length of the edges that only one triangle has, seen from above. A crack or a T-junction adds to it. */
export function outlineOf(positions, indices) {
  const open = new Map();
  indices.forEach((from, at) => {
    const to = indices[at % 3 === 2 ? at - 2 : at + 1];
    if (!open.delete(`${to} ${from}`)) open.set(`${from} ${to}`, [from, to]);
  });
  const apart = (from, to, axis) => positions[3 * from + axis] - positions[3 * to + axis];
  return [...open.values()].reduce((sum, [from, to]) => sum + Math.hypot(apart(from, to, 0), apart(from, to, 2)), 0);
}
