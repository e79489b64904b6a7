// Brings figures into metres east and north of the terrain's node.
import { include, NOWHERE, overlaps, type Area } from "../field/area.js";
import type { GeoFrame } from "../geo/geoFrame.js";
import { TerrainError } from "../terrainError.js";
import type { DrapeSettings } from "./drapeFields.js";
import { MAX_POSITIONS, tooLarge, type Figure, type Figures, type Polyline } from "./geoJson.js";

/** An edge is straight in degrees, and so a curve on the land: it is cut into pieces of at most this many. */
const LONGEST_EDGE = 0.02;
const MAX_PIECES = 500;
/** WGS84, and ETRS89 and NAD83, which lie within two metres of it. */
const DEGREES = /(CRS:?8[34]|\D(4326|4979|4258|4269))$/i;

export function boundsOf(paths: readonly Polyline[]): Area {
  const area = { ...NOWHERE };
  for (const path of paths) {
    for (let at = 0; at < path.length; at += 2)
      include(area, { west: path[at], east: path[at], south: path[at + 1], north: path[at + 1] });
  }
  return area;
}

const nextOf = (path: Polyline, at: number, closed: boolean): number =>
  at + 2 < path.length ? at + 2 : closed ? 0 : at;
const piecesOf = (across: number, along: number): number =>
  Math.min(MAX_PIECES, Math.ceil(Math.hypot(across, along) / LONGEST_EDGE) || 1);

/** How many positions `project` makes of a figure. */
function projectedCount({ kind, paths }: Figure): number {
  let count = 0;
  for (const path of paths) {
    for (let at = 0; at < path.length; at += 2) {
      const next = nextOf(path, at, kind === "polygon");
      count += piecesOf(path[next] - path[at], path[next + 1] - path[at + 1]);
    }
  }
  return count;
}

function project(path: Polyline, closed: boolean, geo: GeoFrame): Polyline {
  const result: Polyline = [];
  for (let at = 0; at < path.length; at += 2) {
    const next = nextOf(path, at, closed);
    const [across, along] = [path[next] - path[at], path[next + 1] - path[at + 1]];
    const pieces = piecesOf(across, along);
    for (let piece = 0; piece < pieces; piece++) {
      const { x, z } = geo.toLocal(path[at] + (across * piece) / pieces, path[at + 1] + (along * piece) / pieces, 0);
      result.push(x, z);
    }
  }
  return result;
}

/** Returns the figures that reach into `extent`. It is an error if there are figures, and none does. */
export function* locate(
  { figures, crs }: Figures,
  coordinates: DrapeSettings["coordinates"],
  geo: GeoFrame | undefined,
  extent: Area,
  name: string,
): Generator<void, Figure[]> {
  if (figures.length === 0) return [];
  const fault = (problem: string): TerrainError => new TerrainError("invalid-setting", `${name} ${problem}.`);
  const given = { ...NOWHERE };
  for (const { paths } of figures) yield void include(given, boundsOf(paths));
  const span = `x from ${given.west} to ${given.east} and y from ${given.south} to ${given.north}`;
  const couldBeDegrees = Math.max(-given.west, given.east) <= 360 && Math.max(-given.south, given.north) <= 90;
  const geographic = coordinates ? coordinates === "geographic" : !!geo;
  const size = Math.max(given.east - given.west, given.north - given.south);
  if (!geo && (geographic || (!coordinates && couldBeDegrees && size > 0 && size < 0.5))) {
    throw fault(
      `${geographic ? "is" : "seems to be"} in longitude and latitude, but this land has no place on Earth. For metres from the terrain's node, set coordinates to "local"`,
    );
  }
  if (geographic && crs && !DEGREES.test(crs))
    throw fault(
      `is in ${JSON.stringify(crs)}, not in longitude and latitude. Convert it, as with ogr2ogr -t_srs EPSG:4326`,
    );
  if (geographic && !couldBeDegrees)
    throw fault(
      `has ${span}, which are not longitude and latitude, in that order. For metres from the terrain's node, set coordinates to "local"`,
    );

  const located: Figure[] = [];
  let kept = 0;
  for (const figure of figures) {
    const count = geographic ? projectedCount(figure) : 0;
    if (kept + count > MAX_POSITIONS)
      throw tooLarge(
        name,
        `${MAX_POSITIONS / 1e6} million positions, counting one for each ${LONGEST_EDGE}° of an edge`,
      );
    const paths = geographic
      ? figure.paths.map((path) => project(path, figure.kind === "polygon", geo!))
      : figure.paths;
    // What a projection cannot reach has bounds that are not finite.
    const bounds = boundsOf(paths);
    if (Object.values(bounds).every(Number.isFinite) && overlaps(bounds, extent)) {
      located.push({ ...figure, paths });
      kept += count;
    }
    yield;
  }
  if (located.length === 0)
    throw fault(
      `lies wholly outside the land: it has ${span}, read as ${geographic ? "longitude and latitude" : "metres east and north of the terrain's node"}`,
    );
  return located;
}
