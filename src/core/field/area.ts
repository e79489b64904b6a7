/** A rectangle in metres from the terrain's node. */
export interface Area {
  west: number;
  east: number;
  south: number;
  north: number;
}

export const EVERYWHERE: Area = { west: -Infinity, east: Infinity, south: -Infinity, north: Infinity };
export const NOWHERE: Area = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };

export const overlaps = (a: Area, b: Area, rim = 0): boolean =>
  a.west - rim <= b.east && a.east + rim >= b.west && a.south - rim <= b.north && a.north + rim >= b.south;

/** Widens `area` to hold `other` and a rim around it. */
export function include(area: Area, other: Area, rim = 0): Area {
  area.west = Math.min(area.west, other.west - rim);
  area.east = Math.max(area.east, other.east + rim);
  area.south = Math.min(area.south, other.south - rim);
  area.north = Math.max(area.north, other.north + rim);
  return area;
}
