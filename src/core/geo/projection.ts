import { TerrainError } from "../terrainError.js";
import { crsLabel, epsgCodeOf, isGeographic, isLikeWgs84, isWkt, utmDefinitionOf } from "./crs.js";
import { needsTable } from "./definitions.js";
import { bodyLabel, onSameBody, otherBodyOf } from "./ellipsoid.js";
import { longitudeNear, metresPerDegree, type Ellipsoid } from "./wgs84.js";
import type { Pair, Projection } from "./proj4Projection.js";

export type { Pair, Projection };

const IDENTITY: Projection = { forward: (x, y) => [x, y], inverse: (x, y) => [x, y] };

/** Undefined for a code that EPSG does not have, or a definition that cannot be read or computed. */
export async function findProjectionAsync(crs: string | undefined): Promise<Projection | undefined> {
  if (crs === undefined) return undefined;
  if (isLikeWgs84(crs)) return IDENTITY;
  return (await import("./proj4Projection.js")).createProjectionAsync(crs);
}

type CrsFacts = Pick<Projection, "metresPerUnit" | "degreesPerUnit"> & { method?: string; isSurveyGrid?: boolean };

/** What can be told of a system without computing it. */
async function factsOfAsync(crs: string | undefined): Promise<CrsFacts | undefined> {
  const code = epsgCodeOf(crs);
  if (code) return (await import("./epsg.js")).systemOfCode(code);
  if (crs && isWkt(crs)) return (await import("./readWkt.js")).readWkt(crs);
  const method = /\+proj=(\w+)/.exec(crs ?? "")?.[1];
  return method && !(await import("./proj4Projection.js")).hasMethod(method) ? { method } : undefined;
}

/** `subject` is whatever lies in that system, for the message. */
export async function requireProjectionAsync(crs: string | undefined, subject: string): Promise<Projection> {
  const projection = await findProjectionAsync(crs);
  if (projection) return projection;
  const method = (await factsOfAsync(crs))?.method;
  const problem =
    crs === undefined
      ? "names no coordinate system"
      : `is in "${crsLabel(crs)}", which is not a known coordinate system`;
  const advice = method
    ? `: its projection, ${crsLabel(method)}, is not supported. Reproject it with gdalwarp, or give a PROJ or WKT definition`
    : ". Give its EPSG code, or its PROJ or WKT definition,";
  throw new TerrainError("invalid-setting", `${subject} ${problem}${advice} as the option "crs".`);
}

/** The families of projections that surveys use, each for an area in which it is true to scale. */
const SURVEY_METHODS =
  /mercator|conformal|conic|stereographic.(north|south)|orthomorphic|cassini|krovak|bonne|tunisia|equidistant|local/i;

/** Refuses a map of the world whose projection is not supported: its units are not metres on the ground. */
export async function checkScaleKnownAsync(crs: string | undefined): Promise<void> {
  if (!crs || epsgCodeOf(crs) || isGeographic(crs) || (await findProjectionAsync(crs))) return;
  const method = (await factsOfAsync(crs))?.method;
  if (!method || SURVEY_METHODS.test(method)) return;
  const problem = `is in the projection ${crsLabel(method)}, which is not supported, so the size of its cells is not known`;
  throw new TerrainError("invalid-file", `${problem}. Reproject it with gdalwarp, or give the option "cellSize"`);
}

export function checkSameBody(from: string | undefined, to: string | undefined, subject: string): void {
  if (!onSameBody(from, to)) {
    const bodies = `one lies on ${bodyLabel(from)}, and the other on ${bodyLabel(to)}`;
    throw new TerrainError(
      "invalid-setting",
      `${subject} cannot be carried between two coordinate systems: ${bodies}.`,
    );
  }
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
  checkSameBody(from, to, subject);
  const wraps = isGeographic(to);
  return (x, y) => {
    const point = target.forward(...source.inverse(x, y));
    return wraps ? [longitudeNear(point[0], targetX), point[1]] : point;
  };
}

/** A survey grid's metres are kept as they are, while they are this close to true ones. */
const SCALE_TOLERANCE = 0.01;
/** UTM is that close up to this far from a zone's meridian. Beyond the second distance, the easting starts with the zone's number. */
const [UTM_TRUE, UTM_PREFIXED] = [900e3, 3e6];
/** Nearer to a pole, parallels bend too much to be taken for straight over two units. */
const POLAR_LATITUDE = 89.99;

/** Between two places that are close together. */
export function metresBetween(a: Pair, b: Pair, body?: Ellipsoid): number {
  const latitude = (a[1] + b[1]) / 2;
  const [perLongitude, perLatitude] = metresPerDegree(latitude, body);
  const east = longitudeNear(b[0], a[0]) - a[0];
  if (!(Math.abs(latitude) > POLAR_LATITUDE || Math.abs(east) > 1))
    return Math.hypot(east * perLongitude, (b[1] - a[1]) * perLatitude);
  const [first, second] = [a, b].map((place) => (90 - Math.abs(place[1])) * perLatitude);
  const angle = (east * Math.PI) / 180;
  return Math.hypot(second * Math.cos(angle) - first, second * Math.sin(angle));
}

/** Metres on the ground for one unit along each axis, at (x, y). `stated` is the unit that a file gives apart from its system. */
export async function groundScaleAsync(crs: string | undefined, x: number, y: number, stated?: number): Promise<Pair> {
  const body = otherBodyOf(crs);
  if (isGeographic(crs)) {
    // Only these can count in another unit than degrees.
    const inDoubt = epsgCodeOf(crs) ? !isLikeWgs84(crs!) : isWkt(crs!);
    const unit = (inDoubt && (await factsOfAsync(crs))?.degreesPerUnit) || 1;
    return metresPerDegree(y * unit, body).map((metres) => metres * unit) as Pair;
  }
  const offMeridian = Math.abs(x * (stated ?? 1) - 500e3);
  if (!crs || (utmDefinitionOf(crs) && (offMeridian < UTM_TRUE || offMeridian > UTM_PREFIXED)))
    return [stated ?? 1, stated ?? 1];
  // Coordinates far outside the area of such a grid are more likely local ones than distorted ones.
  const listed = needsTable(crs) ? await factsOfAsync(crs) : undefined;
  if (listed?.isSurveyGrid) return [listed.metresPerUnit!, listed.metresPerUnit!];
  const found = await findProjectionAsync(crs);
  const nominal = found?.metresPerUnit ?? stated ?? (await factsOfAsync(crs))?.metresPerUnit ?? 1;
  if (!(nominal > 1e-6 && nominal < 1e9)) return [1, 1];
  if (!found) return [nominal, nominal];
  const { forward, inverse } = found.unshifted ?? found;
  // Latitudes have too few digits left beside a pole for a step of one unit.
  const reach = Math.abs(inverse(x, y)[1]) > POLAR_LATITUDE ? 100 / nominal : 1;
  const measured = [
    [reach, 0],
    [0, reach],
  ].map(
    ([east, north]) => metresBetween(inverse(x - east, y - north), inverse(x + east, y + north), body) / (2 * reach),
  ) as Pair;
  // Coordinates that lie off the map, as those of a mislabelled file do, have no scale to measure.
  const [backX, backY] = forward(...inverse(x, y));
  const distorted =
    (Math.abs(backY - y) * nominal < 1e3 || Math.abs(backX - x) * nominal < 1e3) &&
    measured.every((scale) => scale > 0 && scale < Infinity) &&
    measured.some((scale) => Math.abs(scale / nominal - 1) > SCALE_TOLERANCE);
  return distorted ? measured : [nominal, nominal];
}
