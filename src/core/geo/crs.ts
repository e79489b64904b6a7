// Names of coordinate reference systems. Nothing here needs proj4.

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

/** Codes in degrees outside the block from 4000 to 4999, and the projected ones inside it. */
const LATER_GEOGRAPHIC = [6318, 6668, 6706, 7844];
const PROJECTED_IN_BLOCK = [
  [4026, 4026],
  [4037, 4038],
  [4048, 4051],
  [4056, 4071],
  [4082, 4096],
  [4217, 4217],
  [4390, 4462],
  [4467, 4467],
  [4471, 4471],
  [4474, 4474],
  [4484, 4489],
  [4491, 4554],
  [4559, 4589],
  [4647, 4656],
  [4766, 4800],
  [4812, 4812],
  [4822, 4822],
  [4826, 4880],
];

/** proj4 misreads the Swiss projection from WKT, and ESRI leaves out the shifts of these datums. */
const NAMED_CODES = new Map([
  ["CH1903_LV95", 2056],
  ["CH1903_LV03", 21781],
  ["BRITISH_NATIONAL_GRID", 27700],
  ["CSRS_CANADA_ATLAS_LAMBERT", 3979],
]);

export function epsgCodeOf(crs: string | undefined): number | undefined {
  const match = /^EPSG:(\d+)$/.exec(crs ?? "");
  return match ? Number(match[1]) : undefined;
}

export function isWkt(crs: string): boolean {
  return /^[A-Z_]+\s*\[/i.test(crs);
}

export function isGeographic(crs: string | undefined): boolean {
  const code = epsgCodeOf(crs);
  if (code === undefined)
    return (
      /\+proj=(longlat|latlong)\b/.test(crs ?? "") ||
      (/^\w+\s*\[/.test(crs ?? "") && /GEO[GD]C/i.test(crs!) && !/PROJC/i.test(crs!))
    );
  return (
    LATER_GEOGRAPHIC.includes(code) ||
    (code >= 4000 && code < 5000 && !PROJECTED_IN_BLOCK.some(([first, last]) => code >= first && code <= last))
  );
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
