// Coordinate systems as they were written before WKT: Arc/Info's list of keywords, and ENVI's list of numbers.
import { DEGREES } from "../geo/crs.js";
import { otherBodyOf } from "../geo/ellipsoid.js";
import { FOOT, SURVEY_FOOT } from "../geo/feet.js";
import { projTermsOf, type MethodParameters } from "../geo/projTerms.js";

/** A method's name, and its parameters in the order in which they are listed. */
type ListedMethod = [string, ...(keyof MethodParameters)[]];

const ORIGIN = ["lat_0", "lon_0", "x_0", "y_0"] as const;
const ENVI_METHODS: Record<number, ListedMethod | undefined> = {
  3: ["Transverse Mercator", ...ORIGIN, "k"],
  4: ["Lambert Conformal Conic", ...ORIGIN, "lat_1", "lat_2"],
  7: ["Stereographic", ...ORIGIN, "k"],
  9: ["Albers", ...ORIGIN, "lat_1", "lat_2"],
  10: ["Polyconic", ...ORIGIN],
  11: ["Lambert Azimuthal Equal Area", ...ORIGIN],
  12: ["Azimuthal Equidistant", ...ORIGIN],
  16: ["Sinusoidal", "lon_0", "x_0", "y_0"],
  17: ["Equirectangular", "lat_1", "lon_0", "x_0", "y_0"],
  31: ["Polar Stereographic", ...ORIGIN],
};
const CONE = ["lat_1", "lat_2", "lon_0", "lat_0", "x_0", "y_0"] as const;
const ARC_INFO_METHODS: Record<string, ListedMethod | undefined> = {
  ALBERS: ["Albers", ...CONE],
  LAMBERT: ["Lambert Conformal Conic", ...CONE],
  TRANSVERSE: ["Transverse Mercator", "k", "lon_0", "lat_0", "x_0", "y_0"],
  MERCATOR: ["Mercator", "lon_0", "lat_1", "x_0", "y_0"],
  POLAR: ["Polar Stereographic", "lon_0", "lat_0", "x_0", "y_0"],
};

function listedCrs(
  [method, ...keys]: ListedMethod,
  values: number[],
  figure: string,
  unit: number,
): string | undefined {
  if (values.length < keys.length) return undefined;
  return `${projTermsOf(method, Object.fromEntries(keys.map((key, i) => [key, values[i]])))} ${figure} +to_meter=${unit}`;
}

/** A grid that cannot be placed still has its unit. */
const unplaced = (unit: number): string | undefined =>
  unit === 1 ? undefined : `LOCAL_CS["unknown",UNIT["unknown",${unit}]]`;

function figureOf(datum: string): string | undefined {
  if (/WGS.?84|NAD83|North America 1983/i.test(datum)) return "+datum=WGS84";
  return /NAD27|North America 1927/i.test(datum) ? "+datum=NAD27" : undefined;
}

function degreesOf(figure = ""): string | undefined {
  return otherBodyOf(figure) ? `+proj=longlat ${figure}` : figure === "+datum=NAD27" ? "EPSG:4267" : undefined;
}

/** Of a .prj file, as SRTM and GTOPO30 have it. */
export function crsOfArcInfo(text: string): string | undefined {
  const keyword = (key: string): string =>
    new RegExp(`^[ \\t]*${key}[ \\t]+(\\S+)`, "im").exec(text)?.[1].toUpperCase() ?? "";
  const projection = keyword("projection");
  if (!projection) return undefined;
  const [, a, b = a] = /^[ \t]*parameters[ \t]+([\d.]+)(?:[ \t]+([\d.]+))?/im.exec(text) ?? [];
  const figure = Number(a) ? `+a=${a} +b=${Number(b) || a}` : figureOf(keyword("datum") || keyword("spheroid"));
  if (projection === "GEOGRAPHIC") return degreesOf(figure) ?? DEGREES;
  const unit = keyword("units") === "FEET" ? SURVEY_FOOT : 1;
  const zone = Number(keyword("zone"));
  if (projection === "UTM" && zone && /WGS84|NAD83/.test(keyword("datum")) && unit === 1)
    return `EPSG:${zone < 0 ? 32700 - zone : 32600 + zone}`;
  if (!figure || Number(keyword("xshift")) || Number(keyword("yshift"))) return unplaced(unit);
  if (projection === "UTM" && zone)
    return `+proj=utm +zone=${Math.abs(zone)}${zone < 0 ? " +south" : ""} ${figure} +to_meter=${unit}`;
  // One to a line, and angles in degrees, minutes and seconds.
  const lines = text
    .split(/^[ \t]*parameters.*/im)[1]
    ?.matchAll(/^[ \t]*(-?)([\d.]+)(?:[ \t]+([\d.]+)[ \t]+([\d.]+))?/gm);
  const values = [...(lines ?? [])].map(
    ([, minus, whole, minutes = 0, seconds = 0]) => (minus ? -1 : 1) * (+whole + +minutes / 60 + +seconds / 3600),
  );
  const method = ARC_INFO_METHODS[projection];
  return (method && listedCrs(method, values, figure, unit)) ?? unplaced(unit);
}

/** Of an ENVI header, from its "map info" and "projection info". */
export function crsOfEnvi(header: string): string | undefined {
  const [map, projection] = ["map", "projection"].map(
    (key) => new RegExp(`^${key} info *= *\\{([^{}]*)`, "im").exec(header)?.[1] ?? "",
  );
  const unit = /units *= *f/i.test(map) ? FOOT : /units *= *k/i.test(map) ? 1000 : 1;
  const numbers = projection.split(",").map((word) => parseFloat(word));
  const [type, a, ...rest] = numbers.slice(0, [...numbers, NaN].findIndex(Number.isNaN));
  const method = ENVI_METHODS[type];
  // A projection of a sphere lists one radius.
  const b = method && rest.length < method.length ? a : rest.shift();
  const datum = figureOf(map);
  const stated = a > 0 && b! > 0 ? `+a=${a} +b=${b}` : undefined;
  const figure = (otherBodyOf(stated) ? stated : datum) ?? stated;
  if (/^\s*geographic/i.test(map)) return degreesOf(figure);
  const [, zone, hemisphere] = /^\s*utm\s*,(?:[^,]*,){6}\s*(\d+)\s*,\s*([ns])/i.exec(map) ?? [];
  if (zone && figure)
    return `+proj=utm +zone=${zone}${/s/i.test(hemisphere) ? " +south" : ""} ${figure} +to_meter=${unit}`;
  return (method && figure && listedCrs(method, rest, figure, unit)) || unplaced(unit);
}
