// Names of coordinate reference systems. Nothing here needs proj4.
import { LIKE_WGS84, UNLIKE_WGS84 } from "./epsgDegrees.js";

export const DEGREES = "EPSG:4326";
export const WEB_MERCATOR = "EPSG:3857";

/** Runs of EPSG codes for UTM zones: first code, last code, first zone, southern, ellipsoid. Their datums are within 2 m of WGS84. */
const UTM_RUNS: [number, number, number, boolean, string][] = [
  [32601, 32660, 1, false, "WGS84"],
  [32701, 32760, 1, true, "WGS84"],
  [26901, 26923, 1, false, "GRS80"], // NAD83
  [6330, 6348, 1, false, "GRS80"], // NAD83(2011)
  [25828, 25838, 28, false, "GRS80"], // ETRS89
  [3040, 3049, 28, false, "GRS80"], // ETRS89, northing first
  [31965, 31976, 11, false, "GRS80"],
  [31977, 31985, 17, true, "GRS80"], // SIRGAS 2000
  [28348, 28358, 48, true, "GRS80"], // GDA94
  [7846, 7859, 46, true, "GRS80"], // GDA2020
  [6688, 6692, 51, false, "GRS80"], // JGD2011
];

/** proj4 misreads the Swiss projection from WKT, and ESRI leaves out the shifts or the axes of the others. */
const NAMED_CODES = new Map([
  ["CH1903_LV95", 2056],
  ["CH1903_LV03", 21781],
  ["BRITISH_NATIONAL_GRID", 27700],
  ["CSRS_CANADA_ATLAS_LAMBERT", 3979],
  ["GUSTERBERG_GRID_FERRO", 8044],
  ["ST_STEPHEN_GRID_FERRO", 8045],
]);

export function epsgCodeOf(crs: string | undefined): number | undefined {
  const match = /^EPSG:(\d+)$/.exec(crs ?? "");
  return match ? Number(match[1]) : undefined;
}

export function isWkt(crs: string): boolean {
  return /^[A-Z_]+\s*\[/i.test(crs);
}

const codesOf = (runs: string): number[][] =>
  [...runs.matchAll(/(\d+)(?:-(\d+))?/g)].map(([, first, last = first]) => [+first, +last]);
const [LIKE, UNLIKE] = [LIKE_WGS84, UNLIKE_WGS84].map(codesOf);
const lists = (runs: number[][], code = 0): boolean => runs.some(([first, last]) => code >= first && code <= last);

/** An EPSG system whose longitudes and latitudes serve as those of WGS84. */
export function isLikeWgs84(crs: string | undefined): boolean {
  return lists(LIKE, epsgCodeOf(crs));
}

export function isGeographic(crs = ""): boolean {
  const code = epsgCodeOf(crs);
  if (code !== undefined) return lists(LIKE, code) || lists(UNLIKE, code);
  return isWkt(crs)
    ? /GEO([GD]|GRAPHIC|DETIC)CR?S\s*\[/i.test(crs) && !/PROJ(ECTED)?CR?S\s*\[/i.test(crs)
    : /\+proj=(long?lat|latlong?)\b/.test(crs);
}

export function utmDefinitionOf(crs: string): string | undefined {
  const code = epsgCodeOf(crs) ?? 0;
  const run = UTM_RUNS.find(([first, last]) => code >= first && code <= last);
  return (
    run &&
    `+proj=utm +zone=${code - run[0] + run[2]}${run[3] ? " +south" : ""} ${run[4] === "WGS84" ? "+datum=WGS84" : "+ellps=GRS80"} +units=m`
  );
}

/** ESRI's .prj files carry no code, only these names. */
function codeOfWkt(wkt: string): number | undefined {
  const name =
    /"([^"]*)"/
      .exec(wkt)?.[1]
      .toUpperCase()
      .replace(/[^A-Z\d]+/g, "_") ?? "";
  const utm = /^WGS_(?:19)?84_UTM_ZONE_(\d\d?)([NS])$/.exec(name);
  if (utm) return (utm[2] === "N" ? 32600 : 32700) + Number(utm[1]);
  const national = NAMED_CODES.get(name.replace(/^(OSGB|NAD)_?(19)?\d\d_/, ""));
  if (national) return national;
  if (/^WGS_(19)?84_(PSEUDO|WEB)_MERCATOR/.test(name)) return 3857;
  return /^(GCS_)?WGS_(19)?84$/.test(name) && isGeographic(wkt) ? 4326 : undefined;
}

/** Without its vertical system: heights are metres once they are read, and a file that is written must not call them feet. */
function horizontalOf(wkt: string): string {
  const start = wkt.search(/(PROJ|GEO[GD])CR?S\s*\[/i);
  if (start < 0 || !/VERT(_?CS|CRS)\s*\[/i.test(wkt)) return wkt;
  let depth = 0;
  for (const { 0: token, index } of wkt.slice(start).matchAll(/"[^"]*"|[[\]]/g)) {
    if (token === "[") depth++;
    if (token === "]" && --depth === 0) return wkt.slice(start, start + index + 1);
  }
  return wkt;
}

/** One spelling for each system that has several, so that files in the same one are seen to be. */
export function normalCrs(given: string): string {
  const crs = horizontalOf(given.trim());
  const code = isWkt(crs) ? codeOfWkt(crs) : /^(?:EPSG:+)?(\d+)(?:\+\d+)?$/i.exec(crs)?.[1];
  if (code === undefined) return crs;
  return [900913, 3785, 102100, 102113].includes(Number(code)) ? WEB_MERCATOR : `EPSG:${Number(code)}`;
}

/** Short enough for a message. */
export function crsLabel(crs: string): string {
  return (isWkt(crs) ? (/"([^"]*)"/.exec(crs)?.[1] ?? crs) : crs).replace(/\s+/g, " ").slice(0, 80);
}
