// West, south, east and north in degrees, which may cross the antimeridian.

/** Bounds that would reach further round the Earth are taken to have west and east swapped. */
const WIDEST_CROSSING = 270;
/** Degrees by which bounds pass 180° only because they include the outer half of a pixel. */
const OVERSHOOT = 0.02;

/**
 * The bounds with west from −180 to 180, and east above it: beyond 180 where they cross. They may be given with west above
 * east (RFC 7946, section 5.2), or with a longitude beyond ±180. Undefined if they enclose nothing.
 */
export function eastward([west, south, east, north]: readonly number[]): number[] | undefined {
  if (!Number.isFinite(west + south + east + north) || south >= north) return undefined;
  const width = east < west ? east - west + 360 : east - west;
  if (width <= 0 || (east < west && width > WIDEST_CROSSING)) return undefined;
  if (width >= 360) return [-180, south, 180, north];
  const turns = 360 * Math.floor((west + 180 + (west < 0 ? OVERSHOOT : 0)) / 360);
  const end = (east < west ? east + 360 : east) - turns;
  return [
    Math.max(-180, west - turns),
    south,
    end < 180 + OVERSHOOT && west - turns < 180 - OVERSHOOT ? Math.min(180, end) : end,
    north,
  ];
}
