// Extrudes footprints into blocks that stand on the ground.
import earcut from "earcut";
import type { Area } from "../field/area.js";
import { random } from "../generate/noise/hash.js";
import type { Polyline } from "./geoJson.js";

/** An outline and its courtyards, in metres east and north. Colours are 0xrrggbb. */
export interface Footprint extends Area {
  paths: readonly Polyline[];
  /** Of its top and its underside, above the highest ground under it. Without a `minHeight` it stands on the ground. */
  height: number;
  minHeight?: number;
  color: number;
  roofColor: number;
  /** Its colours are its entry's, and are varied a little from block to block. */
  varies: boolean;
}

export interface BlockGround {
  /** NaN where there is none. */
  surfaceAt(east: number, north: number): number;
  /** Metres between the land's samples. */
  spacing: number;
  /** The sign of north along the z axis of the vertices. */
  northSign: number;
}

/** One window takes about this much of a wall, in metres each way. */
const BAY = 3;
/** A metre of roof, within the facade's plain corner. Mesa's anisotropic filter gives black where the UV is constant. */
const ROOF_UV = 1e-5;
const MAX_STEPS = 64;

/** Calls `visit` for each edge, with the building on its left as seen from above. */
export function forEachWall(
  { paths }: Footprint,
  visit: (fromEast: number, fromNorth: number, toEast: number, toNorth: number) => void,
): void {
  paths.forEach((path, index) => {
    let area = 0;
    for (let at = 2; at + 2 < path.length; at += 2)
      area += (path[at] - path[0]) * (path[at + 3] - path[1]) - (path[at + 2] - path[0]) * (path[at + 1] - path[1]);
    for (let at = 0; at < path.length; at += 2) {
      const next = (at + 2) % path.length;
      const [from, to] = area > 0 === (index === 0) ? [at, next] : [next, at];
      visit(path[from], path[from + 1], path[to], path[to + 1]);
    }
  });
}

/** The lowest and the highest ground along the walls and under the roof. */
function groundUnder(footprint: Footprint, ground: BlockGround): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  const walk = (x: number, z: number, toX: number, toZ: number): void => {
    const steps = Math.min(MAX_STEPS, Math.ceil((2 * Math.hypot(toX - x, toZ - z)) / ground.spacing));
    for (let step = 0; step < steps; step++) {
      const height = ground.surfaceAt(x + ((toX - x) * step) / steps, z + ((toZ - z) * step) / steps);
      if (height < low) low = height;
      if (height > high) high = height;
    }
  };
  forEachWall(footprint, walk);
  const { south, north } = footprint;
  const rows = Math.min(MAX_STEPS, Math.ceil((2 * (north - south)) / ground.spacing));
  for (let row = 1; row < rows; row++) {
    const z = south + ((north - south) * row) / rows;
    const crossings: number[] = [];
    forEachWall(
      footprint,
      (ax, az, bx, bz) => az > z !== bz > z && crossings.push(ax + ((bx - ax) * (z - az)) / (bz - az)),
    );
    crossings.sort((a, b) => a - b);
    for (let at = 0; at < crossings.length; at += 2) walk(crossings[at], z, crossings[at + 1], z);
  }
  return [low, high];
}

/** The blocks of one cell as one mesh. Positions count from (`east`, `north`); a wall's texture coordinates count windows. */
export class Blocks {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly uvs: number[] = [];
  /** Linear RGBA. */
  readonly colors: number[] = [];
  readonly indices: number[] = [];

  constructor(
    private readonly east: number,
    private readonly north: number,
    private readonly ground: BlockGround,
  ) {}

  /** Adds nothing where there is no ground. */
  add(footprint: Footprint): void {
    const [low, high] = groundUnder(footprint, this.ground);
    if (low > high) return;
    // Far away the ground is drawn coarser, and may lie lower than it is.
    const [bottom, top] = [low - Math.max(2, this.ground.spacing), high + footprint.height];
    const { minHeight = 0 } = footprint;
    const storeys = Math.round((footprint.height - minHeight) / BAY);
    const colorOf = (rgb: number, seed: number): number[] => {
      const luck = (salt: number): number =>
        footprint.varies ? random(seed + salt, Math.round(footprint.west), Math.round(footprint.south)) - 0.5 : 0;
      return [0, 1, 2].map((channel) =>
        Math.min(
          1,
          (((rgb >> (16 - 8 * channel)) & 255) / 255) ** 2.2 * 2 ** (0.7 * luck(0) + 0.3 * (1 - channel) * luck(1)),
        ),
      );
    };
    const [wall, roof] = [colorOf(footprint.color, 1), colorOf(footprint.roofColor, 3)];
    const plinth = wall.map((value) => 0.3 * value);
    // The plinth has no windows, as the ground would cut through them.
    const rims = (
      [
        [bottom, 0, plinth],
        [high + minHeight, 0, wall],
        [top, storeys, wall],
      ] as const
    ).slice(minHeight > 0 ? 1 : 0);

    forEachWall(footprint, (ax, az, bx, bz) => {
      const length = Math.hypot(bx - ax, bz - az);
      const [first, bays, normal] = [
        this.positions.length / 3,
        Math.floor(length / BAY),
        [(bz - az) / length, 0, (ax - bx) / length],
      ];
      for (const [y, v, color] of rims) {
        this.vertex(ax, y, az, normal, 0, v, color);
        this.vertex(bx, y, bz, normal, bays, v, color);
      }
      for (let corner = first; corner < first + 2 * (rims.length - 1); corner += 2) {
        this.triangle(corner, corner + 1, corner + 3);
        this.triangle(corner, corner + 3, corner + 2);
      }
    });

    const points = footprint.paths.flat();
    let passed = 0;
    const corners = earcut(
      points,
      footprint.paths.slice(0, -1).map((path) => (passed += path.length / 2)),
    );
    const cap = (y: number, up: 1 | -1, color: number[]): void => {
      const first = this.positions.length / 3;
      for (let at = 0; at < points.length; at += 2) {
        const [east, north] = [points[at], points[at + 1]];
        this.vertex(east, y, north, [0, up, 0], ROOF_UV * (east - points[0]), ROOF_UV * (north - points[1]), color);
      }
      for (let at = 0; at < corners.length; at += 3)
        this.triangle(first + corners[at + 1 - up], first + corners[at + 1], first + corners[at + 1 + up]);
    };
    cap(top, 1, roof);
    if (minHeight > 0) cap(high + minHeight, -1, wall);
  }

  private vertex(
    east: number,
    y: number,
    north: number,
    normal: readonly number[],
    u: number,
    v: number,
    color: readonly number[],
  ): void {
    const { northSign } = this.ground;
    this.positions.push(east - this.east, y, (north - this.north) * northSign);
    this.normals.push(normal[0], normal[1], normal[2] * northSign);
    this.uvs.push(u, v);
    this.colors.push(color[0], color[1], color[2], 1);
  }

  /** The corners run anticlockwise as seen from outside, with z north. */
  private triangle(a: number, b: number, c: number): void {
    if (this.ground.northSign > 0) this.indices.push(a, b, c);
    else this.indices.push(a, c, b);
  }
}
