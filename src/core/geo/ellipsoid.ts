// The body that a coordinate system lies on.
import { DEGREES, isGeographic, isWkt } from "./crs.js";
import { WGS84, type Ellipsoid } from "./wgs84.js";

/** Every figure of the Earth in use is this near to WGS84 in size. Venus is 5% smaller. */
const EARTH_TOLERANCE = 0.005;
/** The spheres and ellipsoids that stand for one planet differ by up to its flattening: 0.6% for Mars. */
const BODY_TOLERANCE = 0.01;

function statedIn(crs: string): Ellipsoid {
  if (isWkt(crs)) {
    const [, a, inverse, unit = 1] =
      /(?:SPHEROID|ELLIPSOID)\s*\[\s*"[^"]*"\s*,([^,]+),([^,\]]+)(?:,\s*(?:LENGTH)?UNIT\s*\[\s*"[^"]*"\s*,([^,\]]+))?/i.exec(
        crs,
      ) ?? [];
    return { radius: Number(a) * Number(unit), flattening: Number(inverse) ? 1 / Number(inverse) : 0 };
  }
  const term = (name: string): number => Number(new RegExp(`\\+${name}=(\\S+)`, "i").exec(crs)?.[1]);
  if (term("R")) return { radius: term("R"), flattening: 0 };
  const radius = term("a");
  return { radius, flattening: term("rf") ? 1 / term("rf") : term("f") || 1 - term("b") / radius || 0 };
}

/** That of another body than the Earth; undefined on Earth, where lengths are measured on WGS84 whatever the datum. */
export function otherBodyOf(crs: string | undefined): Ellipsoid | undefined {
  const stated = statedIn(crs ?? "");
  const { radius, flattening } = stated;
  const usable = radius > 0 && radius < Infinity && flattening >= 0 && flattening < 1;
  return usable && Math.abs(radius / WGS84.radius - 1) > EARTH_TOLERANCE ? stated : undefined;
}

export function onSameBody(first: string | undefined, second: string | undefined): boolean {
  const [a, b] = [first, second].map(otherBodyOf);
  return a && b ? Math.abs(a.radius / b.radius - 1) < BODY_TOLERANCE : a === b;
}

/** For a message. */
export function bodyLabel(crs: string | undefined): string {
  const body = otherBodyOf(crs);
  return body ? `a body with a radius of ${Number((body.radius / 1000).toPrecision(5))} km` : "Earth";
}

/** The system of bare longitudes and latitudes that are given for a land in `crs`. */
export function degreesFor(crs: string | undefined): string {
  if (isGeographic(crs)) return crs!;
  const body = otherBodyOf(crs);
  return body ? `+proj=longlat +a=${body.radius} +b=${body.radius * (1 - body.flattening)}` : DEGREES;
}
