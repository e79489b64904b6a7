import { TerrainError } from "../terrainError.js";
import { crsLabel, epsgCodeOf, isGeographic, utmDefinitionOf } from "./crs.js";
import type { Pair, Projection } from "./proj4Projection.js";
import { longitudeNear, metresPerDegree } from "./wgs84.js";

export type { Pair, Projection } from "./proj4Projection.js";

const IDENTITY: Projection = { forward: (x, y) => [x, y], inverse: (x, y) => [x, y] };

/** Undefined for a system that is not built in, or a definition that proj4 cannot read. */
export async function findProjectionAsync(crs: string | undefined): Promise<Projection | undefined> {
  if (crs === undefined) return undefined;
  if (epsgCodeOf(crs) && isGeographic(crs)) return IDENTITY;
  return (await import("./proj4Projection.js")).createProjection(crs);
}

/** `subject` is whatever lies in that system, for the message. */
export async function requireProjectionAsync(crs: string | undefined, subject: string): Promise<Projection> {
  const projection = await findProjectionAsync(crs);
  if (projection) return projection;
  const problem =
    crs === undefined
      ? "names no coordinate system"
      : `is in "${crsLabel(crs)}", which is not a known coordinate system`;
  throw new TerrainError(
    "invalid-setting",
    `${subject} ${problem}. Give its EPSG code, or its PROJ or WKT definition, as the option "crs".`,
  );
}

/** Converts from one system to another. In degrees, longitudes come out near `targetX`, so that land may cross the antimeridian. */
export async function createConverterAsync(
  from: string | undefined,
  to: string | undefined,
  targetX: number,
  subject: string,
): Promise<(x: number, y: number) => Pair> {
  const [source, target] =
    from === to
      ? [IDENTITY, IDENTITY]
      : [await requireProjectionAsync(from, subject), await requireProjectionAsync(to, subject)];
  const wraps = isGeographic(to);
  return (x, y) => {
    const point = target.forward(...source.inverse(x, y));
    return wraps ? [longitudeNear(point[0], targetX), point[1]] : point;
  };
}

/** A survey grid's metres are kept as they are, while they are this close to true ones. */
const SCALE_TOLERANCE = 0.01;

/** Metres on the ground for one unit east and north, at (x, y). */
export async function groundScaleAsync(
  crs: string | undefined,
  x: number,
  y: number,
  metresPerUnit = 1,
): Promise<Pair> {
  if (isGeographic(crs)) return metresPerDegree(y);
  const projection = crs && !utmDefinitionOf(crs) ? await findProjectionAsync(crs) : undefined;
  if (!projection) return [metresPerUnit, metresPerUnit];
  const nominal = projection.metresPerUnit ?? 1;
  const measured = [
    [1, 0],
    [0, 1],
  ].map(([east, north]) => {
    const [a, b] = [-1, 1].map((side) => projection.inverse(x + side * east, y + side * north));
    const [perLongitude, perLatitude] = metresPerDegree((a[1] + b[1]) / 2);
    return Math.hypot((longitudeNear(b[0], a[0]) - a[0]) * perLongitude, (b[1] - a[1]) * perLatitude) / 2;
  }) as Pair;
  const distorted =
    measured.every((scale) => scale > 0 && scale < Infinity) &&
    measured.some((scale) => Math.abs(scale / nominal - 1) > SCALE_TOLERANCE);
  return distorted ? measured : [nominal, nominal];
}
