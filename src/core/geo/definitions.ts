// The systems that elevation data most often comes in, which so need no table of all. The parameters are those of the EPSG dataset.
import { epsgCodeOf, isGeographic, utmDefinitionOf } from "./crs.js";

/** From a datum to WGS84, within an area in degrees. */
export interface DatumShift {
  west: number;
  south: number;
  east: number;
  north: number;
  /** Three or seven parameters, as PROJ's `+towgs84` takes them. */
  helmert: number[];
}

export interface CrsDefinition {
  /** What proj4 is given: a PROJ string, or WKT. */
  text: string;
  /** Those that `text` does not hold, the most accurate first. */
  shifts?: DatumShift[];
  /** For longitude and latitude. */
  degreesPerUnit?: number;
}

const SWISS =
  "+proj=somerc +lat_0=46.9524055555556 +lon_0=7.43958333333333 +k=1 +ellps=bessel +towgs84=674.374,15.056,405.346";

export const DEFINITIONS: Record<number, string | undefined> = {
  2056: `${SWISS} +x_0=2600000 +y_0=1200000`,
  21781: `${SWISS} +x_0=600000 +y_0=200000`,
  2154: "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80",
  2180: "+proj=tmerc +lat_0=0 +lon_0=19 +k=0.9993 +x_0=500000 +y_0=-5300000 +ellps=GRS80",
  2193: "+proj=tmerc +lat_0=0 +lon_0=173 +k=0.9996 +x_0=1600000 +y_0=10000000 +ellps=GRS80",
  3006: "+proj=utm +zone=33 +ellps=GRS80",
  3031: "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=0 +x_0=0 +y_0=0 +datum=WGS84",
  3035: "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80",
  3067: "+proj=utm +zone=35 +ellps=GRS80",
  3395: "+proj=merc +lon_0=0 +k=1 +x_0=0 +y_0=0 +datum=WGS84",
  3413: "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +x_0=0 +y_0=0 +datum=WGS84",
  3577: "+proj=aea +lat_0=0 +lon_0=132 +lat_1=-18 +lat_2=-36 +x_0=0 +y_0=0 +ellps=GRS80",
  3857: "+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +nadgrids=@null",
  3979: "+proj=lcc +lat_0=49 +lon_0=-95 +lat_1=49 +lat_2=77 +ellps=GRS80 +towgs84=-0.991,1.9072,0.5129,0.0257899,0.0096501,0.0116599,0",
  5070: "+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +x_0=0 +y_0=0 +ellps=GRS80",
  27700:
    "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489",
};

/** A PROJ or WKT definition; undefined for an EPSG code that is not built in. */
export function builtInDefinitionOf(crs: string): string | undefined {
  const code = epsgCodeOf(crs);
  return code === undefined ? crs : (utmDefinitionOf(crs) ?? DEFINITIONS[code]);
}

/** A code of a projected system that only the table of the EPSG dataset can define. */
export function needsTable(crs: string | undefined): boolean {
  return crs !== undefined && builtInDefinitionOf(crs) === undefined && !isGeographic(crs);
}
