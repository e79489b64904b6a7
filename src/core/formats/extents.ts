// The georeference of the Virtual Terrain Project, which Binary Terrain and HF2 files share.
import { DEGREES } from "../geo/crs.js";
import { FOOT, SURVEY_FOOT } from "../geo/feet.js";
import type { Raster } from "./raster.js";

export interface Extents {
  /** West, east, south and north: the outer edges of the cells, as GDAL takes them. */
  edges: number[];
  /** 0 for degrees, 1 for metres, 2 for feet, 3 for US survey feet. */
  unit: number;
  /** The UTM zone, negative in the south; 0 for none. */
  zone?: number;
  /** An EPSG datum code. Lower numbers are those of older files. */
  datum?: number;
}

const WGS84_DATUM = 6326;
/** For each datum, the EPSG code that its UTM zones are counted from, and its first and last zone. */
const UTM_CODES: Record<number, number[] | undefined> = {
  6230: [23000, 28, 38], // ED50
  6258: [25800, 28, 38], // ETRS89
  6267: [26700, 1, 22], // NAD27
  6269: [26900, 1, 23], // NAD83
  6283: [28300, -58, -48], // GDA94
};

export function crsOfExtents({ edges, unit, zone = 0, datum = 0 }: Extents): string | undefined {
  const known = datum > 6000 && datum < 7000 ? datum : WGS84_DATUM;
  if (zone === 0) {
    const inDegrees = unit === 0 && edges.every((edge, i) => Math.abs(edge) <= (i < 2 ? 361 : 91));
    return inDegrees ? (known === WGS84_DATUM ? DEGREES : `EPSG:${known - 2000}`) : undefined;
  }
  if (Math.abs(zone) > 60 || unit > 1) return undefined;
  if (known === WGS84_DATUM) return `EPSG:${(zone > 0 ? 32600 : 32700) + Math.abs(zone)}`;
  const [base, first, last] = UTM_CODES[known] ?? [];
  return zone >= first && zone <= last ? `EPSG:${base + Math.abs(zone)}` : undefined;
}

/** Nothing where the extents are empty, as terrain tools leave them. */
export function placeOfExtents(
  { edges: [west, east, south, north], unit }: Extents,
  crs: string | undefined,
  columns: number,
  rows: number,
): Pick<Raster, "georeference" | "metresPerUnit"> {
  const [stepX, stepY] = [(east - west) / columns, (north - south) / rows];
  if (stepX === 0 || stepY === 0) return {};
  return {
    georeference: { crs, west: west + stepX / 2, north: north - stepY / 2, stepX, stepY },
    metresPerUnit: unit === 2 ? FOOT : unit === 3 ? SURVEY_FOOT : undefined,
  };
}
