export interface Ellipsoid {
  /** At the equator, in metres. */
  radius: number;
  flattening: number;
}

export const WGS84: Ellipsoid = { radius: 6378137, flattening: 1 / 298.257223563 };
const RADIANS = Math.PI / 180;

/** Half the side of the Web Mercator square, in its metres. */
export const MERCATOR_HALF_SIDE = Math.PI * WGS84.radius;

/** The ellipsoid's radii of curvature in metres: east to west (the prime vertical), and north to south (the meridian). */
export function radiiAt(latitude: number, { radius, flattening } = WGS84): [number, number] {
  const eccentricitySquared = flattening * (2 - flattening);
  const w = 1 - eccentricitySquared * Math.sin(latitude * RADIANS) ** 2;
  const primeVertical = radius / Math.sqrt(w);
  return [primeVertical, (primeVertical * (1 - eccentricitySquared)) / w];
}

/** The length of a degree of longitude and of latitude. */
export function metresPerDegree(latitude: number, ellipsoid = WGS84): [number, number] {
  const [primeVertical, meridian] = radiiAt(latitude, ellipsoid);
  return [primeVertical * Math.cos(latitude * RADIANS) * RADIANS, meridian * RADIANS];
}

/** The same meridian, written within 180° of `centre`. */
export function longitudeNear(longitude: number, centre: number): number {
  return Math.abs(longitude - centre) <= 180 ? longitude : longitude - 360 * Math.round((longitude - centre) / 360);
}
