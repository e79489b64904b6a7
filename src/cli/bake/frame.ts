// Between the square of tile 0/0/0 and the lattices of the inputs.
import { clamp } from "../../core/clamp.js";
import { isGeographic, isLikeWgs84, WEB_MERCATOR } from "../../core/geo/crs.js";
import { centreOf, rimPoints, type Lattice } from "../../core/geo/lattice.js";
import type { Pair, Projection } from "../../core/geo/proj4Projection.js";
import { checkSameBody, requireProjectionAsync } from "../../core/geo/projection.js";
import { longitudeNear, MERCATOR_HALF_SIDE } from "../../core/geo/wgs84.js";
import { pixelsAcross, type Frame, type FrameBounds } from "./plan.js";

const DEGREE = Math.PI / 180;
const RADIUS = MERCATOR_HALF_SIDE / Math.PI;

export const MERCATOR_FRAME: Frame = {
  crs: WEB_MERCATOR,
  west: -MERCATOR_HALF_SIDE,
  north: MERCATOR_HALF_SIDE,
  width: 2 * MERCATOR_HALF_SIDE,
  height: 2 * MERCATOR_HALF_SIDE,
};

/** Unlike proj4's, it runs on past the antimeridian, and has a place for the poles. */
const MERCATOR: Projection = {
  forward: (longitude, latitude) => [
    RADIUS * longitude * DEGREE,
    RADIUS * Math.asinh(Math.tan(clamp(latitude, -89.9, 89.9) * DEGREE)),
  ],
  inverse: (x, y) => [x / RADIUS / DEGREE, Math.atan(Math.sinh(y / RADIUS)) / DEGREE],
};

const projections = new Map<string | undefined, Projection>([[WEB_MERCATOR, MERCATOR]]);

async function projectionAsync(crs: string | undefined, subject: string): Promise<Projection> {
  if (!projections.has(crs)) projections.set(crs, await requireProjectionAsync(crs, subject));
  return projections.get(crs)!;
}

/** (u, v) are parts of the frame's side, from its north-western corner. */
export interface FramePlacement {
  toIndex(u: number, v: number): Pair;
  /** On the Web Mercator grid, u passes 0 or 1 where the lattice crosses the antimeridian. */
  toFrame(column: number, row: number): Pair;
  /** The column depends on u alone, and the row on v. */
  separable: boolean;
}

export async function placementAsync(frame: Frame, lattice: Lattice, name: string): Promise<FramePlacement> {
  const same = frame.crs === lattice.crs;
  const [own, outer] = same
    ? []
    : [await projectionAsync(lattice.crs, `"${name}"`), await projectionAsync(frame.crs, "The land")];
  checkSameBody(lattice.crs, frame.crs, `"${name}"`);
  const middle = centreOf(lattice);
  const [degrees, frameInDegrees] = [isGeographic(lattice.crs), isGeographic(frame.crs)];
  const meridian = frameInDegrees
    ? centreOf({ ...frame.grid!.georeference!, ...frame.grid! })[0]
    : (own?.inverse(...middle)[0] ?? 0);
  return {
    separable: same || (frame.crs === WEB_MERCATOR && isLikeWgs84(lattice.crs)),
    toIndex(u, v) {
      const point: Pair = [frame.west + u * frame.width, frame.north - v * frame.height];
      const [x, y] = own && outer ? own.forward(...outer.inverse(...point)) : point;
      return [
        ((degrees ? longitudeNear(x, middle[0]) : x) - lattice.west) / lattice.stepX,
        (lattice.north - y) / lattice.stepY,
      ];
    },
    toFrame(column, row) {
      let point: Pair = [lattice.west + column * lattice.stepX, lattice.north - row * lattice.stepY];
      if (own) point = own.inverse(...point);
      // Longitudes that were given run on without a jump. Only a whole turn may be wanting.
      if (degrees) point[0] += longitudeNear(middle[0], meridian) - middle[0];
      else if (own) point[0] = longitudeNear(point[0], meridian);
      if (outer) point = outer.forward(...point);
      return [(point[0] - frame.west) / frame.width, (frame.north - point[1]) / frame.height];
    },
  };
}

export function unionOf(boxes: FrameBounds[]): FrameBounds {
  return boxes.reduce((a, b) => [
    Math.min(a[0], b[0]),
    Math.min(a[1], b[1]),
    Math.max(a[2], b[2]),
    Math.max(a[3], b[3]),
  ]);
}

/** As a list of one box, or of none. */
export function commonBox(a: FrameBounds, b: FrameBounds): FrameBounds[] {
  const box: FrameBounds = [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
  return box[0] < box[2] && box[1] < box[3] ? [box] : [];
}

/** What a rectangle of a lattice covers, each sample with its cell. It may reach beyond the frame. */
export function boxOf(
  { toFrame }: FramePlacement,
  column: number,
  row: number,
  columns: number,
  rows: number,
): FrameBounds | undefined {
  // The middle of a polar map lies further north or south than its rim.
  const points = [...rimPoints(), [0.5, 0.5]]
    .map(([s, t]) => toFrame(column + s * columns - 0.5, row + t * rows - 0.5))
    .filter(([u, v]) => Number.isFinite(u + v));
  return points.length > 0 ? unionOf(points.map(([u, v]) => [u, v, u, v])) : undefined;
}

/** The parts of a box within the frame: two, where it crosses the antimeridian. */
export function withinFrame(frame: Frame, [left, top, right, bottom]: FrameBounds): FrameBounds[] {
  return (frame.grid ? [0] : [0, -1, 1]).flatMap((turn) =>
    commonBox([left + turn, top, right + turn, bottom], [0, 0, 1, 1]),
  );
}

/** Longitude and latitude on the Web Mercator grid. */
export function degreesAt(u: number, v: number): Pair {
  return MERCATOR.inverse((2 * u - 1) * MERCATOR_HALF_SIDE, (1 - 2 * v) * MERCATOR_HALF_SIDE);
}

/** Metres on the ground from one pixel to the next, eastward and southward, in a row of pixels. */
export function pixelMetres({ grid, width, height }: Frame, zoom: number, row: number): Pair {
  const across = pixelsAcross(zoom);
  if (!grid) {
    const metres = (width / across) * Math.cos(degreesAt(0, (row + 0.5) / across)[1] * DEGREE);
    return [metres, metres];
  }
  const { stepX = grid.cellSizeX, stepY = grid.cellSizeZ } = grid.georeference ?? {};
  return [(width / across / stepX) * grid.cellSizeX, (height / across / stepY) * grid.cellSizeZ];
}
