// Coordinate systems as ESRI's well-known text, which is what .prj files hold.
import { DEGREES, isWkt, WEB_MERCATOR } from "./crs.js";
import { builtInDefinitionOf } from "./definitions.js";
import { METHODS } from "./methods.js";

/** Semi-major axis and inverse flattening. */
const ELLIPSOIDS: Record<string, [number, number] | undefined> = {
  WGS84: [6378137, 298.257223563],
  GRS80: [6378137, 298.257222101],
  NAD83: [6378137, 298.257222101],
  bessel: [6377397.155, 299.1528128],
  airy: [6377563.396, 299.3249646],
  intl: [6378388, 297],
  clrk66: [6378206.4, 294.9786982],
};
const UNITS: Record<string, number | undefined> = { m: 1, km: 1000, ft: 0.3048, "us-ft": 1200 / 3937 };
const SWISS_NAMES: Record<string, string | undefined> = { "EPSG:2056": "CH1903+_LV95", "EPSG:21781": "CH1903_LV03" };
const DEGREE = 'UNIT["Degree",0.0174532925199433]';
const WGS84 = `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],${DEGREE}]`;

type Terms = Record<string, string | undefined>;

/** Terms of a PROJ string that the WKT written here could not say. */
const UNSAID = ["axis", "R_A", "guam", "hyperbolic", "alpha"];

function geographicOf({
  datum,
  ellps = datum ?? "WGS84",
  R,
  a = R,
  b = a,
  rf,
  f,
  pm = "0",
  towgs84,
}: Terms): string | undefined {
  if (Number.isNaN(+pm)) return undefined;
  if (!a && ellps === "WGS84" && !+pm && !/[1-9]/.test(towgs84 ?? "")) return WGS84;
  const shape = a ? [+a, rf ? +rf : f && +f ? 1 / +f : a === b ? 0 : +a / (+a - +b!)] : ELLIPSOIDS[ellps];
  const shift = towgs84 && /[1-9]/.test(towgs84) ? `,TOWGS84[${[...towgs84.split(","), 0, 0, 0, 0].slice(0, 7)}]` : "";
  return (
    shape &&
    `GEOGCS["GCS_unknown",DATUM["D_unknown",SPHEROID["unknown",${shape}]${shift}],PRIMEM["${+pm ? "unknown" : "Greenwich"}",${+pm}],${DEGREE}]`
  );
}

function projectedOf(
  name: string,
  geographic: string,
  method: string,
  parameters: Record<string, number | string | undefined>,
  unit: number,
): string {
  const listed = Object.entries(parameters)
    .map(([key, value]) => (value === undefined ? "" : `PARAMETER["${key}",${value}],`))
    .join("");
  return `PROJCS["${name}",${geographic},PROJECTION["${method}"],${listed}UNIT["${unit === 1 ? "Meter" : "unknown"}",${unit}]]`;
}

/** Undefined for a system that is not built in, or whose method has no entry in `METHODS`. */
export function wktOf(crs: string): string | undefined {
  if (isWkt(crs)) return crs;
  if (crs === DEGREES) return WGS84;
  if (crs === WEB_MERCATOR) {
    const parameters = {
      False_Easting: 0,
      False_Northing: 0,
      Central_Meridian: 0,
      Standard_Parallel_1: 0,
      Auxiliary_Sphere_Type: 0,
    };
    return projectedOf("WGS_1984_Web_Mercator_Auxiliary_Sphere", WGS84, "Mercator_Auxiliary_Sphere", parameters, 1);
  }
  const terms: Terms = Object.fromEntries(
    [...(builtInDefinitionOf(crs) ?? "").matchAll(/\+(\w+)(?:=(\S+))?/g)].map(([, key, value = ""]) => [key, value]),
  );
  if (terms.proj === undefined || UNSAID.some((key) => key in terms && terms[key] !== "enu")) return undefined;
  const geographic = geographicOf(terms);
  if (terms.proj === "longlat" || !geographic) return geographic;
  let name = "unknown";
  if (terms.proj === "utm") {
    const south = terms.south !== undefined;
    if (geographic === WGS84 && (terms.units ?? "m") === "m" && !terms.to_meter)
      name = `WGS_1984_UTM_Zone_${terms.zone}${south ? "S" : "N"}`;
    Object.assign(terms, {
      proj: "tmerc",
      lon_0: 6 * Number(terms.zone) - 183,
      k: 0.9996,
      x_0: 500000,
      y_0: south ? 1e7 : 0,
    });
  }
  const unit = terms.to_meter ? +terms.to_meter : UNITS[terms.units ?? "m"];
  if (terms.proj === "somerc" && unit === 1) {
    const centre = { Longitude_Of_Center: terms.lon_0, Latitude_Of_Center: terms.lat_0, Azimuth: 90, Scale_Factor: 1 };
    const parameters = { False_Easting: terms.x_0, False_Northing: terms.y_0, ...centre };
    return projectedOf(SWISS_NAMES[crs] ?? name, geographic, "Hotine_Oblique_Mercator_Azimuth_Center", parameters, 1);
  }
  const polar = terms.proj === "stere" && terms.lat_ts !== undefined;
  const method = polar ? "Polar_Stereographic" : METHODS.find(({ proj }) => proj === terms.proj)?.wkt;
  if (!method || !unit) return undefined;
  const scale = terms.k ?? terms.k_0;
  return projectedOf(
    name,
    geographic,
    method,
    {
      False_Easting: Number(terms.x_0 ?? 0) / unit,
      False_Northing: Number(terms.y_0 ?? 0) / unit,
      Central_Meridian: terms.lon_0 ?? 0,
      Standard_Parallel_1:
        terms.proj === "merc" ? (terms.lat_ts ?? 0) : polar ? undefined : (terms.lat_1 ?? terms.lat_ts),
      Standard_Parallel_2: terms.lat_2,
      Scale_Factor: terms.proj === "merc" && Number(scale) === 1 ? undefined : scale,
      Latitude_Of_Origin: terms.proj === "merc" ? undefined : polar ? terms.lat_ts : (terms.lat_0 ?? 0),
    },
    unit,
  );
}
