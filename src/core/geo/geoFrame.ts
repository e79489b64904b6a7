import type { XYZ } from "../field/surface.js";
import { isGeographic } from "./crs.js";
import type { Pair, Projection } from "./projection.js";
import { longitudeNear } from "./wgs84.js";

/** Degrees on WGS84, and metres of elevation. */
export interface GeographicPosition {
  /** Degrees east of Greenwich. */
  longitude: number;
  /** Degrees north of the equator. */
  latitude: number;
  /** Metres, measured like the land's own heights. */
  height: number;
}

/** Between places on Earth and metres from a terrain's node, with x east and z north. */
export interface GeoFrame {
  toLocal(longitude: number, latitude: number, height: number): XYZ;
  toGeographic(x: number, y: number, z: number): GeographicPosition;
}

/** A map laid flat: its coordinates at the node, and the metres of the world for one of its units. */
export interface MapPlane {
  crs?: string;
  origin: Pair;
  scale: Pair;
}

export function createGeoFrame(
  { crs, origin, scale }: MapPlane,
  projection: Projection,
  sagX: number,
  sagZ: number,
): GeoFrame {
  const wraps = isGeographic(crs);
  return {
    toLocal(longitude, latitude, height) {
      const [east, north] = projection.forward(longitude, latitude);
      const x = ((wraps ? longitudeNear(east, origin[0]) : east) - origin[0]) * scale[0];
      const z = (north - origin[1]) * scale[1];
      return { x, y: height - sagX * x * x - sagZ * z * z, z };
    },
    toGeographic(x, y, z) {
      const [longitude, latitude] = projection.inverse(origin[0] + x / scale[0], origin[1] + z / scale[1]);
      return { longitude: longitudeNear(longitude, 0), latitude, height: y + sagX * x * x + sagZ * z * z };
    },
  };
}
