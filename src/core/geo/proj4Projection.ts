// Coordinate systems through proj4, with the axes and datum shifts that it does not apply by itself.
import proj4 from "proj4";
import { DEGREES, epsgCodeOf, isGeographic, isWkt } from "./crs.js";
import { builtInDefinitionOf, type CrsDefinition, type DatumShift } from "./definitions.js";
import { otherBodyOf } from "./ellipsoid.js";

import { readWkt } from "./readWkt.js";
import { longitudeNear } from "./wgs84.js";

export type Pair = [number, number];

/** Between degrees, on WGS84 or on another body, and the coordinates of one system. NaN where a point has no counterpart. */
export interface Projection {
  forward(longitude: number, latitude: number): Pair;
  inverse(x: number, y: number): Pair;
  /** Absent for longitude and latitude. */
  metresPerUnit?: number;
  degreesPerUnit?: number;
  /** The same without its datum shifts, where they come from the EPSG table and so may jump at a border. */
  unshifted?: Projection;
}

type PointMap = (x: number, y: number) => Pair;

/** What proj4 has made of a definition. */
interface Parsed {
  names: string[];
  a: number;
  b: number;
  lat0: number;
  y0: number;
  e: number;
  to_meter?: number;
  datum_params?: (number | string)[];
  init(): void;
}

/** Datums that need no look into the table. */
const LIKE_WGS84 =
  /WGS.?(19)?84|World.Geodetic.System.1984|North.American.(Datum.)?1983|NAD.?(19)?83|ETRS|European.Terrestrial|unknown/i;

/** proj4 throws, or returns nothing, for a point that a projection cannot show. */
function guarded(convert: (point: Pair) => number[] | null): PointMap {
  return (x, y) => {
    try {
      const point = convert([x, y]);
      if (point && Number.isFinite(point[0] + point[1])) return [point[0], point[1]];
    } catch {
      // No counterpart.
    }
    return [NaN, NaN];
  };
}

const parse = (text: string): Parsed => new proj4.Proj(text) as unknown as Parsed;

/** The shift that proj4 finds in a text, or knows by its datum's name. */
function helmertKnownIn(wkt: string): string | undefined {
  try {
    // ESRI writes no shift for the datum of Germany's Gauss-Krüger grids, and proj4 knows it by another name.
    return parse(wkt.replace(/(?<=DATUM\[")(D_)?Deutsches_Hauptdreiecksnetz/, "Potsdam")).datum_params?.join();
  } catch {
    return undefined;
  }
}

async function definitionOfWktAsync(wkt: string): Promise<CrsDefinition> {
  const { text, datumName = "", degreesPerUnit, helmert: stated } = readWkt(wkt) ?? {};
  if (!text) return { text: wkt };
  const known = stated ?? helmertKnownIn(wkt);
  const settled = stated || /^BOUNDCRS/i.test(wkt) || LIKE_WGS84.test(datumName) || otherBodyOf(wkt);
  const listed = settled ? [] : (await import("./epsg.js")).shiftsOfDatumName(datumName);
  if (listed.length === 0) return { text: known ? `${text} +towgs84=${known}` : text, degreesPerUnit };
  // Where proj4 has the same shift its digits are kept, as stored lands were resampled with them.
  const digits = known?.split(",").map(Number) ?? [];
  const same = ({ helmert }: DatumShift): boolean => helmert.every((term, i) => Math.abs(term - digits[i]) < 1);
  return { text, degreesPerUnit, shifts: listed.map((shift) => (same(shift) ? { ...shift, helmert: digits } : shift)) };
}

export async function definitionOfAsync(crs: string): Promise<CrsDefinition | undefined> {
  if (isWkt(crs)) return definitionOfWktAsync(crs);
  const text = builtInDefinitionOf(crs);
  if (text === undefined) return (await import("./epsg.js")).systemOfCode(epsgCodeOf(crs)!)?.definition;
  // PROJ shifts this datum by a grid, which proj4 goes without.
  if (!/\+datum=NAD27/i.test(text) || text.includes("+towgs84")) return { text };
  return { text, shifts: (await import("./epsg.js")).shiftsOfDatumName("North American 1927") };
}

/** The first whose area holds the place. */
export function shiftAt(shifts: DatumShift[], longitude: number, latitude: number): DatumShift | undefined {
  return shifts.find(({ west, south, east, north }) => {
    const half = (east < west ? east - west + 360 : east - west) / 2;
    const centre = west + half;
    return Math.abs(longitudeNear(longitude, centre) - centre) <= half && latitude >= south && latitude <= north;
  });
}

/** To east and north from axes that point as PROJ's `+axis` says, and back. Files never put north before east. */
function turnsOf(text: string, unit: number): [PointMap, PointMap] {
  const axes = /\+axis=(?!ne)([ns][ew]|[ew][ns])/.exec(text)?.[1] ?? "en";
  const [east, north] = [axes.includes("w") ? -unit : unit, axes.includes("s") ? -unit : unit];
  return /^[ew]/.test(axes)
    ? [(x, y) => [x * east, y * north], (x, y) => [x / east, y / north]]
    : [(x, y) => [y * east, x * north], (x, y) => [y / north, x / east]];
}

/** Where proj4 departs from PROJ, as GDAL 3.6 has it. */
function mended(text: string): Parsed {
  // True scale at the pole would override the scale factor of a sphere.
  const plain = /\+proj=stere/.test(text) ? text.replace(/\+lat_ts=-?90(?!\S)/, "") : text;
  const parsed = parse(plain.replace("+R_A", ""));
  const { a, b, e } = parsed;
  if (text.includes("+R_A") && e > 0) {
    // The sphere of the same area. proj4 would make the datum a sphere instead.
    const radius = Math.sqrt((a * a + (b * b * Math.atanh(e)) / e) / 2);
    Object.assign(parsed, { a: radius, b: radius, e: 0, es: 0, sphere: true }).init();
  }
  // Plate carrée grids are degrees times a constant. proj4 would use the meridian's arc.
  if (parsed.names.includes("eqc")) Object.assign(parsed, { es: 0 }).init();
  // Its formula for a centre on the equator forgets the false northing.
  if (parsed.names.includes("stere") && parsed.lat0 === 0 && parsed.y0) Object.assign(parsed, { lat0: 2e-10 }).init();
  return parsed;
}

/** One step of Newton's method, for an inverse that is only good to metres and so gives no scale. */
function refined(forward: PointMap, inverse: PointMap): PointMap {
  const step = 1e-4;
  return (x, y) => {
    const [longitude, latitude] = inverse(x, y);
    const [here, east, north] = [
      forward(longitude, latitude),
      forward(longitude + step, latitude),
      forward(longitude, latitude + step),
    ];
    // Parallels are level, so the northing settles the latitude alone.
    const up = (y - here[1]) / (north[1] - here[1]);
    const across = (x - here[0] - up * (north[0] - here[0])) / (east[0] - here[0]);
    return [longitude + across * step, latitude + up * step];
  };
}

function projectionOf(text: string, degreesPerUnit = 1): Projection {
  const parsed = mended(text);
  const converter = proj4(DEGREES, parsed as unknown as string);
  const [forward, rough] = [guarded(converter.forward), guarded(converter.inverse)];
  const inverse = parsed.names.includes("robin") ? refined(forward, rough) : rough;
  const [toEastNorth, fromEastNorth] = turnsOf(text, degreesPerUnit);
  return {
    forward: (longitude, latitude) => fromEastNorth(...forward(longitude, latitude)),
    inverse: (x, y) => inverse(...toEastNorth(x, y)),
    ...(parsed.names.includes("longlat") ? { degreesPerUnit } : { metresPerUnit: parsed.to_meter ?? 1 }),
  };
}

/** A datum that spans countries has a shift for each, and may have none for some. */
function withShifts({ text, shifts = [], degreesPerUnit }: CrsDefinition): Projection {
  const unshifted = projectionOf(text, degreesPerUnit);
  if (shifts.length === 0) return unshifted;
  const shifted = new Map<DatumShift | undefined, Projection>(
    shifts.map((shift) => [shift, projectionOf(`${text} +towgs84=${shift.helmert}`, degreesPerUnit)]),
  );
  const at = (longitude: number, latitude: number): Projection =>
    shifted.get(shiftAt(shifts, longitude, latitude)) ?? unshifted;
  return {
    ...unshifted,
    unshifted,
    forward: (longitude, latitude) => at(longitude, latitude).forward(longitude, latitude),
    inverse: (x, y) => at(...unshifted.inverse(x, y)).inverse(x, y),
  };
}

export async function createProjectionAsync(crs: string): Promise<Projection | undefined> {
  const definition = await definitionOfAsync(crs);
  if (!definition) return undefined;
  // A shift would carry places on another body over to the Earth's ellipsoid.
  if (otherBodyOf(crs)) definition.text = definition.text.replace(/\+(towgs84|datum)=\S+/g, "");
  try {
    const projection = withShifts(definition);
    const unit = projection.metresPerUnit ?? projection.degreesPerUnit!;
    const asNamed = isGeographic(crs) === !projection.metresPerUnit;
    return unit > 1e-6 && unit < 1e9 && asNamed ? projection : undefined;
  } catch {
    return undefined;
  }
}

export function hasMethod(name: string): boolean {
  return !!proj4.Proj.projections.get(name);
}
