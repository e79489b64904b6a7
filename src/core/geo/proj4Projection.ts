import proj4 from "proj4";
import { DEGREES, isGeographic } from "./crs.js";
import { definitionOf } from "./definitions.js";

export type Pair = [number, number];

/** Between WGS84 degrees and the coordinates of one system. NaN where a point has no counterpart. */
export interface Projection {
  forward(longitude: number, latitude: number): Pair;
  inverse(x: number, y: number): Pair;
  /** Absent for degrees. */
  metresPerUnit?: number;
}

/** proj4 throws, or returns nothing, for a point that a projection cannot show. */
function guarded(convert: (point: Pair) => number[] | null): (x: number, y: number) => Pair {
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

/** proj4 misreads ESRI's way of writing the north polar projection, which ArcticDEM comes in. */
function withPolarAsOgc(definition: string | undefined): string | undefined {
  if (!definition?.includes('"Stereographic_North_Pole"')) return definition;
  return definition
    .replace('"Stereographic_North_Pole"', '"Polar_Stereographic"')
    .replace(/"Standard_Parallel_1"/i, '"Latitude_Of_Origin"');
}

/** ESRI writes no shift for the datum of Germany's Gauss-Krüger grids, and proj4 knows it by another name. */
function withKnownDatum(definition: string | undefined): string | undefined {
  return definition?.replace(/(?<=DATUM\[")(D_)?Deutsches_Hauptdreiecksnetz/, "Potsdam");
}

export function createProjection(crs: string): Projection | undefined {
  const definition = withKnownDatum(withPolarAsOgc(definitionOf(crs)));
  if (!definition) return undefined;
  try {
    const converter = proj4(DEGREES, definition);
    const { to_meter: unit = 1 } = new proj4.Proj(definition) as { to_meter?: number };
    if (!(unit > 1e-6 && unit < 1e9)) return undefined;
    return {
      forward: guarded(converter.forward),
      inverse: guarded(converter.inverse),
      metresPerUnit: isGeographic(crs) ? undefined : unit,
    };
  } catch {
    return undefined;
  }
}
